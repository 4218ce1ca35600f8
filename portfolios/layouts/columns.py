"""Matches each column of a sheet to one of ours, and accounts for those that are left."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.arrays import BoolArray
from portfolios.cells import NUMBER_KINDS, read_column
from portfolios.cells.reader import BLANK_WORDS, PADDING, fold
from portfolios.checking.drafts import ProblemLog
from portfolios.headers.log_headers import name_of
from portfolios.headers.matching import Match, Rank, match_header, place_of
from portfolios.headers.misspellings import similar_columns
from portfolios.headers.tables import SHEET_TABLES
from portfolios.headers.vocabulary import OFTEN_FREE_TEXT
from portfolios.layouts.cell_contents import could_hold
from portfolios.layouts.data_rows import find_body
from portfolios.layouts.header_rows import Header, find_header, texts_of
from portfolios.layouts.omissions import Omissions
from portfolios.messages import message, option
from portfolios.schema.problems import Code, Problem, counted, rows_text
from portfolios.schema.settings.plain import as_text
from portfolios.schema.table import MARK_HEADER
from portfolios.sources.sheets import Grid, Sheet, column_letters


@dataclass
class SheetMapping:
    """Says how to read one sheet. With no entries, its headers are matched by the vocabulary."""

    table: str
    columns: dict[str, str] = field(default_factory=dict)  # header -> our header, or "" for none
    values: dict[str, dict[str, Any]] = field(default_factory=dict)  # header -> cell -> our word
    ignore: list[str] = field(default_factory=list)  # headers that the user leaves out by name

    def target(self, header: str) -> str | None:
        """Return our header for one of the sheet's: "" to leave it out, or None with no entry."""
        return next((to for name, to in self.columns.items() if fold(name) == fold(header)), None)

    def match(self, header: str, meaning: str = "") -> Match | None:
        target = self.target(header)
        return match_header((meaning or header) if target is None else target, self.table)

    def header_in(self, grid: Grid) -> Header | None:
        def is_known(text: str) -> Any:
            is_of_a_log = self.table == "history" and name_of(text)
            return self.target(text) is not None or self.match(text) or is_of_a_log

        header = find_header(grid, is_known, with_groups=self.table == "functions")
        if header is None or all(header.texts):
            return header
        # A column with no header is read under its letter.
        letters = map(column_letters, range(len(header.texts)))
        texts = [t or x * bool(self.target(x)) for t, x in zip(header.texts, letters, strict=True)]
        return replace(header, texts=texts)

    def used_otherwise(self) -> list[str]:
        """Return the headers that the user's rules need, though they are not our columns."""
        return []

    def matches_in(self, header: Header) -> dict[int, Match]:
        """Return the match of each column that is read, by its index."""
        ignored = header.columns_called_any(self.ignore)
        return {
            index: match
            for index, names in enumerate(zip(header.texts, header.meanings, strict=True))
            if index not in ignored and (match := self.match(*names))
        }


@dataclass
class Source:
    """Pairs a column of the sheet that is read with the column of ours that it gives."""

    header: str
    match: Match
    cells: NDArray[Any]

    @property
    def name(self) -> str:
        return self.match.column.name

    @property
    def texts(self) -> list[str]:
        return texts_of(self.cells)


@dataclass
class SheetColumns:
    """Holds a sheet's data rows, before any cell is read. An import may change them."""

    table: str
    label: str
    grid: Grid
    header: Header
    positions: NDArray[np.int64]  # of the rows in the grid
    bands: dict[int, str]  # as in `Body`
    sources: list[Source]
    omissions: Omissions
    log: ProblemLog

    @property
    def rows(self) -> NDArray[np.int64]:
        """Return the rows' numbers as the user sees them in the file."""
        return self.positions + 1

    @property
    def cells(self) -> NDArray[Any]:
        """Return the cells of every column, read or not, in the rows that are kept."""
        return self.grid.cells[self.positions]

    def cells_by_header(self) -> Iterator[tuple[str, NDArray[Any]]]:
        """Return each column of `cells` with its header."""
        return zip(self.header.texts, self.cells.T, strict=True)

    def texts_at(self, index: int) -> list[str]:
        """Return the texts of one column of the sheet, read or not, in the rows that are kept."""
        return texts_of(self.grid.cells[self.positions, index])

    def texts_under(self, header: str) -> list[str]:
        """Return the texts under a header. There are none if the sheet has no such header."""
        indices = self.header.columns_called(header)
        return self.texts_at(indices[0]) if indices else []

    def sources_for(self, *names: str) -> list[Source]:
        """Return the sources of these columns, whatever their group, in the sheet's order."""
        return [source for source in self.sources if source.name in names]

    def own(self, name: str, group: str | None = None) -> Source | None:
        """Return the best source of one of the table's own columns, or of one group's."""
        found = (source for source in self.sources if source.match.place == (group, name))
        return min(found, key=lambda source: source.match.rank, default=None)

    def own_or_blank(self, name: str) -> Source | None:
        """Return the source of one of the table's own columns, added blank if it is absent."""
        if not self.own(name) and place_of(name, self.table) == (None, name):
            self.add_blank(name)
        return self.own(name)

    def add_blank(self, header: str) -> Source | None:
        """Add and return an empty source for one of our headers, if the table has that column."""
        if not (match := match_header(header, self.table)):
            return None
        self.sources.append(Source(header, match, np.full(len(self.rows), "", dtype=object)))
        return self.sources[-1]

    def take(self, which: NDArray[Any]) -> None:
        """Keep these rows, by mask or by position; a position may be repeated."""
        self.positions = self.positions[which]
        for source in self.sources:
            source.cells = source.cells[which]

    def skip_rows(self, which: NDArray[Any], why: str) -> None:
        """Leave out these rows, with a note that says why."""
        if which.any():
            self.note_skipped(self.rows[which].tolist(), why)
            self.take(~which)

    def note_skipped(self, rows: Collection[int], why: str) -> None:
        """Note why some rows are left out. They go by their numbers in the file."""
        text = message(f"{counted(len(rows), 'row')} skipped, ", why, f": {rows_text(rows)}")
        self.log.note("ignored", self.label, "", text)

    def warn(self, header: str, *text: str) -> None:
        """Warn of a column, or of the sheet if `header` is "". `text` is as for `message`."""
        self.log.note("warning", self.label, header, message(*text))

    def note_conversion(self, header: str, text: str) -> None:
        self.log.note("converted", self.label, header, text)


def is_filled(cells: NDArray[Any]) -> BoolArray:
    """Return which cells hold a value. A word such as "n/a" counts as blank."""
    blank = (isinstance(c, str) and c.strip(PADDING).casefold() in BLANK_WORDS for c in cells)
    return ~np.fromiter(blank, dtype=bool, count=len(cells))


def any_filled(columns: Iterable[NDArray[Any]], count: int) -> BoolArray:
    """Return which of `count` rows have a value in any of these columns of cells."""
    return np.asarray(np.any([np.zeros(count, dtype=bool), *map(is_filled, columns)], axis=0))


def as_cell(given: Any, value: Any, target: Match) -> Any:
    """Return a cell that means this value under the register's own header and unit."""
    column = target.column
    if column.kind not in NUMBER_KINDS or not isinstance(value, float):
        return given
    if target.heading.reciprocal and column.unit == "months":
        return f"{value:g} months"
    if target.heading.reciprocal and value:
        unit = {"fraction": "", "per year": "years"}.get(column.unit, "hours")
        return f"{1 / value:.14e} {unit}".strip()
    return f"{value:.14e} {column.unit}".strip() if target.heading.unit else f"{value:.14e}"


def gather(sheet: Sheet, mapping: SheetMapping, log: ProblemLog) -> SheetColumns | None:
    """Find a sheet's header, data rows and columns. Return None if it holds no table."""
    grid, label = sheet.grid, sheet.name
    log.notes += grid.notes
    header = mapping.header_in(grid)
    matches = mapping.matches_in(header) if header else {}
    if header is None or not matches:
        if any(as_text(cell).strip() for cell in grid.cells[:1000].flat):
            names = ", ".join(c.name for c in SHEET_TABLES[mapping.table].columns if c.required)
            remedy = message(
                f"Add a header row with at least {names}; or map yours with ",
                option(function="import_register"),
            )
            log.problems.append(
                Problem(label, cause="No header row found", remedy=remedy, code=Code.NO_HEADER_ROW)
            )
            log.unreadable.add(mapping.table)
        return None
    body = find_body(grid, header, matches, label, log)
    cells = grid.cells[body.positions]
    sources = [
        Source(header.texts[index], matches[index], recoded(own, header.texts[index], mapping))
        for index, own in _with_spans_joined(header, cells, matches).items()
    ]
    # A table that proofplan wrote is whole, so a column added to it takes nothing from a figure.
    exact = sum(s.header == s.name and s.match.rank is Rank.OWN for s in sources)
    is_ours = exact > max(10, len(SHEET_TABLES[mapping.table].columns) / 2)
    omissions = Omissions(mapping.table, label, header.row + 1, is_ours, log)
    _report_unread_columns(header, matches, cells, mapping, omissions)
    sources = _without_free_text(sources, label, log)
    return SheetColumns(
        mapping.table, label, grid, header, body.positions, body.bands, sources, omissions, log
    )


def _with_spans_joined(
    header: Header, cells: NDArray[Any], matches: dict[int, Match]
) -> dict[int, NDArray[Any]]:
    """Return each matched column's cells. Those under one header are one, if they agree."""
    columns: dict[int, NDArray[Any]] = {}
    for index, match in matches.items():
        own, first = cells[:, index], next(reversed(columns), index)
        spans = first < index and len(set(header.meanings[first : index + 1])) == 1
        # A report may indent a tag. Any other value that stands apart may be another column's.
        is_indented = spans and (columns[first] == "") & (match.column.name == "tag")
        if spans and ((own == "") | (own == columns[first]) | is_indented).all():
            columns[first] = np.where(columns[first] == "", own, columns[first])
        else:
            columns[index] = own
    return columns


def recoded(cells: NDArray[Any], header: str, mapping: SheetMapping) -> NDArray[Any]:
    """Return the cells, with the words that the mapping translates replaced by ours."""
    for name, words in mapping.values.items():
        if fold(name) == fold(header):
            ours = {" ".join(word.casefold().split()): value for word, value in words.items()}
            pairs = zip(texts_of(cells), cells, strict=True)
            meant = (ours.get(text.casefold(), cell) for text, cell in pairs)
            return np.fromiter(meant, dtype=object, count=len(cells))
    return cells


def _report_unread_columns(
    header: Header,
    matches: dict[int, Match],
    cells: NDArray[Any],
    mapping: SheetMapping,
    omissions: Omissions,
) -> None:
    """Report each column that is not read, as left out or as a misspelling of one of ours."""
    present = {match.column.name for match in matches.values()}
    ignored, used = map(header.columns_called_any, (mapping.ignore, mapping.used_otherwise()))
    for index, text in enumerate(header.texts):
        if index in matches or (text in ("", MARK_HEADER) and (cells[:, index] == "").all()):
            continue
        name = text or column_letters(index)
        similar = (
            column
            for column, may_be_guessed in similar_columns(text, mapping.table)
            if column.name not in present
            if not may_be_guessed or could_hold(column, text, cells[:, index])
        )
        if index in ignored or text.startswith("#") or (not text and name in mapping.ignore):
            omissions.by_name(name, cells[:, index])
        elif index in used:
            omissions.used_otherwise(name, cells[:, index])
        elif mapping.target(text) is None and (like := next(similar, None)):
            cause = f"No such column, but it is very like {like.name}"
            remedy = "Correct the header; if it is something else, start it with #"
            problem = Problem(omissions.label, header.row + 1, text, "", cause, remedy)
            omissions.log.problems.append(problem)
        else:
            why = f"not a column of the {mapping.table} table" if text else "it has no header"
            omissions.refuse_if_safety_data(name, cells[:, index], why)


def _without_free_text(sources: list[Source], label: str, log: ProblemLog) -> list[Source]:
    """Return the sources, less those that hold free text under a header that needs keywords.

    "Sensor" and "Sensor type" may each give the kind of sensor or the sensor group's own column, so
    their cells decide.
    """
    wide = any(source.match.group for source in sources)
    kept = []
    for source in sources:
        match = source.match
        is_type = match.place == ("sensor", "device")
        if is_type or (match.column.name in OFTEN_FREE_TEXT and match.column.choices):
            column = SHEET_TABLES["functions"].column("sensor") if is_type else match.column
            read = read_column(source.cells, column)
            is_free_text = (
                not (read.values != "").any() and len(read.errors) > len(source.cells) / 2
            )
            if is_type and not read.errors:
                source.match = replace(match, column=column, group=None)
            elif not is_type and is_free_text and wide and column.name == "sensor":
                source.match = match_header("sensor tag", "functions") or match
            elif not is_type and is_free_text:
                text = f"Not read: it holds none of {', '.join(column.choices)}."
                log.note("warning", label, source.header, text)
                continue
        kept.append(source)
    return kept
