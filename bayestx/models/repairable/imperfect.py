"""What the models of imperfect maintenance share: failures arrive at the Weibull hazard of a virtual age."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.bayes.libraries import pm, pt
from bayestx.bayes.posterior import Posterior
from bayestx.bayes.priors import Belief, Prior
from bayestx.bayes.problem import Data, Problem, Tensor
from bayestx.classical.estimate import attempt
from bayestx.classical.likelihood import Terms, pointwise, relative_log
from bayestx.classical.repairable import repairable_mle, virtual_lives
from bayestx.errors import NoEstimateError
from bayestx.laws.virtual_age import Rule
from bayestx.models import readable, twins
from bayestx.models.lifetime_model import MLE
from bayestx.models.model import Baseline
from bayestx.models.readable import Parameters
from bayestx.models.repairable.power_law import PowerLaw
from bayestx.records.dataset import Records
from bayestx.records.kinds.histories import Histories
from bayestx.records.kinds.lifetimes import Lifetimes

_MOST_PAIRS = 5_000_000


@dataclass(frozen=True)
class Pieces:
    """Each stretch starts at its `base` age plus earlier pieces of service, each shrunk by the actions since."""

    base: FloatArray  # for each stretch; the others are for each piece
    row: IntArray  # the stretch that it adds to
    piece: FloatArray
    repairs: FloatArray
    actions: FloatArray


def pairs(history: Histories, among: BoolArray) -> tuple[IntArray, IntArray]:
    """Each row with each earlier row of its life that is `among` these."""
    count = history.earlier(among).round().astype(np.int64)
    if count.sum() > _MOST_PAIRS:
        raise NoEstimateError("units have too many events between overhauls for this model; kijima1 has no such limit")
    row = np.repeat(np.arange(len(count)), count)
    first = (np.cumsum(among) - among)[history.head]
    place_in_life = np.arange(len(row)) - np.repeat(count.cumsum() - count, count)
    return row, np.flatnonzero(among)[first[row] + place_in_life]


class ImperfectMaintenance(PowerLaw):
    plain_weibull: ClassVar[bool] = False
    takes_covariates: ClassVar[bool] = False
    rule: ClassVar[Rule]
    structure: ClassVar[str]  # of the twin, which models with the same `kept` share

    @abstractmethod
    def pieces(self, history: Histories) -> Pieces: ...

    @abstractmethod
    def kept(self, effects: Parameters, repairs: Tensor, actions: Tensor) -> Tensor:
        """The share of each piece that is left."""

    def lives(self, records: Records, effects: Mapping[str, float] | None = None) -> Lifetimes:
        """With `effects`, on the clock of virtual age."""
        return virtual_lives(self.history(records), self.rule, effects) if effects else super().lives(records)

    def _effect_priors(self, belief: Belief) -> dict[str, tuple[float, float]]:
        return {name: belief.beta(getattr(belief.prior, name)) for name in self.effects}

    def add_variables(self, records: Records, belief: Belief) -> None:
        lives, pieces = self.lives(records), self.pieces(self.history(records))
        effects = {name: pm.Beta(name, a, b) for name, (a, b) in self._effect_priors(belief).items()}
        left = pieces.piece * self.kept(effects, pieces.repairs, pieces.actions)
        removed = lives.entry - pt.as_tensor(pieces.base)[pieces.row].inc(left)
        readable.weibull_model(lives, belief, removed=removed)

    def loglik_of_stretches(
        self, records: Records, posterior: Posterior, draws: IntArray, rows: IntArray
    ) -> FloatArray:
        """As (draw, row). Each stretch is predicted from all before it."""
        law, chains = self.law(posterior.chains), {name: posterior[name] for name in self.effects}
        logliks = []
        for draw in draws:
            lives = self.lives(records, {name: values[draw] for name, values in chains.items()})
            logliks.append(pointwise(law.take(draw[None]), lives.take(rows))[0])
        return np.array(logliks)

    def pointwise_loglik(self, records: Records, posterior: Posterior) -> FloatArray:
        draws, rows = np.arange(len(posterior["shape"])), np.arange(len(self.history(records).event))
        return self.loglik_of_stretches(records, posterior, draws, rows)

    def problem(self, records: Records, belief: Belief) -> Problem:
        history = self.history(records)
        reference, pieces = Terms.of(history.stretches()).reference, self.pieces(history)

        def scaled(time: FloatArray) -> FloatArray:
            return np.round(np.maximum(time, 0.0) / reference, 10)

        data = {
            "base": scaled(pieces.base),
            "length": scaled(history.end - history.start),
            "failed": history.failed.astype(float),
            # One more piece, of no length, since compiled sums do not all take empty arrays.
            "row": np.append(pieces.row, 0),
            "piece": np.append(scaled(pieces.piece), 0.0),
            "repairs": np.append(pieces.repairs, 0.0),
            "actions": np.append(pieces.actions, 1.0),
            "failures": float(history.failures),
            "log_time": relative_log((history.end - history.start).sum(), reference).item(),
        }
        for name, (a, b) in self._effect_priors(belief).items():
            data |= {f"{name}_a": a, f"{name}_b": b}
        data |= belief.settings(reference, history.failures)
        return Problem(self.structure, self._twin, data, reference, self.time_powers)

    def _twin(self, data: Data) -> None:
        effects = {
            name: pm.Deterministic(name, pm.Beta(f"{name}_share", data[f"{name}_a"], data[f"{name}_b"]))
            for name in self.effects
        }
        left = data["piece"] * self.kept(effects, data["repairs"], data["actions"])
        start = data["base"][data["row"]].inc(left) + 1e-100
        log_end = pt.log(start + data["length"])
        shape = twins.shape_parameter(data)
        log_exposure = pt.log(pt.sum(pt.exp(shape * log_end) - pt.exp(shape * pt.log(start))))
        log_rate = -shape * twins.scale_parameter(data, shape, log_exposure)
        log_hazard = pt.log(shape) + log_rate + (shape - 1) * log_end
        pm.Potential("likelihood", pt.sum(data["failed"] * log_hazard) - pt.exp(log_rate + log_exposure))

    def maximum_likelihood(self, records: Records, prior: Prior, seed: int) -> dict[str, Baseline]:
        estimate = attempt(repairable_mle, self.history(records), self.rule, self.effects)
        return {"mle": Baseline(MLE, estimate, tuple(self.parameters))}
