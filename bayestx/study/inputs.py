"""Everything that a study needs, read and checked before any sampling, with all problems listed at once."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from bayestx.analyses.condition.thermal import ThermalRequest
from bayestx.analyses.interval.forecast import ForecastRequest
from bayestx.analyses.interval.jobs import PlanRequest
from bayestx.analyses.interval.life_cycle import LifeCycleRequest
from bayestx.analyses.interval.plan import net_discount
from bayestx.analyses.programme.limits import ProgrammeRequest
from bayestx.analyses.upkeep.inspection import InspectionRequest, inspected
from bayestx.analyses.upkeep.spares import SparesRequest, classes_and_held
from bayestx.bayes.priors import Prior
from bayestx.checks.records.todays_interval import doubt_about
from bayestx.condition.gas_limits import GasLimits, gas_limits_with
from bayestx.condition.health_index import Indicator, indicators_with
from bayestx.decisions.policy import Costs
from bayestx.errors import InputError, suggestion
from bayestx.fitting import store
from bayestx.fitting.settings import Settings, default_model
from bayestx.models import default_for, model_named
from bayestx.models.lifetime_model import LifetimeModel
from bayestx.questions import Note, Question, placed
from bayestx.records.dataset import Dataset, Group, read_dataset
from bayestx.records.fleet.groups import read_fleet
from bayestx.records.kinds.health_columns import index_range
from bayestx.records.kinds.statements import Statements
from bayestx.records.lab.condition import Condition, read_condition, read_register_alone, with_register
from bayestx.records.loads import Loads, read_loads
from bayestx.records.outages import Outages, read_outages
from bayestx.results.documents import CheckDocument, GroupToFit
from bayestx.results.inputs import Account, Asked, Guess
from bayestx.study.loading import guesses_in, load_study
from bayestx.study.requests import (
    OF_INSPECTIONS,
    cost_columns,
    inspection_request,
    interval_set_for,
    life_cycle_request,
    programme_request,
    sections_of,
    spares_request,
    thermal_request,
    with_usual_costs,
)
from bayestx.study.schema import GroupSection, PriorSection, Study
from bayestx.tables import dates
from bayestx.tables.column import name_key
from bayestx.tables.reader import files_of


@dataclass
class Inputs:
    path: Path
    checksum: str
    study: Study
    dataset: Dataset | None = None
    settings: Settings = field(default_factory=Settings)
    sections: dict[str, GroupSection] = field(default_factory=dict)  # each group's sections, with the study's filled in
    priors: dict[str, Prior] = field(default_factory=dict)
    plans: dict[str, PlanRequest] = field(default_factory=dict)
    life_cycles: dict[str, LifeCycleRequest] = field(default_factory=dict)
    forecasts: dict[str, ForecastRequest] = field(default_factory=dict)
    inspections: dict[str, InspectionRequest] = field(default_factory=dict)
    spares: dict[str, SparesRequest] = field(default_factory=dict)
    programme: ProgrammeRequest | None = None
    indicators: Mapping[str, Indicator] = field(default_factory=dict)
    outages: Outages | None = None
    condition: Condition | None = None
    exposure: Dataset | None = None  # failures by health index, beside the records of ages
    gas_limits: GasLimits = field(default_factory=lambda: GasLimits(gas_limits_with({})))
    register_alone: Account | None = None  # of a register that serves only a lab sheet
    loads: Loads | None = None
    thermal: ThermalRequest | None = None
    notes: list[Note] = field(default_factory=list)
    guesses: list[Guess] = field(default_factory=list)
    doubts: list[Note] = field(default_factory=list)  # which a run gives with their groups' results

    def accounts(self) -> list[Account]:
        single = [table.account for table in (self.outages, self.condition, self.loads) if table]
        single += self.exposure.accounts if self.exposure else []
        return [*(self.dataset.accounts if self.dataset else []), *filter(None, [self.register_alone]), *single]

    def all_notes(self) -> list[Note]:
        of_files = [note for account in self.accounts() for note in account.notes]
        return list(dict.fromkeys([*of_files, *(self.dataset.notes if self.dataset else []), *self.notes]))

    def understood(self) -> CheckDocument:
        model, groups = self.settings.chosen_model(), self.dataset.groups if self.dataset else []
        return CheckDocument(
            level=self.study.level,
            time_unit=self.settings.time_unit,
            model=model.name,
            groups=[GroupToFit(name=group.name, counts=model.counts(group.records)) for group in groups],
            inputs=self.accounts(),
            labels=self.labels(),
            guesses=self.guesses,
            warnings=[*self.all_notes(), *self.doubts],
            questions=[Asked.of(doubt) for doubt in self.doubts if isinstance(doubt, Question)],
        )

    def files(self) -> list[Path]:
        earlier = [self.study.prior.earlier, *(section.prior.earlier for section in self.study.groups.values())]
        tables = [path for table in self.study.tables() for path in files_of(table.file)]
        exposure = self.study.health.failures if self.study.health else None
        return [self.path, *tables, *filter(None, [*earlier, exposure])]

    def labels(self) -> list[str]:
        """What is not real. These sentences go wherever the results do."""
        study = self.study
        all_costs = [study.costs, *(section.costs for section in study.groups.values())]
        applies = {
            "The data are simulated.": any(table.simulated for table in study.tables()),
            "The costs are illustrative.": any(costs.illustrative for costs in all_costs),
            "The load profile is illustrative.": study.thermal and study.thermal.illustrative,
            "The gas profile is illustrative.": study.schemes and study.schemes.illustrative,
        }
        return [label for label, true in applies.items() if true]


def _dataset(study: Study) -> Dataset | None:
    by, modes, name = study.model.by, study.model.modes, study.model.name
    kind = model_named(name).wanted_kind if name else None
    data, register, log = study.data, study.register_, study.log
    if (log and (data or not register)) or (register and not (log or study.health)):
        raise InputError("Give either [data], or both [register] and [log]. A register alone goes with [health].")
    of_units = study.model.model_dump(include={"covariates", "categories"})
    of_units["cost_columns"] = cost_columns(study)
    if register and log:
        statements = Statements(log.maintained_every, log.maintained_until, register.retirements, **of_units)
        sources = (register.file, register.reading), (log.file, log.reading)
        return read_fleet(*sources, (log.records_begin, log.records_end), by, study.time_unit, statements, modes=modes)
    if not data:
        return None
    # Rivals must be scored on the same facts.
    causes = name is not None and all(model_named(each).several_causes for each in (name, *study.model.compare))
    return read_dataset(
        data.file,
        data.reading,
        by,
        kind=kind,
        modes=modes,
        causes=causes,
        time_unit=study.time_unit,
        index_range=index_range(data.index_best, data.index_worst),
        statements=Statements(data.maintained_every, **of_units),
    )


def _prior(section: PriorSection, time_unit: str | None) -> Prior:
    stated: dict[str, Any] = section.model_dump(exclude_none=True, exclude=OF_INSPECTIONS)
    if section.earlier:
        stated["earlier"] = store.as_prior(store.load(section.earlier), time_unit)
    return Prior(**stated)


def _check_models(study: Study, dataset: Dataset, settings: Settings) -> None:
    model = settings.chosen_model()
    has_ages = isinstance(model, LifetimeModel)
    if has_ages == (dataset.kind == "exposure"):
        raise InputError(f"The model {model.name} does not suit these data. Use {default_for(dataset.kind).name}.")
    for rival in study.model.compare:
        records = dataset.groups[0].records
        if model_named(rival).suited_to(records).repairable != model.suited_to(records).repairable or not (
            has_ages and isinstance(model_named(rival), LifetimeModel)
        ):
            raise InputError(f"model.compare: {rival} and {model.name} describe different records. Remove {rival}.")
    if study.model.compare and settings.tells_units_apart:
        raise InputError("model.compare does not take covariates or unit effects. Remove one or the other.")
    settings.design(dataset.groups[0])  # which refuses records that cannot tell units apart
    if settings.pool and len(dataset.groups) < 2:
        raise InputError("model.pool needs two or more groups. Name the column that tells them apart in model.by.")
    if settings.pool and any(section.prior.model_fields_set - OF_INSPECTIONS for section in study.groups.values()):
        raise InputError("Pooled groups share one prior. Remove the groups' own priors, or model.pool.")
    if study.series and dataset.modes and len(dataset.by) > 1 and not dataset.from_log:
        raise InputError("[series] would join the modes of different groups of units. Remove it, or model.by.")
    if study.series and len(dataset.groups) < 2:
        raise InputError("[series] needs two or more components. Name their column in model.by.")
    if not has_ages and (study.plan or study.life_cycle or study.forecast or study.programme or study.series):
        raise InputError(
            f"The model {model.name} has no ages. Remove [plan], [life_cycle], [forecast], [programme] and [series]."
        )
    if not has_ages and (study.inspection or study.spares):
        raise InputError(f"The model {model.name} has no units in service. Remove [inspection] and [spares].")
    if not has_ages and len(dataset.groups) > 1 and (study.health or study.schemes):
        raise InputError("[health] and [schemes] need one rate curve. Remove model.by.")


def _check_sections(study: Study) -> None:
    if not (study.tables() or study.schemes):
        raise InputError(
            'It names no data. Add a section [data] with file = "YOUR_FILE.csv", or start from: bayestx init'
        )
    if not (study.data or study.log) and (
        study.plan
        or study.life_cycle
        or study.forecast
        or study.programme
        or study.series
        or study.groups
        or study.inspection
        or study.spares
    ):
        raise InputError("Plans, forecasts and groups need failure records. Add [data], or [register] and [log].")
    if study.plan and study.life_cycle:
        raise InputError("[plan] and [life_cycle] would each recommend an interval. Keep one.")
    if study.programme and study.life_cycle:
        raise InputError("[programme] schedules full renewals, and [life_cycle] work that is not. Keep one.")
    if study.model.ageing_period[0] >= study.model.ageing_period[1]:
        raise InputError("model.ageing_period: give the smaller failed share first.")
    if schemes := study.schemes:
        if schemes.from_age >= schemes.to_age:
            raise InputError("schemes.to_age must be above schemes.from_age.")
        if (np.diff([hours for hours, _ in schemes.gas]) <= 0).any():
            raise InputError("schemes.gas: give pairs [hours, ppm] with rising hours.")
        if schemes.load_factor is None and not study.thermal:
            raise InputError("[schemes] needs the load history. Add [thermal], or schemes.load_factor.")
        for case in schemes.cases:
            if not case.interval_hours and (case.start_hours is not None or not case.on_condition):
                raise InputError(f'schemes.cases, "{case.name}": add interval_hours, or on_condition = true alone.')


def _upkeep_requests(inputs: Inputs, group: Group, sections: GroupSection) -> None:
    """What they need of the records is checked now, before any sampling."""
    study, dataset, unit = inputs.study, inputs.dataset, inputs.settings.time_unit
    wanted = [
        name for name in ("inspection", "spares") if getattr(study, name) or getattr(sections, name).model_fields_set
    ]
    if wanted and dataset and (dataset.modes or "severity" in dataset.by):
        raise InputError(
            f"[{wanted[0]}] needs one group for each component. Remove the modes, or severity from model.by."
        )
    if "inspection" in wanted:
        inputs.inspections[group.name] = inspection_request(group, sections, unit)
        inspected(group, inputs.inspections[group.name])
    if "spares" in wanted:
        inputs.spares[group.name] = spares_request(study, group, sections.spares, unit)
        classes_and_held(group, group.rows_of_survivors(), inputs.spares[group.name])


def _requests(inputs: Inputs, group: Group) -> None:
    study, settings = inputs.study, inputs.settings
    sections = sections_of(study, group)
    sections = inputs.sections[group.name] = sections.model_copy(
        update={"costs": with_usual_costs(group, sections.costs)}
    )
    if sections.prior.model_dump(exclude=OF_INSPECTIONS) != study.prior.model_dump(exclude=OF_INSPECTIONS):
        inputs.priors[group.name] = replace(settings, prior=_prior(sections.prior, settings.time_unit)).prior
    model = settings.chosen_model()
    if not isinstance(model, LifetimeModel):
        return
    planned, failure = sections.costs.with_outage("planned"), sections.costs.with_outage("failure")
    discount = net_discount(sections.costs.discount_rate, sections.costs.escalation, settings.time_unit)
    if study.forecast:
        inputs.forecasts[group.name] = ForecastRequest(**study.forecast.model_dump(), cost_failure=failure)
    _upkeep_requests(inputs, group, sections)
    if study.life_cycle:
        inputs.life_cycles[group.name] = life_cycle_request(group, sections, model, study.model.by, discount)
    elif planned and failure:
        costs = Costs(planned.mean, failure.mean, discount, planned.spread, failure.spread)
        inputs.plans[group.name] = PlanRequest(costs, **sections.plan.model_dump())
        today = sections.plan.current_interval
        if today and not model.preventive_effect and (doubt := doubt_about(group, today, planned.mean, failure.mean)):
            inputs.doubts.append(placed(group.name, doubt) if group.labels else doubt)
    elif study.plan or study.programme or planned:
        inputs.notes.append(
            f'No interval is recommended for "{group.name}" until costs.planned and costs.failure are filled in.'
        )


def _match_with_register(inputs: Inputs, condition: Condition) -> Condition:
    study, dataset = inputs.study, inputs.dataset
    if dataset and dataset.register and dataset.today:
        return with_register(condition, dataset.register, dataset.today)
    if study.register_ and not study.log:
        today = dates.to_days(dt.date.today())
        register, inputs.register_alone = read_register_alone(study.register_.file, study.register_.reading, today)
        return with_register(condition, register, today)
    return condition


def read_inputs(path: Path) -> Inputs:
    study, checksum, notes = load_study(path)
    inputs = Inputs(path, checksum, study, notes=[*notes], guesses=guesses_in(study))
    problems: list[Note] = []
    names = tuple(str(file) for table in study.tables() for file in files_of(table.file))

    @contextmanager
    def collecting() -> Iterator[None]:
        try:
            yield
        except InputError as error:
            problems.extend(note if str(note).startswith(names) else placed(str(path), note) for note in error.notes)

    with collecting():
        _check_sections(study)
    with collecting():
        inputs.dataset = _dataset(study)
    unread = bool(study.data or study.log) and not inputs.dataset
    with collecting():
        dataset, model = inputs.dataset, study.model
        covariates = Statements(covariates=model.covariates, categories=model.categories).columns
        apart = bool(covariates or model.unit_effects)
        name = model.name or (default_model(dataset, apart) if dataset else default_for("exposure").name)
        unit = dataset.time_unit if dataset else study.time_unit
        prior = _prior(study.prior, unit)
        if not unread:
            stated = model.model_dump(
                include={"engine", "pool", "early_failures", "draws", "unit_effects", "vintages", "share_shapes"}
            )
            inputs.settings = Settings(
                name, prior=prior, seed=study.seed, time_unit=unit, covariates=covariates, **stated
            )
        if dataset:
            _check_models(study, dataset, inputs.settings)
            known = dict.fromkeys(label for group in dataset.groups for label in (*group.labels, group.name))
            keys = {name_key(label) for label in known}
            problems += [
                f'{path}: groups."{key}" is not in the data. {suggestion(key, known)}'
                for key in study.groups
                if name_key(key) not in keys
            ]
            dataset.groups = [own.with_source(interval_set_for=interval_set_for(study, own)) for own in dataset.groups]
            for group in dataset.groups:
                with collecting():
                    _requests(inputs, group)
            if study.programme:
                inputs.programme = programme_request(study, unit)
                inputs.programme.require_groups(list(known))
            elif cost_columns(study) and not inputs.inspections:
                inputs.notes.append(
                    "Each unit's own costs count only in a [programme]. The intervals use the usual costs."
                )
    with collecting():
        inputs.indicators = indicators_with(study.model_dump(include={"indicators"}, exclude_none=True)["indicators"])
    with collecting():
        if study.outages:
            inputs.outages = read_outages(study.outages.file, study.outages.reading, study.outages.planned)
    with collecting():
        if health := study.health:
            scale = index_range(health.index_best, health.index_worst, "health")
            inputs.condition = _match_with_register(inputs, read_condition(health.file, health.reading, scale))
            if health.failures:
                inputs.exposure = read_dataset(health.failures, kind="exposure", index_range=scale)
    with collecting():
        tables = gas_limits_with(study.model_dump(include={"gas_limits"}, exclude_none=True)["gas_limits"])
        if study.health:
            inputs.gas_limits = GasLimits(tables, study.health.lab_error, study.health.detection_limit)
    with collecting():
        if thermal := study.thermal:
            inputs.thermal = thermal_request(thermal)
            inputs.loads = read_loads(thermal.file, thermal.reading, thermal.rated_load, thermal.ambient)
            if thermal.daily and np.ptp(inputs.loads.hours) > 24:
                raise InputError(
                    f"{inputs.loads.account.source} spans more than 24 hours. Give one day, or remove thermal.daily."
                )
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return inputs
