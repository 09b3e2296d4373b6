"""Each sentence about recommended intervals on the first page."""

import math

import built_results as built
import pytest
from built_results import facts, life_cycle_row, lines, overruled, recommendation

from bayestx.report.wording.blocks import Figure, plain
from bayestx.report.wording.first_page import front_page
from bayestx.results.decisions import PARTIAL, RUN_TO_FAILURE, Window
from bayestx.results.trust import ENOUGH, FAILED, LEANS, POOR, Trust

IDLE = {"action": RUN_TO_FAILURE, "interval": None, "intervals": [], "failure_chance": None, "saves": None}


def card(row, **study):
    [only] = front_page(built.study(row, **study))
    return only


def three(**changes):
    return [recommendation(name, saves, **changes) for name, saves in (("pump", 600), ("fan", 200), ("relay", -100))]


def test_a_whole_card():
    shown = card(recommendation())
    assert (shown.name, plain(shown.headline), shown.trust) == ("", "Replace at 20 years of age", built.SOUND)
    assert list(facts(shown).items()) == [
        ("How sure", "The best interval is probably 16 to 28 years."),
        (
            "What it saves",
            "EUR 600 a year for each unit (probably 300 to 1,200), 25% less than today's plan. "
            "The chance that it saves money is 85%. For all 40 units: EUR 24,000 a year.",
        ),
        ("Risk that remains", "The chance that a unit fails between one planned job and the next is 7%."),
        ("Get more data?", "Yes, if it costs less than EUR 55 a year for each unit."),
    ]


def test_two_components_get_a_card_each_whose_figures_name_their_place():
    pump, fan = front_page(built.study(recommendation("pump"), recommendation("fan", 200, interval=9.0)))
    assert (pump.name, fan.name) == ("pump", "fan")
    assert [part for part in [*fan.headline, *dict(fan.facts)["What it saves"]] if isinstance(part, Figure)] == [
        Figure("9", "recommendations.1.interval"),
        Figure("200", "recommendations.1.saving.mean"),
        Figure("8,000", "recommendations.1.fleet_saving.mean"),
    ]


@pytest.mark.parametrize(
    ("row", "on_a_card", "in_the_ranking"),
    [
        (recommendation(interval=20.4), "Replace at 20 years of age", "Replace at 20 years of age (16 to 28)"),
        (recommendation(policy="minimal-repair"), "Overhaul every 20 years", "Overhaul every 20 years (16 to 28)"),
        (recommendation(job=PARTIAL), "Maintain every 20 years", "Maintain every 20 years (16 to 28)"),
        (recommendation(**IDLE), "Run to failure: planned work would not pay", "Run to failure"),
        (recommendation(headline="Replace at 20 or later"), "Replace at 20 or later", "Replace at 20 or later"),
        (overruled(), "Keep today's interval", "Keep today's interval"),
        (
            life_cycle_row([20.0]),
            "Overhaul every 20 years, with no planned work in between",
            "Overhaul every 20 years, with no planned work in between (16 to 28)",
        ),
        (
            life_cycle_row([20.0] * 3),
            "Maintain every 20 years; overhaul every 60 years",
            "Maintain every 20 years (16 to 28)",
        ),
        (
            life_cycle_row([20.0, 12.0]),
            "Maintain once between overhauls, at intervals shrinking from 20 to 12 years; overhaul every 32 years",
            "Maintain once between overhauls, at intervals shrinking from 20 to 12 years",
        ),
        (
            life_cycle_row([20.0, 24.0, 26.0, 30.0]),
            "Maintain 3 times between overhauls, at intervals growing from 20 to 30 years; overhaul every 100 years",
            "Maintain 3 times between overhauls, at intervals growing from 20 to 30 years",
        ),
        (
            life_cycle_row([20.0, 26.0, 24.0, 10.0]),
            "Maintain 3 times between overhauls, first after 20 years and then at intervals of 10 to 26; "
            "overhaul every 80 years",
            "Maintain 3 times between overhauls, first after 20 years and then at intervals of 10 to 26",
        ),
    ],
)
def test_the_action(row, on_a_card, in_the_ranking):
    assert plain(card(row).headline) == on_a_card
    cells, _ = front_page(built.study(row, *three()))[1].rows[0]
    assert [plain(cell) for cell in cells[:2]] == ["The fleet", in_the_ranking]


@pytest.mark.parametrize(
    ("row", "sentence"),
    [
        (recommendation(by_class=True), "For a typical unit, the best interval is probably 16 to 28 years."),
        (recommendation(interval=16.0), "The best interval is probably 16 to 28 years."),
        (
            recommendation(interval=15.0),
            "The best interval is probably 16 to 28 years. The plan's is shorter, to be safe while that is not known.",
        ),
        (
            recommendation(window=Window(lower=17.2, upper=25, within=0.01)),
            "The best interval is probably 16 to 28 years. Anything from 17 to 25 costs about the same.",
        ),
        (life_cycle_row([20.0, 20.0]), "The best interval is probably 16 to 28 years."),
        (life_cycle_row([20.0, 12.0]), "The best first interval is probably 16 to 28 years."),
        (life_cycle_row([20.0]), None),
        (recommendation(**IDLE), None),
    ],
)
def test_how_sure(row, sentence):
    assert facts(card(row)).get("How sure") == sentence


def test_unequal_intervals_get_their_times_unless_there_are_too_many():
    when = facts(card(life_cycle_row([2000.0, 900.0, 500.0, 300.0]), time_unit="days"))["When"]
    assert when == "At 2,000; 2,900 and 3,400 days after an overhaul."
    assert "When" in facts(card(life_cycle_row([2.0] + [1.0] * 24)))
    assert "When" not in facts(card(life_cycle_row([2.0] + [1.0] * 25)))
    assert "When" not in facts(card(life_cycle_row([2.0, 2.0])))


@pytest.mark.parametrize(
    ("saving", "sentence"),
    [
        (
            built.saving(-600, share=-0.25, probability=0.15),
            "EUR -600 a year for each unit (probably -1,200 to -300), 25% more than today's plan. "
            "The chance that it saves money is 15%.",
        ),
        (
            built.saving(6, share=0.004, against="run-to-failure", probability=1.0),
            "EUR 6 a year for each unit (probably 3 to 12), 0.4% less than running to failure. "
            "The chance that it saves money is over 99%.",
        ),
        (
            built.saving(6, share=0.005),
            "EUR 6 a year for each unit (probably 3 to 12), 0.5% less than today's plan. "
            "The chance that it saves money is 85%.",
        ),
        (built.saving(6, share=0.004), "Next to nothing: today's plan costs about the same."),
        (built.saving(-6, share=-0.004), "Next to nothing: today's plan costs about the same."),
    ],
)
def test_what_it_saves(saving, sentence):
    assert facts(card(recommendation(saving=saving, in_service=0)))["What it saves"] == sentence


def test_a_fleet_of_one_has_no_total():
    assert facts(card(recommendation(in_service=1)))["What it saves"].endswith("that it saves money is 85%.")


def test_with_no_saving_the_cost_is_given_in_whatever_units_there_are():
    assert facts(card(recommendation(**IDLE), currency="", time_unit=None)) == {
        "What it costs": "1,800 per time unit for each unit (probably 900 to 3,600).",
        "Risk that remains": "Every unit runs until it fails.",
        "Get more data?": "Yes, if it costs less than 55 per time unit for each unit.",
    }
    assert list(facts(card(recommendation(cost=None, **IDLE)))) == ["Risk that remains", "Get more data?"]


def test_the_further_facts_of_a_card():
    further = {"catch_up": built.catch_up(), "cost_sensitivity": built.cost_sensitivity()}
    shown = facts(card(recommendation(headline="Replace later", replaced_share=built.mean_band(0.3), **further)))
    assert [(title, shown[title]) for title in shown if title not in facts(card(recommendation()))] == [
        ("Why, and what to do", "Units were retired early."),
        (
            "Catching up first",
            "3 jobs are overdue. Catching up costs EUR 7,000 (probably 3,500 to 14,000), once, "
            "which the long-run figures do not count.",
        ),
        ("If costs differ", "The advice holds while a failure costs EUR 4,000 to 19,000."),
        ("After a failure", "30% of the parts are replaced, and the rest repaired."),
    ]


@pytest.mark.parametrize(
    ("low", "high", "costs"),
    [
        (4000, math.inf, "EUR 4,000 or more"),
        (0, 19_000, "up to EUR 19,000"),
        (0, math.inf, "anything from a hundredth to a hundred times as much"),
    ],
)
def test_advice_that_holds_without_end(low, high, costs):
    row = recommendation(cost_sensitivity=built.cost_sensitivity(holds_from=low, holds_to=high))
    assert facts(card(row))["If costs differ"] == f"The advice holds while a failure costs {costs}."


@pytest.mark.parametrize(
    ("verdict", "records", "costs", "sentence"),
    [
        (POOR, 55, None, "A better-fitting analysis matters more than further records."),
        (FAILED, 55, None, "A better-fitting analysis matters more than further records."),
        (LEANS, 19, None, "Yes, if it costs less than EUR 19 a year for each unit."),
        (ENOUGH, 17, None, "Not for the cost: more records would save under 1% of it."),
        (ENOUGH, 5, 17, "Not for the cost: more records or better costs would save under 1% of it."),
        (
            ENOUGH,
            5,
            19,
            "Better costs first: knowing them is worth up to EUR 19 a year for each unit, and more failures 5.",
        ),
        (ENOUGH, 55, 54, "Yes, if it costs less than EUR 55 a year for each unit. Better costs are worth less."),
    ],
)
def test_whether_to_get_more_data_when_one_per_cent_of_the_cost_is_18(verdict, records, costs, sentence):
    row = recommendation(
        trust=Trust(verdict=verdict),
        value_of_information=records,
        value_of_information_share=records / 1800,
        cost_sensitivity=built.cost_sensitivity(costs),
    )
    assert facts(card(row))["Get more data?"] == sentence


@pytest.mark.parametrize(("name", "shown"), [("all", ""), ("pump", "pump")])
def test_overruled_advice_quotes_none_of_the_fits_figures(name, shown):
    assert card(overruled(name)).name == shown
    assert facts(card(overruled(name))) == {
        "Why, and what to do": "Units were retired early.",
        "What it saves": "No saving can be quoted from these records.",
    }


def test_three_components_get_a_total_and_a_ranking_for_the_fleet():
    total, ranking, change = front_page(built.study(*three()))
    assert plain(total.headline) == (
        "Follow the advice below for 3 components, to save about EUR 28,000 a year in the long run"
    )
    assert (total.trust.verdict, facts(total)) == (ENOUGH, {})
    assert lines(ranking) == [
        "What to do, largest saving first",
        "Component | Action | Saves EUR a year | Chance it saves",
        "pump | Replace at 20 years of age (16 to 28) | 24,000 (12,000 to 48,000) | 85%",
        "fan | Replace at 20 years of age (16 to 28) | 8,000 (4,000 to 16,000) | 85%",
        "relay | Replace at 20 years of age (16 to 28) | -4,000 (-8,000 to -2,000) | 85%",
        "Savings are long-run averages for all units in service, against today's plan.",
    ]
    assert ranking.rows[1][0][2][0] == Figure("8,000", "recommendations.1.fleet_saving.mean")
    assert (change.title, *map(plain, change.points)) == (
        "What would change the advice",
        "More failure records could save up to EUR 6,600 a year. "
        "The costs are taken as exact: give ranges to see how they matter.",
    )


def test_where_one_fleet_is_unknown_all_amounts_are_for_one_unit():
    idle = built.saving(100, against="run-to-failure")
    rows = [*three()[:2], recommendation("relay", saving=idle, in_service=0)]
    total, ranking, change = front_page(built.study(*rows, currency=""))
    assert plain(change.points[0]).startswith("More failure records could save up to 160 a year for each unit. ")
    assert plain(total.headline) == (
        "Follow the advice below for 3 components, to save about 900 a year for each unit in the long run"
    )
    assert ranking.headers[2] == "Saves a year"
    assert ranking.rows[1][0][2] == [Figure("200", "recommendations.1.saving.mean"), " (100 to 400)"]
    assert ranking.notes == ["Savings are long-run averages for one unit, against today's plan or running to failure."]


@pytest.mark.parametrize("savings", [(100, -300, None), (None, None, None)])
def test_a_total_that_is_no_saving_is_not_quoted(savings):
    total, ranking, _ = front_page(built.study(*map(recommendation, "abc", savings)))
    assert plain(total.headline) == "Follow the advice below for 3 components"
    assert lines(ranking)[4] == "c | Replace at 20 years of age (16 to 28) | – | –"
    assert bool(ranking.notes) == any(savings)


def test_the_total_adds_up_overdue_work_and_takes_the_worst_verdict():
    total, ranking, _ = front_page(
        built.study(
            recommendation("pump", catch_up=built.catch_up(3, 7000), trust=Trust(verdict=LEANS)),
            recommendation("fan", catch_up=built.catch_up(1, 2000), trust=Trust(verdict=POOR)),
            recommendation("relay"),
        )
    )
    assert total.trust.verdict == POOR
    assert facts(total) == {
        "Catching up first": "4 jobs overdue, for about EUR 9,000, once. No saving here counts that. "
        "A programme would spread the work under a budget."
    }
    assert ranking.headers[4:] == ["Catching up, once"]
    assert [(plain(cells[4]), trust.verdict) for cells, trust in ranking.rows] == [
        ("7,000 for 3 jobs", LEANS),
        ("2,000 for 1 job", POOR),
        ("–", ENOUGH),
    ]


def test_the_ranking_shows_eight_and_sums_up_the_rest():
    alarmed = Trust(verdict=LEANS, alerts=["Failures are rising."])
    first = [overruled("a"), *map(recommendation, "bcdefgh")]
    rest = [recommendation("i"), recommendation("j", trust=alarmed), overruled("k", trust=alarmed)]
    _, ranking = front_page(built.study(*first, *rest))
    assert [plain(cells[0]) for cells, _ in ranking.rows] == list("abcdefgh")
    assert ranking.notes[1:] == [
        "Where a check has changed the advice, the evidence says why and what to do.",
        "For 1 further component these records support no change.",
        "3 smaller savings follow in the evidence and the workbook (enough data: 1; leans on assumptions: 2).",
        "For some of them: Failures are rising.",
    ]
    last_note = front_page(built.study(*first, rest[0]))[1].notes[-1]
    assert last_note == "1 smaller saving follows in the evidence and the workbook (enough data: 1)."


@pytest.mark.parametrize(("value", "total", "first"), [(100, "8,000", "costs"), (80, "6,400", "records")])
def test_what_would_change_the_advice_counts_only_sound_fits(value, total, first):
    ranged = built.cost_sensitivity(value)
    rows = [
        recommendation("pump", cost_sensitivity=ranged),
        recommendation("fan", cost_sensitivity=ranged),
        recommendation("relay", cost_sensitivity=built.cost_sensitivity(holds_from=0)),
        recommendation("tank", cost_sensitivity=ranged, trust=Trust(verdict=POOR)),
        overruled("valve"),
    ]
    assert [plain(point) for point in front_page(built.study(*rows))[2].points] == [
        "The intervals hold while a failure costs EUR 4,000 to 19,000 for pump, EUR 4,000 to 19,000 for fan "
        "and up to EUR 19,000 for relay.",
        f"More failure records could save up to EUR 6,600 a year, and better costs up to {total}. "
        f"Work on the {first} first.",
    ]


def test_what_would_change_is_left_out_beyond_five_components_or_with_nothing_to_say():
    assert len(front_page(built.study(*map(recommendation, "abcdef")))) == 2
    assert len(front_page(built.study(*three(trust=Trust(verdict=POOR))))) == 2


@pytest.mark.parametrize(
    ("interval", "ending"),
    [
        (10.0, "shorter, because the reliability limit sets it: it must hold even if"),
        (20.0, "limit sets it, and not the cost."),
    ],
)
def test_an_interval_that_a_limit_sets_says_so(interval, ending):
    assert ending in facts(card(recommendation(interval=interval, set_by_limit=True)))["How sure"]
