"""The history does not show what repairs or preventive actions achieve."""

from __future__ import annotations

from collections.abc import Iterator

from bayestx.checks.case import Case
from bayestx.checks.caution import Caution, leans
from bayestx.questions import Message
from bayestx.records.kinds.histories import PM

_VAGUE = 0.22  # a standard deviation, where the uniform prior has 0.29


def check(case: Case) -> Iterator[Caution]:
    fit, group = case.fit, case.group
    if not (history := fit.history):
        return
    for name, event in fit.age_model.effects.items():
        kind = "preventive action" if event == PM else "repair"
        if not history.followed(event):
            text = (
                f"The effect of a {kind} could not be learned: the history has no {kind} with service after it. "
                f"The {name} shown is the prior."
            )
            yield leans("unlearned-effect", f"the effect of a {kind} could not be learned", text)
        elif fit.posterior[name].std() > _VAGUE:
            text = f"The history says little about the effect of a {kind}."
            yield leans("unlearned-effect", f"the effect of a {kind} is unclear", text)
    if fit.effects and history.entry_age.any() and not case.evidence.background.work_stated:
        yield Caution(
            "Units that entered late are taken to have had no effective maintenance before their records begin."
        )
    if not fit.model.repairable and (later := history.failures - fit.lives.failures):
        text = f"This model takes each life's first defect only; {later:,} repeated ones are left out."
        if group.forecast:
            text += " The forecast leaves out every unit that has been repaired, so it is far too low."
        message = Message(text, case.refit("To fit them all", model="power-law"))
        if group.forecast or group.decision:
            yield leans("first-defects-only", "repeated defects and repaired units are left out", message)
        else:
            yield Caution(message)
