"""A workbook as plain values, which another process can take."""

from typing import Any, NotRequired, TypedDict

TEXT = "@"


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
