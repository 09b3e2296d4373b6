"""What is asked of a plan, which groups share a job, and that job under the posterior and under each other fit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from bayestx.analyses.interval.in_service import after_failure
from bayestx.analyses.interval.unit_risks import UnitRisks
from bayestx.bands import IntArray, spread_evenly
from bayestx.decisions.interval import Rules
from bayestx.decisions.job import POLICIES, Job, usual_policy
from bayestx.decisions.policy import Costs, Mode, Policy
from bayestx.errors import InputError, require_choice, require_range
from bayestx.fitting.fit import GroupFit
from bayestx.laws.law import Law, column
from bayestx.laws.maintained import settled
from bayestx.laws.repaired import Repaired
from bayestx.laws.weibull import Weibull
from bayestx.records.kinds.histories import PM
from bayestx.records.lexicon.vocabulary import LOG_COLUMNS
from bayestx.results.decisions import NEVER_SETTLES, PARTIAL, RENEWAL
from bayestx.tables.headers import plain

SIMULATED_DRAWS = 400
_INTEGRATED_DRAWS = 1000

_MODE_HEADERS = {
    plain(f"{prefix} {noun}")
    for prefix in ("", "failure", "fault", "defect")
    for noun in ("mode", "cause", "mechanism")
} | {plain(f"{prefix} {noun}") for prefix in ("failure", "fault", "defect") for noun in ("type", "kind", "code")}

Parameters = Mapping[str, ArrayLike]  # the draws of a posterior, or a classical fit's values


@dataclass(frozen=True)
class PlanRequest:
    costs: Costs
    policy: str | None = None  # by default it follows from what happened to failed units
    current_interval: float | None = None
    min_reliability: float | None = None
    confidence: float = 0.9
    shortest_interval: float | None = None
    full_renewal: bool = False  # the job makes the part new, whatever past preventive work achieved
    shared_job: bool | None = None  # whether modes share one job; by default the names of the columns decide

    def __post_init__(self) -> None:
        require_range("planned cost", self.costs.planned)
        require_range("failure cost", self.costs.failure)
        require_range("current interval", self.current_interval)
        require_range("shortest interval", self.shortest_interval)
        require_range("reliability limit", self.min_reliability, high=1)
        require_range("confidence", self.confidence, high=1)
        if self.policy is not None:
            require_choice("policy", self.policy, POLICIES)
        if self.costs.discount < 0:
            raise InputError(
                "Costs escalate faster than they are discounted, so an endless policy has no present value. "
                "Raise the discount rate, lower the escalation, or plan one overhaul period with [life_cycle]."
            )

    @property
    def rules(self) -> Rules:
        return Rules(self.current_interval, self.min_reliability, self.confidence, self.shortest_interval or 0.0)


def _mode_columns(by: Sequence[str], from_log: bool, shared_job: bool | None) -> list[bool]:
    """Which of the columns tell a part's modes apart.

    A list of modes in a table with no component may be of many parts, so it counts only if the study says so.
    """
    meanings = [LOG_COLUMNS.get(plain(name)) for name in by]
    of_one_part = from_log or "component" in meanings or bool(shared_job)
    is_mode = [
        meaning == "severity" or (of_one_part and plain(name) in _MODE_HEADERS)
        for name, meaning in zip(by, meanings, strict=True)
    ]
    if shared_job and not any(is_mode):
        return [place == len(by) - 1 for place in range(len(by))]
    return [flag and shared_job is not False for flag in is_mode]


def jobs_of(
    labels: Mapping[str, Sequence[str]],
    requests: Mapping[str, PlanRequest],
    by: Sequence[str],
    from_log: bool,
    competing: bool,
) -> list[tuple[str, list[str]]]:
    """Each job's name and its groups. Modes with a planned cost or a plan of their own have a job of their own.

    `competing` says that the last column holds the modes of one unit, whatever its header. A group with no
    request stands alone.
    """
    members: dict[tuple[object, ...], list[str]] = {}
    for name, request in requests.items():
        is_mode = _mode_columns(by, from_log, request.shared_job)
        if competing and request.shared_job is None and LOG_COLUMNS.get(plain(by[-1])) != "component":
            is_mode[-1] = True
        part = " / ".join(label for label, flag in zip(labels[name], is_mode, strict=False) if not flag) or "all"
        but_failure = replace(request, costs=replace(request.costs, failure=1.0, failure_spread=0.0))
        members.setdefault((part, but_failure) if any(is_mode) else (name,), []).append(name)
    members |= {(name,): [name] for name in labels if name not in requests}
    parts = Counter(key[0] for key in members)
    return [
        (str(key[0]) if len(names) > 1 and parts[key[0]] == 1 else ", ".join(names), names)
        for key, names in members.items()
    ]


def kind_of_job(fit: GroupFit, request: PlanRequest) -> str:
    """The planned job is the preventive work whose effect the fit learned, unless it is stated to be a renewal."""
    model = fit.age_model
    learned = model.preventive_effect and (fit.given or (fit.history and fit.history.followed(PM)))
    if request.full_renewal or not learned or (fit.posterior[str(model.preventive_effect)] == 1).all():
        return RENEWAL
    return PARTIAL if model.rule == "kijima2" else NEVER_SETTLES


def parameters_at(fit: GroupFit, draws: IntArray) -> Parameters:
    return {name: fit.posterior[name][draws] for name in fit.posterior.chains}


def _mode(fit: GroupFit, request: PlanRequest, first: Law, parameters: Parameters) -> Mode:
    """With the law that counts failures under the policy: repairs and partial jobs both change the later ones."""
    after = after_failure(fit, parameters)
    policy, costs = POLICIES.get(request.policy or ""), request.costs
    if policy:
        after = replace(after, replaced=np.full_like(after.replaced, policy.replaced))
    few = spread_evenly(len(first), SIMULATED_DRAWS)
    if kind_of_job(fit, request) == PARTIAL and isinstance(first, Weibull):
        effect = column(parameters.get("pm_effect", fit.effects["pm_effect"]))
        draws = few if after.changes_age else np.arange(len(first))
        law = settled(first.take(draws), effect[draws], after.take(draws))
        return Mode(law, costs.failure, np.zeros((len(draws), 1)), costs.failure_spread)  # the law counts replacements
    mode = Mode(first if after.replaced.any() else first.repeating, costs.failure, after.replaced, costs.failure_spread)
    if after.effect.any() and (after.replaced < 1).any() and isinstance(first, Weibull):
        if policy:
            policy.require_basic("repairs that take some age off a part")
        repaired = Repaired.simulate(first.take(few), after.effect[few], after.whole, fit.rng("repairs"))
        return replace(mode.take(few), law=repaired)
    return mode


@dataclass(frozen=True)
class JobRequest:
    """One job, with a fit and a request for each of its modes. The requests differ only in the cost of a failure."""

    fits: Sequence[GroupFit]
    requests: Sequence[PlanRequest]

    @cached_property
    def posterior(self) -> Job:
        request, stated = self.requests[0], POLICIES.get(self.requests[0].policy or "")
        partial = any(kind_of_job(fit, request) == PARTIAL for fit in self.fits)
        if stated and partial:
            stated.require_basic("planned work that does not make a part new")
        modes = self._modes([(fit.law, fit.posterior.chains) for fit in self.fits])
        if stated and kind_of_job(self.fits[0], request) != PARTIAL:
            return self._job(modes, stated)
        failures = [fit.counts.failures + 1e-9 for fit in self.fits]
        replaced = np.average([np.mean(np.asarray(mode.replaced)) for mode in modes], weights=failures)
        return self._job(modes, usual_policy(float(replaced)))

    def under(self, laws: Sequence[tuple[Law, Parameters]]) -> Job:
        """The same job, with another law for each of its modes."""
        return self._job(self._modes(laws), self.posterior.policy)

    def classical(self, method: str) -> Job | None:
        """None unless the estimate exists for every mode."""
        estimates = [fit.baselines[method].estimate for fit in self.fits if method in fit.baselines]
        if len(estimates) < len(self.fits) or any(estimate.reason for estimate in estimates):
            return None
        return self.under([(estimate.law, estimate.values) for estimate in estimates])

    def for_classes(self, risks: UnitRisks) -> list[Job]:
        return [self.under([(kind.law, parameters_at(self.fits[0], risks.draws))]) for kind in risks.classes]

    def _modes(self, laws: Sequence[tuple[Law, Parameters]]) -> list[Mode]:
        """A mode that has not occurred yet is taken to end as the commonest does, in a repair or in a replacement."""
        modes = [_mode(fit, asked, *law) for fit, asked, law in zip(self.fits, self.requests, laws, strict=True)]
        failures = [fit.counts.failures for fit in self.fits]
        usual = np.asarray(modes[int(np.argmax(failures))].replaced)
        return [
            mode if count else replace(mode, replaced=np.resize(usual, (len(mode.law), 1)))
            for count, mode in zip(failures, modes, strict=True)
        ]

    def _job(self, modes: Sequence[Mode], policy: Policy) -> Job:
        """The policy's own formula serves wherever every failed part is treated as it says."""
        if all(np.all(mode.replaced == policy.replaced) for mode in modes):
            modes = [replace(mode, replaced=None) for mode in modes]
        costs = self.requests[0].costs
        job = Job(tuple(modes), costs.planned, costs.discount, policy, costs.planned_spread)
        return job if len(modes) == 1 and modes[0].replaced is None else job.thinned(_INTEGRATED_DRAWS)
