"""All that a posterior depends on, besides the records."""

from __future__ import annotations

import zlib
from dataclasses import dataclass, field, replace

import numpy as np

from bayestx.bayes.priors import Belief, Prior, Range
from bayestx.classical.covariates import Design, design_of
from bayestx.errors import InputError, require_choice
from bayestx.models import NAMES, default_for, model_named, names_where
from bayestx.models.lifetime_model import LifetimeModel
from bayestx.models.model import Model
from bayestx.models.regression import MOST_COVARIATES
from bayestx.questions import Message, remedy
from bayestx.records.dataset import Dataset, Group
from bayestx.records.kinds.histories import Histories
from bayestx.units import PER_YEAR, per_year
from bayestx.words import listed

ENGINES = ("nuts", "metropolis", "exact")
_SAMPLE = remedy("Use the engine nuts", engine="nuts")


@dataclass(frozen=True)
class Settings:
    model: str = NAMES[0]
    engine: str = "nuts"
    pool: bool = False
    prior: Prior = field(default_factory=Prior)
    early_failures: bool = False
    draws: int = 4000
    seed: int = 1
    time_unit: str | None = None
    covariates: tuple[str, ...] = ()
    unit_effects: bool = False
    vintages: bool = True  # where the records have dates, let the hazard differ by vintage and drift with the calendar
    share_shapes: bool = True  # let the components of a fleet learn about their shapes from each other
    shared_shape: Range | None = None  # what this one has learned so: the mean and sigma of its log shape's prior
    # Saved before format 3. Its draws are under a vague prior on the scale, and of every covariate as it stood.
    older: bool = False

    def __post_init__(self) -> None:
        model = self.chosen_model()
        require_choice("engine", self.engine, ENGINES)
        if self.engine == "exact" and model.compiles and (self.pool or not model.plain_weibull):
            raise InputError(Message(f"The engine exact takes only {_plain_models()}, without pooling.", [_SAMPLE]))
        if self.pool and not model.plain_weibull:
            raise InputError(
                f"Pooling takes only {_plain_models()}. Choose one of those, or fit the groups separately."
            )
        if foreign := [name for name in self.prior.stated() if name not in model.statements]:
            takers = ", ".join(names_where(lambda other: foreign[0] in other.statements))
            raise InputError(
                f"The prior's {foreign[0]} has no place in the model {self.model}. Remove it, or use: {takers}."
            )
        if not (isinstance(self.draws, int | np.integer) and 400 <= self.draws <= 200_000):
            raise InputError(f"Draws is {self.draws!r}. Give a whole number from 400 to 200,000.")
        if not (isinstance(self.seed, int | np.integer) and self.seed >= 0):
            raise InputError(f"The seed is {self.seed!r}. Give a whole number, 0 or more.")
        if self.tells_units_apart:
            self._check_regression(model)
        self.belief()

    @property
    def tells_units_apart(self) -> bool:
        return bool(self.covariates or self.unit_effects)

    def _check_regression(self, model: Model) -> None:
        if self.engine == "exact":
            raise InputError(Message("The engine exact takes no covariates or unit effects.", [_SAMPLE]))
        if not model.takes_covariates or self.pool:
            takers = listed(names_where(lambda other: other.takes_covariates))
            raise InputError(f"Covariates and unit effects take only the models {takers}, without pooling.")
        if len(self.covariates) > MOST_COVARIATES:
            raise InputError(
                f"There are {len(self.covariates)} covariates. Keep the {MOST_COVARIATES} that matter most."
            )

    def require_suited(self, group: Group) -> None:
        """Refuses records that cannot tell units apart in the way that is asked for."""
        if self.tells_units_apart and not self.chosen_model().suited_to(group.records).repairable:
            if isinstance(group.records, Histories):
                raise InputError("For a history, covariates and unit effects need the model power-law. Choose it.")
            if self.unit_effects:
                raise InputError("Unit effects need each unit's history of defects, or a register and a log.")

    def design(self, group: Group) -> Design | None:
        model = self.chosen_model().suited_to(group.records)
        if not (self.tells_units_apart and isinstance(model, LifetimeModel)):
            return None
        self.require_suited(group)
        yearly = PER_YEAR[self.time_unit or "years"]
        lives = model.lives(group.records)
        return design_of(lives, group.background, self.covariates, self.unit_effects, yearly, not self.older)

    def chosen_model(self) -> Model:
        model = model_named(self.model)
        if not self.early_failures:
            return model
        if with_early := model.with_early_failures():
            return with_early
        takers = listed(names_where(lambda other: other.with_early_failures()))
        raise InputError(f"Early failures belong to the model {takers}. Choose it, or leave them out.")

    def belief(self) -> Belief:
        yearly = per_year(self.time_unit, "The prior's annual_failures") if self.prior.annual_failures else 1.0
        belief = self.chosen_model().belief(self.prior, yearly)
        if self.older:
            return replace(belief, vague_rate=False)
        if self.shared_shape is None:
            return belief
        return replace(belief, shape_mu=self.shared_shape[0], shape_sigma=self.shared_shape[1], shared=True)

    def other_beliefs(self) -> dict[str, Belief]:
        return self.chosen_model().other_beliefs(self.belief())

    def stream(self, *names: str) -> int:
        """A seed of its own for each group and purpose, so that no group's draws depend on another's."""
        entropy = [self.seed, *(zlib.crc32(name.encode(errors="replace")) for name in names)]
        return int(np.random.SeedSequence(entropy).generate_state(1)[0] >> 1)


def _plain_models() -> str:
    return listed(names_where(lambda model: model.plain_weibull))


def prior_for(model: str, prior: Prior) -> Prior:
    """Without the statements that this model does not take."""
    return replace(prior, **{name: None for name in prior.stated() if name not in model_named(model).statements})


def default_model(dataset: Dataset, tells_units_apart: bool) -> str:
    return default_for("histories" if tells_units_apart and dataset.from_log else dataset.kind).name
