"""The report: one HTML file with everything inside it."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import jinja2

from bayestx.bands import Json
from bayestx.report import study_tables, tables
from bayestx.report.context import Context
from bayestx.report.figures import condition, fit, plans, style
from bayestx.report.front import front_page
from bayestx.report.tables import Table
from bayestx.words import NOT_THERE, banded, chance, number, percent, span

_MOST_UNITS = 50
_MOST_IN_FULL = 12  # life-cycle plans with figures
_MOST_SECTIONS = 200  # groups with a section; the workbook has them all


@dataclass(frozen=True)
class Picture:
    drawing: style.Drawing
    data: Any
    caption: str


@dataclass(frozen=True)
class Gallery:
    pictures: list[Picture]


Block = str | Table | Gallery


@dataclass(frozen=True)
class Section:
    title: str
    blocks: list[Block]
    trust: Json | None = None
    warnings: list[str] = field(default_factory=list)
    folded: bool = False


def _pictures(curves: Json, *names: str) -> list[Picture]:
    return [
        Picture(drawing, curves, caption)
        for key, drawing, caption in map(fit.FIGURES.__getitem__, names)
        if curves.get(key)
    ]


def _group(group: Json, context: Context, alone: bool) -> Section:
    title = "The failure records" if alone and group["name"] == "all" else group["name"]
    if not group["posterior"]:
        return Section(title, [f"{tables.records_line(group)}."], group["trust"], group["warnings"])
    curves, decision = group.get("curves", {}), group.get("decision", {})
    blocks: list[Block] = [f"{tables.records_line(group)}."]
    pictures = _pictures(curves, "reliability", "hazard", "rate", "mean-defects")
    if "saving" in decision:
        blocks += [tables.decision_table(decision, context), tables.following_table(group, context)]
    if "curve" in decision:
        pictures.insert(0, Picture(plans.cost, decision, "Cost against the interval."))
    if curves and group.get("forecast", {}).get("in_service"):
        pictures.append(Picture(plans.forecast, group["forecast"], "Failures to expect."))
    blocks += [
        Gallery(pictures),
        tables.posterior_table(group, context),
        tables.classical_table(group, context),
        tables.why_they_differ(group),
    ]
    if "life" in group:
        blocks.append(tables.life_table(group, context))
    if "forecast" in group:
        blocks += tables.forecast_tables(group["forecast"], context)
    blocks += [tables.sensitivity_table(group, context), tables.checks_table(group, context)]
    if "model_comparison" in group:
        blocks.append(tables.comparison_table(group, context))
    blocks.append(Gallery(_pictures(curves, "probability", "qq", "predictive")))
    return Section(title, blocks, group["trust"], group["warnings"], folded=not curves)


def _life_cycle(component: Json, context: Context, drawn: bool) -> Section:
    pictures = [
        Picture(plans.schedule, component, "The schedules, against today's."),
        Picture(
            plans.saw_tooth, component, "The failure rate under the recommended plan. Each drop is a preventive action."
        ),
        Picture(
            plans.cost_by_cycles, component, "Cost of one overhaul period by kind. The dot is the best equal plan."
        ),
        Picture(plans.cost_by_limit, component, "What a stricter reliability limit costs."),
    ]
    first, *rest = study_tables.life_cycle_tables(component, context)
    title = f"Life-cycle plan: {component['name']}".removesuffix(": all")
    return Section(
        title, [first, Gallery(pictures * drawn), *rest], component["trust"], component["warnings"], folded=not drawn
    )


def _schemes(found: Json, context: Context) -> Section:
    blocks: list[Block] = [
        Gallery([Picture(condition.health, found, "Health over time with no maintenance, by indicator.")])
    ]
    for rule in sorted(found["rules"], key=lambda rule: rule != found["rule"]):
        schemes, given = found["rules"][rule]["schemes"], study_tables.RULES[rule]
        pictures = [
            Picture(condition.scheme_rates, schemes, f"The failure rate if {given}. The band is for no maintenance."),
            Picture(condition.interruptions, schemes, f"The number of interruptions if {given}."),
        ]
        blocks += [*study_tables.scheme_tables(found, rule, context), Gallery(pictures)]
    return Section("Maintenance schemes", blocks, found["trust"], found["warnings"])


def _ranking(rows: list[Json], context: Context) -> Table:
    cells = [
        [
            str(rank),
            row["name"],
            tables.interval_text(row),
            span(row["band"]),
            banded(row["saving"]),
            chance(row["saving"]["probability"]) if row["saving"] else NOT_THERE,
            row["trust"]["verdict"],
        ]
        for rank, row in enumerate(rows, 1)
    ]
    headers = [
        "Rank",
        "Component",
        f"Interval ({context.times})",
        context.band,
        f"Saving a unit, {context.yearly}",
        "Chance it saves",
        "Verdict",
    ]
    return Table("All recommendations", headers, cells)


def _front_pictures(results: Json) -> list[Picture]:
    """There is room for them beside a single recommendation."""
    rows = results["recommendations"]
    if len(rows) != 1 or any(name in results for name in ("health", "schemes", "outages", "thermal")):
        return []
    pictures = [Picture(plans.before_and_after, rows[0], "What it costs in the long run.")] * bool(rows[0]["saving"])
    if components := results.get("life_cycle"):
        return [*pictures, Picture(plans.schedule, components[0], "When the work falls.")]
    decision = next(group["decision"] for group in results["groups"] if "decision" in group)
    return [*pictures, Picture(plans.cost, decision, "What other intervals would cost.")]


def _evidence(results: Json, context: Context) -> Iterator[Section]:
    groups, ranked = results["groups"], results["recommendations"]
    if len(groups) > 1:
        overview: list[Block] = [_ranking(ranked, context)] if len(ranked) > 1 else []
        drawn = sum("curves" in group for group in groups)
        if drawn < sum(bool(group["posterior"]) for group in groups):
            overview.append(
                f"Figures are drawn for the {drawn} groups that rank highest. The others have tables, folded away."
            )
        yield Section("Overview", [*overview, tables.overview_table(groups, context)])
    place = {row["name"]: i for i, row in enumerate(ranked)}
    for i, component in enumerate(sorted(results.get("life_cycle", []), key=lambda found: place[found["name"]])):
        yield _life_cycle(component, context, i < _MOST_IN_FULL)
    if series := results.get("series"):
        picture = Picture(plans.series, series, "The hazard of the whole unit.")
        yield Section(
            "Components in series",
            [*study_tables.series_tables(series, context), Gallery([picture])],
            series["trust"],
            series["warnings"],
        )
    if outages := results.get("outages"):
        yield Section("Outages", [study_tables.outage_table(outages)], outages["trust"], outages["warnings"])
    if schemes := results.get("schemes"):
        yield _schemes(schemes, context)
    if health := results.get("health"):
        yield Section(
            "Condition of the units",
            [study_tables.health_table(health["units"], _MOST_UNITS)],
            health["trust"],
            health["warnings"],
        )
    if (rate := results.get("health_rate")) and not rate["learned"]:
        text = f"There are no failure records, so this curve is the prior. {rate['prior'][0]}."
        yield Section("Failure rate against health", [text, Gallery(_pictures({"rate": rate["curve"]}, "rate"))])
    if thermal := results.get("thermal"):
        picture = Picture(condition.temperatures, thermal, "Temperatures.")
        yield Section(
            "Loading", [study_tables.thermal_table(thermal), Gallery([picture])], thermal["trust"], thermal["warnings"]
        )
    for group in sorted(groups, key=lambda group: ("curves" not in group, place.get(group["name"], 0)))[
        :_MOST_SECTIONS
    ]:
        yield _group(group, context, len(groups) == 1)


def _appendix(results: Json) -> Iterator[Section]:
    blocks: list[Block] = [
        *(f"Source: {source}" for source in results["sources"]),
        *tables.account_tables(results["inputs"]),
    ]
    yield Section("Data accounting", blocks, warnings=results["warnings"][:200])
    if fitted := [group for group in results["groups"] if group["posterior"]]:
        priors: dict[str, list[str]] = {}
        for group in fitted:
            priors.setdefault(". ".join(group["prior"]) + ".", []).append(group["name"])
        rows = [["All groups" if len(priors) == 1 else ", ".join(names), prior] for prior, names in priors.items()]
        checks = [
            [
                group["name"],
                found["engine"],
                f"{found['draws']:,}",
                f"{found['rhat']:.3f}" if found["rhat"] else NOT_THERE,
                number(found["ess"]),
                str(found["divergences"]),
                str(found["attempts"]),
                "passed" if found["passed"] else "failed",
            ]
            for group in fitted
            for found in [group["diagnostics"]]
        ]
        headers = ["Group", "Engine", "Draws", "R-hat", "Effective draws", "Divergences", "Attempts", "Checks"]
        drawn = [group for group in fitted if "curves" in group]
        shown = sorted(drawn, key=lambda group: group["diagnostics"]["ess"] or 0)[:1]
        blocks = [Table("Priors", [], rows), Table("Sampling", headers, checks)]
        for group in shown:
            blocks += [
                f"The draws for {group['name']}, which has the fewest effective draws among those with figures:"
            ] * (len(drawn) > 1)
            blocks.append(Gallery(_pictures(group["curves"], "trace", "autocorrelation")))
        yield Section("Priors and diagnostics", blocks)
    audit = results["audit"]
    rows = [
        ["Seed", str(audit["seed"])],
        ["Bands", f"{percent(results['level'])}, equal-tailed"],
        *map(list, audit["versions"].items()),
    ]
    sums = [
        [audit["study"], audit["study_sha256"]],
        *([found["source"], found["sha256"]] for found in results["inputs"]),
    ]
    yield Section(
        "To reproduce this report",
        [Table("Settings and versions", [], rows), Table("Input checksums (SHA-256)", [], sums)],
    )


def render(results: Json) -> str:
    context, serial = Context.of(results), itertools.count()
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("bayestx.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("report.html").render(
        results=results,
        level=percent(results["level"]),
        front=front_page(results),
        front_pictures=_front_pictures(results),
        evidence=list(_evidence(results, context)),
        appendix=list(_appendix(results)),
        kind=lambda block: type(block).__name__,
        svg=lambda picture: style.svg(picture.drawing, picture.data, context, f"figure-{next(serial)}"),
    )
