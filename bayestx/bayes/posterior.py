"""Sample a model, check the sampling, and try again more strictly if it failed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from bayestx.bands import BoolArray, FloatArray
from bayestx.bayes import metropolis, nuts
from bayestx.bayes.arviz_compat import convergence
from bayestx.bayes.exact import exact_draws
from bayestx.bayes.nuts import CHAINS
from bayestx.bayes.priors import Belief
from bayestx.bayes.problem import Problem
from bayestx.classical.likelihood import Terms
from bayestx.records.kinds.lifetimes import Lifetimes
from bayestx.results.groups import Diagnostics

MOST_RHAT, FEWEST_EFFECTIVE = 1.01, 400

_SAMPLERS = {"nuts": nuts, "metropolis": metropolis}


@dataclass(frozen=True)
class Posterior:
    chains: dict[str, FloatArray]  # (chain, draw)
    diagnostics: Diagnostics
    diverging: BoolArray | None = field(default=None, repr=False)
    joint: Mapping[str, FloatArray] = field(default_factory=dict, repr=False)  # of all the groups, if it was pooled

    def __getitem__(self, name: str) -> FloatArray:
        return self.chains[name].ravel()


def independent(chains: dict[str, FloatArray], engine: str) -> Posterior:
    """Draws that came from no chain, and so have nothing to diagnose."""
    size = next(iter(chains.values())).size
    diagnostics = Diagnostics(engine=engine, attempts=1, draws=size, rhat=None, ess=size, divergences=0, passed=True)
    return Posterior(chains, diagnostics)


def by_quadrature(lives: Lifetimes, belief: Belief, draws: int, seed: int) -> Posterior:
    terms = Terms.of(lives)
    drawn = exact_draws(terms, belief, draws // CHAINS * CHAINS, np.random.default_rng(seed))
    drawn["scale"] = drawn["scale"] * terms.reference
    return independent({name: values.reshape(CHAINS, -1) for name, values in drawn.items()}, "exact")


def enough_effective(draws: int) -> float:
    return min(FEWEST_EFFECTIVE, draws / 5)


def diagnose(chains: Mapping[str, FloatArray], diverging: BoolArray, engine: str, attempts: int = 1) -> Diagnostics:
    finite = all(np.isfinite(values).all() for values in chains.values())
    # A fixed shape is constant by design; any other parameter that never moved is a stuck sampler.
    checks = [convergence(values) for values in chains.values() if finite and np.ptp(values) > 0]
    rhats, sizes = np.transpose(checks or [(np.inf, 0.0)])
    rhat, ess = float(rhats.max()), float(sizes.min())
    divergences = int(diverging.sum())
    return Diagnostics(
        engine=engine,
        attempts=attempts,
        draws=diverging.size,
        rhat=rhat,
        ess=ess,
        divergences=divergences,
        passed=bool(rhat < MOST_RHAT and ess >= enough_effective(diverging.size) and not divergences),
    )


def by_sampling(
    problem: Problem, engine: str, draws: int, seed: int, groups: int = 1, retry: bool = True
) -> list[Posterior]:
    """One posterior, or one for each group of a pooled problem."""
    sampler = _SAMPLERS[engine]
    for attempt in range(len(sampler.ATTEMPTS) if retry else 1):
        chains, diverging = sampler.sample(problem, draws, seed + attempt, attempt)
        chains = problem.in_data_units(chains)
        joint = chains if problem.unreported else {}
        posteriors = []
        for group in range(groups):
            reported = {
                name: values[..., group] if values.ndim == 3 else values
                for name, values in chains.items()
                if name not in problem.unreported
            }
            diagnostics = diagnose(reported, diverging, engine, attempt + 1)
            posteriors.append(Posterior(reported, diagnostics, diverging, joint))
        if all(posterior.diagnostics.passed for posterior in posteriors):
            break
    return posteriors
