"""A group's failures, finds and inspections to the interval at which to inspect."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from bayestx.analyses.programme.parts import OwnCost
from bayestx.analyses.upkeep.expected import Expected
from bayestx.bands import FloatArray, band, mean_band, mean_curve
from bayestx.checks.caution import Caution, judged
from bayestx.checks.decision import inspection as checks
from bayestx.condition.gas_status import HIGH, RAISED
from bayestx.decisions.costs import Cost
from bayestx.decisions.inspection import Inspecting
from bayestx.decisions.interval import saving
from bayestx.errors import InputError, require_range
from bayestx.laws.delay_time import DelayTime
from bayestx.models import delay_time
from bayestx.models.delay_time import DelayPrior
from bayestx.questions import Message
from bayestx.records.dataset import Group
from bayestx.records.kinds.histories import Histories
from bayestx.records.kinds.inspected import Inspected
from bayestx.records.kinds.lifetimes import Lifetimes
from bayestx.results.bands import Band
from bayestx.results.upkeep import InspectionClass, InspectionPlan, OtherInterval

MONTHS = np.array([1.0, 3, 6, 12, 24, 48])  # the intervals that can be worked
_BY_GASES = {HIGH: 1.0, RAISED: 3.0}  # the most months at each gas status
_MOSTLY_LOGGED = 0.6  # of the inspections that today's interval implies
_MOST_BLANK = 0.2  # of the time in service
_WRONG_BY = 3.0
_DRAWS, _MOST_NAMED = 4000, 1000


@dataclass(frozen=True)
class InspectionRequest:
    """Its intervals are in the time unit of the records, of which a year has `per_year`."""

    cost: Cost
    repair_cost: Cost
    failure_cost: Cost
    per_year: float
    prior: DelayPrior
    current_interval: float | None = None
    longest_interval: float | None = None
    finds: int | None = None  # within the records, where no log has them
    own_cost: OwnCost = field(default_factory=OwnCost)  # of a failure

    def __post_init__(self) -> None:
        require_range("current interval", self.current_interval)
        require_range("longest interval", self.longest_interval)
        if self.finds is not None and not (isinstance(self.finds, int) and self.finds >= 0):
            raise InputError(f"finds is {self.finds!r}. Give the number of defects that inspections found in time.")


def inspected(group: Group, request: InspectionRequest) -> tuple[Inspected, int]:
    """With the number of logged inspections. Their dates are used unless many are missing among them."""
    records, looks, year = group.records, group.looks, group.background.logged_year
    assert isinstance(records, Histories | Lifetimes)
    lives = records.stretches() if isinstance(records, Histories) else records
    exposure, dated, logged = lives.exposure / request.per_year, None, 0
    if not exposure:
        raise InputError(f'"{group.name}" has no time in service, so nothing can be said of inspecting it.')
    if isinstance(records, Histories) and looks and year is not None and len(looks.year):
        dated = Inspected.of(records, group.background.on_clock_of_ages(year), request.per_year, looks)
        logged = int((~looks.found).sum())
    finds = int(dated.finds.total) if dated and request.finds is None else request.finds or 0
    every = request.current_interval and request.current_interval / request.per_year
    enough = logged and logged >= (_MOSTLY_LOGGED * exposure / every if every else finds)
    if dated and request.finds is None and enough and dated.blank <= _MOST_BLANK * exposure:
        return dated, logged
    if every:
        return Inspected.at_interval(exposure, lives.failures, finds, every), logged
    if finds:
        text = f'"{group.name}" has finds, but the inspections are not logged for all its years and units.'
        raise InputError(Message(text, [checks.state_the_interval(group)]))
    return Inspected(exposure, lives.failures), logged


def _consequence(expected: Expected, request: InspectionRequest) -> FloatArray:
    """The cost of each part's failure, over the usual one."""
    in_service, own, usual = expected.in_service, request.own_cost, request.failure_cost.mean
    group, rows = in_service.fit.group, in_service.rows
    if not (group.origin and (own.per or own.column)):
        return np.ones(len(rows))
    base = usual - own.mean_by_size(group)
    stated = np.nan_to_num(group.origin.costs(own.column, rows) + own.outage, nan=base) if own.column else base
    return (stated + group.origin.by_size(own.per, rows)) / usual


def _classes(
    expected: Expected, request: InspectionRequest, inspecting: Inspecting, gas_status: Mapping[str, int]
) -> list[InspectionClass]:
    fleet = expected.in_service.fleet
    if not len(fleet.age):
        return []
    longest = 12 * (request.longest_interval or np.inf) / request.per_year
    allowed = np.append(MONTHS[longest > MONTHS], longest)
    months = 12 * inspecting.cheapest_of(allowed / 12, expected.relative_risks(), _consequence(expected, request))
    status = np.array([gas_status.get(key, 0) if fleet.unit.dtype == object else 0 for key in expected.keys])
    for each, most in _BY_GASES.items():
        months = np.where(status == each, np.minimum(months, most), months)
    months, status, classes = months.round(2), status * np.isin(status, list(_BY_GASES)), []
    for by_gases, interval in sorted(set(zip(-status, months, strict=True))):
        own = (status == -by_gases) & (months == interval)
        classes.append(
            InspectionClass(
                months=float(interval) if np.isfinite(interval) else None,
                count=int(fleet.count[own].sum()),
                gas_status=int(-by_gases) or None,
                units=sorted(fleet.unit[own].astype(str).tolist())[:_MOST_NAMED],
            )
        )
    return classes


def _bands(law: DelayTime, per_year: float, level: float) -> dict[str, Band]:
    """The rate of defects is a year's."""
    return {name: band(draws * (per_year if name == "warning_time" else 1), level) for name, draws in vars(law).items()}


def plan_inspection(
    expected: Expected,
    request: InspectionRequest,
    gas_status: Mapping[str, int],
    level: float,
    common: Sequence[Caution],
) -> InspectionPlan:
    """`gas_status` is by each unit's key. `common` are cautions about the records."""
    fit, year = expected.in_service.fit, request.per_year
    (records, logged), longest = inspected(fit.group, request), (request.longest_interval or np.inf) / year

    def under(prior: DelayPrior, of: Inspected = records) -> Inspecting:
        law = delay_time.posterior(of, prior, _DRAWS, fit.rng("inspection"))
        return Inspecting.of(law, request.cost, request.repair_cost, request.failure_cost)

    def other(chosen: float, judge: Inspecting, followed: float, best: float) -> OtherInterval:
        extra = judge.cost_rate(followed).mean() / judge.cost_rate(best).mean() - 1
        return OtherInterval(interval=chosen * year if np.isfinite(chosen) else None, extra_cost=max(float(extra), 0.0))

    inspecting = under(request.prior)
    cheapest = inspecting.best()
    law, interval, baselines, sensitivity = inspecting.law, min(cheapest, longest), {}, {}
    if estimate := delay_time.maximum_likelihood(records):
        chosen = min(
            Inspecting(estimate, request.cost.mean, request.repair_cost.mean, request.failure_cost.mean).best(), longest
        )
        baselines["mle"] = other(chosen, inspecting, chosen, interval)
    for name, factors in checks.OTHER_PRIORS.items():
        doubted = under(request.prior.times(*(_WRONG_BY**power for power in factors)))
        sensitivity[name] = other(chosen := min(doubted.best(), longest), doubted, interval, chosen)

    as_logged = records.exposure / records.closed.total if records.closed.total else np.inf
    today = request.current_interval / year if request.current_interval else as_logged
    cost, before = inspecting.cost_rate(interval), inspecting.cost_rate(today)
    units, shown = (
        int(expected.in_service.fleet.count.sum()),
        [time for time in (interval, today) if np.isfinite(time)] or [1.0],
    )
    tried = np.geomspace(min(shown) / 4, min(max(shown), 10 * min(shown)) * 4, 60)
    prior = _bands(under(request.prior, Inspected(records.exposure, 0)).law, year, level)
    plan = InspectionPlan(
        interval=interval * year if np.isfinite(interval) else None,
        band=band(inspecting.best_of_draws() * year, level),
        cost=mean_band(cost, level),
        saving=replace(saving(before, cost, "current" if np.isfinite(today) else "no-inspection", level), before=None),
        fleet_saving=mean_band(units * (before - cost), level),
        current_interval=today * year if np.isfinite(today) else None,
        longest_interval=request.longest_interval,
        set_by_limit=bool(cheapest > longest),
        in_service=units,
        failures=mean_band(units * law.defect_rate * law.failing_share(interval), level),
        failures_today=mean_band(units * law.defect_rate * law.failing_share(today), level),
        unpreventable=mean_band(units * law.defect_rate * law.sudden_share, level),
        finds=int(records.finds.total),
        logged_inspections=logged,
        uses_their_dates=records.delays is not None,
        posterior=_bands(law, year, level),
        prior={name: prior[name] for name in ("warning_time", "sudden_share")},
        baselines=baselines,
        sensitivity=sensitivity,
        classes=_classes(expected, request, inspecting, gas_status),
        curve=mean_curve(tried * year, inspecting.cost_rate(tried), level),
    )
    return judged(plan, checks.check(plan, fit, records.failures, request.current_interval is not None), common)
