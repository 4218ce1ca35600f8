"""Write sheets of plain values as xlsx files, laid out to be read and printed."""

import io
import math
from datetime import datetime
from functools import cache, partial
from itertools import repeat
from pathlib import Path
from typing import Any, NotRequired, TypedDict

import xlsxwriter

from proofplan.formats.sheet_rows import Rows, with_rows

TEXT = "@"  # Excel's number format for text
_A4, LINE_POINTS = 9, 14
_PADDING = 2  # characters of a column's width that hold no text
_MOST_LINES = 27  # Excel allows a row 409 points
_PORTRAIT_WIDTH = 100  # characters that fit across an upright page
_WIDEST_PAGE = 200  # more would print smaller than 7 points
_LONGEST_PAGE_HEADER = 100  # Excel allows 255 characters, and an ampersand takes two


class SheetColumn(TypedDict):
    header: str
    width: int
    number_format: str
    cells: list[Any]  # None is a blank
    choices: NotRequired[list[str]]  # for cells that are filled in
    on_screen_only: NotRequired[bool]  # such columns come last


Sheets = dict[str, list[SheetColumn]]


class Book(TypedDict):
    title: str  # at the top of each printed page
    footnote: NotRequired[str]  # at the foot of each
    is_form: bool  # its rows are high enough to write in
    sheets: Sheets


def new_workbook(content: io.BytesIO) -> Any:
    # Every system has Arial or a font of its widths. Where Calibri is missing, a page prints small.
    font = {"font_name": "Arial", "font_size": 10}
    return xlsxwriter.Workbook(content, {"in_memory": True, "default_format_properties": font})


def write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    """Write a cell as plain text, and never as a formula, a link or markup."""
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own rich-text markup.
        sheet.write_rich_string(row, column, text[:1], style, text[1:], style)
    else:
        sheet.write_string(row, column, text, style)


def lay_out_for_print(sheet: Any, title: str, width: int, footnote: str = "") -> None:
    """Set a sheet up for A4. `width` is that of its printed columns, in characters."""
    if width > _PORTRAIT_WIDTH:
        sheet.set_landscape()
    sheet.set_paper(_A4)
    sheet.set_margins(left=0.3, right=0.3)
    sheet.fit_to_pages(pages_across := math.ceil(width / _WIDEST_PAGE), 0)
    if pages_across > 1:
        sheet.repeat_columns(0)
    sheet.repeat_rows(0)
    if len(title) > _LONGEST_PAGE_HEADER:
        title = f"{title[: _LONGEST_PAGE_HEADER - 1]}…"
    sheet.set_header(f"&L{title.replace('&', '&&')}&R&A")
    sheet.set_footer(f"&L{footnote}&RPage &P of &N")


def write_book(given: Book, path: Path) -> None:
    content, rows = io.BytesIO(), []
    with new_workbook(content) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # one plan gives one file
        styles = cache(partial(_styles, book, given["is_form"]))
        for name, columns in given["sheets"].items():
            sheet, last_row = book.add_worksheet(name), max(len(columns[0]["cells"]), 1)
            sheet.freeze_panes(1, 1)
            sheet.set_row(0, LINE_POINTS * max(lines_of(c["header"], c["width"]) for c in columns))
            printed = [column for column in columns if not column.get("on_screen_only")]
            width, footnote = sum(each["width"] for each in printed), given.get("footnote", "")
            lay_out_for_print(sheet, given["title"], width, footnote)
            sheet.print_area(0, 0, last_row, len(printed) - 1)
            heights = _heights(columns, least_lines=3 if given["is_form"] else 1)
            rows.append(Rows([column["cells"] for column in columns], heights))
            if not given["is_form"]:
                sheet.autofilter(0, 0, last_row, len(columns) - 1)
            for index, column in enumerate(columns):
                style, header = styles(column["number_format"], not column["cells"])
                sheet.set_column(index, index, column["width"], style)
                write_text(sheet, 0, index, column["header"], header)
                if choices := column.get("choices"):
                    sheet.data_validation(
                        1, index, last_row, index, {"validate": "list", "source": choices}
                    )
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(with_rows(content.getvalue(), rows))


def lines_of(text: str, width: int) -> int:
    """Return the lines that a wrapped cell takes. Not every program fits a row by itself."""
    if "\n" in text:
        return min(sum(lines_of(line, width) for line in text.split("\n")), _MOST_LINES)
    room = width - _PADDING
    lines, start = 1, 0
    while len(text) - start > room and lines < _MOST_LINES:
        space = text.rfind(" ", start, start + room + 1)
        lines, start = lines + 1, space + 1 if space >= 0 else start + room
    return lines


def _heights(columns: list[SheetColumn], least_lines: int) -> list[float | None]:
    """Return each row's height in points, or None for a row of one line."""
    heights = [least_lines] * len(columns[0]["cells"])
    for column in (each for each in columns if each["number_format"] == TEXT and each["cells"]):
        width, cells = column["width"], column["cells"]
        lines = {text: lines_of(text, width) for text in set(cells) if isinstance(text, str)}
        heights = list(map(max, heights, map(lines.get, cells, repeat(1))))
    return [LINE_POINTS * lines if lines > 1 else None for lines in heights]


def _styles(book: Any, is_form: bool, number_format: str, is_empty: bool) -> tuple[Any, Any]:
    """Return the style of a column's cells, and that of its header."""
    is_text = number_format == TEXT or is_form  # handwriting starts at the left
    rules = {"border": 1, "border_color": "#595959" if is_form else "#D9D9D9"}
    look = {"valign": "top", "text_wrap": is_text, "align": "left" if is_text else "right"}
    look |= {"indent": int(not is_text)}
    style = book.add_format(look | {"num_format": number_format} | rules)
    shade = "#FFF2CC" if is_form and is_empty else "#E7E6E6"
    header = book.add_format(look | rules | {"text_wrap": True, "bold": True, "bg_color": shade})
    return style, header
