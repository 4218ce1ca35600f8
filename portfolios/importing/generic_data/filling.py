"""Fills blank cells with a value that the user gives, and records where each value came from."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from models.arrays import BoolArray
from portfolios.cells import read_column
from portfolios.cells.reader import Style
from portfolios.checking.drafts import Draft, RawTable
from portfolios.headers.matching import match_header
from portfolios.layouts.columns import SheetColumns, Source, any_filled, as_cell
from portfolios.messages import message
from portfolios.schema.problems import InputError, Problem, counted, rows_text
from portfolios.schema.settings.plain import as_text


@dataclass(frozen=True)
class Filled:
    """The cells of one column that were blank, and now hold an assumed value."""

    sheet: str
    group: str | None  # as in `Match`
    column: str
    header: str  # as the value was given
    source_header: str  # as the sheet has it
    value: str
    origin: str
    rows: tuple[int, ...]  # the register's own numbers

    def rows_in(
        self, draft: Draft, took_it: Callable[[RawTable], bool] = lambda _: True
    ) -> BoolArray:
        """Return which rows of a draft come from the rows filled, in the origins that took it."""
        found = np.zeros(len(draft), dtype=bool)
        for number, raw in enumerate(draft.origins):
            if raw.label == self.sheet and took_it(raw):
                own = draft.origin_of_row == number
                found[own] = np.isin(raw.rows[draft.position_in_origin[own]], self.rows)
        return found

    def note(self) -> Problem:
        text = message(
            f"assumed to be {self.value}, from ",
            self.origin,
            f", in {counted(len(self.rows), 'blank cell')}: {rows_text(self.rows)}",
        )
        return Problem.note("converted", self.sheet, self.header, text)


def fill_blanks(
    columns: SheetColumns, header: str, value: Any, origin: str, style: Style
) -> list[Filled]:
    """Put a value in the blank cells of the column that `header` means.

    A header that names no group also fills that column in every group.
    """
    match = match_header(header, columns.table)
    if not match:
        return []
    read = read_column(np.array([value], dtype=object), match.column, match.heading, style)
    for error in read.errors.values():
        raise InputError(replace(error, table=message(origin, f" {header}"), value=as_text(value)))
    name, count = match.column.name, len(columns.rows)
    targets = [source for source in columns.sources if source.match.place == match.place]
    in_groups = [s for s in columns.sources_for(name) if s.match.group and not match.group]
    # A rate of the row's own would be a second set of failure data beside its groups'.
    if not targets and not (in_groups and name in ("lambda_du_per_hour", "stated_pfd")):
        targets = [Source(header, match, np.full(count, "", dtype=object))]
        columns.sources += targets
    filled = []
    for source in [*sorted(targets, key=lambda s: s.match.rank)[:1], *in_groups]:
        alike = [source] if source.match.group != match.group else targets
        blank = ~any_filled([each.cells for each in alike], count)
        blank &= _rows_with_group(columns, source)
        cell = value if source.match is match else as_cell(value, read.values[0], source.match)
        source.cells = source.cells.copy()
        source.cells[blank] = cell
        if rows := tuple(columns.rows[blank].tolist()):
            shown = source.header if source.match.group != match.group else header
            where = (columns.label, source.match.group, name)
            filled.append(Filled(*where, shown, source.header, as_text(value), origin, rows))
    return filled


def _rows_with_group(columns: SheetColumns, source: Source) -> BoolArray:
    """Return the rows that have the source's group. Filling must not add a group to any other."""
    group = source.match.group
    cells = [s.cells for s in columns.sources if group and s.match.group == group]
    present = any_filled(cells, len(source.cells))
    return present if present.any() else ~present
