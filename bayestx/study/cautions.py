"""How far each result can be trusted, in plain words."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from bayestx.bands import Json
from bayestx.bayes.posterior import FEWEST_EFFECTIVE, MOST_RHAT
from bayestx.bayes.priors import log_normal
from bayestx.classical.repairable import EFFECTS
from bayestx.records.histories import PM, Histories
from bayestx.study.fitting import WITH_CAUSES, GroupFit, Unfitted, law_of
from bayestx.study.summary import counts
from bayestx.words import chance, counted, listed, number, percent

# From worst to best. A result takes the worst that any caution gives it.
NOT_FITTED, FAILED, POOR, LEANS, ENOUGH = VERDICTS = (
    "could not be fitted",
    "sampling failed",
    "model fits poorly",
    "leans on assumptions",
    "enough data",
)

UNSETTLED = "other reasonable assumptions change the answer"

_FEW_FAILURES = 10
_LARGE_MOVE = 0.25  # of the answer, under another prior
_CONFLICT = 2.0  # standard deviations between what the prior and the data say


@dataclass(frozen=True)
class Caution:
    text: str
    verdict: str = ENOUGH
    reason: str = ""  # a few words for a reader with no statistics
    alert: str = ""  # the same for a finding that must be seen, however well it is founded


def judgement(cautions: Iterable[Caution]) -> Json:
    ordered = sorted(dict.fromkeys(cautions), key=lambda caution: VERDICTS.index(caution.verdict))
    reasons = list(dict.fromkeys(caution.reason for caution in ordered if caution.reason))
    alerts = list(dict.fromkeys(caution.alert for caution in ordered if caution.alert))
    verdict = ordered[0].verdict if ordered else ENOUGH
    return {
        "trust": {"verdict": verdict, "reasons": reasons, "alerts": alerts},
        "warnings": [caution.text for caution in ordered],
    }


def unfitted(fit: Unfitted) -> Json:
    caution = Caution(f"This group could not be fitted: {fit.reason}.", NOT_FITTED, fit.reason)
    return {
        "name": fit.name,
        **counts(fit.group),
        "posterior": None,
        "classical": {},
        "reason": caution.text,
    } | judgement([caution])


def _sampling(group: Json) -> Iterator[Caution]:
    checks = group["diagnostics"]
    if checks["passed"]:
        return
    faults = []
    if not (checks["rhat"] or np.inf) < MOST_RHAT:
        faults.append(f"separate runs disagree (R-hat {number(checks['rhat'])})")
    if not (checks["ess"] or 0) >= min(FEWEST_EFFECTIVE, checks["draws"] / 5):
        faults.append(f"the draws are worth only {number(checks['ess'], 2)} independent ones")
    if checks["divergences"]:
        faults.append(f"the sampler lost its way {counted(checks['divergences'], 'time')} (divergences)")
    text = (
        f"Sampling failed its checks after {checks['attempts']} attempts: {listed(faults)}. "
        "Do not act on these numbers. "
        "Try a simpler model, a firmer prior or more draws."
    )
    yield Caution(text, FAILED, "the calculation did not settle, so do not act on it")


def _evidence(fit: GroupFit, group: Json) -> Iterator[Caution]:
    failures, lives = group["failures"], fit.lives
    borrowed = "the other groups and the prior" if fit.settings.pool else "the prior"
    if not failures:
        bound = group["life"]["demonstrated_mtbf"]
        text = (
            f"There are no failures. The time in service shows a mean life of at least {number(bound['lower'])} "
            f"({percent(bound['confidence'])} confidence, if the failure rate is constant). "
            f"All else comes from {borrowed}."
        )
        yield Caution(text, LEANS, "no failures yet")
    elif failures < _FEW_FAILURES:
        few = f"only {counted(failures, 'failure')}"
        yield Caution(f"With {few}, the answer leans on {borrowed}.", LEANS, few)
    if failures > 1 and len(np.unique(lives.upper[lives.failed])) == 1:
        text = "All failure times are identical. They may be rounded, and the spread of lives comes from the prior."
        yield Caution(text, LEANS, "all failures have the same age")
    if failures and not fit.repairable and not lives.survivors:
        text = (
            "The data hold failures only. If other units are still running, "
            "leaving out these survivors understates life."
        )
        yield Caution(text, LEANS, "units that have not failed are missing from the data")
    wear_out = group["wear_out"]
    if wear_out["posterior"] < 0.9 and fit.settings.belief().shape_sigma:
        odds = (
            f"the chance of wear-out is {chance(wear_out['posterior'])}, "
            f"against {chance(wear_out['prior'])} in the prior"
        )
        if wear_out["posterior"] < 0.5:
            yield Caution(
                f"The failure rate seems to fall with age or stay level: {odds}. Renewal by age is unlikely to help."
            )
        else:
            yield Caution(
                f"The data do not establish that failures rise with age: {odds}.", LEANS, "wear-out is not established"
            )
    if fit.settings.model in WITH_CAUSES and not (lives.cause >= 0).any():
        yield Caution(
            "The causes of the failures are not given, so their split between ageing and chance is uncertain."
        )


def _conflicts(fit: GroupFit) -> Iterator[Caution]:
    """Sets each statement of the prior against the fit under the vaguer prior, which stands for the data."""
    belief, vaguer = fit.settings.belief(), fit.alternatives().get("vaguer")
    if vaguer is None:
        yield Caution("The prior decides the answer: under a vaguer one there is none.", LEANS, UNSETTLED)
        return
    prior, law, lives = belief.prior, law_of(fit.settings.model, vaguer), fit.lives
    stated = {"shape": ((belief.shape_mu, belief.shape_sigma), vaguer["shape"] - belief.shape_floor)}
    if prior.mean_life and fit.settings.model not in WITH_CAUSES:
        stated["mean life"] = log_normal(prior.mean_life), law.mean()
    if hazard := belief.annual_hazard():
        expected = law.thinned(100).hazard_between(lives.entry, lives.typical) @ lives.count
        stated["share failing a year"] = log_normal(hazard), expected / lives.exposure * belief.per_year
    if prior.earlier:
        stated["life"] = prior.earlier.log_hazard, law.cumulative_hazard(prior.earlier.anchor)
    for name, ((mean, sigma), draws) in stated.items():
        logs = np.log(np.maximum(draws, 1e-300))
        if abs(np.median(logs) - mean) > _CONFLICT * np.hypot(sigma, logs.std()) and not (
            fit.settings.pool and not prior.stated()
        ):
            side = "higher" if (np.median(logs) > mean) != (name == "life") else "lower"
            text = f"The data conflict with the prior: they point to a {side} {name} than it allows. Check both."
            # The default prior gives way to many failures, which the check on other priors shows.
            if prior.stated() or lives.failures < 30:
                yield Caution(text, LEANS, "the data disagree with what was assumed")
            else:
                yield Caution(text)


def _goodness(group: Json) -> Iterator[Caution]:
    test = group["goodness_of_fit"]
    if test["rejected"]:
        name, found = ("Anderson-Darling", test["ad"]) if "ad" in test else ("Kolmogorov-Smirnov", test["ks"])
        bound = "≤" if found["p"] * (test["samples"] + 1) < 1.5 else "="
        text = (
            f"The model fits poorly: the {name} test rejects it (p {bound} {number(found['p'], 1)}), "
            "so the bands are too "
            "narrow. Look at the probability plot, and compare other models."
        )
        yield Caution(text, POOR, "the records do not follow the fitted curve, so the ranges are too narrow")
    for row in group.get("model_comparison", []):
        if row["model"] == group["model"] and row["clearly_worse"]:
            text = (
                f"The model {group['model_comparison'][0]['model']} predicts these records clearly better. "
                "Consider using it."
            )
            yield Caution(text, POOR, "another model fits clearly better")


def _history(fit: GroupFit, history: Histories) -> Iterator[Caution]:
    for name, event in EFFECTS.get(fit.settings.model, {}).items():
        kind = "preventive action" if event == PM else "repair"
        if not history.followed(event):
            text = (
                f"The effect of a {kind} could not be learned: the history has no {kind} with service after it. "
                f"The {name} shown is the prior."
            )
            yield Caution(text, LEANS, f"the effect of a {kind} could not be learned")
        elif fit.posterior[name].std() > 0.22:
            yield Caution(
                f"The history says little about the effect of a {kind}.", LEANS, f"the effect of a {kind} is unclear"
            )
    if not fit.effects and (actions := int((history.event == PM).sum())):
        text = (
            f"This model gives no effect to the {counted(actions, 'preventive action')} in the history. "
            "Use kijima1 to learn it."
        )
        yield Caution(text, LEANS, "past preventive work is taken to have had no effect")
    if fit.effects and (history.start[history.position == 0] > 0).any():
        yield Caution(
            "Units that entered late are taken to have had no effective maintenance before their records begin."
        )
    if not fit.repairable and (later := history.failures - fit.lives.failures):
        yield Caution(
            f"This model takes each life's first defect only; {later:,} repeated ones are left out. "
            "Use power-law for all."
        )


def _moves(base: float | None, others: Iterable[float | None]) -> bool:
    return any(
        (other is None) != (base is None) or (base and other and abs(other / base - 1) > _LARGE_MOVE)
        for other in others
    )


def _decision(fit: GroupFit, decision: Json) -> Iterator[Caution]:
    others = {name: found["interval"] for name, found in decision["sensitivity"].items()}
    if _moves(decision["interval"], others.values()):
        answers = listed(
            [f"{number(value) if value else 'run to failure'} under a {name} one" for name, value in others.items()]
        )
        yield Caution(
            f"The prior decides the recommendation: it becomes {answers}.",
            LEANS,
            UNSETTLED,
        )
    if (costs := decision["costs"])["failure"] <= costs["planned"]:
        sense = (
            "planned replacement cannot pay"
            if decision["policy"] == "replace"
            else "renewal pays only once repairs are frequent"
        )
        yield Caution(f"A failure costs no more than prevention, so {sense}. Check that the costs are not swapped.")
    if decision["interval"] and decision["interval"] > fit.lives.oldest:
        text = (
            f"The interval lies beyond the oldest age in the data ({number(fit.lives.oldest)}), "
            "so it is an extrapolation."
        )
        yield Caution(text, LEANS, "no unit has been seen to reach that age")
    if decision["interval"] and not np.isfinite(decision["band"]["upper"]):
        yield Caution("The band has no upper end: running to failure may be as good as any interval.")
    if limit := decision.get("limit"):
        wanted = (
            f"the reliability limit of {percent(limit['min_reliability'])} with {percent(limit['confidence'])} "
            "probability"
        )
        if not limit["met"]:
            text = (
                f"No workable interval keeps {wanted}. "
                f"The nearest plan keeps it with probability {chance(limit['probability'])}."
            )
            yield Caution(text, alert="No plan meets the reliability limit; this is the nearest.")
        elif limit["binding"]:
            yield Caution(f"The interval is set by {wanted}, not by cost alone.")


def _health_rate(group: Json) -> Iterator[Caution]:
    if not group["failures"]:
        text = "There are no failures, so the rate curve is the prior, lowered by the time that passed without one."
        yield Caution(text, LEANS, "no failures yet")
    elif group["failures"] < 3 * _FEW_FAILURES:
        few = f"only {counted(group['failures'], 'failure')}"
        yield Caution(f"With {few}, the rate curve leans on the prior.", LEANS, few)
    elif _moves(
        1.0,
        [
            group["sensitivity"]["vaguer"][n]["median"] / group["posterior"][n]["median"]
            for n in ("rate_good", "rate_bad")
        ],
    ):
        yield Caution("The prior decides an end of the rate curve.", LEANS, UNSETTLED)
    mle = group["classical"]["mle"]
    if mle.get("rate_good") and mle["rate_bad"] < 1.2 * mle["rate_good"]:
        text = "The data show no rise in failures with the index; the model assumes one. Check the index's direction."
        yield Caution(text, LEANS, "failures do not rise with the health index in these records")


def cautions(fit: GroupFit, group: Json) -> list[Caution]:
    """For a group's results, with whatever decision and forecast they hold."""
    found = list(_sampling(group))
    if fit.settings.model == "health-rate":
        return [*found, *_health_rate(group)]
    found += [*_goodness(group), *_evidence(fit, group), *_conflicts(fit)]
    if isinstance(fit.group.records, Histories):
        found += _history(fit, fit.group.records)
    if "sensitivity" in group.get("decision", {}):
        found += _decision(fit, group["decision"])
    elif _moves(
        group["posterior"]["mtbf"]["median"], [other["mtbf"]["median"] for other in group["sensitivity"].values()]
    ):
        text = (
            "The prior decides the mean life: "
            f"a vaguer or a more sceptical one moves it by over {percent(_LARGE_MOVE)}."
        )
        found.append(Caution(text, LEANS, UNSETTLED))
    if group.get("forecast", {}).get("in_service") == 0:
        found.append(
            Caution("No unit in the data is still in service, so there is nothing to forecast. Add the survivors.")
        )
    return found
