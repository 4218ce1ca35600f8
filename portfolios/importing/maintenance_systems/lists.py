"""Finds and reads another system's list by its usual headers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from portfolios.cells.reader import BLANK_WORDS
from portfolios.headers.log_headers import bare_name, hint_in
from portfolios.layouts.header_rows import HEADER_SEARCH_ROWS, texts_of
from portfolios.schema.problems import Problem
from portfolios.sources.sheets import Sheet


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
            names = [bare_name(text) for text in texts]
            places: dict[str, list[int]] = {}
            for name, headers in self.headers.items():
                wanted = map(bare_name, headers)
                if found := [n for h in wanted for n, text in enumerate(names) if text == h]:
                    places[name] = found
            if all(places.keys() & set(any_of) for any_of in self.needs):
                return ExportedList(self, sheet, row, texts, places)
        return None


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
    """Holds a sheet that is recognised as another system's list."""

    layout: Layout
    sheet: Sheet
    header_row: int
    headers: list[str]
    places: dict[str, list[int]]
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
        return hint_in(self.header(name))
