"""Tells from a column's cells what it holds."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.arrays import BoolArray
from portfolios.cells import NUMBER_KINDS, ReadColumn, is_blank, read_column
from portfolios.cells.device_tags import devices_in
from portfolios.cells.reader import BLANK_WORDS, Style
from portfolios.headers import vocabulary
from portfolios.headers.matching import plain_words
from portfolios.layouts.header_rows import texts_of
from portfolios.schema.columns import Column
from portfolios.schema.units import parse_unit

DATE_START = re.compile(r"\d+([-/. ])\w+\1\d")
_UNIT_OF_MEASURE = re.compile(r"°|/(h|hr|s|min|d)$|^(m?A|k?V|k?W|Hz|ppm|rpm|[gl]pm|pH)$(?<=..)")
_GRADE = re.compile(r"(?i)\d|^\w{1,3}$|high|medium|low|major|minor|severe|critical")


def passing(texts: Iterable[str], test: Callable[[str], Any]) -> BoolArray:
    """Return which of the texts pass a test."""
    return np.array([bool(test(text)) for text in texts], dtype=bool)


def share_of(texts: Sequence[str], test: Callable[[str], Any], if_empty: float = 0) -> float:
    """Return the fraction of the texts that pass a test, without counting the empty ones."""
    return float(passing(filter(None, texts), test).mean()) if any(texts) else if_empty


def holds_numbers(cells: NDArray[Any]) -> bool:
    texts = [text for text in texts_of(cells) if text.casefold() not in BLANK_WORDS]
    return (
        share_of(texts, lambda t: re.match(r"[<>~ ]*[.,]?\d", t) and not DATE_START.match(t)) > 0.5
    )


def holds_tags(cells: NDArray[Any]) -> bool:
    return share_of(texts_of(cells), devices_in) > 0.8


def holds_units_of_measure(cells: NDArray[Any]) -> bool:
    """Return whether most cells are such as bar or mA. A lone letter may be a plant's unit."""
    texts = texts_of(cells)
    return share_of(texts, lambda t: _UNIT_OF_MEASURE.search(t) or (t[1:] and parse_unit(t))) > 0.5


def holds_dates(cells: NDArray[Any], column: Column) -> bool:
    """Return whether most cells are dates. A bare number does not count: it may be an order's."""
    texts = texts_of(cells)
    cells = cells[[not text.isdigit() and text.casefold() not in BLANK_WORDS for text in texts]]
    # Errors are counted, since a date of 1901 is read as blank but shows what its column is for.
    reads = (
        read for read in read_dates_both_ways(cells, column) if not is_blank(read.values).all()
    )
    return any(len(read.errors) < len(cells) / 2 for read in reads)


def read_dates_both_ways(cells: NDArray[Any], column: Column) -> list[ReadColumn]:
    """Return the cells as read with the day first, and as read with the month first."""
    return [read_column(cells, column, style=Style(date_order=order)) for order in ("dmy", "mdy")]


def could_hold(column: Column, header: str, cells: NDArray[Any]) -> bool:
    """Return whether a header and its cells suit the column whose name the header resembles.

    A few letters can change the meaning: "next inspection" and "inspection id" hold no hours.
    """
    header = plain_words(header)
    if column.name in vocabulary.GUESSED_DATES:
        return bool(vocabulary.LAST_OR_NEXT.search(header))
    if column.kind in NUMBER_KINDS:
        numbers = share_of(texts_of(cells), re.compile(r"\W*\d").match, if_empty=1)
        return numbers >= 0.5 and not vocabulary.ENDS_IN_AN_IDENTIFIER.search(header)
    if column.name == "category":  # a category of equipment is no hazard category
        return share_of(texts_of(cells), _GRADE.search, if_empty=1) >= 0.5
    return column.name != "unit" or not holds_units_of_measure(cells)
