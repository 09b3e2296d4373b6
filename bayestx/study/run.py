"""A study's inputs to its results."""

from __future__ import annotations

import datetime as dt
import platform
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import metadata
from pathlib import Path

import pandas as pd

from bayestx._version import __version__
from bayestx.analyses.condition import health
from bayestx.analyses.condition.gases import Diagnoses, diagnose
from bayestx.analyses.condition.gases_in_the_fleet import health_with_places, programme_with_status, statuses
from bayestx.analyses.condition.schemes import scheme_results
from bayestx.analyses.condition.thermal import thermal_results
from bayestx.analyses.fit.curves import group_curves, health_curve
from bayestx.analyses.fit.summary import summarise
from bayestx.analyses.interval.totals import totals
from bayestx.analyses.programme.condition import Conditions
from bayestx.analyses.programme.histories import with_histories
from bayestx.analyses.since import since
from bayestx.analyses.systems.outages import outage_results
from bayestx.bayes.priors import Prior
from bayestx.checks.caution import Caution
from bayestx.checks.registry import cautions_for
from bayestx.fitting.fit import GroupFit
from bayestx.fitting.groups import Progress, fit_groups
from bayestx.fitting.settings import Settings
from bayestx.laws.health_rate import HealthRate
from bayestx.models import health_rate
from bayestx.results.condition import RateAgainstHealth
from bayestx.results.documents import Audit, StudyResults
from bayestx.results.programmes import NoProgramme, Programme
from bayestx.study.earlier import earlier_report
from bayestx.study.inputs import Inputs
from bayestx.study.requests import scheme_request
from bayestx.study.run_groups import GroupsRun

UNITS_FILE = "units.csv"

_LIBRARIES = ("pymc", "nutpie", "arviz", "numpy", "scipy", "pandas")


@dataclass(frozen=True)
class Run:
    results: StudyResults
    posteriors: Mapping[str, GroupFit]  # by file name
    units: Mapping[str, pd.DataFrame]  # by group
    to_keep: Sequence[str] = ()  # the files of an earlier report, to be copied to the folder that `since` names


def _records_end(inputs: Inputs) -> str | None:
    section = inputs.study.log or inputs.study.data
    return section.records_end.isoformat() if section and section.records_end else None


def _audit(inputs: Inputs, groups: GroupsRun) -> Audit:
    files = list(groups.posteriors)
    if any(group.forecast and group.forecast.units_not_listed for group in groups.fitted.values()):
        files.append(UNITS_FILE)
    libraries = {name: metadata.version(name) for name in _LIBRARIES}
    return Audit(
        date=dt.date.today().isoformat(),
        study=inputs.path.name,
        study_sha256=inputs.checksum,
        seed=inputs.study.seed,
        versions={"bayestx": __version__, "python": platform.python_version()} | libraries,
        files=files,
        records_end=_records_end(inputs),
    )


def _rate_against_health(
    inputs: Inputs, groups: GroupsRun, progress: Progress
) -> tuple[HealthRate, RateAgainstHealth, list[Caution]]:
    """The curve that units and schemes share, as draws and as a result, with the cautions about it."""
    study = inputs.study
    if fit := next((fit for fit in groups.fits.values() if not fit.has_ages), None):
        curves = groups.fitted[fit.name].curves
        assert curves and curves.rate
        return fit.rate_curve, RateAgainstHealth(learned=True, curve=curves.rate), groups.cautions[fit.name]
    if inputs.exposure:
        stated = Prior(rates=study.prior.rates)  # type: ignore[arg-type]
        settings = Settings(health_rate.MODEL.name, prior=stated, draws=study.model.draws, seed=study.seed)
        (learned,) = fit_groups(inputs.exposure.groups, settings, progress)
        assert isinstance(learned, GroupFit)
        curve, cautions = (
            group_curves(learned, study.level).rate,
            cautions_for(learned, summarise(learned, study.level)),
        )
        assert curve
        return learned.rate_curve, RateAgainstHealth(learned=True, curve=curve), [*groups.caveats, *cautions]
    model, prior = health_rate.MODEL, Prior(rates=inputs.settings.prior.rates)
    rate = health.prior_rate(prior, study.seed, study.model.draws)
    curve = health_curve(rate, {"brown": model.three_point_curve(prior)}, None, study.level)
    shown = RateAgainstHealth(learned=False, curve=curve, prior=model.describe_prior(model.belief(prior)))
    return rate, shown, [*groups.caveats, health.ON_THE_PRIOR]


def _with_condition(
    results: StudyResults, inputs: Inputs, groups: GroupsRun, diagnoses: Diagnoses | None, progress: Progress
) -> tuple[StudyResults, Conditions | None]:
    """The thermal model, the health of units and the schemes; and what a programme needs of those."""
    study, conditions = inputs.study, None
    if inputs.thermal and inputs.loads:
        results = replace(results, thermal=thermal_results(inputs.thermal, inputs.loads, groups.caveats))
    if not (study.health or study.schemes):
        return results, None
    rate, shown, basis = _rate_against_health(inputs, groups, progress)
    results = replace(results, health_rate=shown)
    if study.health and inputs.condition:
        ranking = health.assess(
            inputs.condition, rate, inputs.indicators, study.health.furan_trend, study.level, basis, diagnoses
        )
        results, conditions = replace(results, health=ranking), Conditions(ranking.units, rate, not shown.learned)
    if section := study.schemes:
        progress("Comparing maintenance schemes")
        from_loads = results.thermal.load_factor_by_year if results.thermal else []
        load_factor = from_loads if section.load_factor is None else [section.load_factor]
        request = scheme_request(section, study.costs, load_factor, inputs.indicators)
        results = replace(results, schemes=scheme_results(request, rate, study.seed, study.level, basis))
    return results, conditions


def _with_programme(
    results: StudyResults,
    inputs: Inputs,
    groups: GroupsRun,
    planned: Programme | NoProgramme | None,
    gases: Diagnoses | None,
) -> StudyResults:
    """The programme and the gases each say where a unit stands in the other."""
    programme = planned if isinstance(planned, Programme) else None
    if programme and inputs.dataset:
        planned = programme = with_histories(programme_with_status(programme, statuses(gases)), inputs.dataset)
    if results.health and inputs.dataset and gases:
        results = replace(results, health=health_with_places(results.health, groups.units, programme))
    return replace(results, programme=planned, totals=totals(groups.recommendations, planned))


def run_study(inputs: Inputs, folder: Path | None = None, progress: Progress = lambda _: None) -> Run:
    """Posteriors saved in `folder` are reused where nothing that they depend on has changed.

    If a report there is of other records, the results say what has changed since.
    """
    study, groups, outages = inputs.study, GroupsRun(inputs, folder, progress), None
    diagnoses = diagnose(inputs.condition, inputs.gas_limits, study.level) if inputs.condition else None
    if inputs.dataset:
        groups.run(statuses(diagnoses))
    if study.outages and inputs.outages:
        outages = outage_results(inputs.outages, study.outages.unit_years, study.seed, study.level, groups.caveats)
    results = StudyResults(
        level=study.level,
        time_unit=inputs.settings.time_unit,
        title=study.title,
        currency=study.currency,
        labels=inputs.labels(),
        caveats=study.caveats,
        guesses=inputs.guesses,
        recommendations=groups.recommendations,
        totals=totals(groups.recommendations, None),
        groups=groups.groups(),
        life_cycle=groups.life_cycles or None,
        series=groups.series(),
        outages=outages,
        warnings=inputs.all_notes(),
        inputs=inputs.accounts(),
        sources=[table.source for table in study.tables() if table.source],
        audit=_audit(inputs, groups),
    )
    earlier = earlier_report(folder, results) if folder else None
    results, conditions = _with_condition(results, inputs, groups, diagnoses, progress)
    programme = groups.programme(conditions, earlier.report.plan if earlier else None)
    results = _with_programme(results, inputs, groups, programme, diagnoses)
    spares = groups.inspect_and_stock(programme if isinstance(programme, Programme) else None, statuses(diagnoses))
    results = replace(results, groups=groups.groups(), spares=spares or None)
    if earlier:
        results = replace(results, since=since(earlier.report, earlier.folder, results, groups.fits))
    return Run(results, groups.posteriors, groups.units, earlier.to_keep if earlier else ())
