"""Finds the least edits to a site's sheets that make its tables state what is wanted."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from portfolios.cells import is_blank
from portfolios.cells.reader import Heading, Style
from portfolios.checking.devices import INPUT_TABLES
from portfolios.checking.drafts import Draft, RawTable
from portfolios.checking.row_matching import (
    NO_ROW,
    Positions,
    Values,
    are_equal,
    match_rows,
    plain_cells,
)
from portfolios.checking.stating import row_key
from portfolios.layouts.columns import SheetColumns
from portfolios.loading.opened_site import OpenedSite
from portfolios.loading.site_sheets import file_sheets
from portfolios.schema.hazards import LOPA_NAMES
from portfolios.schema.settings.plain import as_text
from portfolios.sources.sheets import Sheet, column_letters
from portfolios.writing import headers_for
from proofplan.formats.grid_edits import Cell, EditRefusedError, GridEdit
from proofplan.site_files.cell_forms import CellForm

_CELLS_SAMPLED = 200


@dataclass
class EditedSheet:
    """Holds one sheet or text file of a site, which may be new, and the edit to make to it."""

    file: str
    name: str  # in its workbook
    delimiter: str  # "" in a workbook
    encoding: str
    headers: list[str]
    edit: GridEdit
    added_columns: dict[str, int] = field(default_factory=dict)

    @classmethod
    def of(cls, sheet: Sheet, columns: SheetColumns | None) -> "EditedSheet":
        """Return a sheet with nothing to edit yet. One with no table gets its header at the top."""
        grid = sheet.grid
        is_used = grid.cells != ""
        height, width = (
            int(np.flatnonzero(is_used.any(axis=n)).max(initial=-1)) + 1 for n in (1, 0)
        )
        if columns is None:
            edit, headers = GridEdit(0, [], width, max(height, 1)), []
        else:
            headers, rows = columns.header.texts, columns.positions.tolist()
            depth = columns.header.first_data_row - columns.header.row
            edit = GridEdit(columns.header.row, rows, width, height, depth)
            if grid.row_lengths is not None:
                edit.width = max(width, int(grid.row_lengths[edit.header_row]))
        return cls(sheet.file.name, sheet.own_name, grid.delimiter, grid.encoding, headers, edit)

    def add_column(self, name: str) -> int:
        if name not in self.added_columns:
            self.added_columns[name] = self.edit.width
            self.edit.cells[self.edit.header_row, self.edit.width] = name
            self.edit.width += 1
        return self.added_columns[name]


@dataclass(frozen=True)
class RowRules:
    """Says how the rows of a wanted table relate to those in the files."""

    keeps_order: bool  # the files' rows must come to be in the wanted order
    may_rename: bool  # a row that takes another's place is that row under a new name


class TableEdits:
    """Gathers the edits for one opened site, by the sheet that they are in."""

    def __init__(self, opened: OpenedSite) -> None:
        self.opened = opened
        self.sheets: dict[str, EditedSheet] = {}  # by the name that the reader knows them by
        self.changed_columns: list[str] = []  # each as "table.column"

    @property
    def changes_shape(self) -> bool:
        """Return whether any row or column comes or goes."""
        return any(
            s.added_columns or s.edit.new_rows or s.edit.removed_rows for s in self.sheets.values()
        )

    def add(self, table: str, wanted: Values, rules: RowRules) -> Values:
        """Add a table's edits, and return its wanted rows in the order that the files will have."""
        draft = self.opened.draft(table)
        sources = match_rows(draft.values, wanted, row_key(table), rules.may_rename)
        order = np.argsort(np.where(sources == NO_ROW, len(draft), sources), kind="stable")
        needed = np.arange(len(order)) if rules.keeps_order else _in_signal_order(wanted, order)
        wanted = {name: values[needed] for name, values in wanted.items()}
        editor = _TableEditor(self, table, draft, wanted)
        if np.array_equal(needed, order):
            editor.edit_in_place(sources[needed])
        else:
            editor.rewrite_in_order(sources[needed])
        if sheet := self.opened.loader.sheets.get(table):
            self._refuse_to_disturb_side_cells(sheet)
        return wanted

    def _refuse_to_disturb_side_cells(self, sheet: Sheet) -> None:
        """Refuse to remove or move a row that has cells apart from the table, under no header."""
        edited = self.sheets.get(sheet.name)
        if edited is None or not (edited.edit.removed_rows or edited.edit.moves_rows):
            return
        is_used = sheet.grid.cells != ""
        has_header = np.array([bool(text) for text in edited.headers])
        block = np.cumsum(~is_used.any(axis=0))  # an empty column starts another
        apart = np.flatnonzero(~has_header & (block != block[has_header.argmax()]))
        moved = {row for row, column in edited.edit.cells if column in apart}
        for row in sorted(edited.edit.removed_rows | moved):
            if len(columns := apart[is_used[row, apart]]):
                raise EditRefusedError(
                    f"row {row + 1} of {sheet.name} would be removed or moved, and with it cell "
                    f"{column_letters(columns[0])}{row + 1}, which is beside the table. Move that "
                    "cell to another sheet first, or give its column a header"
                )

    def sheet_called(self, label: str) -> EditedSheet:
        loader = self.opened.loader
        if label not in self.sheets:
            table = next(table for table, sheet in loader.sheets.items() if sheet.name == label)
            self.sheets[label] = EditedSheet.of(loader.sheets[table], loader.columns.get(table))
        return self.sheets[label]

    def own_sheet(self, table: str, wanted: Values) -> EditedSheet:
        """Return the sheet that takes a table's new rows, which is a new one if there is none."""
        sheet = self.opened.loader.sheets.get(table)
        own = (
            self.sheet_called(sheet.name)
            if sheet
            else self.sheets.setdefault(table, self.new_sheet(table))
        )
        for name in () if own.headers else headers_for(table, wanted):
            own.add_column(name)
        return own

    def new_sheet(self, table: str) -> EditedSheet:
        """Return a further sheet for a site in one workbook, or else a file like the others."""
        sheets, edit = self.opened.loader.sheets.values(), GridEdit(0, [], 0, 1)
        delimiter = next(filter(None, (sheet.grid.delimiter for sheet in sheets)), "")
        books = {sheet.file.name for sheet in sheets if sheet.name == sheet.own_name}
        if not delimiter and len(books) == 1 and all(s.file.name in books for s in sheets):
            book, files = books.pop(), self.opened.files
            if table in LOPA_NAMES:
                present = file_sheets(files.place.folder / book, str, files.contents[book])
                _refuse_if_taken(table, table, (sheet.name for sheet in present))
            return EditedSheet(book, table, "", "", [], edit)
        if self.opened.files.place.lone_file:
            raise EditRefusedError(
                f"the site is one table, so it has no place for {table}. Save it as a folder or as "
                "a workbook first"
            )
        if table in LOPA_NAMES:
            _refuse_if_taken(table, f"{table}.csv", self.opened.files.contents)
        return EditedSheet(f"{table}.csv", table, delimiter or ",", "utf-8", [], edit)


def _refuse_if_taken(table: str, wanted: str, present: Iterable[str]) -> None:
    """Refuse to put a table in place of the user's own file or sheet of that name."""
    if taken := [name for name in present if name.casefold() == wanted]:
        raise EditRefusedError(
            f"its {taken[0]} holds something other than the {table} table. Rename that first"
        )


def _in_signal_order(wanted: Values, order: Positions) -> Positions:
    """Return this order of rows, changed only if it would mix up the elements of a function."""
    if "function" not in wanted:
        return order
    functions = pd.factorize(wanted["function"][order])[0]
    if (pd.Series(order).groupby(functions).diff() < 0).any():
        return np.asarray(order[np.lexsort((order, functions))])
    return order


class _TableEditor:
    def __init__(self, edits: TableEdits, table: str, draft: Draft, wanted: Values) -> None:
        self._edits, self._table, self._draft, self._wanted = edits, table, draft, wanted
        own_sheet = edits.opened.loader.sheets.get(table)
        label = own_sheet.name if own_sheet else ""
        self._own_origin = next((o for o in draft.origins if o.label == label and o.cells), None)
        self._forms: dict[tuple[int, str], CellForm] = {}

    def edit_in_place(self, sources: Positions) -> None:
        for row, name, value in self._changed_cells(sources):
            origin, file_row = self._origin_of(int(sources[row]))
            sheet = self._edits.sheet_called(origin.label)
            column = self._column(sheet, origin, name)
            sheet.edit.cells[file_row, column] = self._form(origin, name).cell(value)
        for position in np.setdiff1d(np.arange(len(self._draft)), sources).tolist():
            origin, file_row = self._origin_of(position)
            # A row of another table's sheet goes only with that table's own row.
            if origin is self._own_origin:
                self._edits.sheet_called(origin.label).edit.removed_rows.add(file_row)
        if len(added := np.flatnonzero(sources == NO_ROW)):
            self._own_sheet().edit.new_rows += self._new_rows(added)

    def rewrite_in_order(self, sources: Positions) -> None:
        """Give each of the file's rows the cells of the wanted row, the user's own cells too."""
        origin = self._own_origin
        if origin is None or len(origin.rows) != len(self._draft):
            raise self._in_another_layout()
        sheet, grid = self._own_sheet(), self._edits.opened.loader.sheets[self._table].grid.cells
        file_rows = (origin.rows - 1).tolist()
        is_new = sources == NO_ROW
        fresh = iter(self._new_rows(np.flatnonzero(is_new)))
        rows = [
            next(fresh) if each == NO_ROW else _filled(grid[file_rows[each]]) for each in sources
        ]
        for row, name, value in self._changed_cells(sources):
            rows[row][self._column(sheet, origin, name)] = self._form(origin, name).cell(value)
        for file_row, cells in zip(file_rows, rows, strict=False):
            now = _filled(grid[file_row])
            changed = (column for column in now | cells if now.get(column) != cells.get(column))
            sheet.edit.cells |= {(file_row, column): cells.get(column) for column in changed}
        sheet.edit.new_rows += rows[len(file_rows) :]
        sheet.edit.removed_rows.update(file_rows[len(rows) :])
        sheet.edit.moves_rows = True

    def _own_sheet(self) -> EditedSheet:
        return self._edits.own_sheet(self._table, self._wanted)

    def _changed_cells(self, sources: Positions) -> Iterator[tuple[int, str, Cell]]:
        """Yield the row, column and value of each wanted cell that its old row does not have."""
        rows = np.flatnonzero(sources != NO_ROW)
        for name, values in self._wanted.items():
            old = self._draft.values[name]
            changed = rows[~are_equal(old[sources[rows]], values[rows])]
            pairs = zip(
                plain_cells(old[sources[changed]]), plain_cells(values[changed]), strict=True
            )
            for row, (was, value) in zip(changed.tolist(), pairs, strict=True):
                if not self._form(self._origin_of(int(sources[row]))[0], name).holds(was, value):
                    self._edits.changed_columns.append(f"{self._table}.{name}")
                    yield row, name, value

    def _new_rows(self, positions: Positions) -> list[dict[int, Cell]]:
        sheet, origin = self._own_sheet(), self._own_origin
        rows: list[dict[int, Cell]] = [{} for _ in positions]
        for name, values in self._wanted.items():
            for row, value in zip(rows, plain_cells(values[positions]), strict=True):
                if value is not None:
                    row[self._column(sheet, origin, name)] = self._form(origin, name).cell(value)
        return rows

    def _origin_of(self, position: int) -> tuple[RawTable, int]:
        """Return the cells that a row was read from, and its row in the file, counted from 0."""
        origin = self._draft.origins[int(self._draft.origin_of_row[position])]
        return origin, int(origin.rows[self._draft.position_in_origin[position]]) - 1

    def _column(self, sheet: EditedSheet, origin: RawTable | None, name: str) -> int:
        if origin and name in origin.cells and origin.headers.get(name) in sheet.headers:
            return sheet.headers.index(origin.headers[name])
        if origin is not self._own_origin:
            raise self._in_another_layout()
        return sheet.add_column(name)

    def _form(self, origin: RawTable | None, name: str) -> CellForm:
        if (id(origin), name) not in self._forms:
            column = INPUT_TABLES[self._table].column(name)
            delimiter, samples = self._delimiter_of(origin), self._samples(origin, name)
            heading = origin.headings.get(name, Heading()) if origin else Heading()
            style = origin.style if origin else self._style_of_new_sheet(delimiter)
            self._forms[id(origin), name] = CellForm.of(column, heading, style, delimiter, samples)
        return self._forms[id(origin), name]

    def _delimiter_of(self, origin: RawTable | None) -> str:
        if origin is None:
            return self._own_sheet().delimiter
        sheets = self._edits.opened.loader.sheets.values()
        return next(sheet.grid.delimiter for sheet in sheets if sheet.name == origin.label)

    def _style_of_new_sheet(self, delimiter: str) -> Style:
        loader = self._edits.opened.loader
        style = loader.rules(loader.options, ()).style
        return style if style.mark_is_certain or delimiter == "," else Style(decimal_mark="")

    def _samples(self, origin: RawTable | None, name: str) -> list[tuple[Any, Any]]:
        if origin is not self._own_origin or origin is None or name not in origin.cells:
            return []
        values = self._draft.values[name]
        index = next(n for n, each in enumerate(self._draft.origins) if each is origin)
        is_sample = ~is_blank(values) & (self._draft.origin_of_row == index)
        rows = np.flatnonzero(is_sample)[-_CELLS_SAMPLED:]
        cells = origin.cells[name][self._draft.position_in_origin[rows]]
        return list(zip(cells.tolist(), plain_cells(values[rows]), strict=True))

    def _in_another_layout(self) -> EditRefusedError:
        return EditRefusedError(
            f"the site states its {self._table} in {self._draft.label}, in a layout that has no "
            "place for this change. Make the change in that file, or import the file to a new site"
        )


def _filled(row: Any) -> dict[int, Cell]:
    """Return a row's cells that are not blank, as they can be written again."""
    cells = enumerate(row.tolist())
    return {
        n: cell if type(cell) in (int, float, date) else as_text(cell)
        for n, cell in cells
        if cell != ""
    }
