"""Finds and reads another system's list by its usual headers."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from portfolios.cells.reader import BLANK_WORDS, fold
from portfolios.layouts.header_rows import HEADER_SEARCH_ROWS, fits, texts_of
from portfolios.messages import message
from portfolios.schema.problems import InputError, Problem, counted, listed, quoted, rows_text
from portfolios.sources.sheets import Sheet, as_cells

NOT_DONE = re.compile(
    r"not (done|tested|carried out)|postponed|deferred|cancell?ed|no (access|permit)", re.IGNORECASE
)
_HINT = re.compile(r"\s*[(\[].*[)\]]\s*$")


@dataclass(frozen=True)
class Layout:
    """Describes one kind of list: each field's headers, best first, and the fields it needs."""

    name: str
    headers: Mapping[str, tuple[str, ...]]
    needs: tuple[tuple[str, ...], ...]  # one field at least of each of these

    def find(self, sheet: Sheet) -> ExportedList | None:
        """Return the sheet as a list of this kind, if one of its first rows is such a header."""
        for row, cells in enumerate(sheet.grid.cells[:HEADER_SEARCH_ROWS]):
            texts = texts_of(cells)
            names = [_folded(text) for text in texts]
            places: dict[str, list[int]] = {}
            for name, headers in self.headers.items():
                wanted = map(_folded, headers)
                if found := [n for h in wanted for n, text in enumerate(names) if text == h]:
                    places[name] = found
            if all(places.keys() & set(any_of) for any_of in self.needs):
                return ExportedList(self, sheet, row, texts, places)
        return None


def _folded(header: str) -> str:
    return fold(_HINT.sub("", header).strip(" ?:"))


@dataclass(frozen=True)
class Row:
    """Holds one row of a list, whose cells are found by the name of their field."""

    number: int  # as the user sees it in the file
    cells: list[Any]
    texts: list[str]
    places: Mapping[str, list[int]]

    def every(self, name: str) -> list[str]:
        """Return the texts of all the filled columns of a field, the best first."""
        return [self.texts[place] for place in self._filled(name)]

    def text(self, name: str) -> str:
        return next(iter(self.every(name)), "")

    def cell(self, name: str) -> Any:
        """Return a field's first filled cell with its own type, which a date needs."""
        return next((self.cells[place] for place in self._filled(name)), "")

    def _filled(self, name: str) -> list[int]:
        return [p for p in self.places.get(name, ()) if self.texts[p].casefold() not in BLANK_WORDS]


@dataclass
class ExportedList:
    """Holds a sheet that is recognised as another system's list, and the rows left out of it."""

    layout: Layout
    sheet: Sheet
    header_row: int
    headers: list[str]
    places: dict[str, list[int]]
    skipped: dict[str, list[tuple[int, str]]] = field(default_factory=dict)  # by the reason
    problems: list[Problem] = field(default_factory=list)

    def rows(self) -> Iterator[Row]:
        first = self.header_row + 1
        for number, cells in enumerate(self.sheet.grid.cells[first:], first + 1):
            if any(texts := texts_of(cells)) and texts != self.headers:
                yield Row(number, list(cells), texts, self.places)

    def header(self, name: str) -> str:
        return self.headers[self.places[name][0]] if name in self.places else name

    def hint(self, name: str) -> str:
        """Return what a header says in brackets, which is a unit or the order of a date."""
        return found[0] if (found := _HINT.search(self.header(name))) else ""

    def meets(self, row: Row, rules: Mapping[str, str]) -> list[bool]:
        """Return whether a row meets each of the user's rules, which are as in `apply_rules`."""
        met = []
        for header, patterns in rules.items():
            if not (places := [n for n, text in enumerate(self.headers) if fits(text, header)]):
                has = listed(filter(None, self.headers), 40)
                raise InputError(
                    f"{self.sheet.name} has no header {quoted(header)}. It has: {has}."
                )
            met.append(any(fits(row.texts[places[0]], each) for each in patterns.split("|")))
        return met

    def skip(self, row: Row, why: str, name: str = "") -> None:
        self.skipped.setdefault(why, []).append((row.number, name))

    def notes(self) -> Iterator[Problem]:
        for why, rows in self.skipped.items():
            names = listed(dict.fromkeys(name for _, name in rows if name))
            where = rows_text(number for number, _ in rows) + (f" ({names})" if names else "")
            text = message(f"{counted(len(rows), 'row')} skipped, ", why, f": {where}")
            yield Problem.note("ignored", self.sheet.name, "", text)

    def as_history(self, records: Mapping[int, Mapping[str, Any]]) -> Sheet:
        """Return the records as a history sheet, in which each keeps its row's number."""
        names = list(dict.fromkeys(name for record in records.values() for name in record))
        rows: list[list[Any]] = [[] for _ in range(max(records, default=0))]
        if records:
            rows[self.header_row] = [
                ("measured wall" if name == "measured_wall_mm" and self.hint(name) else name)
                + self.hint(name) * (name in ("date", "measured_wall_mm"))
                for name in names
            ]
        for number, record in records.items():
            rows[number - 1] = [record.get(name, "") for name in names]
        lengths = None if self.sheet.grid.row_lengths is None else np.full(len(rows), len(names))
        grid = replace(self.sheet.grid, cells=as_cells(rows, len(names)), row_lengths=lengths)
        return Sheet(self.sheet.name, self.sheet.file, lambda: grid)
