"""A sheet whose measurements run down the side and whose samples run across the top, turned to a row a sample."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from bayestx.errors import InputError
from bayestx.tables import dates
from bayestx.tables.column import as_text
from bayestx.tables.headers import Headers, header_readings, is_unit, looks_like_id, meaning_of, plain, signs, spaced
from bayestx.tables.layout import HeaderSearch
from bayestx.tables.numbers import is_missing, to_number
from bayestx.tables.sheets import Rows, Sheet

_LABELS_WITHIN = 6  # columns
_TRANSFORMERS_ID = re.compile(r"\b(?:T|TX|TR|TRF|XF|XFMR)[-_#]?\d\w*", re.I)
_YEAR = re.compile(r"(\w+ )?(19|20)\d\d( \w+)?|[34]\d{4}")
_NUMBERED = signs(r"(lab|sample|report|order|job|syringe|bottle) (no|nr|num\w*|id|ref\w*)$|serial")
_NO_SAMPLE = signs(
    r"limit|max|min\b|typical|norm|threshold|ieee|iec|astm|alarm|alert|caution|warning|condition|status|level|spec|"
    r"guide|change|delta|diff|rate|trend|average|mean|total|method|lod|loq|[mr]dl|detection|remark|comment|note|grenz"
)


@dataclass(frozen=True)
class _Block:
    """One row of dates or of units' names, and the measurements under it. Rows count from 0."""

    first: int  # of the titles and further facts above the `top`
    top: int
    end: int


def _is_number(cell: object) -> bool:
    return to_number(as_text(cell).strip(" <>"), ".,") is not None


class _Sideways:
    """A sheet's cells, with the column that names the measurements."""

    def __init__(self, sheet: Sheet, search: HeaderSearch, side: int) -> None:
        self.width = max(map(len, sheet.rows))
        self.rows = [[*row, *[""] * (self.width - len(row))] for row in sheet.rows]
        self.source, self.known, self.side = sheet.source, search.known, side
        self.labels = [as_text(row[side]).strip() for row in self.rows]
        self.measures = [search.measure_named(label) for label in self.labels]

    def _values(self, row: int) -> list[Any]:
        return [cell for cell in self.rows[row][self.side + 1 :] if as_text(cell).strip()]

    def _meaning(self, cell: object) -> str | None:
        return meaning_of(as_text(cell), self.known)[0]

    def _top_among(self, rows: Sequence[int]) -> int | None:
        """Of the rows above a measurement, the one that tells most samples apart."""
        for test in (dates.is_date, _names_a_time, _names_a_unit):
            counts = {
                row: sum(map(test, self._values(row))) for row in rows if not _NUMBERED.search(spaced(self.labels[row]))
            }
            # The date of a report, in a title, heads no column of results.
            heading = [row for row in counts if counts[row] and self._heads_results(row, rows[-1] + 1, test)]
            if heading:
                return max(heading, key=lambda row: (counts[row], self._meaning(self.labels[row]) == "date", row))
        return None

    def _heads_results(self, row: int, measured: int, test: Callable[[Any], bool]) -> bool:
        below = self.rows[measured : measured + 10]
        places = [place for place in range(self.side + 1, self.width) if test(self.rows[row][place])]
        return any(_is_number(other[place]) for other in below for place in places)

    def blocks(self) -> list[_Block]:
        starts: list[tuple[int, int]] = []
        since = 0
        for row in (row for row, measure in enumerate(self.measures) if measure):
            top = self._top_among(range(since, row)) if row > since else None
            # A row such as "Analysed on" may stand among the results, with nothing to part it from them.
            if top is not None and (not starts or self._begins_anew(top, starts[-1][1])):
                numbered = [r for r in range(since, top) if starts and any(map(_is_number, self._values(r)))]
                starts.append((max(numbered, default=since - 1) + 1, top))
            elif not starts:
                return []
            since = row + 1
        ends = [first for first, _ in starts[1:]] + [len(self.rows)]
        return [_Block(first, top, end) for (first, top), end in zip(starts, ends, strict=True)]

    def _begins_anew(self, top: int, top_before: int) -> bool:
        return self.labels[top] == self.labels[top_before] or not self._values(top - 1)

    def titles(self, block: _Block) -> list[list[Any]]:
        return [self.rows[row] for row in range(block.first, block.top) if not self._is_of_samples(row, block)]

    def _is_of_samples(self, row: int, block: _Block) -> bool:
        """Whether a row above the top gives a fact of each sample, such as its number."""
        filled = {place for place in range(self.side + 1, self.width) if as_text(self.rows[row][place]).strip()}
        samples = set(self.samples(block))
        return bool(self.labels[row]) and filled <= samples and len(filled) > max(1, len(samples) / 2)

    def _measured(self, block: _Block) -> list[int]:
        return [row for row in range(block.top, block.end) if self.measures[row]]

    def samples(self, block: _Block) -> list[int]:
        """A column of results whose date cannot be read is a sample too, so that it is refused and not lost."""
        places, measured = [], self._measured(block)
        for place in range(self.side + 1, self.width):
            head = self.rows[block.top][place]
            has_results = any(_is_number(self.rows[row][place]) for row in measured)
            above = " ".join(as_text(row[place]) for row in self.rows[max(block.top - 1, 0) : block.top + 1])
            if dates.is_date(head) or (has_results and not _NO_SAMPLE.search(spaced(above))):
                places.append(place)
        return places

    def _header(self, row: int, block: _Block, samples: Sequence[int]) -> str:
        """A row's label, with the unit of measure that stands beside it, or else in the corner above."""
        label = self.labels[row]
        if row == block.top:
            heads = [self.rows[row][place] for place in samples]
            kind = "date" if any(dates.is_date(head) or _names_a_time(head) for head in heads) else "unit"
            if kind == "unit" and "date" in map(self._meaning, self.labels[block.top : block.end]):
                return label or "name"  # which may as well be that of a sample
            return label if self._meaning(label) == kind else kind
        beside = [
            as_text(cell).strip("()[] ")
            for place, cell in enumerate(self.rows[row])
            if place != self.side and place not in samples and self._holds_units(place, block)
        ]
        corner = header_readings(self.labels[block.top])[0][1]
        # A corner's ppm is for the gases, and must not settle the unit of the furans.
        beside += [corner] if self.measures[row] and is_unit(corner) and plain(corner) != "ppm" else []
        unit = next((unit for unit in beside if not is_missing(unit)), "")
        return f"{label} ({unit})" if unit and not is_unit(meaning_of(label, self.known)[1]) else label

    def _holds_units(self, place: int, block: _Block) -> bool:
        cells = [as_text(self.rows[row][place]).strip("()[] ") for row in self._measured(block)]
        return any(is_unit(cell) or "%" in cell for cell in cells)

    def _parts(self, block: _Block) -> Iterator[tuple[dict[str, str], list[int]]]:
        """The rows of each unit, where columns to the left name several. A name holds until the next one."""
        measured, body = self._measured(block), range(block.top + 1, block.end)
        repeated = len({self.measures[row] for row in measured}) < len(measured)
        names: dict[str, dict[int, str]] = {}
        for place in range(self.side):
            header, name, of_rows = as_text(self.rows[block.top][place]).strip(), "", {}
            for row in body:
                name = of_rows[row] = as_text(self.rows[row][place]).strip() or name
            lasts = len({of_rows[row] for row in measured[:2]}) == 1 and not self._holds_units(place, block)
            if lasts and (repeated or self._meaning(header) == "unit"):
                names[header or "unit"] = of_rows
        parts: dict[tuple[str, ...], list[int]] = {}
        for row in body:
            parts.setdefault(tuple(of_rows[row] for of_rows in names.values()), []).append(row)
        for key, rows in parts.items():
            if any(self.measures[row] for row in rows):
                yield dict(zip(names, key, strict=True)), rows

    def records(self, block: _Block) -> Iterator[tuple[int, dict[str, Any]]]:
        """Each sample's place among the columns, and its cells by header."""
        samples = self.samples(block)
        above = [row for row in range(block.first, block.top) if self._is_of_samples(row, block)]
        for names, rows in self._parts(block):
            headers: dict[str, int] = {}
            for row in [block.top, *above, *(row for row in rows if self.labels[row])]:
                first = headers.setdefault(self._header(row, block, samples), row)
                if first != row and self.measures[row]:
                    raise InputError(
                        f'{self.source}, row {row + 1}: "{self.labels[row]}" stands in row {first + 1} too. If these '
                        "are two units, name each in a column to the left. If not, delete or rename one of the rows."
                    )
            for place in samples:
                if any(as_text(self.rows[row][place]).strip() for row in rows):
                    yield place, names | {header: self.rows[row][place] for header, row in headers.items()}

    def name_of(self, block: _Block) -> str:
        """Of the unit, where a sheet has a block for each."""
        corner = [self.rows[block.top][: self.side + 1]]
        texts = [as_text(cell).strip() for row in self.titles(block)[::-1] + corner for cell in row]
        named = unit_in_titles([*self.titles(block), *corner], self.known)
        return named or next((text for text in texts if text and not self._meaning(text)), "")

    def has_a_block_a_unit(self, blocks: Sequence[_Block]) -> bool:
        """Blocks may also hold other tests of the same unit."""
        measures = [{self.measures[row] for row in self._measured(block)} for block in blocks]
        return sum(map(len, measures)) > len(set().union(*measures))


def _names_a_time(cell: object) -> bool:
    """A year, a season, or a date that has lost its format."""
    return bool(_YEAR.fullmatch(as_text(cell))) and not _TRANSFORMERS_ID.match(as_text(cell))


def _names_a_unit(cell: object) -> bool:
    return looks_like_id(as_text(cell)) and not _NO_SAMPLE.search(spaced(as_text(cell)))


def unit_in_titles(titles: Rows, known: Headers, labelled: bool = False, serials: bool = True) -> str:
    """The name in a title such as "Transformer: TX-27", in one cell or two. Unless it must be `labelled`, any id."""
    rows = [[part.strip() for cell in row for part in as_text(cell).split(":") if part.strip()] for row in titles]
    pairs = [
        (label, name)
        for texts in rows
        for label, name in pairwise(texts)
        if meaning_of(label, known)[0] == "unit" and not is_unit(name) and not meaning_of(name, known)[0]
    ]
    # A register seldom goes by serial numbers.
    names = [name for label, name in pairs if "serial" not in plain(label)]
    names += [name for _, name in pairs if serials]
    if not labelled:
        names += [texts[0] for texts in rows if len(texts) == 1 and looks_like_id(texts[0])]
        names += [name for texts in rows for text in texts for name in _TRANSFORMERS_ID.findall(text)]
    return names[0] if names else ""


def _side(rows: Rows, search: HeaderSearch) -> int | None:
    """The column that names most measurements, if it names more than any row does."""
    counts = [
        len({search.measure_named(as_text(row[place])) for row in rows[:200] if place < len(row)} - {None})
        for place in range(_LABELS_WITHIN)
    ]
    across = max((len({search.measure_named(as_text(cell)) for cell in row} - {None}) for row in rows[:60]), default=0)
    return counts.index(max(counts)) if max(counts) > max(across, 1) else None


def upright(sheet: Sheet, search: HeaderSearch) -> Sheet:
    """The sheet itself, unless it lies on its side."""
    side = _side(sheet.rows, search) if search.known.measures else None
    if side is None:
        return sheet
    # A table with one result to a row has its tests down a column too, and may have a date in its title.
    if [meaning_of(name, search.known)[0] for name in search.best(sheet.rows).names].count("result") == 1:
        return sheet
    sideways = _Sideways(sheet, search, side)
    blocks = sideways.blocks()
    named = len(blocks) > 1 and sideways.has_a_block_a_unit(blocks)
    places, records, name = [], [], ""
    for block in blocks:
        name = sideways.name_of(block) or name if named else ""
        for place, record in sideways.records(block):
            has_unit = any(meaning_of(header, search.known)[0] == "unit" for header in record)
            places.append(place + 1)
            records.append({"unit": name} | record if name and not has_unit else record)
    if not records:
        return sheet
    headers = list(dict.fromkeys(header for record in records for header in record))
    rows = [headers, *([record.get(header, "") for header in headers] for record in records)]
    notes = list(sheet.notes)
    if sheet.struck:
        text = "struck through, and read all the same. Delete what is void."
        notes.append(f"{sheet.source}, row {sheet.struck[0]}: {text}")
    return Sheet(
        sheet.source, rows, sheet.separator, sheet.name, notes, turned_from=places, titles=sideways.titles(blocks[0])
    )
