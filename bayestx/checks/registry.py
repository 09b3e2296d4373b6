"""The checks that every group's results go through, in the order of their warnings."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from bayestx.checks.caution import Caution
from bayestx.checks.decision import cheap_failures, extrapolation, kind_of_job, other_law, reliability_limit
from bayestx.checks.evidence import Evidence
from bayestx.checks.fit import (
    few_failures,
    given_draws,
    poor_fit,
    prior_conflict,
    prior_sensitivity,
    rate_curve,
    sampling,
    unknown_causes,
    unlearned_effects,
    wear_out,
)
from bayestx.checks.records import (
    calendar_trend,
    clusters,
    covariates,
    earlier_replacements,
    factor,
    maintenance_history,
    no_survivors,
    partial_overhauls,
    retirements,
    unit_differences,
)
from bayestx.fitting.fit import GroupFit
from bayestx.results.groups import FittedGroup

Check = Callable[[Evidence, FittedGroup], Iterable[Caution]]


def _always(fit: GroupFit) -> bool:
    return True


def _has_ages(fit: GroupFit) -> bool:
    return fit.has_ages


def _has_recorded_ages(fit: GroupFit) -> bool:
    return fit.has_ages and fit.has_records


def _fitted_to_ages(fit: GroupFit) -> bool:
    return fit.has_ages and not fit.given


def _fitted_to_health(fit: GroupFit) -> bool:
    return not (fit.has_ages or fit.given)


# Each check, and the fits that it applies to. Where several change the advice, the first decides.
CHECKS: tuple[tuple[Check, Callable[[GroupFit], bool]], ...] = (
    (sampling.check, _always),
    (given_draws.check, _always),
    (poor_fit.check, _always),
    (maintenance_history.check, _has_recorded_ages),
    (factor.check, _has_recorded_ages),
    (earlier_replacements.check, _has_recorded_ages),
    (partial_overhauls.check, _has_recorded_ages),
    (calendar_trend.check, _has_recorded_ages),
    (unit_differences.check, _has_recorded_ages),
    (kind_of_job.check, _has_ages),
    (retirements.check, _has_recorded_ages),
    (other_law.check, _fitted_to_ages),
    (clusters.check, _has_recorded_ages),
    (covariates.check, _has_recorded_ages),
    (rate_curve.check, _fitted_to_health),
    (few_failures.check, _fitted_to_ages),
    (no_survivors.check, _has_ages),
    (wear_out.check, _has_ages),
    (unknown_causes.check, _fitted_to_ages),
    (prior_conflict.check, _fitted_to_ages),
    (unlearned_effects.check, _fitted_to_ages),
    (prior_sensitivity.check, _fitted_to_ages),
    (cheap_failures.check, _has_ages),
    (extrapolation.check, _has_ages),
    (reliability_limit.check, _has_ages),
)


def cautions_for(fit: GroupFit, group: FittedGroup, evidence: Evidence | None = None) -> list[Caution]:
    """For a group's results, with whatever decision and forecast they hold."""
    evidence = evidence or Evidence(fit)
    cautions = [caution for check, applies in CHECKS if applies(fit) for caution in check(evidence, group)]
    symptoms = {cause for caution in cautions for cause in caution.symptoms}
    return [caution for caution in cautions if caution.cause not in symptoms]
