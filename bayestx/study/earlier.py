"""The report on earlier records: where it is, whether it must be put away, and what it said."""

from __future__ import annotations

import datetime as dt
import itertools
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from bayestx.analyses.programme.limits import AdoptedPlan
from bayestx.analyses.since import EarlierForecast, EarlierReport
from bayestx.results.bands import MeanBand
from bayestx.results.base import Json
from bayestx.results.documents import StudyResults
from bayestx.tables import dates
from bayestx.units import PER_YEAR

FIXED_FILES = ("report.html", "summary.pdf", "results.xlsx", "results.json")

_KEPT_IN = re.compile(r"earlier/\d{4}-\d\d-\d\d(-\d+)?")
_UNREADABLE = (OSError, ValueError, LookupError, TypeError, AttributeError)


@dataclass(frozen=True)
class Earlier:
    report: EarlierReport
    folder: str  # within the output folder
    to_keep: Sequence[str]  # its files, if they are still where the new ones will go


def _band(band: Json) -> MeanBand:
    mean, median, lower, upper = (float(band[end]) for end in ("mean", "median", "lower", "upper"))
    return MeanBand(mean=mean, median=median, lower=lower, upper=upper)


def _forecasts(results: Json) -> list[EarlierForecast]:
    programme = results.get("programme", {})
    if years := programme.get("years"):
        planned = {group["name"] for group in programme["groups"]}
        groups = [name for row in results["recommendations"] if row["name"] in planned for name in row["groups"]]
        periods = [_band(year["failures"]) for year in years]
        return [EarlierForecast(groups, range(1, len(years) + 1), periods, _band(programme["failures"]))]
    per_year = PER_YEAR.get(results["time_unit"])
    return [
        EarlierForecast(
            [group["name"]],
            [period["end"] / per_year for period in forecast["periods"]],
            [_band(period["with_replacement"]) for period in forecast["periods"]],
            _band(forecast["with_replacement"]),
        )
        for group in results["groups"]
        if per_year and (forecast := group.get("forecast"))
    ]


def _report(results: Json) -> EarlierReport:
    """Those of earlier releases give the end of their records only by the start of their programme."""
    programme = results.get("programme", {})
    starts = [year.get("date") for year in programme.get("years", ())]
    first = dt.date.fromisoformat(starts[0]) if starts and starts[0] else None
    end = results["audit"].get("records_end") or (first and (first - dt.timedelta(days=1)).isoformat())
    jobs = [(str(job["unit"]), str(job["group"]), int(job["year"]) - 1) for job in programme.get("jobs", ())]
    return EarlierReport(
        date=dt.date.fromisoformat(results["audit"]["date"]).isoformat(),
        records_end=dt.date.fromisoformat(end).isoformat() if end else None,
        level=float(results["level"]),
        failures={group["name"]: int(group["failures"]) for group in results["groups"]},
        forecasts=_forecasts(results),
        intervals={row["name"]: row["interval"] for row in results["recommendations"]},
        units={
            unit["unit"]: (unit["action"], starts[unit["year"] - 1] if unit["year"] else None)
            for unit in programme.get("units", ())
        },
        plan=AdoptedPlan(jobs, len(starts), dates.to_days(first) if first else None) if starts else None,
    )


def _read(folder: Path) -> Json:
    results: Json = json.loads((folder / "results.json").read_text("utf-8"))
    return results


def _unused_name(folder: Path, date: str) -> str:
    names = (f"earlier/{date}{f'-{count}' if count > 1 else ''}" for count in itertools.count(1))
    return next(name for name in names if not (folder / name).exists())


def earlier_report(folder: Path, results: StudyResults) -> Earlier | None:
    """The report in the folder, if its records are other than these; or else the one that it was itself set beside."""
    try:
        last = _read(folder)
        report = _report(last)
        same_files = [own["sha256"] for own in last["inputs"]] == [own.sha256 for own in results.inputs]
        if not same_files or report.records_end not in (None, results.audit.records_end):
            further = [path.name for path in folder.iterdir() if path.name in last["audit"]["files"]]
            files = [name for name in (*FIXED_FILES, *further) if (folder / name).is_file()]
            return Earlier(report, _unused_name(folder, report.records_end or report.date), files)
        kept = last["since"]["folder"]
        return Earlier(_report(_read(folder / kept)), kept, ()) if _KEPT_IN.fullmatch(kept) else None
    except _UNREADABLE:
        return None
