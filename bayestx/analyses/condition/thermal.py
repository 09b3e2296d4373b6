"""A load series to temperatures, loss of life and load history."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from bayestx.bands import FloatArray
from bayestx.checks.caution import Caution, judged, leans
from bayestx.condition.ageing import ageing_factor, kraft_ageing_factor
from bayestx.condition.health_index import load_factor
from bayestx.condition.thermal import COOLING_CLASSES, Design, Method, temperatures
from bayestx.errors import InputError
from bayestx.records.loads import Loads
from bayestx.results.condition import Gap, Temperatures, ThermalResults
from bayestx.units import HOURS_PER_YEAR
from bayestx.words import counted, listed, number

_GAP = 5  # times the usual step
_SETTLING_DAYS = 3
_BUBBLES = 140.0  # °C, above which IEC 60076-7 warns of gas bubbles
_OF_THE_CLASS = ("oil_exponent", "winding_exponent", "oil_hours", "winding_hours")


@dataclass(frozen=True)
class ThermalRequest:
    method: Method = "iec"
    cooling: str | None = None
    stated: Mapping[str, float] = field(default_factory=dict)  # fields of `Design`, which win over the class's
    upgraded_paper: bool = True
    daily: bool = False
    years: int = 40
    growth: float = 0.0
    max_gap_hours: float | None = None
    measured: bool = True

    @property
    def design(self) -> Design:
        return replace(COOLING_CLASSES[self.cooling] if self.cooling else Design(), **self.stated)

    @property
    def unstated(self) -> list[str]:
        return [name for name in _OF_THE_CLASS if name not in self.stated]

    @property
    def constants(self) -> str:
        """Whose exponents and time constants these are."""
        if not self.unstated:
            return "as stated"
        source = f"IEC 60076-7, {self.cooling}" if self.cooling else "Durán et al. (2015), for a 25 MVA unit"
        return source if len(self.unstated) == len(_OF_THE_CLASS) else f"as stated; the rest from {source}"


def _run(request: ThermalRequest, hours: FloatArray, load: FloatArray, ambient: FloatArray) -> tuple[FloatArray, ...]:
    oil, hot = temperatures(request.design, hours, load, ambient, request.method)
    return oil, hot, ageing_factor(hot) if request.upgraded_paper else kraft_ageing_factor(hot)


def _shown(hours: FloatArray, **series: FloatArray) -> Temperatures:
    """At most 300 points, each the peak of its stretch."""
    starts = np.unique(np.linspace(0, len(hours), 300, endpoint=False).astype(int))
    return Temperatures(
        x=hours[starts], **{name: np.maximum.reduceat(values, starts) for name, values in series.items()}
    )


def _daily(request: ThermalRequest, loads: Loads) -> ThermalResults:
    """Each year is one day at that year's demand, after the days before it have settled."""
    hours = np.arange(1, 96 * _SETTLING_DAYS + 1) / 4
    load, ambient = (np.interp(hours, loads.hours, values, period=24) for values in (loads.load, loads.ambient))
    growth = (1 + request.growth) ** np.arange(request.years)
    if load.max() * growth.max() > 3:
        raise InputError(
            f"thermal.growth of {request.growth:g} a year takes the load past 3 per unit. Write 0.01 for 1%."
        )
    years = [[values[-96:] for values in _run(request, hours, load * factor, ambient)] for factor in growth]
    oil, hot, ageing = np.moveaxis(np.array(years), 1, 0)
    peaks = load.max() * growth
    return ThermalResults(
        hours=request.years * HOURS_PER_YEAR,
        loss_of_life_hours=float(ageing.mean(axis=1).sum() * HOURS_PER_YEAR),
        ageing_factor=float(ageing.mean()),
        peak_top_oil=oil.max(),
        peak_hot_spot=hot.max(),
        load_factor_by_year=[load_factor(peaks[: year + 1]) for year in range(request.years)],
        gaps=[],
        curve=_shown(hours[:96], top_oil=oil[-1], hot_spot=hot[-1], ambient=ambient[-96:]),
        method=request.method,
        constants=request.constants,
        daily=True,
    )


def _measured(request: ThermalRequest, loads: Loads) -> ThermalResults:
    steps = np.diff(loads.hours, prepend=loads.hours[0])
    gap = steps > (request.max_gap_hours or max(_GAP * np.median(steps[1:]), 3.0))
    if gap[1:].all():
        raise InputError("thermal.max_gap_hours is shorter than every step of the series. Raise it.")
    oil, hot, ageing = _run(request, loads.hours, loads.load, loads.ambient)
    months = np.flatnonzero(np.diff((loads.hours - loads.hours[0]) // (HOURS_PER_YEAR / 12), prepend=-1))
    served, used = float(steps[~gap].sum()), float(ageing[~gap] @ steps[~gap])
    return ThermalResults(
        hours=served,
        loss_of_life_hours=used,
        ageing_factor=used / served,
        peak_top_oil=oil.max(),
        peak_hot_spot=hot.max(),
        load_factor_by_year=[load_factor(np.maximum.reduceat(loads.load, months))],
        gaps=[Gap(before_row=loads.rows[i], hours=steps[i]) for i in np.flatnonzero(gap)],
        curve=_shown(loads.hours, top_oil=oil, hot_spot=hot, ambient=loads.ambient),
        method=request.method,
        constants=request.constants,
        daily=False,
    )


def _cautions(request: ThermalRequest, results: ThermalResults) -> Iterator[Caution]:
    if gaps := results.gaps:
        text = (
            f"The series has {counted(len(gaps), 'gap')}, {number(sum(gap.hours for gap in gaps))} hours in all, "
            f"the first before row {gaps[0].before_row}. No ageing is counted in them."
        )
        yield leans("gaps", "the readings have gaps", text)
    if not request.measured:
        yield leans("assumed-load", "the load is assumed, not measured", "The load was not measured.")
    if not {"oil_rise", "hot_spot_rise"} <= request.stated.keys():
        text = (
            "No heat-run data were given, so the temperatures are those of a typical 25 MVA unit. "
            "Set oil_rise and hot_spot_rise."
        )
        yield leans("assumed-design", "the unit's thermal data are assumed", text)
    if request.unstated and not request.cooling:
        text = (
            f"No cooling class was given, so {listed(request.unstated)} are those of the 25 MVA unit of Durán et al. "
            "(2015), not those of IEC 60076-7. Under overload they can differ by several degrees. Set cooling to ONAN, "
            "ONAF, OF, OD or distribution."
        )
        yield leans("assumed-design", "the unit's thermal data are assumed", text)
    if results.peak_hot_spot > _BUBBLES:
        yield Caution(
            f"The hot spot passes {_BUBBLES:.0f} °C, where gas bubbles can form.", alert="The unit overheats."
        )


def thermal_results(request: ThermalRequest, loads: Loads, caveats: Sequence[Caution] = ()) -> ThermalResults:
    results = _daily(request, loads) if request.daily else _measured(request, loads)
    return judged(results, [*caveats, *_cautions(request, results)])
