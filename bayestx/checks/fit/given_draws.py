"""The draws came from outside, so their prior is unknown and perhaps no records stand behind them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from bayestx.checks.caution import Caution, leans
from bayestx.checks.evidence import Evidence
from bayestx.results.groups import FittedGroup


def check(evidence: Evidence, group: FittedGroup) -> Iterator[Caution]:
    fit = evidence.fit
    if not fit.given:
        return
    if fit.has_records:
        text = "These draws were given, not fitted here, so how much they owe to their prior was not checked."
        yield leans("given-draws", "the law was given, not fitted here", text)
    else:
        text = (
            "There are no records: the answer rests on the given values alone, and nothing could be checked against "
            "your own units. Pass the records too, with from_draws(draws, data=...)."
        )
        yield leans("no-records", "there are no records, only given values", text)
    if not any(np.ptp(values) for values in fit.posterior.chains.values()):
        yield Caution("A single value carries no uncertainty, so the bands and the chances of saving leave it out.")
