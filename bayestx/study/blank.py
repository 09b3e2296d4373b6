"""An empty workbook for a register, a log and lab results, with each column explained."""

from __future__ import annotations

import datetime as dt
import io
from collections.abc import Sequence
from typing import NamedTuple

import xlsxwriter

_ROWS = 5000  # that get a list to choose from


class _Column(NamedTuple):
    header: str
    meaning: str
    choices: Sequence[str] = ()


_UNIT = _Column("Transformer", "Needed. The same name as on the sheet Transformers.")
_GASES = {"H2": "Hydrogen", "CH4": "Methane", "C2H6": "Ethane", "C2H4": "Ethylene", "C2H2": "Acetylene"}
_GASES |= {"CO": "Carbon monoxide", "CO2": "Carbon dioxide", "O2": "Oxygen", "N2": "Nitrogen"}
_SHEETS = {
    "Transformers": [
        _Column("Transformer", "Needed. One row for each, also for those that never failed and those that are gone."),
        _Column("Installed", "Needed. The date on which it went into service, or the year."),
        _Column("Status", "Where it is today.", ["In service", "Spare", "Retired", "Failed"]),
        _Column("Retired", "The date on which it left service for good. Empty while it serves."),
        _Column("Reason", "Why it left service, such as winding fault or load growth."),
        _Column("Substation", "Optional."),
        _Column("MVA", "Optional. Its rating."),
        _Column("Manufacturer", "Optional."),
    ],
    "Log": [
        _Column("Date", "Needed. One row for each failure since your records began, and for each overhaul."),
        _UNIT,
        _Column(
            "Component",
            "Needed for a failure. A planned job may name several, with commas, or the whole unit.",
            ["Tap changer", "Bushing", "Cooling", "Main tank", "Whole unit"],
        ),
        _Column(
            "Work",
            "Needed. Failed and repaired, or Failed and replaced if a new part was fitted, or just Failed. Found: a "
            "defect was caught before it failed. Minor: a small fix. Inspection: a test, a scan or a sample. PM: "
            "routine service. Overhaul: planned work that made the part as good as new.",
            ["Failed and repaired", "Failed and replaced", "Failed", "Found", "Minor", "Inspection", "PM", "Overhaul"],
        ),
        _Column("Cost", "Optional. What the job cost, as a plain number."),
        _Column("Notes", "Optional. What happened, in your own words."),
    ],
    "Oil results": [
        _UNIT,
        _Column("Sample date", "Needed. One row for each sample of a main tank. This whole sheet may stay empty."),
        *(_Column(f"{gas} (ppm)", f"{name}. Leave it empty if it was not measured.") for gas, name in _GASES.items()),
        _Column("2-FAL (ppb)", "Furfural, which shows how far the paper has aged. Optional."),
    ],
}


def blank_workbook() -> bytes:
    """Always the same bytes, so that it can be told from one that has been filled in."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"title": "Transformer records", "created": dt.datetime(2025, 1, 1)})
        bold, dated = book.add_format({"bold": True, "bottom": 1}), book.add_format({"num_format": "yyyy-mm-dd"})
        guide = book.add_worksheet("Read me")
        guide.set_column(0, 1, 16, book.add_format({"valign": "top"}))
        guide.set_column(2, 2, 100, book.add_format({"text_wrap": True, "valign": "top"}))
        guide.write_row(0, 0, ["On the sheet", "The column", "What to enter"], bold)
        explained = [(name, column.header, column.meaning) for name, columns in _SHEETS.items() for column in columns]
        for row, cells in enumerate(explained, 1):
            guide.write_row(row, 0, cells)
        for name, columns in _SHEETS.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for place, column in enumerate(columns):
                # A year under a format for dates would become a day in 1905, so Installed and Retired have none.
                look = dated if column.header.lower().endswith("date") else None
                sheet.set_column(place, place, 50 if column.header == "Notes" else 15, look)
                sheet.write(0, place, column.header, bold)
                if column.choices:
                    choose = {"validate": "list", "source": list(column.choices), "show_error": False}
                    sheet.data_validation(1, place, _ROWS, place, choose)
    return file.getvalue()
