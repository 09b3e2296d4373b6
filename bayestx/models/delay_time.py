"""The delay-time model of inspections. Times are years.

    defects      arise at a constant rate, and a share of them is sudden
    the others   fail after an exponential delay, unless an inspection finds them first

The number of logged events gives their rate. Which of them were finds, and how long after an inspection each failure
came, give the delay and the sudden share. A log with no find at all may not record them, so only its failures count.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np
from scipy.special import expit, logit, softmax

from bayestx.bands import FloatArray
from bayestx.bayes.libraries import pm, pt
from bayestx.bayes.priors import Z90, Range
from bayestx.errors import InputError
from bayestx.laws.delay_time import DelayTime, waiting
from bayestx.laws.law import column
from bayestx.records.kinds.inspected import Inspected, Tally

WARNING_TIME = (0.25, 3.0)  # years: a fault shows in the oil some months to a few years before it trips
SUDDEN_SHARE = (0.2, 0.7)  # lightning, through faults and the like

_HALF_AN_EVENT = 0.5  # Jeffreys's prior on their rate
_POINTS, _REACH = 121, 5.0
_NEARLY = 0.005  # stands for 0 or 1 at the end of a range of shares


def _ends(name: str, stated: object, top: float) -> Range:
    ends = np.ravel(np.asarray(stated, dtype=object)).tolist()
    if not (len(ends) in (1, 2) and all(isinstance(end, Real) for end in ends) and 0 <= ends[0] <= ends[-1] <= top):
        wanted = "shares from 0 to 1, as in [0.2, 0.7]" if top == 1 else "times in the study's time unit"
        raise InputError(f"The prior's {name} is {stated!r}. Give a range of {wanted}, with its lower end first.")
    return float(ends[0]), float(ends[-1])


@dataclass(frozen=True)
class DelayPrior:
    """Each is probably within its range: the warning time log-normally, and the share logit-normally."""

    warning_time: Range = WARNING_TIME
    sudden_share: Range = SUDDEN_SHARE

    @classmethod
    def stated(cls, warning_time: object, sudden_share: object, per_year: float) -> DelayPrior:
        """None keeps the default, and one number holds a quantity fixed."""
        prior = cls()
        if warning_time is not None:
            low, high = _ends("warning_time", warning_time, 1e100)
            if not low:
                raise InputError(
                    "The prior's warning_time starts at 0. Defects with no warning belong in sudden_share."
                )
            prior = replace(prior, warning_time=(low / per_year, high / per_year))
        if sudden_share is not None:
            low, high = _ends("sudden_share", sudden_share, 1)
            if low == 1:
                raise InputError("With a sudden_share of 1 no inspection can find anything. Give a lower one.")
            high = high if low == high else float(np.clip(high, _NEARLY, 1 - _NEARLY))
            prior = replace(prior, sudden_share=(low if low == high else min(max(low, _NEARLY), high), high))
        return prior

    @property
    def log_warning(self) -> Range:
        """Its mean and sigma."""
        low, high = np.log(self.warning_time)
        return (low + high) / 2, (high - low) / (2 * Z90)

    @property
    def logit_share(self) -> Range:
        low, high = logit(np.clip(self.sudden_share, 1e-300, 1))
        return (low + high) / 2, (high - low) / (2 * Z90)

    def at(self, of_warning: FloatArray, of_share: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The two quantities at these normal scores."""
        (mean, sigma), (centre, spread) = self.log_warning, self.logit_share
        return np.exp(mean + sigma * of_warning), expit(centre + spread * of_share)

    def times(self, warning: float = 1.0, odds: float = 1.0) -> DelayPrior:
        """With the warning time and the odds of a sudden defect so many times as large."""
        low, high = (odds * share / (1 - share + odds * share) for share in self.sudden_share)
        return DelayPrior((warning * self.warning_time[0], warning * self.warning_time[1]), (low, high))


def _unfailed(runs: Tally, warning: FloatArray) -> FloatArray:
    return waiting(runs.length, warning[..., None]) @ runs.count


def _logged(records: Inspected, warning: FloatArray, share: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The failures to expect in the records, and all the logged events, if defects arose at a rate of 1."""
    found, latent = ((1 - share) * _unfailed(runs, warning) for runs in (records.closed, records.still_open))
    failing = np.maximum(records.exposure - found - latent, 1e-9 * records.exposure)
    return failing, failing + found * bool(records.finds.total)


def loglik(records: Inspected, warning: FloatArray, share: FloatArray) -> FloatArray:
    """Of what the events were and when they came, given their number."""
    if not records.finds.total:
        return np.zeros(np.broadcast_shapes(warning.shape, share.shape))
    failing, logged = _logged(records, warning, share)
    of_finds = np.log(waiting(records.finds.length, warning[..., None])) @ records.finds.count
    of_failures = records.failures * np.log(failing)
    if delays := records.delays:
        hazard = 1 - (1 - share[..., None]) * np.exp(-delays.length / warning[..., None])
        of_failures = np.log(hazard) @ delays.count
    events = records.failures + records.finds.total
    return of_failures + of_finds + records.finds.total * np.log1p(-share) - events * np.log(logged)


def add_variables(records: Inspected, prior: DelayPrior) -> None:
    """To an open PyMC model. `posterior` reaches the same by quadrature, with no compiling."""
    (mean, sigma), (centre, spread) = prior.log_warning, prior.logit_share
    warning = pm.Deterministic("warning_time", pt.exp(mean + sigma * pm.Normal("warning_score")))
    share = pm.Deterministic("sudden_share", pt.sigmoid(centre + spread * pm.Normal("sudden_score")))
    event_rate = pm.Gamma("event_rate", _HALF_AN_EVENT, 1e-9 * records.exposure, initval=1 / records.exposure)

    def findable(runs: Tally) -> pt.TensorVariable:
        return (1 - share) * warning * (1 - pt.exp(-runs.length / warning))

    found = pt.sum(records.closed.count * findable(records.closed))
    failing = records.exposure - found - pt.sum(records.still_open.count * findable(records.still_open))
    logged = failing + found if records.finds.total else failing
    rate = pm.Deterministic("defect_rate", event_rate * records.exposure / logged)
    if records.finds.total:
        pm.Potential("finds", pt.sum(records.finds.count * pt.log(rate * findable(records.finds))) - rate * found)
    if records.finds.total and (delays := records.delays):
        hazard = rate * (1 - (1 - share) * pt.exp(-delays.length / warning))
        pm.Potential("failures", pt.sum(delays.count * pt.log(hazard)) - rate * failing)
    else:
        pm.Poisson("failures", rate * failing, observed=records.failures)


def _zoomed(height: Callable[[FloatArray, FloatArray], FloatArray], ends: list[Range], drop: float) -> list[FloatArray]:
    """Two axes that span the points within `drop` of the highest, and the heights on their grid."""
    for _ in range(3):
        first, second = (np.linspace(low, high, _POINTS) for low, high in ends)
        heights = height(first[:, None], second[None])
        near = np.nonzero(heights > heights.max() - drop)
        ends = [
            (axis[max(places.min() - 1, 0)], axis[min(places.max() + 1, _POINTS - 1)])
            for axis, places in zip((first, second), near, strict=True)
        ]
    return [first, second, heights]


def _law(records: Inspected, warning: FloatArray, share: FloatArray, events: FloatArray | float) -> DelayTime:
    return DelayTime(column(events / _logged(records, warning, share)[1]), column(warning), column(share))


def posterior(records: Inspected, prior: DelayPrior, draws: int, rng: np.random.Generator) -> DelayTime:
    def height(of_warning: FloatArray, of_share: FloatArray) -> FloatArray:
        return loglik(records, *prior.at(of_warning, of_share)) - (of_warning**2 + of_share**2) / 2

    *axes, heights = _zoomed(height, [(-2 * _REACH, 2 * _REACH)] * 2, _REACH**2 / 2)
    points = (rng.permutation(draws) + rng.random()) / draws
    cells = np.unravel_index(
        np.searchsorted(softmax(heights).cumsum(), points).clip(None, heights.size - 1), heights.shape
    )
    scores = [
        axis[cell] + (axis[1] - axis[0]) * rng.uniform(-0.5, 0.5, draws) for axis, cell in zip(axes, cells, strict=True)
    ]
    return _law(
        records, *prior.at(*scores), rng.gamma(records.failures + records.finds.total + _HALF_AN_EVENT, size=draws)
    )


def maximum_likelihood(records: Inspected) -> DelayTime | None:
    """None unless finds and dates can part the sudden share from the delay, and the delay has a finite estimate."""
    if not (records.finds.total and records.delays and records.failures):
        return None
    usual = np.log(np.average(records.closed.length, weights=records.closed.count))
    ends = [(usual - _REACH, usual + _REACH), (0.0, 1 - _NEARLY)]
    log_warning, share, heights = _zoomed(lambda first, second: loglik(records, np.exp(first), second), ends, 1e-3)
    row, place = np.unravel_index(heights.argmax(), heights.shape)
    if abs(log_warning[row] - usual) > _REACH - 0.5:
        return None
    return _law(records, np.exp(log_warning[[row]]), share[[place]], records.failures + records.finds.total)
