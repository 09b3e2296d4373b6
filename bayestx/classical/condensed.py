"""The log-likelihood of any law from a few dozen ages, however many records there are."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bayestx.bands import FloatArray
from bayestx.classical.likelihood import Terms, log_failing
from bayestx.classical.optimizer import IMPOSSIBLE
from bayestx.laws.law import Law

_FEWEST_CLASSES, _MOST_CLASSES = 24, 100  # by rank, and as many again by age; more failures need more


def _nodes(ages: FloatArray, classes: int) -> FloatArray:
    by_age = np.linspace(np.sqrt(ages[0]), np.sqrt(ages[-1]), classes)[1:-1] ** 2
    return np.union1d(np.quantile(ages, np.linspace(0, 1, classes)), by_age)


def _on_nodes(classes: int, ages: FloatArray, *weights: FloatArray) -> list[FloatArray]:
    """Each weight is shared between the two nearest nodes, which takes the cumulative hazard as straight between."""
    if len(ages) <= 2 * classes:
        return [ages, *weights]
    nodes = _nodes(ages, classes)
    after = np.searchsorted(nodes, ages).clip(1, len(nodes) - 1)
    share = (ages - nodes[after - 1]) / (nodes[after] - nodes[after - 1])
    places = np.concatenate([after - 1, after])
    return [nodes, *(np.bincount(places, np.concatenate([w * (1 - share), w * share]), len(nodes)) for w in weights)]


def _in_classes(classes: int, log_ages: FloatArray, count: FloatArray) -> tuple[FloatArray, FloatArray]:
    """At the mean logarithm of each class, which is exact for a Weibull's log hazard."""
    if len(log_ages) <= 2 * classes:
        return np.exp(log_ages), count
    which = np.unique(np.searchsorted(_nodes(np.exp(log_ages), classes), np.exp(log_ages)), return_inverse=True)[1]
    total = np.bincount(which, count)
    return np.exp(np.bincount(which, count * log_ages) / total), total


@dataclass(frozen=True)
class Condensed:
    """The sums of `Terms`, at ages that are shares of its reference. Causes are left out."""

    failure: FloatArray
    failure_count: FloatArray
    age: FloatArray
    weight: FloatArray
    guide: FloatArray
    lower: FloatArray
    upper: FloatArray
    interval_count: FloatArray

    @classmethod
    def of(cls, terms: Terms, exactly: bool = False) -> Condensed:
        failure, count = np.exp(terms.failure), terms.failure_count
        age, weight, guide = np.exp(terms.age), terms.weight, terms.guide
        if not exactly:
            classes = int(np.clip(2 * np.sqrt(terms.failures), _FEWEST_CLASSES, _MOST_CLASSES))
            failure, count = _in_classes(classes, terms.failure, count)
            age, weight, guide = _on_nodes(classes, age, weight, guide)
        return cls(failure, count, age, weight, guide, np.exp(terms.lower), np.exp(terms.upper), terms.interval_count)

    @property
    def failures(self) -> float:
        return float(self.failure_count.sum() + self.interval_count.sum())

    @property
    def exposure(self) -> float:
        return float(self.age @ self.guide)

    def expected_failures(self, law: Law) -> FloatArray:
        return np.maximum(law.cumulative_hazard(self.age) @ self.guide, 1e-300)

    def loglik(self, law: Law) -> FloatArray:
        hazard = law.cumulative_hazard(self.age)
        value = law.log_hazard(self.failure) @ self.failure_count - np.maximum(hazard @ self.weight, 0.0)
        if len(self.lower):
            value += log_failing(law.hazard_between(self.lower, self.upper)) @ self.interval_count
        # Where no unit could have lived so long, the sum of exits less entries has lost all its digits.
        return np.where((hazard[:, -1] < 1e9) & np.isfinite(value), value, IMPOSSIBLE)
