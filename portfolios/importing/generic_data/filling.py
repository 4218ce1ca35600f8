"""Fills a sheet's blank cells, and records where each value came from."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import BoolArray
from portfolios.cells import read_column
from portfolios.cells.reader import Style
from portfolios.checking.drafts import Draft, RawTable
from portfolios.headers.matching import header_in_group, match_header
from portfolios.headers.vocabulary import TYPE_OR_SERVICE
from portfolios.importing.given_types import GenericType, type_given
from portfolios.layouts.cell_contents import passing
from portfolios.layouts.columns import SheetColumns, Source, any_filled, as_cell
from portfolios.layouts.header_rows import texts_of
from portfolios.messages import message, option
from portfolios.schema.device_types import DeviceType
from portfolios.schema.problems import InputError, counted, listed, rows_text
from portfolios.schema.settings.plain import as_text


@dataclass(frozen=True)
class Filled:
    """Records the cells of one column that were blank, and now hold an assumed value."""

    sheet: str
    group: str | None  # as in `Match`
    column: str
    header: str  # as the value was given
    source_header: str  # as the sheet has it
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


def fill_blanks(columns: SheetColumns, header: str, value: Any, style: Style) -> list[Filled]:
    """Put a value in the blank cells of the column that `header` means.

    A header that names no group also fills that column in every group.
    """
    match = match_header(header, columns.table)
    if not match:
        return []
    read = read_column(np.array([value], dtype=object), match.column, match.heading, style)
    for error in read.errors.values():
        place = message(option(fill=""), f" {header}")
        raise InputError(replace(error, table=place, value=as_text(value)))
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
            filled.append(
                Filled(columns.label, source.match.group, name, shown, source.header, rows)
            )
            where = f", in {counted(len(rows), 'blank cell')}: {rows_text(rows)}"
            text = message(f"assumed to be {as_text(value)}, from ", option(fill=""), where)
            columns.note_conversion(shown, text)
    return filled


def _rows_with_group(columns: SheetColumns, source: Source) -> BoolArray:
    """Return the rows that have the source's group. Filling must not add a group to any other."""
    group = source.match.group
    cells = [s.cells for s in columns.sources if group and s.match.group == group]
    present = any_filled(cells, len(source.cells))
    return present if present.any() else ~present


class SheetFiller:
    """Fills the blanks of one sheet, and records each cell that it fills.

    A `group` is as in `Match`. `own_devices` are the names in the site's devices table. `types`
    are the user's patterns, each with its type of device.
    """

    def __init__(
        self, columns: SheetColumns, own_devices: Collection[str], types: Mapping[str, str]
    ) -> None:
        self.types = types
        self.generic: list[GenericType] = []
        self.typed_by_pattern: set[str] = set()  # tags
        self.columns, self.count = columns, len(columns.rows)
        self._own_devices = {name.casefold() for name in own_devices}
        self.tags = self.texts(None, "function" if columns.table == "elements" else "tag")
        self.filled: list[Filled] = []
        self.headers_read: set[str] = set()  # for their words, even if they are not our columns

    def names_in(self, group: str) -> set[str]:
        """Return the names of the columns that a group has."""
        return {source.name for source in self.columns.sources if source.match.group == group}

    def has(self, group: str | None, *names: str) -> BoolArray:
        """Return which rows have a value in any of these columns of a group."""
        own = [s.cells for s in self.columns.sources_for(*names) if s.match.group == group]
        return any_filled(own, self.count)

    def texts(self, group: str | None, name: str) -> list[str]:
        """Return a column's cells as text, all blank if the sheet lacks it."""
        source = self.columns.own(name, group)
        return [as_text(cell).strip() for cell in source.cells] if source else [""] * self.count

    def names_own_device(self, group: str | None) -> BoolArray:
        """Return which rows name a type in the site's devices table."""
        names = self.texts(group, "device")
        return np.array([name.casefold() in self._own_devices for name in names], dtype=bool)

    def type_words(self) -> list[str]:
        """Return each row's description, with its cells under headers such as Type and Service."""
        columns = self.columns
        telling = [n for n, text in enumerate(columns.header.texts) if tells_the_type(text)]
        self.headers_read |= {columns.header.texts[n] for n in telling}
        rows = zip(columns.cells[:, telling], self.texts(None, "description"), strict=True)
        # The description may be one of those columns.
        each_row = (dict.fromkeys([*texts_of(cells), *text.split("; ")]) for cells, text in rows)
        return ["; ".join(filter(None, words)) for words in each_row]

    def type_given(self, role: str, *texts: str) -> DeviceType | None:
        """Return the type that a pattern gives to any of a row's texts, or to a cell in one."""
        cells = (cell for text in texts for cell in (text, *text.split("; ")))
        return type_given(self.types, role, cells)

    def put(
        self, group: str | None, name: str, values: Sequence[Any], rows: BoolArray
    ) -> BoolArray:
        """Put each row's value, unless it is None, into its blank cell. Return the rows filled."""
        rows = rows & ~self.has(group, name) & passing(values, lambda value: value is not None)
        if not rows.any():
            return rows
        header = header_in_group(group, name)
        if not (source := self.columns.own(name, group) or self.columns.add_blank(header)):
            return np.zeros_like(rows)
        source.cells = source.cells.astype(object)
        source.cells[rows] = [
            value if isinstance(value, str) else as_cell(value, float(value), source.match)
            for value in compress(values, rows)
        ]
        self.mark_filled(group, name, source.header, rows)
        return rows

    def put_estimate(
        self, group: str | None, name: str, values: ArrayLike, rows: BoolArray, remark: str = ""
    ) -> None:
        """Fill blank cells with a number, or one for each row, and note it as our own estimate."""
        each_row = np.broadcast_to(values, self.count)
        if (filled := self.put(group, name, each_row.tolist(), rows)).any():
            shown = listed(f"{each:g}" for each in np.unique(each_row[filled]))
            cells = counted(int(filled.sum()), "blank cell")
            text = f"assumed to be {shown}, proofplan's own estimate, in {cells}{remark}"
            self.columns.note_conversion(f"{group or ''} {name}".strip(), text)

    def mark_filled(
        self, group: str | None, name: str, source_header: str, rows: BoolArray
    ) -> None:
        label, header = self.columns.label, header_in_group(group, name)
        numbers = tuple(self.columns.rows[rows].tolist())
        self.filled.append(Filled(label, group, name, header, source_header, numbers))

    def warn(self, column: str, text: str, rows: BoolArray) -> None:
        """Warn about these rows, if there are any. Their tags replace the {} in `text`."""
        if rows.any():
            tags = dict.fromkeys(np.array(self.tags)[rows].tolist())
            named = text.replace("{}", f"{listed(tags)} ({len(tags):,} in all)")
            self.columns.warn(column, named)


def tells_the_type(header: str) -> bool:
    return bool(TYPE_OR_SERVICE.search(header.replace("_", " ")))
