"""One group's fit as results: the posterior, the classical fits beside it, and the checks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bayestx._version import __version__
from bayestx.bands import LEVEL, FloatArray, Json, band, spread_evenly
from bayestx.bayes import loo
from bayestx.bayes.posterior import Posterior
from bayestx.classical import goodness
from bayestx.classical.estimate import Estimate
from bayestx.classical.health import RATES
from bayestx.classical.likelihood import pointwise
from bayestx.classical.mle import demonstrated_life
from bayestx.classical.repairable import EFFECTS, virtual_lives
from bayestx.errors import NoEstimateError
from bayestx.laws.law import Law
from bayestx.records.condition import Exposure
from bayestx.records.dataset import Group
from bayestx.records.histories import END, Histories
from bayestx.records.lifetimes import Lifetimes
from bayestx.study.baselines import LABELS
from bayestx.study.fitting import WITH_CAUSES, GroupFit, law_of

FORMAT = 1
_ORDER = ("shape", "scale", "location", *RATES)


@dataclass(frozen=True)
class Landmarks:
    """The ages of Reddy et al. (2021) that a summary gives."""

    reliability: Sequence[float] = (0.9, 0.8)  # the useful life ends at each of these
    ageing: tuple[float, float] = (0.1, 0.9)  # the ageing period runs between these failed shares
    hazard_limit: float | None = None


def about(level: float, time_unit: str | None) -> Json:
    return {"format": FORMAT, "bayestx": __version__, "level": level, "time_unit": time_unit}


def landmarks(law: Law, wanted: Landmarks, level: float) -> Json:
    ages = law.b_life([*wanted.ageing, *(1 - share for share in wanted.reliability)])
    found: Json = {
        "useful_life": [
            {"reliability": share} | band(ages[:, 2 + i], level) for i, share in enumerate(wanted.reliability)
        ],
        "ageing_period": {
            "failed": list(wanted.ageing),
            "start": band(ages[:, 0], level),
            "end": band(ages[:, 1], level),
            "length": band(ages[:, 1] - ages[:, 0], level),
        },
    }
    if wanted.hazard_limit:
        found["hazard_limit"] = {"limit": wanted.hazard_limit} | band(law.age_at_hazard(wanted.hazard_limit), level)
    return found


def _posterior(model: str, posterior: Posterior, level: float) -> Json:
    names = sorted(posterior.chains, key=lambda name: (*_ORDER, name).index(name))
    found = {name: band(posterior[name], level) for name in names}
    if model != "health-rate":
        law = law_of(model, posterior)
        found |= {"mtbf": band(law.mean(), level), "b10": band(law.b_life(0.1), level)}
    return found


def _classical(model: str, name: str, estimate: Estimate, level: float) -> Json:
    keys: tuple[str, ...] = RATES if model == "health-rate" else ("shape", "scale")
    if name in ("mle", "swarm"):
        keys = (*keys, *EFFECTS.get(model, ()), *(["location"] if model == "weibull3" else []))
    label = LABELS["weibull2" if name == "mle" and model in WITH_CAUSES else name]
    found: Json = {"label": label} | dict.fromkeys(keys) | estimate.values
    if estimate.reason:
        return found | {"reason": f"It does not exist: {estimate.reason}."}
    if unlearned := [key for key in keys if found[key] is None]:
        found["reason"] = (
            f"The history cannot show the {' or the '.join(unlearned)}: no service followed such an event."
        )
    if model != "health-rate":
        found |= {"mtbf": estimate.weibull.mean().item(), "b10": estimate.weibull.b_life(0.1).item()}
    if estimate.errors:
        found["limits"] = estimate.limits(level)
    return found if estimate.loglik is None else found | {"loglik": estimate.loglik}


def _goodness(fit: GroupFit) -> Json:
    try:
        if fit.settings.model == "health-rate":
            raise NoEstimateError("no test is made; compare the curve with the observed rates")
        if fit.settings.model == "weibull2" or fit.repairable:
            return goodness.bootstrap_test(fit.lives, fit.rng("goodness"))
        return goodness.predictive_test(fit.law, fit.lives, fit.rng("goodness"))
    except NoEstimateError as error:
        return {"rejected": None, "reason": f"Not tested: {error}."}


def counts(group: Group, model: str = "power-law") -> Json:
    records = group.records
    if isinstance(records, Exposure):
        return {"failures": records.failures, "exposure": float(records.years.sum())}
    if isinstance(records, Histories) and model in EFFECTS:
        in_service = int((records.event == END).sum())
        exposure = float((records.end - records.start).sum())
        return {"failures": records.failures, "survivors": in_service, "units": records.units, "exposure": exposure}
    lives, running = records.first_lives() if isinstance(records, Histories) else (records, ~records.failed)
    units = records.units if isinstance(records, Histories) else int(lives.count.sum())
    return {
        "failures": lives.failures,
        "survivors": int(lives.count[running].sum()),
        "units": units,
        "exposure": lives.exposure,
    }


def summarise(fit: GroupFit, level: float = LEVEL, wanted: Landmarks | None = None) -> Json:
    model, belief = fit.settings.model, fit.settings.belief()
    found: Json = {"name": fit.name, "model": model, "pooled": fit.settings.pool} | counts(fit.group, model)
    found |= {
        "posterior": _posterior(model, fit.posterior, level),
        "classical": {name: _classical(model, name, estimate, level) for name, estimate in fit.baselines.items()},
        "prior": belief.describe(model),
        "diagnostics": fit.posterior.diagnostics | {"reused": fit.reused},
        "goodness_of_fit": _goodness(fit),
        "sensitivity": {
            name: _posterior(model, other, level) | {"sampling_passed": other.diagnostics["passed"]}
            for name, other in fit.alternatives().items()
        },
    }
    if model != "health-rate":
        found["wear_out"] = {"prior": belief.wear_out, "posterior": float((fit.posterior["shape"] > 1).mean())}
        found["life"] = landmarks(fit.law, wanted or Landmarks(), level)
        if not fit.lives.failures:
            found["life"]["demonstrated_mtbf"] = {"lower": demonstrated_life(fit.lives, level), "confidence": level}
    return found


def compare_models(fits: Sequence[GroupFit]) -> list[Json]:
    """Fits of the same records under different models, best first."""
    lives = fits[0].lives
    if len(lives.count) > 5000:
        lives = goodness.single_units(lives, fits[0].rng("comparison"))
    logliks = {fit.settings.model: _record_loglik(fit, lives) for fit in fits}
    rows = loo.compare(
        logliks, lives.count if not fits[0].repairable else np.ones(next(iter(logliks.values())).shape[1])
    )
    passed = {fit.settings.model: fit.posterior.diagnostics["passed"] for fit in fits}
    return [row | {"sampling_passed": passed[row["model"]]} for row in rows]


def _record_loglik(fit: GroupFit, lives: Lifetimes) -> FloatArray:
    """As (draw, record). For histories a record is a stretch between events, given all before it."""
    history = fit.group.records
    if not (fit.repairable and isinstance(history, Histories)):
        return pointwise(fit.law.thinned(2000), lives)
    rows, law = spread_evenly(len(history.event), 5000), fit.law
    found = []
    for draw in spread_evenly(len(law), 1000):
        effects = {name: fit.posterior[name][draw] for name in fit.effects}
        found.append(pointwise(law.take(draw[None]), virtual_lives(history, fit.settings.model, effects).take(rows))[0])
    return np.array(found)
