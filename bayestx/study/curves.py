"""The numbers behind a group's figures."""

from __future__ import annotations

import numpy as np

from bayestx.bands import FloatArray, Json, curve, spread_evenly
from bayestx.classical import goodness, ranks
from bayestx.classical.estimate import Estimate
from bayestx.classical.health import RATES
from bayestx.classical.repairable import virtual_lives
from bayestx.errors import NoEstimateError
from bayestx.laws.health_rate import HealthRate
from bayestx.laws.law import column
from bayestx.records.condition import Exposure
from bayestx.records.histories import Histories
from bayestx.records.lifetimes import Lifetimes
from bayestx.study.fitting import GroupFit, rate_curve

_MOST_POINTS = 200
_DRAWN_BASELINES = ("mle", "rry", "grouped")


def _steps(table: ranks.RiskTable, values: FloatArray, ages: FloatArray, start: float) -> FloatArray:
    return np.concatenate([[start], values])[np.searchsorted(table.age, ages, side="right")]


def _points(**columns: FloatArray) -> Json:
    rows = spread_evenly(len(next(iter(columns.values()))), _MOST_POINTS)
    return {name: values[rows] for name, values in columns.items()}


def _predictive(fit: GroupFit, ages: FloatArray, level: float) -> Json:
    """The Kaplan-Meier curves of samples simulated from the fit."""
    rng = fit.rng("predictive")
    lives = goodness.single_units(fit.lives, rng)
    curves = []
    for exits, failed in zip(*goodness.simulate(fit.law.thinned(100), lives, rng), strict=True):
        table = ranks.risk_table(Lifetimes.of(exits, failed, lives.entry)) if failed.any() else None
        curves.append(_steps(table, table.reliability, ages, 1.0) if table else np.ones(len(ages)))
    return curve(ages, curves, level)


def _mean_defects(fit: GroupFit, history: Histories, level: float) -> Json:
    """What the model expects of the units that were watched at each age, given the maintenance that they had."""
    edges = np.linspace(0, history.end.max(), 41)
    rows = spread_evenly(len(history.end), 3000)
    served = np.clip(edges, history.start[rows, None], history.end[rows, None]) - history.start[rows, None]
    watched = np.diff(served).sum(axis=0) / np.diff(edges)
    paths = []
    for draw in spread_evenly(len(fit.law), 100):
        effects = {name: fit.posterior[name][draw] for name in fit.effects}
        start = (
            virtual_lives(history, fit.settings.model, effects).entry[rows, None]
            if effects
            else history.start[rows, None]
        )
        expected = np.diff(fit.law.take(draw[None]).cumulative_hazard(start + served)).sum(axis=0)
        paths.append(np.concatenate([[0.0], np.cumsum(expected / np.maximum(watched, 1e-12))]))
    found = curve(edges, paths, level)
    if history.failures:
        table = ranks.risk_table(history.stretches())
        found["observed"] = _points(x=table.age, y=table.mean_failures)
    return found


def _trace(fit: GroupFit) -> Json:
    found = {}
    for name in [name for name in ("shape", "scale", *RATES[::2]) if name in fit.posterior.chains]:
        chains = fit.posterior.chains[name]
        if np.ptp(chains) > 0:
            centred = np.log(chains) - np.log(chains).mean()
            lags = [
                (centred[:, lag:] * centred[:, : chains.shape[1] - lag]).mean() / centred.var() for lag in range(21)
            ]
            shown = spread_evenly(chains.shape[1], 120)
            found[name] = {"draw": shown, "chains": chains[:, shown], "autocorrelation": lags}
    return found


def health_curves(rate: HealthRate, baselines: dict[str, Estimate], exposure: Exposure | None, level: float) -> Json:
    index = np.linspace(0, 1, 41)
    found = curve(index, rate(index), level)
    found["baselines"] = {
        name: HealthRate(*(column(estimate.values[key]) for key in ("rate_good", "rate_bad", "bend")))(index)[0]
        for name, estimate in baselines.items()
        if not estimate.reason
    }
    if exposure:
        which = np.unique(np.round(exposure.index * 10), return_inverse=True)[1]
        years = np.bincount(which, exposure.years)
        found["observed"] = {
            "x": np.bincount(which, exposure.index * exposure.years) / years,
            "y": np.bincount(which, exposure.count) / years,
        }
    return found


def curves(fit: GroupFit, level: float) -> Json:
    records = fit.group.records
    if isinstance(records, Exposure):
        return {"rate": health_curves(rate_curve(fit.posterior), fit.baselines, records, level), "trace": _trace(fit)}
    law, lives = fit.law, fit.lives
    end = float(np.clip(np.median(law.b_life(0.9)), 1.05 * lives.oldest, 2 * lives.oldest))
    ages = np.linspace(0, end, 81)[1:]
    lines = {
        name: found.weibull for name, found in fit.baselines.items() if name in _DRAWN_BASELINES and not found.reason
    }
    found = {
        "reliability": curve(ages, law.reliability(ages), level)
        | {"baselines": {name: line.reliability(ages)[0] for name, line in lines.items()}},
        "hazard": curve(ages, law.hazard(ages), level)
        | {"baselines": {name: line.hazard(ages)[0] for name, line in lines.items()}},
        "trace": _trace(fit),
    }
    if fit.repairable and isinstance(records, Histories):
        found["mean_defects"] = _mean_defects(fit, records, level)
    try:
        table = ranks.risk_table(lives)
        lower, upper = table.limits(level)
        found["kaplan_meier"] = _points(x=table.age, y=table.reliability, lower=lower, upper=upper)
        if not (fit.repairable or lives.interval.any()):
            found["predictive"] = _predictive(fit, ages[ages <= lives.oldest], level)
        age, share = ranks.plotting_positions(lives)
    except NoEstimateError:
        return found
    points = _points(x=age, y=share)
    paper = np.geomspace(age[0] / 1.5, age[-1] * 1.5, 50)
    found["probability"] = curve(paper, law.failure_chance(0.0, paper), level) | {
        "observed": points,
        "baselines": {name: line.failure_chance(0.0, paper)[0] for name, line in lines.items()},
    }
    if not fit.repairable:
        found["quantiles"] = curve(points["x"], law.thinned(300).b_life(points["y"]), level)
    return found
