"""Costs that are known only as a range, and how far advice depends on them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from bayestx.bands import FloatArray, band
from bayestx.bayes.priors import log_normal
from bayestx.errors import InputError, require_range
from bayestx.results.decisions import CostSensitivity

Stated = float | Sequence[float]  # a cost as users give it: one number, or the two ends of a range
Money = float | FloatArray  # one amount, or a column of draws

FEWEST_DRAWS = 400  # that can carry a range
_KINDS = ("planned", "failure", "overhaul")
_HOLDS_WITHIN = 0.05  # of the least cost
_MULTIPLES = np.geomspace(1, 100, 201)


@dataclass(frozen=True)
class Cost:
    """A range is the middle 90% of a log-normal belief."""

    mean: float
    spread: float = 0.0  # the standard deviation of its logarithm

    @classmethod
    def of(cls, name: str, stated: Stated) -> Cost:
        ends = np.ravel(np.asarray(stated, dtype=object)).tolist()
        if not 1 <= len(ends) <= 2 or None in ends:
            raise InputError(f"The {name} is {stated!r}. Give one number, or the two ends of a range.")
        for end in ends:
            require_range(name, end)
        if ends[0] == ends[-1]:
            return cls(ends[0])
        if not ends[0] < ends[1] <= 1000 * ends[0]:
            raise InputError(
                f"The {name} runs from {ends[0]:g} to {ends[1]:g}. Give the lower end first, and ends within a factor "
                "of 1,000. Write each number without thousands separators."
            )
        centre, spread = log_normal((ends[0], ends[1]))
        return cls(float(np.exp(centre + spread**2 / 2)), spread)


@lru_cache(maxsize=64)
def _scores(kind: str, draws: int) -> FloatArray:
    return ndtri((np.random.default_rng(_KINDS.index(kind)).permutation(draws)[:, None] + 0.5) / draws)


def multiples(kind: str, spread: float, draws: int) -> Money:
    """Each draw's cost over the expected one, with a mean of exactly 1.

    All costs of one kind err together, so that the errors of a fleet's components never cancel.
    """
    if not spread:
        return 1.0
    values = np.exp(spread * _scores(kind, draws))
    return values / values.mean()


@dataclass(frozen=True)
class CostParts:
    """Costs, apart by whether they move with the price of planned work, with that of a failure, or with neither."""

    work: FloatArray
    failures: FloatArray
    fixed: Money = 0.0


def cost_sensitivity(
    parts: CostParts, advised: int, failure: Cost, work_spread: float, level: float
) -> CostSensitivity | None:
    """`parts` holds the expected cost of each rival to the advice, and the advice is the one at `advised`."""
    if not np.isfinite(parts.work[advised] + parts.failures[advised]):
        return None

    def regret(work: Money, failing: Money) -> tuple[FloatArray, FloatArray]:
        totals = parts.fixed + work * parts.work + failing * parts.failures
        least = np.nanmin(totals, axis=1)
        return totals[:, advised] - least, least

    extra, least = regret(1.0, np.ones((1, 1)))
    if extra > _HOLDS_WITHIN * least:  # the advice was not chosen by its cost
        return None

    def holds_until(factors: FloatArray) -> float | None:
        extra, least = regret(1.0, factors[:, None])
        broken = extra > _HOLDS_WITHIN * least
        return failure.mean * float(factors[max(int(broken.argmax()) - 1, 0)]) if broken.any() else None

    failing = multiples("failure", failure.spread, FEWEST_DRAWS) * np.ones((FEWEST_DRAWS, 1))
    ranged = bool(failure.spread or work_spread)
    lost = regret(multiples("planned", work_spread, FEWEST_DRAWS), failing)[0].mean()
    return CostSensitivity(
        holds_from=holds_until(1 / _MULTIPLES) or 0.0,
        holds_to=holds_until(_MULTIPLES) or np.inf,
        within=_HOLDS_WITHIN,
        failure=band(failure.mean * failing, level) if failure.spread else None,
        value_of_costs=float(max(lost - extra.item(), 0.0)) if ranged else None,
    )
