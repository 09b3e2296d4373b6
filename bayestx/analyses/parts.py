"""Which groups are the severities or modes of one part, and so share its planned job."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from bayestx.analyses.jobs import PlanRequest
from bayestx.records.vocabulary import LOG_COLUMNS
from bayestx.tables.headers import plain

_MODE_HEADERS = {
    plain(f"{prefix} {noun}")
    for prefix in ("", "failure", "fault", "defect")
    for noun in ("mode", "cause", "mechanism")
} | {plain(f"{prefix} {noun}") for prefix in ("failure", "fault", "defect") for noun in ("type", "kind", "code")}


def mode_columns(by: Sequence[str], from_log: bool, shared_job: bool | None) -> list[bool]:
    """Which of the columns tell a part's modes apart.

    A list of modes in a table with no component may be of many parts, so it counts only if the study says so.
    """
    meanings = [LOG_COLUMNS.get(plain(name)) for name in by]
    of_one_part = from_log or "component" in meanings or bool(shared_job)
    is_mode = [
        meaning == "severity" or (of_one_part and plain(name) in _MODE_HEADERS)
        for name, meaning in zip(by, meanings, strict=True)
    ]
    if shared_job and not any(is_mode):
        return [place == len(by) - 1 for place in range(len(by))]
    return [flag and shared_job is not False for flag in is_mode]


def jobs(
    labels: Mapping[str, Sequence[str]],
    requests: Mapping[str, PlanRequest],
    by: Sequence[str],
    from_log: bool,
    competing: bool,
) -> list[tuple[str, list[str]]]:
    """Each job's name and its groups. Modes with a planned cost or a plan of their own have a job of their own.

    `competing` says that the last column holds the modes of one unit, whatever its header.
    """
    members: dict[tuple[object, ...], list[str]] = {}
    for name, request in requests.items():
        is_mode = mode_columns(by, from_log, request.shared_job)
        if competing and request.shared_job is None and LOG_COLUMNS.get(plain(by[-1])) != "component":
            is_mode[-1] = True
        part = " / ".join(label for label, flag in zip(labels[name], is_mode, strict=False) if not flag) or "all"
        but_failure = replace(request, costs=replace(request.costs, failure=1.0, failure_spread=0.0))
        members.setdefault((part, but_failure) if any(is_mode) else (name,), []).append(name)
    parts = Counter(key[0] for key in members)
    return [
        (str(key[0]) if len(names) > 1 and parts[key[0]] == 1 else ", ".join(names), names)
        for key, names in members.items()
    ]
