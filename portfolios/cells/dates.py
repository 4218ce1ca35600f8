"""Reads dates and months, in the orders and spellings that people and spreadsheets use."""

import re
from datetime import date, time, timedelta
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from portfolios.cells.reader import CellError, Reader
from portfolios.schema.columns import Kind
from portfolios.schema.problems import Code

FIRST_YEAR, LAST_YEAR = 1930, 2200
DAY_NUMBERS = (20_000, 80_000)  # a spreadsheet's, for 1954 to 2119
_SERIAL_EPOCH = date(1899, 12, 30)
_MONTHS = "january february march april may june july august september october november december"
_TIME_OF_DAY = re.compile(
    r"(?:[t ]|, )\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt|[+-]\d\d:?\d\d)?$"
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[,.]? ")
_YEAR_LAST = re.compile(r"(\d\d?) ?([./ -]) ?(\d\d?) ?\2 ?(\d{4}|\d\d)", re.ASCII)
_EMPTY_DATE = re.compile(
    r"[0./: -]+|(1899|1900|1753|0001)\W\d\d?\W\d\d?|\w{1,9}\W\w{1,9}\W+(1899|1900|1753|0001)"
    r"|19000101|0?0\W\w{1,3}\W00"
)
_COUNTED_FROM_NOTHING = (
    f"A date from 1901 to {FIRST_YEAR - 1} is taken as blank. A spreadsheet shows one when it adds "
    "an interval to a date that was never entered."
)
_WRITE_ISO = "Write year-month-day, such as 2026-05-13"


def month_number(word: str) -> int | None:
    """Return the number of the month that an English name, or its first three letters, means."""
    word = word.casefold()
    names = enumerate(_MONTHS.split(), 1)
    matches = (n for n, name in names if len(word) >= 3 and name.startswith(word))
    return next(matches, None)


def _date_part(text: str) -> str:
    """Return a date's text in lower case, without any weekday or time of day."""
    text = " ".join(text.casefold().lstrip("'").split())
    return _WEEKDAY.sub("", _TIME_OF_DAY.sub("", text))


def _stands_for_blank(cell: Any) -> bool:
    """Return whether a cell is day 0 or 1, a system's way to show a date never entered."""
    if isinstance(cell, date):
        return cell.year <= 1900
    if isinstance(cell, time) or (isinstance(cell, Real) and not isinstance(cell, bool)):
        return cell in (time(0), 0, 1)
    return bool(_EMPTY_DATE.fullmatch(_date_part(str(cell))))


def _full_year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) != 2 else year + (2000 if year < 70 else 1900)


class DateReader(Reader):
    def read(self, cell: Any) -> Any:
        if _stands_for_blank(cell):
            self.conversion = "read as blank: it is a system's empty date"
            return None
        try:
            day = self._date(cell)
        except (ValueError, OverflowError):
            raise CellError("There is no such date", _WRITE_ISO) from None
        if _SERIAL_EPOCH.year < day.year < FIRST_YEAR:
            self.conversion = f"read as blank: it is before {FIRST_YEAR}"
            self.warnings[_COUNTED_FROM_NOTHING] = None
            return None
        if not FIRST_YEAR <= day.year <= LAST_YEAR:
            raise CellError(
                f"The year must be from {FIRST_YEAR} to {LAST_YEAR}",
                "Correct it, or leave the cell blank if there is no date",
                Code.WRONG_TYPE,
            )
        text = f"{day.year}-{day.month:02}"
        return text if self.column.kind is Kind.MONTH else np.datetime64(f"{text}-{day.day:02}")

    def _date(self, cell: Any) -> date:
        if isinstance(cell, date):
            return cell
        if isinstance(cell, np.datetime64):
            return date.fromisoformat(str(cell.astype("datetime64[D]")))
        if isinstance(cell, Real) and not isinstance(cell, bool):
            return self._from_number(float(cell))
        text = _date_part(str(cell))
        if re.fullmatch(r"\d{5}([.,]\d+)?|\d{4}|\d{6}|\d{8}", text):
            return self._from_number(float(text.replace(",", ".")))
        if found := _YEAR_LAST.fullmatch(text):
            return self._year_last(found)
        parts = re.findall(r"\d+|[^\W\d]+|[^\s,./'-]", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
        numbers = [part for part in parts if part.isdigit()]
        names = [month_number(part) for part in parts if not part.isdigit()]
        if len(names) == 1 and names[0] and numbers:
            return self._with_month_name(names[0], numbers)
        if not names and len(numbers) == 3 and len(numbers[0]) == 4:
            return date(*map(int, numbers))
        if not names and len(numbers) == 2 and 4 in map(len, numbers):
            month, year = sorted(numbers, key=len)
            if month == "1" and "." in text:
                raise CellError("It could be January or October", "Write year-month, as in 2027-01")
            return self._first_of(int(year), int(month))
        raise CellError("It is not a date", _WRITE_ISO, Code.WRONG_TYPE)

    def _from_number(self, number: float) -> date:
        if DAY_NUMBERS[0] <= number <= DAY_NUMBERS[1]:
            self._note_day("spreadsheet day numbers to dates")
            return _SERIAL_EPOCH + timedelta(int(number) + self.style.serial_offset_days)
        digits = f"{number:.0f}" if number.is_integer() else ""
        if len(digits) == 8:
            self._note_day("read as year, month, day")
            return date(int(digits[:4]), int(digits[4:6]), int(digits[6:]))
        if len(digits) == 6 and self.column.kind is Kind.MONTH:
            return date(int(digits[:4]), int(digits[4:]), 1)
        raise CellError("It is a number, not a date", _WRITE_ISO)

    def _note_day(self, conversion: str) -> None:
        self.conversion, self.conversion_code = conversion, Code.DAY_INTERPRETED

    def _first_of(self, year: int, month: int) -> date:
        if self.column.kind is Kind.DATE:
            self.conversion = "a month with no day read as its first day"
        return date(year, month, 1)

    def _with_month_name(self, month: int, numbers: list[str]) -> date:
        self.conversion = "month names"
        if len(numbers) == 2:
            year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
            return date(_full_year(year), month, int(day))
        if len(numbers) == 1 and len(numbers[0]) == 4:
            return self._first_of(int(numbers[0]), month)
        if len(numbers) == 1 and len(numbers[0]) == 2 and self._has_short_years:
            first = self._first_of(_full_year(numbers[0]), month)
            self.conversion = "read as a month and its year"
            return first
        raise CellError("The date has no clear year", _WRITE_ISO, Code.WRONG_TYPE)

    @cached_property
    def _has_short_years(self) -> bool:
        """Return whether two digits beside a month's name are a year throughout this column.

        A spreadsheet shows the month 2028-09 as Sep-28. But 28-Sep and Sep-8 are days with no year,
        and so may Sep 28 be in a column of days.
        """
        days = r"\d+\W*[^\W\d]+|[^\W\d]+\W*\d"
        days += r"|[^\W\d]+\.? \d\d?[a-z]*" * (self.column.kind is Kind.DATE)
        return not any(re.fullmatch(days, str(cell).strip()) for cell in self.cells)

    @cached_property
    def _orders_proven(self) -> set[str]:
        """Return the orders, "dmy" or "mdy", that a day above 12 proves this column to use."""
        found = (
            _YEAR_LAST.fullmatch(_date_part(cell)) for cell in self.cells if isinstance(cell, str)
        )
        pairs = [(int(match[1]), int(match[3])) for match in found if match]
        return {"dmy" for first, second in pairs if second <= 12 < first <= 31} | {
            "mdy" for first, second in pairs if first <= 12 < second <= 31
        }

    def _year_last(self, found: re.Match[str]) -> date:
        first, second, year = int(found[1]), int(found[3]), _full_year(found[4])
        order = self.heading.date_order or self.style.date_order
        if not order and found[2] == "-" and len(found[4]) == 2:
            raise CellError("The year could be first or last", _WRITE_ISO)
        order = order or self._order(first, second, dotted=found[2] == ".")
        self._note_day("read as " + ("day, month, year" if order == "dmy" else "month, day, year"))
        return date(year, second, first) if order == "dmy" else date(year, first, second)

    def _order(self, first: int, second: int, dotted: bool) -> str:
        if len(self._orders_proven) == 1:
            return next(iter(self._orders_proven))
        if self._orders_proven:
            raise CellError("The column mixes day-first and month-first dates", _WRITE_ISO)
        if dotted or first == second or max(first, second) > 12:
            return "dmy"
        raise CellError(
            "Day and month could be either way round",
            f"{_WRITE_ISO}; or add (dd/mm/yyyy) or (mm/dd/yyyy) to the header; "
            "or set reading.date_order",
            Code.AMBIGUOUS_DATE_ORDER,
        )

    def column_error(self, values: Any) -> CellError | None:
        """Return an error if a spreadsheet seems to have swapped day and month in some cells."""
        real = [cell for cell in self.cells if isinstance(cell, date)]
        swappable = all(day.day <= 12 for day in real) and any(d.day != d.month for d in real)
        if swappable and self._orders_proven:
            return CellError(
                "Dates after the 12th are text and the rest are real dates, as when a spreadsheet "
                "has swapped day and month",
                "Check the real dates, and store the whole column one way",
            )
        return None
