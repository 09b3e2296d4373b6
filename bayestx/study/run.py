"""A study's inputs to its results."""

from __future__ import annotations

import datetime as dt
import platform
from dataclasses import dataclass, field, replace
from importlib import metadata
from pathlib import Path

import pandas as pd

from bayestx._version import __version__
from bayestx.bands import Json, strict
from bayestx.bayes.priors import Prior
from bayestx.classical.health import three_point
from bayestx.decisions.series import in_series
from bayestx.errors import InputError
from bayestx.laws.combined import mixture
from bayestx.laws.health_rate import BROWN_RATES
from bayestx.laws.weibull import Weibull
from bayestx.study import cautions, health, store, summary
from bayestx.study.cautions import LEANS, Caution, judgement
from bayestx.study.curves import curves, health_curves
from bayestx.study.fitting import MODELS, GroupFit, Progress, Settings, Unfitted, fit_groups, rate_curve
from bayestx.study.inputs import Inputs
from bayestx.study.life_cycles import plan_life_cycle
from bayestx.study.outages import outage_results
from bayestx.study.planning import forecast_group, plan_group, with_due_dates
from bayestx.study.recommendations import recommendations
from bayestx.study.schema import Published
from bayestx.study.schemes import scheme_results
from bayestx.study.thermal import thermal_results
from bayestx.words import listed

MOST_DRAWN = 12  # groups with figures; the others have tables
MOST_LISTED = 50_000  # units in the results, over all groups; units.csv has the rest
_LIBRARIES = ("pymc", "nutpie", "arviz", "numpy", "scipy", "pandas")


@dataclass
class Run:
    results: Json = field(default_factory=dict)
    posteriors: dict[str, GroupFit] = field(default_factory=dict)  # by file name
    units: dict[str, pd.DataFrame] = field(default_factory=dict)  # by group


def _listed_units(units: pd.DataFrame, groups: int) -> Json:
    most = max(MOST_LISTED // groups, 10)
    return {"units": units.head(most).to_dict("records"), "units_not_listed": max(len(units) - most, 0)}


def _published(values: Published, wanted: summary.Landmarks) -> Json:
    law = Weibull.of(values.shape, values.scale, values.location)
    found = values.model_dump() | {
        "mtbf": law.mean().item(),
        "b10": law.b_life(0.1).item(),
        "life": summary.landmarks(law, wanted, 0.9),
    }
    if values.random_share:
        found["mixed_life"] = summary.landmarks(mixture(law, 1 / values.scale, values.random_share), wanted, 0.9)
    return found


class _Runner:
    def __init__(self, inputs: Inputs, folder: Path | None, progress: Progress) -> None:
        self.inputs, self.study, self.folder, self.progress = inputs, inputs.study, folder, progress
        self.level = inputs.study.level
        self.run = Run()
        self.fits: dict[str, GroupFit] = {}
        self.groups: dict[str, Json] = {}
        self.cautions: dict[str, list[Caution]] = {}
        self.caveats = [Caution(text, LEANS, "see the caveat above") for text in inputs.study.caveats]

    def fit(self, settings: Settings, rival: bool = False) -> list[GroupFit | Unfitted]:
        assert self.inputs.dataset
        model, folder = settings.model if rival else None, self.folder
        found = fit_groups(
            self.inputs.dataset.groups,
            settings,
            self.progress,
            (lambda group, key: store.saved_fit(folder / store.file_name(group, model), key)) if folder else None,
            {name: _only_for(settings.model, prior) for name, prior in self.inputs.priors.items()},
        )
        self.run.posteriors |= {store.file_name(fit.group, model): fit for fit in found if isinstance(fit, GroupFit)}
        return found

    def analyse_groups(self) -> None:
        inputs, model = self.inputs, self.study.model
        fits = self.fit(inputs.settings)
        rivals = [
            self.fit(
                replace(
                    inputs.settings,
                    model=name,
                    engine="nuts",
                    pool=False,
                    early_failures=False,
                    prior=_only_for(name, inputs.settings.prior),
                ),
                True,
            )
            for name in dict.fromkeys(model.compare)
            if name != inputs.settings.model
        ]
        wanted = summary.Landmarks(model.reliability_levels, model.ageing_period, model.hazard_limit)
        for i, fit in enumerate(fits):
            if isinstance(fit, Unfitted):
                self.groups[fit.name] = cautions.unfitted(fit)
                continue
            self.progress(f"Analysing {fit.name} ({i + 1} of {len(fits)})")
            self.fits[fit.name] = fit
            group = self.groups[fit.name] = summary.summarise(fit, self.level, wanted)
            group["file"] = store.file_name(fit.group)
            if others := [found for own in rivals if isinstance(found := own[i], GroupFit)]:
                group["model_comparison"] = summary.compare_models([fit, *others])
            if published := inputs.own[fit.name].published:
                group["published"] = _published(published, wanted)
            if fit.name in inputs.plans:
                group["decision"] = plan_group(fit, inputs.plans[fit.name], self.level)
            unable = []
            if fit.name in inputs.forecasts:
                try:
                    group["forecast"], self.run.units[fit.name] = forecast_group(
                        fit, inputs.forecasts[fit.name], self.level
                    )
                except InputError as error:
                    unable.append(Caution(f"There is no forecast. {error}", alert="No forecast could be made."))
            self.cautions[fit.name] = [*self.caveats, *cautions.cautions(fit, group), *unable]
            group |= judgement(self.cautions[fit.name])

    def life_cycles(self) -> list[Json]:
        requests, found = self.inputs.life_cycles, []
        for component in dict.fromkeys(request.component for request in requests.values()):
            members = [name for name, request in requests.items() if request.component == component]
            if not (fitted := [name for name in members if name in self.fits]):
                continue
            self.progress(f"Planning the life cycle of {component}")
            plan, own = plan_life_cycle(
                [self.fits[name] for name in fitted], [requests[name] for name in fitted], self.level
            )
            if missing := [name for name in members if name not in fitted]:
                own.append(
                    Caution(
                        f"The plan leaves out {listed(missing)}, which could not be fitted.",
                        LEANS,
                        "some defects are left out",
                    )
                )
            inherited = [
                replace(
                    caution,
                    reason=f"{requests[name].severity}: {caution.reason}"
                    if caution.reason and len(members) > 1 and caution not in self.caveats
                    else caution.reason,
                )
                for name in fitted
                for caution in self.cautions[name]
            ]
            found.append(
                plan | {"trust": judgement([*own, *inherited])["trust"], "warnings": judgement(own)["warnings"]}
            )
            for name in fitted:
                equal = plan["equal"]
                self.groups[name]["decision"] = {"action": "maintain", "policy": "life-cycle", "component": component}
                self.groups[name]["decision"] |= {"interval": equal["interval"], "band": equal["band"]}
                self.groups[name] |= judgement([*self.cautions[name], *own])
        return found

    def finish_groups(self, ranked: list[Json]) -> None:
        """Due dates need the plans, and figures go to the groups that rank highest."""
        dataset = self.inputs.dataset
        assert dataset
        intervals = {name: row["intervals"] for row in ranked for name in row["groups"]}
        for name, units in self.run.units.items():
            if intervals.get(name):
                self.run.units[name] = units = with_due_dates(units, intervals[name], dataset.today, dataset.time_unit)
            self.groups[name]["forecast"] |= _listed_units(units, len(self.run.units))
        by_failures = sorted(self.fits, key=lambda name: -self.groups[name]["failures"])
        for place, name in enumerate(dict.fromkeys([*intervals, *by_failures])):
            if place < MOST_DRAWN:
                self.groups[name]["curves"] = curves(self.fits[name], self.level)
            else:
                self.groups[name].get("decision", {}).pop("curve", None)

    def series(self) -> Json:
        assert self.study.series
        found = in_series(
            {name: fit.law for name, fit in self.fits.items()},
            self.study.series.age,
            self.study.series.tolerance,
            self.level,
        )
        own = [Caution("Components are taken to fail independently, and a visit to make its components new.")]
        if missing := [name for name in self.groups if name not in self.fits]:
            own.append(
                Caution(
                    f"The total leaves out {listed(missing)}, which could not be fitted.",
                    LEANS,
                    "some components are left out",
                )
            )
        trust = judgement([*own, *(caution for name in self.fits for caution in self.cautions[name])])["trust"]
        return found | judgement(own) | {"trust": trust}

    def condition(self) -> Json:
        """The thermal model, the health of units and the schemes, which share one curve of rate against health."""
        inputs, study, found = self.inputs, self.study, {}
        if study.thermal and inputs.loads:
            thermal, own = thermal_results(study.thermal, inputs.loads)
            found["thermal"] = thermal | judgement([*self.caveats, *own])
        if not (study.health or study.schemes):
            return found
        if inputs.settings.model == "health-rate" and self.fits:
            name, fit = next(iter(self.fits.items()))
            rate, basis = rate_curve(fit.posterior), self.cautions[name]
            found["health_rate"] = {"learned": True, "curve": self.groups[name]["curves"]["rate"]}
        else:
            settings = Settings(
                "health-rate", prior=Prior(rates=inputs.settings.prior.rates), draws=study.model.draws, seed=study.seed
            )
            rate, basis = health.prior_rate(settings), [*self.caveats, health.ON_THE_PRIOR]
            brown = {"brown": three_point(settings.prior.rates or BROWN_RATES)}
            found["health_rate"] = {"learned": False, "curve": health_curves(rate, brown, None, self.level)}
            found["health_rate"]["prior"] = settings.belief().describe("health-rate")
        if study.health and inputs.condition:
            units, own = health.assess(inputs.condition, rate, inputs.indicators, study.health.furan_trend, self.level)
            found["health"] = {"units": units} | judgement([*basis, *own])
        if section := study.schemes:
            self.progress("Comparing maintenance schemes")
            load = found["thermal"]["load_factor_by_year"] if section.load_factor is None else [section.load_factor]
            schemes, own = scheme_results(section, study.costs, rate, load, inputs.indicators, study.seed, self.level)
            found["schemes"] = schemes | judgement([*basis, *own])
        return found


def _only_for(model: str, prior: Prior) -> Prior:
    return replace(prior, **{name: None for name in prior.stated() if name not in MODELS[model]})


def run_study(inputs: Inputs, folder: Path | None = None, progress: Progress = lambda _: None) -> Run:
    """Posteriors saved in `folder` are reused where nothing that they depend on has changed."""
    runner, study = _Runner(inputs, folder, progress), inputs.study
    time_unit = inputs.settings.time_unit
    results: Json = summary.about(study.level, time_unit) | {"title": study.title, "currency": study.currency}
    results |= {"labels": inputs.labels(), "caveats": study.caveats, "recommendations": [], "groups": []}
    if inputs.dataset:
        runner.analyse_groups()
        life_cycles = runner.life_cycles()
        results["groups"] = list(runner.groups.values())
        results["recommendations"] = recommendations(results["groups"], life_cycles, time_unit)
        runner.finish_groups(results["recommendations"])
        if life_cycles:
            results["life_cycle"] = life_cycles
        if study.series:
            results["series"] = runner.series()
    if study.outages and inputs.outages:
        outages, own = outage_results(inputs.outages, study.outages.unit_years, study.seed, study.level)
        results["outages"] = outages | judgement([*runner.caveats, *own])
    results |= runner.condition()
    results |= {
        "warnings": inputs.all_notes(),
        "inputs": inputs.accounts(),
        "sources": [table.source for table in study.tables() if table.source],
        "audit": {
            "date": dt.date.today().isoformat(),
            "study": inputs.path.name,
            "study_sha256": inputs.checksum,
            "seed": study.seed,
            "versions": {"bayestx": __version__, "python": platform.python_version()}
            | {name: metadata.version(name) for name in _LIBRARIES},
        },
    }
    runner.run.results = strict(results)
    return runner.run
