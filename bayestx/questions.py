"""Questions and remedies, as data.

The inner layers say what is in doubt, and which change of settings would settle it. They never spell that change: a
`Spelling` does, as a study file's keys, as the command's flags or as Python's arguments.
"""

from __future__ import annotations

import datetime as dt
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

Key = tuple[str, ...]  # a place in a study, such as ("log", "columns", "unit")

# Where a setting stands in a study. Any other belongs to the section of the table that is being read.
_HOMES: dict[str, Key] = {
    "time_unit": ("time_unit",),
    "prior": ("prior",),
    "inspection": ("inspection",),
    "model": ("model", "name"),
    "retirements": ("register", "retirements"),
    **{name: ("model", name) for name in ("by", "modes", "pool", "engine", "draws", "vintages", "share_shapes")},
    **{name: ("model", name) for name in ("covariates", "categories", "unit_effects")},
    **{name: ("plan", name) for name in ("policy", "current_interval", "full_renewal")},
    **{name: ("log", name) for name in ("records_begin", "records_end")},
}


@dataclass(frozen=True)
class Blank:
    """A value that the user must fill in, shown as its `name`. With `choices`, it is one of those."""

    name: str
    choices: Sequence[Any] = ()
    listed: bool = True  # False where the words before it have named the choices already


@dataclass(frozen=True)
class Remedy:
    """One change of settings, made together. `text` leads into it, as in "If it names the units".

    Settings go by the names of Python's arguments. A mapping adds its entries to those already set, None removes the
    setting, and any other value takes its place. So a list must hold what was there before.
    """

    text: str
    settings: Mapping[str, Any] = field(hash=False)
    section: str = ""  # of the table that the settings for reading are about
    group: str = ""  # the name under [groups], where a study has the settings there

    def key_of(self, name: str) -> Key:
        key = _HOMES.get(name, (self.section or "data", name))
        if name.startswith("records_") and self.section == "data":
            key = ("data", name)
        return ("groups", self.group, *key) if self.group else key

    def entries(self) -> dict[Key, Any]:
        """Each single value, by its place in a study."""
        entries: dict[Key, Any] = {}
        for name, value in self.settings.items():
            if isinstance(value, Mapping):
                entries |= {(*self.key_of(name), entry): inner for entry, inner in value.items()}
            else:
                entries[self.key_of(name)] = value
        return entries

    def blanks(self) -> list[Blank]:
        items = [item for value in self.entries().values() for item in (value if isinstance(value, list) else [value])]
        return [item for item in items if isinstance(item, Blank)]

    def filled(self) -> list[Remedy]:
        """The remedies that can be applied as they stand: itself, or one for each choice of its only blank."""
        blanks = self.blanks()
        if len(blanks) != 1:
            return [] if blanks else [self]
        return [replace(self, settings=_filled(self.settings, choice)) for choice in blanks[0].choices]

    def applied_to(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        changed = dict(settings)
        for name, value in self.settings.items():
            extends = isinstance(value, Mapping) and isinstance(settings.get(name), Mapping)
            changed[name] = {**settings[name], **value} if extends else value
        return changed


def remedy(text: str, **settings: Any) -> Remedy:
    """As in remedy("If it names the units", columns={"unit": header})."""
    return Remedy(text, settings)


def mapping(text: str, **headers: str | Sequence[str] | Blank) -> Remedy:
    """As in mapping("If it names the units", unit=header). An empty header says that there is no such column."""
    return remedy(text, columns=headers)


def _filled(value: Any, choice: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _filled(inner, choice) for name, inner in value.items()}
    return choice if isinstance(value, Blank) else value


Spelling = Callable[[Remedy], str]


@dataclass(frozen=True)
class Message:
    """A problem, a note or a warning, with the remedies that would settle it. Its `text` names no setting."""

    text: str
    remedies: Sequence[Remedy] = field(default=(), hash=False)
    place: str = ""  # a file, with its row and column if it is about those

    def worded(self, spelling: Spelling) -> str:
        sentences = [f"{self.place}: {self.text}" if self.place else self.text]
        for each in self.remedies:
            blanks = [blank for blank in each.blanks() if blank.choices and blank.listed]
            choices = [f", where {blank.name} is {_either(blank.choices)}" for blank in blanks]
            sentences.append(f"{each.text}: {spelling(each)}{''.join(dict.fromkeys(choices))}.")
        return " ".join(filter(None, sentences))

    def __str__(self) -> str:
        return self.worded(in_study)

    def within(self, section: str) -> Self:
        """With the section of its table in those remedies that have none yet."""
        return replace(self, remedies=[replace(each, section=each.section or section) for each in self.remedies])


@dataclass(frozen=True, kw_only=True)
class Question(Message):
    """A doubt that only the user can settle. Each of its remedies is an answer.

    `code` is stable, for programs. To answer, give `setting` one of `choices`; a choice that is a table adds its
    entries to those already there. `guess` is the likeliest choice, or None.
    """

    code: str
    likeliest: Remedy | None = None  # with the reason for the guess as its text

    @property
    def setting(self) -> str:
        return dotted(common_key(self.remedies))

    @property
    def choices(self) -> list[Any]:
        return [value_at(common_key(self.remedies), answer) for each in self.remedies for answer in each.filled()]

    @property
    def guess(self) -> Any:
        return self.likeliest and value_at(common_key(self.remedies), self.likeliest)

    def within(self, section: str) -> Self:
        likeliest = self.likeliest and replace(self.likeliest, section=self.likeliest.section or section)
        return replace(super().within(section), likeliest=likeliest)


Note = str | Message  # plain words will do where no setting would help


def worded(note: Note, spelling: Spelling) -> str:
    return note if isinstance(note, str) else note.worded(spelling)


def placed(place: str, note: Note) -> Note:
    """The note, with a place put before its own."""
    if isinstance(note, str):
        return f"{place}: {note}"
    return replace(note, place=f"{place}: {note.place}" if note.place else place)


def preceded(sentence: str, note: Note) -> Note:
    """The note, with a sentence put before its text."""
    return f"{sentence} {note}" if isinstance(note, str) else replace(note, text=f"{sentence} {note.text}")


def continued(note: Note, sentence: str) -> Note:
    """The note, with a sentence put after its text."""
    return f"{note} {sentence}" if isinstance(note, str) else replace(note, text=f"{note.text} {sentence}")


def question(code: str, place: str, text: str, *answers: Remedy, why: str = "", likeliest: int = 0) -> Question:
    """With a reason `why`, the choice at the position `likeliest` is the guess."""
    choices = [choice for answer in answers for choice in answer.filled()]
    return Question(text, answers, place, code=code, likeliest=replace(choices[likeliest], text=why) if why else None)


def common_key(remedies: Sequence[Remedy]) -> Key:
    """The innermost key of a study that holds all that these remedies change."""
    common, *others = [key for each in remedies for key in each.entries()]
    while any(key[: len(common)] != common for key in others):
        common = common[:-1]
    return common


def value_at(key: Key, change: Remedy) -> Any:
    """What the remedy puts at a key that holds all its changes: one value, or nested tables of them."""
    nested: dict[str, Any] = {}
    for place, value in change.entries().items():
        if place == key:
            return value
        table = nested
        for part in place[len(key) : -1]:
            table = table.setdefault(part, {})
        table[place[-1]] = value
    return nested


def _either(choices: Sequence[Any]) -> str:
    *others, last = map(str, choices)
    return f"{', '.join(others)} or {last}" if others else last


def dotted(key: Key) -> str:
    return ".".join(part if part.isascii() and part.isidentifier() else as_toml(part) for part in key)


def as_toml(value: object) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{dotted((name,))} = {as_toml(item)}" for name, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(as_toml, value))}]"
    if isinstance(value, Blank):
        return as_toml(value.name)
    if isinstance(value, dt.date):
        return value.isoformat()
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def in_study(change: Remedy) -> str:
    """The spelling of a study file. Its keys are the settings' full names, so it serves where no other is asked for."""
    by_section: dict[str, list[str]] = {}
    for name, value in change.settings.items():
        *section, key = change.key_of(name)
        if name in ("prior", "inspection"):
            by_section[dotted(change.key_of(name))] = [
                f"{statement} = {as_toml(ends)}" for statement, ends in value.items()
            ]
        else:
            line = f"remove {key}" if value is None else f"{key} = {as_toml(value)}"
            by_section.setdefault(dotted(tuple(section)), []).append(line)
    return ", and ".join(
        f"{' and '.join(lines)} {f'under [{section}]' if section else 'at the top of the study'}"
        for section, lines in by_section.items()
    )
