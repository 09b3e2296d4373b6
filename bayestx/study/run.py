"""A study's inputs to its results."""

from __future__ import annotations

import datetime as dt
import platform
from collections.abc import Mapping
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
from bayestx.analyses.fit.curves import health_curve
from bayestx.analyses.interval.totals import totals
from bayestx.analyses.systems.outages import outage_results
from bayestx.bayes.priors import Prior
from bayestx.checks.caution import Caution
from bayestx.fitting.fit import GroupFit
from bayestx.fitting.groups import Progress
from bayestx.laws.health_rate import HealthRate
from bayestx.models import health_rate
from bayestx.results.condition import RateAgainstHealth
from bayestx.results.documents import Audit, StudyResults
from bayestx.results.programmes import Programme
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
    )


def _rate_against_health(inputs: Inputs, groups: GroupsRun) -> tuple[HealthRate, RateAgainstHealth, list[Caution]]:
    """The curve that units and schemes share, as draws and as a result, with the cautions about it."""
    study = inputs.study
    if fit := next((fit for fit in groups.fits.values() if not fit.has_ages), None):
        curves = groups.fitted[fit.name].curves
        assert curves and curves.rate
        return fit.rate_curve, RateAgainstHealth(learned=True, curve=curves.rate), groups.cautions[fit.name]
    model, prior = health_rate.MODEL, Prior(rates=inputs.settings.prior.rates)
    rate = health.prior_rate(prior, study.seed, study.model.draws)
    curve = health_curve(rate, {"brown": model.three_point_curve(prior)}, None, study.level)
    shown = RateAgainstHealth(learned=False, curve=curve, prior=model.describe_prior(model.belief(prior)))
    return rate, shown, [*groups.caveats, health.ON_THE_PRIOR]


def _with_condition(
    results: StudyResults, inputs: Inputs, groups: GroupsRun, diagnoses: Diagnoses | None, progress: Progress
) -> StudyResults:
    """The thermal model, the health of units and the schemes."""
    study = inputs.study
    if inputs.thermal and inputs.loads:
        results = replace(results, thermal=thermal_results(inputs.thermal, inputs.loads, groups.caveats))
    if not (study.health or study.schemes):
        return results
    rate, shown, basis = _rate_against_health(inputs, groups)
    results = replace(results, health_rate=shown)
    if study.health and inputs.condition:
        ranking = health.assess(
            inputs.condition, rate, inputs.indicators, study.health.furan_trend, study.level, basis, diagnoses
        )
        programme = results.programme if isinstance(results.programme, Programme) else None
        if inputs.dataset and diagnoses:
            ranking = health_with_places(ranking, groups.units, programme)
        if programme and diagnoses:
            results = replace(results, programme=programme_with_status(programme, statuses(diagnoses), ranking))
        results = replace(results, health=ranking)
    if section := study.schemes:
        progress("Comparing maintenance schemes")
        from_loads = results.thermal.load_factor_by_year if results.thermal else []
        load_factor = from_loads if section.load_factor is None else [section.load_factor]
        request = scheme_request(section, study.costs, load_factor, inputs.indicators)
        results = replace(results, schemes=scheme_results(request, rate, study.seed, study.level, basis))
    return results


def run_study(inputs: Inputs, folder: Path | None = None, progress: Progress = lambda _: None) -> Run:
    """Posteriors saved in `folder` are reused where nothing that they depend on has changed."""
    study, groups, outages = inputs.study, GroupsRun(inputs, folder, progress), None
    diagnoses = diagnose(inputs.condition, inputs.gas_limits, study.level) if inputs.condition else None
    if inputs.dataset:
        groups.run(statuses(diagnoses))
    if study.outages and inputs.outages:
        outages = outage_results(inputs.outages, study.outages.unit_years, study.seed, study.level, groups.caveats)
    programme = groups.programme()
    results = StudyResults(
        level=study.level,
        time_unit=inputs.settings.time_unit,
        title=study.title,
        currency=study.currency,
        labels=inputs.labels(),
        caveats=study.caveats,
        guesses=inputs.guesses,
        recommendations=groups.recommendations,
        totals=totals(groups.recommendations, programme),
        programme=programme,
        groups=groups.groups(),
        life_cycle=groups.life_cycles or None,
        series=groups.series(),
        outages=outages,
        warnings=inputs.all_notes(),
        inputs=inputs.accounts(),
        sources=[table.source for table in study.tables() if table.source],
        audit=_audit(inputs, groups),
    )
    return Run(_with_condition(results, inputs, groups, diagnoses, progress), groups.posteriors, groups.units)
