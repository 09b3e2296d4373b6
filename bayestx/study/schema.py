"""The study file. docs/study-file.md describes every key."""

from __future__ import annotations

import datetime as dt
import os
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo

from bayestx.decisions.costs import Cost
from bayestx.tables.reading import Reading

FORMAT = 1
_Item = TypeVar("_Item")


def _listed(value: object) -> list[object]:
    return value if isinstance(value, list) else [value]


def _not_boolean(value: object) -> object:
    if isinstance(value, bool | str):
        raise ValueError("should be a number, without quotation marks")
    return value


def _texts(value: object) -> object:
    """A year or a code may be written without quotation marks."""
    return [str(item) if isinstance(item, int | float) else item for item in _listed(value)]


def _one_or_more(items: list[object]) -> object:
    """A list of one stays the single value that it was written as."""
    return items[0] if len(items) == 1 else items


def _beside_study(path: Path, info: ValidationInfo) -> Path:
    full = (info.context or {}).get("folder", Path()) / Path(str(path).replace("\\", "/"))
    short = Path(os.path.normpath(full))
    return short if short.resolve() == full.resolve() else full


Number = Annotated[float, BeforeValidator(_not_boolean)]
Positive = Annotated[Number, Field(gt=0)]
Amount = Annotated[Number, Field(ge=0)]
Share = Annotated[Number, Field(gt=0, lt=1)]
Rate = Annotated[Number, Field(ge=0, lt=1)]
Fraction = Annotated[Number, Field(ge=0, le=1)]
Listed = Annotated[list[_Item], BeforeValidator(_listed)]  # a single value stands for a list of one
Ends = Annotated[Listed[_Item], Field(min_length=1, max_length=2)]
Numbers = Annotated[Listed[Number], Field(min_length=1, max_length=3)]
Range = Ends[Positive]
Amounts = Listed[Amount]
Shares = Listed[Share]
Names = Listed[str]
Texts = Annotated[list[str], BeforeValidator(_texts)]
File = Annotated[Path, AfterValidator(_beside_study)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


class TableFile(Section):
    file: Annotated[Listed[File], Field(min_length=1), AfterValidator(_one_or_more)]
    sheet: Texts | None = None
    columns: dict[str, Annotated[Texts, AfterValidator(_one_or_more)]] = {}
    values: dict[str, str] = {}
    decimal: Literal[".", ","] | None = None
    day_first: bool | None = None
    encoding: str | None = None
    skip_bad_rows: bool = False
    duplicates: Literal["keep", "drop"] | None = None
    where: dict[str, Texts] = {}
    exclude: dict[str, Texts] = {}
    ignore: Texts = []
    measured_in: dict[str, str] = {}
    source: str = ""
    simulated: bool = False

    @property
    def reading(self) -> Reading:
        return Reading(**{part.name: getattr(self, part.name) for part in fields(Reading) if hasattr(self, part.name)})


class IndexedFile(TableFile):
    index_best: Number | None = None
    index_worst: Number | None = None


class Data(IndexedFile):
    records_begin: dt.date | None = None
    records_end: dt.date | None = None
    maintained_every: Amount | dict[str, Amount] | None = None


class Register(TableFile):
    retirements: dict[str, str] = {}


class Log(TableFile):
    records_begin: dt.date
    records_end: dt.date
    maintained_every: Amount | dict[str, Amount] | None = None
    maintained_until: dt.date | None = None
    keywords: dict[str, Texts] = {}
    replaced: Texts = []
    merge_within: Annotated[Number, Field(ge=0, le=366)] | None = None


class Model(Section):
    name: str | None = None
    by: Names = []
    modes: str | None = None
    covariates: Names = []
    categories: Names = []
    unit_effects: bool = False
    vintages: bool = True
    share_shapes: bool = True
    pool: bool = False
    engine: str = "nuts"
    draws: int = 4000
    early_failures: bool = False
    compare: Names = []
    reliability_levels: Shares = [0.9, 0.8]
    ageing_period: tuple[Share, Share] = (0.1, 0.9)
    hazard_limit: Positive | None = None


class PriorSection(Section):
    shape: Numbers | None = None
    mean_life: Numbers | None = None
    annual_failures: Numbers | None = None
    location: Numbers | None = None
    random_rate: Numbers | None = None
    random_share: Numbers | None = None
    repair_effect: Numbers | None = None
    pm_effect: Numbers | None = None
    decay: Numbers | None = None
    rates: Numbers | None = None
    earlier: File | None = None
    warning_time: Range | None = None
    sudden_share: Ends[Fraction] | None = None


class CostSection(Section):
    planned: Range | None = None
    failure: Range | None = None
    overhaul: Range | None = None
    planned_column: str | None = None
    failure_column: str | None = None
    planned_per: dict[str, Amount] = {}
    failure_per: dict[str, Amount] = {}
    outage_per_hour: Ends[Amount] = [0.0]
    planned_hours: Amount = 0.0
    failure_hours: Amount = 0.0
    overhaul_hours: Amount = 0.0
    discount_rate: Rate = 0.0
    escalation: Rate = 0.0
    illustrative: bool = False

    def with_outage(self, kind: str, hours: float | None = None) -> Cost | None:
        """The low ends of the two ranges add up, and so do the high ones."""
        if (stated := getattr(self, kind)) is None:
            return None
        hours = getattr(self, f"{kind}_hours") if hours is None else hours
        return Cost.of(f"{kind} cost", [stated[end] + self.outage_per_hour[end] * hours for end in (0, -1)])


class Plan(Section):
    policy: str | None = None
    current_interval: Positive | None = None
    min_reliability: Share | None = None
    confidence: Share = 0.9
    shortest_interval: Positive | None = None
    full_renewal: bool = False
    shared_job: bool | None = None


class LifeCycle(Section):
    overhaul_period: Positive | None = None
    current_interval: Positive | None = None
    current_period: Positive | None = None
    max_defect_probability: Shares = []  # one for each defect mode; they add up
    max_hazard: Positive | None = None
    confidence: Share = 0.9
    max_cycles: Annotated[int, Field(ge=1, le=2000)] | None = None
    unequal: bool = True
    counts: Literal["expected", "paper"] = "expected"
    a: Range | None = None
    b: Range | None = None
    effect: Ends[Fraction] | None = None
    rule: Literal["decaying", "kijima1", "kijima2"] = "decaying"


class Forecast(Section):
    horizon: Positive
    step: Positive | None = None
    lead_time: Positive | None = None
    service_level: Share = 0.95


class CommittedJob(Section):
    unit: Annotated[str, BeforeValidator(lambda name: str(name) if type(name) is int else name)]
    group: str | None = None
    year: int


class Refurbishment(Section):
    cost: Range
    renews: Names = []
    age_removed: Ends[Amount] | None = None


class Programme(Section):
    years: int = 10
    budget: Amounts | None = None
    max_jobs: Amounts | None = None
    max_outages: Amounts | None = None
    outage_saving: Amount = 0.0
    committed: list[CommittedJob] = []
    lead_time: Positive | None = None
    service_level: Share | None = None
    whole_unit: str | None = None
    refurbishment: Refurbishment | None = None


class Inspection(Section):
    cost: Range | None = None
    repair_cost: Range | None = None
    current_interval: Positive | None = None
    longest_interval: Positive | None = None
    finds: Annotated[int, Field(ge=0)] | None = None


class Spares(Section):
    holding_cost: Range | None = None
    shortage_cost: Range | None = None
    lead_time: Positive | None = None
    held: Annotated[int, Field(ge=0)] | dict[str, int] | None = None
    by: Names = []


class Series(Section):
    age: Positive | None = None
    tolerance: Amount = 0.15


class Published(Section):
    shape: Positive
    scale: Positive
    location: Number = 0.0
    random_share: Share | None = None


class GroupSection(Section):
    """What differs for the groups that have this name or label."""

    costs: CostSection = CostSection()
    plan: Plan = Plan()
    life_cycle: LifeCycle = LifeCycle()
    prior: PriorSection = PriorSection()
    inspection: Inspection = Inspection()
    spares: Spares = Spares()
    published: Published | None = None


class Outages(TableFile):
    unit_years: Positive
    planned: Names = []


class IndicatorSection(Section):
    weight: Amount | None = None
    edges: list[Number] | None = None
    scores: list[Fraction] | None = None


class Health(IndexedFile):
    failures: File | None = None
    furan_trend: bool = False
    lab_error: Share = 0.15
    detection_limit: Positive = 1.0


class GasLimit(Section):
    level: Amounts | None = None
    high_level: Amounts | None = None
    change: Amounts | None = None
    rate: Amounts | None = None


class Thermal(TableFile):
    method: Literal["duran", "iec", "iec-forward"] = "iec"
    cooling: str | None = None
    paper: Literal["upgraded", "kraft"] = "upgraded"
    rated_load: Positive | None = None
    ambient: Annotated[Number, Field(ge=-65, le=65)] | None = None
    daily: bool = False
    years: Annotated[int, Field(ge=1, le=200)] = 40
    growth: Annotated[Number, Field(gt=-0.5, lt=0.5)] = 0.0
    max_gap_hours: Positive | None = None
    illustrative: bool = False
    oil_rise: Positive | None = None
    hot_spot_rise: Positive | None = None
    loss_ratio: Positive | None = None
    oil_hours: Positive | None = None
    winding_hours: Positive | None = None
    oil_exponent: Annotated[Number, Field(ge=0.5, le=1)] | None = None
    winding_exponent: Annotated[Number, Field(ge=1, le=2)] | None = None
    k11: Positive | None = None
    k21: Positive | None = None
    k22: Positive | None = None


class Case(Section):
    name: str
    start_hours: Amount | None = None
    interval_hours: Annotated[Number, Field(ge=100)] | None = None
    stop_hours: Positive | None = None
    on_condition: bool = False


class Schemes(Section):
    gas: Annotated[list[tuple[Amount, Amount]], Field(min_length=1)]
    from_age: Amount = 0.0
    to_age: Annotated[Number, Field(gt=0, le=150)] = 40.0
    load_factor: Annotated[Number, Field(ge=0, le=4)] | None = None
    rule: Literal["reset", "step-back"] = "reset"
    recovery_hours: Positive = 20_000.0
    interruption_hours: Positive = 168.0
    action_hours: Amount = 72.0
    max_actions: Annotated[int, Field(ge=0)] = 25
    max_saifi: Positive | None = None
    max_saidi: Positive | None = None
    confidence: Share = 0.9
    illustrative: bool = False
    cases: list[Case] = []


class Study(Section):
    format: int = FORMAT
    title: str = "Reliability study"
    caveats: Names = []
    guesses: dict[str, str] = {}  # the reason for each setting that is a guess, by its dotted key
    time_unit: Literal["hours", "days", "weeks", "months", "years"] | None = None
    currency: str = ""
    seed: Annotated[int, Field(ge=0)] = 1
    level: Share = 0.9

    data: Data | None = None
    register_: Register | None = Field(None, alias="register")  # the plain name is a method of every class
    log: Log | None = None
    model: Model = Model()
    prior: PriorSection = PriorSection()
    costs: CostSection = CostSection()
    plan: Plan | None = None
    life_cycle: LifeCycle | None = None
    forecast: Forecast | None = None
    programme: Programme | None = None
    inspection: Inspection | None = None
    spares: Spares | None = None
    series: Series | None = None
    groups: dict[str, GroupSection] = {}
    outages: Outages | None = None
    health: Health | None = None
    indicators: dict[str, IndicatorSection] = {}
    gas_limits: dict[str, GasLimit] = {}
    thermal: Thermal | None = None
    schemes: Schemes | None = None

    def tables(self) -> list[TableFile]:
        return [
            table for table in (self.data, self.register_, self.log, self.outages, self.health, self.thermal) if table
        ]
