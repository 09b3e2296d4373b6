"""What a programme does about units in bad condition, and which of its decisions rest on assumptions about them."""

from __future__ import annotations

from collections.abc import Iterator

from bayestx.checks.caution import Caution, leans
from bayestx.questions import Blank, Message, Remedy
from bayestx.results.programmes import Programme
from bayestx.results.transformers import INVESTIGATE_NOW, REPLACE, Ground
from bayestx.words import listed

_MOST_NAMED = 6


def _units_with(ground: Ground, programme: Programme) -> list[str]:
    return [unit.unit for unit in programme.units if any(why.ground is ground for why in unit.reasons)]


def _active_faults(programme: Programme) -> Iterator[Caution]:
    if not (names := [unit.unit for unit in programme.units if unit.action == INVESTIGATE_NOW]):
        return
    text = f"The gases point to an active fault in {listed(names, _MOST_NAMED)}. "
    if programme.whole_unit:
        text += "Such a unit gets no routine job until it has been investigated. "
    else:
        text += "The programme goes by age and record alone. Investigate first, whatever year their jobs have. "
    text += "No figure here holds the money or the risk of that fault."
    yield Caution(text, alert=f"Investigate {listed(names, 3)} now: the budget holds nothing for that.")


def _spent_paper(programme: Programme) -> Iterator[Caution]:
    spent = [unit for unit in programme.units if unit.condition and unit.condition.paper_spent]
    if not (kept := [unit for unit in spent if not (unit.action in (REPLACE, INVESTIGATE_NOW) and unit.year == 1)]):
        return
    text = (
        f"By the furans, the paper of {listed([unit.unit for unit in kept], _MOST_NAMED)} is spent, and a through "
        "fault could destroy it. No job but a replacement restores paper. Confirm that with a new sample, and if it "
        "holds, commit the replacement."
    )
    worked_on = listed([unit.unit for unit in kept if unit.cost and unit.action != REPLACE], 3)
    if worked_on:
        text += f" The work that is listed for {worked_on} would then be wasted, so confirm before you order it."
    step = "confirm before spending there" if worked_on else "confirm that, since it stays in service"
    yield Caution(text, alert=f"The paper of {listed([unit.unit for unit in kept], 3)} is spent: {step}.")


def _too_dear(programme: Programme) -> Iterator[Caution]:
    names = _units_with(Ground.TOO_DEAR, programme)
    if names and programme.jobs:
        text = (
            f"On {listed(names, _MOST_NAMED)}, a job would pay that costs more than any year's budget, and money is "
            "not carried over. To allow it, give a budget for each year, with more in some and less in others."
        )
        yield Caution(text, alert=f"Work that would pay on {listed(names, 3)} costs more than a year's budget.")


def _assumed_curve(programme: Programme) -> Iterator[Caution]:
    if not any(unit.condition and unit.condition.risk_factor for unit in programme.units):
        return
    text = "How far condition raises a tank's risk is assumed, from published rates (Durán et al.). "
    hanging = _units_with(Ground.ASSUMED_CURVE, programme)
    if not hanging:
        yield Caution(f"{text}No replacement or refurbishment hangs on that.")
        return
    names = listed(hanging, _MOST_NAMED)
    text += f"Without it, the choice of replacing or refurbishing would differ for {names}."
    learn = Remedy("If you have failures by health index, name their table", {"failures": Blank("FILE")}, "health")
    yield leans("assumed-rates", f"the plan for {listed(hanging, 3)} rests on assumed rates", Message(text, [learn]))


def check(programme: Programme, whole_unit: str | None, curve_is_assumed: bool) -> Iterator[Caution]:
    """`whole_unit` is the group that was asked for."""
    yield from _active_faults(programme)
    yield from _spent_paper(programme)
    yield from _too_dear(programme)
    if whole_unit and not programme.whole_unit:
        text = (
            f'"{whole_unit}" is left out, so no transformer can be replaced or refurbished, and condition moves no '
            "risk. The other components are planned one by one."
        )
        yield Caution(text, alert="Replacements were not considered.")
    if curve_is_assumed:
        yield from _assumed_curve(programme)
    if (done := programme.refurbishments) and done.jobs and done.age_removed:
        text = (
            "The refurbishments are taken to make the tank younger, as you stated. The records do not show that. To "
            "see which pay by their new parts alone, remove age_removed."
        )
        yield leans("assumed-effect", "what a refurbishment does for the tank is assumed", text)
