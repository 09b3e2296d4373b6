"""Lab results to a ranked list of units."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from bayestx.analyses.condition.gases import Diagnoses, cautions_on
from bayestx.bands import quantiles
from bayestx.bayes.priors import Prior
from bayestx.checks.caution import Caution, judged, leans
from bayestx.condition.ageing import SPENT_PAPER, furan_trend, polymerisation
from bayestx.condition.gas_status import NORMAL
from bayestx.condition.health_index import GASES, Indicator, contributions, health_index
from bayestx.errors import InputError
from bayestx.fitting.settings import Settings
from bayestx.laws.health_rate import HealthRate
from bayestx.models.health_rate import MODEL
from bayestx.records.lab.condition import Condition
from bayestx.results.bands import MeanBand
from bayestx.results.condition import HealthRanking, UnitHealth
from bayestx.results.gases import GasDiagnosis
from bayestx.words import counted, listed

ON_THE_PRIOR = leans(
    "assumed-rates",
    "what the health index means for failures is assumed",
    "No table links the health index to failures, so the rate for each index comes from the prior alone: published "
    "figures with wide bands, not this fleet's experience.",
)
MOST_CHARTS = 12
_NAMES = {"tdcg": "dissolved gases", "furans": "furans", "load_factor": "load history", "age": "age"}


def prior_rate(prior: Prior, seed: int, draws: int = 4000) -> HealthRate:
    settings = Settings(MODEL.name, prior=prior, draws=draws, seed=seed)
    return MODEL.curve(MODEL.prior_alone(settings.belief(), draws, settings.stream("health")).chains)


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
        remark = f"No value for {words}: it is missing, so the index rests on the other indicators"
        remarks[remark] = values[name].isna()
    return values, remarks


def assess(
    condition: Condition,
    rate: HealthRate,
    indicators: Mapping[str, Indicator],
    trend: bool,
    level: float,
    basis: Sequence[Caution],
    diagnoses: Diagnoses | None,
) -> HealthRanking:
    """`basis` holds the cautions about the rate curve."""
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

    def bands(draws: np.ndarray) -> list[MeanBand]:
        columns = [np.interp(index, grid, values) for values in (draws.mean(axis=0), *quantiles(draws, level))]
        return [
            MeanBand(mean=mean, median=median, lower=lower, upper=upper)
            for mean, lower, median, upper in np.transpose(columns).tolist()
        ]

    rate_bands, chance_bands = bands(rates), bands(chances)
    measured = [dict(zip(values.columns, row, strict=True)) for row in values.to_numpy(dtype=float).tolist()]
    flags = {text: rows.to_numpy() for text, rows in remarks.items()}
    samples, sampled = units["samples"].tolist(), units["sampled"].tolist() if "sampled" in units else None
    gas = values["tdcg"].fillna(0).to_numpy() if parts else 0 * index
    gas_state = indicators["tdcg"].state(values["tdcg"]) + 1 if parts else np.full(len(index), np.nan)

    furans = units.reindex(columns=["furans"])["furans"].to_numpy(dtype=float)

    def gas_of(unit: int, rank: int) -> GasDiagnosis | None:
        if diagnoses is None:
            return None
        drawn = rank <= MOST_CHARTS and (diagnoses.of_units[unit].status or 0) > NORMAL
        return diagnoses.with_chart(unit) if drawn else diagnoses.of_units[unit]

    order = np.lexsort((-gas, -index, *(-diagnoses.order if diagnoses else ())))
    rows = [
        UnitHealth(
            unit=units.index[i],
            rank=rank,
            gas=gas_of(i, rank),
            health_index=index[i],
            rate=rate_bands[i],
            failure_chance=chance_bands[i],
            values=measured[i],
            contributions={name: part[i] for name, part in parts.items()},
            gas_condition=None if np.isnan(gas_state[i]) else int(gas_state[i]),
            paper_spent=None if np.isnan(furans[i]) else bool(polymerisation(furans[i]) <= SPENT_PAPER),
            samples=samples[i],
            sampled=sampled[i] if sampled else None,
            warnings=[f"{text}." for text, flagged in flags.items() if flagged[i]],
        )
        for rank, i in enumerate(order.tolist(), 1)
    ]
    cautions = [
        leans(
            "missing-tests", "some tests are missing", f"{text} ({counted(flagged.sum(), 'unit')} of {len(index):,})."
        )
        for text, flagged in flags.items()
        if flagged.any()
    ]
    return judged(
        HealthRanking(units=rows, unsampled=condition.unsampled or None), [*cautions_on(diagnoses), *basis, *cautions]
    )
