"""Results as the terminal shows them."""

from __future__ import annotations

from collections.abc import Sequence

from bayestx.cli.terminal import say, show, warn
from bayestx.questions import Note, in_study, placed
from bayestx.report.tables.condition import gas_table, health_table
from bayestx.report.tables.decisions import decision_table, following_table
from bayestx.report.tables.fits import (
    checks_table,
    classical_table,
    further_tables,
    life_table,
    overview_table,
    posterior_table,
    records_line,
    sensitivity_table,
)
from bayestx.report.tables.forecasts import forecast_tables
from bayestx.report.tables.inputs import account_tables, guess_tables
from bayestx.report.tables.programmes import years_table
from bayestx.report.tables.systems import series_tables
from bayestx.report.tables.vintages import vintage_tables
from bayestx.report.wording.blocks import Card, Context, Points, Ranking, SideBySide, Table, plain
from bayestx.report.wording.first_page import front_page
from bayestx.report.wording.opening import opening
from bayestx.results.condition import (
    HealthRanking,
)
from bayestx.results.decisions import (
    Decision,
)
from bayestx.results.documents import CheckDocument, GroupsDocument, StudyResults
from bayestx.results.groups import FittedGroup
from bayestx.results.programmes import Programme
from bayestx.results.trust import Judged

_MOST_UNITS = 10
_MOST_IN_FULL = 3  # groups; more get one row each


def _verdict(result: Judged, already_shown: Sequence[Note] = ()) -> None:
    say(f"\nVerdict: {result.trust.verdict}", "bold")
    warn(warning for warning in result.warnings if warning not in already_shown)


def _group(group: FittedGroup, context: Context) -> None:
    show([posterior_table(group, context), classical_table(group, context)])
    show(further_tables(group, context))
    if isinstance(decision := group.decision, Decision):
        show([decision_table(decision, context), following_table(group, decision, context)])
    if group.forecast:
        show([*forecast_tables(group.forecast, context), *vintage_tables(group, context)])
    if not (group.decision or group.forecast):
        if group.life:
            show([life_table(group.life, group.published, context), checks_table(group)])
        show([sensitivity_table(group, context)])


def groups(document: GroupsDocument) -> None:
    context = Context.of(document)
    warn(document.warnings)
    if len(document.groups) > _MOST_IN_FULL:
        show([overview_table(document.groups, context)])
        for group in document.groups:
            warn(placed(group.name, note) for note in group.warnings if note not in document.warnings)
    else:
        for group in document.groups:
            say(f"\n{group.name}: {records_line(group)}", "bold underline")
            if isinstance(group, FittedGroup):
                _group(group, context)
            _verdict(group, document.warnings)
    if document.series:
        show(series_tables(document.series, context))
        _verdict(document.series)


def health(ranking: HealthRanking, top: int) -> None:
    show(account_tables(ranking.inputs or []))
    show([*gas_table(ranking.units, top), health_table(ranking.units, top)])
    _verdict(ranking)


def _card(card: Card) -> Table:
    title = ": ".join(filter(None, [card.name, plain(card.headline)]))
    verdict = ": ".join(filter(None, [card.trust.verdict, "; ".join(card.trust.reasons[:3])]))
    rows = [[name, plain(fact)] for name, fact in card.facts]
    return Table(title, [], [*rows, ["Verdict", f"{verdict}. {' '.join(card.trust.alerts)}".removesuffix(". ")]])


def _ranking(ranking: Ranking) -> Table:
    rows = [
        [*map(plain, cells), *([". ".join([trust.verdict, *trust.alerts])] if trust else [])]
        for cells, trust in ranking.rows
    ]
    return Table(ranking.title, [*ranking.headers, *(["Verdict"] if ranking.rows[0][1] else [])], rows, ranking.notes)


def _counted(document: StudyResults | CheckDocument) -> None:
    if counted := opening(document).counted:
        say(f"Counted: {counted}", "bold")


def study(results: StudyResults) -> None:
    """The report's first page."""
    say(results.title, "bold underline")
    _counted(results)
    warn([*results.labels, *results.caveats, *filter(None, [opening(results).guessed]), *results.warnings], in_study)
    for block in front_page(results, _MOST_UNITS, "The report"):
        if isinstance(block, Card | Ranking):
            show([_card(block) if isinstance(block, Card) else _ranking(block)])
        elif isinstance(block, SideBySide):
            show([_ranking(block.table)])
        elif isinstance(block, Points):
            show([Table(block.title, [], [[plain(point)] for point in block.points])])
    if isinstance(results.programme, Programme):
        show([years_table(results.programme, Context.of(results))])
        warn(results.programme.warnings, in_study)


def check(understood: CheckDocument) -> None:
    _counted(understood)
    remarks = opening(understood).remarks
    warn(remarks)
    show([*guess_tables(understood.guesses), *account_tables(understood.inputs)])
    if understood.groups:
        rows = []
        for group in understood.groups:
            serving = None if group.counts.survivors is None else group.counts.serving
            counts = group.counts.units, group.counts.failures, serving, group.counts.exposure
            rows.append([group.name, *("" if count is None else f"{count:,.0f}" for count in counts)])
        headers = ["Group", "Units", "Failures", "In service", f"Time observed ({Context.of(understood).times})"]
        show([Table(f"To be fitted with {understood.model}", headers, rows)])
    warn([*understood.labels, *(note for note in understood.warnings if str(note) not in remarks)], in_study)
    say("\nNo problems found.", "bold")
