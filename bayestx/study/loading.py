"""A study file to a validated study, with errors that name the key and the remedy."""

from __future__ import annotations

import hashlib
import os
import re
import tomllib
import typing
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from bayestx.errors import InputError, suggestion
from bayestx.questions import as_toml, dotted
from bayestx.results.inputs import Guess
from bayestx.study.schema import FORMAT, Study
from bayestx.study.typed_values import corrected, with_plain_values
from bayestx.tables.sheets import decode, read_bytes

_PATH = re.compile(r"""(?m)((?:^|[{,.])\s*(?:file|earlier|failures)\s*=\s*")([^"\n]*)""")
_PATHS = re.compile(r"""(?m)((?:^|[{,.])\s*file\s*=\s*\[)((?:"[^"\n]*"|'[^'\n]*'|[\s,])*)""")
_QUOTED = re.compile(r"""'[^']*'|"([^"]*)\"""")
_ESCAPE = r"\\u[0-9a-fA-F]{4}|\\U00[0-9a-fA-F]{6}"
_TYPE_NAME = re.compile(r"function-\w+\[|dict\[")
_TABLE_OF_NAMES = re.compile(r"(?m)^\s*(columns|values|where|exclude|measured_in|keywords|retirements)\s*=\s*\{.*$")
_SET_TWICE = "That key is set twice. Keep one line for it."
_TOML_HINT = (
    "Text needs straight quotation marks, numbers take a decimal point and no thousands separators, "
    "and a Windows path needs single quotation marks or forward slashes."
)


def _as_path(quoted: str, folder: Path) -> str:
    """The text of a path in double quotes, with slashes in place of its backslashes.

    TOML would read those of a pasted Windows path as escapes, some of them silently. A backslash with u and four digits
    may well be an escape, and stays one unless the file is found only without it.
    """
    server = "//" if quoted.startswith("\\\\") else ""
    rest = quoted.lstrip("\\") if server else quoted
    literal = server + re.sub(r"\\\\?", "/", rest)
    escaped = server + re.sub(rf"({_ESCAPE})|\\\\?", lambda match: match[1] or "/", rest)
    return literal if escaped != literal and os.path.exists(folder / literal) else escaped


def _with_slashes(text: str, folder: Path) -> str:
    def in_list(match: re.Match[str]) -> str:
        return match[0] if match[1] is None else f'"{_as_path(match[1], folder)}"'

    text = _PATH.sub(lambda match: match[1] + _as_path(match[2], folder), text)
    return _PATHS.sub(lambda match: match[1] + _QUOTED.sub(in_list, match[2]), text)


def _sections(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and not typing.get_args(annotation) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in typing.get_args(annotation):
        yield from _sections(inner)


def keys_of(section: type[BaseModel]) -> dict[str, type[BaseModel] | None]:
    """Each key, and its section if it is one."""
    return {
        field.alias or name: next(_sections(field.annotation), None) for name, field in section.model_fields.items()
    }


def _unknown_key(place: Sequence[str | int]) -> str:
    section: type[BaseModel] = Study
    for part in place[:-1]:
        section = keys_of(section).get(str(part)) or section
    key, known = str(place[-1]), keys_of(section)
    homes = [f"[{name}]" for name, inner in keys_of(Study).items() if inner and key in keys_of(inner)]
    if key in keys_of(Study):
        return "there is no such key here. It belongs at the top of the file, above every [section]."
    hint = suggestion(key, known)
    if homes and "mean" not in hint:
        return f"there is no such key here. It belongs under {' or '.join(homes)}."
    return f"there is no such key. {hint}"


def _problem(error: Mapping[str, Any]) -> str:
    # Where a key takes either of two types, pydantic adds the name of each type to the place.
    place = ".".join(part for part in error["loc"] if isinstance(part, str) and not _TYPE_NAME.match(part))
    if error["type"] == "extra_forbidden":
        return f"{place}: {_unknown_key(error['loc'])}"
    if error["type"] == "missing":
        return f"{place}: this is missing. Add it."
    message = re.sub(r"^(Input|Value error,|List|Tuple) ", "", error["msg"]).replace(" after validation", "")
    if error["type"] in ("model_type", "dict_type"):
        message = f"should be a section, written [{place}]"
    share = " A share is written 0.9, not 90." if error["type"] == "less_than" and error["ctx"]["lt"] <= 1 else ""
    right = corrected(place.rpartition(".")[2], error["input"], error["type"].startswith("date"))
    return f"{place}: {str(error['input'])[:60]!r} {message}.{share}{right}"


def _entry_by_entry(line: re.Match[str]) -> str:
    entries = tomllib.loads(line[0])[line[1]]
    return "\n".join(f"{dotted((line[1], name))} = {as_toml(value)}" for name, value in entries.items())


def _parsed(text: str, path: Path) -> dict[str, Any]:
    """TOML cannot add to a table in braces, yet a remedy is pasted in that form beside the entries already there."""
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        with suppress(tomllib.TOMLDecodeError):
            return tomllib.loads(_TABLE_OF_NAMES.sub(_entry_by_entry, text))
        hint = _SET_TWICE if str(error).startswith("Cannot ") else _TOML_HINT
        raise InputError(f"{path} is not valid TOML: {error}. {hint}") from None


def load_study(path: Path) -> tuple[Study, str, list[str]]:
    """The study, the checksum of its file, and a note if its encoding had to be guessed."""
    content = read_bytes(path)
    if content.startswith(b"PK") or path.suffix.lower() in (".csv", ".tsv", ".xls", ".xlsx", ".ods"):
        raise InputError(f"{path} is a table, not a study. Write a study for it with: bayestx init {path}")
    text, guessed = decode(content, str(path))
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    text, notes = with_plain_values(_with_slashes(text, path.parent), str(path))
    settings = _parsed(text, path)
    if isinstance(version := settings.get("format", FORMAT), int) and version > FORMAT:
        raise InputError(f"{path} has format {version}, from a later bayestx. Upgrade bayestx to run it.")
    try:
        study = Study.model_validate(settings, context={"folder": path.parent})
    except ValidationError as error:
        mistakes = [each for each in error.errors() if not str(each["loc"][-1]).startswith("dict[")]
        raise InputError(*dict.fromkeys(f"{path}, {_problem(mistake)}" for mistake in mistakes)) from None
    notes += [f"{path} is not Unicode. If its text looks wrong, save it as UTF-8."] if guessed else []
    return study, hashlib.sha256(content).hexdigest(), notes


def guesses_in(study: Study) -> list[Guess]:
    """With the values that the study now has. A guess whose setting has been removed is none any more."""
    stated, guesses = study.model_dump(by_alias=True, exclude_unset=True, warnings=False), []
    for setting, why in study.guesses.items():
        value: Any = stated
        with suppress(tomllib.TOMLDecodeError, KeyError, TypeError):
            key = tomllib.loads(f"{setting} = 0")
            while key:
                ((part, key),) = key.items()
                value = value[part]
            guesses.append(Guess(setting=setting, value=as_toml(value), why=why))
    return guesses
