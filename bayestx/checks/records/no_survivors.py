"""The units that have not failed seem to be missing."""

from __future__ import annotations

from collections.abc import Iterator

from bayestx.checks.caution import Caution, leans
from bayestx.checks.evidence import Evidence
from bayestx.results.groups import FittedGroup


def check(evidence: Evidence, group: FittedGroup) -> Iterator[Caution]:
    fit = evidence.fit
    if group.counts.failures and not fit.model.repairable and not fit.lives.survivors:
        text = (
            "The data hold failures only. If other units are still running, "
            "leaving out these survivors understates life."
        )
        yield leans("no-survivors", "units that have not failed are missing from the data", text)
    if group.forecast and not group.forecast.in_service:
        yield Caution("No unit in the data is still in service, so there is nothing to forecast. Add the survivors.")
