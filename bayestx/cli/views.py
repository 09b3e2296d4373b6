"""Results as the terminal shows them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from bayestx.api.results import Fit, Groups
from bayestx.bands import Json, strict
from bayestx.cli.terminal import say, show, warn
from bayestx.report import front, study_tables, tables
from bayestx.report.context import Context
from bayestx.study import cautions, summary
from bayestx.study.fitting import Progress, Unfitted

_MOST_IN_FULL = 3  # groups; more get one row each


def document(fitted: Fit | Groups[Fit], further: Callable[[Fit], Any], progress: Progress) -> Json:
    """The fits, each taken further, in the form of results.json."""
    fits = fitted._all if isinstance(fitted, Groups) else {"all": fitted}
    first = next(fit for fit in fits.values() if isinstance(fit, Fit))
    found = []
    for i, (name, fit) in enumerate(fits.items(), 1):
        progress(f"Analysing {name} ({i} of {len(fits)})")
        found.append(strict(cautions.unfitted(fit)) if isinstance(fit, Unfitted) else further(fit).to_dict())
    return summary.about(first._level, first._fit.settings.time_unit) | {
        "groups": found,
        "warnings": list(first._notes),
    }


def _verdict(found: Json, without: list[str]) -> None:
    say(f"\nVerdict: {found['trust']['verdict']}", "bold")
    warn(warning for warning in found["warnings"] if warning not in without)


def _group(group: Json, context: Context) -> None:
    if not group["posterior"]:
        return
    show([tables.posterior_table(group, context), tables.classical_table(group, context)])
    if "decision" in group:
        show([tables.decision_table(group["decision"], context), tables.following_table(group, context)])
    if "forecast" in group:
        show(tables.forecast_tables(group["forecast"], context))
    if "decision" not in group and "forecast" not in group:
        ages = [tables.life_table(group, context), tables.checks_table(group, context)] if "life" in group else []
        show([*ages, tables.sensitivity_table(group, context)])


def groups(results: Json) -> None:
    context, found = Context.of(results), results["groups"]
    warn(results["warnings"])
    if len(found) > _MOST_IN_FULL:
        show([tables.overview_table(found, context)])
        warn(
            f"{group['name']}: {text}"
            for group in found
            for text in group["warnings"]
            if text not in results["warnings"]
        )
        return
    for group in found:
        say(f"\n{group['name']}: {tables.records_line(group)}", "bold underline")
        _group(group, context)
        _verdict(group, results["warnings"])


def health(results: Json, top: int) -> None:
    show([study_tables.health_table(results["units"], top)])
    _verdict(results, [])


def study(results: Json) -> None:
    """The report's first page."""
    say(results["title"], "bold underline")
    warn([*results["labels"], *results["caveats"], *results["warnings"]])
    for block in front.front_page(results):
        if isinstance(block, front.Card):
            rows = [[title, front.plain(fact)] for title, fact in block.facts]
            verdict = ": ".join(filter(None, [block.trust["verdict"], "; ".join(block.trust["reasons"][:3])]))
            show(
                [
                    tables.Table(
                        ": ".join(filter(None, [block.name, front.plain(block.headline)])),
                        [],
                        [*rows, ["Verdict", ". ".join([verdict, *block.trust["alerts"]])]],
                    )
                ]
            )
        else:
            rows = [
                [*map(front.plain, cells), ". ".join([trust["verdict"], *trust["alerts"]])]
                for cells, trust in block.rows
            ]
            show([tables.Table(block.title, [*block.headers, "Verdict"], rows, block.notes)])


def check(found: Json) -> None:
    show(tables.account_tables(found["inputs"]))
    if found["groups"]:
        rows = [
            [
                g["name"],
                *(f"{g[key]:,.0f}" if key in g else "" for key in ("units", "failures", "survivors", "exposure")),
            ]
            for g in found["groups"]
        ]
        headers = ["Group", "Units", "Failures", "In service", f"Time observed ({Context.of(found).times})"]
        show([tables.Table(f"To be fitted with {found['model']}", headers, rows)])
    warn([*found["labels"], *found["warnings"]])
    say("\nNo problems found.", "bold")
