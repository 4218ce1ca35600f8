"""Reads a plant's calendar of shutdowns: its units, its dates and how long each stop is."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.arrays import FloatArray
from portfolios.cells import read_column
from portfolios.cells.dates import DAY_NUMBERS
from portfolios.cells.reader import Style
from portfolios.headers import vocabulary
from portfolios.headers.matching import plain_words
from portfolios.importing.contents import Content, content_of, filled_texts, numbers_in
from portfolios.importing.guessing import Proposal
from portfolios.importing.logs.words import MOST_IN_A_STATUS, Says, said_by
from portfolios.importing.mappings import END_OF_A_STOP, RegisterSheet
from portfolios.layouts.cell_contents import holds_tags, passing, read_dates_both_ways, share_of
from portfolios.layouts.columns import SheetColumns, is_filled
from portfolios.layouts.header_rows import texts_of
from portfolios.schema.columns import Column, Kind
from portfolios.schema.problems import folded_name, quoted, rows_text
from portfolios.schema.questions import Answer, Question, first_values
from portfolios.schema.unit_lists import units_listed
from portfolios.schema.units import words
from portfolios.sources.sheets import column_letters

_DAY = Column("day", Kind.DATE, "")
_HOURS_IN = {"hours": 1, "days": 24, "weeks": 168}
_MOST_STATUSES = 5
_NO_STATUS = (vocabulary.SAYS_NOTHING_OF_THE_WORK, vocabulary.TYPE_OR_SERVICE)
_LONGEST_STOP_DAYS = 120  # two dates further apart are more likely a last test and the next
_TIME_OF_DAY = re.compile(r"(?i)[ T](\d\d?):(\d\d)(?::\d\d)? ?([ap]m)?")


def name_calendar_columns(sheet: Proposal, site_units: Collection[str]) -> None:
    """Guess a calendar's units, first and last days and lengths, from its cells where it can."""
    _guess_the_units(sheet, site_units)
    _guess_the_dates(sheet)
    _guess_the_length(sheet)


def describes_stops(sheet: Proposal) -> bool:
    """Return whether a sheet has the starts and ends of stops, or units and dates with no tags."""
    has_end = any(target == END_OF_A_STOP for target, _ in sheet.found.values())
    has_tags = any(holds_tags(sheet.body[:, index]) for index in sheet.unclaimed())
    is_dated = sheet.gives("month") or Content.DATES in map(content_of, sheet.body.T)
    return has_end or (is_dated and sheet.gives("unit") and not has_tags)


def _free(sheet: Proposal, *contents: Content) -> dict[int, str]:
    """Return the plain words of each unclaimed header over such cells, by its index."""
    return {
        index: plain_words(text)
        for index, text in sheet.unclaimed().items()
        if text[:1] not in "#" and _content(text, sheet.body[:, index]) in contents
    }


def _content(header: str, cells: NDArray[Any]) -> Content:
    """Return what a column holds, where its header settles what its cells leave open."""
    numbers, text = numbers_in(cells), plain_words(header)
    numbers = numbers[np.isfinite(numbers)]
    is_a_day = vocabulary.START_OF_A_STOP.search(text) or vocabulary.END_OF_A_STOP.search(text)
    if len(numbers) and is_a_day and DAY_NUMBERS[0] <= numbers.min() <= DAY_NUMBERS[1]:
        return Content.DATES
    content = content_of(cells)
    return (
        Content.NUMBERS
        if content is Content.OTHER and _units_named(text) and len(numbers)
        else content
    )


def _units_named(header: str) -> list[str]:
    return [unit for unit in _HOURS_IN if unit.removesuffix("s") in words(header)]


def _guess_the_units(sheet: Proposal, site_units: Collection[str]) -> None:
    known = set(map(folded_name, site_units)) - {""}

    def names_a_unit(cell: str) -> bool:
        return not known.isdisjoint(map(folded_name, units_listed(cell, site_units)))

    shares = {
        index: share_of(texts_of(sheet.body[:, index]), names_a_unit)
        + bool(vocabulary.UNITS_OF_A_STOP.match(text)) / 2
        for index, text in _free(sheet, *Content).items()
    }
    if sheet.lacks("unit") and max(shares.values(), default=0) >= 0.3:
        sheet.guess(max(shares, key=shares.__getitem__), "unit")


def _days(cells: NDArray[Any]) -> FloatArray:
    """Return each cell's day as a number, or NaN, in whichever order of dates reads more."""
    days = min(read_dates_both_ways(cells, _DAY), key=lambda read: len(read.errors)).values
    return np.asarray((days - np.datetime64("2000-01-01")) / np.timedelta64(1, "D"))


def _guess_the_dates(sheet: Proposal) -> None:
    """Take the columns that are worded so for the first and last days, or else the only pair."""
    dated = {
        i: t
        for i, t in _free(sheet, Content.DATES).items()
        if not vocabulary.NOT_A_DAY_OF_A_STOP.search(t)
    }
    days = {index: _days(sheet.body[:, index]) for index in (*dated, *sheet.indices_of("month"))}
    ends = [index for index, text in dated.items() if vocabulary.END_OF_A_STOP.search(text)]
    starts = [index for index, text in dated.items() if vocabulary.START_OF_A_STOP.search(text)]
    starts = sheet.indices_of("month") or [index for index in starts if index not in ends]
    rest = [index for index in dated if index not in starts + ends]
    if len(rest) == 2 and not starts + ends:
        first, last = rest[:: -1 if np.nansum(days[rest[0]] - days[rest[1]]) > 0 else 1]
        starts, ends = [first], [last]
    elif len(rest) == 1:
        starts, ends = starts or rest, ends or rest * bool(starts)
    # Of a planned and an actual date, the planned one is given for the stops still to come.
    start, end = (
        max(own, key=lambda i: np.isfinite(days[i]).sum(), default=None) for own in (starts, ends)
    )
    if start is not None and sheet.lacks("month"):
        sheet.guess(start, "month")
    if start is not None and end is not None:
        span = days[end] - days[start]
        if ((span >= 0) & (span <= _LONGEST_STOP_DAYS)).sum() > np.isfinite(span).sum() / 2:
            sheet.guess(end, END_OF_A_STOP)


def _guess_the_length(sheet: Proposal) -> None:
    """Take the numbers that a header calls a length, or that span the first and last days."""
    ends = [index for index, (target, _) in sheet.found.items() if target == END_OF_A_STOP]
    span_days = np.full(len(sheet.body), np.nan)
    if ends and (starts := sheet.indices_of("month")):
        span_days = _days(sheet.body[:, ends[0]]) - _days(sheet.body[:, starts[0]])
    for index, text in _free(sheet, Content.NUMBERS, Content.INTERVALS).items():
        if vocabulary.NOT_A_LENGTH_OF_A_STOP.search(text) or not sheet.lacks("duration_hours"):
            continue
        numbers = numbers_in(sheet.body[:, index])
        both = np.isfinite(numbers + span_days)
        fitting = [
            unit
            for unit, hours in _HOURS_IN.items()
            if (span_days[both] > 1).any()
            and (abs(numbers * hours / 24 - span_days)[both] <= 1).mean() >= 0.8
        ]
        if content_of(sheet.body[:, index]) is Content.INTERVALS:
            sheet.guess(index, "duration_hours")
        elif units := _units_named(text) or fitting:
            sheet.guess(index, f"duration ({units[0]})")


def prepare_calendar(columns: SheetColumns, mapping: RegisterSheet, style: Style) -> list[Question]:
    """Leave out the stops that were called off, and give the rest their lengths.

    Return the questions on any unread column that could hold those lengths, or their status.
    """
    settled = columns.header.columns_called_any([*mapping.ignore, *mapping.used_otherwise()])
    read = {source.header for source in columns.sources}
    unread = {
        index: header
        for index, header in enumerate(columns.header.texts)
        if index not in settled and header not in read and not header.startswith("#")
        if (header or column_letters(index)) not in mapping.ignore
    }
    for index in unread:
        is_off = passing(columns.texts_at(index), _is_called_off)
        if is_off.any():
            where = rows_text(columns.rows[is_off].tolist())
            columns.warn(
                unread[index], f"A stop that is called off or put off is left out: {where}."
            )
            columns.take(~is_off)
    has_end = END_OF_A_STOP in mapping.columns.values()
    questions = [] if columns.own("duration_hours") else [*_about_lengths(columns, unread, has_end)]
    _fill_lengths_from_dates(columns, mapping, style)
    return [*questions, *_about_statuses(columns, unread)]


def _about_statuses(columns: SheetColumns, unread: dict[int, str]) -> Iterator[Question]:
    """Ask about a status in unknown words, since one of them may call a stop off."""
    for index, header in unread.items():
        cells = columns.cells[:, index]
        found = sorted(dict.fromkeys(texts := filled_texts(cells)), key=texts.count)
        if (
            1 < len(found) <= _MOST_STATUSES
            and 2 * texts.count(found[-1]) > len(texts)  # most stops take place
            and all(map(str.isalpha, found))
            and not any(each.search(plain_words(header)) for each in _NO_STATUS)
            and content_of(cells) is Content.OTHER
        ):
            off = (Answer(f"{quoted(w)} calls a stop off", {"skip": {header: w}}) for w in found)
            answers = (*off, Answer("Every stop takes place", {"ignore": header}))
            asks = "It is not read, and may be the stops' status. Is any of them called off?"
            yield Question(columns.label, header, asks, first_values(found), answers)


def _is_called_off(text: str) -> bool:
    return len(text.split()) <= MOST_IN_A_STATUS // 2 and Says.PUT_OFF in said_by(text)


def _fill_lengths_from_dates(columns: SheetColumns, mapping: RegisterSheet, style: Style) -> None:
    """Give a stop with no length the time from its start to its end, but not its last day."""
    header = next((name for name, to in mapping.columns.items() if to == END_OF_A_STOP), "")
    if not (indices := columns.header.columns_called(header)) or not (
        start := columns.own("month")
    ):
        return
    style = replace(style, serial_offset_days=columns.grid.serial_offset_days)
    cells = np.concatenate([start.cells, columns.cells[:, indices[0]]])
    read = read_column(cells, _DAY, start.match.heading, style)
    hours = (read.values - np.datetime64("2000-01-01")) / np.timedelta64(1, "h")
    begins, ends = (hours + list(map(_hour_of_day, cells))).reshape(2, -1)
    has_days = passing(texts_of(cells), lambda text: len(re.findall(r"[^\W_]+", text)) != 2)
    is_known = (ends >= begins) & has_days.reshape(2, -1).all(axis=0)
    if not (length := columns.own_or_blank("duration_hours")):
        return
    is_blank = ~is_filled(length.cells)
    if (wanted := is_blank & is_known).any():
        length.cells = np.where(wanted, [f"{each:g} h" for each in ends - begins], length.cells)
        columns.note_conversion(header, "a stop with no length lasts from its start to this")
    for rows, text in (
        (
            wanted & (ends == begins),
            "A stop that ends on its first day holds no job until it has a length",
        ),
        (
            is_blank & ~is_known,
            "A stop with no length or clear end is taken to be long enough for any job",
        ),
    ):
        if rows.any():
            columns.warn(header, f"{text}: {rows_text(columns.rows[rows].tolist())}.")


def _hour_of_day(cell: Any) -> float:
    if isinstance(cell, datetime):
        return cell.hour + cell.minute / 60
    if not (found := _TIME_OF_DAY.search(str(cell))):
        return 0
    hour, half = int(found[1]), (found[3] or "").casefold()
    return (hour % 12 + 12 * (half == "pm") if half else hour) + int(found[2]) / 60


def _about_lengths(
    columns: SheetColumns, unread: dict[int, str], has_end: bool
) -> Iterator[Question]:
    for index, header in unread.items():
        cells, name = columns.cells[:, index], header or column_letters(index)
        answers = {
            Content.NUMBERS: {f"It is in {unit}": f"duration ({unit})" for unit in _HOURS_IN},
            Content.INTERVALS: {"It is the length": "duration_hours"},
            Content.DATES: {"It is the last day": END_OF_A_STOP, "It is the first day": "month"},
        }.get(content := content_of(cells))
        text = plain_words(header)
        is_other = (
            vocabulary.NOT_A_DAY_OF_A_STOP
            if content is Content.DATES
            else vocabulary.NOT_A_LENGTH_OF_A_STOP
        )
        if answers and not (is_other.search(text) or (has_end and content is Content.DATES)):
            yield Question(
                columns.label,
                name,
                f"No column gives the stops' lengths, and this one holds {content.value}. Does it?",
                first_values(filled_texts(cells)),
                (
                    *(Answer(label, {"columns": {name: to}}) for label, to in answers.items()),
                    Answer("The column can be left out", {"ignore": name}),
                ),
            )
