"""Comparison of models by leave-one-out cross-validation (PSIS-LOO)."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from scipy.special import logsumexp

from bayestx.bands import FloatArray
from bayestx.bayes.arviz_compat import smoothed_weights
from bayestx.results.groups import ModelScore

_MOST_K = 0.7


def _left_out(loglik: FloatArray) -> tuple[FloatArray, FloatArray]:
    rows = np.ascontiguousarray(loglik.T)
    score, k = rows.mean(axis=1), np.zeros(len(rows))
    # A record that nearly every draw predicts alike, such as a young survivor, has no tail to smooth.
    varies = (np.ptp(rows, axis=1) > 1e-9) & (np.quantile(rows, 0.25, axis=1) > rows.min(axis=1))
    if varies.any():
        weights, k[varies] = smoothed_weights(rows[varies])
        score[varies] = logsumexp(weights + rows[varies], axis=1) - logsumexp(weights, axis=1)
    return score, k


def compare(logliks: Mapping[str, FloatArray], count: FloatArray) -> list[ModelScore]:
    """Best first. Each log-likelihood is (draw, row), and a row stands for `count` units."""
    scores = {name: _left_out(loglik) for name, loglik in logliks.items()}
    ranked = sorted(scores, key=lambda name: -(scores[name][0] @ count))
    rows = []
    for name in ranked:
        score, k = scores[name]
        behind = scores[ranked[0]][0] - score
        spread = np.sqrt(count @ (behind - np.average(behind, weights=count)) ** 2)
        rows.append(
            ModelScore(
                model=name,
                elpd=float(score @ count),
                behind=float(behind @ count),
                behind_error=float(spread),
                clearly_worse=bool(behind @ count > max(4.0, 2 * float(spread))),
                unreliable_records=int(count @ (k > _MOST_K)),
            )
        )
    return rows
