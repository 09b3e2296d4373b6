"""Headers and words, however they are spelt."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping

from bayestx.units import unit_named

Vocabulary = Mapping[str, str]  # a spelling, as `plain` writes it, to what it means


def plain(text: object) -> str:
    """Lower case, with no accents, spaces or punctuation."""
    if isinstance(text, float) and text.is_integer():
        text = int(text)
    decomposed = unicodedata.normalize("NFKD", str(text)).casefold().strip()
    return ("-" if re.match(r"-\d", decomposed) else "") + re.sub(r"(?!(?<=\d)[.,]\d)[\W_]", "", decomposed)


def vocabulary(**meanings: str) -> dict[str, str]:
    """Each meaning with its other spellings, separated by commas."""
    return {
        plain(word): meaning for meaning, words in meanings.items() for word in [meaning, *words.split(",")] if word
    }


def is_unit(word: str) -> bool:
    return bool(unit_named(word)) or plain(word) in {"ppm", "ppb", "pu", "c", "min", "minutes", "mgkg", "μll"}


def header_readings(header: str) -> list[tuple[str, str]]:
    """Ways to read a header as a name and a unit, the most literal first."""
    text = unicodedata.normalize("NFKC", header).strip()
    if bracket := re.search(r"[(\[]([^()\[\]]*)[)\]]\W*$", text):
        name, unit = text[: bracket.start()], bracket[1].strip()
        return [(plain(name), unit), (plain(name.rpartition(":")[2]), unit)]
    readings = [(plain(text), text if unit_named(text) else "")]
    tail = re.fullmatch(r"(.+?)[\s_,/-]+(?:in[\s_]+)?([^\s_,]+)", text[:200])
    if tail and is_unit(tail[2]):
        readings.append((plain(tail[1]), tail[2]))
    return [*readings, (plain(text.rpartition(":")[2]), "")]
