"""What a check looks at, and what it needs to judge a decision under another law or to give other advice."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from bayestx.checks.caution import Advice
from bayestx.checks.evidence import Evidence
from bayestx.classical.explanations import Adjusted
from bayestx.decisions.interval import optimum
from bayestx.decisions.job import POLICIES, Job
from bayestx.decisions.policy import Mode
from bayestx.errors import InputError
from bayestx.fitting.fit import GroupFit
from bayestx.fitting.settings import Settings
from bayestx.laws.law import Law, column
from bayestx.laws.maintained import settled_under_minimal_repair
from bayestx.laws.weibull import Weibull
from bayestx.questions import Blank, Remedy
from bayestx.results.decisions import PARTIAL, Decision
from bayestx.results.groups import FittedGroup
from bayestx.results.headlines import Form, Headline
from bayestx.words import number, supported

COSTLY = 0.1  # advice that costs this share more than the best is not given
_OF_THE_MODEL = {part.name for part in fields(Settings)}


@dataclass(frozen=True)
class Case:
    """A group's results, with the fit that they came from and the tests of its records.

    Its remedies suit that fit, so that none leads to a refusal.
    """

    fit: GroupFit
    group: FittedGroup
    evidence: Evidence

    @property
    def decision(self) -> Decision | None:
        """None unless it is the choice of one interval."""
        return self.group.decision if isinstance(self.group.decision, Decision) else None

    def time_text(self, time: float) -> str:
        """Of a time that is known, or has been `rounded`."""
        return f"{number(time, 6)} {self.fit.settings.time_unit or 'time units'}"

    def plan_text(self, interval: float | None) -> str:
        """An interval in a warning, rounded as the headline rounds it."""
        if not (self.decision and interval) or np.isinf(interval):
            return "running to failure"
        return f"an interval of {supported(interval, self.decision.band)} {self.fit.settings.time_unit or 'time units'}"

    def qualified(self, form: Form, terms: tuple[str, ...], *intervals: float | None) -> Advice:
        """Advice under which the fit's own answer stands, with a condition."""
        assert self.decision
        headline = Headline(form, terms, intervals, self.fit.settings.time_unit, self.decision.pricing)
        return Advice(headline, overrules=False)

    def keep_today(self, because: str, usual: float | None = None) -> Advice:
        """`usual` is the interval that the log shows, for a study that states none."""
        stated = self.decision and self.decision.current_interval
        shown = stated or (usual and rounded(usual))
        if not shown:
            return Advice(Headline(Form.WAIT, (because,)))
        return Advice(Headline(Form.KEEP_TODAY, (because,), (shown,), self.fit.settings.time_unit), stated or usual)

    def wear_out_is_lost(self, other: Adjusted) -> bool:
        """Whether the advice rests on wear-out that the records no longer show under the other explanation."""
        if other.wears_out():
            return False
        if self.decision:
            return self.decision.interval is not None
        return self.group.wear_out is not None and self.group.wear_out.posterior > 0.5

    def refit(self, text: str, **changes: Any) -> list[Remedy]:
        """The remedy, with the engine that it needs. There is none if it cannot go with the fit's other settings."""
        of_the_model = {name: value for name, value in changes.items() if name in _OF_THE_MODEL}
        attempts: list[dict[str, Any]] = [{}, {"engine": "nuts"}]
        for engine in attempts:
            try:
                replace(self.fit.settings, **of_the_model, **engine).require_suited(self.fit.group)
            except InputError:
                continue
            return [Remedy(text, changes | engine, self.fit.group.source.section)]
        return []

    def add_covariate(self, text: str, name: str, as_category: bool = False) -> list[Remedy]:
        """Columns whose levels are numbers are named as categories, or they would be read as quantities."""
        background, names = self.fit.group.background, list(dict.fromkeys([*self.fit.settings.covariates, name]))
        coded = [header for header in background.named(names) if background.traits[header].has_numbers_as_levels]
        if not (as_category or name in coded):
            return self.refit(text, covariates=names)
        return self.refit(text, covariates=names, categories=list(dict.fromkeys([*coded, name])))

    def weigh_the_laws(self) -> list[Remedy]:
        return self.refit("Let the records weigh the laws", model="auto")

    def state_work(self, text: str, interval: float | Blank) -> Remedy:
        """The interval of this group's unlogged work. Other groups keep their own."""
        value = int(interval) if isinstance(interval, float) and interval.is_integer() else interval
        stated = {self.fit.group.labels[0]: value} if self.fit.group.source.groups > 1 else value
        return Remedy(text, {"maintained_every": stated}, self.fit.group.source.section)


def rounded(time: float) -> float:
    """A time that was estimated from the records, to two digits."""
    return float(f"{time:.2g}")


def job_under(law: Law, decision: Decision) -> Job:
    """The decision's costs and policy under another law. A mode of a shared job stands for all the job's modes."""
    if decision.job == PARTIAL and decision.job_effect and isinstance(law, Weibull):
        counting: Law = settled_under_minimal_repair(law, column(decision.job_effect.median))
    else:
        counting = POLICIES[decision.policy].counting(law)
    failure = decision.costs.failure / (max(decision.shared.cost_share, 1e-3) if decision.shared else 1.0)
    return Job((Mode(counting, failure),), decision.costs.planned, decision.discount, POLICIES[decision.policy])


def extra_cost(decision: Decision, laws: Sequence[Weibull], weights: Sequence[float]) -> float:
    """What the decision costs, as a share over the best for each, if the fleet is these kinds of part."""
    optima = [optimum(job_under(law, decision)) for law in laws]
    least = float(np.dot(weights, [best.draw_cost.mean() for best in optima]))
    followed = float(np.dot(weights, [best.expected(decision.interval or np.inf) for best in optima]))
    return followed / least - 1 if least > 0 else np.inf
