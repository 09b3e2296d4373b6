"""The forecast that the records would have given at a few earlier dates, beside what then happened."""

from __future__ import annotations

import datetime as dt
from dataclasses import replace

import numpy as np

from bayestx.analyses.interval.in_service import dated_risks
from bayestx.bands import BoolArray, FloatArray, IntArray, mean_band, quantiles
from bayestx.checks.evidence import Evidence
from bayestx.classical.explanations import adjusted
from bayestx.decisions.forecast.fleet import Classes, Exposed, Fleet
from bayestx.errors import NoEstimateError
from bayestx.fitting.fit import GroupFit
from bayestx.fitting.vintages import age_alone_draws, with_shape_refitted
from bayestx.laws.weibull import Weibull
from bayestx.models.vintages.cells import DatedService
from bayestx.records.kinds.histories import PM
from bayestx.results.vintages import Hindcast

_CUTS, _LONGEST, _PARTS_OF_THE_RECORDS = 3, 5, 6  # each forecast is for a sixth of the records' years, and five at most
_FEWEST = 3  # failures before a cut; and withdrawals, for them to have a shape
_DRAWS, _FUTURES_A_DRAW = 400, 5
_CLEAR_LEVEL, _CLEAR_RATIO = 0.99, 1.3
_AS_USUAL = 0.15  # of the parts: by how many the withdrawals may differ from those foreseen


def _day(year: float) -> str:
    """The last day before this point of the calendar."""
    first = dt.date(int(year), 1, 1)
    days = (first.replace(year=first.year + 1) - first).days
    return (first + dt.timedelta(days=round(year % 1 * days) - 1)).isoformat()


def _as_known(dated: DatedService, cut: float) -> DatedService:
    """What had happened by then, in stretches that had begun."""
    service = replace(dated.service, exit=dated.age_in(cut), failed=dated.service.failed & (dated.ends <= cut))
    return replace(dated, service=replace(service, risk=np.ones(len(service.row))), ends=np.minimum(dated.ends, cut))


def _withdrawal(past: DatedService, withdrawn: BoolArray) -> Weibull:
    """The law by which sound parts have been renewed or retired. It is taken to go on."""
    service = replace(past.service, failed=withdrawn & (past.service.time > 0))
    if service.failures.sum() >= _FEWEST:
        return adjusted(service).weibull(0)
    return Weibull.of(1.0, service.time.sum() / (service.failures.sum() + 1e-9))


def _chances(
    fit: GroupFit, past: DatedService, serving: BoolArray, withdrawn: BoolArray, years: int, rng: np.random.Generator
) -> tuple[FloatArray, IntArray, float]:
    """Each class's chance of a failure under each draw, its count, and the withdrawals to expect. All from the past."""
    service, belief = past.service.take(serving), replace(fit.settings, shared_shape=None).belief()
    fleet = Fleet(service.row, service.exit, service.count, service.exit)
    failing: Exposed
    if fit.settings.vintages:
        vintages = with_shape_refitted(past, belief, _DRAWS, rng)
        failing = vintages.law, replace(fleet, risks=dated_risks(vintages, np.flatnonzero(serving), rng))
    else:
        failing = age_alone_draws(past.terms, belief, _DRAWS, rng), fleet
    classes, horizon = Classes.of([failing, (_withdrawal(past, withdrawn), fleet)]), np.array([years * past.per_year])
    ((fails, _),), ((either, _),) = (classes.expected(horizon, counted) for counted in (1, 2))
    return fails.clip(0, 1), classes.count, float((either - fails).mean(axis=0) @ classes.count)


def _hindcast(evidence: Evidence, dated: DatedService, year: float, years: int, level: float) -> Hindcast | None:
    fit, service, places = evidence.fit, dated.service, np.arange(len(dated.ends))
    cut, until = evidence.background.on_clock_of_ages(np.array([year, year + years]))
    goes_on = fit.history.event == PM if fit.history else np.zeros(len(places), dtype=bool)  # in the next stretch
    begun, withdrawn = (dated.begins < cut) & (service.count > 0), ~service.failed & ~goes_on
    serving, past = begun & (dated.ends > cut), _as_known(dated, cut).take(begun)
    if past.service.failures.sum() < _FEWEST or not serving.any():
        return None
    rng = fit.rng(f"hindcast {_day(year)}")
    try:
        chances, counts, foreseen = _chances(fit, past, serving[begun], (withdrawn & ~serving)[begun], years, rng)
    except NoEstimateError:
        return None
    futures = rng.binomial(counts, chances.repeat(_FUTURES_A_DRAW, axis=0)).sum(axis=1)
    forecast = replace(mean_band(futures, level), mean=float(chances.mean(axis=0) @ counts))

    last = np.minimum.accumulate(np.where(goes_on, len(places) - 1, places)[::-1])[::-1][serving]  # of each part
    actual = service.count[serving] @ (service.failed[last] & (dated.ends[last] <= until))
    taken_out = service.count[serving] @ (withdrawn[last] & (dated.ends[last] < until - 0.01))
    lower, _, upper = quantiles(futures, _CLEAR_LEVEL)
    far = not min(lower, forecast.mean / _CLEAR_RATIO) <= actual <= max(upper, forecast.mean * _CLEAR_RATIO)
    # Bursts, or a change in the planned work, explain a miss without discrediting the law.
    explained = evidence.dispersion > 1 or abs(taken_out - foreseen) > _AS_USUAL * counts.sum()
    return Hindcast(
        cut=_day(year),
        until=_day(year + years),
        in_service=int(counts.sum()),
        forecast=forecast,
        actual=int(actual),
        held=bool(forecast.lower <= actual <= forecast.upper),
        clear_miss=bool(far and not explained),
    )


def hindcasts(evidence: Evidence, level: float) -> list[Hindcast] | None:
    """Over years that do not overlap. Only the Weibull can be fitted again quickly, and it stands in for `auto`."""
    if evidence.background.year is None or not (evidence.fit.model.starts_from_a_weibull and (dated := evidence.dated)):
        return None
    today = round(float(np.max(evidence.background.year)), 9)
    years = int(np.clip(round((today - dated.begins.min()) / _PARTS_OF_THE_RECORDS), 1, _LONGEST))
    found = [_hindcast(evidence, dated, today - years * back, years, level) for back in range(_CUTS, 0, -1)]
    return [hindcast for hindcast in found if hindcast] or None
