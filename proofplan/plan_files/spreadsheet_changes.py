"""Undoes what a spreadsheet does to a plan's tags and months when it saves the file again."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any
from unicodedata import combining, normalize

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_LIKE_A_DATE = re.compile(r"(\d\d?)[./-](\d\d?)", re.ASCII)
_CODE_PAGES = [f"cp{page}" for page in range(1250, 1258)]
_NUMBERED_DATE = re.compile(r"(\d\d?) ?[./-] ?(\d\d?) ?[./-] ?(\d{4}|\d\d)(?!\d)", re.ASCII)
_NAMED_DATE = re.compile(r"(\d*)\W*(?:de )?([^\W\d]{3,})\W*(?:de )?(\d*)\W*(\d*)(?:\W*[^\W\d]\.?)?")
_CJK_DATE = re.compile(r"(\d{4}) ?[年년] ?(\d\d?) ?[月월].*")
_LANGUAGES = "en de fr es it pt nl sv da nb fi pl cs sk hu ro hr sl bg el tr ru uk et lv lt id ms"
_WINDOWS_SPELLINGS = {"mrz": "marz"}
# One order must have this many times the other's dates on the first of a month.
_CLEAR_MAJORITY = 3


def as_number(tag: str) -> Decimal | None:
    """Return the number that a spreadsheet makes of a tag such as 007, 3.10 or 1E5, or None."""
    return Decimal(tag.replace(",", ".")) if _NUMBER.fullmatch(tag) else None


def original_tags(cells: Iterable[str], tags: Collection[str]) -> dict[str, list[str]]:
    """Return, for each cell that is not one of `tags`, the tags that it could have come from."""
    unknown = set(cells).difference(tags)
    origins: dict[Decimal | str, list[str]] = {}
    for tag in sorted(tags) if unknown else ():
        forms: set[Decimal | str | None] = {as_number(tag), tag.casefold()}
        if found := _LIKE_A_DATE.fullmatch(tag):
            forms.add(_date_key(found[1], found[2]))
        if not tag.isascii():  # opened in a code page, then saved as Unicode
            forms |= {tag.encode().decode(page, "replace").strip() for page in _CODE_PAGES}
        for form in forms:
            if form is not None:
                origins.setdefault(form, []).append(tag)
    keys = {cell: _as_date(cell) if (n := as_number(cell)) is None else n for cell in unknown}
    found_for = (
        (cell, origins.get(key) or origins.get(cell.casefold())) for cell, key in keys.items()
    )
    return {cell: own for cell, own in found_for if own}


def _date_key(*numbers: str) -> str:
    return f"\0date {sorted(map(int, numbers))}"


def _as_date(cell: str) -> str:
    """Return a key for the date that a tag such as 1-2 became, with day and month either way."""
    if found := _NUMBERED_DATE.fullmatch(cell) or re.match(r"\d{4}-(\d\d)-(\d\d)", cell):
        return _date_key(found[1], found[2])
    found = re.fullmatch(r"(\d\d?)?[ .-]*([^\W\d]{3,})[ .-]*(\d\d?)?", cell)
    if not found or bool(found[1]) == bool(found[3]):
        return cell
    month = next(iter(plain_months([f"{found[2]} 2000"], range(2000, 2001)).values()), "")
    return _date_key(found[1] or found[3], month[5:]) if month else cell


def date_order(cells: Iterable[Any]) -> str:
    """Return "dmy" or "mdy", or "" if the cells leave it open or one of them contradicts it.

    A spreadsheet turns 2027-02 into the first of the month, so the number that is 1 is the day.
    """
    found = (_NUMBERED_DATE.match(cell.strip()) for cell in cells if isinstance(cell, str))
    pairs = {(int(each[1]), int(each[2])) for each in found if each}
    votes = Counter(pair.index(1) for pair in pairs if pair.count(1) == 1)
    for order, day, month in (("dmy", 0, 1), ("mdy", 1, 0)):
        clear = votes[day] > 0 and votes[day] >= _CLEAR_MAJORITY * votes[month]
        most = 2 * votes[day] >= sum(first != second for first, second in pairs)
        if clear and most and all(pair[month] <= 12 for pair in pairs):
            return order
    return ""


def plain_months(cells: Collection[Any], years: range) -> dict[Any, str]:
    """Return the year-month of each cell that names a month or starts with a short year.

    A number of two digits is a year only if it is in `years`, those that the plan can hold.
    """
    texts = {cell: cell.strip() for cell in cells if isinstance(cell, str)}
    months = {}
    named = {
        cell: m
        for cell, text in texts.items()
        if (m := _NAMED_DATE.fullmatch(_without_accents(text)))
    }
    numbers = _month_numbers({each[2] for each in named.values()})
    for cell, each in named.items():
        year = _year([part for part in each.group(1, 3, 4) if part], years)
        if year and each[2] in numbers:
            months[cell] = f"{year}-{numbers[each[2]]:02}"
    for cell, text in texts.items():
        if found := _CJK_DATE.fullmatch(text):
            months[cell] = f"{found[1]}-{int(found[2]):02}"
        elif found := re.fullmatch(r"(\d\d)([./-])(\d\d?)\2(0?1)", text):
            with suppress(ValueError):
                if (day := date(2000 + int(found[1]), int(found[3]), 1)).year in years:
                    months[cell] = f"{day:%Y-%m}"
    return months


def _year(numbers: list[str], years: range) -> int | None:
    if full := [number for number in numbers if len(number) == 4]:
        return int(full[0])
    short = 2000 + int(numbers[-1]) if numbers else 0
    return short if short in years else None


def _month_numbers(words: set[str]) -> dict[str, int]:
    """Return each word's month, where the languages that know most of the words agree on it."""
    readings: list[dict[str, int]] = []
    for language in _LANGUAGES.split() if words else ():
        meanings = {word: _months_called(word, language) for word in words}
        readings.append({word: min(each) for word, each in meanings.items() if len(each) == 1})
        if language == "en" and len(readings[0]) == len(words):
            break
    most = max(map(len, readings), default=0)
    best = [reading for reading in readings if len(reading) == most]
    agreed = {word: {reading[word] for reading in best if word in reading} for word in words}
    return {word: min(numbers) for word, numbers in agreed.items() if len(numbers) == 1}


@cache
def _months_called(word: str, language: str) -> set[int]:
    from babel.dates import get_month_names

    return {
        number
        for width in ("wide", "abbreviated")
        for context in ("format", "stand-alone")
        for number, name in get_month_names(width, context, language).items()
        if _without_accents(name).startswith(_WINDOWS_SPELLINGS.get(word, word))
    }


def _without_accents(text: str) -> str:
    """Return the text in lower case and without accents."""
    return "".join(each for each in normalize("NFD", text.casefold()) if not combining(each))
