"""The forecast's functions for a law and a fleet with one mode of failure."""

from bayestx.decisions.forecast import counts, units
from bayestx.decisions.forecast import futures as simulation
from bayestx.decisions.forecast.fleet import Classes


def fleet_forecast(law, fleet, *terms, **options):
    return counts.fleet_forecast([(law, fleet)], *terms, **options)


def futures(law, fleet, edges, rng, size=None):
    return simulation.futures(Classes.of([(law, fleet)]), edges, rng, fleet.repaired, size=size)


def unit_forecast(law, fleet, horizon, rng):
    return units.unit_forecast([(law, fleet)], horizon, rng).sort_values(
        "failure_chance", ascending=False, ignore_index=True
    )
