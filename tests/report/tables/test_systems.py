"""The tables of components in series, and of outages."""

import built_results as built
from built_results import CONTEXT, lines

from bayestx.report.tables.systems import outage_table, series_tables


def test_modes_and_components_in_series():
    rows = ["pump | 46 (23 to 92) | 30% (15% to 60%)", "Whole unit | 26 (13 to 52) | 100%"]
    hazard = "The total hazard at 25 years is 0.06 (0.03 to 0.12) per year."
    assert lines(*series_tables(built.series(), CONTEXT)) == [
        "All modes together",
        "Mode | Mean life (years) | Share of the hazard at 25 years",
        *rows,
        "The B10 life of the whole is 8 (4 to 16) years.",
        hazard,
    ]
    parts, visits = series_tables(built.series(visits=[built.visit()]), CONTEXT)
    assert lines(parts) == ["Components", "Component | MTBF (years) | Share of the hazard at 25 years", *rows, hazard]
    assert lines(visits)[1:] == [
        "Components | When (years) | Failure rate before | After",
        "pump and fan | 14 (7 to 28) | 0.4 (0.2 to 0.8) | 0.1 (0.05 to 0.2)",
    ]


def test_outages_with_failures_apart_from_planned_work():
    rates = "0.2 (0.1 to 0.4) | 30 (15 to 60)"
    assert lines(outage_table(built.outages()))[1:] == [
        "Cause | Outages | Rate a unit-year | Mean hours | Unavailability (per million)",
        f"Birds | 11 | {rates} | 400 (200 to 800)",
        f"Oil leak | 11 | {rates} | 400 (200 to 800)",
        f"All failures | 22 | {rates} | 400 (200 to 800)",
        f"Painting | 11 | {rates} | 400 (200 to 800)",
        f"All planned outages | 11 | {rates} | –",
        "From 120 unit-years.",
    ]
    assert len(outage_table(built.outages(planned=None)).rows) == 3
