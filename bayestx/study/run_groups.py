"""The part of a run that fits a study's groups, and plans and forecasts for them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from bayestx.analyses.condition.gases_in_the_fleet import units_with_status
from bayestx.analyses.fit.comparison import compare_models
from bayestx.analyses.fit.curves import group_curves
from bayestx.analyses.fit.summary import Landmarks, published_fit, summarise, summarise_unfitted
from bayestx.analyses.interval.forecast import (
    forecast_group,
    forecast_whole_unit,
    rivals_of,
    with_due_dates,
    with_units,
)
from bayestx.analyses.interval.in_service import InService
from bayestx.analyses.interval.jobs import jobs_of
from bayestx.analyses.interval.life_cycle import plan_life_cycle
from bayestx.analyses.interval.recommendations import recommendations
from bayestx.analyses.interval.review import Member, left_out, naming, review
from bayestx.analyses.programme.condition import Conditions
from bayestx.analyses.programme.limits import AdoptedPlan
from bayestx.analyses.programme.parts import Planned
from bayestx.analyses.programme.planning import plan_programme
from bayestx.analyses.systems.series import all_modes, series_results
from bayestx.analyses.upkeep.expected import Expected
from bayestx.analyses.upkeep.inspection import plan_inspection
from bayestx.analyses.upkeep.spares import plan_spares
from bayestx.checks.caution import Caution, advice_of, judged, leans
from bayestx.checks.decision import life_cycle as life_cycle_checks
from bayestx.errors import InputError
from bayestx.fitting import store
from bayestx.fitting.fit import GroupFit, Unfitted
from bayestx.fitting.groups import Progress, fit_groups
from bayestx.fitting.settings import Settings, prior_for
from bayestx.records.dataset import Dataset, Group
from bayestx.results.decisions import Decision, LifeCycleDecision, Recommendation
from bayestx.results.groups import FittedGroup, GroupResult, UnfittedGroup
from bayestx.results.life_cycles import LifeCyclePlan
from bayestx.results.programmes import NoProgramme, Programme
from bayestx.results.systems import InSeries
from bayestx.results.upkeep import SpareStock
from bayestx.study.inputs import Inputs
from bayestx.study.requests import own_costs

MOST_DRAWN = 12  # groups with figures; the others have tables
MOST_LISTED = 50_000  # units in the results, over all groups; units.csv has the rest


class GroupsRun:
    """Holds what the steps hand on to each other. Everything is by the group's name.

    A study with no failure records has no groups, and so nothing to run.
    """

    def __init__(self, inputs: Inputs, folder: Path | None, progress: Progress) -> None:
        self._inputs, self._dataset = inputs, inputs.dataset or Dataset([], "exposure", [])
        self._folder, self._progress, self._level = folder, progress, inputs.study.level
        self.caveats = [leans("caveat", "see the caveat above", text) for text in inputs.study.caveats]
        self.fits: dict[str, GroupFit] = {}
        self.fitted: dict[str, FittedGroup] = {}
        self.unfitted: dict[str, UnfittedGroup] = {}
        self.cautions: dict[str, list[Caution]] = {}
        self.units: dict[str, pd.DataFrame] = {}
        self.posteriors: dict[str, GroupFit] = {}  # by file name, with those of the rival models
        self.life_cycles: list[LifeCyclePlan] = []
        self.recommendations: list[Recommendation] = []
        self._in_service: dict[str, InService] = {}
        self._planned: list[Planned] = []

    def run(self, gas_status: Mapping[str, int]) -> None:
        self._analyse_groups()
        for component in dict.fromkeys(request.component for request in self._inputs.life_cycles.values()):
            self._plan_life_cycle(component)
        self.recommendations = recommendations(self.fitted, self.life_cycles, self._dataset.time_unit)
        self._list_units(gas_status)
        self._draw_the_first()

    def groups(self) -> list[GroupResult]:
        return [self.fitted.get(group.name) or self.unfitted[group.name] for group in self._dataset.groups]

    def programme(self, conditions: Conditions | None, adopted: AdoptedPlan | None) -> Programme | NoProgramme | None:
        if not (request := self._inputs.programme):
            return None
        self._progress("Planning the programme")
        unplanned = dict.fromkeys(self.unfitted, "it could not be fitted.") | {
            name: "it has no costs. Fill in costs.planned and costs.failure."
            for name in self.fits
            if name not in self._inputs.plans
        }
        return plan_programme(self._planned, unplanned, request, self._dataset.today, self._level, conditions, adopted)

    def inspect_and_stock(self, programme: Programme | None, gas_status: Mapping[str, int]) -> list[SpareStock]:
        """Adds the inspections to their groups, and returns the spares."""
        jobs, stocks = {name: row.name for row in self.recommendations for name in row.groups}, []
        for name, group in self.fitted.items():
            expected = Expected(self._in_service[name], programme, jobs.get(name, name))
            if inspection := self._inputs.inspections.get(name):
                plan = plan_inspection(expected, inspection, gas_status, self._level, self.caveats)
                self.fitted[name] = replace(group, inspection=plan)
            if spares := self._inputs.spares.get(name):
                stocks += plan_spares(expected, spares, self._level, self.cautions[name])
        return stocks

    def series(self) -> InSeries | None:
        inherited = [caution for cautions in self.cautions.values() for caution in cautions]
        if section := self._inputs.study.series:
            return series_results(
                self.fits, list(self.unfitted), section.age, section.tolerance, self._level, inherited
            )
        if self._dataset.modes and len(self._dataset.by) == 1:
            forecast = None
            if len(self.units) == len(self.fits):
                requests = [self._inputs.forecasts[name] for name in self.fits]
                forecast = forecast_whole_unit(list(self._in_service.values()), requests, self._level)
            return all_modes(self.fits, list(self.unfitted), self._level, inherited, forecast)
        return None

    def _fit(self, settings: Settings, rival: str | None = None) -> list[GroupFit | Unfitted]:
        def saved(group: Group, key: str) -> GroupFit | None:
            return store.saved_fit(self._folder / store.file_name(group, rival), key) if self._folder else None

        priors = {name: prior_for(settings.model, prior) for name, prior in self._inputs.priors.items()}
        fits = fit_groups(self._dataset.groups, settings, self._progress, saved, priors)
        self.posteriors |= {store.file_name(fit.group, rival): fit for fit in fits if isinstance(fit, GroupFit)}
        return fits

    def _fit_rival(self, name: str) -> list[GroupFit | Unfitted]:
        settings = self._inputs.settings
        prior = prior_for(name, settings.prior)
        return self._fit(
            replace(settings, model=name, engine="nuts", pool=False, early_failures=False, prior=prior), name
        )

    def _analyse_groups(self) -> None:
        settings = self._inputs.settings
        fits = self._fit(settings)
        rivals = [
            self._fit_rival(name) for name in dict.fromkeys(self._inputs.study.model.compare) if name != settings.model
        ]
        summaries = {}
        for place, (fit, *others) in enumerate(zip(fits, *rivals, strict=True), 1):
            if isinstance(fit, Unfitted):
                self.unfitted[fit.name] = summarise_unfitted(fit, settings.chosen_model())
            else:
                self._progress(f"Analysing {fit.name} ({place} of {len(fits)})")
                self.fits[fit.name], self._in_service[fit.name] = fit, InService(fit)
                summaries[fit.name] = self._summary(fit, [other for other in others if isinstance(other, GroupFit)])
        labels = {group.name: group.labels for group in self._dataset.groups}
        dataset = self._dataset
        for job, names in jobs_of(labels, self._inputs.plans, dataset.by, dataset.from_log, dataset.modes):
            if fitted := [summaries[name] for name in names if name in summaries]:
                self._progress(f"Checking {job}")
                self._decide(job, fitted, [name for name in names if name not in summaries])
        self.fitted = {name: self.fitted[name] for name in summaries}

    def _summary(self, fit: GroupFit, rivals: list[GroupFit]) -> FittedGroup:
        model, published = self._inputs.study.model, self._inputs.sections[fit.name].published
        wanted = Landmarks(model.reliability_levels, model.ageing_period, model.hazard_limit)
        return replace(
            summarise(fit, self._level, wanted),
            file=store.file_name(fit.group),
            model_comparison=compare_models([fit, *rivals]) if rivals else None,
            published=published_fit(**published.model_dump(), wanted=wanted) if published else None,
        )

    def _decide(self, job: str, groups: list[FittedGroup], unfitted: list[str]) -> None:
        """Plan, forecast and check the groups of one job."""
        inputs, common, members = self._inputs, [*self.caveats, *left_out(unfitted)], {}
        for group in groups:
            name, in_service = group.name, self._in_service[group.name]
            if name in inputs.forecasts:
                rivals = rivals_of(name, self._in_service) if self._dataset.modes else []
                try:
                    forecast, self.units[name] = forecast_group(in_service, inputs.forecasts[name], self._level, rivals)
                    group = replace(group, forecast=forecast)
                except InputError as error:
                    common.append(Caution(f"There is no forecast. {error}", alert="No forecast could be made."))
            members[name] = Member(in_service, group, inputs.plans.get(name))
        reviewed = review(job, members, self._level, common)
        self.fitted |= reviewed.groups
        self.cautions |= reviewed.cautions
        if reviewed.asked and inputs.programme:
            self._planned.append(Planned(reviewed, own_costs(inputs.sections[reviewed.dearest].costs)))

    def _of_severities(self, severities: dict[str, str]) -> list[Caution]:
        """The cautions about a component's groups, each saying which severity it is about."""
        return [
            naming(severity, caution) if len(severities) > 1 and caution not in self.caveats else caution
            for name, severity in severities.items()
            for caution in self.cautions.get(name, [])
        ]

    def _plan_life_cycle(self, component: str) -> None:
        requests = {
            name: request for name, request in self._inputs.life_cycles.items() if request.component == component
        }
        if not (fits := [self.fits[name] for name in requests if name in self.fits]):
            return
        self._progress(f"Planning the life cycle of {component}")
        plan = plan_life_cycle(fits, [requests[fit.name] for fit in fits], self._level)
        cautions = [*life_cycle_checks.check(plan), *left_out([name for name in requests if name not in self.fits])]
        inherited = self._of_severities({name: request.severity for name, request in requests.items()})
        if (advice := advice_of(inherited)) and advice.overrules:
            plan = replace(plan, headline=advice.headline, explanation=advice.explanation)
        self.life_cycles.append(judged(plan, cautions, inherited))
        decision = LifeCycleDecision(
            component=component, interval=plan.plans.equal.interval, band=plan.plans.equal.band
        )
        for name in plan.groups:
            self.fitted[name] = judged(replace(self.fitted[name], decision=decision), [*self.cautions[name], *cautions])

    def _list_units(self, gas_status: Mapping[str, int]) -> None:
        """Their due dates need the plans."""
        intervals = {name: row.intervals for row in self.recommendations for name in row.groups}
        for name, units in self.units.items():
            when = self._dataset.today, self._dataset.time_unit
            self.units[name] = with_due_dates(
                units_with_status(units, gas_status), self.fitted[name].decision, intervals.get(name, []), *when
            )
            if forecast := self.fitted[name].forecast:
                forecast = with_units(forecast, self.units[name], max(MOST_LISTED // len(self.units), 10))
                self.fitted[name] = replace(self.fitted[name], forecast=forecast)

    def _draw_the_first(self) -> None:
        """Figures go to the groups that rank highest."""
        recommended = [name for row in self.recommendations for name in row.groups]
        by_failures = sorted(self.fitted, key=lambda name: -self.fitted[name].counts.failures)
        for place, name in enumerate(dict.fromkeys([*recommended, *by_failures])):
            group = self.fitted[name]
            if place < MOST_DRAWN:
                self.fitted[name] = replace(group, curves=group_curves(self.fits[name], self._level))
            elif isinstance(group.decision, Decision):
                self.fitted[name] = replace(group, decision=replace(group.decision, curve=None))
