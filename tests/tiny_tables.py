"""Tables of a few rows, written on one line with ";" between the rows, and read without any fitting."""

import datetime as dt
import shlex
from dataclasses import fields
from functools import cache

import pytest
import typer

from bayestx import InputError
from bayestx.cli import options
from bayestx.cli.flags import as_flags
from bayestx.models import model_named
from bayestx.questions import worded
from bayestx.records.dataset import read_dataset
from bayestx.records.fleet.groups import read_fleet
from bayestx.records.kinds.health_columns import index_range
from bayestx.records.kinds.statements import Statements
from bayestx.records.lab.condition import read_condition
from bayestx.tables.reading import Reading

WINDOW = dt.date(2010, 1, 1), dt.date(2019, 12, 31)
UNITS = "unit,commissioned;A,2000-03-01;B,2001-03-01"
DEFECTS = "unit,date;A,2012-05-01;B,2014-05-01"


def table(text):
    """A dict of columns, whose rows count from 0. Anything but text is passed on as it is."""
    if not isinstance(text, str):
        return text
    header, *rows = (line.split(",") for line in text.split(";"))
    return {name: [row[place] for row in rows] for place, name in enumerate(header)}


def with_column(text, header, *cells):
    return ";".join(f"{row},{cell}" for row, cell in zip(text.split(";"), [header, *cells], strict=True))


def numbered(header, row, numbers):
    """A row for each number, which stands for the {0} in it."""
    return ";".join([header, *(row.format(number) for number in numbers)])


def settings_for(kind, settings):
    return kind(**{part.name: settings[part.name] for part in fields(kind) if settings.get(part.name) is not None})


def _scale(settings):
    return index_range(settings.get("index_best"), settings.get("index_worst"))


def data(text, by=(), model=None, modes=None, time_unit=None, causes=False, records=(), **settings):
    settings |= {name: day for name, day in zip(("records_begin", "records_end"), records, strict=False) if day}
    return read_dataset(
        table(text),
        settings_for(Reading, settings),
        by or (),
        kind=model and model_named(model).wanted_kind,
        modes=modes,
        causes=causes,
        time_unit=time_unit,
        index_range=_scale(settings),
        statements=settings_for(Statements, settings),
    )


def fleet(register=UNITS, log=DEFECTS, /, by=(), modes=None, time_unit=None, **settings):
    """The two files share their settings, as they do in Python and on the command line."""
    sources = (
        (table(register), settings_for(Reading, settings | {"sheet": None})),
        (table(log), settings_for(Reading, settings)),
    )
    if until := settings.get("maintained_until"):
        settings["maintained_until"] = dt.date.fromisoformat(str(until))
    window = settings.get("window", WINDOW)
    return read_fleet(
        *sources, window, by or (), time_unit, settings_for(Statements, settings), modes=modes, shared=True
    )


def lab(text, **settings):
    return read_condition(table(text), settings_for(Reading, settings), _scale(settings))


@cache
def _parser():
    app = typer.Typer(add_completion=False)

    @app.command()
    @options.sharing(options.fitting, options.reading, options.work_orders)
    def keep(settings, context: typer.Context):
        context.obj.update(settings)

    return typer.main.get_command(app)


def settings_of(flags):
    """As the commands parse them, from a line or a list."""
    parsed = {}
    _parser().main(shlex.split(flags) if isinstance(flags, str) else flags, standalone_mode=False, obj=parsed)
    return parsed


def refusal(read, *tables, **settings):
    """The code of the first question, or else the words of the problems. "" if the tables are read."""
    try:
        read(*tables, **settings)
    except InputError as error:
        return error.questions[0].code if error.questions else str(error).removeprefix("the data").lstrip(":, ")
    return ""


def in_the_terminal(read, *tables, **settings):
    with pytest.raises(InputError) as refused:
        read(*tables, **settings)
    refused.value.spell(as_flags)
    return str(refused.value)


def notes(result):
    """As the terminal words them."""
    found = result.notes if hasattr(result, "notes") else result.account.notes
    return [worded(note, as_flags).removeprefix("the data").lstrip(":, ") for note in found]


def noted(result, words):
    return any(words in note for note in notes(result))


def aside(account):
    return {rows.reason: list(rows.rows) for rows in account.set_aside}
