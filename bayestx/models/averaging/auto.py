"""An average over the laws that suit the records, each weighed by its evidence.

Each draw is of one law, which `law` names by its place among the rivals. `shape` and `scale` are the single Weibull's.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np
from scipy.special import softmax

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.bayes.posterior import Posterior, by_quadrature
from bayestx.bayes.priors import Belief
from bayestx.classical import goodness
from bayestx.classical.likelihood import Terms
from bayestx.errors import InputError
from bayestx.laws.averaged import Averaged
from bayestx.laws.law import Law
from bayestx.models.averaging.rivals import FEWEST_FAILURES, LAWS, WEIBULL, has_repairs
from bayestx.models.lifetime import exponential, two_weibull
from bayestx.models.lifetime_model import Draws, LifetimeModel, WeighedLaw
from bayestx.models.model import Model, Parameter
from bayestx.models.repairable import power_law
from bayestx.models.tempered import Target, TemperedModel
from bayestx.records.dataset import Records
from bayestx.records.kinds.histories import Histories
from bayestx.records.kinds.lifetimes import Lifetimes
from bayestx.results.groups import Counts, Goodness

_WHICH = "law"
_FEW_DRAWS = 800  # of each rival, unless its weight calls for more
_NEGLIGIBLE = 0.05  # a weight up to which rough draws will do
_GOLDEN = (np.sqrt(5) - 1) / 2


def _key(model: TemperedModel, parameter: str) -> str:
    return parameter if model is WEIBULL else f"{model.name.replace('-', '_')}_{parameter}"


def _own(model: TemperedModel, draws: Draws) -> dict[str, FloatArray]:
    """Empty for a law that was not weighed."""
    return {name: np.ravel(draws[_key(model, name)]) for name in model.parameters if _key(model, name) in draws}


def _which(draws: Draws) -> IntArray:
    return np.ravel(draws.get(_WHICH, np.zeros(np.size(draws["shape"])))).astype(np.int64)


def _suits(model: TemperedModel, records: Records, belief: Belief) -> bool:
    if isinstance(model, exponential.Exponential):
        return belief.prior.shape is None
    return not (isinstance(model, two_weibull.TwoWeibull) and has_repairs(records))


def _spread(draws: FloatArray, rows: BoolArray) -> FloatArray:
    """Repeated to fill every row, such that these rows get different draws."""
    order = np.argsort(~rows, kind="stable")
    filled = np.empty(len(rows))
    filled[order] = np.resize(draws.T.ravel(), len(rows))
    return filled


class Auto(LifetimeModel):
    name: ClassVar[str] = "auto"
    compiles: ClassVar[bool] = False
    takes_covariates: ClassVar[bool] = True
    serves_as_prior: ClassVar[bool] = True
    parameters: ClassVar[Mapping[str, Parameter]] = {
        "shape": Parameter("Shape of one Weibull"),
        "scale": Parameter("Scale of one Weibull", time_power=1),
    }

    @property
    def wanted_kind(self) -> None:
        return None

    @property
    def starts_from_a_weibull(self) -> bool:
        return True

    def is_one_weibull(self, failures: int) -> bool:
        return failures < FEWEST_FAILURES

    def suited_to(self, records: Records) -> Model:
        return AutoForHistories() if isinstance(records, Histories) else Auto()

    def lives(self, records: Records, effects: Mapping[str, float] | None = None) -> Lifetimes:
        return records.stretches() if isinstance(records, Histories) else super().lives(records)

    def counts(self, records: Records) -> Counts:
        return power_law.PowerLaw().counts(records) if isinstance(records, Histories) else super().counts(records)

    def law(self, draws: Draws) -> Law:
        places, which = np.unique(_which(draws), return_inverse=True)
        models = [LAWS[place][0] for place in places]
        laws = tuple(model.law(_own(model, draws)).take(which == i) for i, model in enumerate(models))
        return Averaged(which, laws) if len(laws) > 1 else laws[0]

    def weighed_laws(self, draws: Draws) -> dict[str, WeighedLaw]:
        which = _which(draws)
        return {
            model.name: WeighedLaw(model.law(_own(model, draws)), float((which == place).mean()))
            for place, (model, _) in enumerate(LAWS)
            if _own(model, draws)
        }

    def of_other_laws(self, draws: Draws) -> BoolArray:
        return _which(draws) != 0

    def reported(self, draws: Draws) -> list[str]:
        return list(self.parameters)

    def wears_out(self, draws: Draws) -> BoolArray:
        which = _which(draws)
        rises = np.zeros(len(which), dtype=bool)
        for place in np.unique(which):
            model = LAWS[place][0]
            rises[which == place] = model.wears_out(_own(model, draws))[which == place]
        return rises

    def describe_prior(self, belief: Belief) -> list[str]:
        weights = ", ".join(f"{model.name} {weight:.0%}" for model, weight in LAWS)
        return [*belief.describe(), f"From {FEWEST_FAILURES} failures, the laws that suit are weighed: {weights}"]

    def add_variables(self, records: Records, belief: Belief) -> None:
        raise InputError("auto is an average of several PyMC models. Fit one of its laws by name to get that one.")

    def test_of_fit(self, law: Law, lives: Lifetimes, rng: np.random.Generator) -> Goodness:
        single = lives.failures < FEWEST_FAILURES or lives.interval.any()
        return goodness.bootstrap_test(lives, rng) if single else super().test_of_fit(law, lives, rng)

    def sample(self, records: Records, belief: Belief, engine: str, draws: int, seed: int, retry: bool) -> Posterior:
        lives = self.lives(records)
        single = by_quadrature(lives, belief, draws, seed)
        # A fixed shape and an earlier fit are statements about one Weibull.
        if lives.failures < FEWEST_FAILURES or not belief.shape_sigma or belief.prior.earlier:
            return single
        terms, size, layout = Terms.of(lives), single["shape"].size, single.chains["shape"].shape
        targets = {
            place: Target(model, terms, belief)
            for place, (model, _) in enumerate(LAWS)
            if _suits(model, records, belief)
        }
        fits = {place: target.sample(_FEW_DRAWS, seed + place, thorough=False) for place, target in targets.items()}

        def weights() -> FloatArray:
            return softmax([np.log(LAWS[place][1]) + evidence for place, (_, evidence) in fits.items()])

        first_weights = dict(zip(targets, weights(), strict=True))
        # The Weibull, in place 0, has its exact draws.
        thorough = [place for place, weight in first_weights.items() if retry and place and weight > _NEGLIGIBLE]
        for place in thorough:
            fits[place] = targets[place].sample(max(_FEW_DRAWS, int(first_weights[place] * size)), seed + place)
        # Steps of the golden ratio keep the weights in any evenly spread sample of the draws.
        turns = (np.arange(size) * _GOLDEN + np.random.default_rng(seed).random()) % 1
        which = np.array(list(fits))[np.searchsorted(weights().cumsum()[:-1], turns)]
        chains = single.chains | {_WHICH: which.reshape(layout).astype(float)}
        for place, (posterior, _) in list(fits.items())[1:]:
            for name, values in posterior.chains.items():
                chains[_key(LAWS[place][0], name)] = _spread(values, which == place).reshape(layout)
        checked = [fits[place][0].diagnostics for place in thorough] or [single.diagnostics]
        worst = max(checked, key=lambda checks: (not checks.passed, checks.rhat or 0.0))
        return Posterior(chains, replace(worst, draws=size, ess=min(checks.ess or 0.0 for checks in checked)))


class AutoForHistories(Auto):
    """As in `power-law`, failures arrive at the hazard of the age since new."""

    repairable: ClassVar[bool] = True
