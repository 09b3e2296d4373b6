"""The stock of spares with the least yearly cost, for each class of parts that can stand in for each other."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Integral

import numpy as np
import pandas as pd

from bayestx.analyses.upkeep.expected import Expected
from bayestx.bands import FloatArray, IntArray, mean_band, mean_curve
from bayestx.checks.caution import Caution, judged
from bayestx.decisions.costs import FEWEST_DRAWS, Cost
from bayestx.decisions.stock import Demand
from bayestx.errors import InputError, require_range, suggestion
from bayestx.laws.law import column
from bayestx.records.dataset import Group
from bayestx.results.upkeep import OtherStock, SpareStock
from bayestx.tables.column import name_key
from bayestx.words import listed, number

SERVICE_LEVEL = 0.95  # the habit that the stock is set beside
_MOST_CLASSES, _LONGEST_LEAD = 60, 5.0  # the latter in years
_MOST_ON_ORDER = 1e6


@dataclass(frozen=True)
class SparesRequest:
    """The costs are for one unit and one year. `held` is one number, or one for each class."""

    holding_cost: Cost
    shortage_cost: Cost
    lead_time: float  # in the time unit of the records
    per_year: float
    held: int | Mapping[str, int] | None = None
    by: Sequence[str] = ()
    whole_units: bool = False  # whether the register's spare units are spares of this group

    def __post_init__(self) -> None:
        require_range("lead time of a spare", self.lead_time)
        if (years := self.lead_time / self.per_year) > _LONGEST_LEAD:
            raise InputError(
                f"The lead time of a spare is {number(years)} years, but can be {number(_LONGEST_LEAD)} at most. "
                f"For {number(self.lead_time)} months, write {number(self.lead_time * self.per_year / 12)}."
            )
        counts = self.held.values() if isinstance(self.held, Mapping) else [self.held or 0]
        if not all(isinstance(count, Integral) and int(count) >= 0 for count in counts):
            raise InputError(f"held is {self.held!r}. Give a whole number of spares, or one for each class.")


def _value_of(name: str, by: Sequence[str]) -> str:
    """A class may be called "MVA 20", or just "20"."""
    return name_key(name if len(by) != 1 else name_key(name).removeprefix(name_key(by[0])).strip())


def classes_and_held(group: Group, rows: IntArray, request: SparesRequest) -> tuple[IntArray, dict[str, int]]:
    """The class of each of these rows of the records, and each class's name with the spares that it has."""
    origin, by, stated = group.origin, request.by, request.held
    if by and not origin:
        raise InputError("The spares' classes are read from the table of the units. Fit that table, with no ages.")
    of_table = origin.classes(by) if origin and by else None
    codes, names = pd.factorize(
        np.full(len(rows), "") if of_table is None or not origin else of_table[origin.rows[rows]], sort=True
    )
    if len(names) > _MOST_CLASSES:
        raise InputError(f"By {listed(by)} there are {len(names):,} classes of spares. Use a column with fewer values.")
    held = dict.fromkeys(map(str, names), 0)
    if request.whole_units and origin and origin.spares is not None and not isinstance(stated, Integral):
        held |= Counter([""] * len(origin.spares) if of_table is None else of_table[origin.spares])
    if isinstance(stated, Mapping):
        known = {_value_of(name, by): name for name in map(str, names)}
        for name, count in stated.items():
            if _value_of(str(name), by) not in known:
                raise InputError(f'held: no unit in service is of the class "{name}". {suggestion(str(name), held)}')
            held[known[_value_of(str(name), by)]] = count
    elif stated and len(held) > 1:
        raise InputError(
            f"held is one number, but the classes are {listed(list(held))}. Give a table with one for each."
        )
    elif stated is not None:
        held = dict.fromkeys(held, stated)
    return codes, held


def _stock(name: str, demand: Demand, mle: float | None, held: int, request: SparesRequest, level: float) -> SpareStock:
    """`mle` is the demand by maximum likelihood."""
    costs = request.holding_cost, request.shortage_cost
    stock, rules = demand.best_stock(*costs), {"service_level": demand.least_stock(SERVICE_LEVEL)}
    if mle is not None:
        rules["mle"] = Demand(column(mle)).best_stock(*costs)

    def cost(count: int) -> float:
        return float(demand.yearly_cost(np.array(count), *costs).mean())

    tried = np.arange(max(stock - 8, 0), stock + 5)
    return SpareStock(
        name=name,
        group="",
        in_service=0,
        stock=stock,
        held=held,
        buy=max(stock - held, 0),
        cost=mean_band(demand.yearly_cost(np.array(stock), *costs), level),
        cost_as_held=cost(held),
        chance_of_a_spare=float(demand.at_most(np.array(stock - 1)).mean()),
        one_more=cost(stock + 1) - cost(stock),
        one_fewer=cost(stock - 1) - cost(stock) if stock else None,
        lead_time=request.lead_time,
        failures=mean_band(demand.mean, level),
        baselines={rule: OtherStock(stock=count, cost=cost(count)) for rule, count in rules.items()},
        curve=mean_curve(tried, demand.yearly_cost(tried, *costs), level),
    )


def _by_maximum_likelihood(expected: Expected, lead_time: float) -> FloatArray | None:
    """Each part's failures in one lead time, with no work and all units alike."""
    fit, fleet = expected.in_service.fit, expected.in_service.fleet
    baseline = fit.baselines.get("weibull2" if fit.design else "mle")
    if not baseline or baseline.estimate.reason:
        return None
    hazard = baseline.estimate.law.cumulative_hazard
    return (hazard(fleet.age + lead_time) - hazard(fleet.age)).ravel().clip(0, _MOST_ON_ORDER)


def plan_spares(
    expected: Expected, request: SparesRequest, level: float, inherited: Sequence[Caution]
) -> list[SpareStock]:
    """`inherited` are the cautions about the group's fit."""
    in_service, group = expected.in_service, expected.in_service.fit.group
    fleet = in_service.fleet
    if not len(fleet.age):
        return []
    given = in_service.ages is not None
    codes, held = classes_and_held(
        replace(group, origin=None) if given else group,
        np.arange(len(fleet.age)) if given else in_service.rows,
        request,
    )
    members = (codes[:, None] == np.arange(codes.max() + 1)) * fleet.count[:, None]
    means = sum(drawn @ members[parts] for parts, drawn in expected.failures(request.lead_time / request.per_year))
    means = np.resize(means, (max(len(np.asarray(means)), FEWEST_DRAWS), members.shape[1])).clip(0, _MOST_ON_ORDER)
    estimated, dispersion = _by_maximum_likelihood(expected, request.lead_time), in_service.evidence.dispersion
    names, unmatched = list(held)[: members.shape[1]], list(held)[members.shape[1] :]
    text = f"The spares of the class {listed(unmatched)} match no unit in service, and are not counted."
    stocks = []
    for place, name in enumerate(names):
        share = members[:, place].sum() / fleet.count.sum()  # of a burst
        demand = Demand(column(means[:, place]), 1 + (dispersion - 1) * share)
        mle = None if estimated is None else float(estimated @ members[:, place])
        title = ", ".join(filter(None, [group.name if group.labels or not name else "", name]))
        stock = replace(
            _stock(title, demand, mle, held[name], request, level),
            group=group.name,
            in_service=int(members[:, place].sum()),
        )
        stocks.append(judged(stock, [Caution(text)] * bool(unmatched), inherited))
    return stocks
