"""Reads the sheets of an xlsx, ods or xls workbook."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

from portfolios.schema.problems import InputError, Problem
from portfolios.sources import limits
from portfolios.sources.sheets import Grid, Sheet, as_cells
from portfolios.sources.workbook_marks import (
    DAYS_1900_TO_1904,
    Marks,
    XlsxMarks,
    as_shown,
    ods_marks,
    significant_format,
)


@contextmanager
def _as_input_error(name: str) -> Iterator[None]:
    """Turn any failure to read a workbook into an InputError that names the file."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a damaged file can make calamine panic, which is no Exception
        cause = f"The workbook cannot be read: it is damaged or of another kind ({error})"
        remedy = "Open it in a spreadsheet and save it as .xlsx"
        if isinstance(error, PasswordError):
            cause, remedy = "The workbook has a password", "Save a copy without one"
        raise InputError(Problem(name, cause=cause, remedy=remedy)) from error


def workbook_sheets(path: Path, data: bytes) -> list[Sheet]:
    with _as_input_error(path.name):
        archive = _checked_archive(data, path.name) if data.startswith(b"PK") else None
        marks_of: Any
        if archive is None:
            if "EncryptedPackage".encode("utf-16-le") in data:
                raise PasswordError
            marks_of, offset = _xls_marks(data)
        elif "content.xml" in archive.namelist():
            marks_of, offset = ods_marks(archive).__getitem__, 0
        else:
            xlsx = XlsxMarks(archive)
            marks_of, offset = xlsx.of, xlsx.serial_offset_days
            if not xlsx.parts:
                raise ValueError("no sheets")
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [item.name for item in book.sheets_metadata if item.typ == SheetTypeEnum.WorkSheet]

    def load(name: str) -> Grid:
        with _as_input_error(path.name):
            marks, source = marks_of(name), book
            if marks.strays:
                source = CalamineWorkbook.from_filelike(xlsx.without(name, marks.strays))
            sheet = source.get_sheet_by_name(name)
            marks.merges += sheet.merged_cell_ranges or []
            return _grid(name, sheet.to_python(skip_empty_area=False), marks, offset)

    return [Sheet(name, path, partial(load, name), name) for name in names]


def _checked_archive(data: bytes, name: str) -> ZipFile:
    """Return the workbook's zip archive, unless it is damaged or too large when unpacked."""
    archive = ZipFile(io.BytesIO(data))
    size = sum(part.file_size for part in archive.infolist())
    limits.check_bytes(name, size, limits.UNPACKED_BYTES, "Unpacked, the workbook")
    if damaged := archive.testzip():  # which also catches a part that understates its size
        raise ValueError(damaged)
    return archive


def _xls_marks(data: bytes) -> tuple[Any, int]:
    """Return a function that gives a sheet's marks, and the offset of the dates in days."""
    import xlrd

    book: Any = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    codes = {key: item.format_str or "" for key, item in book.format_map.items()}
    formats = [significant_format(codes.get(style.format_key, "")) for style in book.xf_list]

    def marks_of(name: str) -> Marks:
        marks = Marks()
        for row, cells in enumerate(book.sheet_by_name(name).get_rows()):
            for column, cell in enumerate(cells):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    marks.cells[row, column] = xlrd.error_text_from_code[cell.value]
                elif cell.ctype == xlrd.XL_CELL_NUMBER and formats[cell.xf_index]:
                    marks.formats[row, column] = formats[cell.xf_index]
        return marks

    return marks_of, DAYS_1900_TO_1904 if book.datemode else 0


def _grid(name: str, rows: list[list[Any]], marks: Marks, serial_offset_days: int) -> Grid:
    """Return a sheet's grid, with its formats, errors and merged ranges applied to the values."""
    height = max((row + 1 for row, _ in marks.cells), default=0)
    width = max([*(column + 1 for _, column in marks.cells), *map(len, rows[:1]), 0])
    cells = as_cells(rows + [[]] * (height - len(rows)), width)
    for (row, column), code in marks.formats.items():
        if row < len(cells) and column < width:
            cells[row, column] = as_shown(cells[row, column], code)
    for place, cell in marks.cells.items():
        cells[place] = cell
    grid = Grid(cells, serial_offset_days=serial_offset_days)
    for (top, left), (bottom, right) in marks.merges:
        if top < len(cells) and left < width:
            cells[top : bottom + 1, left : right + 1] = cells[top, left]
    if marks.merges:
        text = f"a merged range's value goes to each of its cells ({len(marks.merges):,} in all)"
        grid.notes.append(Problem.note("converted", name, "", text))
    return grid
