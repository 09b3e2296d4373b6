"""Headers and words, however they are spelt."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache

from bayestx.units import unit_named

Vocabulary = Mapping[str, str]  # a spelling, as `plain` writes it, to what it means

_ID = re.compile(r"[^\W\d][\w #/.-]{0,20}\d\w{0,3}")
_NO_ID = re.compile(
    r"(?<!\d)(19|20)\d\d(?!\d)|^(sheet|tabelle|hoja|feuil|planilha|blad|foglio|лист|table|page|part|file|book|data|"
    r"export|log|lab|report|results?|sample|test|dga|fy|q|fr|[chno\d]+[2468])[ _#.-]*\d*$|c57|astm|iec|iso",
    re.I,
)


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


def names_nothing(text: str) -> bool:
    """Such as Sheet1, "Oil 2024" or a gas's formula."""
    return bool(_NO_ID.search(text))


def looks_like_id(text: str) -> bool:
    """Such as TX-27 or "North T1"."""
    return bool(_ID.fullmatch(text)) and text.count(" ") < 2 and not names_nothing(text)


@lru_cache(maxsize=4096)
def header_readings(header: str) -> list[tuple[str, str]]:
    """Ways to read a header as a name and a unit, the most literal first."""
    text = unicodedata.normalize("NFKC", header).strip()
    # As in "Acetylene (C2H2) ppm".
    glossed = re.fullmatch(r"([^()]{1,60})\(\w{2,5}\)[\s,]*(?:in\s)?[(\[]?([^\s()\[\]]+)[)\]]?", text)
    last = [(plain(glossed[1]), glossed[2])] if glossed and plain(glossed[2]) in ("ppm", "ppb", "μll") else []
    if bracket := re.search(r"[(\[]([^()\[\]]*)[)\]]\W*$", text):
        name, unit = text[: bracket.start()], bracket[1].strip()
        return [(plain(name), unit), (plain(name.rpartition(":")[2]), unit), *last]
    readings = [(plain(text), text if unit_named(text) else "")]
    tail = re.fullmatch(r"(.+?)[\s_,/-]+(?:in[\s_]+)?([^\s_,]+)", text[:200])
    if tail and is_unit(tail[2]):
        readings.append((plain(tail[1]), tail[2]))
    return [*readings, (plain(text.rpartition(":")[2]), ""), *last]


class Headers(dict[str, str]):
    """The vocabulary of one kind of table. Where two headers have one meaning, that of the earlier tier is taken."""

    def __init__(
        self,
        section: str,
        *tiers: Vocabulary,
        needs: Sequence[set[str]],
        unnamed: Sequence[str] = (),
        surest: str = "",
        measures: Sequence[str] = (),
    ) -> None:
        """Such a table has all of one set in `needs`. The `unnamed` meanings are found by other signs, or mapped.

        The `surest` headers, separated by commas, say more than the meaning's own name, as "failure date" does.
        A table of `measures` may list those down its side, and may have a sheet for each unit.
        """
        super().__init__({name: meaning for tier in reversed(tiers) for name, meaning in tier.items()})
        self.section, self.needs, self.measures = section, needs, measures
        self._surest = set(map(plain, surest.split(",")))
        self.meanings = list(dict.fromkeys([*(meaning for tier in tiers for meaning in tier.values()), *unnamed]))
        self._ranks = {name: rank for rank, tier in reversed(list(enumerate(tiers, 1))) for name in tier}

    def rank_of(self, header: str) -> int:
        """The meaning's own name comes before every tier, and the surest headers before that."""
        name = next(name for name, _ in header_readings(header) if name in self)
        if name in self._surest:
            return self._ranks[name] - len(self._ranks)
        return 0 if name == plain(self[name]) else self._ranks[name]


def meaning_of(header: str, known: Vocabulary) -> tuple[str | None, str]:
    """What a header means, and the unit that it states."""
    readings = header_readings(header)
    return next(((known[name], unit) for name, unit in readings if name in known), (None, readings[0][1]))


def places_named(headers: Sequence[str], wanted: str) -> list[int]:
    """Where a header stands: as it is spelt, or else loosely, or else without its unit."""
    exact = [i for i, header in enumerate(headers) if header == wanted]
    same = exact or [i for i, header in enumerate(headers) if header and plain(header) == plain(wanted)]
    return same or [i for i, header in enumerate(headers) if header and header_readings(header)[0][0] == plain(wanted)]


def spaced(text: str) -> str:
    """Lower case with no accents, and single spaces between the words, for searching with patterns."""
    parted = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)).casefold()
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"[\u0300-\u036f]", "", parted)))


def signs(pattern: str) -> re.Pattern[str]:
    """Finds any of these starts of words in `spaced` text. Chinese has no spaces, so its words may start anywhere."""
    return re.compile(rf"(?:\b|(?=[\u4e00-\u9fff])|(?<=[\u4e00-\u9fff]))(?:{pattern})")
