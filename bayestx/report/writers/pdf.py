"""summary.pdf: the report's first page and what a board would ask next, on at most four sheets of A4.

Typst sets it from data, so that nothing in users' text is ever read as markup.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence
from importlib import resources

import typst

from bayestx.report.figures.style import Pictures
from bayestx.report.wording.blocks import Card, Context, Figure, FrontBlock, Gallery, Points, Ranking, Table, Text
from bayestx.report.wording.first_page import findings
from bayestx.report.wording.opening import opening
from bayestx.report.writers.fonts import available_fonts, missing_fonts
from bayestx.report.writers.page import first_page, health_evidence, programme_evidence
from bayestx.results.base import Json
from bayestx.results.documents import StudyResults
from bayestx.results.programmes import Programme
from bayestx.results.trust import Judged, Trust
from bayestx.words import counted, percent

MOST_PAGES = 4
_SHORTER = ((18, 400, 9.5), (12, 200, 8.5), (4, 80, 7.5), (1, 40, 6.0))  # most rows, most letters, and size of type
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def _warnings(results: StudyResults) -> list[str]:
    """The most important first, each once, and none that the first page has."""
    parts: list[tuple[str, Judged | StudyResults | None]] = [("", results.programme), ("", results.health)]
    parts += [(plan.name, plan) for plan in results.life_cycle or []]
    places = {name: place for place, row in enumerate(results.recommendations) for name in row.groups}
    parts += [(group.name, group) for group in sorted(results.groups, key=lambda group: places.get(group.name, 0))]
    parts += [("", part) for part in (results.series, results.outages, results.schemes, results.thermal)]
    parts.append(("", results))
    notes = [(name, note) for name, part in parts if part for note in part.warnings]
    texts = (str(note) if name in ("", "all") else f"{name}: {note}" for name, note in notes)
    return [text for text in dict.fromkeys(texts) if text not in (*results.caveats, *opening(results).remarks)]


class _Document:
    """Blocks to the data that summary.typ reads."""

    def __init__(self, results: StudyResults, pictures: Pictures, rows: int, letters: int) -> None:
        self.results, self.pictures, self.rows, self.letters = results, pictures, rows, letters

    def _words(self, text: str, times: int = 1) -> str:
        """Cut to so many `times` the letters of a cell. A very long word gets places where it may break."""
        most = times * self.letters
        text = _UNPRINTABLE.sub(" ", text if len(text) <= most else text[:most] + "…")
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

    def _further(self) -> Iterator[FrontBlock | Table]:
        results = self.results
        if isinstance(results.programme, Programme):
            yield from programme_evidence(results.programme, Context.of(results), min(self.rows, 10), self.rows)
            yield from findings(results)
        if results.health:
            evidence = health_evidence(results, results.health, min(self.rows, 12))
            yield from (block for block in evidence if isinstance(block, Table))
        if warnings := _warnings(results):
            most = max(self.rows // 2, 1)
            if rest := warnings[most:]:
                warnings = [*warnings[:most], f"See report.html for {counted(len(rest), 'further remark')}."]
            yield Points("To keep in mind", [[text] for text in warnings])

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
            "first": [self._block(block) for block in first_page(results)],
            "further": [self._block(block) for block in self._further()],
            "new_page": isinstance(results.programme, Programme),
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
