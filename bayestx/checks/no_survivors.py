"""The units that have not failed seem to be missing."""

from __future__ import annotations

from collections.abc import Iterator

from bayestx.checks.caution import Caution, leans
from bayestx.fitting.fit import GroupFit
from bayestx.results.groups import FittedGroup


def check(fit: GroupFit, group: FittedGroup) -> Iterator[Caution]:
    if group.counts.failures and not fit.model.repairable and not fit.lives.survivors:
        text = (
            "The data hold failures only. If other units are still running, "
            "leaving out these survivors understates life."
        )
        yield leans("no-survivors", "units that have not failed are missing from the data", text)
    if group.forecast and not group.forecast.in_service:
        remedy = (
            "Add the survivors." if fit.has_records else "Give the units' ages, as in forecast(fit, 5, ages=[12, 30])."
        )
        yield Caution(f"No unit in the data is still in service, so there is nothing to forecast. {remedy}")
