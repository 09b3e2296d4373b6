"""summary.pdf: the report's first page and what a board would ask next, on at most four sheets of A4.

Typst sets it from data, so that nothing in users' text is ever read as markup.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib import resources

import typst

from bayestx.questions import Note
from bayestx.report.figures.style import Pictures
from bayestx.report.wording.blocks import (
    Card,
    Context,
    Figure,
    FrontBlock,
    Gallery,
    Points,
    Ranking,
    SideBySide,
    Table,
    Text,
)
from bayestx.report.wording.first_page import findings
from bayestx.report.wording.opening import opening
from bayestx.report.writers.fonts import available_fonts, missing_fonts
from bayestx.report.writers.page import first_page, health_evidence, programme_evidence, upkeep_evidence
from bayestx.results.base import Json
from bayestx.results.documents import StudyResults
from bayestx.results.programmes import Programme
from bayestx.results.trust import Judged, Trust
from bayestx.words import counted, percent

MOST_PAGES = 4
# The most rows, the most letters of a cell, and the size of type. Only names that are far too long are ever cut.
_SHORTER = ((60, 600, 9.0), (60, 600, 8.3), (30, 600, 8.3), (12, 600, 8.0), (4, 200, 7.5), (1, 40, 6.0))
_FEWEST_WARNINGS = 9
_OF_UPKEEP = ("Each unit's interval", "Spares by least cost")
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def _warnings(results: StudyResults) -> tuple[list[str], list[str]]:
    """Those that decided a verdict or the advice, and the others. Each stands once, and none that the first page has.

    The first of every part comes before the second of any, so that a short list still has each part's chief one.
    """
    parts: list[tuple[str, Judged | None]] = [("", results.programme), ("", results.health)]
    parts += [(plan.name, plan) for plan in results.life_cycle or []]
    places = {name: place for place, row in enumerate(results.recommendations) for name in row.groups}
    parts += [(group.name, group) for group in sorted(results.groups, key=lambda group: places.get(group.name, 0))]
    parts += [(group.name, group.inspection) for group in results.fitted_groups]
    parts += [("", part) for part in (results.series, results.outages, results.schemes, results.thermal)]
    decisive = [(-1, row.name, row.explanation) for row in results.recommendations if row.explanation]
    others: list[tuple[int, str, Note]] = []
    for name, part in parts:
        for place, note in enumerate(part.warnings if part else ()):
            (decisive if part and place < part.decisive_warnings else others).append((place, name, note))
    seen = {*results.caveats, *opening(results).remarks}

    def worded(notes: list[tuple[int, str, Note]]) -> list[str]:
        texts = [
            str(note) if name in ("", "all") else f"{name}: {note}" for _, name, note in notes if str(note) not in seen
        ]
        return list(dict.fromkeys(texts))

    first = worded(sorted(decisive, key=lambda note: note[0]))
    return first, [
        text for text in worded([*others, *((0, "", note) for note in results.warnings)]) if text not in first
    ]


class _Document:
    """Blocks to the data that summary.typ reads."""

    def __init__(self, results: StudyResults, pictures: Pictures, rows: int, letters: int) -> None:
        self.results, self.pictures, self.rows, self.letters = results, pictures, rows, letters

    def _words(self, text: str, times: int = 1) -> str:
        """Cut to so many `times` the letters of a cell, after a sentence if possible. A very long word may break."""
        most = times * self.letters
        if len(text) > most:
            sentences, end, _ = text[: most + 1].rpartition(". ")
            text = f"{sentences}." if end else text[:most] + "…"
        text = _UNPRINTABLE.sub(" ", text)
        return re.sub(r"\S{24,}", lambda word: "\u200b".join(re.findall(".{1,12}", word[0])), text)

    def _text(self, text: Text, times: int = 1) -> list[tuple[str, bool]]:
        return [(part.text, True) if isinstance(part, Figure) else (self._words(part, times), False) for part in text]

    def _trust(self, trust: Trust, most: int) -> Json:
        reasons = "; ".join([*trust.reasons[:most], *(["and more"] if trust.reasons[most:] else [])])
        return {"verdict": trust.verdict, "alerts": " ".join(trust.alerts), "reasons": self._words(reasons, 3)}

    def _block(self, block: FrontBlock | Table) -> Json:
        if isinstance(block, Card):
            facts = [(self._words(title), self._text(fact, 5)) for title, fact in block.facts]
            about = {"name": self._words(block.name), "headline": self._text(block.headline, 5)}
            return {"kind": "card", "trust": self._trust(block.trust, 3), "facts": facts} | about
        if isinstance(block, Points):
            return {"kind": "points", "title": block.title, "points": [self._text(point, 5) for point in block.points]}
        if isinstance(block, SideBySide):
            return {"kind": "pair", "table": self._block(block.table), "picture": self.pictures.file(block.picture)}
        if isinstance(block, Gallery):
            drawn = [(self.pictures.file(picture), self._words(picture.caption, 3)) for picture in block.pictures]
            return {"kind": "gallery", "pictures": drawn}
        rows: Sequence[tuple[Sequence[Text], Trust | None]] = (
            block.rows if isinstance(block, Ranking) else [([[cell] for cell in row], None) for row in block.rows]
        )
        return {
            "kind": "table",
            "title": self._words(block.title, 3),
            "headers": [self._words(header) for header in block.headers],
            "rows": [([self._text(cell) for cell in cells], trust and self._trust(trust, 1)) for cells, trust in rows],
            "notes": self._words(" ".join(block.notes), 10),
        }

    def _to_keep_in_mind(self) -> Iterator[Points]:
        decisive, others = _warnings(self.results)
        shown = [*decisive, *others][: min(max(len(decisive), _FEWEST_WARNINGS), max(self.rows // 2, 1))]
        if rest := len(decisive) + len(others) - len(shown):
            shown.append(f"See report.html for {counted(rest, 'further remark')}.")
        if shown:
            yield Points("To keep in mind", [[text] for text in shown])

    def _further(self) -> Iterator[FrontBlock | Table]:
        results, context = self.results, Context.of(self.results)
        programme = results.programme if isinstance(results.programme, Programme) else None
        yield from self._to_keep_in_mind()
        if sections := upkeep_evidence(results, context, min(self.rows // 10, 2)):
            yield Gallery(
                [own.pictures[0] for section in sections for own in section.blocks if isinstance(own, Gallery)]
            )
            tables = [own for section in sections for own in section.blocks if isinstance(own, Table)]
            yield from (own for own in tables if own.title in _OF_UPKEEP and len(own.rows) <= self.rows)
        if programme:
            yield from programme_evidence(programme, context, min(self.rows, 10), 0, results.spares)
            yield from findings(replace(results, health=None) if programme.units else results)
        if results.health:
            evidence = health_evidence(results, results.health, min(self.rows, 12))
            of_health = [block for block in evidence if isinstance(block, Table)]
            yield from of_health[:-1] if programme and programme.units else of_health  # their list has each one's index

    def data(self) -> Json:
        results, audit, first = self.results, self.results.audit, opening(self.results)
        return {
            "title": self._words(results.title),
            "line": f'{audit.date}. Ranges and "probably" mean that we are {percent(results.level)} sure.',
            "labels": " ".join(results.labels),
            "counted": first.counted,
            "remarks": [self._words(remark, 5) for remark in first.remarks],
            "guessed": self._words(first.guessed, 5),
            "caveats": [self._words(caveat, 3) for caveat in results.caveats[: self.rows]],
            "footer": self._words(f"bayestx {results.bayestx}, from {audit.study}. The evidence is in report.html.", 3),
            "first": [self._block(block) for block in first_page(results, self.rows, "The workbook")],
            "further": [self._block(block) for block in self._further()],
        }


def summary_pdf(results: StudyResults, pictures: Pictures) -> tuple[bytes, str | None]:
    """The file, and a message if a font is missing. Lists and names are cut shorter until it fits."""
    template = (resources.files("bayestx.report.writers") / "templates" / "summary.typ").read_bytes()
    with available_fonts() as fonts:
        for rows, letters, size in _SHORTER:
            data = _Document(results, pictures, rows, letters).data()
            missing = missing_fonts(json.dumps(data, ensure_ascii=False), fonts)
            inputs = {"data": json.dumps(data | {"size": size, "fonts": missing})}
            content = typst.compile(template, font_paths=fonts, sys_inputs=inputs)
            assert isinstance(content, bytes)
            if len(re.findall(rb"/Type\s*/Page\b", content)) <= MOST_PAGES:
                break
    return content, missing
