"""A programme leaves something out, cannot meet its limits, or rests on ages that no part has reached."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from bayestx.bands import FloatArray
from bayestx.checks.caution import Caution, leans
from bayestx.decisions.programme.problem import MONEY
from bayestx.questions import Blank, Message, Note, placed, remedy
from bayestx.results.programmes import BY_MLE, Programme
from bayestx.words import amount, chance, counted, listed, number, percent

_BEYOND, _MANY = 1.25, 0.2  # the oldest age seen; of a component's parts
_LARGE_GAP, _OUTLYING = 0.01, 2


def left_out(reasons: Mapping[str, Note]) -> Iterator[Caution]:
    for name, why in reasons.items():
        what = "The fleet" if name == "all" else name
        text = placed(f"{what} is not in the programme, its budget or its failures", why)
        yield leans("left-out", f"{what} is left out", text)


def _too_small(programme: Programme, limits: FloatArray, cheapest: float) -> Iterator[Caution]:
    years = np.flatnonzero(limits[MONEY] < cheapest) + 1 if np.isfinite(cheapest) else np.empty(0)
    if len(years) == limits.shape[1]:
        text = (
            f"The budget is too small for any job that is worth doing: the cheapest costs {amount(cheapest)}. "
            "It is for each year, in the same money as the costs."
        )
        yield Caution(text, alert="The budget is too small for any job.")
    elif len(years):
        yield Caution(f"The budget of year {listed(years.tolist())} is too small for any job that is worth doing.")
    elif np.isfinite(cheapest) and not programme.jobs:
        yield Caution("The limits on jobs and outages allow no work. Raise them.", alert="The limits allow no job.")
    if programme.gain.saving.mean < -0.005 * programme.course.failure_cost.mean:
        text = (
            "Today's practice is expected to cost less than this programme. It is held to no limits, "
            "and may work at any "
            "time of the year. If it can be afforded, keep to it or raise the limits."
        )
        yield Caution(text, alert="Today's practice costs less than these limits allow.")


def _insurance(programme: Programme) -> Iterator[Caution]:
    saving = programme.gain.saving
    if not (programme.jobs and saving.mean > 0 and saving.probability < 0.5):
        return
    most = max(
        programme.groups, key=lambda group: (group.failures_today.mean - group.failures.mean) * group.failure_cost
    )
    against = "a failure" if most.name == "all" else f"a failure of {most.name}"
    text = (
        f"This programme is insurance. The chance that it saves money is {chance(saving.probability)}, so more likely "
        f"than not it costs more than it saves. It pays on average, because it can prevent {against}, at about "
        f"{amount(most.failure_cost, 2)} each."
    )
    yield Caution(text, alert=f"This is insurance against {against}: more likely than not, it saves nothing.")


def _done_twice(programme: Programme) -> Iterator[Caution]:
    """A part that cannot wait for its committed job gets an earlier one too."""
    firsts = {(job.unit, job.group): job for job in reversed(programme.jobs)}
    twice = [
        f"{job.unit}{'' if job.group == 'all' else f' ({job.group})'} in year {first.year}"
        for job in programme.jobs
        if job.committed and not (first := firsts[job.unit, job.group]).committed and job.cost_of_delay < 0
    ]
    if twice:
        text = f"These are renewed before their committed jobs, which then come too soon to pay: {listed(twice)}."
        yield Caution(
            f"{text} Bring those orders forward, and run again.", alert="A committed job should be brought forward."
        )


def check(programme: Programme, parts: pd.DataFrame, limits: FloatArray, cheapest: float) -> Iterator[Caution]:
    """`parts` has each one's group, the age `reached` in the programme, its `longest` allowed, and the oldest `seen`.

    `cheapest` is the cost of the cheapest job that would be done with no limits.
    """
    yield from left_out(programme.left_out)
    yield from _too_small(programme, limits, cheapest)
    yield from _insurance(programme)
    for name, own in parts.groupby("group", sort=False):
        if late := int((own["reached"] > own["longest"] + 1e-9).sum()):
            text = (
                f"{name}: {counted(late, 'part')} will run past the reliability limit, though such work comes first. "
                "Another course may cost less because it keeps the limit less well."
            )
            yield Caution(text, alert="The reliability limit cannot be kept for every part.")
        if (far := (own["reached"] > _BEYOND * own["seen"]).mean()) > _MANY:
            text = (
                f"{name}: the programme lets {percent(far)} of the parts grow well older than the "
                f"{number(own['seen'].iloc[0], 2)} "
                "years that the records reach, so their failures are extrapolated. "
                "Raise the budget or shorten the programme."
            )
            yield leans("extrapolation", "parts will grow older than any in the records", text)
    yield from _done_twice(programme)
    if over := [year for year in programme.course.years if year.budget and year.spend.upper > 1.001 * year.budget]:
        worst = max(year.spend.upper / (year.budget or 1) for year in over) - 1
        yield Caution(
            "The jobs fit the budget at their expected costs. "
            f"Toward the top of the ranges they would cost {percent(worst)} "
            "more than it, and the last jobs of each year would have to wait."
        )
    if idle := [group.name for group in programme.groups if not group.current_interval]:
        which = "" if idle == ["all"] else f" for {listed(idle)}"
        today = remedy("If parts are made new at a set interval, give that", current_interval=Blank("INTERVAL"))
        yield Caution(Message(f"Today's practice is taken to be no planned work{which}.", [today]))
    if (saving := programme.gain.saving).mean > _OUTLYING * max(abs(saving.lower), abs(saving.upper)) > 0:
        text = "The expected saving lies far beyond its probable range: it comes from a few rare, very costly futures."
        yield Caution(text, alert="The saving rests on a few extreme cases. Go by its range.")
    if programme.gap > _LARGE_GAP:
        most = f"{amount(programme.course.present_cost - programme.bound, 2)}, or {percent(programme.gap)},"
        text = f"A better programme may exist: this one could cost up to {most} more than the best."
        yield leans("no-optimum", "a cheaper plan may exist", text)
    if BY_MLE not in programme.alternatives:
        yield Caution(
            "There is no programme by maximum likelihood, since that estimate was not found for every component."
        )
