"""A log of defects and work, checked against its register."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.records import vocabulary
from bayestx.records.register import TWO_DATES, Register, unit_keys
from bayestx.tables import dates
from bayestx.tables.reader import refuse_misspelt
from bayestx.tables.table import Table
from bayestx.words import listed


@dataclass(frozen=True)
class Log:
    unit: IntArray  # row of the register
    day: FloatArray
    work: NDArray[Any]
    labels: dict[str, NDArray[Any]]

    @property
    def defect(self) -> BoolArray:
        return ~np.isin(self.work, ("pm", "overhaul"))

    def of(self, wanted: Mapping[str, str]) -> BoolArray:
        """The rows that have all these labels."""
        rows = np.ones(len(self.day), dtype=bool)
        for name, value in wanted.items():
            rows &= self.labels[name] == value
        return rows

    def with_defects(self, unit: IntArray, day: FloatArray, labels: Mapping[str, str]) -> Log:
        def extended(values: NDArray[Any], value: str) -> NDArray[Any]:
            return np.concatenate([values, np.full(len(unit), value, dtype=object)])

        more = {name: extended(values, labels.get(name, "")) for name, values in self.labels.items()}
        return Log(np.append(self.unit, unit), np.append(self.day, day), extended(self.work, "defect"), more)


def read_log(table: Table, register: Register, window: tuple[float, float], by: Sequence[str]) -> Log:
    table.require("unit", "date")
    refuse_misspelt(table, ["component", "severity", "work"])
    names, day = table.text("unit"), np.floor(table.dates("date"))
    work = table.words("work", vocabulary.WORK) if "work" in table else np.full(len(day), "defect", dtype=object)
    table.set_aside_duplicates(~np.isin(work, ("pm", "overhaul", "inspection")))
    table.set_aside(work == "inspection", "an inspection, which changes nothing")
    labels = {name: table.text(name, required=False) for name in ("component", "severity") if name in table}
    labels |= {name: table.text(f"by {name}", required=False) for name in by if f"by {name}" in table}
    if "severity" in labels and (planned := (work == "replacement") & (labels["severity"] == "") & table.kept).any():
        work[planned] = "overhaul"
        table.notes.append(f"{table.source}: {planned.sum()} replacements with no severity are taken as planned.")
    defect = ~np.isin(work, ("pm", "overhaul"))
    for name in by:
        if name in labels:
            field = name if name in table else f"by {name}"
            table.refuse(defect & (labels[name] == ""), field, f"a defect with no {name}", "Fill it in.")

    # A unit whose own row has a problem is reported once, in the register.
    order = np.argsort(~register.usable, kind="stable")
    order = order[~register.keys[order].duplicated()]
    place = register.keys[order].get_indexer(unit_keys(names))
    unit = order[place]
    table.refuse(
        place < 0, "unit", 'unknown unit "{}": it is not in the register', "Add it there, or correct the name."
    )
    table.set_aside(~register.usable[unit], "its unit has a problem in the register")
    for wrong, when, limit in (
        (day < register.commissioned[unit], "before {} was commissioned", register.commissioned[unit]),
        (day > register.retired[unit], "after {} was retired", register.retired[unit]),
    ):

        def describe(row: int, when: str = when, limit: FloatArray = limit) -> str:
            return f"dated {dates.to_text(day[row])}, {when.format(names[row])} ({dates.to_text(limit[row])})"

        table.refuse(wrong, None, describe, TWO_DATES)
    table.set_aside(day > window[1], "dated after the records end", note=True)
    # Earlier work still tells how old the part was when the records began.
    rejuvenates = np.isin(work, ("replacement", "overhaul", "pm"))
    table.set_aside((day < window[0]) & ~rejuvenates, "dated before the records begin", note=True)
    kept = table.kept
    alike = pd.DataFrame({"unit": unit, "day": day, "work": work} | labels)[kept].duplicated().to_numpy()
    if alike.any():
        rows = listed([f"row {row}" for row in table.rows[kept][alike][:1000]], 50)
        table.notes.append(
            f"{table.source}, {rows}: the same unit, date and work as an earlier row. Kept; "
            "delete any that is a duplicate."
        )
    return Log(unit[kept], day[kept], work[kept], {name: values[kept] for name, values in labels.items()})
