"""Each sentence of the first page about lives, forecasts, systems and condition."""

import functools

import built_results as built
import pytest
from built_results import band, facts, forecast, gas, group, lines, recommendation

from bayestx.report.tables.condition import gas_table, health_table
from bayestx.report.wording.blocks import Card, Figure, Ranking, plain
from bayestx.report.wording.first_page import findings, front_page
from bayestx.report.wording.health import health_card
from bayestx.results.base import to_json
from bayestx.results.gases import UnitPlace
from bayestx.results.groups import Trend
from bayestx.results.trust import LEANS, Trust


def page(*rows, **study):
    """The blocks, once each figure on them is seen to be the number that its key names in results.json."""
    results = built.study(*rows, **study)
    blocks, as_json = front_page(results), to_json(results)
    texts = [text for card in blocks if isinstance(card, Card) for text in (card.headline, *dict(card.facts).values())]
    texts += [cell for ranking in blocks if isinstance(ranking, Ranking) for cells, _ in ranking.rows for cell in cells]
    for figure in (part for text in texts for part in text if isinstance(part, Figure)):
        steps = [int(step) if step.isdigit() else step for step in figure.key.split(".")]
        value = functools.reduce(lambda found, step: found[step], steps, as_json)
        assert float(figure.text.replace(",", "")) == pytest.approx(value, rel=0.03), figure.key
    return blocks


def said(card):
    return card.name, plain(card.headline), facts(card)


def test_lives_are_ranked_shortest_first_where_nothing_was_decided():
    groups = [group("pump"), group("all", 6), built.unfitted(), group("fan", decision=built.decision())]
    [lives] = page(groups=groups)
    assert lines(lives) == [
        "How long they last",
        "Component | Failures | Average life (years) | Age when one in ten has failed",
        "relay | 0 | – | –",
        "All records | 14 | 46 (23 to 92) | 6 (3 to 12)",
        "pump | 14 | 46 (23 to 92) | 18 (9 to 36)",
        "No interval is recommended for these: that needs the cost of planned work and of a failure.",
    ]
    assert page(groups=[built.unfitted()])[0].notes == []


@pytest.mark.parametrize(("count", "notes"), [(8, []), (9, ["The 8 shortest lives of 9."])])
def test_eight_lives_are_shown(count, notes):
    [lives] = page(groups=[group(str(life), life) for life in range(count, 0, -1)])
    assert ([plain(cells[0]) for cells, _ in lives.rows], lives.notes[1:]) == (list("12345678"), notes)


def test_forecasts_count_replacements_and_put_the_most_frequent_first():
    groups = [
        group("pump", forecast=forecast(), decision=built.decision(interval=None)),
        group("fan", forecast=forecast(10, 14, 60_000, spares=built.spares())),
        group("tank", forecast=forecast(in_service=0)),
    ]
    assert lines(page(groups=groups)[-1]) == [
        "Failures to expect in the next 5 years, with no planned work",
        "Component | Failures | Cost (EUR) | Spares to hold",
        "fan | 14 (7 to 28) | 60,000 (30,000 to 120,000) | 4",
        "pump | 8 (4 to 16) | – | –",
    ]


def test_forecasts_are_ranked_by_the_number_that_is_shown():
    groups = [group("pump", forecast=forecast(7, 8, horizon=1.0)), group("fan", forecast=forecast(6, 14, horizon=1.0))]
    title, _, first, _ = lines(page(groups=groups)[-1])
    assert (title, first) == (
        "Failures to expect in the next 1 year, with no planned work",
        "fan | 14 (7 to 28) | –",
    )


def test_forecasts_say_what_they_leave_out_and_which_are_in_doubt():
    decided = [built.withheld_decision(), *[built.decision()] * 4]
    groups = [group(name, forecast=forecast(), decision=own) for name, own in zip("abcde", decided, strict=True)]
    [shown] = page(groups=groups)
    assert (len(shown.rows), *shown.notes) == (
        4,
        "The 4 most frequent of 5.",
        "Following the advice gives fewer; a programme counts those.",
        "For a these rest on the fit that was overruled. Do not budget on them yet.",
    )
    assert page(groups=groups[1:])[0].notes == ["Following the advice gives fewer; a programme counts those."]


def test_beside_a_programme_the_findings_rank_the_intervals_and_give_no_forecast():
    groups = [group(forecast=forecast(), decision=built.decision())]
    [only] = findings(built.study(recommendation(), groups=groups, programme=built.programme()))
    assert only.title == "The intervals, in the long run"


@pytest.mark.parametrize(("name", "ending"), [("all", ""), ("T1", ": T1")])
def test_a_rate_against_health_and_one_system(name, ending):
    [rate] = page(groups=[group(name, life=None, posterior={"rate_average": band(0.04)})])
    headline = "In average condition, 0.04 failures a year (probably 0.02 to 0.08)"
    assert said(rate) == (f"Failure rate{ending}", headline, {})
    [system] = page(groups=[group(name, posterior={"mtbf_now": band(6)}, decision=built.decision())])
    assert said(system) == (f"Today{ending}", "It now fails once in 6 years (probably 3 to 12)", {})


@pytest.mark.parametrize(
    ("direction", "sentence"),
    [
        ("worsening", "It is getting worse: failures come faster as it ages (Laplace's test: 2.5, p = 0.012)."),
        ("improving", "It is getting better: failures come more slowly as it ages (Laplace's test: 2.5, p = 0.012)."),
        ("unclear", "The records show no clear trend in how often it fails (Laplace's test: 2.5, p = 0.012)."),
        (None, "Too few failures."),
    ],
)
def test_the_trend_of_one_system(direction, sentence):
    trend = Trend(direction=direction, statistic=2.5, p=0.0124, reason="Too few failures.")
    [system] = page(groups=[group(posterior={"mtbf_now": band(6)}, decision=built.decision(), trend=trend)])
    assert facts(system) == {"Trend": sentence}


def test_modes_together_and_joint_visits():
    trust = Trust(verdict=LEANS, reasons=["a", "b", "c"])
    [modes] = page(series=built.series(trust=trust))
    assert said(modes) == (
        "All modes together",
        "A unit lasts on average 26 years (probably 13 to 52)",
        {"One in ten fails by": "8 years (probably 4 to 16)"},
    )
    [visits] = page(series=built.series(trust=trust, visits=[built.visit(), built.visit(19.0, ["tank"])]))
    assert said(visits) == (
        "Joint visits",
        "Group the components into 2 visits",
        {"At 12 years": "pump and fan", "At 19 years": "tank"},
    )
    assert modes.trust.reasons == visits.trust.reasons == ["a", "b"]


def test_time_out_of_service():
    assert said(*page(outages=built.outages())) == (
        "Time out of service",
        "The largest cause: Oil leak",
        {
            "From failures": "6 hours a year for each unit (probably 3 to 12).",
            "From planned work": "4 hours a year for each unit (probably 2 to 8).",
        },
    )
    assert facts(*page(outages=built.outages(planned=None, failures=built.outage_rates(1, hours_a_year=None)))) == {}


def test_a_failure_is_not_called_the_largest_cause_where_planned_work_takes_longer():
    birds, _, painting = built.outages().causes
    [card] = page(outages=built.outages(causes=[birds, painting]))
    assert plain(card.headline) == "The largest cause, planned work aside: Birds"


def test_loading():
    assert said(*page(thermal=built.thermal())) == (
        "Loading",
        "The load uses 1,200 hours of insulation life in 8,760 hours of service",
        {"Hottest spot": "104 °C at its peak."},
    )


def test_the_best_scheme():
    risk = {"Risk that remains": "1.4 interruptions in 25 years (probably 0.7 to 2.8), against 5 with no maintenance."}
    against = "against no maintenance. The chance that it saves is 80%."
    assert said(*page(schemes=built.schemes())) == (
        "Maintenance scheme",
        "Best by cost: 3 actions, every 25,000 hours from 40,000 hours",
        risk
        | {
            "What it saves": f"EUR 9,000 over 25 years (probably 4,500 to 18,000), {against}",
            "If only downtime counts": "The best scheme is one action, at 40,000 hours.",
        },
    )
    assert said(*page(schemes=built.schemes("downtime")))[1:] == (
        "Best by downtime: one action, at 40,000 hours",
        risk | {"What it saves": f"120 hours of downtime over 25 years (probably 60 to 240), {against}"},
    )
    idle = built.schemes("downtime", rule="reset")
    assert said(*page(schemes=idle))[1:] == ("Best by downtime: no maintenance", risk)


INDEX = "Health index 0.42 (1 is worst). The chance of failing next year is 3%."
DOUBT = (
    "The percentages cover laboratory error only. In trials, the method named the right fault 51 to 88% of the time."
)


def test_the_condition_of_units_with_each_status():
    alarmed = Trust(verdict=LEANS, alerts=["T1 has an active fault."])
    retired = gas(3, action=None, finding="of a retired unit", advice="None is needed.")
    assert said(*page(health=built.health(gas(3), gas(2), gas(None), gas(1), retired, unsampled=2, trust=alarmed))) == (
        "Condition",
        "Investigate 1 unit and resample 2 units, of the 5 sampled",
        {
            "T1": "Gas status 3: arcing (90%). Acetylene is high. Test it now.",
            "T2": "Gas status 2: a hot spot (70%). Acetylene is high. Sample it in a month.",
            "T3": f"Gases incomplete. Measure all the gases. {INDEX}",
            "T4": INDEX,
            "T5": f"Gases of a retired unit. None is needed. {INDEX}",
            "Not sampled": "The condition of 2 further units in service is unknown.",
            "How sure": f"{DOUBT} At status 3 the index's chance of failure does not apply.",
        },
    )


@pytest.mark.parametrize(
    ("diagnoses", "headline", "how_sure"),
    [
        ([gas(2), gas(1)], "Resample 1 unit, of the 2 sampled", DOUBT),
        ([gas(1), gas(1)], "No gas is abnormal. These units are the worst by the health index", None),
        ([gas(1), gas(3, action=None)], "Look first at these, of 2 units", None),
        ([None], "Look first at these, of 1 unit", None),
    ],
)
def test_the_headline_on_condition(diagnoses, headline, how_sure):
    [card] = page(health=built.health(*diagnoses))
    assert (plain(card.headline), facts(card).get("How sure")) == (headline, how_sure)


def test_a_brief_card_has_only_abnormal_gases():
    assert facts(health_card(built.health(gas(2), gas(1), gas(3), gas(2), gas(3), unsampled=2), 2, brief=True)) == {
        "T1": "Gas status 2: a hot spot (70%). Resample.",
        "Investigate too": "T3 and T5.",
    }


@pytest.mark.parametrize(("status", "others", "place", "units"), [(3, "a", 0, 5), (3, "ab", 0, 3), (1, "ab", 2, 5)])
def test_abnormal_gases_go_first_and_share_the_page(status, others, place, units):
    blocks = page(*map(recommendation, others), health=built.health(*[gas(status)] * 6))
    assert blocks[place].name == "Condition"
    assert [title for title in facts(blocks[place]) if title[0] == "T"] == [f"T{i + 1}" for i in range(units)]


def test_the_table_of_abnormal_gases():
    units = [
        built.unit_health("T1", gas(3, reasons=list("ABCDE")), sampled="2024-05-06"),
        built.unit_health("T2", gas(2, reasons=list("ABC"))),
        built.unit_health("T3", gas(2)),
        built.unit_health("T4", gas(1)),
    ]
    assert lines(*gas_table(units, 2)) == [
        "Units with abnormal gases",
        "Unit | Status | Likely fault | Why | What to do",
        "T1 (2024-05-06) | 3 | Arcing (90%). | A B C And 2 more. | Test it now.",
        "T2 | 2 | A hot spot (70%). | A B C | Sample it in a month.",
        "The worst 2 of 3 such units.",
    ]
    assert (gas_table(units, 3)[0].notes, gas_table(units[3:], 3)) == ([], [])


@pytest.mark.parametrize(
    ("programme", "cell"),
    [
        (None, "number 3 of 1,200 by age and record; fan: number 9 of 40 by age and record"),
        (
            built.programme(),
            "number 3 of 1,200 by age and record, a job in year 2; fan: number 9 of 40 by age and record, no job",
        ),
    ],
)
def test_a_gassing_unit_is_placed_in_the_fleet(programme, cell):
    places = [UnitPlace(group="all", rank=3, of=1200, job_year=2), UnitPlace(group="fan", rank=9, of=40)]
    [table] = gas_table([built.unit_health("T1", gas(), places=places), built.unit_health("T2", gas())], 5, programme)
    assert [row[5] for row in (table.headers, *table.rows)] == ["In the fleet", cell, "–"]


def test_the_table_of_health():
    units = built.health(gas(3), gas(None), gas(1, action=None), gas(None, action=None, readings={}), gas(1)).units
    assert lines(health_table(units, 4)) == [
        "Units by health",
        "Rank | Unit | Gas status | Next | Index | Failures a year | Chance next year | Made up of",
        "1 | T1 | 3 | investigate | 0.42 | – | does not apply | load factor 0.30, age 0.12",
        "2 | T2 | unknown | resample | 0.42 | 0.04 (0.025 to 0.1) | 3% | load factor 0.30, age 0.12",
        "3 | T3 | 1 | retired | 0.42 | – | does not apply | load factor 0.30, age 0.12",
        "4 | T4 | unknown | judge apart | 0.42 | – | does not apply | load factor 0.30, age 0.12",
        "The index runs from 0, best, to 1, worst.",
        "Gas status 1 is normal, 2 raised and 3 high. It outranks the index, which sees only the total of the gases.",
        "The worst 4 of 5 units.",
    ]
    assert lines(health_table(built.health(None).units, 1))[1:] == [
        "Rank | Unit | Index | Failures a year | Chance next year | Made up of",
        "1 | T1 | 0.42 | 0.04 (0.025 to 0.1) | 3% | load factor 0.30, age 0.12",
        "The index runs from 0, best, to 1, worst.",
    ]
