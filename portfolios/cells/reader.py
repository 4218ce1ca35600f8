"""Defines the base class of the cell readers, and what a file and a header tell them."""

import re
from dataclasses import dataclass
from typing import Any

from portfolios.schema.columns import Column
from portfolios.schema.problems import Code, Problem

BLANK_WORDS = frozenset(
    {"", "n/a", "na", "n.a.", "n.a", "none", "null", "nat", "not applicable", "never"}
    | {"-", "--", "---", "\N{EN DASH}", "\N{EM DASH}"}
)
SPREADSHEET_ERROR = re.compile(
    r"#(REF!|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|N/A|SPILL!|CALC!|ERROR!|BEZUG!|WERT!|NV)|Err:5\d\d"
)
PADDING = " \t\r\n\v\f\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\u2060\ufeff"


class CellError(Exception):
    """Carries a `Problem` from a reader to `read_column`. It never leaves this folder."""

    def __init__(self, cause: str, remedy: str, code: Code = Code.OTHER) -> None:
        self.problem = Problem(cause=cause, remedy=remedy, code=code)


@dataclass(frozen=True)
class Formatted:
    """Holds a number whose format changes what it says: 0.9 shown as 90%, or 7 shown as 007."""

    text: str

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class UnsavedFormula:
    """Stands for a formula that no spreadsheet has calculated yet."""

    def __str__(self) -> str:
        return "=..."


@dataclass(frozen=True)
class Style:
    """Says how a table's cells are written, as far as its file or its settings tell."""

    decimal_mark: str = "."  # "" if unknown
    mark_is_certain: bool = False  # so that 1,234 can be read
    date_order: str = ""  # "dmy" or "mdy"
    serial_offset_days: int = 0  # 1462 in a workbook that counts from 1904
    currency: str = ""
    currency_is_default: bool = False


@dataclass(frozen=True)
class Heading:
    """Holds what a column's header says about its cells."""

    unit: str = ""
    reciprocal: bool = False  # MTBF for a rate, RRF for a target
    unit_is_missing: bool = False
    date_order: str = ""


def fold(text: str) -> str:
    """Return the text in lower case, without spaces or joining marks, for comparing names."""
    return re.sub(r"[\s_./\-\u2010-\u2015]+", "", text.casefold())


class Reader:
    """Reads the distinct cells of one column. There is a subclass for each kind of column."""

    blank_words = BLANK_WORDS

    def __init__(self, column: Column, heading: Heading, style: Style, cells: list[Any]) -> None:
        self.column, self.heading, self.style, self.cells = column, heading, style, cells
        self.conversion = ""  # what `read` did to the last cell, if it is worth telling
        self.conversion_code = Code.OTHER
        self.warnings: dict[str, None] = {}

    def read(self, cell: Any) -> Any:
        """Return the value of a cell that is not empty, or None if it stands for a blank."""
        raise NotImplementedError

    def column_error(self, values: Any) -> CellError | None:
        """Return an error in the column as a whole, if its distinct values show one."""
        return None
