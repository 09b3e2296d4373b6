"""The checks that every group's results go through, in the order of their warnings."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from bayestx.checks.case import Case
from bayestx.checks.caution import Caution
from bayestx.checks.decision import interval, kind_of_job, other_law
from bayestx.checks.evidence import Evidence
from bayestx.checks.fit import poor_fit, prior, sampling, thin_records, unlearned_effects, wear_out
from bayestx.checks.records import (
    calendar_trend,
    covariates,
    dependence,
    earlier_replacements,
    factor,
    maintenance_history,
    partial_overhauls,
    survivors,
    todays_interval,
    vintages,
)
from bayestx.fitting.fit import GroupFit
from bayestx.results.groups import FittedGroup

Check = Callable[[Case], Iterable[Caution]]

# What a check may need of a fit: a law of age or of health, records, and draws that were fitted here and not given.
AGES, HEALTH, RECORDS, FITTED = "ages", "health", "records", "fitted"

# Each check, and what it needs. Where several change the advice, the first decides.
CHECKS: tuple[tuple[Check, set[str]], ...] = (
    (sampling.check, set()),
    (prior.given_draws, set()),
    (poor_fit.check, set()),
    (todays_interval.check, {AGES, RECORDS}),
    (maintenance_history.check, {AGES, RECORDS}),
    (factor.check, {AGES, RECORDS}),
    (earlier_replacements.check, {AGES, RECORDS}),
    (partial_overhauls.check, {AGES, RECORDS}),
    (calendar_trend.check, {AGES, RECORDS}),
    (vintages.vintages, {AGES, RECORDS}),
    (vintages.recent_rise, {AGES, RECORDS}),
    (vintages.hindcasts, {AGES, RECORDS}),
    (dependence.unit_differences, {AGES, RECORDS}),
    (kind_of_job.check, {AGES}),
    (survivors.retirements, {AGES, RECORDS}),
    (other_law.check, {AGES, FITTED}),
    (other_law.forecast, {AGES, RECORDS, FITTED}),
    (dependence.clusters, {AGES, RECORDS}),
    (covariates.check, {AGES, RECORDS}),
    (thin_records.rate_curve, {HEALTH, FITTED}),
    (thin_records.few_failures, {AGES, FITTED}),
    (thin_records.undated_failures, {AGES}),
    (survivors.no_survivors, {AGES}),
    (wear_out.check, {AGES}),
    (thin_records.unknown_causes, {AGES, FITTED}),
    (prior.prior_conflict, {AGES, FITTED}),
    (unlearned_effects.check, {AGES, FITTED}),
    (prior.prior_sensitivity, {AGES, FITTED}),
    (interval.cheap_failures, {AGES}),
    (interval.extrapolation, {AGES}),
    (interval.reliability_limit, {AGES}),
)


def checks_for(fit: GroupFit) -> list[Check]:
    dated = fit.has_records and fit.model.ages_of_failures
    has = {AGES: fit.has_ages, HEALTH: not fit.has_ages, RECORDS: dated, FITTED: not fit.given}
    return [check for check, needs in CHECKS if all(has[need] for need in needs)]


def cautions_for(fit: GroupFit, group: FittedGroup, evidence: Evidence | None = None) -> list[Caution]:
    """For a group's results, with whatever decision and forecast they hold."""
    case = Case(fit, group, evidence or Evidence(fit))
    cautions = [caution for check in checks_for(fit) for caution in check(case)]
    symptoms = {cause for caution in cautions for cause in caution.symptoms}
    return [caution for caution in cautions if caution.cause not in symptoms]
