"""What tells a group's units apart."""

from __future__ import annotations

from bayestx.results.bands import Band
from bayestx.results.base import optional, result


@result
class CovariateEffect:
    """How many times as long a unit lasts at one level as at another, or with a number one `step` higher.

    `coefficient` is the change in the log scale: between those levels, or for each unit of the number.
    """

    column: str
    level: str | None = optional()
    against: str | None = optional()
    step: float | None = optional()
    life_ratio: Band
    coefficient: Band
    mle: float | None
    text: str
