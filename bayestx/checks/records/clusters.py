"""Defects come in bursts, as in storms, so counts vary more than independent failures would."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from bayestx.checks.caution import Caution, leans
from bayestx.checks.evidence import Evidence
from bayestx.results.groups import FittedGroup
from bayestx.words import listed, number


def check(evidence: Evidence, group: FittedGroup) -> Iterator[Caution]:
    bursts = evidence.bursts
    if bursts is None or not bursts.matter:
        return
    worst = [f"{count} in {year}-{month:02}" for year, month, count in bursts.worst if count > 2] or [
        "several at a time"
    ]
    text = (
        f"Defects come in bursts ({listed(worst)}), as in storms. The fit takes them as independent, so the bands of "
        f"life are too narrow, by a factor of about {number(np.sqrt(bursts.dispersion), 2)}. "
    )
    if group.forecast:
        text += "The forecast's bands and the spares have been widened for it. "
    text += (
        "Planned work does not prevent storm damage, so leave those rows out of the log when you choose an interval."
    )
    yield leans("clusters", "defects come in bursts", text)
