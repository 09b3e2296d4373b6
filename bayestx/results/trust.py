"""How far a result can be trusted."""

from __future__ import annotations

from collections.abc import Sequence

from bayestx.results.base import result

# From worst to best. A result takes the worst that any caution gives it.
NOT_FITTED, FAILED, POOR, LEANS, ENOUGH = VERDICTS = (
    "could not be fitted",
    "sampling failed",
    "model fits poorly",
    "leans on assumptions",
    "enough data",
)


@result
class Trust:
    """The verdict; why it was lowered, in words and as stable codes; and findings that must be seen."""

    verdict: str
    reasons: Sequence[str] = ()
    alerts: Sequence[str] = ()
    causes: Sequence[str] = ()


UNCHECKED = Trust(verdict="not yet checked")  # until `checks.caution.judged` replaces it
