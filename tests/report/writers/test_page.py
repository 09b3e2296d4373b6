"""What report.html holds, and in which order. No figure is drawn."""

import math
import re
from types import SimpleNamespace

import built_results as built
import pytest
from built_results import CONTEXT, curve, decision, gas, group, lines, recommendation

from bayestx.report.wording.blocks import Gallery
from bayestx.report.writers import page
from bayestx.results.condition import RateAgainstHealth
from bayestx.results.gases import UnitPlace
from bayestx.results.groups import GroupCurves, ModelScore
from bayestx.results.trust import LEANS, Trust

CURVES = GroupCurves(reliability=curve(), quantiles=curve(), trace={"shape": None})
DECIDED = [group(decision=decision())]
CHARTED = gas(chart=built.gas_chart())


def outline(blocks):
    """Tables by their titles, figures by the functions that draw them, and text by its first words."""
    names = []
    for block in blocks:
        if isinstance(block, Gallery):
            names += [picture.drawing.__name__ for picture in block.pictures]
        else:
            names.append(block[:24] if isinstance(block, str) else block.title)
    return names


def evidence(*rows, **study):
    return {section.title: section for section in page._evidence(built.study(*rows, **study), CONTEXT)}


def appendix(**study):
    return {section.title: section for section in page._appendix(built.study(**study))}


def html(*rows, **study):
    undrawn = SimpleNamespace(inline=lambda picture: "")
    return re.sub(r"\s+", " ", page.render(built.study(*rows, **study), undrawn))


@pytest.mark.parametrize(
    ("rows", "study", "figures"),
    [
        ([recommendation()], {"groups": DECIDED}, ["before_and_after", "cost"]),
        ([recommendation(saves=None)], {"groups": DECIDED}, ["cost"]),
        ([recommendation()], {"life_cycle": [built.life_cycle()]}, ["before_and_after", "schedule"]),
        ([built.overruled()], {"groups": DECIDED}, []),
        ([recommendation()] * 2, {"groups": DECIDED}, []),
        ([recommendation()], {"groups": DECIDED, "thermal": built.thermal()}, []),
        ([recommendation()], {"groups": DECIDED, "health": built.health(CHARTED)}, []),
        ([], {"health": built.health(CHARTED, CHARTED)}, ["triangle", "over_time"]),
        ([], {"health": built.health(gas(chart=built.gas_chart(), fault=None), gas())}, ["over_time"]),
        ([], {"health": built.health(None)}, []),
    ],
)
def test_the_first_page_has_figures_where_there_is_room(rows, study, figures):
    assert outline(page.first_page(built.study(*rows, **study))[-1:]) == figures


def test_the_section_of_a_group():
    score = ModelScore(model="a", elpd=1, behind=0, behind_error=0, clearly_worse=False, unreliable_records=0)
    full = group(
        decision=decision(), forecast=built.forecast(), curves=CURVES, model_comparison=[score], warnings=["W"]
    )
    [section] = evidence(groups=[full]).values()
    assert (section.title, section.folded, section.warnings) == ("The failure records", False, ["W"])
    assert outline(section.blocks) == [
        "14 failures, 40 in servi",
        "Decision: replace",
        "What following each method would cost",
        "cost",
        "reliability",
        "forecast",
        "Bayesian fit",
        "Bayesian beside classical",
        "Maximum likelihood puts ",
        "Ages (years)",
        "Failures to expect",
        "Under other priors",
        "Does the model fit?",
        "Models compared by leave-one-out prediction",
        "quantiles",
    ]


def test_a_group_with_no_curves_is_folded_and_an_overruled_one_has_no_cost_curve():
    [section] = evidence(groups=[group("pump", decision=built.withheld_decision(), forecast=built.forecast())]).values()
    assert (section.title, section.folded) == ("pump", True)
    assert not {"cost", "forecast"} & set(outline(section.blocks))


def test_groups_with_figures_come_first_and_then_by_rank():
    groups = [group("all"), group("fan"), group("pump", curves=CURVES), built.unfitted()]
    rows = recommendation("fan", catch_up=built.catch_up()), built.overruled("all"), recommendation("pump")
    sections = evidence(*rows, groups=groups)
    assert list(sections) == ["Overview", "pump", "fan", "relay", "all"]
    ranking, note, overview = sections["Overview"].blocks
    assert lines(ranking)[1:4] == [
        "Rank | Component | Interval (years) | 90% band | Saving a unit, a year | Chance it saves | "
        "Catching up, all units | Verdict",
        "1 | fan | 20 | 16 to 28 | 600 (300 to 1,200) | 85% | 7,000 | enough data",
        "2 | all | none can be advised | – | – | – | – | enough data",
    ]
    assert note == "Figures are drawn for the group that ranks highest. The others have tables, folded away."
    assert (overview.title, sections["relay"].blocks) == ("All groups", ["0 failures, 40 in service."])
    drawn = evidence(recommendation("a"), groups=[group(name, curves=CURVES) for name in "ab"])
    assert outline(drawn["Overview"].blocks) == ["All groups"]


def test_the_sections_of_a_whole_study():
    sections = evidence(
        recommendation(),
        health=built.health(CHARTED),
        programme=built.programme(),
        life_cycle=[built.life_cycle()],
        series=built.series(),
        outages=built.outages(),
        schemes=built.schemes(),
        health_rate=RateAgainstHealth(learned=False, curve=curve(), prior=["Brown's"]),
        thermal=built.thermal(),
    )
    schemes = ["What each scheme is worth", "scheme_rates", "interruptions"]
    assert [(title, outline(section.blocks)) for title, section in sections.items()] == [
        ("Condition of the units", ["Units with abnormal gases", "triangle", "over_time", "Units by health"]),
        (
            "The work programme",
            [
                "Year by year",
                "Other courses",
                "By component",
                "budget",
                "budget_failures",
                "Other budgets",
                "The jobs",
                "spend",
                "backlog",
            ],
        ),
        (
            "Life-cycle plan",
            [
                *("Plans compared", "schedule", "saw_tooth", "cost_by_cycles", "cost_by_limit"),
                *("Unequal intervals (years)", "What a preventive action achieves"),
            ],
        ),
        ("Modes in series", ["All modes together", "series"]),
        ("Outages", ["Outages by cause"]),
        (
            "Maintenance schemes",
            [
                "health",
                *("Over 25 years, if an action improves the gases by one state, for a while", *schemes),
                *("Over 25 years, if an action resets the gases to new", *schemes),
            ],
        ),
        ("Failure rate against health", ["No table links the healt", "rate"]),
        ("Loading", ["Temperatures and paper ageing", "temperatures"]),
    ]


def test_sections_with_less_to_show():
    learned = RateAgainstHealth(learned=True, curve=curve())
    study = {"series": built.series(visits=[built.visit()]), "health": built.health(None), "health_rate": learned}
    sections = evidence(programme=built.no_programme(warnings=["No ages."]), **study)
    assert list(sections) == ["Condition of the units", "The work programme", "Components in series"]
    assert (sections["The work programme"].blocks, sections["The work programme"].warnings) == ([], ["No ages."])
    assert outline(page.programme_evidence(built.programme(jobs=[]), CONTEXT))[-1] == "Other budgets"


def test_a_gassing_unit_is_shown_with_its_job_in_the_programme():
    health = built.health(units=[built.unit_health(gas=gas(), places=[UnitPlace(group="all", job_year=2)])])
    table, *_ = evidence(health=health, programme=built.programme())["Condition of the units"].blocks
    assert table.rows[0][-1] == "a job in year 2"


def test_the_twelve_life_cycles_that_rank_highest_have_figures():
    names = list("abcdefghijklm")
    plans = [built.life_cycle(name, "Wait", warnings=["W"]) for name in reversed(names)]
    sections = evidence(*map(recommendation, names), life_cycle=plans)
    assert list(sections) == [f"Life-cycle plan: {name}" for name in names]
    *_, drawn, folded = sections.values()
    assert [(own.folded, "schedule" in outline(own.blocks)) for own in (drawn, folded)] == [
        (False, True),
        (True, False),
    ]
    assert drawn.warnings == ["Units were retired early.", "W"]


def test_the_appendix():
    failed = built.diagnostics(rhat=math.nan, ess=90.0, divergences=5, attempts=3, passed=False)
    groups = [
        group("pump", curves=CURVES),
        group("fan", curves=CURVES, diagnostics=failed),
        group("tank", prior=["Other"], diagnostics=built.diagnostics(rhat=None, ess=None)),
    ]
    inputs = [built.account(), built.account(source="a table", sha256=None)]
    data, fits, repeat = appendix(groups=groups, sources=["A paper"], inputs=inputs).values()
    assert outline(data.blocks) == ["Source: A paper", "lives.csv", "a table"]
    priors, sampling, weakest, figures = fits.blocks
    assert lines(priors)[1:] == ["pump, fan | The shape is 1 to 6. The life is 10 to 90.", "tank | Other."]
    assert lines(sampling)[2:] == [
        "pump | weibull2 | exact | 4,000 | 1.002 | 3,100 | 0 | 1 | passed",
        "fan | weibull2 | exact | 4,000 | – | 90 | 5 | 3 | failed",
        "tank | weibull2 | exact | 4,000 | – | – | 0 | 1 | passed",
    ]
    assert weakest == "The draws for fan, which has the fewest effective draws among those with figures:"
    assert outline([figures]) == ["trace", "autocorrelation"]
    assert [lines(table)[1:] for table in repeat.blocks] == [
        ["Seed | 7", "Bands | 90%, equal-tailed", "numpy | 2.0"],
        ["s.toml | beef", "lives.csv | f00d", "a table | –"],
    ]


def test_the_appendix_with_one_fit_or_none():
    priors, _, _ = appendix(groups=[group(curves=CURVES)])["Priors and diagnostics"].blocks
    assert priors.rows[0][0] == "All groups"
    assert list(appendix()) == ["Data accounting", "To reproduce this report"]


def test_the_html_of_a_first_page():
    trust = Trust(verdict=LEANS, reasons=list("abcd"), alerts=["Mind!"])
    study = {
        "title": "<North>",
        "labels": ["Simulated."],
        "caveats": ["Old."],
        "inputs": [built.account(rows_used=100)],
    }
    text = html(recommendation(trust=trust), recommendation("fan"), **study)
    for piece in (
        "<h1>&lt;North&gt;</h1>",
        'Ranges and "probably" mean that we are 90% sure.',
        '<p class="labels">Simulated.</p>',
        "<b>Caveat.</b> Old.",
        '<h2>Replace at <b data-key="recommendations.0.interval">20</b> years of age</h2>',
        'Leans on assumptions</span> <strong class="alert">Mind!</strong> <span class="why">a; b; c; and more</span>',
        "Rows of the files that were set aside: 1,100.",
    ):
        assert piece in text
    assert text.count("Replace at") == 2


def test_beside_a_programme_the_intervals_move_to_the_evidence():
    first, _, rest = html(recommendation(), programme=built.programme()).partition('id="evidence"')
    assert ["The intervals, in the long run" in text for text in (first, rest)] == [False, True]
    assert "set aside" not in first
