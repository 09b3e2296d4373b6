"""Sample a model, check the sampling, and try again more strictly if it failed."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bayestx.bands import BoolArray, FloatArray, Json
from bayestx.bayes import metropolis, nuts, problems
from bayestx.bayes.exact import exact_draws
from bayestx.bayes.priors import Belief
from bayestx.bayes.problems import Problem
from bayestx.classical.likelihood import Terms
from bayestx.laws.health_rate import worn_share
from bayestx.records.lifetimes import Lifetimes

MOST_RHAT, FEWEST_EFFECTIVE = 1.01, 400

# Powers of time in each parameter's unit.
_TIME_POWER = {"scale": 1, "location": 1, "early_scale": 1, "random_rate": -1}


@dataclass(frozen=True)
class Posterior:
    chains: dict[str, FloatArray]  # (chain, draw)
    diagnostics: Json
    diverging: BoolArray | None = field(default=None, repr=False)

    def __getitem__(self, name: str) -> FloatArray:
        return self.chains[name].ravel()


def _in_data_units(chains: dict[str, FloatArray], reference: float) -> dict[str, FloatArray]:
    return {name: values * reference ** _TIME_POWER.get(name, 0) for name, values in chains.items()}


def _independent(draws: dict[str, FloatArray], engine: str) -> Posterior:
    chains = {name: values.reshape(nuts.CHAINS, -1) for name, values in draws.items()}
    size = next(iter(chains.values())).size
    return Posterior(
        chains,
        {"engine": engine, "draws": size, "rhat": None, "ess": size, "divergences": 0, "attempts": 1, "passed": True},
    )


def by_quadrature(lives: Lifetimes, belief: Belief, draws: int, seed: int) -> Posterior:
    terms = Terms.of(lives)
    found = exact_draws(terms, belief, draws // nuts.CHAINS * nuts.CHAINS, np.random.default_rng(seed))
    return _independent(_in_data_units(found, terms.reference), "exact")


def health_prior(belief: Belief, draws: int, seed: int) -> Posterior:
    """With no failure data the posterior is the prior, which needs no sampler."""
    settings, rng = problems.health_settings(belief), np.random.default_rng(seed)
    size = draws // nuts.CHAINS * nuts.CHAINS
    average = rng.lognormal(settings["level_mu"], settings["level_sigma"], size)
    bend = rng.normal(settings["bend_mu"], problems.HEALTH_BEND_SIGMA, size)
    rise = np.expm1(rng.gamma(problems.HEALTH_RATIO_SHAPE, 1 / settings["ratio_rate"], size))
    good = average / (1 + rise * worn_share(0.5, bend))
    return _independent(
        {"bend": bend, "rate_good": good, "rate_average": average, "rate_bad": good * (1 + rise)}, "prior"
    )


def diagnose(chains: dict[str, FloatArray], diverging: BoolArray) -> Json:
    from bayestx.bayes.arviz_compat import convergence

    finite = all(np.isfinite(values).all() for values in chains.values())
    # A fixed shape is constant by design; any other parameter that never moved is a stuck sampler.
    checks = [convergence(values) for values in chains.values() if finite and np.ptp(values) > 0]
    rhat = float(np.max([check[0] for check in checks])) if checks else np.inf
    ess = float(np.min([check[1] for check in checks])) if checks else 0.0
    divergences = int(diverging.sum())
    passed = bool(rhat < MOST_RHAT and ess >= min(FEWEST_EFFECTIVE, diverging.size / 5) and not divergences)
    return {"draws": diverging.size, "rhat": rhat, "ess": ess, "divergences": divergences, "passed": passed}


def by_sampling(
    problem: Problem, engine: str, draws: int, seed: int, groups: int = 1, retry: bool = True
) -> list[Posterior]:
    """One posterior, or one for each group of a pooled problem."""
    sampler: Any = nuts if engine == "nuts" else metropolis
    for attempt in range(len(sampler.ATTEMPTS) if retry else 1):
        chains, diverging = sampler.sample(problem, draws, seed + attempt, attempt)
        chains = _in_data_units(chains, problem.reference)
        found = []
        for group in range(groups):
            own = {name: values[..., group] if values.ndim == 3 else values for name, values in chains.items()}
            found.append(
                Posterior(own, {"engine": engine, "attempts": attempt + 1} | diagnose(own, diverging), diverging)
            )
        if all(posterior.diagnostics["passed"] for posterior in found):
            break
    return found
