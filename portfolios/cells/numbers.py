"""Reads numbers, with their separators and units, into the unit of their column."""

import math
import operator
import re
from collections.abc import Callable, Iterable
from datetime import date, time, timedelta
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any

from models.arrays import HOURS_PER_MONTH, HOURS_PER_YEAR
from portfolios.cells.reader import CellError, Reader
from portfolios.schema.columns import Column, Kind
from portfolios.schema.problems import Code
from portfolios.schema.settings.plain import as_text
from portfolios.schema.units import (
    Unit,
    column_unit,
    converted,
    may_be_currency,
    parse_unit,
    plain_text,
)

LARGEST_NUMBER = 1e15
MONTH_ROUNDING = 0.015  # 90 days and 26 weeks mean 3 and 6 months

_NUMBER = re.compile(
    r"(?P<sign>[+-]?) ?(?P<before>[£€$¥₹]|[A-Z]{3})? ?"
    r"(?P<digits>[.,]\d+|\d+(?:[.,]\d+|[ '\u2019]\d{3}(?!\d))*[.,]?)"
    r"(?: ?(?:[eE]|[xX*\u00d7\u00b7] ?10(?:\^|(?=-)))(?P<power> ?[+-]?\d{1,3}))?"
    r"(?:[ -]?(?P<after>[^\d.,-].*))?",
    re.ASCII,
)
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_OTHER_MARK = {".": ",", ",": "."}
_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?")
_INTERVAL_WORDS = {
    **dict.fromkeys(("annual", "annually", "yearly"), "1 year"),
    "monthly": "1 month",
    "quarterly": "3 months",
    "half-yearly": "6 months",
    "biennial": "2 years",
}
# With no unit in the header, the column's largest value must lie here to be read in our own.
_PLAUSIBLE_LARGEST = {"months": (12, 240), "per hour": (0, 1e-4), "years": (0, 0)}


def decimal_marks(cells: Iterable[Any], enough: int = 2) -> set[str]:
    """Return the decimal marks that these cells prove to be in use, up to `enough` of them."""
    marks: set[str] = set()
    for cell in cells:
        found = isinstance(cell, str) and _NUMBER.fullmatch(plain_text(cell).strip())
        if found and (mark := _own_decimal_mark(found)):
            marks.add(mark)
            if len(marks) >= enough:
                break
    return marks


def _own_decimal_mark(found: re.Match[str]) -> str:
    """Return the decimal mark that one number proves, or "" if it proves none."""
    digits = found["digits"]
    marks = [character for character in digits if character in ".,"]
    if not marks or (_AMBIGUOUS.fullmatch(digits) and not found["power"]):
        return ""
    if marks.count(marks[-1]) > 1:
        return _OTHER_MARK[marks[-1]] if re.search(r"[.,]\d{3}$", digits) else ""
    return marks[-1]


def _limits(column: Column) -> list[tuple[str, Callable[[float, float], bool], float]]:
    """Return each limit that a column has: its words, its comparison and its value."""
    every = (
        ("at least", operator.ge, column.at_least),
        ("above", operator.gt, column.above),
        ("at most", operator.le, column.at_most),
        ("below", operator.lt, column.below),
    )
    return [(words, holds, limit) for words, holds, limit in every if limit is not None]


def limits_text(column: Column) -> str:
    """Return a column's range in words, such as "at least 0 and below 1"."""
    return " and ".join(f"{words} {limit:,g}" for words, _, limit in _limits(column))


def _is_within_limits(value: float, column: Column) -> bool:
    is_in_range = all(holds(value, limit) for _, holds, limit in _limits(column))
    return is_in_range and abs(value) <= LARGEST_NUMBER


class NumberReader(Reader):
    _unit_was_assumed = False
    _largest_without_unit = 0.0

    def read(self, cell: Any) -> Any:
        number, unit = self._number_and_unit(cell)
        if not unit and self._intervals_are_hours:
            unit = "hours"
            self.warnings["The header gives no unit. The values are read as hours."] = None
        if not unit:
            self._largest_without_unit = max(self._largest_without_unit, number)
            self._unit_was_assumed = self.heading.unit_is_missing
        value = self._in_own_unit(number, unit or self.heading.unit)
        if not _is_within_limits(value, self.column):
            raise self._out_of_range(value, bool(unit or self.heading.unit))
        if self.column.kind is Kind.WHOLE and not value.is_integer():
            raise CellError(
                f"It is not a whole number{f' of {self.column.unit}' if self.column.unit else ''}",
                "Round it, or state its unit, as in 1.5 years",
            )
        return value

    @cached_property
    def _intervals_are_hours(self) -> bool:
        """Return whether intervals with no unit, such as 8760, make sense only as hours."""
        if self.column.unit != "months" or not self.heading.unit_is_missing:
            return False
        texts = [text for cell in self.cells if (text := as_text(cell).strip())[:1].isdigit()]
        hours = [int(text) if text.isdecimal() else 1 for text in texts]
        return max(hours, default=0) >= HOURS_PER_YEAR and not any(
            n % HOURS_PER_MONTH for n in hours
        )

    def _number_and_unit(self, cell: Any) -> tuple[float, str]:
        if isinstance(cell, str):
            return self._parse(plain_text(cell).lstrip("'"))
        if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
            return (float(cell) if abs(float(str(cell))) < math.inf else math.inf), ""
        if isinstance(cell, time) and self.column.unit == "hours":
            cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
        if isinstance(cell, timedelta) and self.column.unit == "hours":
            self.conversion = "a time read as hours"
            return cell.total_seconds() / 3600, "hours"
        if isinstance(cell, date):
            raise CellError("It is a date, not a number", "Format the cell as a number; retype it")
        raise CellError("It is not a number", "Enter a number", Code.WRONG_TYPE)

    def _parse(self, text: str) -> tuple[float, str]:
        if self.column.unit == "months" and text.casefold() in _INTERVAL_WORDS:
            text = _INTERVAL_WORDS[text.casefold()]
        if self.column.unit == "hours" and (clock := _CLOCK.fullmatch(text)):
            hours, minutes, seconds = (int(part or 0) for part in clock.groups())
            return self._number_and_unit(timedelta(hours=hours, minutes=minutes, seconds=seconds))
        if text.startswith("="):
            raise CellError("It is a formula with no saved value", "Enter its result")
        found = _NUMBER.fullmatch(" ".join(text.split()))
        if not found:
            raise CellError(
                "It is not a number", "Enter one number, or leave the cell blank", Code.WRONG_TYPE
            )
        power = (found["power"] or "0").strip()
        number = float(f"{found['sign']}{self._digits(found)}e{power}")
        return number, f"{found['before'] or ''} {found['after'] or ''}".strip()

    def _digits(self, found: re.Match[str]) -> str:
        """Return the digits with a decimal point and no thousands separators."""
        digits = found["digits"]
        mark = _own_decimal_mark(found) or "."
        if _AMBIGUOUS.fullmatch(digits) and not found["power"]:
            mark = self._decimal_mark(digits)
        whole, _, decimals = digits.partition(mark)
        groups = re.split(r"\D", whole)
        grouped = re.fullmatch(r"[1-9]\d{0,2}((\D\d{3})*|(,\d\d)*,\d{3})", whole)
        if (len(groups) > 1 and not grouped) or (decimals and not decimals.isdigit()):
            raise CellError("It is not a number", "Check its separators", Code.WRONG_TYPE)
        if len(groups) > 1:
            self.conversion = "thousands separators removed"
        elif mark == "," and decimals:
            self.conversion = "decimal commas"
        return f"{''.join(groups) or 0}.{decimals}"

    @cached_property
    def _marks_in_column(self) -> set[str]:
        return decimal_marks(self.cells)

    def _decimal_mark(self, digits: str) -> str:
        """Return the decimal mark of a number such as 1,234, from the column or else the file."""
        if len(self._marks_in_column) == 1:
            return next(iter(self._marks_in_column))
        mark = self.style.decimal_mark
        if self.style.mark_is_certain or (mark == "." and "." in digits):
            return mark
        raise CellError(
            "The separator could mark decimals or thousands",
            f"Write {re.sub('[.,]', '', digits)} or {digits}0, or set reading.decimal_mark",
            Code.AMBIGUOUS_SEPARATOR,
        )

    def _in_own_unit(self, number: float, unit_text: str) -> float:
        if self.heading.reciprocal and self.column.unit != "months":
            return self._reciprocal(number, unit_text)
        if self.heading.reciprocal and not unit_text and number > 0:  # tests a year
            self.conversion = "tests a year to months between them"
            return self._rounded(12 / number)
        if not unit_text:
            return number
        given, wanted = self._unit(unit_text), column_unit(self.column.unit)
        if given.currency:
            self._check_currency(given.currency)
        if (given.size, given.zero) == (wanted.size, wanted.zero):
            return number
        value = converted(number, given, wanted)
        self.conversion = f"{unit_text} to {self.column.unit}"
        return self._rounded(value)

    def _rounded(self, value: float) -> float:
        """Return the value, rounded if the column takes whole numbers and it is close to one."""
        if self.column.kind is Kind.WHOLE and 0 < value < LARGEST_NUMBER and value != round(value):
            close = abs(value - round(value)) <= MONTH_ROUNDING * value
            self.conversion += ", rounded"
            return float(round(value)) if close else value
        return value

    def _unit(self, text: str, dimension: str = "") -> Unit:
        wanted = dimension or column_unit(self.column.unit).dimension
        unit = parse_unit(text, self.column.unit)
        if unit is None or unit.dimension != wanted:
            fits = dimension or self.column.unit
            raise CellError(
                f"{text} is not a unit that this column takes",
                f"Enter one number{f', in units of {fits}' if fits else ' alone'}",
            )
        return unit

    def _reciprocal(self, number: float, unit_text: str) -> float:
        """Return the PFD for a risk reduction factor, or the rate for a time between events."""
        if self.column.unit == "fraction":
            if unit_text or number < 1:
                raise CellError("A risk reduction factor is a number of 1 or more", "Give 1 / PFD")
            self.conversion = "1 / RRF"
            return float(f"{1 / number:.14g}")
        if not unit_text:
            raise CellError("The time has no unit", "Add (years) or (hours) to the header")
        hours = number * self._unit(unit_text, "time").size
        if hours <= 0:
            raise CellError("The time must be above 0", "Correct the value")
        self.conversion = f"1 / time in {unit_text}, to {self.column.unit}; every event counts"
        return converted(1 / hours, Unit("per time"), column_unit(self.column.unit))

    def _check_currency(self, written: str) -> None:
        ours = self.style.currency
        if not ours or may_be_currency(written, ours):
            return
        cause = f"The amount is in {written.upper()}, but the site's currency is {ours}"
        remedy = "Convert it, or set currency and the categories' costs in the settings"
        if not self.style.currency_is_default:
            raise CellError(cause, remedy)
        self.warnings[f"{cause} by default. It is not converted. {remedy}."] = None

    def _out_of_range(self, value: float, had_unit: bool) -> CellError:
        column = self.column
        cause = f"It must be {limits_text(column) or 'of a sensible size'}"
        if abs(value) > LARGEST_NUMBER:
            return CellError("It is too large", "Correct the value")
        if column.unit == "fraction" and value > 1 and not had_unit:
            ways = [f"For a percentage write {value:g}% or {value / 100:g}"] if value <= 100 else []
            if column.name.startswith("target"):
                ways.append("For a risk reduction factor, head the column RRF")
            return CellError(f"{cause}: it is a fraction", ". ".join(ways) or "Correct the value")
        if column.unit == "months" and self._unit_was_assumed and not had_unit:
            return CellError(f"{cause} months", "Add the unit to the header, as in (hours)")
        if column.unit == "per hour" and value > 0:
            return CellError(
                f"{cause} per hour: it looks like FIT or a yearly rate",
                "State the unit in the header or the cell, as in (FIT) or (/yr)",
            )
        return CellError(f"{cause} {column.unit}" if had_unit else cause, "Correct the value")

    def column_error(self, values: Any) -> CellError | None:
        """Return an error if the values do not fit the unit that the header gives or omits."""
        unit, heading = self.column.unit, self.heading
        if self._unit_was_assumed and not heading.reciprocal:
            low, high = _PLAUSIBLE_LARGEST.get(unit, (-math.inf, math.inf))
            if not low <= self._largest_without_unit <= high:
                return CellError(
                    "The header gives no unit, and the values could be in more than one",
                    f"Add the unit to the header, as in ({unit})",
                )
            self.warnings[f"The header gives no unit. The values are read as {unit}."] = None
        in_percent = parse_unit(heading.unit) == Unit("fraction", 0.01)
        if in_percent and unit == "fraction" and 0 < self._largest_without_unit <= 1:
            return CellError(
                "The header says %, but no value is above 1, so they could be fractions",
                "Take % out of the header if they are; if not, write % in each cell",
            )
        numbers = [value for value in values.tolist() if isinstance(value, float) and value > 0]
        if in_percent and unit == "fraction" and numbers and min(numbers) < 0.01:
            self.warnings["Values below 1 are read as percentages too, as the header says."] = None
        if heading.unit and unit == "per hour" and numbers and min(numbers) < 1e-12:
            return CellError(
                f"In {heading.unit}, a rate is too small to be real: it looks like one per hour",
                "Correct the unit in the header, or the values",
            )
        return None


class NumberOrNameReader(NumberReader):
    """Reads a number, or keeps the text as the name of an assessed task."""

    def read(self, cell: Any) -> Any:
        if isinstance(cell, str):
            found = _NUMBER.fullmatch(plain_text(cell))
            if not found or found["before"] or found["after"] not in (None, "%"):
                return cell
        return super().read(cell)
