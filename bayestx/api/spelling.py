"""A remedy as the Python arguments that apply it."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from bayestx.errors import InputError
from bayestx.questions import Blank, Remedy, as_toml


def _literal(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_literal(name)}: {_literal(item)}" for name, item in value.items()) + "}"
    if isinstance(value, dt.date):
        return f'"{value}"'
    return repr(value) if value is None or isinstance(value, bool) else as_toml(value)


def as_arguments(change: Remedy) -> str:
    settings = dict(change.settings)
    settings |= settings.pop("inspection", {})  # those are arguments of their own function
    window = [settings.pop(f"records_{end}", None) for end in ("begin", "end")]
    arguments = [f"{name}={_literal(value)}" for name, value in settings.items()]
    if any(window):
        begin, end = window[0] or Blank("BEGIN"), window[1] or Blank("END")
        arguments.append(f"records=({_literal(begin)}, {_literal(end)})")
    of_the_plan = any(change.key_of(name)[-2:-1] == ("plan",) for name in settings)
    return ", ".join(arguments) + (" in bayestx.plan" if of_the_plan else "")


@contextmanager
def remedies_as_arguments() -> Iterator[None]:
    """Decorates a public function, so that its errors name its own arguments."""
    try:
        yield
    except InputError as error:
        error.spell(as_arguments)
        raise
