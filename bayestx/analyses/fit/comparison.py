"""Fits of the same records under different models, ranked by leave-one-out prediction."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayestx.bands import FloatArray, spread_evenly
from bayestx.bayes import loo
from bayestx.classical.goodness import single_units
from bayestx.classical.likelihood import pointwise
from bayestx.errors import InputError
from bayestx.fitting.fit import GroupFit
from bayestx.models.repairable.imperfect import ImperfectMaintenance
from bayestx.records.kinds.lifetimes import Lifetimes
from bayestx.results.groups import ModelScore

_MOST_RECORDS = 5000


def _record_loglik(fit: GroupFit, lives: Lifetimes) -> FloatArray:
    """As (draw, record). For histories a record is a stretch between events, given all before it."""
    if not fit.model.repairable:
        return pointwise(fit.law.thinned(2000), lives)
    rows, draws = spread_evenly(len(fit.lives.count), _MOST_RECORDS), spread_evenly(len(fit.law), 1000)
    if isinstance(fit.model, ImperfectMaintenance):
        return fit.model.loglik_of_stretches(fit.group.records, fit.posterior, draws, rows)
    return pointwise(fit.law.take(draws), fit.lives.take(rows))


def compare_models(fits: Sequence[GroupFit]) -> list[ModelScore]:
    """Best first."""
    if any(fit.design for fit in fits):
        raise InputError("Fits with covariates or unit effects are not compared here. Use az.compare on their idata.")
    lives = fits[0].lives
    if len(lives.count) > _MOST_RECORDS:
        lives = single_units(lives, fits[0].rng("comparison"))
    logliks = {fit.model.name: _record_loglik(fit, lives) for fit in fits}
    count = np.ones(logliks[fits[0].model.name].shape[1]) if fits[0].model.repairable else lives.count
    passed = {fit.model.name: fit.posterior.diagnostics.passed for fit in fits}
    return [replace(score, sampling_passed=passed[score.model]) for score in loo.compare(logliks, count)]
