"""Lab results to a ranked list of units."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from bayestx.bands import Json, quantiles
from bayestx.bayes.posterior import health_prior
from bayestx.condition.ageing import furan_trend
from bayestx.condition.health_index import GASES, Indicator, contributions, health_index
from bayestx.errors import InputError
from bayestx.laws.health_rate import HealthRate
from bayestx.records.condition import Condition
from bayestx.study.cautions import LEANS, Caution
from bayestx.study.fitting import Settings, rate_curve, stream
from bayestx.words import counted, listed

ON_THE_PRIOR = Caution(
    "No failure records were given, so the failure rates come from the prior alone: published figures with wide bands, "
    "not this fleet's experience.",
    LEANS,
    "the failure rates are assumed, not learned from this fleet",
)
_NAMES = {"tdcg": "dissolved gases", "furans": "furans", "load_factor": "load history", "age": "age"}


def prior_rate(settings: Settings) -> HealthRate:
    return rate_curve(health_prior(settings.belief(), settings.draws, stream(settings, "health")))


def _values(units: pd.DataFrame, trend: bool) -> tuple[pd.DataFrame, dict[str, pd.Series]]:
    """The value of each indicator, and which units need what remark."""
    gases = units.reindex(columns=list(GASES))
    values = units.reindex(columns=list(_NAMES))
    partial = values["tdcg"].isna() & gases.isna().any(axis=1) & gases.notna().any(axis=1)
    values["tdcg"] = values["tdcg"].fillna(gases.sum(axis=1, min_count=1))
    remarks = {"Some of the six combustible gases are missing, so their total may be understated": partial}
    if trend:
        remarks["Furans are estimated from age, not measured"] = values["furans"].isna() & values["age"].notna()
        values["furans"] = values["furans"].fillna(pd.Series(furan_trend(values["age"]), values.index))
    for name, words in _NAMES.items():
        remarks[f"No value for {words}: it is missing, so the index rests on the other indicators"] = values[
            name
        ].isna()
    return values, remarks


def assess(
    condition: Condition, rate: HealthRate, indicators: Mapping[str, Indicator], trend: bool, level: float
) -> tuple[list[Json], list[Caution]]:
    """Worst first."""
    units = condition.units
    values, parts, remarks = units[[]], {}, dict[str, pd.Series]()
    if "health_index" in units:
        index = units["health_index"].to_numpy()
    else:
        values, remarks = _values(units, trend)
        scores = {name: indicators[name].score(values[name]) for name in _NAMES}
        index, parts = health_index(scores, indicators), contributions(scores, indicators)
        if np.isnan(index).any():
            raise InputError(
                f"{listed(units.index[np.isnan(index)])}: every measured indicator has weight 0. Give one a weight."
            )
    # Rates rise with the index in every draw, so a fine grid serves any number of units.
    grid = np.unique(index) if len(np.unique(index)) <= 500 else np.linspace(0, 1, 501)
    rates = rate(grid)
    chances = -np.expm1(-rates)

    def bands(draws: np.ndarray) -> list[Json]:
        columns = [np.interp(index, grid, values) for values in (draws.mean(axis=0), *quantiles(draws, level))]
        return pd.DataFrame(dict(zip(("mean", "lower", "median", "upper"), columns, strict=True))).to_dict("records")

    rate_bands, chance_bands, measured = bands(rates), bands(chances), values.to_dict("records")
    flags = {text: rows.to_numpy() for text, rows in remarks.items()}
    about = units.reindex(columns=["samples", "sampled"]).to_dict("records")
    gas = values["tdcg"].fillna(0).to_numpy() if parts else 0 * index
    gas_state = indicators["tdcg"].state(values["tdcg"]) + 1 if parts else np.full(len(index), np.nan)
    rows = [
        {
            "unit": units.index[i],
            "rank": rank,
            "health_index": index[i],
            "rate": rate_bands[i],
            "failure_chance": chance_bands[i],
            "values": measured[i],
            "contributions": {name: part[i] for name, part in parts.items()},
            "gas_condition": None if np.isnan(gas_state[i]) else int(gas_state[i]),
            **about[i],
            "warnings": [f"{text}." for text, flagged in flags.items() if flagged[i]],
        }
        for rank, i in enumerate(np.lexsort((-gas, -index)).tolist(), 1)
    ]
    cautions = [
        Caution(f"{text} ({counted(flagged.sum(), 'unit')} of {len(index):,}).", LEANS, "some tests are missing")
        for text, flagged in flags.items()
        if flagged.any()
    ]
    return rows, cautions
