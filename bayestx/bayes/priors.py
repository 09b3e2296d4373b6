"""What is believed before the data, in an engineer's words."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from scipy import optimize
from scipy.special import betaincinv, ndtr, ndtri

from bayestx.bands import FloatArray
from bayestx.errors import InputError
from bayestx.words import number, percent

Range = tuple[float, float]  # "probably between": the middle 90%
Z90 = float(ndtri(0.95))

DEFAULT_SHAPE = (2.0, 0.6)  # median, and sigma of the logarithm; docs/benchmarks.md compares the candidates
SCALE_SIGMA = 5.0  # of the log scale, around the oldest age seen; twice that for the log of the fleet's failure rate
CAUSE_SIGMA = 1.5  # the same for one cause among several, which the data alone may not bound


@dataclass(frozen=True)
class Earlier:
    """An earlier posterior as two independent normals: log shape, and log cumulative hazard at an anchor age."""

    log_shape: Range  # mean and standard deviation
    anchor: float
    log_hazard: Range

    @classmethod
    def of(cls, shape: FloatArray, scale: FloatArray) -> Earlier:
        level = shape * np.log(scale)
        log_anchor = np.cov(level, shape)[0, 1] / shape.var(ddof=1) if np.ptp(shape) else np.log(scale).mean()
        log_hazard = shape * log_anchor - level
        return cls(
            (float(np.log(shape).mean()), float(np.log(shape).std()) if np.ptp(shape) else 0.0),
            float(np.exp(log_anchor)),
            (float(log_hazard.mean()), float(log_hazard.std())),
        )


@dataclass(frozen=True)
class Prior:
    """What you believe before seeing the records. Whatever you leave out keeps its default.

    A pair (low, high) means "probably between": 90% of the belief lies inside. Each model takes only the statements
    that are about its own parameters.

    Parameters
    ----------
    shape : float or (float, float), optional
        The Weibull shape, which is above 1 for wear-out. One number holds it fixed. By default it is probably between
        0.75 and 5.4.
    mean_life : (float, float), optional
        In the time unit of the records.
    annual_failures : float or (float, float), optional
        The share of this fleet that fails in a year: 0.005 is 0.5%. One number means within a factor of two. The fit
        then needs its `time_unit`.
    location : (float, float), optional
        For `weibull3`, the firm limits of the failure-free period. A negative lower limit allows a negative one.
    random_rate : (float, float), optional
        For `bathtub` and `mixture`, the random failures of one unit in one unit of time.
    random_share : (float, float), optional
        For `mixture`, the share of units that are destined to fail at random.
    repair_effect, pm_effect : (float, float), optional
        For `kijima1` and `kijima2`, the share of age that a repair or a preventive action removes, between 0 and 1.
    decay : (float, float), optional
        For `decaying`: the i-th preventive action removes ``decay ** i`` of its cycle's age.
    rates : (float, float, float), optional
        For `health-rate`, the yearly failure rates in good, average and bad condition.
    earlier : optional
        The shape and the life from an earlier fit. To set it, give that fit itself as the `prior` of the next.

    Raises
    ------
    InputError
        If a range does not rise, or lies outside what the quantity can be.

    Examples
    --------
    >>> import bayestx
    >>> prior = bayestx.Prior(shape=(2, 4), mean_life=(30, 50))
    >>> fit = bayestx.fit([12, 19, 31, 35], event=[1, 1, 1, 0], prior=prior, engine="exact")
    """

    shape: float | Range | None = None
    mean_life: Range | None = None
    annual_failures: float | Range | None = None
    location: Range | None = None
    random_rate: Range | None = None
    random_share: Range | None = None
    repair_effect: Range | None = None
    pm_effect: Range | None = None
    decay: Range | None = None
    rates: tuple[float, float, float] | None = None
    earlier: Earlier | None = None

    def __post_init__(self) -> None:
        for name in self.stated():
            if name != "earlier":
                object.__setattr__(self, name, _checked(name, getattr(self, name)))
        if self.earlier and (self.shape or self.mean_life or self.annual_failures):
            raise InputError("An earlier fit already sets the shape and the life. Remove it, or the other statements.")

    def stated(self) -> list[str]:
        return [field.name for field in fields(self) if getattr(self, field.name) is not None]


def _checked(name: str, value: Any) -> Any:
    share = name in ("annual_failures", "random_share", "repair_effect", "pm_effect", "decay")
    single = name in ("shape", "annual_failures")
    size = 3 if name == "rates" else 2
    try:
        values = [float(item) for item in np.ravel(value)]
    except (TypeError, ValueError):
        values = []
    floor = -math.inf if name == "location" else 0.0
    ceiling = 1.0 if share else 100.0 if name == "shape" else math.inf
    sized = len(values) == size or (single and len(values) == 1)
    if not (sized and all(floor < item < ceiling for item in values) and values == sorted(set(values))):
        wanted = f"{'one number, or ' if single else ''}{'three' if size == 3 else 'two'} rising numbers"
        limits = " between 0 and 1 (0.005 is 0.5%)" if share else "" if name == "location" else " above 0"
        if name == "shape":
            limits += ", below 100"
        raise InputError(f"The prior's {name} is {value!r}. Give {wanted}{limits}.")
    return values[0] if len(values) == 1 else tuple(values)


def log_normal(belief: Range) -> Range:
    """The mean and standard deviation of the logarithm."""
    low, high = np.log(belief)
    return float((low + high) / 2), float((high - low) / (2 * Z90))


def beta_matching(belief: Range | None) -> Range:
    """The beta distribution whose middle 90% is this range; uniform if there is none."""
    if belief is None:
        return 1.0, 1.0
    mean, sd = (belief[0] + belief[1]) / 2, (belief[1] - belief[0]) / (2 * Z90)
    start = np.log(max(mean * (1 - mean) / sd**2 - 1, 0.5) * np.array([mean, 1 - mean]))
    matched = optimize.least_squares(lambda p: (betaincinv(*np.exp(p), [0.05, 0.95]) - belief) / sd, start)
    return float(np.exp(matched.x[0])), float(np.exp(matched.x[1]))


@dataclass(frozen=True)
class Belief:
    """A prior as numbers. The shape is floor + exp(Normal(shape_mu, shape_sigma)); sigma 0 holds it fixed."""

    prior: Prior
    shape_mu: float
    shape_sigma: float
    shape_floor: float = 0.0
    scale_sigma: float = SCALE_SIGMA
    widen: float = 1.0  # on every stated range but the shape's
    per_year: float = 1.0  # time units
    vague_rate: bool = False  # nothing is stated of the life, and the vague prior is on the rate: see `scale_belief`
    shared: bool = False  # the shape's prior has been drawn toward the shapes of the other components

    @classmethod
    def of(cls, prior: Prior, causes: bool = False, per_year: float = 1.0) -> Belief:
        """With several `causes` the shape is that of the ageing cause, and so above 1 unless stated otherwise."""
        floor = 0.0
        if prior.earlier:
            mu, sigma = prior.earlier.log_shape
        elif isinstance(prior.shape, tuple):
            mu, sigma = log_normal(prior.shape)
        elif prior.shape:
            mu, sigma = math.log(prior.shape), 0.0
        elif causes:
            mu, sigma, floor = math.log(2.5), 0.6, 1.0
        else:
            mu, sigma = math.log(DEFAULT_SHAPE[0]), DEFAULT_SHAPE[1]
        wide = causes and not prior.mean_life
        unstated = not (causes or prior.mean_life or prior.annual_failures or prior.earlier)
        return cls(prior, mu, sigma, floor, CAUSE_SIGMA if wide else SCALE_SIGMA, 1.0, per_year, unstated)

    def vaguer(self) -> Belief:
        return replace(self, shape_sigma=max(self.shape_sigma, 0.9 if self.shape_floor else 1.2), widen=3.0)

    def sceptical(self) -> Belief:
        """Doubts that there is much wear-out."""
        return replace(self, shape_mu=0.0, shape_sigma=0.6 if self.shape_floor else 0.4)

    @property
    def wear_out(self) -> float:
        """The probability that the hazard rises with age."""
        if self.shape_floor or not self.shape_sigma:
            return float(self.shape_floor > 0 or self.shape_mu > 0)
        return float(ndtr(self.shape_mu / self.shape_sigma))

    def normal(self, belief: Range | None, unit: float) -> Range:
        """The mean and precision of the logarithm, in this unit. No statement has no precision."""
        if belief is None:
            return 0.0, 0.0
        mu, sigma = log_normal(belief)
        return mu - math.log(unit), (sigma * self.widen) ** -2

    def beta(self, belief: Range | None) -> Range:
        a, b = beta_matching(belief)
        return (a, b) if self.widen == 1 else (1 + (a - 1) / self.widen**2, 1 + (b - 1) / self.widen**2)

    def annual_hazard(self) -> Range | None:
        share = self.prior.annual_failures
        if share is None:
            return None
        hazard = -np.log1p(-np.asarray(share))
        low, high = hazard if isinstance(share, tuple) else (hazard / 2, hazard * 2)
        return float(low), float(high)

    def settings(self, reference: float, failures: float = 1) -> dict[str, float]:
        """For a model whose times are shares of `reference`."""
        life_mu, life_precision = self.normal(self.prior.mean_life, reference)
        rate_mu, rate_precision = self.normal(self.annual_hazard(), self.per_year / reference)
        earlier = self.prior.earlier
        numbers = {
            "shape_mu": self.shape_mu,
            "shape_sigma": self.shape_sigma,
            "shape_floor": self.shape_floor,
            "scale_precision": self.scale_sigma**-2,
            "vague_rate": float(self.vague_rate),
            "unfailed": float(not (failures or life_precision or rate_precision or earlier)),
            "life_mu": life_mu,
            "life_precision": life_precision,
            "rate_mu": rate_mu,
            "rate_precision": rate_precision,
            "anchor": math.log(earlier.anchor / reference) if earlier else 0.0,
            "anchor_mu": earlier.log_hazard[0] if earlier else 0.0,
            "anchor_precision": (earlier.log_hazard[1] * self.widen) ** -2 if earlier else 0.0,
        }
        return {name: round(value, 9) for name, value in numbers.items()}

    def describe(self, whose: str = "") -> list[str]:
        """A sentence for each statement. `whose` goes before the shape and the life, as in "ageing "."""
        prior = self.prior
        low, high = self.shape_floor + np.exp(self.shape_mu + Z90 * self.shape_sigma * np.array([-1.0, 1.0]))
        origin = " (from an earlier fit)" if prior.earlier else "" if prior.shape else " (default)"
        origin = " (default, drawn toward the shapes of the other components)" if self.shared else origin
        shape = f"probably {number(low)} to {number(high)}" if self.shape_sigma else f"held at {number(low)}"
        lines = [f"{whose}shape {shape}{origin}"]
        if prior.earlier:
            lines.append("life as in the earlier fit")
        elif self.vague_rate:
            lines.append("the fleet's failure rate is left to the records (default)")
        elif not (prior.mean_life or prior.annual_failures):
            factor = number(math.exp(Z90 * self.scale_sigma), 1)
            lines.append(f"{whose}scale within a factor of {factor} of the oldest age (default)")
        if hazard := self.annual_hazard():
            shares = " to ".join(percent(-math.expm1(-end)) for end in hazard)
            lines.append(f"probably {shares} of the fleet fail a year")
        for name in prior.stated():
            if name not in ("shape", "annual_failures", "earlier"):
                low, high = getattr(prior, name)
                what = f"{whose}mean life" if name == "mean_life" else name.replace("_", " ")
                lines.append(f"{what} {'from' if name == 'location' else 'probably'} {number(low)} to {number(high)}")
        return [line[0].upper() + line[1:] for line in lines]


def weigh(beliefs: Sequence[tuple[Any, Any]]) -> tuple[Any, Any]:
    """Several normals (mean, precision) of one quantity as one. Arithmetic only, so NumPy and PyMC both use it."""
    precision = sum(precision for _, precision in beliefs)
    return sum(mean * precision for mean, precision in beliefs) / precision, precision


def scale_belief(
    settings: Mapping[str, Any], shape: Any, log_rate: Any, gammaln: Callable[[Any], Any]
) -> tuple[Any, Any]:
    """The mean and precision of the log scale, given the shape. Each statement is a normal in it.

    `log_rate` is the log of the fleet's average hazard if the scale were 1.

    Where nothing is stated, the vague prior is on that average hazard, which is what the records fix whatever the
    shape. A vague prior on the scale would multiply the shape's by 1 / shape, and pass that off as evidence.
    """
    on_rate = settings["vague_rate"]
    return weigh(
        [
            (0.0, (1 - on_rate) * settings["scale_precision"]),
            (log_rate / shape, on_rate * settings["scale_precision"] * shape**2 / 4),
            (settings["life_mu"] - gammaln(1 + 1 / shape), settings["life_precision"]),
            ((log_rate - settings["rate_mu"]) / shape, settings["rate_precision"] * shape**2),
            (settings["anchor"] - settings["anchor_mu"] / shape, settings["anchor_precision"] * shape**2),
        ]
    )


def log_shape_at(settings: Mapping[str, Any], score: Any) -> Any:
    """The prior of the shape: the log of its part above the floor, at a standard normal score."""
    return settings["shape_mu"] + settings["shape_sigma"] * score


def rate_prior(settings: Mapping[str, Any], log_rate: Any) -> Any:
    """A stated share that fails a year, as a log density of the fleet's average hazard.

    It serves the laws in which that share is no simple statement about one scale.
    """
    return -settings["rate_precision"] * (log_rate - settings["rate_mu"]) ** 2 / 2


def unfailed_prior(settings: Mapping[str, Any], log_expected: Any) -> Any:
    """With no failures and no stated life, Jeffreys's prior on the number of failures expected, as a log density.

    A prior that is flat in the log rate would put nearly all the belief on enormous lives, and the band's lower end
    far above what the time in service supports. This one puts it at that bound.
    """
    return settings["unfailed"] * 0.5 * log_expected


def scale_guess(
    belief: tuple[Any, Any], shape: Any, log_exposure: Any, failures: Any, log: Callable[[Any], Any]
) -> tuple[Any, Any]:
    """Roughly where the posterior of the log scale lies, given the shape: its mean and standard deviation.

    Samplers move in deviations from this guess. With few failures or many survivors, shape and scale themselves lie on
    a narrow curved ridge, where NUTS diverges. The guess changes the coordinates only, never the posterior.
    """
    seen = failures + 0.25
    mean, precision = weigh([belief, ((log_exposure - log(seen)) / shape, seen * shape**2)])
    return mean, precision**-0.5
