"""How a table was understood, and where every row went."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from bayestx.results.base import result


@result
class SetAside:
    """Rows that were not used for one reason. At most 1,000 are listed."""

    reason: str
    count: int
    rows: Sequence[int]


@result
class Account:
    """`columns` gives the header that was taken for each meaning."""

    source: str
    sha256: str | None
    columns: Mapping[str, str]
    ignored_columns: Sequence[str]
    rows_read: int
    rows_used: int
    set_aside: Sequence[SetAside]
    notes: Sequence[str]
