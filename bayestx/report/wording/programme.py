"""A programme's first page, for the person who signs."""

from __future__ import annotations

from collections.abc import Sequence

from bayestx.report.wording.advice import action, change_points, what_would_change
from bayestx.report.wording.blocks import (
    Card,
    Context,
    Figure,
    FrontBlock,
    Ranking,
    Text,
    expected,
    lines_of,
    plain,
    probably,
)
from bayestx.report.wording.phrases import job_cells, year_name
from bayestx.report.wording.reasons import say
from bayestx.results.decisions import Recommendation
from bayestx.results.programmes import TODAY, BudgetPoint, NoProgramme, Programme
from bayestx.results.totals import Totals, extra_cost
from bayestx.words import amount, chance, counted, listed, number, sentence_case, supported, supported_span

_MOST_INTERVALS, _FEWEST_JOBS, _MOST_JOBS = 3, 2, 8
_LINES = 27  # of text that fit a printed page beside the figures
_LINES_A_JOB = 1.3
_WORTH_MORE = 0.005  # for each unit of money
_NO_DIFFERENCE = 0.005  # of the cost


def decision_sentence(programme: Programme, context: Context) -> Text:
    years, saving = counted(len(programme.course.years), "year"), programme.gain.saving
    if not programme.jobs:
        wanted = programme.budget_curve[-1].cost or programme.held_back_by
        return [f"No job {'fits the limits' if wanted else 'is worth doing'} in the next {years.removeprefix('1 ')}."]
    currency, cost = context.before_money, Figure(amount(programme.cost, 3), "programme.cost")
    spend: Text = [f"Spend {currency}", cost, f" on {counted(len(programme.jobs), 'job')} over {years}"]
    if abs(saving.share) < _NO_DIFFERENCE:
        return [*spend, ", which costs about the same as today's practice."]
    if saving.mean < 0:
        return [*spend, f", though today's practice would cost {currency}{supported(-saving.mean, saving)} less."]
    return [*spend, f", to save {currency}", expected(saving, "programme.saving"), " against today's practice."]


def _saving(programme: Programme, context: Context) -> str:
    gain, within, years = programme.gain, programme.gain.saving_within, programme.course.years
    text = (
        f"Probably {context.money(supported_span(gain.saving))} in today's money, net of the work. "
        f"The chance that it saves is {chance(gain.saving.probability)}. By the end of {year_name(years[-1])} it "
        f"{'saves' if within.mean >= 0 else 'costs a net'} {supported(abs(within.mean), within)}."
    )
    if not gain.payback_year:
        return f"{text} It has not paid back by then."
    return f"{text} It pays back in {year_name(years[gain.payback_year - 1])}."


def _failures(programme: Programme) -> Text:
    ours, today = programme.course.failures, programme.alternatives[TODAY].course.failures
    against = f"against {supported(today.mean, today)} with today's practice"
    if idle := [group.name for group in programme.groups if not group.current_interval]:
        against += ", taken as no planned work"
        if len(idle) < len(programme.groups):
            against += f" for {listed(idle, 2)}"
    return [expected(ours, "programme.failures"), f" {probably(ours)}, {against}."]


def _catching_up(programme: Programme, overdue: int, context: Context) -> str:
    years = programme.course.years
    text = f"{counted(overdue, 'job')} {'is' if overdue == 1 else 'are'} overdue now. " if overdue else ""
    text += f"With no limits, {year_name(years[0])} would take {context.rough_money(programme.first_year_peak)}."
    negligible = max(0.5, 0.01 * years[0].backlog.mean)
    last_behind = max((year.year for year in years if year.backlog.mean >= negligible), default=0)
    if last_behind == len(years):
        left = max(round(years[-1].backlog.mean), 1)
        return f"{text} In {year_name(years[-1])} about {left:,} will still be overdue."
    # Years count from 1, so the year after `last_behind` has that index.
    return f"{text} The backlog is cleared in {year_name(years[last_behind])}." if last_behind else text


def _long_run(rows: Sequence[Recommendation], context: Context) -> str:
    sentences = []
    for row in rows[:_MOST_INTERVALS]:
        advice = plain(action(row, "", context, short=True))
        sentences.append(advice if row.name == "all" else f"{row.name}: {advice[0].lower()}{advice[1:]}")
    if rest := rows[_MOST_INTERVALS:]:
        sentences.append("1 more follows" if len(rest) == 1 else f"{len(rest)} more follow")
    return sentence_case(". ".join(sentences)) + "."


def _decision(
    programme: Programme, rows: Sequence[Recommendation], totals: Totals, context: Context, record: str
) -> Card:
    facts: dict[str, Text] = {}
    if programme.course.spend.upper > 1.01 * programme.cost:
        spend = context.money(supported_span(programme.course.spend))
        facts["What it costs"] = [f"The work may cost {spend}, which could overrun a budget."]
    facts["What it saves"] = [_saving(programme, context)]
    facts["Failures"] = _failures(programme)
    if record:
        facts["Our record"] = [record]
    facts["Catching up"] = [_catching_up(programme, totals.overdue_jobs, context)]
    facts["In the long run"] = [_long_run(rows, context)]
    if programme.left_out:
        facts["Not included"] = [f"{listed(list(programme.left_out), 4)}. The evidence says why, and what to do."]
    return Card("", decision_sentence(programme, context), programme.trust, list(facts.items()))


def _first_jobs(programme: Programme, context: Context, most: int) -> Ranking:
    first = programme.course.years[programme.jobs[0].year - 1]
    headers = ["Unit", "Renew or overhaul", "Age (years)", context.cost(), "Waiting a year would cost"]
    rows = [job_cells(job) for job in programme.jobs[:most] if job.year == first.year]
    if [group.name for group in programme.groups] == ["all"]:  # then no component needs naming
        for row in (headers, *rows):
            del row[1]
    some = f"The most urgent {len(rows)} of {first.jobs:,} jobs" if len(rows) < (first.jobs or 0) else "The jobs"
    return Ranking(f"{some} in {year_name(first)}", headers, [([[cell] for cell in row], None) for row in rows])


def _with_budget(point: BudgetPoint, programme: Programme, context: Context) -> str:
    lost = extra_cost(point, programme)
    if lost < _NO_DIFFERENCE * abs(programme.gain.saving.mean):
        return "would do about as well"
    failures = supported(point.failures.mean, point.failures)
    return f"would cost {context.rough_money(lost)} more in the end, with {failures} failures"


def _more_money(programme: Programme, context: Context) -> str:
    worth = programme.worth_of_more or 0
    if worth >= _WORTH_MORE:
        return f"Each further {context.money('100')} of budget would save {number(100 * worth, 2)}, net of the work."
    missed = -extra_cost(programme.budget_curve[-1], programme)  # the last point has no budget
    if missed > _NO_DIFFERENCE * max(abs(programme.gain.saving.mean), programme.course.failure_cost.mean):
        return f"All the work that pays would save a further {context.rough_money(missed)}."
    return "A larger budget would save next to nothing."


def _other_budgets(programme: Programme, context: Context) -> str:
    years, texts = programme.course.years, []
    if years[0].budget is None:
        twice_the_mean = 2 * programme.cost / len(years)
        if modest := [point for point in programme.budget_curve if point.budget and point.budget <= twice_the_mean]:
            budget = context.rough_money(modest[-1].budget)
            texts.append(f"A budget of {budget} a year {_with_budget(modest[-1], programme, context)}.")
    else:
        for point in programme.budget_curve:
            if programme.jobs and point.share and abs(point.share - 0.5) < 0.02:
                texts.append(f"Half the budget {_with_budget(point, programme, context)}.")
        texts.append(_more_money(programme, context))
    if limits := [name.removeprefix("max_") for name in programme.held_back_by]:
        texts.append(f"The limit on {listed(limits)} holds work back.")
    return " ".join(texts)


def programme_blocks(
    programme: Programme, rows: Sequence[Recommendation], totals: Totals, context: Context, used: int, record: str = ""
) -> list[FrontBlock]:
    """The jobs get the lines of the page that the words leave. Caveats and gases have already `used` some."""
    from bayestx.report.figures.programme import gallery  # Matplotlib is slow to import, and a headline needs none

    included = [row for row in rows if row.name not in programme.left_out]
    card = _decision(programme, included, totals, context, record)
    points = [_other_budgets(programme, context), *what_would_change(included, totals, context)]
    points = [point for point in points if point][: 2 if used else 3]
    room = _LINES - used - lines_of(card) - sum(1 + len(point) // 100 for point in points)
    most_jobs = min(max(int(room / _LINES_A_JOB), _FEWEST_JOBS), _MOST_JOBS)
    jobs = [_first_jobs(programme, context, most_jobs)] if programme.jobs else []
    return [card, gallery(programme, "spend", "failures"), *jobs, *change_points(points)]


def no_programme(outcome: NoProgramme) -> Card:
    reasons = [("Why", [str(text)]) for text in outcome.warnings[:2]]
    return Card("Work programme", [say(outcome.reason).rstrip(".")], outcome.trust, reasons)
