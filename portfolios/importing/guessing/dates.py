"""Guesses at the columns of dates, and at the current test interval."""

import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from portfolios.cells import is_blank
from portfolios.headers import vocabulary
from portfolios.headers.matching import plain_words
from portfolios.headers.tables import SHEET_TABLES
from portfolios.importing.guessing.proposal import Proposal, units_in
from portfolios.importing.row_filters.interval_units import column_of_units
from portfolios.layouts.cell_contents import holds_dates, read_dates_both_ways
from portfolios.layouts.header_rows import texts_of
from portfolios.schema.assumed import TODAYS_INTERVAL
from portfolios.schema.columns import Column, Kind
from portfolios.schema.common import months_between
from portfolios.schema.units import parse_unit, words

_LETTER = re.compile(r"[^\W\d]")


def guess_dates(sheet: Proposal) -> None:
    """Give each date of the table the only column that is worded like it and holds dates."""
    for column in SHEET_TABLES[sheet.table].columns:
        if column.kind not in (Kind.DATE, Kind.MONTH):
            continue
        for index in sheet.indices_of(column.name, "known") if column.required else ():
            cells = sheet.body[:, index]
            if any(map(_LETTER.search, texts_of(cells))) and not holds_dates(cells, column):
                del sheet.found[index]  # such as "Completed", with yes or no below it
        dated = [i for i in _candidates(sheet, column) if holds_dates(sheet.body[:, i], column)]
        if len(dated) == 1 and not sheet.gives(column.name):
            sheet.guess(dated[0], column.name)


def _candidates(sheet: Proposal, column: Column) -> list[int]:
    """Return the unclaimed columns whose headers suit this date. Any suits a required date."""
    texts = {i: plain_words(text) for i, text in sheet.unclaimed().items() if text[:1] not in "#"}
    if not (wording := vocabulary.GUESSED_DATES.get(column.name)):
        return list(texts) if column.required else []
    texts = {i: text for i, text in texts.items() if not vocabulary.NOT_A_FULL_TEST.search(text)}
    return [i for i, text in texts.items() if wording.search(text)] or [
        i for i, text in texts.items() if _is_told_by_its_dates(text, sheet.body[:, i], column)
    ]


def _is_told_by_its_dates(header: str, cells: NDArray[Any], column: Column) -> bool:
    """Return whether a header such as "Inspection date", with neither last nor next, is this one.

    Dates that are mostly in the future are the next test. Dates that are all past are the last.
    """
    says_which = any(each.search(header) for each in vocabulary.GUESSED_DATES.values())
    if says_which or not vocabulary.TEST_DATE.match(header):
        return False
    dates = min(read_dates_both_ways(cells, column), key=lambda read: len(read.errors)).values
    ahead = dates[~is_blank(dates)] > np.datetime64("today")
    return bool(
        len(ahead) and (ahead.mean() > 0.5 if column.name == "next_due" else not ahead.any())
    )


def guess_interval(sheet: Proposal) -> None:
    """Take a "Test frequency" for the interval, if its header, cells or dates give it a unit."""
    named = [index for index, text in sheet.unclaimed().items() if _names_a_frequency(text)]
    if len(named) != 1 or not sheet.lacks(TODAYS_INTERVAL):
        return
    index, headers = named[0], sheet.header.texts
    texts = texts_of(sheet.body[:, index])
    units = [
        text
        for text in units_in(plain_words(headers[index]))
        if (unit := parse_unit(text, "months")) and unit.dimension == "time"
    ]
    has_unit_column = column_of_units(headers, sheet.body, index) is not None
    if units := units or ([] if has_unit_column else _units_by_dates(sheet, texts)):
        sheet.guess(index, f"interval ({units[0]})")
    elif has_unit_column or all(_LETTER.search(text) for text in texts if text):
        sheet.guess(index, TODAYS_INTERVAL)


def _names_a_frequency(header: str) -> bool:
    *first, last = words(plain_words(header)) or [""]
    if "per" in first and last == "year":  # 2 may be twice a year
        return False
    rest = [word for word in first if not vocabulary.TEST_WORD.match(word)]
    is_worded = len(rest) == 1 and vocabulary.FREQUENCY_WORD.match(rest[0])
    has_unit = last in ("day", "month", "year")
    return bool(vocabulary.TEST_FREQUENCY.match(header) or (is_worded and has_unit))


def _units_by_dates(sheet: Proposal, texts: list[str]) -> list[str]:
    """Return any unit in which most of these numbers lead from the last test to the next."""
    lasts, dues = sheet.indices_of("last_test"), sheet.indices_of("next_due")
    if not (lasts and dues):
        return []
    column = SHEET_TABLES[sheet.table].column("last_test")
    numbers = pd.to_numeric(np.array(texts), errors="coerce").astype(float)
    reads = (read_dates_both_ways(sheet.body[:, each[-1]], column) for each in (lasts, dues))
    for last, due in zip(*reads, strict=True):
        months = months_between(last.values, due.values)
        for unit, size in (("years", 12), ("months", 1)):
            if (months == numbers * size).sum() > 0.8 * (~np.isnan(months + numbers)).sum():
                return [unit]
    return []
