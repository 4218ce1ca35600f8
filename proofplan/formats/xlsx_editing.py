"""Edits the cells of an xlsx workbook, and keeps its other sheets, formulas, comments and formats.

No row ever moves, since formulas and comments are tied to their places: a row that is removed is
emptied, and new rows go below everything else.
"""

import logging
from bisect import bisect_left
from collections.abc import Mapping
from datetime import date

from lxml import etree

from portfolios.schema.problems import listed
from portfolios.sources.sheets import column_index, column_letters
from portfolios.sources.workbook_marks import DAYS_1900_TO_1904
from proofplan.formats.grid_edits import Cell, EditRefusedError, GridEdit, Place
from proofplan.formats.sheet_rows import LAST_ROW, LONGEST_TEXT, with_excel_escapes
from proofplan.formats.xlsx_formulas import Area, area_of, dependent_areas, has_formulas
from proofplan.formats.xlsx_package import Element, Package, child, children

_log = logging.getLogger(__name__)
_DAY_ZERO = date(1899, 12, 30).toordinal()
_KEEPS_SPACES = "{http://www.w3.org/XML/1998/namespace}space"


def cell_name(row: int, column: int) -> str:
    return f"{column_letters(column)}{row + 1}"


def edit_workbook(content: bytes, edits: Mapping[str, GridEdit]) -> tuple[bytes, list[Area]]:
    """Return the edited workbook, and the formulas that may now have other results.

    `edits` are by the name of the sheet, which is added if the workbook lacks it. Those formulas
    lose their saved results, since LibreOffice would go on showing them.
    """
    package, changed = Package(content), {}
    for name, edit in edits.items():
        if name not in package.sheet_parts:
            package.add_sheet(name)
        changed[name] = _Sheet(package, name).apply(edit)
    if not has_formulas(package):
        return package.content(), []
    package.calculate_on_opening()
    outdated = dependent_areas(package, changed)
    for name in package.sheet_parts:
        if own := [area for area in outdated if area.sheet == name.casefold()]:
            _Sheet(package, name).forget_results(own)
    return package.content(), outdated


class _Sheet:
    def __init__(self, package: Package, name: str) -> None:
        self._package, self._name, self._part = package, name, package.sheet_parts[name]
        self._root = package.edit(self._part)
        (self._data,) = children(self._root, "sheetData")
        self._rows, self._row_numbers = children(self._data, "row"), list[int]()
        for row in self._rows:  # a row or a cell that states no place follows the one before it
            number = row.get("r") or str(self._row_numbers[-1] + 2 if self._row_numbers else 1)
            row.set("r", number)
            self._row_numbers.append(int(number) - 1)
        counts_from_1904 = any(
            each.get("date1904") in ("1", "true") for each in children(package.book, "workbookPr")
        )
        self._day_offset = DAYS_1900_TO_1904 * counts_from_1904

    def apply(self, edit: GridEdit) -> list[Place]:
        """Make the edit, and return the places that it changed."""
        if edit.moves_rows:
            self._refuse_to_move_comments(edit.header_row)
        first_row = self._first_unmerged_row(edit)
        last_row = first_row + len(edit.new_rows) - 1
        if last_row > LAST_ROW:
            raise EditRefusedError(f"sheet {self._name} is full. Keep the site as a folder")
        for (row, column), value in edit.cells.items():
            neighbour = (row, column - 1) if row == edit.header_row else None
            self._set(row, column, value, neighbour)
        changed = list(edit.cells)
        for row, cells in enumerate(edit.new_rows, first_row):
            for column, value in cells.items():
                self._set(row, column, value, (edit.last_row, column) if edit.data_rows else None)
                changed.append((row, column))
        if edit.new_rows and edit.data_rows:
            self._warn_of_formulas_above(edit)
        for row in edit.removed_rows:
            changed += self._empty(row)
        self._widen_ranges(edit, last_row if edit.new_rows else edit.last_row)
        return changed

    def forget_results(self, areas: list[Area]) -> None:
        for area in areas:
            cells = [
                cell
                for row in range(area.top, area.bottom + 1)
                for column, cell in self._cells(row).items()
                if area.left <= column <= area.right
            ]
            # Of an array's cells, only the first holds the formula.
            is_array = any(each.get("t") == "array" for each in children(cells[0], "f"))
            for cell in (cell for cell in cells if is_array or children(cell, "f")):
                cell[:] = children(cell, "f")
                for name in ("t", "vm"):
                    cell.attrib.pop(name, "")

    def _first_unmerged_row(self, edit: GridEdit) -> int:
        """Return where the new rows start. A merged block would hide all but one of its cells."""
        row, blocks = edit.first_free_row, children(self._root, "mergeCells/mergeCell")
        for area in sorted(area_of(each.get("ref", "A1")) for each in blocks):
            is_in_the_way = area.left < edit.width and area.top < row + len(edit.new_rows)
            row = max(row, area.bottom + 1) if is_in_the_way else row
        return row

    def _warn_of_formulas_above(self, edit: GridEdit) -> None:
        """Say so if the table's last row, or a total below it, has formulas that end there."""
        formulas = [
            cell_name(row, column)
            for row in range(edit.last_row, edit.first_free_row)
            for column, cell in self._cells(row).items()
            if children(cell, "f") and (row > edit.last_row or column not in edit.new_rows[0])
        ]
        if formulas:
            _log.warning(
                "Sheet %s has new rows at its end. Your formulas in %s were not extended to them.",
                self._name,
                listed(formulas, 4),
            )

    def _refuse_to_move_comments(self, header_row: int) -> None:
        for part in self._package.linked(self._part, "comments").values():
            for comment in children(self._package.read(part), "commentList/comment"):
                if area_of(place := comment.get("ref", "A1")).top > header_row:
                    raise EditRefusedError(
                        f"the rows of sheet {self._name} would change their order, and the comment "
                        f"in {place} cannot move with its row. Keep the order of the rows"
                    )

    def _row(self, number: int) -> Element:
        position = bisect_left(self._row_numbers, number)
        if self._row_numbers[position : position + 1] != [number]:
            row = child(self._data, "row", r=str(number + 1))
            if position < len(self._rows):
                self._rows[position].addprevious(row)
            self._rows.insert(position, row)
            self._row_numbers.insert(position, number)
        return self._rows[position]

    def _cells(self, row: int) -> dict[int, Element]:
        cells, column = {}, -1
        for cell in self._row(row).iterchildren("{*}c"):
            letters = cell.get("r", "").rstrip("0123456789")
            column = column_index(letters) if letters else column + 1
            cells[column] = cell
            if not letters:
                cell.set("r", cell_name(row, column))
        return cells

    def _cell(self, row: int, column: int, looks_like: Place | None) -> Element:
        cells = self._cells(row)
        if column not in cells:
            cells[column] = cell = child(self._row(row), "c", r=cell_name(row, column))
            self._row(row).attrib.pop("spans", "")
            if following := [each for each in cells if each > column]:
                cells[min(following)].addprevious(cell)
            model = self._cells(looks_like[0]).get(looks_like[1]) if looks_like else None
            if style := self._column_style(column) if model is None else model.get("s"):
                cell.set("s", style)
        return cells[column]

    def _column_style(self, column: int) -> str | None:
        for span in children(self._root, "cols/col"):
            if int(span.get("min", 0)) <= column + 1 <= int(span.get("max", 0)):
                return span.get("style")
        return None

    def _set(self, row: int, column: int, value: Cell, looks_like: Place | None) -> None:
        cell = self._cell(row, column, looks_like)
        if children(cell, "f"):
            raise EditRefusedError(
                f"cell {cell_name(row, column)} of sheet {self._name} holds a formula, which the "
                "new value would replace. Make this change in the spreadsheet, or put a plain "
                "value in that cell first"
            )
        _clear(cell)
        style = self._package.as_date_style(cell.get("s", "0")) if isinstance(value, date) else None
        if isinstance(value, date) and style:
            cell.set("s", style)
            child(cell, "v").text = str(value.toordinal() - _DAY_ZERO - self._day_offset)
        elif isinstance(value, str | date):
            if len(value := str(value)) > LONGEST_TEXT:
                raise EditRefusedError(f"a cell cannot hold a text of {len(value):,} characters")
            cell.set("t", "inlineStr")
            text = child(child(cell, "is"), "t")
            text.text = with_excel_escapes(value)
            text.set(_KEEPS_SPACES, "preserve")
        elif value is not None:
            child(cell, "v").text = repr(float(value)).removesuffix(".0").upper()

    def _empty(self, row: int) -> list[Place]:
        """Return the places emptied. A formula stays if others were filled down from it."""
        for block in children(self._root, "mergeCells/mergeCell"):
            area = area_of(place := block.get("ref", "A1"))
            if area.top <= row <= area.bottom and area.top < area.bottom:
                raise EditRefusedError(
                    f"row {row + 1} of sheet {self._name} would be removed, and it shares the "
                    f"merged cells {place} with other rows. Unmerge them first"
                )
        cells = {
            column: cell
            for column, cell in self._cells(row).items()
            if not any(":" in formula.get("ref", "") for formula in children(cell, "f"))
        }
        for cell in cells.values():
            _clear(cell)
        return [(row, column) for column in cells]

    def _widen_ranges(self, edit: GridEdit, last_row: int) -> None:
        """Let the sheet's extent, and any filter or Excel table on the data, take in new rows."""
        for extent in children(self._root, "dimension"):
            area = area_of(extent.get("ref", "A1"))
            corner = cell_name(max(area.bottom, last_row), max(area.right, edit.width - 1))
            extent.set("ref", f"{cell_name(area.top, area.left)}:{corner}")
        if not edit.new_rows:
            return
        parts = self._package.linked(self._part, "table").values()
        tables = [self._package.edit(part) for part in parts]
        tables = [table for table in tables if table.get("totalsRowCount", "0") == "0"]
        filters = [each for own in (self._root, *tables) for each in children(own, "autoFilter")]
        for ranged in (*tables, *filters):
            area = area_of(ranged.get("ref", "A1"))
            if area.top <= edit.header_row and edit.last_row <= area.bottom < last_row:
                corner = cell_name(last_row, area.right)
                ranged.set("ref", f"{cell_name(area.top, area.left)}:{corner}")


def _clear(cell: Element) -> None:
    del cell[:]
    etree.strip_attributes(cell, "t", "cm", "vm")
