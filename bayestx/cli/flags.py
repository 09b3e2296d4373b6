"""A remedy as the flags that apply it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from bayestx.questions import Blank, Remedy

_SINGULAR = {"columns": "column", "values": "value", "covariates": "covariate", "categories": "category"}
_NEGATED = {"day_first": "--month-first", "vintages": "--no-vintages", "share_shapes": "--no-share-shapes"}
# What joins the items of a list within one flag. For any other setting the flag is repeated.
_JOINED_BY = {"columns": "+", "keywords": ",", "prior": ":"}
# Headers, cells, sheets and marks from the user's files are always in quotation marks, which show where each ends.
_FROM_FILES = ("columns", "where", "exclude", "ignore", "sheet", "decimal")


def _plain(value: Any) -> str:
    if isinstance(value, Blank):
        return value.name
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _quoted(text: str, always: bool) -> str:
    """So that it can be pasted into a shell, and stays text there."""
    if not always and re.fullmatch(r"[\w=.:+/][\w=.:+/-]*", text, re.ASCII):
        return text
    if re.search(r'["$`\\!]', text):
        return "'" + text.replace("'", "'\\''") + "'"
    return f'"{text}"'


def _arguments(name: str, value: Any, prefix: str = "") -> list[str]:
    items = [_plain(item) for item in (value if isinstance(value, list | tuple) else [value])]
    items = [_JOINED_BY[name].join(items)] if name in _JOINED_BY else items
    # The meaning that the user puts in a blank may hold a space, as "in service" does.
    always = name == "values" if isinstance(value, Blank) else name in _FROM_FILES and value != ""
    return [_quoted(prefix + item, always) for item in items]


def _flags(name: str, value: Any) -> list[str]:
    if isinstance(value, bool):
        return [_flag(name) if value else _NEGATED[name]]
    if isinstance(value, Mapping):
        arguments = [text for entry, inner in value.items() for text in _arguments(name, inner, f"{entry}=")]
    else:
        arguments = _arguments(name, value)
    return [f"{_flag(name)} {argument}" for argument in arguments]


def _flag(name: str) -> str:
    return "--" + _SINGULAR.get(name, name).replace("_", "-")


def as_flags(change: Remedy) -> str:
    added, removed = [], []
    for name, value in change.settings.items():
        if value is None or (value is False and name not in _NEGATED):
            removed.append(f"leave out {_flag(name)}")
        else:
            added += _flags(name, value)
    return ", and ".join(filter(None, [" ".join(added), *removed]))
