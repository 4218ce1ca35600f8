"""Writes a value as a user's own column does: in its unit, its decimal mark and its date form."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import product
from math import isclose
from typing import Any

import numpy as np

from models.arrays import HOURS_PER_MONTH
from portfolios.cells import NUMBER_KINDS, read_column
from portfolios.cells.reader import Heading, Style
from portfolios.schema.columns import Column, Kind
from portfolios.schema.settings.plain import as_text
from proofplan.formats.grid_edits import Cell, NumberText

_DATE_FORMATS = (
    "%Y-%m-%d",
    "%Y/%m/%d",
    *(
        mark.join((*order, year))
        for day, month in (("%d", "%m"), ("%-d", "%-m"))
        for mark in "./-"
        for order in ((day, month), (month, day))[: 1 if mark == "." else 2]
        for year in ("%Y", "%y")
    ),
    *(
        mark.join(parts)
        for mark in "- "
        for parts in product(("%d", "%-d"), ("%b", "%^b", "%B"), ("%Y", "%y"))
    ),
)
_MONTH_NAMES = (
    "January February March April May June July August September October November December"
)
_COULD_BE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
Samples = Sequence[tuple[Any, Any]]  # some of a column's cells, each with the value it was read as


@dataclass(frozen=True)
class CellForm:
    """Describes the way in which one column of a file writes its values."""

    kind: Kind
    decimal_mark: str = ""  # none in a workbook, whose numbers are not text
    pads_decimals: bool = False  # so that 1,125 is not taken for a thousand and more
    date_format: str = ""
    scale: float = 1  # a value is its cell times this, plus the offset
    offset: float = 0
    is_reciprocal: bool = False  # a value is the scale over its cell, as with an RRF

    @classmethod
    def of(
        cls, column: Column, heading: Heading, style: Style, delimiter: str, samples: Samples
    ) -> "CellForm":
        """Return a column's form. `delimiter` is that of its text file, or "" in a workbook."""
        if column.kind is Kind.DATE:
            return cls(column.kind, date_format=_date_format(samples))
        if column.kind not in NUMBER_KINDS:
            return cls(column.kind)
        mark = style.decimal_mark or ("," if delimiter == ";" else ".")
        form = cls(column.kind, mark if delimiter else "", (mark, delimiter) != (".", ","))
        if heading.unit or heading.reciprocal:
            return form._in_unit_of(column, heading, style)
        is_in_hours = any(
            as_text(cell) == as_text(value * HOURS_PER_MONTH) for cell, value in samples if value
        )
        return (
            replace(form, scale=1 / HOURS_PER_MONTH)
            if heading.unit_is_missing and is_in_hours
            else form
        )

    def _in_unit_of(self, column: Column, heading: Heading, style: Style) -> "CellForm":
        """Return this form in the header's unit, which is found by reading two trial cells."""
        unlimited = Column(column.name, Kind.NUMBER, "", column.unit)
        one, two = read_column(np.array([1e3, 2e3]), unlimited, heading, style).values.tolist()
        if not abs(two - one) > 0:  # the reader refuses the header, and will say so again
            return self
        if heading.reciprocal and two < one:
            return replace(self, scale=one * 1e3, is_reciprocal=True)
        offset = 0 if isclose(two, 2 * one, rel_tol=1e-9) else 2 * one - two
        return replace(self, scale=(one - offset) / 1e3, offset=offset)

    @property
    def converts(self) -> bool:
        return self.is_reciprocal or (self.scale, self.offset) != (1, 0)

    def holds(self, read: Any, wanted: Any) -> bool:
        """Return whether two values differ by no more than converting a unit can round them."""
        are_numbers = isinstance(read, float) and isinstance(wanted, float)
        return self.converts and are_numbers and isclose(read, wanted, rel_tol=1e-11)

    def cell(self, value: Cell) -> Cell:
        if isinstance(value, date):
            return _date_text(value, self.date_format) if self.date_format else value
        if value is None or isinstance(value, str):
            return value
        if self.kind is Kind.FLAG:
            return as_text(bool(value))
        if self.converts and not (self.is_reciprocal and value == 0):
            own = self.scale / value if self.is_reciprocal else (value - self.offset) / self.scale
            value = float(f"{own:.13g}")
        if not self.decimal_mark:
            return value
        text = as_text(float(value))
        text += "0" * bool(self.pads_decimals and _COULD_BE_THOUSANDS.fullmatch(text))
        return NumberText(text.replace(".", self.decimal_mark))


def _date_text(day: date, date_format: str) -> str:
    """Return a date as text. Windows lacks `%-d` and `%-m`, and `%b` would follow the locale."""
    name = _MONTH_NAMES.split()[day.month - 1]
    own = {"%-d": day.day, "%-m": day.month, "%B": name, "%b": name[:3], "%^b": name[:3].upper()}
    for code, text in own.items():
        date_format = date_format.replace(code, str(text))
    return day.strftime(date_format)


def _date_format(samples: Samples) -> str:
    """Return the format that all these cells are text in, or "" if its order of parts is open."""
    fitting = [
        each
        for each in _DATE_FORMATS
        if all(cell == _date_text(value, each) for cell, value in samples)
    ]
    return (
        fitting[0]
        if len({each.replace("%-", "%").replace("%B", "%b") for each in fitting}) == 1
        else ""
    )
