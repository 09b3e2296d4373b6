"""The status of each gas in each unit, from its level, its latest change and its rate."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bayestx.bands import FloatArray, IntArray
from bayestx.condition.duval import greatest_error
from bayestx.condition.gas_limits import FAULT_GASES, GasLimits, age_class

NORMAL, RAISED, HIGH = 1, 2, 3

_FEWEST, _MOST = 3, 6  # samples for a rate
_SHORTEST, _LONG, _LONGEST = 3.95, 9.95, 24.05  # months that they span: 4, 10 and 24, give or take a day
_REMEMBERED = 12  # months
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Readings:
    """Each array is (unit, gas), and NaN where that is not known."""

    level: FloatArray  # the latest
    months_old: FloatArray  # that, at the unit's latest sample
    highest: FloatArray  # of the last year, and of the sample before
    change: FloatArray
    rate: FloatArray  # ppm a year
    rate_error: FloatArray  # its standard deviation
    span: FloatArray  # of the rate's samples, in months
    limit: FloatArray
    high_limit: FloatArray
    change_limit: FloatArray
    rate_limit: FloatArray

    @property
    def changed(self) -> FloatArray:
        return self.change > self.change_limit + _ROUNDING

    @property
    def rising(self) -> FloatArray:
        return self.rate > self.rate_limit + _ROUNDING

    @property
    def status(self) -> IntArray:
        """0 for a gas that was never measured."""
        rules = [
            (self.level > self.high_limit) | self.rising,
            (self.level > self.limit) | self.changed,
            self.level >= 0,
        ]
        return np.select(rules, [HIGH, RAISED, NORMAL], 0)


def _for_the_rate(series: pd.DataFrame) -> pd.DataFrame:
    """The last six samples within two years. A monitor's are too close for that, so it gives one for each month."""
    recent = series[series["back"] <= _LONGEST]
    monthly = recent[~pd.DataFrame({"unit": recent["unit"], "month": np.ceil(recent["back"])}).duplicated()]
    last = recent.groupby("unit").tail(_MOST)
    close = (last.groupby("unit")["back"].max() < _SHORTEST).loc[lambda short: short].index
    chosen = pd.concat(
        [last[~last["unit"].isin(close)], monthly[monthly["unit"].isin(close)].groupby("unit").tail(_MOST)]
    )
    by_unit = chosen.groupby("unit")["back"]
    return chosen[(by_unit.transform("size") >= _FEWEST) & (by_unit.transform("max") >= _SHORTEST)]


def _trends(series: pd.DataFrame, lab_error: float) -> pd.DataFrame:
    """The least-squares slope. Its error is the laboratory's, or that of the scatter about the line if that is more."""
    chosen = _for_the_rate(series)
    years, ppm = ((chosen[name] - chosen.groupby("unit")[name].transform("mean")) for name in ("month", "ppm"))
    years, of_lab = years / 12, greatest_error(chosen["ppm"].to_numpy(), lab_error) ** 2 / 3
    terms = {"tt": years**2, "tp": years * ppm, "pp": ppm**2, "lab": years**2 * of_lab, "count": 1}
    sums = pd.DataFrame(terms).groupby(chosen["unit"]).sum()
    rate = sums["tp"] / sums["tt"]
    scatter = (sums["pp"] - rate * sums["tp"]) / (sums["count"] - 2) / sums["tt"]
    error = np.sqrt(np.maximum(sums["lab"] / sums["tt"] ** 2, scatter))
    return pd.DataFrame({"rate": rate, "rate_error": error, "span": chosen.groupby("unit")["back"].max()})


def _series(samples: pd.DataFrame, gas: str) -> pd.DataFrame:
    """One gas's results, with `back` for the months before the unit's latest.

    An earlier "<1" may have been as much as the latest 0.2, so a better laboratory shows no rise.
    """
    series = (
        samples[["unit", "month"]].assign(ppm=samples[gas], below=samples[f"{gas} detected from"]).dropna(subset="ppm")
    )
    latest = series.groupby("unit")["ppm"].transform("last")
    return series.assign(
        ppm=series["ppm"].mask((series["ppm"] == 0) & (latest < series["below"]), latest),
        back=series.groupby("unit")["month"].transform("last") - series["month"],
    )


def readings_of(samples: pd.DataFrame, o2_n2: FloatArray, age: FloatArray, limits: GasLimits) -> Readings:
    """`samples` has the place of each one's unit, its time in months and its gases, oldest first."""
    units, latest, of_gases = np.arange(len(age)), samples.groupby("unit")["month"].last(), []
    for gas in FAULT_GASES:
        series = _series(samples, gas)
        by_unit, recent = series.groupby("unit"), series[series["back"] < _SHORTEST].groupby("unit")["ppm"]
        last, before = by_unit.last(), by_unit["ppm"].shift().groupby(series["unit"]).last()
        # A monitor's reading before is an hour old, so its change is counted over the last months as well.
        earlier = np.fmin(before, recent.first().where(recent.size() > _MOST))
        known = {
            "level": last["ppm"],
            "months_old": latest - last["month"],
            "highest": np.fmax(series[series["back"] <= _REMEMBERED].groupby("unit")["ppm"].max(), before),
            "change": last["ppm"] - earlier,
        }
        of_gases.append(pd.DataFrame(known).join(_trends(series, limits.lab_error)).reindex(units))
    found = {
        name: np.column_stack([gas[name].to_numpy(dtype=float) for gas in of_gases]) for name in of_gases[0].columns
    }
    return Readings(
        **found,
        limit=limits.of("level", o2_n2, age_class(age)),
        high_limit=limits.of("high_level", o2_n2, age_class(age)),
        change_limit=limits.of("change", o2_n2),
        rate_limit=np.where(found["span"] >= _LONG, limits.of("rate", o2_n2, 1), limits.of("rate", o2_n2, 0)),
    )
