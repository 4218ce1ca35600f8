"""Sets a register's unread columns beside what its table has and lacks."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.arrays import BoolArray, FloatArray
from portfolios.cells import is_blank, read_column
from portfolios.headers.matching import group_and_rest, header_in_group, match_header, plain_words
from portfolios.headers.vocabulary import NO_FIGURE
from portfolios.importing.contents import (
    Content,
    content_of,
    filled_texts,
    least_of_lists,
    numbers_in,
)
from portfolios.importing.mappings import Meaning, RegisterSheet
from portfolios.layouts.cell_contents import read_dates_both_ways
from portfolios.layouts.columns import SheetColumns, Source, is_filled
from portfolios.layouts.header_rows import texts_of
from portfolios.schema.columns import Kind
from portfolios.schema.history import HISTORY
from portfolios.schema.questions import Answer, Question, first_values
from portfolios.sources.sheets import column_letters


@dataclass(frozen=True)
class Unread:
    """Holds a column that the import has not read. One with no header goes by its letter."""

    index: int
    header: str
    cells: NDArray[Any]

    @cached_property
    def content(self) -> Content:
        return content_of(self.cells)

    @cached_property
    def texts(self) -> list[str]:
        return texts_of(self.cells)

    @cached_property
    def values(self) -> list[str]:
        """Return the different texts that its cells hold, without blanks."""
        return list(dict.fromkeys(filled_texts(self.cells)))

    @cached_property
    def numbers(self) -> FloatArray:
        return numbers_in(self.cells)

    @property
    def words(self) -> str:
        """Return its header with spaces between the words."""
        return plain_words(self.header)

    @property
    def is_no_figure(self) -> bool:
        """Return whether its header says that it is a size, a drawing or the like."""
        return bool(NO_FIGURE.search(self.words))

    def read_as(self, label: str, target: str, group: str | None = None) -> Answer:
        """Return the answer that reads it as one of our headers."""
        return Answer(label, {"columns": {self.header: header_in_group(group, target)}})

    def meaning(self, label: str, meaning: Meaning, words: dict[str, str] | None = None) -> Answer:
        """Return the answer that gives it a meaning for which the table has no column."""
        values = {"values": {self.header: words}} if words else {}
        return Answer(label, {"answers": {self.header: str(meaning)}, **values})

    def left_out(self) -> Answer:
        return Answer("Something else: leave it out", {"ignore": self.header})


class SheetInQuestion:
    """Holds a sheet before its blanks are filled, with its unread columns.

    `site_names` has the names that the site knows, by the column that may refer to them.
    """

    def __init__(
        self,
        columns: SheetColumns,
        mapping: RegisterSheet,
        site_names: Mapping[str, Collection[str]],
    ) -> None:
        self.columns, self.mapping, self.site_names = columns, mapping, site_names
        self.table, header = columns.table, columns.header
        self._read = {source.header: source for source in columns.sources}
        settled = header.columns_called_any([*mapping.ignore, *mapping.carry, *mapping.answers])
        used = {*self._read, *mapping.ignore, *columns.omissions.withdrawn}
        is_survey = self.table == "pipelines"
        found = (
            Unread(
                index, text or column_letters(index), least_of_lists(cells) if is_survey else cells
            )
            for index, (text, cells) in enumerate(columns.cells_by_header())
            if index not in settled and not text.startswith("#")
        )
        self.unread = [each for each in found if each.header not in used and each.values]

    @cached_property
    def tags(self) -> NDArray[Any]:
        own = self.columns.own({"elements": "function", "devices": "device"}.get(self.table, "tag"))
        return np.array(own.texts if own else [""] * len(self.columns.rows), dtype=object)

    @cached_property
    def groups(self) -> list[str]:
        """Return the groups of a SIF that have a column which is read."""
        return list(dict.fromkeys(s.match.group for s in self.columns.sources if s.match.group))

    @cached_property
    def could_have_a_last_test(self) -> bool:
        return self.reads("last_test") or any(each.content is Content.DATES for each in self.unread)

    def follows_a_date(self, column: Unread) -> bool:
        """Return whether the column just before one holds the dates of tests, or unread dates."""
        if before := next((each for each in self.unread if each.index == column.index - 1), None):
            return before.content is Content.DATES
        left = self.neighbours(column)[0]
        is_next = left and left.header == self.columns.header.texts[column.index - 1]
        return bool(is_next and left and left.name in ("last_test", "next_due"))

    def reads(self, *names: str) -> bool:
        """Return whether any of these columns has a value, in the row itself or in any group."""
        return any(is_filled(each.cells).any() for each in self.columns.sources_for(*names))

    def lacks(self, name: str, group: str | None = None) -> bool:
        """Return whether the row, or one group, may have this column and does not."""
        match = match_header(header_in_group(group, name), self.table)
        if not match or match.column.name != name:
            return False
        return not self.columns.own(name, group) if group else not self.columns.sources_for(name)

    def neighbours(self, column: Unread) -> tuple[Source | None, Source | None]:
        """Return the nearest columns that are read, to the left and to the right."""
        texts = self.columns.header.texts
        left, right = (
            next((self._read[text] for text in side if text in self._read), None)
            for side in (reversed(texts[: column.index]), texts[column.index :])
        )
        return left, right

    def groups_beside(self, column: Unread) -> list[str]:
        """Return the group that a column's header names, or else those of its neighbours."""
        named = group_and_rest(self.columns.header.meanings[column.index])[0]
        if named in self.groups:
            return [named]
        groups = (each.match.group for each in self.neighbours(column) if each)
        return list(dict.fromkeys(filter(None, groups)))

    def values_of(self, name: str) -> NDArray[Any] | None:
        """Return the values of the first column of this name in our units, if it is read."""
        source = next(iter(self.columns.sources_for(name)), None)
        if source is None:
            return None
        if source.match.column.kind is Kind.DATE:
            return self.dates_in(source.cells)
        return read_column(source.cells, source.match.column, source.match.heading).values

    def dates_in(self, cells: NDArray[Any]) -> NDArray[Any]:
        """Return cells as dates, in whichever order of day and month reads the more of them."""
        reads = read_dates_both_ways(cells, HISTORY.column("date"))
        return min(reads, key=lambda read: len(read.errors)).values

    def can_read(self, column: Unread, target: str) -> bool:
        """Return whether most of a column's cells would be read under one of our headers."""
        if not (match := match_header(target, self.table)) or match.bad_unit:
            return False
        if match.column.kind in (Kind.DATE, Kind.MONTH):
            return column.content is Content.DATES
        read = read_column(column.cells, match.column, match.heading)
        return int((~is_blank(read.values)).sum()) > 4 * len(read.errors)

    def ask(
        self, column: Unread, asks: str, answers: Iterable[Answer], rows: BoolArray | None = None
    ) -> Question:
        """Return a question that bears on these rows, or else on all that the column fills."""
        rows = is_filled(column.cells) if rows is None else rows
        samples = first_values(np.array(column.texts, dtype=object)[rows])
        tags = tuple(dict.fromkeys(filter(None, self.tags[rows])))
        return Question(self.columns.label, column.header, asks, samples, tuple(answers), tags)
