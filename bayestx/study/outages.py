"""Outages by cause (Mirzai et al.): rate, mean duration and unavailability, planned outages apart from failures."""

from __future__ import annotations

import numpy as np

from bayestx.bands import Json, band
from bayestx.bayes.outages import outage_draws
from bayestx.records.outages import Outages
from bayestx.study.cautions import LEANS, Caution
from bayestx.units import HOURS_PER_YEAR
from bayestx.words import listed

_DRAWS = 20_000


def outage_results(outages: Outages, unit_years: float, seed: int, level: float) -> tuple[Json, list[Caution]]:
    causes = outages.causes
    count, hours, planned = (causes[name].to_numpy() for name in ("count", "hours", "planned"))
    rate, duration = outage_draws(count, hours, unit_years, _DRAWS, np.random.default_rng(seed))

    def of(rows: np.ndarray) -> Json:
        found: Json = {
            "count": int(count[rows].sum()),
            "hours": hours[rows].sum(),
            "rate": band(rate[:, rows].sum(axis=1), level),
        }
        seen = rows & (count > 0)
        if not seen.any():
            return found | {
                "duration": None,
                "unavailability": None,
                "reason": "With no outages the duration is unknown.",
            }
        down = (rate * duration)[:, seen].sum(axis=1)
        return found | {
            "duration": band(down / rate[:, seen].sum(axis=1), level),
            "unavailability": band(down / HOURS_PER_YEAR, level),
            "hours_a_year": band(down, level),
            "observed": {"rate": found["count"] / unit_years, "duration": found["hours"] / found["count"]},
        }

    found = {
        "unit_years": unit_years,
        "causes": [
            {"cause": name, "planned": bool(planned[i])} | of(np.arange(len(count)) == i)
            for i, name in enumerate(causes["cause"])
        ],
        "failures": of(~planned) if not planned.all() else None,
        "planned": of(planned) if planned.any() else None,
    }
    cautions = [
        Caution(
            "Durations are taken as exponential. If a few outages last far longer than the rest, "
            "the bands are too narrow."
        )
    ]
    if few := causes["cause"][count < 5].tolist():
        cautions.append(Caution(f"Fewer than five outages: {listed(few)}.", LEANS, "some causes have very few outages"))
    return found, cautions
