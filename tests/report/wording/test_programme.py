"""Each sentence of a programme's first page."""

from dataclasses import replace

import built_results as built
import pytest
from built_results import budget_point, course, facts, gain, lines, programme_group, recommendation

from bayestx.report.tables.programmes import years_table
from bayestx.report.wording.blocks import Card, Figure, Points, Ranking, SideBySide, plain
from bayestx.report.wording.first_page import front_page
from bayestx.results.since import ChangedInterval, MovedUnit, Since
from bayestx.results.transformers import Ground, UnitCondition, Why
from bayestx.results.trust import POOR, Trust

PUMP, FAN = recommendation("pump"), recommendation("fan", policy="minimal-repair", interval=12.0)


def page(*rows, study=None, **changes):
    return front_page(built.study(*rows or (PUMP, FAN), programme=built.programme(**changes), **study or {}))


def fact(title, *rows, **changes):
    return facts(page(*rows, **changes)[0]).get(title)


def test_the_whole_page():
    card, courses, change, jobs = page()
    assert plain(card.headline) == (
        "Spend EUR 34,000 on 3 jobs over 3 years, where today's practice spends 64,000. "
        "After paying for the work, that should save EUR 80,000."
    )
    assert facts(card) == {
        "How sure": "The chance that it saves money is 93%. It probably saves EUR 40,000 to 160,000. "
        "It pays back in year 2."
    }
    assert [part for part in card.headline if isinstance(part, Figure)] == [
        Figure("34,000", "programme.cost"),
        Figure("80,000", "programme.saving.mean"),
    ]
    assert lines(courses.table) == [
        "The next 3 years",
        "EUR | This programme | Today's practice",
        "Planned work | 32,000 | 64,000",
        "Cost of failures | 60,000 | 120,000",
        "Total | 92,000 | 184,000",
        "More wear left for later | – | 5,500",
        "Number of failures | 12 (6 to 24) | 24 (12 to 48)",
        "The saving is the difference in the total and the wear, discounted at 4% a year.",
        "Less than the list is spent where a failure comes first.",
    ]
    assert lines(jobs) == [
        "The jobs",
        "Year | Unit | Renew or overhaul | Age (years) | Cost (EUR) | Waiting a year would cost",
        "Year 1 | T1 | pump | 31 | 12,000 | 900",
        "Year 1 | T2 | fan | 27 | 8,000 | 0",
        "Year 2 | T3 | pump | 24 | 14,000 | 300",
    ]
    assert plain(change.points[0]) == (
        "Half the budget of EUR 50,000 a year would cost EUR 30,000 more in the end, with 16 failures. "
        "Each further EUR 100 of budget would come back as 112."
    )


@pytest.mark.parametrize(
    ("saves", "share", "ending"),
    [
        (-8000, -0.014, "With the failures, today's practice would cost EUR 8,000 less."),
        (-2000, -0.004, "With the failures, that costs about the same as today's practice."),
        (2000, 0.004, "With the failures, that costs about the same as today's practice."),
        (3000, 0.005, "After paying for the work, that should save EUR 3,000."),
    ],
)
def test_the_headline_has_the_sign_of_the_saving(saves, share, ending):
    assert plain(page(gain=gain(saves, share=share))[0].headline).endswith(f"spends 64,000. {ending}")


def test_the_headline_counts_the_whole_units():
    jobs = [built.job(group="tank", renews=["fan"]), *[built.job(group="Refurbishment", renews=[])] * 2, built.job()]
    headline = plain(page(jobs=jobs, alternatives={"today": built.alternative(0)})[0].headline)
    assert headline.startswith(
        "Spend EUR 34,000 over 3 years to replace 1 unit, refurbish 2 units and do 1 single job. A"
    )


@pytest.mark.parametrize(
    ("pays", "changes", "headline"),
    [
        (44_000, {}, "No job fits the limits in the next 3 years."),
        (0, {"held_back_by": ["max_jobs"]}, "No job fits the limits in the next 3 years."),
        (0, {}, "No job is worth doing in the next 3 years."),
        (
            0,
            {"left_out": {"tank": "it has no costs."}},
            "tank could not be planned. No job on fan or pump is worth doing in the next 3 years.",
        ),
        (
            0,
            {"course": course(backlogs=[0]), "gain": gain(payback_year=None)},
            "No job is worth doing in the next year.",
        ),
    ],
)
def test_a_programme_with_no_jobs(pays, changes, headline):
    curve = [budget_point(25_000, 530_000), budget_point(None, 500_000, cost=pays)]
    blocks = page(jobs=[], budget_curve=curve, **changes)
    assert plain(blocks[0].headline) == headline
    assert [type(block) for block in blocks] == [Card, SideBySide, Points]
    assert "Half" not in plain(blocks[2].points[0])


def test_a_programme_that_has_not_paid_back_or_may_lose():
    dated = course(dates=["2098-04-01", "2099-04-01", "2100-01-01"])
    assert fact("How sure", gain=gain(payback_year=None), course=dated).endswith("It pays back only after 2100.")
    assert fact("How sure", course=dated).endswith("It pays back in 2099/00.")
    assert "pays back" not in fact("How sure", gain=gain(-8000, payback_year=None))
    doubtful = replace(gain(), saving=built.saving(80_000, lower=-30_000))
    assert "ends between a loss of EUR 30,000 and a gain of EUR 160,000." in fact("How sure", gain=doubtful)


@pytest.mark.parametrize(("intervals", "ending"), [((None, None), "work."), ((30.0, None), "work for fan.")])
def test_todays_practice_is_explained_where_it_has_no_interval(intervals, ending):
    groups = [programme_group(name, current_interval=own) for name, own in zip(("pump", "fan"), intervals, strict=True)]
    assert page(groups=groups)[1].table.notes[1] == f"Today's practice is taken to be no planned {ending}"


@pytest.mark.parametrize(
    ("backlogs", "ending"),
    [
        ((0.4, 0, 0), ""),
        ((4, 0.5, 0.4), " The backlog is cleared in year 3."),
        ((4, 0, 0.5), " In year 3 about 1 will still be overdue."),
        ((300, 2.9, 2.9), " The backlog is cleared in year 2."),
        ((300, 9, 3.1), " In year 3 about 3 will still be overdue."),
    ],
)
def test_a_backlog_is_cleared_below_half_a_part_or_a_hundredth_of_itself(backlogs, ending):
    sentence = years_table(built.programme(course=course(backlogs=backlogs)), built.CONTEXT).notes[1]
    assert sentence == f"With no limits, year 1 would take EUR 41,000.{ending}"


def test_components_that_are_left_out_are_named_with_the_reason_and_not_counted():
    card, _, change, _ = page(left_out={"pump": "it has no costs. Fill them in.", "tank": ""})
    assert facts(card)["Not included"] == "pump, since it has no costs. Nor is tank."
    assert plain(change.points[1]).startswith("More failure records could save up to EUR 2,200 a year.")


def test_one_component_needs_no_name():
    row = recommendation(cost_sensitivity=built.cost_sensitivity())
    _, _, change, jobs = page(row, groups=[programme_group("all")], jobs=[built.job(committed=True, gas_status=3)] * 6)
    assert lines(jobs)[:3:2] == ["The first 5 of 6 jobs", "Year 1 | T1 (committed, gas status 3) | 31 | 12,000 | 900"]
    assert plain(change.points[1]) == "The intervals hold while a failure costs EUR 4,000 to 19,000."


def test_a_cost_that_may_exceed_the_list_by_over_one_per_cent_comes_first():
    assert fact("What it costs", course=course(spend=built.mean_band(32_000, upper=34_300))) is None
    card = page(course=course(spend=built.mean_band(32_000, upper=35_000)))[0]
    assert card.facts[0] == ("What it costs", ["The work may cost EUR 16,000 to 35,000, which could overrun a budget."])


def condition(status=1, spent=False):
    return UnitCondition(health_index=0.25, gas_status=status, active_fault=status == 3, paper_spent=spent)


def test_each_unit_has_a_line():
    def job(year, group="pump", **changes):
        return built.job("T2", year=year, group=group, **changes)

    units = [
        built.unit_plan(
            "T9", "investigate now", cost=0.0, condition=condition(3), reasons=[Why(Ground.GAS_FAULT, ["D1"])]
        ),
        built.unit_plan("T2", "replace", 3, condition=condition(spent=True), reasons=[Why(Ground.SPENT_PAPER)]),
        built.unit_plan(
            "T1",
            condition=condition(),
            reasons=[Why(Ground.AGE, ["pump", "fan"], 31), Why(Ground.CONSEQUENCE, value=1.84)],
        ),
        built.unit_plan("T4", "nothing", None, cost=0.0, reasons=[Why(Ground.RETIRING, value=2.2)]),
        *[built.unit_plan("T5", "nothing", None)] * 2,
        built.unit_plan("T6"),
    ]
    jobs = [built.job(), job(1), job(1, "fan"), job(2), job(3, "fan"), job(3, "tank", renews=["pump"])]
    title, headers, *rows, _, _, _, rest = lines(page(units=units, jobs=jobs)[-1])
    assert (title, headers) == (
        "The units, most urgent first",
        "Unit | Age | Condition | Risk a year (EUR) | Action | Cost (EUR) | Why",
    )
    assert rows == [
        "T9 | 31 | gas status 3 | not known | Investigate now | – | Its gases show low-energy arcing",
        "T2 | 31 | paper spent | 700 (350 to 1,400) | Pump and fan in year 1; pump in year 2; replace in year 3; "
        "1 later job | 12,000 | Its paper is spent: confirm that first",
        "T1 | 31 | index 0.25 | 700 (350 to 1,400) | Pump in year 1 | 12,000 | Pump and fan 31 years old; "
        "a failure costs 1.8 times the usual",
        "T4 | 31 | no sample | 700 (350 to 1,400) | Leave | – | To be retired within 3 years",
    ]
    assert rest == "The full list has 2 further units, 1 with work."


def test_abnormal_gases_get_a_card_unless_the_list_of_units_shows_them():
    study = {"health": built.health(built.gas(3), built.gas(1))}
    urgent = page(study=study)[0]
    assert (urgent.name, facts(urgent)) == ("", {"T1": "Gas status 3: arcing (90%). Investigate."})
    assert plain(page(study=study, units=[built.unit_plan(condition=condition(3))])[0].headline).startswith("Spend")


def test_what_has_changed_since_the_last_report():
    moved = [MovedUnit(unit="T1", action_before="nothing", date_before=None, action="replace", date="2027-01-01")]
    since = Since(
        date="2025-02-01", records_end="2024-12-31", folder="earlier/2024-12-31", failures=9, units=[], intervals=[]
    )
    assert fact("Since the last report", study={"since": since}) == (
        "9 failures after 2024-12-31. The advice has hardly changed. That report is kept in earlier/2024-12-31."
    )
    changed = [ChangedInterval(name="pump", before=20.4, now=None)]
    since = replace(since, forecast=built.mean_band(2), held=False, units=moved, intervals=changed)
    assert fact("Since the last report", study={"since": since}).startswith(
        "9 failures after 2024-12-31, outside the forecast: it expected 2 (probably 1 to 4). The plan has moved for "
        "T1 (from leave to replace in 2027). The interval for pump was 20 years, and is none. That"
    )


def budgets(**changes):
    return plain(page(**changes)[2].points[0])


@pytest.mark.parametrize(
    ("half", "sentence"),
    [
        (500_390, "Half the budget of EUR 50,000 a year would do about as well. "),
        (499_000, "Half the budget of EUR 50,000 a year would do about as well. "),
        (500_410, "Half the budget of EUR 50,000 a year would cost EUR 410 more in the end, with 16 failures. "),
    ],
)
def test_half_the_budget_is_as_good_within_half_a_per_cent_of_the_saving(half, sentence):
    curve = [budget_point(23_500, 600_000), budget_point(25_500, half), budget_point(None, 493_000)]
    assert budgets(budget_curve=curve).startswith(f"{sentence}Each further")


@pytest.mark.parametrize(
    ("worth", "unlimited", "saves", "sentence"),
    [
        (0.005, 493_000, 80_000, "Each further EUR 100 of budget would come back as 100.5."),
        (0.004, 493_000, 80_000, "All the work that pays would save a further EUR 7,000."),
        (None, 499_590, 80_000, "All the work that pays would save a further EUR 410."),
        (None, 499_610, 80_000, "A larger budget would save next to nothing."),
        (None, 499_710, 1000, "A larger budget would save next to nothing."),
    ],
)
def test_what_more_money_would_do(worth, unlimited, saves, sentence):
    assert budgets(worth_of_more=worth, gain=gain(saves), budget_curve=[budget_point(None, unlimited)]) == sentence


def test_with_no_budget_one_of_up_to_twice_the_mean_spend_is_priced():
    curve = [budget_point(budget, 560_000 - budget) for budget in (0, 10_000, 22_000, 23_000)]
    assert budgets(course=course(budget=None), budget_curve=curve, held_back_by=["max_jobs", "max_outages"]) == (
        "A budget of EUR 22,000 a year would cost EUR 38,000 more in the end, with 16 failures. "
        "The limit on jobs and outages holds work back."
    )


def test_with_nothing_to_say_there_are_no_points():
    row = recommendation(trust=Trust(verdict=POOR))
    assert [type(block) for block in page(row, course=course(budget=None))] == [Card, SideBySide, Ranking]


def test_no_programme_gives_two_reasons_and_then_the_intervals():
    refused = built.no_programme(warnings=["No ages.", "No costs.", "No dates."])
    card, advice = front_page(built.study(recommendation(), programme=refused))
    assert (card.name, plain(card.headline)) == ("Work programme", "No part can be planned")
    assert card.facts == [("Why", ["No ages."]), ("Why", ["No costs."])]
    assert plain(advice.headline) == "Replace at 20 years of age"
