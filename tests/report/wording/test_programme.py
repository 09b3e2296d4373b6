"""Each sentence of a programme's first page."""

import built_results as built
import pytest
from built_results import budget_point, course, facts, gain, lines, programme_group, recommendation

from bayestx.report.wording.blocks import Card, Figure, Gallery, Points, Ranking, lines_of, plain
from bayestx.report.wording.first_page import front_page
from bayestx.results.trust import POOR, Trust

PUMP, FAN = recommendation("pump"), recommendation("fan", policy="minimal-repair", interval=12.0)


def page(*rows, study=None, **changes):
    return front_page(built.study(*rows or (PUMP, FAN), programme=built.programme(**changes), **study or {}))


def fact(title, *rows, **changes):
    return facts(page(*rows, **changes)[0]).get(title)


def test_the_whole_page():
    card, gallery, jobs, change = page()
    assert (
        plain(card.headline) == "Spend EUR 34,000 on 3 jobs over 3 years, to save EUR 80,000 against today's practice."
    )
    assert list(facts(card).items()) == [
        (
            "What it saves",
            "Probably EUR 40,000 to 160,000 in today's money, net of the work. The chance that it saves is 93%. "
            "By the end of year 3 it saves 26,000. It pays back in year 2.",
        ),
        ("Failures", "12 (probably 6 to 24), against 24 with today's practice."),
        ("Catching up", "With no limits, year 1 would take EUR 41,000. The backlog is cleared in year 2."),
        ("In the long run", "Pump: replace at 20 years of age. fan: overhaul every 12 years."),
    ]
    assert [part for part in [*card.headline, *dict(card.facts)["Failures"]] if isinstance(part, Figure)] == [
        Figure("34,000", "programme.cost"),
        Figure("80,000", "programme.saving.mean"),
        Figure("12", "programme.failures.mean"),
    ]
    assert [picture.drawing.__name__ for picture in gallery.pictures] == ["spend", "failures"]
    assert lines(jobs) == [
        "The jobs in year 1",
        "Unit | Renew or overhaul | Age (years) | Cost (EUR) | Waiting a year would cost",
        "T1 | pump | 31 | 12,000 | 900",
        "T2 | fan | 27 | 8,000 | 0",
    ]
    assert [change.title, *map(plain, change.points)] == [
        "What would change the advice",
        "Half the budget would cost EUR 30,000 more in the end, with 16 failures. "
        "Each further EUR 100 of budget would save 12, net of the work.",
        "More failure records could save up to EUR 4,400 a year. "
        "The costs are taken as exact: give ranges to see how they matter.",
    ]


@pytest.mark.parametrize(
    ("saves", "share", "ending"),
    [
        (-8000, -0.014, "though today's practice would cost EUR 8,000 less."),
        (-2000, -0.004, "which costs about the same as today's practice."),
        (2000, 0.004, "which costs about the same as today's practice."),
        (3000, 0.005, "to save EUR 3,000 against today's practice."),
    ],
)
def test_the_headline_has_the_sign_of_the_saving(saves, share, ending):
    headline = page(gain=gain(saves, share=share))[0].headline
    assert plain(headline) == f"Spend EUR 34,000 on 3 jobs over 3 years, {ending}"


@pytest.mark.parametrize(
    ("pays", "changes", "headline"),
    [
        (44_000, {}, "No job fits the limits in the next 3 years."),
        (0, {"held_back_by": ["max_jobs"]}, "No job fits the limits in the next 3 years."),
        (0, {}, "No job is worth doing in the next 3 years."),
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
    assert [type(block) for block in blocks] == [Card, Gallery, Points]
    assert "Half" not in plain(blocks[2].points[0])


def test_a_programme_that_has_not_paid_back():
    dated = course(dates=["2098-04-01", "2099-04-01", "2100-01-01"])
    assert fact("What it saves", gain=gain(within=-5000, payback_year=None), course=dated) == (
        "Probably EUR 40,000 to 160,000 in today's money, net of the work. The chance that it saves is 93%. "
        "By the end of 2100 it costs a net 5,000. It has not paid back by then."
    )
    assert fact("What it saves", course=dated).endswith("It pays back in 2099/00.")
    assert fact("What it saves", course=dated, gain=gain(payback_year=1)).endswith("It pays back in 2098/99.")


@pytest.mark.parametrize(
    ("intervals", "ending"),
    [((None, None), "taken as no planned work."), ((30.0, None), "taken as no planned work for fan.")],
)
def test_todays_practice_is_explained_where_it_has_no_interval(intervals, ending):
    groups = [programme_group(name, current_interval=own) for name, own in zip(("pump", "fan"), intervals, strict=True)]
    assert fact("Failures", groups=groups) == f"12 (probably 6 to 24), against 24 with today's practice, {ending}"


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
    sentence = fact("Catching up", course=course(backlogs=backlogs))
    assert sentence == f"With no limits, year 1 would take EUR 41,000.{ending}"


@pytest.mark.parametrize(("left_out", "start"), [({}, "4 jobs are"), ({"pump": "No ages."}, "1 job is")])
def test_overdue_jobs_are_those_of_the_programmes_components(left_out, start):
    rows = recommendation("pump", catch_up=built.catch_up(3)), recommendation("fan", catch_up=built.catch_up(1))
    assert fact("Catching up", *rows, left_out=left_out).startswith(f"{start} overdue now. With no limits, year 1")


def test_components_that_are_left_out_are_named_and_not_counted():
    card, *_, change = page(left_out={"pump": "No ages."})
    assert facts(card)["In the long run"] == "Fan: overhaul every 12 years."
    assert card.facts[-1] == ("Not included", ["pump. The evidence says why, and what to do."])
    assert plain(change.points[1]).startswith("More failure records could save up to EUR 2,200 a year.")


def test_three_intervals_are_named():
    three = "A: replace at 20 years of age. b: replace at 20 years of age. c: replace at 20 years of age."
    assert fact("In the long run", *map(recommendation, "abc")) == three
    assert fact("In the long run", *map(recommendation, "abcd")) == f"{three} 1 more follows."
    assert fact("In the long run", *map(recommendation, "abcde")) == f"{three} 2 more follow."


def test_one_component_needs_no_name():
    row = recommendation(cost_sensitivity=built.cost_sensitivity())
    card, _, jobs, change = page(row, groups=[programme_group("all")])
    assert facts(card)["In the long run"] == "Replace at 20 years of age."
    assert lines(jobs)[1:3] == ["Unit | Age (years) | Cost (EUR) | Waiting a year would cost", "T1 | 31 | 12,000 | 900"]
    assert plain(change.points[1]) == "The intervals hold while a failure costs EUR 4,000 to 19,000."


def test_a_cost_that_may_exceed_the_list_by_over_one_per_cent_comes_first():
    assert fact("What it costs", course=course(spend=built.mean_band(32_000, upper=34_300))) is None
    card = page(course=course(spend=built.mean_band(32_000, upper=35_000)))[0]
    assert card.facts[0] == ("What it costs", ["The work may cost EUR 16,000 to 35,000, which could overrun a budget."])


def test_the_jobs_are_those_of_the_first_year_that_has_any():
    jobs = [built.job("T7", year=2, committed=True, gas_status=3), built.job("T8", year=3)]
    title, _, only = lines(page(jobs=jobs)[2])
    assert (title, only) == ("The jobs in year 2", "T7 (committed, gas status 3) | pump | 31 | 12,000 | 900")
    assert page(jobs=[built.job()])[2].title == "The most urgent 1 of 2 jobs in year 1"


@pytest.mark.parametrize(
    ("caveats", "jobs", "points"),
    [([], 8, 2), (["Mind."], 7, 2), (["Mind."] * 2, 6, 2), (["x" * 400], 4, 2), (["Mind."] * 9, 2, 2)],
)
def test_the_jobs_get_the_lines_that_are_left(caveats, jobs, points):
    """Of 27 lines the card takes 11 and the points 4. A caveat takes 2 or more, and a job 1.3."""
    card, _, ranking, change = page(jobs=[built.job()] * 12, study={"caveats": caveats})
    assert (lines_of(card), len(ranking.rows), len(change.points)) == (11, jobs, points)


def test_the_lines_of_a_card():
    trust = Trust(verdict=POOR, alerts=["a" * 100], reasons=["r" * 40] * 9)
    card = Card("", ["h" * 180], trust, [("One", ["f" * 77]), ("Two", ["f" * 78, Figure("9" * 78, "key")])])
    assert lines_of(card) == 3 + 4 + 2 + (1 + 3)


def test_a_caveat_leaves_room_for_two_points_only():
    row = recommendation(cost_sensitivity=built.cost_sensitivity())
    assert [len(page(row, study={"caveats": caveats})[-1].points) for caveats in ([], ["Mind."])] == [3, 2]


def test_abnormal_gases_come_before_the_programme_and_take_its_room():
    many = [built.job()] * 12
    urgent, card, _, jobs, _ = page(jobs=many, study={"health": built.health(built.gas(3), built.gas(1))})
    assert (urgent.name, facts(urgent)) == ("", {"T1": "Gas status 3: arcing (90%). Investigate."})
    assert (plain(card.headline)[:5], lines_of(urgent), len(jobs.rows)) == ("Spend", 4, 6)
    calm = page(study={"health": built.health(built.gas(1))})
    assert [type(block) for block in calm] == [Card, Gallery, Ranking, Points]


def budgets(**changes):
    return plain(page(**changes)[-1].points[0])


@pytest.mark.parametrize(
    ("half", "sentence"),
    [
        (500_390, "Half the budget would do about as well. "),
        (499_000, "Half the budget would do about as well. "),
        (500_410, "Half the budget would cost EUR 410 more in the end, with 16 failures. "),
    ],
)
def test_half_the_budget_is_as_good_within_half_a_per_cent_of_the_saving(half, sentence):
    curve = [budget_point(23_500, 600_000), budget_point(25_500, half), budget_point(None, 493_000)]
    assert budgets(budget_curve=curve).startswith(f"{sentence}Each further")


@pytest.mark.parametrize(
    ("worth", "unlimited", "saves", "sentence"),
    [
        (0.005, 493_000, 80_000, "Each further EUR 100 of budget would save 0.5, net of the work."),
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
    assert [type(block) for block in page(row, course=course(budget=None))] == [Card, Gallery, Ranking]


def test_no_programme_gives_two_reasons_and_then_the_intervals():
    refused = built.no_programme(warnings=["No ages.", "No costs.", "No dates."])
    card, advice = front_page(built.study(recommendation(), programme=refused))
    assert (card.name, plain(card.headline)) == ("Work programme", "No part can be planned")
    assert card.facts == [("Why", ["No ages."]), ("Why", ["No costs."])]
    assert plain(advice.headline) == "Replace at 20 years of age"
