"""Sequential Monte Carlo: draws from the prior are carried to the posterior by turning the likelihood up in steps.

It needs no gradient and no compiling, finds separate modes, and gives the evidence for the model. Parameters are
scores, whose prior is the standard normal.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, special

from bayestx.bands import FloatArray, IntArray
from bayestx.bayes.posterior import MOST_RHAT, Posterior, enough_effective
from bayestx.classical.optimizer import LogLikelihood
from bayestx.results.groups import Diagnostics

ENGINE = "smc"

_RUNS = 2
_ATTEMPTS = ((500, 1), (1000, 3), (1500, 12), (2500, 30))  # particles in each run, and a multiple of the moves
_ROUGH, _ROUGH_RHAT = (120, 1), 1.15  # the same, and the limit, where the draws serve only for a comparison
_MOST_DRIFT = 0.15  # of the mean log-likelihood under further moves, in its standard deviations
_KEPT = 0.5  # the effective share of the particles after each step
_MOVES, _MOST_TRIES = 1.5, 16  # accepted moves of each particle between steps, on average; and proposals at most
_FREEDOM = 5  # of the Student's t that proposes jumps


@dataclass(frozen=True)
class Particles:
    scores: FloatArray  # (particle, parameter)
    loglik: FloatArray
    ancestor: IntArray  # the draw of the prior from which each descends
    log_evidence: float = 0.0


def _jumps(scores: FloatArray, rng: np.random.Generator) -> tuple[FloatArray, FloatArray]:
    """Proposals from one law fitted to all the particles, and the log ratio that corrects for it."""
    centre, size = scores.mean(axis=0), scores.shape[1]
    root = np.linalg.cholesky(np.atleast_2d(np.cov(scores.T)) + 1e-12 * np.eye(size))
    new = rng.standard_normal(scores.shape) / np.sqrt(rng.chisquare(_FREEDOM, (len(scores), 1)) / _FREEDOM)
    old = np.linalg.solve(root, (scores - centre).T).T
    far = [np.log1p((standard**2).sum(axis=1) / _FREEDOM) for standard in (new, old)]
    return centre + new @ root.T, (_FREEDOM + size) / 2 * (far[0] - far[1])


def _steps(scores: FloatArray, rng: np.random.Generator) -> tuple[FloatArray, float]:
    """Differential evolution: along the difference of two other particles. All of it leads from one mode to another."""
    gaps = scores[rng.permutation(len(scores))] - scores[rng.permutation(len(scores))]
    length = rng.choice([1.0, 1.2 / np.sqrt(scores.shape[1]), 0.25, 0.08], (len(scores), 1))
    return scores + length * gaps + 1e-6 * rng.standard_normal(scores.shape), 0.0


def moved(
    particles: Particles, loglik: LogLikelihood, rng: np.random.Generator, power: float = 1.0, effort: int = 1
) -> Particles:
    """By Metropolis-Hastings, which keeps the posterior with the likelihood raised to this power."""
    scores, current, moves = particles.scores, particles.loglik, 0.0
    for attempt in range(_MOST_TRIES * effort):
        proposed, correction = _steps(scores, rng) if attempt % (2 * effort) else _jumps(scores, rng)
        offered = loglik(proposed)
        odds = power * (offered - current) + ((scores**2).sum(axis=1) - (proposed**2).sum(axis=1)) / 2 + correction
        taken = -rng.exponential(size=len(odds)) < odds
        scores, current = np.where(taken[:, None], proposed, scores), np.where(taken, offered, current)
        moves += taken.mean()
        if moves >= _MOVES * effort:
            break
    return replace(particles, scores=scores, loglik=current)


def _next_step(below_best: FloatArray, most: float) -> float:
    wanted = _KEPT * (below_best > -1e9).mean()  # the others could never be kept

    def excess(log_step: float) -> float:
        weights = np.exp(np.exp(log_step) * below_best)
        return float(weights.mean() ** 2 / (weights**2).mean() - wanted)

    return most if excess(np.log(most)) >= 0 else float(np.exp(optimize.brentq(excess, -60, np.log(most), xtol=0.01)))


def temper(loglik: LogLikelihood, parameters: int, size: int, rng: np.random.Generator, effort: int = 1) -> Particles:
    scores = rng.standard_normal((size, parameters))
    particles, power = Particles(scores, loglik(scores), np.arange(size)), 0.0
    while power < 1 - 1e-12:
        best = particles.loglik.max()
        step = _next_step(particles.loglik - best, 1 - power)
        weights, power = np.exp(step * (particles.loglik - best)), power + step
        evidence = particles.log_evidence + step * best + np.log(weights.mean())
        kept = np.searchsorted(weights.cumsum() / weights.sum(), (np.arange(size) + rng.random()) / size)
        kept = rng.permutation(np.minimum(kept, size - 1))
        resampled = Particles(particles.scores[kept], particles.loglik[kept], particles.ancestor[kept], evidence)
        particles = moved(resampled, loglik, rng, power, effort)
    return particles


def _normal_ranks(quantities: FloatArray) -> FloatArray:
    return special.ndtri((quantities.argsort(axis=0).argsort(axis=0) + 0.5) / len(quantities))


def _rhat(quantities: FloatArray) -> float:
    """Between the runs, for the worst of some quantities given as (draw, quantity), one run after the other."""
    runs = np.array(np.split(_normal_ranks(quantities), _RUNS))
    return float(np.sqrt(1 + runs.mean(axis=1).var(axis=0, ddof=1) / runs.var(axis=1).mean(axis=0)).max())


def effective_size(quantities: FloatArray, ancestor: IntArray) -> float:
    """How many independent draws would give the mean rank as precisely, for the worst of the quantities.

    Draws with different ancestors are nearly independent, so the variance of a mean follows from the totals of the
    families (Chan and Lai 2013). Relatives that the moves have not parted count as one draw. A mode that a run has lost
    leaves no trace here, so with several modes this may be about twice too high.
    """
    ranks, families = _normal_ranks(quantities), len(np.unique(ancestor))
    totals = np.array([np.bincount(ancestor, of_quantity) for of_quantity in ranks.T])
    inflation = (totals**2).sum(axis=1) / (ranks**2).sum(axis=0) * families / (families - 1)
    return len(ranks) / max(float(inflation.max()), 1.0)


def _draws(runs: list[Particles], each: int, move: Callable[[Particles], Particles]) -> tuple[FloatArray, IntArray]:
    """So many scores from each run, by moving its particles on, and their ancestors."""
    scores, ancestors = [], []
    for number, run in enumerate(runs):
        rounds, size = [run], len(run.scores)
        while len(rounds) * size < each:
            rounds.append(move(rounds[-1]))
        scores.append(np.vstack([particles.scores for particles in rounds])[:each])
        ancestors.append(np.resize(run.ancestor, each) + number * size)
    return np.vstack(scores), np.concatenate(ancestors)


def by_tempering(
    loglik: LogLikelihood,
    parameters: int,
    named: Callable[[FloatArray], Mapping[str, FloatArray]],
    compared: Callable[[FloatArray], FloatArray],
    draws: int,
    seed: int,
    thorough: bool = True,
) -> tuple[Posterior, float]:
    """Independent runs, with more particles and moves until they pass. Draws that are not `thorough` repeat.

    From scores, `named` gives the parameters, and `compared` what the runs must agree on, such as hazards, which are
    the same in modes that give the same law. Returns a posterior with a chain for each run, and the log evidence.
    """
    rng, each = np.random.default_rng(seed), draws // _RUNS
    attempts = _ATTEMPTS if thorough else (_ROUGH,)
    for attempt, (size, effort) in enumerate(attempts, 1):
        arrived = [temper(loglik, parameters, size, rng, effort) for _ in range(_RUNS)]
        runs = [moved(run, loglik, rng, effort=3 * effort) for run in arrived] if thorough else arrived
        # Runs that are both still on their way into a narrow mode can agree with each other.
        before, after = (np.concatenate([run.loglik for run in stage]) for stage in (arrived, runs))
        settled = abs(after.mean() - before.mean()) <= _MOST_DRIFT * after.std() + 1e-9
        evidence = np.array([run.log_evidence for run in runs])
        rhat = _rhat(compared(np.vstack([run.scores for run in runs])))
        agree = settled and rhat < (MOST_RHAT if thorough else _ROUGH_RHAT) and np.ptp(evidence) < 3
        if not agree and attempt < len(attempts):
            continue
        scores, ancestor = _draws(runs, each, lambda run: moved(run, loglik, rng) if thorough else run)
        ess = effective_size(compared(scores), ancestor)
        passed = bool(agree and (ess >= enough_effective(len(scores)) or not thorough))
        if passed:
            break
    diagnostics = Diagnostics(
        engine=ENGINE, attempts=attempt, draws=len(scores), rhat=rhat, ess=ess, divergences=0, passed=passed
    )
    chains = {name: values.reshape(_RUNS, -1) for name, values in named(scores).items()}
    return Posterior(chains, diagnostics), float(special.logsumexp(evidence) - np.log(_RUNS))
