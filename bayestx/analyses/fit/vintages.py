"""The posterior of vintages and drift to what a reader is told of it."""

from __future__ import annotations

import numpy as np

from bayestx.analyses.interval.in_service import InService
from bayestx.bands import BoolArray, FloatArray, band
from bayestx.checks.case import job_under
from bayestx.decisions.interval import Rules, recommend
from bayestx.fitting.vintages import Vintages, is_plain, maker_column
from bayestx.laws.law import column
from bayestx.laws.scaled import scaled
from bayestx.models.vintages.cells import NEW
from bayestx.models.vintages.effects import Spans
from bayestx.models.vintages.sampling import NO_SPAN
from bayestx.records.kinds.background import UNKNOWN
from bayestx.results.decisions import Decision
from bayestx.results.vintages import VintageFindings, WorseVintage

_LIKELY, _WORTH_NAMING = 0.75, 1.5
_RISE = 1.5
_DRAWS = 200


def _mean_risk(vintages: Vintages, cohorts: BoolArray, shares: FloatArray) -> FloatArray:
    return np.average(vintages.risk[:, cohorts], axis=1, weights=shares[cohorts] + 1e-300)


def _worse(in_service: InService, decision: Decision | None, level: float) -> WorseVintage | None:
    """The span of years that the records point to, or all the years before it if it is the better."""
    vintages = in_service.vintages
    if not vintages or vintages.draws.likeliest_span == NO_SPAN:
        return None
    cells = vintages.cells
    shares = cells.shares(vintages.law.repeating.thinned(40)).mean(axis=0).sum(axis=1)
    inside = Spans.of(cells).covers[vintages.draws.likeliest_span]
    if np.median(_mean_risk(vintages, inside, shares) - _mean_risk(vintages, ~inside, shares)) < 0:
        inside = ~inside
    risk, years = _mean_risk(vintages, inside, shares), cells.year[:NEW][inside[:NEW]]
    ratio = band(risk / _mean_risk(vintages, ~inside, shares), level)
    if ratio.median < _WORTH_NAMING or inside[(years.min() <= cells.year) & (cells.year <= years.max())].mean() < 1:
        return None
    interval = None
    if decision:
        interval = recommend(job_under(scaled(vintages.law, column(risk)).thinned(_DRAWS), decision), Rules())
    return WorseVintage(
        first_year=int(years.min()),
        last_year=int(years.max()),
        failures=round(cells.failures[inside].sum()),
        in_service=round(in_service.fleet.count @ inside[cells.cohort[in_service.rows]]),
        ratio=ratio,
        interval=interval if interval and np.isfinite(interval) else None,
    )


def findings(in_service: InService, decision: Decision | None, level: float) -> VintageFindings | None:
    if not (vintages := in_service.vintages):
        return None
    draws, cells, fit = vintages.draws, vintages.cells, in_service.fit
    differ = draws.chance_of_vintages
    named = bool((cells.maker != UNKNOWN).any())
    by_period = cells.failures.sum(axis=0)
    rate_today = np.exp(-draws.of_periods) @ by_period / by_period.sum()
    return VintageFindings(
        shape=band(np.exp(draws.log_shape), level) if is_plain(fit) and fit.settings.belief().shape_sigma else None,
        chance_of_vintages=differ,
        worse=_worse(in_service, decision, level) if differ > _LIKELY else None,
        newer_worse=draws.newer_worse,
        makers=maker_column(fit) if named else None,
        chance_of_makers=float(np.mean(draws.choices.maker > 0)) if named else None,
        chance_of_drift=float(np.mean(draws.choices.drift > 0)),
        chance_of_rise=float(np.mean(rate_today > _RISE)),
        rate_today=band(rate_today, level),
        effective_draws=draws.effective,
    )
