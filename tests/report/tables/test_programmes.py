"""The tables of a programme."""

import built_results as built
import pytest
from built_results import CONTEXT, budget_point, lines, programme

from bayestx.report.tables.programmes import (
    alternatives_table,
    budgets_table,
    components_table,
    jobs_table,
    years_table,
)
from bayestx.report.wording.blocks import Context


def test_a_programme_year_by_year():
    assert lines(years_table(programme(), CONTEXT)) == [
        "Year by year",
        "Year | Jobs | Listed cost | Spend | Failures | Cost of failures | Backlog",
        "Year 1 | 2 | 20,000 | 2,000 (1,000 to 4,000) | 2 (1 to 4) | 10,000 (5,000 to 20,000) | 4",
        "Year 2 | 1 | 14,000 | 4,000 (2,000 to 8,000) | 4 (2 to 8) | 20,000 (10,000 to 40,000) | 0",
        "Year 3 | 0 | 0 | 6,000 (3,000 to 12,000) | 6 (3 to 12) | 30,000 (15,000 to 60,000) | 0",
        "In all | 3 | 34,000 | 32,000 (16,000 to 34,000) | 12 (6 to 24) | 60,000 (30,000 to 120,000) | ",
        "Amounts are in EUR at today's prices. The ranges hold both uncertainty and chance. Less than the list is "
        "spent where a failure comes first. The backlog is the parts over half a year past their interval, after "
        "that year's work.",
        "With no limits, year 1 would take EUR 41,000. The backlog is cleared in year 2.",
    ]
    assert years_table(programme(), Context()).notes[0].startswith("Amounts are at today's prices. ")


def test_other_courses():
    others = {
        "today": built.alternative(),
        "no_work": built.alternative(payback_year=None),
        "oldest_first": built.alternative(saves=-600, payback_year=None),
        "mle": built.alternative(1, saves=0, payback_year=None),
    }
    assert lines(alternatives_table(programme(alternatives=others), CONTEXT)) == [
        "Other courses",
        "Course | Spend | Failures | The programme saves | Chance | Pays back",
        "This programme | 32,000 | 12 (6 to 24) |  |  | ",
        "Today's practice | 64,000 | 24 (12 to 48) | 80,000 (40,000 to 160,000) | 93% | year 2",
        "No planned work | 64,000 | 24 (12 to 48) | 80,000 (40,000 to 160,000) | 93% | later",
        "Oldest first | 64,000 | 24 (12 to 48) | -600 (-1,200 to -300) | 93% | –",
        "By maximum likelihood | 32,000 | 12 (6 to 24) | the same | – | –",
        "Savings are discounted at 4% a year, net of any escalation, and their ranges and chances hold luck too. They "
        "count the state in which each course leaves the parts; within the 3 years alone, the saving over today's "
        "practice is EUR 26,000 (13,000 to 52,000). Today's practice is held to no budget. No plan within the limits "
        "is expected to cost less.",
    ]


def test_a_programme_that_is_not_proven_best_says_how_far_off_it_can_be():
    [note] = alternatives_table(programme(optimal=False, discount_rate=0.0), CONTEXT).notes
    assert note.startswith("Savings are not discounted, and")
    assert note.endswith(
        "This programme is not proven the best, but no plan within the limits saves over EUR 4,000 more "
        "(0.8% of the cost)."
    )


def test_other_budgets():
    assert lines(budgets_table(programme(), CONTEXT))[1:6] == [
        "Budget a year | Listed cost | Failures | Saving | Last backlog | Worth of 100",
        "Nothing | 0 | 20 | -60,000 | 9 | –",
        "25,000 (50%) | 17,000 | 16 | 50,000 | 0 | 160",
        "50,000 (100%) | 34,000 | 12 | 80,000 | 0 | 160",
        "As much as pays | 44,000 | 10 | 87,000 | 0 | –",
    ]


@pytest.mark.parametrize(("least", "name"), [(9000, "Committed jobs only"), (50_000, "50,000 (100%)")])
def test_the_least_budget_is_named_unless_it_is_the_studys_own(least, name):
    curve = [budget_point(least, 1), budget_point(60_000, 1, share=None)]
    table = budgets_table(programme(budget_curve=curve), CONTEXT)
    assert [row[0] for row in table.rows] == [name, "60,000"]


def test_components_with_the_dearest_first():
    assert lines(components_table(programme(), 2))[1:] == [
        "Component | Parts | Jobs | Listed cost | Failures | As today | Spares",
        "pump | 40 | 2 | 26,000 | 8 (4 to 16) | 15 | 1",
        "fan | 40 | 1 | 8,000 | 8 (4 to 16) | 15 | 7",
        "The spares are for the first year, and cover the failures of 1 year with probability 95%.",
    ]
    cut = programme(lead_time=0.5, groups=[built.programme_group("all"), built.programme_group(cost=1.0)])
    assert lines(components_table(cut, 1))[2:] == [
        "The fleet | 40 | 2 | 26,000 | 8 (4 to 16) | 15 | 9",
        "The spares are for the first year, and cover the failures of 0.5 years with probability 95%.",
        "The 1 largest of 2.",
    ]


def test_the_jobs():
    jobs = [built.job(gas_status=1), built.job("T2", group="all", year=3, cost_of_delay=-5.0, gas_status=2)]
    drop = "Drop a job if a failure has renewed the part less than half an interval before."
    assert lines(jobs_table(programme(jobs=jobs), CONTEXT, 2))[1:] == [
        "Year | Unit | Component | Age (years) | Cost (EUR) | Waiting a year would cost",
        "Year 1 | T1 | pump | 31 | 12,000 | 900",
        "Year 3 | T2 (gas status 2) |  | 31 | 12,000 | 0",
        drop,
    ]
    cut = jobs_table(programme(), CONTEXT, 2)
    assert (len(cut.rows), cut.notes) == (2, [f"The first 2 of 3 jobs. The workbook has them all. {drop}"])
