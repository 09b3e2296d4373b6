"""What a user passes to the public functions, checked and turned into the package's own types."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

from bayestx.api.results import Fit
from bayestx.bayes.priors import Prior
from bayestx.errors import InputError, require_choice
from bayestx.fitting import store
from bayestx.models import model_named
from bayestx.questions import Blank, Message, remedy
from bayestx.records.dataset import Dataset, read_dataset
from bayestx.records.fleet.groups import read_fleet
from bayestx.records.kinds.health_columns import IndexRange
from bayestx.records.kinds.statements import Statements
from bayestx.tables.reader import Source
from bayestx.tables.reading import Reading
from bayestx.units import PER_YEAR, unit_named

Dates = Sequence[dt.date | str | None]

_ONE_SETTING_FOR_BOTH = (
    "Your settings apply to both the register and the log. If the two differ in a header, or in how they write dates "
    "or numbers, make them alike, or write a study, which has a section for each."
)


def require_fields(what: str, names: Iterable[str], kind: Any, but: str = "") -> None:
    """Each name must be that of a field of the dataclass `kind`."""
    for name in names:
        require_choice(what, name, [part.name for part in fields(kind) if part.name != but])


def reading_from(settings: Mapping[str, Any]) -> Reading:
    require_fields("argument", settings, Reading)
    return Reading(**{name: value for name, value in settings.items() if value is not None})


def headers_from(names: str | Sequence[str] | None) -> list[str]:
    return [names] if isinstance(names, str) else [] if names is None else list(map(str, names))


def prior_from(prior: Prior | Fit | Mapping[str, Any] | None, time_unit: str | None) -> Prior:
    if isinstance(prior, Fit):
        return Prior(earlier=store.as_prior(prior._fit, time_unit))
    if isinstance(prior, Mapping):
        require_fields("statement of a prior", prior, Prior, but="earlier")
        return Prior(**prior)
    if not isinstance(prior, Prior | None):
        raise InputError("The prior must be a Prior, a dict of its statements, or one earlier Fit.")
    return prior or Prior()


def _dates(records: Dates | None) -> tuple[dt.date, dt.date]:
    try:
        begin, end = (dt.date.fromisoformat(str(day)[:10]) for day in records or ())
    except ValueError:
        dates = remedy("Give them, like 2005-01-01", records_begin=Blank("BEGIN"), records_end=Blank("END"))
        raise InputError(Message("A register needs the dates on which the records begin and end.", [dates])) from None
    return begin, end


def until_from(day: dt.date | str | None) -> dt.date | None:
    try:
        return None if day is None else dt.date.fromisoformat(str(day)[:10])
    except ValueError:
        raise InputError(f"maintained_until is {day!r}. Write a date like 2005-01-01.") from None


def time_unit_from(word: str | None) -> str | None:
    if word is None:
        return None
    require_choice("time unit", unit := unit_named(str(word)) or word, PER_YEAR)
    return unit


def dataset_from(
    data: Source,
    model: str | None,
    register: Source | None,
    records: Dates | None,
    by: Sequence[str],
    time_unit: str | None,
    scale: IndexRange | None,
    reading: Reading,
    statements: Statements | None = None,
    modes: str | None = None,
) -> Dataset:
    chosen = None if model is None else model_named(model)
    kind, causes = (chosen.wanted_kind, chosen.several_causes) if chosen else (None, False)
    if register is None:
        window = {name: day for name, day in zip(("records_begin", "records_end"), records or (), strict=False) if day}
        return read_dataset(
            data,
            reading_from(vars(reading) | window),
            by,
            kind=kind,
            modes=modes,
            causes=causes,
            time_unit=time_unit,
            index_range=scale,
            statements=statements,
        )
    # The sheet is the log's. Each file takes those of the other settings that fit its columns.
    sources = (register, replace(reading, sheet=None)), (data, reading)
    try:
        return read_fleet(*sources, _dates(records), by, time_unit, statements, modes=modes, shared=True)
    except InputError as error:
        if reading.columns or reading.day_first is not None or reading.decimal:
            raise InputError(*error.notes, _ONE_SETTING_FOR_BOTH) from None
        raise
