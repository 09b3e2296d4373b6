"""A remedy as the flags that apply it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any

from bayestx.questions import Blank, Remedy

_SINGULAR = {"columns": "column", "values": "value", "covariates": "covariate"}
# What joins the items of a list within one flag. For any other setting the flag is repeated.
_JOINED_BY = {"columns": "+", "keywords": ",", "prior": ":"}


def _plain(value: Any) -> str:
    if isinstance(value, Blank):
        return value.name
    return f"{value:g}" if isinstance(value, float) else str(value)


def _quoted(text: str) -> str:
    """So that it can be pasted into a shell, and stays text there."""
    if re.fullmatch(r"[\w=.:+/][\w=.:+/-]*", text, re.ASCII):
        return text
    if re.search(r'["$`\\!]', text):
        return "'" + text.replace("'", "'\\''") + "'"
    return f'"{text}"'


def _items(name: str, value: Any) -> list[str]:
    items = [_plain(item) for item in (value if isinstance(value, list | tuple) else [value])]
    return [_JOINED_BY[name].join(items)] if name in _JOINED_BY else items


def _flags(name: str, value: Any) -> Iterator[str]:
    flag = "--" + _SINGULAR.get(name, name).replace("_", "-")
    if value is None:
        yield f"leave out {flag}"
    elif name == "day_first":
        yield flag if value else "--month-first"
    elif isinstance(value, bool):
        yield flag if value else f"leave out {flag}"
    elif isinstance(value, Mapping):
        for entry, inner in value.items():
            yield from (f"{flag} {_quoted(f'{entry}={item}')}" for item in _items(name, inner))
    else:
        yield from (f"{flag} {_quoted(item)}" for item in _items(name, value))


def as_flags(change: Remedy) -> str:
    return " ".join(flag for name, value in change.settings.items() for flag in _flags(name, value))
