"""Holds tables as they are read: raw cells, then typed columns that remember their source."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from portfolios.cells import blanks, is_blank, read_column
from portfolios.cells.reader import Heading, Style
from portfolios.checking.row_matching import Values, row_count
from portfolios.schema.problems import Code, NoteKind, Problem
from portfolios.schema.settings.plain import as_text
from portfolios.schema.table import Table


@dataclass
class ProblemLog:
    """Gathers the errors and the notes while a site is read."""

    problems: list[Problem] = field(default_factory=list)
    notes: list[Problem] = field(default_factory=list)
    unreadable: set[str] = field(default_factory=set)  # tables that are there but gave no rows

    def note(
        self, kind: NoteKind, table: str, column: str, text: str, code: Code = Code.OTHER
    ) -> None:
        self.notes.append(Problem.note(kind, table, column, text, code))


@dataclass
class RawTable:
    """Holds cells as they were given, under the schema's column names."""

    label: str
    rows: NDArray[np.int64]  # the number by which the user knows each row
    cells: dict[str, NDArray[Any]]
    headers: dict[str, str] = field(default_factory=dict)  # as the user wrote them
    headings: dict[str, Heading] = field(default_factory=dict)
    style: Style = field(default_factory=Style)

    def problem(
        self, position: int, column: str, cause: str, remedy: str, code: Code = Code.OTHER
    ) -> Problem:
        cell = self.cells[column][position] if column in self.cells else None
        value = "" if np.all(pd.isna(cell)) else as_text(cell).strip()
        header = self.headers.get(column, column)
        row = int(self.rows[position])
        return Problem(self.label, row, header, value, cause, remedy, code, schema_column=column)


@dataclass
class Draft:
    """Holds every column of a table, typed. Flags are 1, 0 or NaN until the defaults are filled."""

    values: dict[str, NDArray[Any]]
    origins: list[RawTable]
    origin_of_row: NDArray[np.int64]
    position_in_origin: NDArray[np.int64]
    unread: dict[str, NDArray[np.bool_]] = field(default_factory=dict)  # already reported
    # Cells taken from another table: that table, and the position in it or -1, for each row.
    borrowed: dict[str, list[tuple[Draft, NDArray[np.int64]]]] = field(default_factory=dict)

    @classmethod
    def of(cls, raw: RawTable, values: dict[str, NDArray[Any]]) -> Draft:
        count = len(raw.rows)
        return cls(values, [raw], np.zeros(count, dtype=np.int64), np.arange(count))

    @classmethod
    def typed(cls, name: str, values: Values) -> Draft:
        """Return the draft of a table whose cells have their types already."""
        rows = np.arange(1, row_count(values) + 1)
        return cls.of(RawTable(name, rows, dict(values)), dict(values))

    @classmethod
    def joined(cls, parts: list[Draft], order: NDArray[np.int64] | None = None) -> Draft:
        """Return the rows of several drafts, one after another or in this order."""

        def stacked(arrays: list[NDArray[Any]]) -> NDArray[Any]:
            return np.concatenate(arrays)[slice(None) if order is None else order]

        unread = {name for part in parts for name in part.unread}
        offsets = np.cumsum([0, *(len(part.origins) for part in parts)])
        return cls(
            {name: stacked([part.values[name] for part in parts]) for name in parts[0].values},
            [origin for part in parts for origin in part.origins],
            stacked([part.origin_of_row + offsets[index] for index, part in enumerate(parts)]),
            stacked([part.position_in_origin for part in parts]),
            {name: stacked([~part.was_read(name) for part in parts]) for name in unread},
        )

    def copy(self) -> Draft:
        """Return a draft whose columns can be replaced without changing this one."""
        return replace(self, values=dict(self.values), unread=dict(self.unread), borrowed={})

    def __len__(self) -> int:
        return len(self.origin_of_row)

    @property
    def label(self) -> str:
        return self.origins[0].label

    def problem(
        self, position: int, column: str, cause: str, remedy: str, code: Code = Code.OTHER
    ) -> Problem:
        for lender, positions in self.borrowed.get(column, ()):
            if positions[position] >= 0:
                return lender.problem(int(positions[position]), column, cause, remedy, code)
        origin = self.origins[int(self.origin_of_row[position])]
        return origin.problem(int(self.position_in_origin[position]), column, cause, remedy, code)

    def was_read(self, column: str) -> NDArray[np.bool_]:
        return ~self.unread[column] if column in self.unread else np.ones(len(self), dtype=bool)

    def left_blank(self, column: str) -> NDArray[np.bool_]:
        return is_blank(self.values[column]) & self.was_read(column)


def read_cells(raw: RawTable, table: Table, log: ProblemLog) -> Draft:
    draft = Draft.of(raw, {})
    for column in table.columns:
        name = column.name
        if name not in raw.cells:
            draft.values[name] = blanks(column.kind, len(draft))
            continue
        read = read_column(raw.cells[name], column, raw.headings.get(name), raw.style)
        draft.values[name] = read.values
        header = raw.headers.get(name, name)
        log.notes += [replace(note, table=raw.label, column=header) for note in read.notes]
        if read.errors:
            draft.unread[name] = np.isin(np.arange(len(draft)), list(read.errors))
            log.problems += [
                raw.problem(position, name, error.cause, error.remedy, error.code)
                for position, error in read.errors.items()
            ]
    return draft


def empty_draft(table: Table) -> Draft:
    return read_cells(RawTable(table.name, np.arange(0), {}), table, ProblemLog())
