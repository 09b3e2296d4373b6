"""A programme's first page, for the person who signs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

from bayestx.report.wording.advice import change_points, what_would_change
from bayestx.report.wording.blocks import Card, Context, Figure, FrontBlock, Ranking, SideBySide, Text, expected
from bayestx.report.wording.phrases import job_cells, year_name
from bayestx.report.wording.reasons import say
from bayestx.report.wording.units import unit_list, work_name
from bayestx.results.decisions import Recommendation
from bayestx.results.programmes import TODAY, BudgetPoint, CourseOfAction, NoProgramme, Programme
from bayestx.results.totals import Totals, extra_cost
from bayestx.words import NOT_THERE, amount, banded, chance, counted, listed, number, percent, supported, supported_span

_WORTH_MORE = 0.005  # for each unit of money
_NO_DIFFERENCE = 0.005  # of the cost


def _no_job(programme: Programme) -> str:
    years = counted(len(programme.course.years), "year").removeprefix("1 ")
    wanted = programme.budget_curve[-1].cost or programme.held_back_by
    finding = f"{'fits the limits' if wanted else 'is worth doing'} in the next {years}"
    if not programme.left_out:
        return f"No job {finding}."
    planned, left_out = listed([group.name for group in programme.groups], 3, "or"), listed(list(programme.left_out), 3)
    return f"{left_out} could not be planned. No job on {planned} {finding}."


def _the_work(programme: Programme) -> str:
    years = counted(len(programme.course.years), "year")
    whole = Counter(work_name(job) for job in programme.jobs if job.renews is not None)
    if not whole:
        return f" on {counted(len(programme.jobs), 'job')} over {years}"
    steps = [f"{work} {counted(whole[work], 'unit')}" for work in ("replace", "refurbish") if whole[work]]
    if single := len(programme.jobs) - whole.total():
        steps.append(f"do {counted(single, 'single job')}")
    return f" over {years} to {listed(steps)}"


def decision_sentence(programme: Programme, context: Context) -> Text:
    if not programme.jobs:
        return [_no_job(programme)]
    currency, saving, today = context.before_money, programme.gain.saving, programme.alternatives[TODAY].course.spend
    spend: Text = [f"Spend {currency}", Figure(amount(programme.cost, 3), "programme.cost"), _the_work(programme)]
    if today.mean:
        spend = [*spend, f", where today's practice spends {amount(today.mean, 3)}"]
    if abs(saving.share) < _NO_DIFFERENCE:
        return [*spend, ". With the failures, that costs about the same as today's practice."]
    if saving.mean < 0:
        return [
            *spend,
            f". With the failures, today's practice would cost {currency}{supported(-saving.mean, saving)} less.",
        ]
    return [
        *spend,
        f". After paying for the work, that should save {currency}",
        expected(saving, "programme.saving"),
        ".",
    ]


def _saving(programme: Programme, context: Context) -> str:
    gain, years = programme.gain, programme.course.years
    payback = (
        f"in {year_name(years[gain.payback_year - 1])}" if gain.payback_year else f"only after {year_name(years[-1])}"
    )
    saving, outcome = gain.saving, f"saves {context.money(supported_span(gain.saving))}"
    if saving.lower < 0 < saving.upper:
        ends = (supported(abs(end), saving) for end in (saving.lower, saving.upper))
        outcome = "ends between a loss of {} and a gain of {}".format(*map(context.money, ends))
    text = f"The chance that it saves money is {chance(saving.probability)}. It probably {outcome}."
    if not gain.payback_year and gain.saving_within.mean < 0:
        payback += f", and until then costs {context.rough_money(-gain.saving_within.mean)} more than today's practice"
    return f"{text} It pays back {payback}." if gain.saving.mean > 0 else text


def _side_by_side(programme: Programme, context: Context) -> Ranking:
    def column(course: CourseOfAction, key: str, wear: float) -> list[Text]:
        work, failures, total = (
            Figure(amount(getattr(course, name).mean), f"{key}.{name}.mean")
            for name in ("spend", "failure_cost", "total")
        )
        return [[work], [failures], [total], [amount(wear, 2) if wear > 0 else NOT_THERE], [banded(course.failures, 2)]]

    ours = column(programme.course, "programme", -programme.gain.left_for_later)
    today = column(
        programme.alternatives[TODAY].course, f"programme.alternatives.{TODAY}", programme.gain.left_for_later
    )
    titles = ["Planned work", "Cost of failures", "Total", "More wear left for later", "Number of failures"]
    rate = f", discounted at {percent(programme.discount_rate)} a year" if programme.discount_rate else ""
    notes = [f"The saving is the difference in the total and the wear{rate}."]
    if idle := [group.name for group in programme.groups if not group.current_interval]:
        which = f" for {listed(idle, 3)}" if len(idle) < len(programme.groups) else ""
        notes.append(f"Today's practice is taken to be no planned work{which}.")
    if amount(programme.course.spend.mean) != amount(programme.cost):
        notes.append("Less than the list is spent where a failure comes first.")
    rows = [([[title], *cells], None) for title, *cells in zip(titles, ours, today, strict=True)]
    years = counted(len(programme.course.years), "year").removeprefix("1 ")
    return Ranking(f"The next {years}", [context.currency, "This programme", "Today's practice"], rows, notes)


def _decision(programme: Programme, context: Context, further: Mapping[str, Text]) -> Card:
    facts: dict[str, Text] = {}
    if programme.course.spend.upper > 1.01 * programme.cost:
        spend = context.money(supported_span(programme.course.spend))
        facts["What it costs"] = [f"The work may cost {spend}, which could overrun a budget."]
    if programme.jobs or programme.alternatives[TODAY].course.spend.mean:
        facts["How sure"] = [_saving(programme, context)]
    if programme.left_out:
        name, why = next(iter(programme.left_out.items()))
        others = f" Nor is {listed(list(programme.left_out)[1:], 3, 'or')}." if len(programme.left_out) > 1 else ""
        facts["Not included"] = [f"{name}, since {str(why).partition('. ')[0].rstrip('.')}.{others}"]
    return Card("", decision_sentence(programme, context), programme.trust, list((facts | dict(further)).items()))


def _first_jobs(programme: Programme, context: Context, most: int) -> Ranking:
    """For records that do not name their units."""
    headers = ["Year", "Unit", "Renew or overhaul", "Age (years)", context.cost(), "Waiting a year would cost"]
    rows = [
        [year_name(programme.course.years[job.year - 1]).capitalize(), *job_cells(job)] for job in programme.jobs[:most]
    ]
    if [group.name for group in programme.groups] == ["all"]:  # then no component needs naming
        for row in (headers, *rows):
            del row[2]
    title = f"The first {len(rows)} of {len(programme.jobs):,} jobs" if programme.jobs[most:] else "The jobs"
    return Ranking(title, headers, [([[cell] for cell in row], None) for row in rows])


def _with_budget(point: BudgetPoint, programme: Programme, context: Context) -> str:
    lost = extra_cost(point, programme)
    if lost < _NO_DIFFERENCE * abs(programme.gain.saving.mean):
        return "would do about as well"
    failures = supported(point.failures.mean, point.failures)
    return f"would cost {context.rough_money(lost)} more in the end, with {failures} failures"


def _more_money(programme: Programme, context: Context) -> str:
    worth = programme.worth_of_more or 0
    if worth >= _WORTH_MORE:
        back = 100 + float(f"{100 * worth:.2g}")
        return f"Each further {context.money('100')} of budget would come back as {number(back, 4)}."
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
        same = len({year.budget for year in years}) == 1
        yearly = f" of {context.money(amount(years[0].budget))} a year" if same else ""
        for point in programme.budget_curve:
            if programme.jobs and point.share and abs(point.share - 0.5) < 0.02:
                texts.append(f"Half the budget{yearly} {_with_budget(point, programme, context)}.")
        texts.append(_more_money(programme, context))
    if limits := [name.removeprefix("max_") for name in programme.held_back_by]:
        texts.append(f"The limit on {listed(limits)} holds work back.")
    return " ".join(texts)


def programme_blocks(
    programme: Programme,
    rows: Sequence[Recommendation],
    totals: Totals,
    context: Context,
    further: Mapping[str, Text],
    most: int,
    elsewhere: str,
) -> list[FrontBlock]:
    """The decision with its `further` facts, and last the first so many units. The rest of those are `elsewhere`."""
    from bayestx.report.figures.programme import gallery  # Matplotlib is slow to import, and a headline needs none

    included = [row for row in rows if row.name not in programme.left_out]
    points = [_other_budgets(programme, context), *what_would_change(included, totals, context)[:1]]
    blocks: list[FrontBlock] = [
        _decision(programme, context, further),
        SideBySide(_side_by_side(programme, context), gallery(programme, "failures").pictures[0]),
        *change_points([point for point in points if point]),
    ]
    if programme.units:
        return [*blocks, unit_list(programme, context, most, elsewhere)]
    return [*blocks, _first_jobs(programme, context, most)] if programme.jobs else blocks


def no_programme(outcome: NoProgramme) -> Card:
    reasons = [("Why", [str(text)]) for text in outcome.warnings[:2]]
    return Card("Work programme", [say(outcome.reason).rstrip(".")], outcome.trust, reasons)
