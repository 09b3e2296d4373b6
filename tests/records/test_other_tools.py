"""Tables as other tools and textbooks write them give the fit of the plain records, or a question whose remedy does."""

import re
import shlex

import numpy as np
import pytest
import tiny_tables
from pytest import approx
from scipy import integrate, optimize, stats
from support import QUICK, flags_after, mle, shared, warned

import bayestx
from bayestx.classical.mle import weibull_mle
from bayestx.classical.trend import laplace_test
from bayestx.models import default_for
from bayestx.records.dataset import read_dataset
from bayestx.records.kinds.histories import END, FAILURE, START, Histories

FAILED, RUNNING = [12, 19, 23, 31, 38, 44], [27, 50, 50]
BINS = [(0, 10, 4), (10, 20, 9), (20, 30, 14), (30, 40, 7)]


def scipy_fit(exact=(), right=(), interval=()):
    data = stats.CensoredData(uncensored=exact, right=right, interval=np.reshape(interval, (-1, 2)))
    shape, _, scale = stats.weibull_min.fit(data, 2, floc=0, scale=30)
    return approx((shape, scale), rel=2e-3)


def crow_fit(failures, ends):
    """The power law of systems watched from new, from its likelihood equations."""
    failures, ends = np.array(failures, float), np.array(ends, float)

    def slope(shape):
        return 1 / shape + np.log(failures).mean() - (ends**shape * np.log(ends)).sum() / (ends**shape).sum()

    shape = optimize.brentq(slope, 0.05, 20)
    return approx((shape, ((ends**shape).sum() / len(failures)) ** (1 / shape)), rel=1e-4)


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def coded(header, failed, running):
    return table(header, [*((t, failed) for t in FAILED), *((t, running) for t in RUNNING)])


def classical_fits(path, flags=()):
    dataset = tiny_tables.data(path, **tiny_tables.settings_of(list(flags)))
    fits = [weibull_mle(default_for(dataset.kind).lives(group.records)).values for group in dataset.groups]
    return [fit[name] for fit in fits for name in ("shape", "scale")]


def read_and_fit(path, flags=()):
    return tuple(classical_fits(path, flags))


INTERVALS = [(lower, upper) for lower, upper, count in BINS for _ in range(count)]
CENSORED, BINNED = scipy_fit(FAILED, RUNNING), scipy_fit([], [40] * 16, INTERVALS)
AGES, OTHER_AGES = [3, 11, 26, 50, 71, 120, 190], [8, 15, 61, 140]
ONE_SYSTEM, TWO_SYSTEMS = crow_fit(AGES, [190]), crow_fit(AGES + OTHER_AGES, [200, 150])
SYSTEMS = [*(("A", t, 1) for t in AGES), ("A", 200, 0), *(("B", t, 1) for t in OTHER_AGES), ("B", 150, 0)]
SPANS = [
    (unit, start, stop, int(stop != end))
    for unit, ages, end in ((901, AGES, 200), (902, OTHER_AGES, 150))
    for start, stop in zip([0, *ages], [*ages, end], strict=True)
]
READOUTS = [(10, 50, 4), (20, 46, 9), (30, 37, 14), (40, 23, 7)]
LATE = [(0, 12), (5, 19), (0, 23), (20, 31), (11, 38), (30, 44)]

AS_THEY_STAND = {
    "one header with spaces": (table("Time to Failure", zip(FAILED)), scipy_fit(FAILED)),
    "columns parted by spaces": (coded("time,event", 1, 0).replace(",", " "), CENSORED),
    "F and C": (coded("Months,Censor", "F", "C"), CENSORED),
    "two decimals": (coded("time,event", "1.00", "0.00"), CENSORED),
    "signs": (table("time", zip([*FAILED, "27+", ">50", "50 +"])), CENSORED),
    "R's Kaplan-Meier table": (
        table("time,n.risk,n.event,n.censor", [(5, 7, 1, 0), (8, 6, 2, 1), (12, 3, 1, 2)]),
        scipy_fit([5, 8, 8, 12], [8, 12, 12]),
    ),
    "start, failure and end by letter": (
        table("System ID,Time,Event", [("A", 0, "S"), *((unit, t, "EF"[event]) for unit, t, event in SYSTEMS)]),
        TWO_SYSTEMS,
    ),
    "one system with an end": (
        table("time,event", [*((t, "failure") for t in AGES), (200, "end")]),
        crow_fit(AGES, [200]),
    ),
    "Spanish": (coded("Tiempo,Estado", "Falla", "Censurado"), CENSORED),
    "survivors in the column of modes": (coded("Failure Time,Failure Mode", "V", "suspended"), CENSORED),
    "a covariate": (table("time,event,acid", [(t, int(t in FAILED), t % 7 / 9) for t in FAILED + RUNNING]), CENSORED),
    "hours and minutes": (table("time", [(f"{t}:30",) for t in FAILED]), scipy_fit(np.add(FAILED, 0.5))),
    "left censoring by word": (
        coded("time,status", "failed", "left censored"),
        scipy_fit(FAILED, [], [(0, t) for t in RUNNING]),
    ),
    "Weibull++ intervals": (
        table(
            "Number in State,Last Inspected,State F or S,State End Time",
            [*((count, lower, "F", upper) for lower, upper, count in BINS), (16, 40, "S", 40)],
        ),
        BINNED,
    ),
    "Weibull++ with a survivor seen later": (
        table("Last Inspected,State F or S,State End Time", [*((a, "F", b) for a, b in INTERVALS), (30, "S", 45)]),
        scipy_fit([], [45], INTERVALS),
    ),
    "Minitab's stars": (table("Start,End,Frequency", [("*", 10, 4), *BINS[1:], (40, "*", 16)]), BINNED),
    "read-outs": (table("Time,units,fail", READOUTS), BINNED),
    "read-outs with unknown headers": (table("Hours,Pool,Lost", READOUTS), BINNED),
    "read-outs with withdrawals": (
        table("Time,At risk,Failed", [(10, 53, 4), *READOUTS[1:]]),
        scipy_fit([], [10] * 3 + [40] * 16, INTERVALS),
    ),
    "a life table": (table("From,To,Failures,Withdrawn", [(*row, 16 * (row[1] == 40)) for row in BINS]), BINNED),
    "gaps of one system": (table("time between failures", zip(np.diff([0, *AGES]))), ONE_SYSTEM),
    "cumulative times": (table("Cumulative hours", zip(AGES)), ONE_SYSTEM),
    "repeated units": (table("System,Time,Event", SYSTEMS), TWO_SYSTEMS),
    "spans": (table("wagon,day1,day2,status", SPANS), TWO_SYSTEMS),
    "spans in any order": (table("id,start,stop,event", SPANS[::-1]), TWO_SYSTEMS),
}


@pytest.mark.parametrize(("content", "expected"), AS_THEY_STAND.values(), ids=AS_THEY_STAND)
def test_read_as_they_stand(write, content, expected):
    assert read_and_fit(write(content)) == expected


# The flags are those that the refusal gives, after the words that describe the file.
ASKED = {
    "start and end": (table("start,end,count", BINS), "failed at some time between", scipy_fit([], [], INTERVALS)),
    "1 marks a suspension": (coded("time,suspensions", 0, 1), "If 1 marks the survivors", CENSORED),
    "1 marks a failure under Censor": (coded("time,Censor", 1, 0), "If it marks the failures", CENSORED),
    "an unknown header": (coded("time,Kennung", 0, 1), "If it marks the survivors", CENSORED),
    "1 and 2 under an unknown header": (coded("time,Kennung", 2, 1), "If 2 marks the failures", CENSORED),
    "in service": (coded("time,in_service", "no", "yes"), "If it marks the survivors", CENSORED),
    "counts at inspections": (
        table("Inspection time,Number failed", [row[1:] for row in BINS]),
        "For inspections",
        scipy_fit([], [], INTERVALS),
    ),
    "ticks": (coded("time,Marke", "x", ""), "If x marks the failures", CENSORED),
    "words under an unknown header": (coded("time,Result", "failed", "suspended"), "If so, map it", CENSORED),
    "counts under an unknown header": (
        table("time,event,Stk", [*((t, 1, 1) for t in FAILED), (27, 0, 1), (50, 0, 9)]),
        "If so, map it",
        scipy_fit(FAILED, [27] + [50] * 9),
    ),
    "failed is a count": (
        table("time,failed", [(12, 1), (19, 3), (23, 2)]),
        "If so",
        scipy_fit([12, 19, 19, 19, 23, 23]),
    ),
    "the start of an interval under an unknown header": (
        table("Seen,time,count", BINS),
        "failed at some time between",
        scipy_fit([], [], INTERVALS),
    ),
    "not a start after all": (table("Dose,time", LATE), "If it is neither", scipy_fit(FAILED)),
    "time and time2": (table("time,time2,count", BINS), "If so", scipy_fit([], [], INTERVALS)),
    "failures and suspensions at exact times": (
        table("time,failures,suspensions", [(12, 2, 0), (19, 1, 3), (23, 3, 2)]),
        "For exact times",
        scipy_fit([12, 12, 19, 23, 23, 23], [19, 19, 19, 23, 23]),
    ),
    "failures and suspensions at inspections": (
        table("time,failures,suspensions", [(upper, count, 16 * (upper == 40)) for _, upper, count in BINS]),
        "For inspections",
        BINNED,
    ),
    "systems under an unknown header": (
        table("Rig,Time,Event", [*SYSTEMS, ("C", 30, 1), ("C", 90, 0)]),
        "If so",
        crow_fit([*AGES, *OTHER_AGES, 30], [200, 150, 90]),
    ),
    "rising times of units": (
        table("unit,time", [row[:2] for row in SYSTEMS if row[2]]),
        "again and again",
        crow_fit(AGES + OTHER_AGES, [190, 140]),
    ),
    "other equipment": (
        table("time,Art", [*((t, "Transformer") for t in FAILED), (5, "Breaker"), (7, "Reactor")]),
        "Choose the rows",
        scipy_fit(FAILED),
    ),
}


@pytest.mark.parametrize(("content", "words", "expected"), ASKED.values(), ids=ASKED)
def test_a_doubt_is_a_question_whose_remedy_gives_the_right_fit(write, content, words, expected):
    path = write(content)
    assert read_and_fit(path, flags_after(words, tiny_tables.in_the_terminal(tiny_tables.data, path))) == expected


def test_once_one_code_is_mapped_the_others_are_not_assumed(cli, write):
    path = write(coded("time,status", 2, 1))
    for flags in ([], ["--value", "2=failure"], ["--value", "2=failure", "--skip-bad-rows"]):
        refused = cli("fit", path, *QUICK, *flags)
        assert (refused.code, '--value "1=MEANING"' in refused.err) == (2, True)
    assert mle(cli("fit", path, *QUICK, "--value", "2=failure", "--value", "1=running").json["groups"][0]) == CENSORED


def test_mapping_a_column_of_suspensions_as_the_event_does_not_invert_it(cli, write):
    refused = cli("fit", write(coded("time,suspensions", 0, 1)), *QUICK, "--column", "event=suspensions")
    assert (refused.code, "--value 1=running" in refused.err) == (2, True)


def test_a_study_from_init_still_asks_until_its_guess_is_confirmed(cli, write, tmp_path):
    assert cli("init", write(table("start,end,count", BINS))).code == 0
    assert cli("check", "study.toml").code == 2
    write((tmp_path / "study.toml").read_text().replace("# columns.lower", "columns.lower"), "study.toml")
    assert cli("check", "study.toml", "--json").json["inputs"][0]["columns"]["lower"] == "start"


def test_init_spells_out_the_codes_that_it_guesses(cli, write, tmp_path):
    assert cli("init", write(coded("time,Kennung", 1, 0))).code == 0
    assert re.findall(r'# values."(\d)" = "(\w+)"', (tmp_path / "study.toml").read_text()) == [
        ("1", "failure"),
        ("0", "running"),
    ]


def test_read_outs_that_do_not_add_up_are_refused(write):
    for rows, words in (
        ([(6, 50, 3), (12, 50, 8)], "do not follow one set"),
        ([(6, 50, ""), (12, 47, "")], "no value"),
    ):
        with pytest.raises(bayestx.InputError, match=words):
            read_dataset(write(table("Time,units,fail", rows)))


def test_each_group_of_minitabs_table_is_fitted(cli, write):
    rows = [("*", 10, 4), *BINS[1:], (40, "*", 16)]
    content = table("Start,End,Frequency,Temperature", [(*row, heat) for heat in (125, 150) for row in rows][:-1])
    cool, hot = cli("fit", write(content), "--by", "Temperature", *QUICK).json["groups"]
    assert (mle(cool), mle(hot)) == (BINNED, scipy_fit([], [], INTERVALS))


def test_spans_with_a_gap_are_refused_and_a_life_in_pieces_is_one_life(write):
    with pytest.raises(bayestx.InputError, match="row 4: the span does not begin"):
        read_dataset(write(table("id,start,stop,event", [*SPANS[:2], *SPANS[3:]])))
    pieces = [(t, *span) for t in FAILED for span in ((0, 5, 0), (5, t, 1))]
    assert read_and_fit(write(table("id,start,stop,event", pieces))) == scipy_fit(FAILED)


def test_a_bare_list_is_one_system_under_the_power_law(cli, write):
    ages, gaps = write(table("Row,Time to Event (hr)", enumerate(AGES)), "ages.csv"), np.diff([0, *AGES])
    assert warned(cli("fit", ages, *QUICK).json, "--model power-law")
    assert mle(cli("fit", ages, "--model", "power-law", *QUICK).json["groups"][0]) == ONE_SYSTEM
    path = write(table("time", zip(gaps)))
    flags = flags_after("gaps between", cli("fit", path, "--model", "power-law", *QUICK).err)
    assert mle(cli("fit", path, "--model", "power-law", *flags, *QUICK).json["groups"][0]) == ONE_SYSTEM
    renewed = cli("fit", path, "--model", "weibull2", *flags, *QUICK).json["groups"][0]
    assert mle(renewed) == scipy_fit(gaps)


def test_no_failures_and_a_stated_shape_bound_the_life_for_that_shape(cli, write):
    (group,) = cli("fit", write("time,event,count\n900,0,12\n"), "--prior", "shape=2", *QUICK).json["groups"]
    bound, scale = group["life"]["demonstrated_mtbf"], np.sqrt(12 * 900**2 / np.log(10))
    assert (bound["scale"], bound["lower"]) == approx((scale, stats.weibull_min(2, scale=scale).mean()))


WEAR, SHOCK = [33, 36, 41, 45, 47], [2, 9, 20, 39]
MODES = [*((t, "F", "wear") for t in WEAR), *((t, "F", "shock") for t in SHOCK), *((t, "S", "") for t in RUNNING)]
WITH_MODES = {
    "a state": table("Time,State,Failure Mode", MODES),
    "no state": table("Time,Failure Mode", [(t, mode or "suspended") for t, _, mode in MODES]),
}


@pytest.mark.parametrize("content", WITH_MODES.values(), ids=WITH_MODES)
def test_each_mode_is_fitted_with_the_others_as_survivors(cli, write, content):
    path = write(content)
    refused = cli("fit", path, "--by", "Failure Mode", *QUICK)
    assert refused.code == 2
    shock, wear = cli("fit", path, *flags_after("as survivors", refused.err), *QUICK).json["groups"]
    assert (shock["name"], mle(shock)) == ("shock", scipy_fit(SHOCK, WEAR + RUNNING))
    assert (wear["name"], mle(wear)) == ("wear", scipy_fit(WEAR, SHOCK + RUNNING))


def test_the_whole_is_the_series_of_its_modes(cli, write):
    path = write(WITH_MODES["a state"])
    fits = bayestx.fit(path, modes="Failure Mode", engine="exact", draws=400)
    shapes, scales = (
        np.array([fit.draws[name].values.ravel() for fit in fits.values()]) for name in ("shape", "scale")
    )
    ages = np.linspace(0, 400, 4001)[:, None, None]
    means = integrate.trapezoid(np.exp(-((ages / scales) ** shapes).sum(axis=1)), dx=0.1, axis=0)
    assert fits.series().loc["mtbf", "median"] == approx(np.median(means), rel=2e-3)
    whole = cli("fit", path, "--modes", "Failure Mode", *QUICK).json["series"]
    assert whole["mtbf"]["median"] == approx(np.median(means), rel=2e-3)
    assert "All modes together" in cli("fit", path, "--modes", "Failure Mode", *QUICK[:-1]).out
    study = 'data.file = "data.csv"\nmodel = { modes = "Failure Mode", engine = "exact", draws = 400 }\n'
    results = cli("run", write(study + "costs = { planned = 1, failure = 9 }", "s.toml"), "--json").json
    assert results["series"]["mtbf"] == approx(whole["mtbf"])
    assert [row["groups"] for row in results["recommendations"]] == [["shock", "wear"]]


def test_a_unit_that_failed_in_one_mode_is_not_forecast_to_fail_in_another(write):
    fits = bayestx.fit(write(WITH_MODES["a state"]), modes="Failure Mode", engine="exact", draws=400)
    assert sorted(bayestx.forecast(fits["wear"], 5).units.age) == RUNNING


@pytest.mark.parametrize(("ages", "direction"), [(AGES, "improving"), ([90, 150, 170, 182, 188, 190], "worsening")])
def test_one_system_has_a_trend_and_an_mtbf_for_today(cli, write, ages, direction):
    path = write(table("Cumulative hours", zip(ages)))
    (group,) = cli("fit", path, *QUICK).json["groups"]
    earlier, end = np.array(ages[:-1]), ages[-1]
    laplace = (earlier.mean() - end / 2) / (end / np.sqrt(12 * len(earlier)))
    assert group["trend"] == {
        "direction": direction,
        "statistic": approx(laplace),
        "p": approx(2 * stats.norm.sf(abs(laplace))),
    }
    now = np.log(end / earlier).sum() * end / len(ages) ** 2
    assert group["classical"]["mle"]["mtbf_now"] == approx(now, rel=1e-4)
    assert group["posterior"]["mtbf_now"]["lower"] < now < group["posterior"]["mtbf_now"]["upper"]
    study = write('data.file = "data.csv"\nmodel = { engine = "exact", draws = 400 }', "s.toml")
    assert "It now fails once in" in cli("run", study).out


def test_the_trend_test_rejects_a_steady_system_once_in_twenty():
    rng, rejected = np.random.default_rng(0), 0
    for _ in range(1000):
        times = np.append(np.sort(rng.uniform(30, 100, 8)), [30, 100])
        events = np.array([FAILURE] * 8 + [START, END])
        history, _ = Histories.from_events(np.zeros(10, dtype=int), times, events, np.array(["a"]))
        rejected += laplace_test(history)[1] < 0.05
    assert 30 < rejected < 70


def test_the_published_system_fails_once_in_46_hours(cli):
    (group,) = cli("fit", shared("cases/tables/growth_single_system.csv"), "--model", "power-law", *QUICK).json[
        "groups"
    ]
    assert group["classical"]["mle"]["mtbf_now"] == approx(45.88, abs=0.005)


def test_modes_of_a_history_keep_every_unit_under_watch(cli, write):
    rows = [(unit, t, "failure" if event else "end", "ab"[t % 2] if event else "") for unit, t, event in SYSTEMS]
    even, _ = cli("fit", write(table("unit,time,event,mode", rows)), "--modes", "mode", *QUICK).json["groups"]
    assert mle(even) == crow_fit([t for t in AGES + OTHER_AGES if t % 2 == 0], [200, 150])


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("cases/tables/time_to_failure_header.csv", [3.025, 1458.3]),
        ("cases/tables/weibullpp_intervals.csv", [1.485, 71.69]),
        ("cases/tables/readout_counts.csv", [1.485, 71.69]),
        ("cases/tables/minitab_stars.csv --by Temperature", [1.515, 85513, 1.674, 68064]),
        ("cases/tables/minitab_f_c.csv", [7.270, 64.60]),
        ("cases/tables/start_end.csv --column lower=start", [1.447, 14.05]),
        ("cases/tables/status_1_2.csv --value 2=failure --value 1=running", [1.463, 742.4]),
        ("cases/tables/left_censored_words.csv", [2.159, 4.582]),
        ("cases/tables/failure_modes.csv --modes 'Failure Mode'", [0.671, 449.5, 4.337, 340.4]),
        ("cases/tables/failure_modes_with_state.csv --modes 'Failure Mode'", [0.671, 449.5, 4.337, 340.4]),
        ("cases/tables/growth_single_system.csv --model power-law", [0.6142]),
        ("cases/tables/times_between_failures.csv", [1.588]),
        ("cases/tables/three_systems.csv", [0.6143]),
    ],
)
def test_the_published_examples(command, expected):
    name, *flags = shlex.split(command)
    values = classical_fits(shared(name), flags)
    assert values[: len(expected)] == approx(expected, rel=5e-4)


def test_public_tables_are_read_as_they_stand():
    strings = read_dataset(shared("data/insulator_strings.csv")).groups[0].records
    assert (strings.failures, strings.survivors, strings.entry.max() > 0) == (2196, 9804, True)
    braking = read_dataset(shared("data/braking.csv"))
    assert (braking.kind, braking.groups[0].records.units, braking.groups[0].records.failures) == ("histories", 33, 50)


SHRINKING = [90, 60, 20, 12, 6, 2]
SHRINKING_AGES = np.cumsum(SHRINKING)


@pytest.mark.parametrize(
    ("header", "marks"),
    [("Date", np.datetime64("2020-01-01") + SHRINKING_AGES), ("Failure no", range(1, 7)), ("Meter", SHRINKING_AGES)],
)
@pytest.mark.parametrize("step", [1, -1])
def test_gaps_are_read_from_the_oldest_failure(cli, write, header, marks, step):
    path = write(table(f"{header},TBF", list(zip(marks, SHRINKING, strict=True))[::step]))
    assert mle(cli("fit", path, *QUICK).json["groups"][0]) == crow_fit(SHRINKING_AGES, SHRINKING_AGES[-1:])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Date,TBF\n2020-03-01,5\n2020-01-01,9\n2020-05-01,20\n", "Sort them"),
        ("Failure time,Suspension time\n12,40\n15,41\n19,\n", "Move them under"),
        ("Time,Cumulative failed\n100,2\n200,5\n300,10\n", "is a running total"),
        ("time,event,,time,event\n1,1,,2,0\n", "side by side"),
    ],
)
def test_a_layout_that_no_flag_mends_is_told_how_to_change(cli, write, text, words):
    refused = cli("fit", write(text))
    assert (refused.code, words in refused.err, "--column" in refused.err) == (2, True, False)


def test_a_running_total_rewritten_as_told(write):
    path = write("Time,failures,survivors\n10,2,\n20,3,\n30,5,40\n")
    lives = tiny_tables.data(path, columns={"upper": "Time"}).groups[0].records
    assert (lives.failures, lives.survivors) == (10, 40)


@pytest.mark.parametrize("word", ["Still working", "Removed", "End of test"])
def test_survivors_do_not_become_a_mode(cli, write, word):
    command = "fit", write(coded("Time,Mode", "Bushing", word)), "--modes", "Mode", *QUICK
    flags = [] if word == "Still working" else flags_after("had not failed", cli(*command).err)
    (group,) = cli(*command, *flags).json["groups"]
    assert mle(group) == scipy_fit(FAILED, RUNNING)


def test_groups_that_count_from_zero_are_no_survivors():
    fits = bayestx.fit({"mode": [0, 0, 1, 1], "time": [3, 5, 4, 9]}, by="mode", engine="exact", draws=400)
    assert [fit.to_dict()["failures"] for fit in fits.values()] == [2, 2]
