"""Guesses at the headers that no known name settles. The user is asked to check each one."""

import re
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from portfolios.cells import is_blank, read_column
from portfolios.headers import vocabulary
from portfolios.headers.group_names import role_of
from portfolios.headers.matching import (
    GROUP_MARK,
    Place,
    group_and_rest,
    match_header,
    place_of,
    plain_words,
    split_group,
    stem,
)
from portfolios.headers.misspellings import similar_columns
from portfolios.headers.tables import RATE_SOURCES, SHEET_TABLES
from portfolios.headers.vocabulary import PART_NAME, SAFE_UNDETECTED
from portfolios.headers.wall_headers import MEASURED, point_named, wall_named
from portfolios.importing.contents import FAILED_DEVICE
from portfolios.importing.row_filters.interval_units import column_of_units
from portfolios.layouts.cell_contents import (
    could_hold,
    holds_dates,
    holds_numbers,
    holds_tags,
    holds_units_of_measure,
    read_dates_both_ways,
    share_of,
)
from portfolios.layouts.header_rows import Header, texts_of
from portfolios.layouts.recognising import likeness_to_tags
from portfolios.layouts.stacked import functions_by_item_number
from portfolios.schema.assumed import TODAYS_INTERVAL
from portfolios.schema.columns import Column, Kind
from portfolios.schema.common import months_between
from portfolios.schema.device_types import type_tagged
from portfolios.schema.units import parse_unit, words

_LETTER = re.compile(r"[^\W\d]")
_LETTER_AND_DIGIT = re.compile(r"[A-Za-z].*\d|\d.*[A-Za-z]")


@dataclass
class Proposal:
    """Holds what each column of a sheet is read as so far.

    `body` holds the sheet's first data rows.

    `found` has our header and its basis, as in `MappedColumn`, by the column's index.
    """

    table: str
    header: Header
    body: NDArray[Any]
    found: dict[int, tuple[str, str]]

    def unclaimed(self) -> dict[int, str]:
        """Return the headers of the columns that have no proposal yet, by their index."""
        return {i: text for i, text in enumerate(self.header.texts) if i not in self.found}

    def places(self, *bases: str) -> dict[int, Place]:
        """Return our column for each index that gives one. `bases` may limit the search."""
        targets = ((i, to) for i, (to, basis) in self.found.items() if basis in bases or not bases)
        return {i: place for i, to in targets if (place := place_of(to, self.table))}

    def indices_of(self, name: str, *bases: str) -> list[int]:
        """Return the indices that give one of the table's own columns, on any or on these bases."""
        return [index for index, place in self.places(*bases).items() if place == (None, name)]

    def gives(self, *names: str) -> bool:
        """Return whether the sheet gives any of these columns, in any group."""
        return any(name in names for _, name in self.places().values())

    def lacks(self, name: str) -> bool:
        """Return whether the table has this column of its own, and no header gives it yet."""
        return place_of(name, self.table) == (None, name) and not self.indices_of(name)

    def guess(self, index: int, target: str) -> None:
        self.found[index] = target, "GUESS"


def add_guesses(sheet: Proposal) -> None:
    """Make every guess. The order matters, since each takes only the columns that are left."""
    choose_among_labels(sheet)
    guess_walls(sheet)
    guess_labels(sheet)
    guess_dates(sheet)
    guess_by_likeness(sheet)
    guess_interval(sheet)
    guess_device_tags(sheet)
    guess_causes_and_effects(sheet)
    guess_tag(sheet)
    accept_pressures_in_one_unit(sheet)
    if sheet.table == "functions":
        guess_parts(sheet)


def units_in(header: str) -> list[str]:
    """Return what may be a header's unit: the text in its brackets, or else its last words."""
    parts = re.split(r"[\s_,]+", header.strip())
    endings = [" ".join(parts[n:]) for n in range(max(len(parts) - 3, 1), len(parts))]
    return re.findall(r"[(\[]([^()\[\]]+)[)\]]", header) or [e for e in endings if len(e) > 1]


# Columns that name things: tags, units, descriptions and devices


def choose_among_labels(sheet: Proposal) -> None:
    """Keep one of the several known headers that could be the tag, the unit or the description."""
    header, body = sheet.header, sheet.body
    for name in ("tag", "unit", "description"):
        ranks = {
            index: match.rank
            for index in sheet.indices_of(name, "known")
            if (match := match_header(header.meanings[index], sheet.table))
        }
        distinct = {index: len(set(texts_of(body[:, index])) - {""}) for index in ranks}
        if name == "tag" and sheet.table == "functions" and _lists_devices(sheet, distinct):
            continue
        usable = [i for i in ranks if name != "unit" or not holds_units_of_measure(body[:, i])]
        usable.sort(key=lambda i: (not distinct[i], ranks[i], -distinct[i] * (name == "tag")))
        sheet.found |= dict.fromkeys(ranks.keys() - usable[:1], ("", "not used"))
        if len(usable) > 1 and ranks[usable[0]] == ranks[usable[1]]:
            if header.texts[usable[0]] == header.texts[usable[1]]:  # one merged header
                sheet.found |= dict.fromkeys(usable[:2], (name, "known"))
            else:
                sheet.guess(usable[0], name)


def _lists_devices(sheet: Proposal, distinct: dict[int, int]) -> bool:
    """Return whether one tag column may name SIFs of several rows, and another their devices.

    `distinct` counts each tag column's different values.
    """
    repeating = [sheet.header.texts[i] for i, n in distinct.items() if n < max(distinct.values())]
    return any(sheet.gives(*RATE_SOURCES) or vocabulary.TAG_OF_A_SIF.search(h) for h in repeating)


def guess_labels(sheet: Proposal) -> None:
    """Guess from `GUESSED_LABELS`. Only in a piping list does a component name the row's asset."""
    for name, patterns in vocabulary.GUESSED_LABELS.items():
        for pattern, (index, text) in product(patterns, sheet.unclaimed().items()):
            plain = " ".join(words(plain_words(text)))
            if text.startswith("#") or not pattern.match(plain):
                continue
            is_of_parts = sheet.table != "pipelines" and (name == "tag" or "component" in plain)
            is_measure = name == "unit" and holds_units_of_measure(sheet.body[:, index])
            if sheet.lacks(name) and not (is_of_parts or is_measure):
                sheet.guess(index, name)


def guess_device_tags(sheet: Proposal) -> None:
    """Give each group that has no column known as its tag the first of its own that holds tags."""
    places, known = sheet.places().values(), sheet.places("known")
    untagged = {group for group, _ in places if group and (group, "element") not in places}
    for index, (group, rest) in enumerate(map(group_and_rest, sheet.header.meanings)):
        is_free = index not in sheet.found or known.get(index) == (group, "device")
        is_candidate = (
            is_free and group in untagged and not vocabulary.NOT_A_DEVICE_TAG.search(rest)
        )
        if is_candidate and holds_tags(sheet.body[:, index]):
            sheet.guess(index, f"{group}{GROUP_MARK}tag")
            untagged.remove(group)


def guess_causes_and_effects(sheet: Proposal) -> None:
    """Take a trip list's causes for its sensors, and its effects for its final elements.

    Only columns of tags are taken, since the cause of a hazard is free text or a failed device.
    """
    if sheet.table != "functions" or sheet.gives(*RATE_SOURCES):
        return
    roles = {role_of(group) for group, _ in sheet.places().values() if group}
    for role, pattern in vocabulary.CAUSE_AND_EFFECT.items():
        named = [index for index, text in enumerate(sheet.header.texts) if pattern.match(text)]
        if len(named) != 1 or named[0] in sheet.found or role in roles:
            continue
        cells = texts_of(sheet.body[:, named[0]])
        tagged = share_of(cells, partial(type_tagged, role=role))
        if tagged > 0.8 and share_of(cells, FAILED_DEVICE.search) <= 0.2:
            sheet.guess(named[0], f"{role}{GROUP_MARK}tag")


def guess_tag(sheet: Proposal) -> None:
    """As a last resort, take the only column left that is called a tag and holds tags."""
    named = [
        index
        for index, text in sheet.unclaimed().items()
        if vocabulary.ENDS_IN_TAG.match(text) and not vocabulary.TAG_OF_ANOTHER_ASSET.search(text)
        if holds_tags(sheet.body[:, index])
    ]
    if len(named) == 1 and sheet.lacks("tag"):
        sheet.guess(named[0], "tag")


# Wall thicknesses and pressures


def guess_walls(sheet: Proposal) -> None:
    """Guess the walls of a survey. In a log, a thickness with no other word is the measured one."""
    numeric = [index for index in sheet.unclaimed() if holds_numbers(sheet.body[:, index])]
    for named in (wall_named, point_named):
        walls: dict[str, dict[int, str]] = {}
        for index in numeric:
            if index not in sheet.found and (wall := named(sheet.header.texts[index])):
                name = wall.column or (MEASURED if sheet.table == "history" else "")
                walls.setdefault(name, {})[index] = f" ({wall.unit})" if wall.unit else ""
        for name, units in walls.items():
            if (len(units) == 1 or name == MEASURED) and sheet.lacks(name):
                for index, unit in units.items():
                    sheet.guess(index, name.removesuffix("_mm") + unit)
            elif named is point_named:  # a point may be thinner than the column that sums them up
                summaries = sheet.indices_of(MEASURED, "known", "GUESS")
                for summary, (index, unit) in product(summaries, units.items()):
                    sheet.guess(index, f"measured_wall{unit}" if unit else sheet.found[summary][0])


def accept_pressures_in_one_unit(sheet: Proposal) -> None:
    """Read a pop pressure and a set pressure in any one unit, since only their ratio counts."""
    pair = {
        index: (match.column.name, parse_unit(match.bad_unit), words(match.bad_unit))
        for index in sheet.places("known")
        if (match := match_header(sheet.header.texts[index], sheet.table))
        if match.column.name in ("pop_pressure", "set_pressure")
    }
    units = [unit for _, *unit in pair.values()]
    if len(units) == 2 and units[0] == units[1] and units[0][0]:
        sheet.found |= {index: (name, "known") for index, (name, *_) in pair.items()}


# Dates, and the current test interval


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


# Any column, from a misspelt name or from cells that only one column could hold


def guess_by_likeness(sheet: Proposal) -> None:
    """Guess by names before cells, and by the likeliest tags first, in any order of columns."""
    free = {
        index: text
        for index, text in sheet.unclaimed().items()
        if text[:1] not in "#" and not vocabulary.ACHIEVED.search(text)
    }
    for index, text in free.items():
        if target := _by_similar_name(sheet, text, sheet.body[:, index]):
            sheet.guess(index, target)
    likeness = {
        index: likeness_to_tags(texts_of(sheet.body[:, index]), sheet.table)[0] for index in free
    }
    for index in sorted(free, key=likeness.__getitem__, reverse=True):
        if index not in sheet.found and (target := _by_cells(sheet, sheet.body[:, index])):
            sheet.guess(index, target)


def _by_similar_name(sheet: Proposal, header: str, cells: NDArray[Any]) -> str:
    """Return our header, with the register's unit, for a name that is misspelt or cut short."""
    like = next((s.column for s in similar_columns(header, sheet.table) if s.may_be_guessed), None)
    if not like or sheet.gives(like.name) or not could_hold(like, header, cells):
        return ""
    unit = re.search(r"[(\[](.*)[)\]]", header)
    return stem(like) + (f" ({unit[1]})" if unit else "")


def _by_cells(sheet: Proposal, cells: NDArray[Any]) -> str:
    """Return the column that these cells give away: target SILs, votings, or unique tags."""
    if not any(map(_LETTER_AND_DIGIT.search, texts_of(cells))):
        return ""
    for name in ("class", "voting", "tag"):
        match = None if sheet.gives(name) else match_header(name, sheet.table)
        if not match or (read := read_column(cells, match.column)).errors:
            continue
        names = [value for value in read.values.tolist() if value]
        is_key = len(set(names)) == len(names) and not any(" " in value for value in names)
        if match.column.kind is not Kind.TEXT or is_key:
            return name
    return ""


# The columns of a parts list


def guess_parts(sheet: Proposal) -> None:
    """Guess the parts' names and safe failure rates, if the sheet looks like a parts list."""
    header, body, places = sheet.header, sheet.body, sheet.places()
    if any(group for group, _ in places.values()) or not sheet.gives(*RATE_SOURCES):
        return
    components = [
        index
        for index, text in enumerate(header.texts)
        if PART_NAME.match(text) and (index not in places or places[index][1] == "part")
        if any(split_group(cell)[1] for cell in texts_of(body[:, index]))
    ]
    is_numbered = any(functions_by_item_number(texts_of(cells)) for cells in body.T)
    if not components or not (is_numbered or len(sheet.indices_of("tag")) > 1):
        return
    if components[0] not in sheet.found:
        sheet.guess(components[0], "part")
    for index, text in sheet.unclaimed().items():
        if named := SAFE_UNDETECTED.match(" ".join(words(text))):
            unit = re.search(r"\(.*\)", text)
            sheet.guess(
                index, "lambda_s" + (f" {unit[0]}" if unit else named.string[named.end() :])
            )
