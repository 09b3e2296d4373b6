"""The commands."""

import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import bayestx
from bayestx.cli import terminal
from bayestx.cli.options import (
    IndexBest,
    IndexWorst,
    Json,
    Level,
    Seed,
    Settings,
    cost_from,
    fitting,
    reading,
    sharing,
    work_orders,
)
from bayestx.errors import InputError
from bayestx.questions import in_study

app = typer.Typer(
    help="Bayesian reliability analysis and maintenance planning for power transformers.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)

File = Annotated[Path, typer.Argument(help="A CSV file or a workbook.", show_default=False)]
Study = Annotated[Path, typer.Argument(help="A study file (TOML).", show_default=False)]


def _version(wanted: bool) -> None:
    if wanted:
        print(f"bayestx {bayestx.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    warnings.filterwarnings("ignore", "Sampling failed its checks")  # the results say so, at more length


@app.command()
def example(
    name: Annotated[str | None, typer.Argument(help="Leave out to list them.", show_default=False)] = None,
    folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path(),
) -> None:
    """Copy a ready-made study and its data, or write an empty workbook to fill in."""
    from bayestx.study.examples import BLANK, copy_example, examples

    if name is None:
        for known, title in (examples() | {BLANK: "An empty workbook to fill in"}).items():
            terminal.say(f"{known:16}{title}")
    else:
        path = copy_example(name, folder)
        next_step = (
            f"Fill it in. Then: bayestx init {path} --accept" if name == BLANK else f"Run it with: bayestx run {path}"
        )
        terminal.say(f"Wrote {path}. {next_step}")


@app.command()
@sharing(reading, work_orders)
def init(
    settings: Settings,
    files: Annotated[
        list[Path], typer.Argument(help="A workbook, or a register and a log, or other tables.", show_default=False)
    ],
    out: Annotated[Path, typer.Option(help="The study file to write.")] = Path("study.toml"),
    accept: Annotated[bool, typer.Option("--accept", help="Take the best guesses. The report lists them.")] = False,
) -> None:
    """Write a commented study from your own files."""
    from bayestx.files import write_new
    from bayestx.study.starter import starter_study
    from bayestx.tables.reading import Reading

    starter = starter_study(files, out.parent, Reading(**settings), accept)
    write_new(out, starter.text.encode())
    for remark in starter.remarks:
        terminal.say(remark)
    if accept and not starter.unsettled:
        terminal.say(f"Wrote {out}. For advice on intervals, fill in its costs. Then: bayestx run {out}")
    else:
        terminal.say(f"Wrote {out}. Open it, check what it says and fill in any costs. Then: bayestx check {out}")


@app.command()
def check(study: Study, as_json: Json = False) -> None:
    """Show how a study's files were understood, and list all problems, without sampling."""
    from bayestx.cli import views
    from bayestx.results.documents import Refusal
    from bayestx.results.inputs import Asked
    from bayestx.study.inputs import read_inputs

    try:
        understood = read_inputs(study).understood()
    except InputError as error:
        if as_json:
            questions = [Asked.of(question) for question in error.questions]
            terminal.print_json(Refusal(problems=error.problems, questions=questions))
        raise
    if as_json:
        terminal.print_json(understood, in_study)
    else:
        views.check(understood)


@app.command()
def run(
    study: Study,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where to write; by default reports/NAME.")] = None,
    as_json: Json = False,
) -> None:
    """Run a study: write report.html, summary.pdf, results.json, results.xlsx and the posteriors."""
    from bayestx.api.studies import default_folder, run_and_write
    from bayestx.cli import views

    with terminal.progress() as progress, terminal.without_stray_output():
        results = run_and_write(study, out, progress)[0]
    if as_json:
        terminal.print_json(results, in_study)
    else:
        views.study(results)
        folder = (out or default_folder(study)).resolve()
        terminal.say(f"\nTo print: {folder / 'summary.pdf'}\nReport: {folder / 'report.html'}", "bold")


def _analyse(file: Path, settings: Settings, as_json: bool, further: Callable[[Any], Any] = lambda fit: fit) -> None:
    from bayestx.api.groups import document_of
    from bayestx.cli import views

    with terminal.progress() as progress:
        fitted = bayestx.fit(file, progress=progress, **settings)
        progress("Analysing")
        results = document_of(fitted, further(fitted))
    (terminal.print_json if as_json else views.groups)(results)


@app.command()
@sharing(fitting, reading, work_orders)
def fit(settings: Settings, file: File, as_json: Json = False) -> None:
    """Fit a model, beside the classical fits."""
    _analyse(file, settings, as_json)


@app.command()
@sharing(fitting, reading, work_orders)
def plan(
    settings: Settings,
    file: File,
    cost_planned: Annotated[
        str, typer.Option(help="The cost of one planned renewal, or LOW:HIGH.", metavar="COST", show_default=False)
    ],
    cost_failure: Annotated[
        str, typer.Option(help="The cost of one failure, or LOW:HIGH.", metavar="COST", show_default=False)
    ],
    policy: Annotated[
        str | None, typer.Option(help="replace or minimal-repair. By default the records decide.")
    ] = None,
    current_interval: Annotated[
        float | None, typer.Option(help="Today's interval, to see the saving against it.")
    ] = None,
    min_reliability: Annotated[
        float | None, typer.Option(help="The least reliability over an interval, as in 0.9.")
    ] = None,
    confidence: Annotated[float, typer.Option(help="The probability with which that limit must hold.")] = 0.9,
    shortest_interval: Annotated[float | None, typer.Option(help="The shortest interval that can be worked.")] = None,
    discount_rate: Annotated[float, typer.Option(help="Per year, as in 0.04. Needs --time-unit.")] = 0.0,
    escalation: Annotated[float, typer.Option(help="The yearly rise of costs.")] = 0.0,
    full_renewal: Annotated[
        bool, typer.Option("--full-renewal", help="The job makes the part new, whatever past preventive work achieved.")
    ] = False,
    shared_job: Annotated[
        bool | None,
        typer.Option(
            "--shared-job/--separate-jobs",
            help="Whether the groups of the last --by column share one planned job.",
            show_default=False,
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Recommend a maintenance interval, with its band and its saving."""
    from bayestx.analyses.interval.jobs import PlanRequest
    from bayestx.decisions.policy import Costs

    planned, failure = cost_from("--cost-planned", cost_planned), cost_from("--cost-failure", cost_failure)
    # Wrong values are refused here, before the wait for the fit.
    PlanRequest(Costs.of(planned, failure), policy, current_interval, min_reliability, confidence, shortest_interval)

    further = partial(
        bayestx.plan,
        cost_planned=planned,
        cost_failure=failure,
        policy=policy,
        current_interval=current_interval,
        min_reliability=min_reliability,
        confidence=confidence,
        shortest_interval=shortest_interval,
        discount_rate=discount_rate,
        escalation=escalation,
        full_renewal=full_renewal,
        shared_job=shared_job,
    )

    _analyse(file, settings, as_json, further)


@app.command()
@sharing(fitting, reading, work_orders)
def forecast(
    settings: Settings,
    file: File,
    horizon: Annotated[float, typer.Option(help="How far ahead, in the time unit of the data.", show_default=False)],
    step: Annotated[float | None, typer.Option(help="The length of each period; by default a year.")] = None,
    cost_failure: Annotated[
        str | None, typer.Option(help="The cost of one failure, or LOW:HIGH, for a budget.", metavar="COST")
    ] = None,
    cost_planned: Annotated[
        str | None, typer.Option(help="With --cost-failure, adds each unit's next due time.", metavar="COST")
    ] = None,
    lead_time: Annotated[
        float | None, typer.Option(help="The delivery time of a spare, for the spares to hold.")
    ] = None,
    service_level: Annotated[float, typer.Option(help="The probability that the spares suffice.")] = 0.95,
    as_json: Json = False,
) -> None:
    """Forecast failures, remaining lives and spares for the units in service."""
    from bayestx.analyses.interval.forecast import ForecastRequest
    from bayestx.decisions.costs import Cost

    planned = None if cost_planned is None else cost_from("--cost-planned", cost_planned)
    failure = None if cost_failure is None else cost_from("--cost-failure", cost_failure)
    # Wrong values are refused here, before the wait for the fit.
    ForecastRequest(horizon, step, Cost.of("failure cost", failure) if failure else None, lead_time, service_level)

    further = partial(
        bayestx.forecast,
        horizon=horizon,
        step=step,
        cost_failure=failure,
        cost_planned=planned,
        lead_time=lead_time,
        service_level=service_level,
    )

    _analyse(file, settings, as_json, further)


@app.command()
@sharing(reading)
def health(
    settings: Settings,
    file: File,
    failures: Annotated[
        Path | None, typer.Option(help="A table of health_index, exposure and failures, to learn the rates from.")
    ] = None,
    furan_trend: Annotated[bool, typer.Option("--furan-trend", help="Estimate missing furans from age.")] = False,
    index_best: IndexBest = None,
    index_worst: IndexWorst = None,
    top: Annotated[int, typer.Option(min=1, help="How many units the table shows.")] = 25,
    seed: Seed = 1,
    level: Level = 0.9,
    as_json: Json = False,
) -> None:
    """Rank units from lab sheets: by the status of their gases, with the likely fault, and then by health."""
    from bayestx.api.results import ranking_of
    from bayestx.cli import views
    from bayestx.models import default_for
    from bayestx.results.documents import HealthDocument

    shared: Settings = {"index_best": index_best, "index_worst": index_worst, "seed": seed, "level": level}
    with terminal.progress() as progress:
        rates = bayestx.fit(failures, default_for("exposure").name, progress=progress, **shared) if failures else None
        ranking = ranking_of(bayestx.health(file, rates, furan_trend=furan_trend, **shared, **settings))
    if as_json:
        terminal.print_json(HealthDocument(level=level, time_unit="years", ranking=ranking))
    else:
        views.health(ranking, top)
