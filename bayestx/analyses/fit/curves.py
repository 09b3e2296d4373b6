"""The numbers behind a group's figures."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from bayestx.bands import FloatArray, curve, spread_evenly
from bayestx.classical import goodness, ranks
from bayestx.errors import NoEstimateError
from bayestx.fitting.fit import GroupFit
from bayestx.laws.health_rate import HealthRate
from bayestx.laws.law import Law
from bayestx.models import health_rate
from bayestx.models.model import Baseline
from bayestx.records.kinds.exposure import Exposure
from bayestx.records.kinds.histories import Histories
from bayestx.records.kinds.lifetimes import Lifetimes
from bayestx.results.bands import Curve, Points
from bayestx.results.groups import GroupCurves, Trace

_MOST_POINTS = 200
_LAGS = 21
_DRAWN_BASELINES = ("mle", "rry", "grouped")


def _points(**columns: FloatArray) -> Points:
    rows = spread_evenly(len(columns["x"]), _MOST_POINTS)
    return Points(**{name: values[rows] for name, values in columns.items()})


def _predictive(fit: GroupFit, ages: FloatArray, level: float) -> Curve:
    """The Kaplan-Meier curves of samples simulated from the fit."""
    rng = fit.rng("predictive")
    lives = goodness.single_units(fit.typical_lives, rng)
    curves = []
    for exits, failed in zip(*goodness.simulate(fit.law.at_least(100).thinned(100), lives, rng), strict=True):
        if failed.any():
            table = ranks.risk_table(Lifetimes.of(exits, failed, lives.entry))
            curves.append(np.append(1.0, table.reliability)[np.searchsorted(table.age, ages, side="right")])
        else:
            curves.append(np.ones(len(ages)))
    return curve(ages, curves, level)


def _mean_defects(fit: GroupFit, history: Histories, level: float) -> Curve:
    """What the model expects of the units that were watched at each age, given the maintenance that they had."""
    edges = np.linspace(0, history.end.max(), 41)
    rows = spread_evenly(len(history.end), 3000)
    served = np.clip(edges, history.start[rows, None], history.end[rows, None]) - history.start[rows, None]
    watched = np.diff(served).sum(axis=0) / np.diff(edges)
    paths = []
    for draw in spread_evenly(len(fit.law), 100):
        effects = {name: fit.posterior[name][draw] for name in fit.effects}
        start = fit.age_model.lives(history, effects).entry[rows, None]
        expected = np.diff(fit.law.take(draw[None]).cumulative_hazard(start + served)).sum(axis=0)
        paths.append(np.concatenate([[0.0], np.cumsum(expected / np.maximum(watched, 1e-12))]))
    table = ranks.risk_table(history.stretches()) if history.failures else None
    return replace(curve(edges, paths, level), observed=_points(x=table.age, y=table.mean_failures) if table else None)


def _traces(fit: GroupFit) -> dict[str, Trace] | None:
    traces = {}
    for name in ("shape", "scale", "sigma", "median", "rate_good", "rate_bad"):
        chains = fit.posterior.chains.get(name)
        if chains is not None and np.ptp(chains) > 0 and chains.shape[1] > _LAGS:
            centred = np.log(chains) - np.log(chains).mean()
            lags = [
                (centred[:, lag:] * centred[:, : chains.shape[1] - lag]).mean() / centred.var() for lag in range(_LAGS)
            ]
            shown = spread_evenly(chains.shape[1], 120)
            traces[name] = Trace(draw=shown, chains=chains[:, shown], autocorrelation=lags)
    return traces or None


def health_curve(rate: HealthRate, baselines: Mapping[str, Baseline], exposure: Exposure | None, level: float) -> Curve:
    index, observed = np.linspace(0, 1, 41), None
    fitted = {name: baseline.estimate.values for name, baseline in baselines.items() if baseline.estimate.values}
    lines = {name: health_rate.MODEL.curve(values)(index)[0] for name, values in fitted.items()}
    if exposure and len(exposure.index):
        which = np.unique(np.round(exposure.index * 10), return_inverse=True)[1]
        years = np.bincount(which, exposure.years)
        mean_index = np.bincount(which, exposure.index * exposure.years) / years
        observed = Points(x=mean_index, y=np.bincount(which, exposure.count) / years)
    return replace(curve(index, rate(index), level), baselines=lines, observed=observed)


def _beside_baselines(fit: GroupFit, ages: FloatArray, function: Callable[[Law], FloatArray], level: float) -> Curve:
    lines = {
        name: function(baseline.estimate.law)[0]
        for name, baseline in fit.baselines.items()
        if name in (_DRAWN_BASELINES[:1] if fit.design else _DRAWN_BASELINES) and not baseline.estimate.reason
    }
    return replace(curve(ages, function(fit.law), level), baselines=lines)


def _laws(fit: GroupFit, ages: FloatArray, level: float) -> Curve | None:
    """The average's hazard, with the median hazard of each law as its baselines."""
    laws = fit.age_model.weighed_laws(fit.posterior.chains)
    lines = {name: np.median(weighed.law.thinned(200).hazard(ages), axis=0) for name, weighed in laws.items()}
    return replace(curve(ages, fit.law.thinned(1000).hazard(ages), level), baselines=lines) if len(laws) > 1 else None


def group_curves(fit: GroupFit, level: float) -> GroupCurves:
    records = fit.group.records
    if isinstance(records, Exposure):
        return GroupCurves(rate=health_curve(fit.rate_curve, fit.baselines, records, level), trace=_traces(fit))
    lives, repairable = fit.typical_lives, fit.model.repairable
    end = float(np.median(fit.law.b_life(0.9)))
    ages = np.linspace(0, np.clip(end, 1.05 * lives.oldest, 2 * lives.oldest) if fit.has_records else end, 81)[1:]
    curves = GroupCurves(
        reliability=_beside_baselines(fit, ages, lambda law: law.reliability(ages), level),
        hazard=_beside_baselines(fit, ages, lambda law: law.hazard(ages), level),
        laws=_laws(fit, ages, level),
        trace=_traces(fit),
    )
    if not fit.model.ages_of_failures:
        return curves
    if repairable and fit.history and fit.has_records and not fit.design:
        curves = replace(curves, mean_defects=_mean_defects(fit, fit.history, level))
    try:
        table = ranks.risk_table(lives)
        lower, upper = table.limits(level)
        curves = replace(curves, kaplan_meier=_points(x=table.age, y=table.reliability, lower=lower, upper=upper))
        if not (repairable or lives.interval.any()):
            curves = replace(curves, predictive=_predictive(fit, ages[ages <= lives.oldest], level))
        age, share = ranks.plotting_positions(lives)
    except NoEstimateError:
        return curves
    points, paper = _points(x=age, y=share), np.geomspace(age[0] / 1.5, age[-1] * 1.5, 50)
    probability = _beside_baselines(fit, paper, lambda law: law.failure_chance(0.0, paper), level)
    return replace(
        curves,
        probability=replace(probability, observed=points),
        quantiles=None if repairable else curve(points.x, fit.law.thinned(300).b_life(points.y), level),
    )
