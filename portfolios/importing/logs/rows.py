"""Gives the texts of a log's rows by what each column is read as."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from portfolios.cells.reader import BLANK_WORDS
from portfolios.headers import log_headers
from portfolios.headers.matching import place_of
from portfolios.importing.logs.naming import is_a_work_pack, lists_orders
from portfolios.importing.mappings import RegisterSheet
from portfolios.layouts.columns import SheetColumns, recoded
from portfolios.layouts.header_rows import fits, texts_of


class Cell(NamedTuple):
    """Holds a cell's text, once the mapping has translated it, and its header."""

    header: str
    text: str


@dataclass(frozen=True)
class Row:
    """Holds one row of a log. `index` is its place among the sheet's data rows."""

    index: int
    columns: dict[str, list[tuple[str, list[str]]]]  # as `Log.texts` gives them

    def cells(self, name: str) -> list[Cell]:
        """Return the cells of every column that is read as this one, blank or not."""
        return [Cell(header, texts[self.index]) for header, texts in self.columns.get(name, ())]

    def every(self, name: str) -> list[str]:
        """Return the texts of those cells that hold a value."""
        return [text for _, text in self.cells(name) if text.casefold() not in BLANK_WORDS]

    def text(self, name: str) -> str:
        return next(iter(self.every(name)), "")


class Log:
    """Holds a sheet that is read as a log, with the columns that only a log has."""

    def __init__(self, columns: SheetColumns, mapping: RegisterSheet) -> None:
        self.columns, self.mapping, headers = columns, mapping, columns.header.texts
        ignored = columns.header.columns_called_any(mapping.ignore)
        self.own = {
            index: target
            for index, header in enumerate(headers)
            if (target := mapping.target(header)) in log_headers.OWN_COLUMNS
            if index not in ignored
        }
        names = {*self.own.values(), *(source.name for source in columns.sources)}
        self.is_a_work_pack = is_a_work_pack(headers)
        self.lists_orders = lists_orders(names, headers) and not self.is_a_work_pack
        self.names_assets = bool(names & {"tag", log_headers.LOCATION, log_headers.KEY})
        self.has_only_planned_dates = False
        self.has_rule_to_keep = bool(columns.header.columns_called_any(mapping.keep))
        self.fills_the_event = any(
            place_of(name, "history") == (None, "event") for name in mapping.fill
        )

    def is_kept_by(self, name: str) -> bool:
        """Return whether a rule of the user's chooses the rows by one of the history's columns."""
        headers = [source.header for source in self.columns.sources_for(name)]
        return any(fits(header, rule) for header in headers for rule in self.mapping.keep)

    def indices_of(self, name: str) -> list[int]:
        """Return the sheet's columns that are read as one of a log's own."""
        return [index for index, target in self.own.items() if target == name]

    def texts(self) -> dict[str, list[tuple[str, list[str]]]]:
        """Return, by what they are read as, each column's header and its texts in the rows kept."""
        columns = self.columns
        found: dict[str, list[tuple[str, list[str]]]] = {}
        for source in sorted(columns.sources, key=lambda source: source.match.rank):
            found.setdefault(source.name, []).append((source.header, source.texts))
        for index, name in self.own.items():
            header, cells = (
                columns.header.texts[index],
                columns.grid.cells[columns.positions, index],
            )
            texts = texts_of(recoded(cells, header, self.mapping))
            found.setdefault(str(name), []).append((header, texts))
        return found

    def rows(self) -> Iterator[Row]:
        texts = self.texts()
        return (Row(index, texts) for index in range(len(self.columns.positions)))
