"""Lays out tables as lines of text that fit a terminal.

Nothing is cut short, and no number is split.
"""

import textwrap
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import zip_longest
from typing import Any
from unicodedata import east_asian_width

from portfolios.number_formats import figure_text

LINE_WIDTH = 80
_GAP = 2
_NARROWEST_TEXT = 14  # narrower, wrapped text is harder to read than a second block of columns
_LONGEST_WORD = 36  # any two columns fit on a line


def plain(text: str) -> str:
    """Return the text with a space for each control character, so it cannot steer a terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def cell_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return figure_text(value, 5)
    if isinstance(value, datetime):
        return str(value).removesuffix(" 00:00:00")
    return "-" if value is None else str(value)


def value_lines(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> Iterator[str]:
    """Lay out raw values, with numbers to the right and the columns' names as headers."""
    numbers = [
        any(isinstance(cell, int | float) and not isinstance(cell, bool) for cell in column)
        for column in zip(*rows, strict=True)
    ]
    texts = [[name.replace("_", " ") for name in header], *([*map(cell_text, r)] for r in rows)]
    return table_lines(texts, numbers)


def table_lines(
    rows: Sequence[Sequence[str]], to_the_right: Sequence[bool], indent: int = 0
) -> Iterator[str]:
    """Lay out rows of text, of which the first is the header, as lines that fit a terminal.

    Headers wrap first, and then text. Columns that still do not fit go on in a block below, which
    repeats the first column.
    """
    columns = [[plain(cell) for cell in column] for column in zip(*rows, strict=True)]
    least = [_least_width(column) for column in columns]
    for number, block in enumerate(_blocks(least, LINE_WIDTH - indent)):
        own = [columns[at] for at in block]
        widths = _widths(own, [least[at] for at in block], LINE_WIDTH - indent)
        yield from [""] * bool(number)
        for row, cells in enumerate(zip(*own, strict=True)):
            wrapped = [_wrap(cell, width) for cell, width in zip(cells, widths, strict=True)]
            if row == 0:  # a header sits on its column
                wrapped = [[""] * (max(map(len, wrapped)) - len(each)) + each for each in wrapped]
            for texts in zip_longest(*wrapped, fillvalue=""):
                padded = map(_pad, texts, widths, (to_the_right[at] for at in block))
                yield (" " * indent + (" " * _GAP).join(padded)).rstrip()


def _least_width(column: Sequence[str]) -> int:
    word = max((_width(word) for cell in column for word in cell.split()), default=1)
    text = max(map(_width, column[1:]), default=1)
    return max(min(word, _LONGEST_WORD), min(text, _NARROWEST_TEXT))


def _blocks(least: Sequence[int], room: int) -> list[list[int]]:
    """Return the numbers of the columns in each block that fits within `room` characters."""
    blocks = [[0]]
    for at in range(1, len(least)):
        if sum(least[each] + _GAP for each in blocks[-1]) + least[at] > room:
            blocks.append([0])
        blocks[-1].append(at)
    return blocks


def _widths(columns: Sequence[Sequence[str]], least: Sequence[int], room: int) -> list[int]:
    """Return each column's width in characters. Spare room goes to cells, then to headers."""
    widths, spare = list(least), room - sum(least) - _GAP * (len(least) - 1)
    for first_row in (1, 0):
        wanted = [max(map(_width, column[first_row:]), default=0) for column in columns]
        while spare > 0 and (short := [at for at, w in enumerate(widths) if w < wanted[at]]):
            for at in short[:spare]:
                widths[at], spare = widths[at] + 1, spare - 1
    return widths


def _wrap(text: str, width: int) -> list[str]:
    if _width(text) <= width:
        return [text]
    letters = width if _width(text) == len(text) else max(width // 2, 1)
    return textwrap.wrap(text, letters, break_on_hyphens=False) or [""]


def _pad(text: str, width: int, to_the_right: bool) -> str:
    space = " " * (width - _width(text))
    return space + text if to_the_right else text + space


def _width(text: str) -> int:
    """Return the terminal columns that the text takes. A Chinese or Japanese letter takes two."""
    return len(text) + (0 if text.isascii() else sum(east_asian_width(c) in "WF" for c in text))
