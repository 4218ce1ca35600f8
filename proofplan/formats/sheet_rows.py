"""Put rows of plain values into a workbook that XlsxWriter has laid out.

XlsxWriter takes ten times as long over each cell, which would add half to a large plan's time.
"""

import io
import re
from collections.abc import Iterable, Sequence
from html import escape
from itertools import chain, repeat
from typing import Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

from xlsxwriter.utility import xl_col_to_name

LAST_ROW = 1_048_575  # counted from 0
LONGEST_TEXT = 32_767
# What XML cannot hold, and text that looks like Excel's own escape for that.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")
_COLUMN_STYLE = re.compile(r'<col min="(\d+)" max="(\d+)"[^>]*? style="(\d+)"')


class Rows(NamedTuple):
    """These are the rows below a sheet's header. Each cell takes its column's format."""

    columns: Sequence[Sequence[Any]]  # text, numbers or None; an empty column is left blank
    heights: Sequence[float | None]  # in points


def with_rows(workbook: bytes, sheets: Sequence[Rows]) -> bytes:
    own = {f"xl/worksheets/sheet{number}.xml": rows for number, rows in enumerate(sheets, 1)}
    content = io.BytesIO()
    with ZipFile(io.BytesIO(workbook)) as given, ZipFile(content, "w") as filled:
        for part in given.infolist():
            data = given.read(part)
            if part.filename in own:
                data = _sheet_with_rows(data.decode(), own[part.filename]).encode()
            filled.writestr(part, data, ZIP_DEFLATED, compresslevel=1)
    return content.getvalue()


def _sheet_with_rows(sheet: str, rows: Rows) -> str:
    styles = {
        column - 1: style
        for first, last, style in _COLUMN_STYLE.findall(sheet)
        for column in range(int(first), int(last) + 1)
    }
    numbers = [str(row) for row in range(2, len(rows.heights) + 2)]
    pieces: list[Iterable[Any]] = [
        [
            f'<row r="{row}" ht="{height}" customHeight="1">' if height else f'<row r="{row}">'
            for row, height in zip(numbers, rows.heights, strict=True)
        ]
    ]
    for index, cells in enumerate(rows.columns):
        if cells:
            ends = _cell_endings(set(cells), styles.get(index, "0"))
            pieces += [repeat(f'<c r="{xl_col_to_name(index)}'), numbers, map(ends.get, cells)]
    body = "".join(chain.from_iterable(zip(*pieces, repeat("</row>"), strict=False)))
    extent = f'<dimension ref="A1:{xl_col_to_name(len(rows.columns) - 1)}{len(numbers) + 1}"/>'
    before, after = re.sub(r"<dimension [^>]*>", extent, sheet, count=1).split("</sheetData>")
    return f"{before}{body}</sheetData>{after}"


def _cell_endings(cells: set[Any], style: str) -> dict[Any, str]:
    """Return each distinct cell's XML, from the end of its reference, such as A1, onwards."""
    texts = [each for each in cells if isinstance(each, str)]
    numbers = cells.difference(texts, [None])
    start = f'" s="{style}" t="inlineStr"><is><t xml:space="preserve">'
    return (
        {each: f'" s="{style}"><v>{float(each):.16G}</v></c>' for each in numbers}
        | {each: f"{start}{_as_markup(each)}</t></is></c>" for each in texts}
        | dict.fromkeys([None, ""], f'" s="{style}"/>')
    )


def with_excel_escapes(text: str) -> str:
    """Return the text with each character that XML cannot hold in Excel's own escape."""
    return _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def _as_markup(cell: str) -> str:
    return escape(with_excel_escapes(cell[:LONGEST_TEXT]), quote=False)
