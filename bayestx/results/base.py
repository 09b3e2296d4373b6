"""How a result is declared, and its one step to JSON."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Callable, Mapping
from dataclasses import Field, dataclass, field, fields, is_dataclass
from enum import Enum
from functools import cache
from typing import Any, TypeVar, dataclass_transform

import numpy as np

from bayestx.questions import Message

Json = dict[str, Any]
_Class = TypeVar("_Class")


@dataclass_transform(frozen_default=True, kw_only_default=True)
def result(cls: type[_Class]) -> type[_Class]:
    """A frozen dataclass whose fields are its JSON keys."""
    return dataclass(frozen=True, kw_only=True)(cls)


def optional() -> Any:
    """A field that JSON leaves out when it is None. Other fields are written as null."""
    return field(default=None, metadata={"optional": True})


def inline() -> Any:
    """A field whose own keys JSON writes beside those of its parent."""
    return field(metadata={"inline": True})


def last(default: Any) -> Any:
    """A field of a base class that JSON writes after those of its subclass."""
    return field(default=default, metadata={"last": True})


@cache
def _in_order(cls: Any) -> list[Field[Any]]:
    return sorted(fields(cls), key=lambda part: "last" in part.metadata)


class Unworded:
    """Facts that JSON holds as the sentence that the report makes of them."""


def to_json(value: Any, say: Callable[[Any], str] = str) -> Any:
    """The value in plain Python types, with null for what is infinite or undefined.

    `say` words its messages, its enums and what is `Unworded`.
    """
    if isinstance(value, Message | Enum | Unworded):
        return say(value)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, list | tuple):
        return [to_json(item, say) for item in value]
    if isinstance(value, Mapping):
        return {str(key): to_json(item, say) for key, item in value.items()}
    if isinstance(value, dt.date):
        return value.isoformat()
    if not is_dataclass(value):
        return value
    keys: Json = {}
    for part in _in_order(value.__class__):
        item = getattr(value, part.name)
        if "inline" in part.metadata:
            keys |= to_json(item, say) or {}
        elif item is not None or "optional" not in part.metadata:
            keys[part.name] = to_json(item, say)
    return keys
