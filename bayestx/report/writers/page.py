"""The report: one HTML file with everything inside it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import jinja2

from bayestx.questions import Note
from bayestx.report.figures import condition, fit, gases, plans, style, upkeep
from bayestx.report.figures import programme as programme_figures
from bayestx.report.tables.condition import RULES, gas_table, health_table, scheme_tables, thermal_table
from bayestx.report.tables.decisions import decision_table, following_table, life_cycle_tables
from bayestx.report.tables.fits import (
    checks_table,
    classical_table,
    comparison_table,
    further_tables,
    life_table,
    overview_table,
    posterior_table,
    records_line,
    sensitivity_table,
    why_they_differ,
)
from bayestx.report.tables.forecasts import forecast_tables
from bayestx.report.tables.inputs import account_tables, guess_tables
from bayestx.report.tables.programmes import (
    alternatives_table,
    budgets_table,
    components_table,
    jobs_table,
    years_table,
)
from bayestx.report.tables.systems import outage_table, series_tables
from bayestx.report.tables.units import unit_sheets
from bayestx.report.tables.upkeep import inspection_tables, other_stocks_table, spares_table
from bayestx.report.tables.vintages import vintage_tables
from bayestx.report.wording.blocks import Context, FrontBlock, Gallery, Picture, Table, titled
from bayestx.report.wording.first_page import MOST_UNITS, findings, front_page
from bayestx.report.wording.health import abnormal
from bayestx.report.wording.opening import opening
from bayestx.report.wording.phrases import interval_text
from bayestx.report.wording.since import moved_units
from bayestx.results.condition import HealthRanking, SchemeResults
from bayestx.results.decisions import Decision, Recommendation
from bayestx.results.documents import StudyResults
from bayestx.results.groups import FittedGroup, GroupCurves, GroupResult, UnfittedGroup
from bayestx.results.life_cycles import LifeCyclePlan
from bayestx.results.programmes import Programme
from bayestx.results.trust import Trust
from bayestx.results.upkeep import SpareStock
from bayestx.words import NOT_THERE, amount, banded, chance, number, percent, span

_MOST_UNITS, _MOST_GAS_CHARTS = 50, 5
_MOST_IN_FULL = 12  # life-cycle plans with figures
_MOST_SECTIONS = 200  # groups with a section; the workbook has them all


Block = str | Table | Gallery


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    trust: Trust | None = None
    warnings: Sequence[Note] = ()
    folded: bool = False


def _group(group: GroupResult, context: Context, alone: bool, with_spares: bool = True) -> Section:
    title = "The failure records" if alone and group.name == "all" else group.name
    blocks: list[Block] = [f"{records_line(group)}."]
    if isinstance(group, UnfittedGroup):
        return Section(title, blocks, group.trust, group.warnings)
    pictures = fit.pictures(group.curves, "reliability", "hazard", "laws", "rate", "mean-defects")
    if isinstance(decision := group.decision, Decision):
        blocks += [decision_table(decision, context), following_table(group, decision, context)]
        if decision.curve and not decision.withheld:
            pictures.insert(0, Picture(plans.cost, decision, "Cost against the interval."))
    if group.curves and group.forecast and group.forecast.in_service:
        pictures.append(Picture(plans.forecast, group.forecast, "Failures to expect."))
    if group.curves and group.hindcasts:
        pictures.append(Picture(plans.hindcasts, group.hindcasts, "Earlier forecasts, and what followed."))
    blocks += [
        Gallery(pictures),
        *further_tables(group, context),
        posterior_table(group, context),
        classical_table(group, context),
        why_they_differ(group),
    ]
    if group.life:
        blocks.append(life_table(group.life, group.published, context))
    if group.forecast:
        blocks += forecast_tables(group.forecast, context, with_spares=with_spares)
    blocks += [*vintage_tables(group, context), sensitivity_table(group, context), checks_table(group)]
    if group.model_comparison:
        blocks.append(comparison_table(group.model_comparison))
    blocks.append(Gallery(fit.pictures(group.curves, "probability", "qq", "predictive")))
    return Section(title, blocks, group.trust, group.warnings, folded=not group.curves)


def _life_cycle(component: LifeCyclePlan, context: Context, drawn: bool) -> Section:
    captions = {
        plans.schedule: "The schedules, against today's.",
        plans.saw_tooth: "The failure rate under the recommended plan. Each drop is a preventive action.",
        plans.cost_by_cycles: "Cost of one overhaul period by kind. The dot is the best equal plan.",
        plans.cost_by_limit: "What a stricter reliability limit costs.",
    }
    pictures = [Picture(drawing, component.plans, caption) for drawing, caption in captions.items()] if drawn else []
    first, *rest = life_cycle_tables(component, context)
    warnings = [component.explanation, *component.warnings] if component.explanation else component.warnings
    title = titled("Life-cycle plan", component.name)
    return Section(title, [first, Gallery(pictures), *rest], component.trust, warnings, folded=not drawn)


def _schemes(results: SchemeResults, context: Context) -> Section:
    health = Picture(condition.health, results, "Health over time with no maintenance, by indicator.")
    blocks: list[Block] = [Gallery([health])]
    for rule in sorted(results.rules, key=lambda rule: rule != results.rule):
        schemes, given = results.rules[rule].schemes, RULES[rule]
        pictures = [
            Picture(condition.scheme_rates, schemes, f"The failure rate if {given}. The band is for no maintenance."),
            Picture(condition.interruptions, schemes, f"The number of interruptions if {given}."),
        ]
        blocks += [*scheme_tables(results, rule, context), Gallery(pictures)]
    return Section("Maintenance schemes", blocks, results.trust, results.warnings)


def _ranking(rows: Sequence[Recommendation], context: Context) -> Table:
    cells = []
    for rank, row in enumerate(rows, 1):
        interval = [interval_text(row), NOT_THERE if row.overruled else span(row.band)]
        saving = [banded(row.saving), chance(row.saving.probability) if row.saving else NOT_THERE]
        catch_up = amount(row.catch_up.cost.mean) if row.catch_up else NOT_THERE
        cells.append([str(rank), row.name, *interval, *saving, catch_up, row.trust.verdict])
    interval = [f"Interval ({context.times})", context.band]
    saving = [f"Saving a unit, {context.yearly}", "Chance it saves"]
    headers = ["Rank", "Component", *interval, *saving, "Catching up, all units", "Verdict"]
    return Table("All recommendations", headers, cells)


def _front_pictures(results: StudyResults, blocks: list[FrontBlock]) -> list[Picture]:
    """There is room for them beside a single recommendation, or a lab sheet alone."""
    rows = results.recommendations
    if results.health and len(blocks) == 1:
        return _gas_pictures(results.health)[:2]
    if results.programme or results.health or results.schemes or results.outages or results.thermal:
        return []
    if len(rows) != 1 or rows[0].overruled:
        return []
    pictures = [Picture(plans.before_and_after, rows[0], "What it costs in the long run.")] if rows[0].saving else []
    if results.life_cycle:
        return [*pictures, Picture(plans.schedule, results.life_cycle[0].plans, "When the work falls.")]
    decision = next(group.decision for group in results.fitted_groups if group.decision)
    return [*pictures, Picture(plans.cost, decision, "What other intervals would cost.")]


def first_page(results: StudyResults, most: int = MOST_UNITS, elsewhere: str = "The full list") -> list[FrontBlock]:
    blocks = front_page(results, most, elsewhere)
    return [*blocks, Gallery(_front_pictures(results, blocks))]


def programme_evidence(
    programme: Programme,
    context: Context,
    most_groups: int = 50,
    most_jobs: int = _MOST_UNITS,
    stocks: Sequence[SpareStock] | None = None,
) -> list[Table | Gallery]:
    return [
        years_table(programme, context),
        alternatives_table(programme, context),
        components_table(programme, most_groups, stocks or ()),
        programme_figures.gallery(programme, "budget", "budget-failures"),
        budgets_table(programme, context),
        *([jobs_table(programme, context, most_jobs)] if programme.jobs and most_jobs else []),
    ]


def _gas_pictures(health: HealthRanking) -> list[Picture]:
    units = [unit for unit in abnormal(health.units) if unit.gas and unit.gas.chart]
    pictures = [Picture(gases.over_time, unit, f"The gases of {unit.unit}, against their limits.") for unit in units]
    caption = "Duval's triangle. Each cloud is what laboratory error allows."
    has_fault = any(unit.gas and unit.gas.fault for unit in units)
    triangle = [Picture(gases.triangle, health.units, caption)] if has_fault else []
    return [*triangle, *pictures[:_MOST_GAS_CHARTS]]


def health_evidence(results: StudyResults, health: HealthRanking, most: int = _MOST_UNITS) -> list[Table | Gallery]:
    programme = results.programme if isinstance(results.programme, Programme) else None
    return [
        *gas_table(health.units, most, programme),
        Gallery(_gas_pictures(health)),
        health_table(health.units, most, results.index_gives_rates),
    ]


def upkeep_evidence(results: StudyResults, context: Context, most: int = _MOST_IN_FULL) -> list[Section]:
    """Each begins with its picture and its chief table."""
    sections = []
    for group in [group for group in results.fitted_groups if group.inspection][:most]:
        plan = group.inspection
        assert plan
        picture = Picture(upkeep.inspection, plan, f"{titled('Cost against the interval of inspection', group.name)}.")
        blocks: list[Block] = [Gallery([picture]), *inspection_tables(plan, context)]
        sections.append(Section(titled("Inspections", group.name), blocks, plan.trust, plan.warnings))
    if stocks := results.spares:
        dearest = sorted(stocks, key=lambda stock: -stock.cost.mean)
        pictures = [
            Picture(upkeep.spares, own, f"{titled('Cost against the stock', own.name)}.") for own in dearest[:2]
        ]
        blocks = [Gallery(pictures), spares_table(stocks, context), other_stocks_table(stocks, context)]
        warnings = list(dict.fromkeys(warning for stock in stocks for warning in stock.warnings))
        sections.append(Section("Spares", blocks, dearest[0].trust, warnings))
    return sections


def _evidence(results: StudyResults, context: Context) -> Iterator[Section]:
    groups, ranked = results.groups, results.recommendations
    drawn = {group.name for group in results.fitted_groups if group.curves}
    if results.since and results.since.units:
        yield Section("Since the last report", [moved_units(results.since)])
    if health := results.health:
        yield Section("Condition of the units", health_evidence(results, health), health.trust, health.warnings)
    if programme := results.programme:
        blocks: list[Block] = (
            [*programme_evidence(programme, context, stocks=results.spares)] if isinstance(programme, Programme) else []
        )
        blocks += [programme_figures.gallery(programme, "spend", "backlog")] if isinstance(programme, Programme) else []
        yield Section("The work programme", blocks, programme.trust, programme.warnings)
    yield from upkeep_evidence(results, context)
    if len(groups) > 1:
        overview: list[Block] = [_ranking(ranked, context)] if len(ranked) > 1 else []
        if len(drawn) < len(results.fitted_groups):
            highest = "group that ranks" if len(drawn) == 1 else f"{len(drawn)} groups that rank"
            overview.append(f"Figures are drawn for the {highest} highest. The others have tables, folded away.")
        yield Section("Overview", [*overview, overview_table(groups, context)])
    place = {row.name: i for i, row in enumerate(ranked)}
    for i, component in enumerate(sorted(results.life_cycle or [], key=lambda plan: place[plan.name])):
        yield _life_cycle(component, context, i < _MOST_IN_FULL)
    if series := results.series:
        picture = Picture(plans.series, series, "The hazard of the whole unit.")
        title = "Components in series" if series.visits else "Modes in series"
        blocks = [*series_tables(series, context), Gallery([picture])]
        yield Section(title, blocks, series.trust, series.warnings)
    if outages := results.outages:
        yield Section("Outages", [outage_table(outages)], outages.trust, outages.warnings)
    if schemes := results.schemes:
        yield _schemes(schemes, context)
    rate = results.health_rate
    if rate and rate.prior:
        text = f"No table links the health index to failures, so this curve is the prior. {rate.prior[0]}."
        pictures = fit.pictures(GroupCurves(rate=rate.curve), "rate")
        yield Section("Failure rate against health", [text, Gallery(pictures)])
    if thermal := results.thermal:
        picture = Picture(condition.temperatures, thermal, "Temperatures.")
        blocks = [thermal_table(thermal), Gallery([picture])]
        yield Section("Loading", blocks, thermal.trust, thermal.warnings)
    for group in sorted(groups, key=lambda group: (group.name not in drawn, place.get(group.name, 0)))[:_MOST_SECTIONS]:
        yield _group(group, context, len(groups) == 1, not results.has_spares_of_its_own)


def _sampling_row(group: FittedGroup) -> list[str]:
    sampling = group.diagnostics
    rhat = f"{sampling.rhat:.3f}" if sampling.rhat and math.isfinite(sampling.rhat) else NOT_THERE
    figures = [f"{sampling.draws:,}", rhat, number(sampling.ess), str(sampling.divergences), str(sampling.attempts)]
    return [group.name, group.model, sampling.engine, *figures, "passed" if sampling.passed else "failed"]


def _priors_and_diagnostics(groups: list[FittedGroup]) -> Section:
    priors: dict[str, list[str]] = {}
    for group in groups:
        priors.setdefault(". ".join(group.prior) + ".", []).append(group.name)
    rows = [["All groups" if len(priors) == 1 else ", ".join(names), prior] for prior, names in priors.items()]
    headers = ["Group", "Model", "Engine", "Draws", "R-hat", "Effective draws", "Divergences", "Attempts", "Checks"]
    blocks: list[Block] = [Table("Priors", [], rows), Table("Sampling", headers, list(map(_sampling_row, groups)))]
    drawn = [group for group in groups if group.curves]
    weakest = min(drawn, key=lambda group: group.diagnostics.ess or 0)
    if len(drawn) > 1:
        blocks.append(f"The draws for {weakest.name}, which has the fewest effective draws among those with figures:")
    blocks.append(Gallery(fit.pictures(weakest.curves, "trace", "autocorrelation")))
    return Section("Priors and diagnostics", blocks)


def _appendix(results: StudyResults) -> Iterator[Section]:
    blocks: list[Block] = [*(f"Source: {source}" for source in results.sources), *account_tables(results.inputs)]
    yield Section("Data accounting", [*guess_tables(results.guesses), *blocks], warnings=results.warnings[:200])
    if results.fitted_groups:
        yield _priors_and_diagnostics(results.fitted_groups)
    audit = results.audit
    rows = [("Seed", str(audit.seed)), ("Bands", f"{percent(results.level)}, equal-tailed"), *audit.versions.items()]
    checksums = [[audit.study, audit.study_sha256]]
    checksums += [[account.source, account.sha256 or NOT_THERE] for account in results.inputs]
    blocks = [Table("Settings and versions", [], rows), Table("Input checksums (SHA-256)", [], checksums)]
    yield Section("To reproduce this report", blocks)


def render(results: StudyResults, pictures: style.Pictures) -> str:
    context = Context.of(results)
    programme = results.programme if isinstance(results.programme, Programme) else None
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("bayestx.report.writers"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("report.html").render(
        results=results,
        level=percent(results.level),
        opening=opening(results),
        front=first_page(results),
        findings=findings(results) if programme else [],
        sheets=unit_sheets(programme, results.health, context) if programme and programme.units else None,
        evidence=list(_evidence(results, context)),
        appendix=list(_appendix(results)),
        kind=lambda block: type(block).__name__,
        svg=pictures.inline,
    )
