"""The fleets of the advice benchmark: what truly happens in each, and what its engineer tells bayestx."""

from dataclasses import dataclass, field, replace

from utility import BEGIN, END, Design, Utility


@dataclass(frozen=True)
class Fleet:
    title: str
    utility: Utility
    cause: str | None = None  # the code that should be given; None if the records can be taken as they are
    today: float | None = None  # the interval that the study states
    options: dict = field(default_factory=dict)  # for bayestx.fit
    mended_log: dict = field(default_factory=dict)  # the changes, where the remedy is to complete the log


TAP_CHANGERS = Utility((Design(3, 14),), 30, 200, every=6)
TRANSFORMERS = Utility((Design(4, 55, (1955, 2020)),), 1, 5, units=600, fatal=True)
BUSHINGS = Utility((Design(3.5, 55, (1960, 2022)),), 25, 400, units=400, replaced=1)
COOLERS = Utility((Design(2.1, 24),), 15, 20)
AGELESS = Utility((Design(1, 12.5),), 20, 100)
SERVICED = replace(
    TAP_CHANGERS, designs=(Design(3, 14, (2005, 2012)),), units=200, every=4, effect=0.4, drift=0.4, work_word="pm"
)
HISTORY, KIJIMA = "maintenance-history", {"model": "kijima2", "engine": "nuts"}
EARLIER_REPLACEMENTS = {"logging": {"early_replacements": True}}
PARTS = Utility((Design(3.5, 62),), 1, 10, units=150, replaced=1, early_replacements=True)

# Small fleets, whose forecasts benchmarks/forecasts.py judges too.
DATED = {
    "newer worse": Fleet(
        "Parts since 1990 last half as long",
        replace(PARTS, designs=(Design(3.5, 70),), vintages=(Design(3.5, 38, (1990, 2100)),)),
        "vintage",
    ),
    "bad batch": Fleet(
        "Parts of 2014 to 2019 wear out in 12 years",
        replace(PARTS, vintages=(Design(5, 13, (2014, 2020)),)),
        "vintage",
    ),
    "rise": Fleet("The hazard is tripled from 2022", replace(PARTS, rise=(2022, 3)), "recent-rise"),
    "three years": Fleet(
        "A log of three years, and earlier replacements unknown",
        Utility((Design(3.5, 42),), 1, 10, replaced=1, defects_logged=((2022, 0), (2022.0001, 1))),
        HISTORY,
        options={"records": ("2022-01-01", "2024-12-31")},
    ),
    "one age": Fleet(
        "All installed about 1990; steep wear-out is only beginning",
        replace(PARTS, designs=(Design(8, 44, (1989, 1992), random_rate=0.003),)),
        "other-law",
    ),
}

MISLEADING = DATED | {
    "unlogged": Fleet("Overhauls every 6 years, never logged", replace(TAP_CHANGERS, work_logged=(0, 0)), HISTORY, 6),
    "logged late": Fleet("The same, logged since 2005", replace(TAP_CHANGERS, work_logged=(0, 1)), HISTORY, 6),
    "better logging": Fleet(
        "No ageing; the share logged rises from 30% to 100%",
        replace(AGELESS, defects_logged=((BEGIN, 0.3), (END, 1))),
        "calendar-trend",
    ),
    "makers": Fleet(
        "No ageing; an old maker fails five times as often",
        replace(
            AGELESS,
            designs=(Design(1, 1 / 0.06, (1970, 1995), 0.5, "Old"), Design(1, 1 / 0.012, (1995, 2022), 0.5, "New")),
        ),
        "factor",
    ),
    "condition": Fleet(
        "65% are retired on condition before they fail", replace(TRANSFORMERS, caught=0.65), "retirements"
    ),
    "lemons": Fleet(
        "No ageing; unit rates are gamma with shape 0.15",
        replace(AGELESS, units=400, unit_shape=0.15),
        "unit-differences",
    ),
    "storms": Fleet(
        "No ageing; a storm every four years hits 6%",
        replace(AGELESS, designs=(Design(1, 50),), storm_years=4, storm_hits=0.06),
        "clusters",
    ),
    "weak batch": Fleet(
        "12% of a young fleet are a weak batch",
        Utility((Design(3, 20, (2000, 2024), 0.12), Design(2, 400, (2000, 2024), 0.88)), 1, 8, units=500, fatal=True),
        "other-law",
    ),
    "half logged": Fleet("Half of the overhauls are logged", replace(TAP_CHANGERS, work_logged=(0.5, 0.5)), HISTORY, 6),
    "drifting": Fleet(
        "Unlogged overhauls, up to 40% early or late", replace(TAP_CHANGERS, work_logged=(0, 0), drift=0.4), HISTORY, 6
    ),
    "called service": Fleet("Logged work removes 40% of the age; default model", SERVICED, HISTORY, 4),
    "over-maintained": Fleet(
        "Logged overhauls every 5 years, where 14 would do", Utility((Design(2.5, 18),), 30, 120, every=5), HISTORY, 5
    ),
    "paper interval": Fleet("A stated interval of 7 years that nobody keeps", COOLERS, HISTORY, 7),
    "short log": Fleet(
        "The log begins six years after the stated date",
        replace(COOLERS, defects_logged=((2011, 0), (2011.01, 1))),
        "calendar-trend",
    ),
    "no reasons": Fleet(
        "Retired on condition, with no reason given", replace(TRANSFORMERS, caught=0.65, reasons=False), "retirements"
    ),
    "two lives": Fleet(
        "Two makers, one of which lasts three times as long",
        replace(
            COOLERS,
            designs=(Design(2.5, 15, share=0.5, maker="Short"), Design(2.5, 45, share=0.5, maker="Long")),
            failure=60,
        ),
        "factor",
    ),
    "replaced early": Fleet(
        "Most old parts were replaced before the log begins",
        Utility((Design(3, 20),), 15, 60, replaced=1),
        HISTORY,
        mended_log=EARLIER_REPLACEMENTS,
    ),
    "old fleet": Fleet(
        "The same, with old units only",
        Utility((Design(3, 25, (1950, 1985)),), 15, 45, units=80, replaced=1),
        HISTORY,
        mended_log=EARLIER_REPLACEMENTS,
    ),
    "assumed dates": Fleet(
        "Unlogged overhauls every 10 years ± 10%, stated in the study",
        replace(TAP_CHANGERS, work_logged=(0, 0), every=10, drift=0.1),
        HISTORY,
        10,
        {"maintained_every": 10},
        {"logging": {"work_logged": (1, 1)}, "maintained_every": None},
    ),
    "called overhaul": Fleet(
        "Work that removes 40% of the age is logged as overhauls", replace(SERVICED, work_word="overhaul"), HISTORY, 4
    ),
    "worse logging": Fleet(
        "From 2018 only 30% of the defects are logged",
        replace(COOLERS, failure=60, defects_logged=((2018, 1), (2018.01, 0.3))),
        "calendar-trend",
    ),
    "untold": Fleet("Unlogged overhauls, and no interval stated", replace(TAP_CHANGERS, work_logged=(0, 0)), HISTORY),
}

# Records that bayestx must price rightly as they stand.
SOUND = {
    "small": Fleet("150 parts with some 20 failures", PARTS),
    "failed status": Fleet(
        "Two thirds of the failures show only in the register",
        replace(TRANSFORMERS, defects_logged=((BEGIN, 1 / 3), (END, 1 / 3))),
    ),
    "misworded": Fleet("One replacement is worded as a repair", replace(BUSHINGS, misworded=1)),
    "severities": Fleet(
        "Three severities of one cooler",
        Utility(
            (Design(2.5, 18 / 3 ** (1 / 2.5), (1990, 2022)),),
            30,
            40,
            units=150,
            severities=("minor", "major", "critical"),
        ),
        options={"by": ["component", "severity"]},
    ),
    "partial job": Fleet("Logged work removes 40% of the age; `kijima2`", SERVICED, today=4, options=KIJIMA),
    "mixed": Fleet(
        "A third of failed parts are replaced", replace(COOLERS, replaced=1 / 3, failure=80, early_replacements=True)
    ),
    "replaced": Fleet("Bushings, replaced when they fail", BUSHINGS),
    "repaired": Fleet("Coolers, repaired", COOLERS),
    "transformers": Fleet("Transformers; some retired for load growth", replace(TRANSFORMERS, withdrawn=0.005)),
    "few unexplained": Fleet(
        "Bushings; a few units retired with no reason given", replace(BUSHINGS, withdrawn=0.002, reasons=False)
    ),
    "well kept": Fleet("Overhauls every 6 years, all logged", TAP_CHANGERS, today=6),
    "under-maintained": Fleet("Overhauls every 12 years, all logged", replace(TAP_CHANGERS, every=12), today=12),
    "new programme": Fleet(
        "Overhauls every 10 years since 2008", replace(TAP_CHANGERS, units=100, every=10, work_since=2008), today=10
    ),
    "years only": Fleet("Coolers, with defects dated by year", replace(COOLERS, whole_years=True)),
    "ageless": Fleet("No ageing", AGELESS),
}
