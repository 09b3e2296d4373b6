"""Groups of records to fits."""

from __future__ import annotations

import hashlib
import zlib
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, partial

import numpy as np

from bayestx._version import __version__
from bayestx.bayes import posterior as sampling
from bayestx.bayes import problems
from bayestx.bayes.posterior import Posterior
from bayestx.bayes.priors import Belief, Prior
from bayestx.classical.estimate import Estimate
from bayestx.classical.likelihood import NO_EXPOSURE
from bayestx.classical.repairable import EFFECTS, virtual_lives
from bayestx.errors import InputError, NoEstimateError, require_choice
from bayestx.laws.combined import bathtub, mixture
from bayestx.laws.health_rate import HealthRate
from bayestx.laws.law import Law, column
from bayestx.laws.weibull import Weibull
from bayestx.records.condition import Exposure
from bayestx.records.dataset import Group, Kind
from bayestx.records.histories import Histories
from bayestx.records.lifetimes import Lifetimes
from bayestx.study.baselines import baselines
from bayestx.units import per_year

Progress = Callable[[str], None]

_LIFE = ("shape", "mean_life", "annual_failures", "earlier")
# Each model, and the statements that its prior takes.
MODELS: Mapping[str, tuple[str, ...]] = {
    "weibull2": _LIFE,
    "weibull3": (*_LIFE, "location"),
    "bathtub": (*_LIFE, "random_rate"),
    "mixture": (*_LIFE, "random_rate", "random_share"),
    "power-law": _LIFE,
    "kijima1": (*_LIFE, "repair_effect", "pm_effect"),
    "kijima2": (*_LIFE, "repair_effect", "pm_effect"),
    "decaying": (*_LIFE, "decay"),
    "health-rate": ("rates",),
}
ENGINES = ("nuts", "metropolis", "exact")
TWO_PARAMETERS = ("weibull2", "power-law")
WITH_CAUSES = ("bathtub", "mixture")


def kind_for(model: str | None) -> Kind | None:
    """The kind of table that a model needs. Lifetime models take histories too, up to each first failure."""
    if model is not None:
        require_choice("model", model, MODELS)
    return "histories" if model in EFFECTS else "exposure" if model == "health-rate" else None


@dataclass(frozen=True)
class Settings:
    """All that a posterior depends on, besides the records."""

    model: str = "weibull2"
    engine: str = "nuts"
    pool: bool = False
    prior: Prior = field(default_factory=Prior)
    early_failures: bool = False
    draws: int = 4000
    seed: int = 1
    time_unit: str | None = None

    def __post_init__(self) -> None:
        require_choice("model", self.model, MODELS)
        require_choice("engine", self.engine, ENGINES)
        two = " and ".join(TWO_PARAMETERS)
        if self.engine == "exact" and (self.pool or self.model not in TWO_PARAMETERS):
            raise InputError(f"The engine exact takes only {two}, without pooling. Use the engine nuts.")
        if self.pool and self.model not in TWO_PARAMETERS:
            raise InputError(f"Pooling takes only {two}. Choose one of those, or fit the groups separately.")
        if self.early_failures and self.model != "bathtub":
            raise InputError("Early failures belong to the model bathtub. Choose it, or leave them out.")
        for name in self.prior.stated():
            if name not in MODELS[self.model]:
                takers = ", ".join(model for model, names in MODELS.items() if name in names)
                raise InputError(
                    f"The prior's {name} has no place in the model {self.model}. Remove it, or use: {takers}."
                )
        if not (isinstance(self.draws, int | np.integer) and 400 <= self.draws <= 200_000):
            raise InputError(f"Draws is {self.draws!r}. Give a whole number from 400 to 200,000.")
        if not (isinstance(self.seed, int | np.integer) and self.seed >= 0):
            raise InputError(f"The seed is {self.seed!r}. Give a whole number, 0 or more.")
        self.belief()

    def belief(self) -> Belief:
        yearly = per_year(self.time_unit, "The prior's annual_failures") if self.prior.annual_failures else 1.0
        return Belief.of(self.prior, self.model in WITH_CAUSES, yearly)


def law_of(model: str, posterior: Posterior) -> Law:
    """For repairable units, the law of the first failure."""
    location = posterior["location"] if model == "weibull3" else 0.0
    ageing = Weibull.of(posterior["shape"], posterior["scale"], location)
    if model == "mixture":
        return mixture(ageing, posterior["random_rate"], posterior["random_share"])
    if model == "bathtub":
        early = (
            Weibull.of(posterior["early_shape"], posterior["early_scale"])
            if "early_shape" in posterior.chains
            else None
        )
        return bathtub(ageing, posterior["random_rate"], early)
    return ageing


def rate_curve(posterior: Posterior) -> HealthRate:
    return HealthRate(*(column(posterior[name]) for name in ("rate_good", "rate_bad", "bend")))


def _lives(group: Group, model: str) -> Lifetimes:
    records = group.records
    if isinstance(records, Exposure):
        raise InputError(f"The model {model} needs ages, but these data are exposure by health index. Use health-rate.")
    if isinstance(records, Histories):
        return records.stretches() if model in EFFECTS else records.first_lives()[0]
    return records


def _problem(group: Group, settings: Settings, belief: Belief) -> problems.Problem:
    model, records = settings.model, group.records
    if isinstance(records, Exposure) and model == "health-rate":
        return problems.health_rate(records, belief)
    if isinstance(records, Histories) and EFFECTS.get(model):
        return problems.virtual_age(model, records, belief)
    lives = _lives(group, model)
    if model in WITH_CAUSES:
        return problems.causes(model, lives, belief, settings.early_failures)
    return problems.weibull3(lives, belief) if model == "weibull3" else problems.weibull2(lives, belief)


def stream(settings: Settings, *names: str) -> int:
    """A seed of its own for each group and purpose, so that groups are independent and do not depend on each other."""
    entropy = [settings.seed, *(zlib.crc32(name.encode(errors="replace")) for name in names)]
    return int(np.random.SeedSequence(entropy).generate_state(1)[0] >> 1)


@dataclass(frozen=True)
class GroupFit:
    group: Group
    settings: Settings
    posterior: Posterior
    sampled_alternatives: dict[str, Posterior] = field(default_factory=dict)
    key: str = ""
    reused: bool = False
    pooled_with: Sequence[Group] = field(default=(), repr=False)

    @property
    def name(self) -> str:
        return self.group.name

    @property
    def repairable(self) -> bool:
        return self.settings.model in EFFECTS

    @property
    def law(self) -> Law:
        return law_of(self.settings.model, self.posterior)

    @cached_property
    def effects(self) -> dict[str, float]:
        return {name: float(np.median(self.posterior[name])) for name in EFFECTS.get(self.settings.model, ())}

    @cached_property
    def lives(self) -> Lifetimes:
        """The records as lifetimes; for imperfect maintenance, at the median effects."""
        if isinstance(self.group.records, Histories) and self.effects:
            return virtual_lives(self.group.records, self.settings.model, self.effects)
        return _lives(self.group, self.settings.model)

    @cached_property
    def baselines(self) -> dict[str, Estimate]:
        records = self.group.records
        fitted = records if self.repairable or isinstance(records, Exposure) else self.lives
        return baselines(self.settings.model, fitted, self.settings.prior, self.settings.seed)

    def rng(self, purpose: str) -> np.random.Generator:
        return np.random.default_rng(stream(self.settings, self.name, purpose))

    def alternatives(self) -> dict[str, Posterior]:
        """The posterior under a vaguer and a more sceptical prior. Quadrature is quicker to repeat than to keep."""
        if self.sampled_alternatives or self.settings.model not in TWO_PARAMETERS:
            return self.sampled_alternatives
        found = {}
        for name, belief in _other_beliefs(self.settings).items():
            with suppress(NoEstimateError):  # a vaguer prior may not bound what the records leave open
                found[name] = sampling.by_quadrature(self.lives, belief, 2000, stream(self.settings, self.name))
        return found

    def problem(self) -> problems.Problem:
        belief = self.settings.belief()
        if self.settings.pool:
            if not self.pooled_with:
                raise InputError(
                    "A saved pooled fit holds one group's records only. Fit again to reach the PyMC model."
                )
            return problems.pooled([_lives(group, self.settings.model) for group in self.pooled_with], belief)
        return _problem(self.group, self.settings, belief)


@dataclass(frozen=True)
class Unfitted:
    group: Group
    reason: str

    @property
    def name(self) -> str:
        return self.group.name


Store = Callable[[Group, str], GroupFit | None]  # finds a saved fit by its key


def _other_beliefs(settings: Settings) -> dict[str, Belief]:
    belief = settings.belief()
    return {"vaguer": belief.vaguer()} | ({} if settings.model == "health-rate" else {"sceptical": belief.sceptical()})


def fit_key(groups: Sequence[Group], settings: Settings) -> str:
    """Changes with the records, the prior, the model, the sampling and the release, and with nothing else."""
    digest = hashlib.sha256(f"{__version__} {settings!r}".encode())
    for group in groups:
        digest.update(repr(group.labels).encode())
        for part in fields(group.records):
            values = getattr(group.records, part.name)
            digest.update(repr(values.tolist()).encode() if values.dtype == object else values.tobytes())
    return digest.hexdigest()


def _sample(groups: Sequence[Group], settings: Settings, key: str) -> list[GroupFit]:
    seed = stream(settings, "pooled" if settings.pool else groups[0].name)

    def draw(belief: Belief, draws: int, retry: bool = True) -> list[Posterior]:
        if settings.engine == "exact":
            return [sampling.by_quadrature(_lives(groups[0], settings.model), belief, draws, seed)]
        if settings.pool:
            problem = problems.pooled([_lives(group, settings.model) for group in groups], belief)
        else:
            problem = _problem(groups[0], settings, belief)
        return sampling.by_sampling(problem, settings.engine, draws, seed, len(groups), retry)

    main = draw(settings.belief(), settings.draws)
    needed = _other_beliefs(settings) if settings.pool or settings.model not in TWO_PARAMETERS else {}
    worthwhile = any(found.diagnostics["passed"] for found in main)
    others = {name: draw(belief, min(settings.draws, 3000), worthwhile) for name, belief in needed.items()}
    return [
        GroupFit(group, settings, main[i], {name: found[i] for name, found in others.items()}, key)
        for i, group in enumerate(groups)
    ]


def _fit_together(
    groups: Sequence[Group], settings: Settings, store: Store | None, announce: Callable[[], None]
) -> Sequence[GroupFit | Unfitted]:
    key = fit_key(groups, settings)
    fits = [found for group in groups if store and (found := store(group, key))]
    try:
        if len(fits) < len(groups):
            announce()
            fits = _sample(groups, settings, key)
    except (NoEstimateError, InputError) as error:
        return [Unfitted(group, str(error).rstrip(".")) for group in groups]
    except (RuntimeError, FloatingPointError, np.linalg.LinAlgError) as error:
        return [Unfitted(group, f"the sampler stopped ({str(error).splitlines()[0]})") for group in groups]
    return [replace(fit, pooled_with=groups) for fit in fits] if settings.pool else fits


def fit_groups(
    groups: Sequence[Group],
    settings: Settings,
    progress: Progress = lambda _: None,
    store: Store | None = None,
    priors: Mapping[str, Prior] | None = None,
) -> list[GroupFit | Unfitted]:
    """A group that cannot be fitted is reported and the others go on; it is an error only if none can."""
    if settings.model != "health-rate":
        _lives(groups[0], settings.model)  # the wrong kind of table is one error, not one for each group
    slow = "; compiling the model takes up to a minute" * (settings.engine != "exact")
    fits: list[GroupFit | Unfitted] = []
    if settings.pool:
        if len(groups) < 2:
            raise InputError("Pooling needs two or more groups. Name the column that tells them apart with by (--by).")
        usable = [group for group in groups if _lives(group, settings.model).exposure > 0]
        announce = partial(progress, f"Fitting {len(groups)} groups together{slow}")
        pooled = {fit.group.labels: fit for fit in (_fit_together(usable, settings, store, announce) if usable else [])}
        fits = [pooled.get(group.labels) or Unfitted(group, NO_EXPOSURE) for group in groups]
    else:
        for i, group in enumerate(groups, 1):
            announce = partial(progress, f"Fitting {group.name} ({i} of {len(groups)}){slow * (i == 1)}")
            own = replace(settings, prior=priors[group.name]) if priors and group.name in priors else settings
            fits += _fit_together([group], own, store, announce)
    if not any(isinstance(fit, GroupFit) for fit in fits):
        reasons = (f'"{fit.name}" cannot be fitted: {fit.reason}.' for fit in fits[:20] if isinstance(fit, Unfitted))
        raise InputError(*reasons)
    return fits
