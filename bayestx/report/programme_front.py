"""A programme's first page, for the person who signs."""

from __future__ import annotations

from collections.abc import Sequence

from bayestx.report.advice_front import action, what_would_change
from bayestx.report.blocks import (
    Card,
    Figure,
    FrontBlock,
    Gallery,
    Picture,
    Points,
    Ranking,
    Text,
    expected,
    lines_of,
    plain,
)
from bayestx.report.context import Context
from bayestx.report.programme_tables import job_name, year_name
from bayestx.results.decisions import Recommendation
from bayestx.results.programmes import TODAY, BudgetPoint, NoProgramme, Programme
from bayestx.words import amount, chance, counted, listed, number, supported, supported_span

_MOST_INTERVALS, _FEWEST_JOBS, _MOST_JOBS = 3, 2, 8
_LINES = 27  # of text that fit a printed page beside the figures
_WORTH_MORE = 0.005  # for each unit of money
_NO_DIFFERENCE = 0.005  # of the cost


def decision_sentence(programme: Programme, context: Context) -> Text:
    years, saving = counted(len(programme.course.years), "year"), programme.gain.saving
    if not programme.jobs:
        wanted = programme.budget_curve[-1].cost or programme.held_back_by
        return [f"No job {'fits the limits' if wanted else 'is worth doing'} in the next {years.removeprefix('1 ')}."]
    currency = f"{context.currency} ".lstrip()
    spend: Text = [
        f"Spend {currency}",
        Figure(amount(programme.cost, 3), "programme.cost"),
        f" on {counted(len(programme.jobs), 'job')} over {years}",
    ]
    if abs(saving.share) < _NO_DIFFERENCE:
        return [*spend, ", which costs about the same as today's practice."]
    if saving.mean < 0:
        return [*spend, f", though today's practice would cost {currency}{supported(-saving.mean, saving)} less."]
    return [*spend, f", to save {currency}", expected(saving, "programme.saving"), " against today's practice."]


def _saving(programme: Programme, context: Context) -> Text:
    gain, years = programme.gain, programme.course.years
    pays = (
        f"It pays back in {year_name(years[gain.payback_year - 1])}."
        if gain.payback_year
        else "It has not paid back by then."
    )
    within = gain.saving_within
    by_then = (
        f"By the end of {year_name(years[-1])} it {'saves' if within.mean >= 0 else 'costs a net'} "
        f"{supported(abs(within.mean), within)}."
    )
    return [
        f"Probably {context.money(supported_span(gain.saving))} in today's money, net of the work. The chance that it "
        f"saves is {chance(gain.saving.probability)}. {by_then} {pays}"
    ]


def _today(programme: Programme) -> str:
    idle = [group.name for group in programme.groups if not group.current_interval]
    if len(idle) == len(programme.groups):
        return "today's practice, taken as no planned work"
    return f"today's practice, taken as no planned work for {listed(idle, 2)}" if idle else "today's practice"


def _overdue(programme: Programme, rows: Sequence[Recommendation], context: Context) -> Text:
    years = programme.course.years
    overdue = sum(row.catch_up.jobs for row in rows if row.catch_up)
    text = f"{counted(overdue, 'job')} {'is' if overdue == 1 else 'are'} overdue now. " if overdue else ""
    text += f"With no limits, {year_name(years[0])} would take {context.money(amount(programme.first_year_peak, 2))}."
    behind = [year for year in years if year.backlog.mean >= max(0.5, 0.01 * years[0].backlog.mean)]
    if behind and behind[-1] is years[-1]:
        return [f"{text} In {year_name(years[-1])} about {years[-1].backlog.mean + 0.01:,.0f} will still be overdue."]
    return [f"{text} The backlog is cleared in {year_name(years[behind[-1].year])}." if behind else text]


def _decision(programme: Programme, rows: Sequence[Recommendation], context: Context) -> Card:
    failures, today = programme.course.failures, programme.alternatives[TODAY].course.failures
    places = [i for i, row in enumerate(rows) if row.name not in programme.left_out]
    intervals = [
        f"{'' if rows[i].name == 'all' else f'{rows[i].name}: '}{text[0].lower()}{text[1:]}"
        for i in places[:_MOST_INTERVALS]
        for text in [plain(action(rows[i], "", context, short=True))]
    ]
    if len(places) > _MOST_INTERVALS:
        intervals.append(f"{len(places) - _MOST_INTERVALS} more follow")
    facts: list[tuple[str, Text]] = [
        ("What it saves", _saving(programme, context)),
        (
            "Failures",
            [
                expected(failures, "programme.failures"),
                (
                    f" (probably {supported_span(failures)}), "
                    f"against {supported(today.mean, today)} with {_today(programme)}."
                ),
            ],
        ),
        ("Catching up", _overdue(programme, [rows[i] for i in places], context)),
        ("In the long run", [f"{(text := '. '.join(intervals))[0].upper()}{text[1:]}."]),
    ]
    if (spend := programme.course.spend).upper > 1.01 * programme.cost:
        facts.insert(
            0,
            (
                "What it costs",
                [f"The work may cost {context.money(supported_span(spend))}, which could overrun a budget."],
            ),
        )
    if programme.left_out:
        facts.append(
            ("Not included", [f"{listed(list(programme.left_out), 4)}. The evidence says why, and what to do."])
        )
    return Card("", decision_sentence(programme, context), programme.trust, facts)


def _first_jobs(programme: Programme, context: Context, most: int) -> Ranking:
    first = programme.course.years[programme.jobs[0].year - 1]
    rows: list[tuple[Sequence[Text], None]] = [
        (
            [
                [job_name(job)],
                [job.group],
                [number(job.age, 2)],
                [amount(job.cost)],
                [amount(max(job.cost_of_delay, 0), 2)],
            ],
            None,
        )
        for job in programme.jobs[:most]
        if job.year == first.year
    ]
    headers = ["Unit", "Renew or overhaul", "Age (years)", context.cost(), "Waiting a year would cost"]
    if [group.name for group in programme.groups] == ["all"]:
        headers, rows = [headers[0], *headers[2:]], [([cells[0], *cells[2:]], None) for cells, _ in rows]
    some = f"The most urgent {len(rows)} of {first.jobs:,} jobs" if len(rows) < (first.jobs or 0) else "The jobs"
    return Ranking(f"{some} in {year_name(first)}", headers, rows)


def _with_budget(point: BudgetPoint, programme: Programme, context: Context) -> str:
    lost = point.present_cost - programme.course.present_cost
    if lost < _NO_DIFFERENCE * abs(programme.gain.saving.mean):
        return "would do about as well"
    return (
        f"would cost {context.money(amount(lost, 2))} more in the end, "
        f"with {supported(point.failures.mean, point.failures)} failures"
    )


def _more_money(programme: Programme, context: Context) -> str:
    if (programme.worth_of_more or 0) >= _WORTH_MORE:
        worth = number(100 * (programme.worth_of_more or 0), 2)
        return f"Each further {context.money('100')} of budget would save {worth}, net of the work."
    missed = programme.course.present_cost - programme.budget_curve[-1].present_cost
    if missed > _NO_DIFFERENCE * max(abs(programme.gain.saving.mean), programme.course.failure_cost.mean):
        return f"All the work that pays would save a further {context.money(amount(missed, 2))}."
    return "A larger budget would save next to nothing."


def _other_budgets(programme: Programme, context: Context) -> Text:
    curve, years, texts = programme.budget_curve, programme.course.years, []
    if years[0].budget is None:
        level = [point for point in curve if point.budget and point.budget <= 2 * programme.cost / len(years)]
        texts += [
            f"A budget of {context.money(amount(p.budget, 2))} a year {_with_budget(p, programme, context)}."
            for p in level[-1:]
        ]
    else:
        halves = [point for point in curve if programme.jobs and point.share and abs(point.share - 0.5) < 0.02]
        texts += [
            *(f"Half the budget {_with_budget(half, programme, context)}." for half in halves),
            _more_money(programme, context),
        ]
    if programme.held_back_by:
        texts.append(
            f"The limit on {listed([name.removeprefix('max_') for name in programme.held_back_by])} holds work back."
        )
    return [" ".join(texts)]


def programme_blocks(
    programme: Programme, rows: Sequence[Recommendation], context: Context, used: int
) -> list[FrontBlock]:
    """The jobs get the lines of the page that the words leave. `used` is the number that others have taken."""
    from bayestx.report.figures.programme import FIGURES  # Matplotlib is slow to import, and a headline needs none

    pictures = [Picture(drawing, programme, caption) for drawing, caption in (FIGURES["spend"], FIGURES["failures"])]
    included = [row for row in rows if row.name not in programme.left_out]
    card = _decision(programme, rows, context)
    points = [
        text for text in (_other_budgets(programme, context), *what_would_change(included, context)) if plain(text)
    ]
    points = points[:2] if used else points
    room = _LINES - used - lines_of(card) - sum(1 + len(plain(point)) // 100 for point in points)
    jobs = (
        [_first_jobs(programme, context, min(max(int(room / 1.3), _FEWEST_JOBS), _MOST_JOBS))] if programme.jobs else []
    )
    return [card, Gallery(pictures), *jobs, *([Points("What would change the advice", points)] if points else [])]


def no_programme(outcome: NoProgramme) -> Card:
    return Card(
        "Work programme",
        [outcome.reason.rstrip(".")],
        outcome.trust,
        [("Why", [str(text)]) for text in outcome.warnings[:2]],
    )
