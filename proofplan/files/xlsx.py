"""Sheets of plain values as an xlsx file.

XlsxWriter is slow enough to be worth a second core, so this file also runs as a script, from JSON
to xlsx. A script, unlike multiprocessing, needs no main guard in the user's program on Windows.
It imports nothing of the project, and so starts at once.
"""

import io
import json
import subprocess
import sys
from contextlib import suppress
from datetime import datetime
from typing import Any, TypedDict

import xlsxwriter

TEXT = "@"
_CELLS_WORTH_A_PROCESS = 30_000


class SheetColumn(TypedDict):
    header: str
    width: int
    number_format: str
    cells: list[Any]  # None is a blank


Sheets = dict[str, list[SheetColumn]]


def workbook_bytes(sheets: Sheets) -> bytes:
    cells = sum(len(column["cells"]) for columns in sheets.values() for column in columns)
    if cells > _CELLS_WORTH_A_PROCESS and sys.executable and not hasattr(sys, "frozen"):
        # If it can't start, or Ctrl-C reaches it, the work is done here.
        with suppress(OSError, subprocess.CalledProcessError):
            command, data = [sys.executable, "-P", __file__], json.dumps(sheets).encode()
            return subprocess.run(command, input=data, capture_output=True, check=True).stdout
    return _build(sheets)


def write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    """Never as a formula, a link or markup."""
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own rich-text markup.
        sheet.write_rich_string(row, column, text[:1], style, text[1:], style)
    else:
        sheet.write_string(row, column, text, style)


def _build(sheets: Sheets) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # one plan gives one file
        header = book.add_format({"bold": True, "bg_color": "#E7E6E6", "bottom": 1})
        for name, columns in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 1)
            sheet.autofilter(0, 0, max(len(columns[0]["cells"]), 1), len(columns) - 1)
            for index, column in enumerate(columns):
                style = book.add_format({"num_format": column["number_format"]})
                sheet.set_column(index, index, column["width"])
                write_text(sheet, 0, index, column["header"], header)
                for row, cell in enumerate(column["cells"], start=1):
                    if cell and isinstance(cell, str):
                        write_text(sheet, row, index, cell, style)
                    elif cell is not None and cell != "":
                        sheet.write_number(row, index, cell, style)
    return content.getvalue()


if __name__ == "__main__":
    sys.stdout.buffer.write(_build(json.loads(sys.stdin.buffer.read())))
