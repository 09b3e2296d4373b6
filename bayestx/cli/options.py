"""Options that several commands share, each group written once as the parameters of a function.

An option's value is the setting of the same name. The function returns only those settings that it must convert.
"""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from bayestx.cli.flags import as_flags
from bayestx.errors import InputError
from bayestx.models import NAMES

Settings = dict[str, Any]

# These options are no settings themselves: their values go into settings of other names.
_RENAMED = ("column", "value", "covariate", "category", "prior_from", "records_begin", "records_end")


def _option(panel: str, text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=panel, metavar=metavar, show_default=False)


_file, _log, _model, _prior = (
    functools.partial(_option, panel)
    for panel in ("Reading the file", "Reading a log", "The model", "What you know beforehand")
)

Json = Annotated[bool, typer.Option("--json", help="Print JSON alone.")]
Level = Annotated[float, typer.Option(help="The probability inside each band.")]
Seed = Annotated[int, typer.Option(help="Runs with the same seed repeat.")]
IndexBest = Annotated[float | None, _file("The best value of your own health index.")]
IndexWorst = Annotated[float | None, _file("The worst value of your own health index.")]


def _lists(flag: str, given: list[str] | None) -> dict[str, list[str]]:
    """NAME=VALUE, where the same name may come again. A word from a file may hold "=", and its meaning never does."""
    lists: dict[str, list[str]] = {}
    for pair in given or []:
        name, equals, value = pair.rpartition("=") if flag == "--value" else pair.partition("=")
        if not equals:
            raise InputError(f'{flag} takes two parts joined by "=", but got "{pair}". See --help.')
        lists.setdefault(name.strip(), []).append(value.strip())
    return lists


def _pairs(flag: str, given: list[str] | None) -> dict[str, str]:
    return {name: values[-1] for name, values in _lists(flag, given).items()}


def reading(
    sheet: Annotated[list[str] | None, _file("The sheet of a workbook. Repeat it for several; * is any text.")] = None,
    column: Annotated[list[str] | None, _file("Map a column, as in time=Alter.", metavar="MEANING=HEADER")] = None,
    value: Annotated[list[str] | None, _file("Map a word, as in defekt=failure.", metavar="WORD=MEANING")] = None,
    decimal: Annotated[str | None, _file('The decimal mark: "." or ",".')] = None,
    day_first: Annotated[bool | None, _file("The order in dates like 03/04/2020.", "--day-first/--month-first")] = None,
    encoding: Annotated[str | None, _file("The code page of a text file, as in cp1250.")] = None,
    skip_bad_rows: Annotated[bool, _file("Name rows with problems and go on without them.", "--skip-bad-rows")] = False,
    duplicates: Annotated[str | None, _file("keep or drop a defect whose row repeats an earlier one.")] = None,
    where: Annotated[list[str] | None, _file("Read only these rows.", metavar="COLUMN=VALUE")] = None,
    exclude: Annotated[list[str] | None, _file("Leave out these rows.", metavar="COLUMN=VALUE")] = None,
    ignore: Annotated[list[str] | None, _file("Neither read this column nor ask about it.", metavar="COLUMN")] = None,
    measured_in: Annotated[list[str] | None, _file("A column's unit, as in furans=ppb.", metavar="COLUMN=UNIT")] = None,
) -> Settings:
    return {
        "columns": _pairs("--column", column),
        "values": _pairs("--value", value),
        "where": _lists("--where", where),
        "exclude": _lists("--exclude", exclude),
        "ignore": ignore or [],
        "measured_in": _pairs("--measured-in", measured_in),
    }


def work_orders(
    keywords: Annotated[
        list[str] | None,
        _log("Find a component by words in the description, as in Cooler=fan,pump.", metavar="COMPONENT=WORDS"),
    ] = None,
    replaced: Annotated[
        list[str] | None, _log("A component that is new after each defect; * for all.", metavar="COMPONENT")
    ] = None,
    merge_within: Annotated[
        float | None, _log("Orders on one component within so many days are one defect.", metavar="DAYS")
    ] = None,
) -> Settings:
    return {
        "keywords": {name: ",".join(words).split(",") for name, words in _lists("--keywords", keywords).items()},
        "replaced": replaced or [],
    }


def _statements(given: list[str] | None) -> Settings:
    pairs = _pairs("--prior", given)
    try:
        return {name.replace("-", "_"): [float(part) for part in text.split(":")] for name, text in pairs.items()}
    except ValueError:
        raise InputError(
            "--prior takes numbers with a decimal point, as in shape=2:4 or annual_failures=0.005."
        ) from None


def _intervals(given: list[str] | None) -> float | dict[str, float] | None:
    if not given:
        return None
    try:
        if len(given) == 1 and "=" not in given[0]:
            return float(given[0])
        return {name.strip(): float(value) for name, value in (pair.rsplit("=", 1) for pair in given)}
    except ValueError:
        raise InputError("--maintained-every takes one number, or a group and its number, as in Cooler=6.") from None


def fitting(
    model: Annotated[
        str | None,
        _model(f"{', '.join(NAMES[:-1])} or {NAMES[-1]}. By default the columns decide."),
    ] = None,
    by: Annotated[list[str] | None, _model("Fit each value of this column.", metavar="COLUMN")] = None,
    modes: Annotated[
        str | None, _model("Fit each competing mode of failure, with the others as survivors.", metavar="COLUMN")
    ] = None,
    covariate: Annotated[
        list[str] | None, _model('A column that tells units apart, or "calendar year".', metavar="COLUMN")
    ] = None,
    category: Annotated[
        list[str] | None,
        _model("A covariate whose numbers are codes, such as 1, 2 and 3 for makers.", metavar="COLUMN"),
    ] = None,
    vintages: Annotated[
        bool,
        _model("Where records have dates, allow for vintages and drift (the default).", "--vintages/--no-vintages"),
    ] = True,
    share_shapes: Annotated[
        bool, _model("Let components learn from each other's shapes (the default).", "--share-shapes/--no-share-shapes")
    ] = True,
    unit_effects: Annotated[bool, _model("Let each unit's own defects move its risk.", "--unit-effects")] = False,
    pool: Annotated[bool, _model("Let the groups borrow from each other.", "--pool")] = False,
    early_failures: Annotated[
        bool, _model("Add a term for early failures to a model of several causes.", "--early-failures")
    ] = False,
    engine: Annotated[str, _model("nuts (the default), metropolis or exact.")] = "nuts",
    draws: Annotated[int, _model("The number of posterior draws; 4,000 by default.")] = 4000,
    prior: Annotated[
        list[str] | None,
        _prior(
            "A range that you are 90% sure of: shape=2:4, mean_life=30:50, annual_failures=0.005; shape=3 fixes it.",
            metavar="NAME=LOW:HIGH",
        ),
    ] = None,
    prior_from: Annotated[Path | None, _prior("A saved posterior, to use as the prior.")] = None,
    time_unit: Annotated[str | None, _file("hours, days, weeks, months or years.")] = None,
    register: Annotated[Path | None, _file("An asset register; FILE is then its defect log.")] = None,
    records_begin: Annotated[str | None, _file("The date on which the log begins.", metavar="YYYY-MM-DD")] = None,
    records_end: Annotated[str | None, _file("The date on which the log ends.", metavar="YYYY-MM-DD")] = None,
    maintained_every: Annotated[
        list[str] | None,
        _prior(
            "The interval of planned work that the records do not show, as in 6 or Cooler=6; 0 for none.",
            metavar="[GROUP=]INTERVAL",
        ),
    ] = None,
    maintained_until: Annotated[str | None, _prior("The date on which that work ended.", metavar="YYYY-MM-DD")] = None,
    retirements: Annotated[
        list[str] | None,
        _prior(
            "How to count units that left service as failed, on condition or unexplained, as in condition=failure.",
            metavar="KIND=HOW",
        ),
    ] = None,
    index_best: IndexBest = None,
    index_worst: IndexWorst = None,
    seed: Seed = 1,
    level: Level = 0.9,
) -> Settings:
    import bayestx

    if prior and prior_from:
        raise InputError("Give either --prior or --prior-from.")
    return {
        "by": list(dict.fromkeys(by or [])),
        "covariates": list(dict.fromkeys(covariate or [])),
        "categories": list(dict.fromkeys(category or [])),
        "prior": bayestx.load(prior_from) if prior_from else _statements(prior),
        "records": (records_begin, records_end),
        "maintained_every": _intervals(maintained_every),
        "retirements": _pairs("--retirements", retirements),
    }


def sharing(*groups: Callable[..., Settings]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Gives a command the options of these groups. Their values arrive merged, as its first argument.

    Its errors then name those options in their remedies.
    """

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        shared = {group: inspect.signature(group).parameters for group in groups}
        of_command = list(inspect.signature(command).parameters.values())[1:]

        @functools.wraps(command)
        def with_options(**given: Any) -> None:
            settings: Settings = {}
            for group, names in shared.items():
                values = {name: given.pop(name) for name in names}
                settings |= {name: value for name, value in values.items() if name not in _RENAMED} | group(**values)
            try:
                command(settings, **given)
            except InputError as error:
                error.spell(as_flags)
                raise

        parameters = [*of_command, *(parameter for of_group in shared.values() for parameter in of_group.values())]
        with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_options.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return with_options

    return decorate


def cost_from(flag: str, text: str) -> list[float]:
    try:
        return [float(end) for end in text.split(":")]
    except ValueError:
        raise InputError(f'{flag} takes a number or a range, as in 5000 or 2000:6000, but got "{text}".') from None
