"""Guesses at the headers that no name settles, from a likeness or from their cells."""

from __future__ import annotations

import re
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from portfolios.cells import NUMBER_KINDS, is_blank, read_column
from portfolios.cells.reader import Style
from portfolios.headers.group_columns import RATE_SOURCES
from portfolios.headers.group_names import is_result, role_of
from portfolios.headers.matching import (
    GROUP_MARK,
    SHEET_TABLES,
    group_called,
    match_header,
    split_group,
    stem,
)
from portfolios.headers.misspellings import column_meant
from portfolios.headers.wall_headers import MEASURED, holds_numbers, point_named, wall_named
from portfolios.importing.interval_units import column_of_units
from portfolios.layouts.device_tags import devices_in
from portfolios.layouts.header_rows import Header, texts_of
from portfolios.schema.assumed import TODAYS_INTERVAL
from portfolios.schema.columns import Column, Kind
from portfolios.schema.common import months_between
from portfolios.schema.device_types import FINAL, SENSOR, type_tagged
from portfolios.schema.settings.plain import as_text
from portfolios.schema.units import parse_unit, split_at_capitals, words

_NOT_A_DEVICE = re.compile(r"(?i)p ?&? ?id|drawing|dwg|ref|doc|model|type|make|cert|proc|desc|serv")
_MEASURE = re.compile(r"°|/(h|hr|s|min|d)$|^(m?A|k?V|k?W|Hz|ppm|rpm|[gl]pm|pH)$(?<=..)")
_FREQUENCY = re.compile(
    r"(?i)((proof|full|test(ing)?|insp\w*|overhaul|(re)?cert\w*|service|pm|maint\w*)[\W_]*)*"
    r"(freq(uency)?|period(icity)?|cycle|interval)([\W_]+(in )?\w+\W*|\.)?"
)
# The same words in any order and in some other languages, beside a unit of time.
_FREQUENCY_WORD = re.compile(r"fre[qck]u?en\w*|period\w*|interval\w*")
_TEST_WORD = re.compile(r"(test|insp|calib|kalib|recert|prueba|prüf)\w*|de|da|em|en|in")
_THING = r"asset|equipment|item|component|instrument|tag|service"
# By column, the likeliest header first.
_LABELS = {
    "tag": (r"[ct]ml( (no|number|id|ref))?", r"(component|item)( (name|id))?"),
    "description": (
        rf"({_THING}) (desc|description)",
        rf"({_THING}) name|component",
        r"(cause|trip|interlock|initiator) (desc|description)",
        r"protects against|hazard(ous event)?( description)?",
        r"descri(ção|cao|pci[oó]n)|deskripsi|beschreibung|bezeichnung|nome|nombre",
    ),
    "unit": (r"(plant|process) area|(area|unit|plant) (name|label)", r"(area|unit) (code|no)"),
    "category": (r"(risk|severity) category",),
    "test_hours": (r"(est(imated)? (duration )?|duration )hour",),
}
_ENDS_OF_A_TRIP = {SENSOR: r"causes?( tags?)?", FINAL: r"(effect|(trip )?action)s?( tags?)?"}
_ENDS_IN_TAG = re.compile(r"(?i)[^#]*\btag(s|\(s\))?")
_NOT_ITS_OWN = re.compile(r"(?i)protect|vessel|parent|associated|old|previous")
_A_FAULT = re.compile(r"(?i)\bfail(s|ure|ed|ing)\b|malfunction|\bfault|\bstuck|\bsticks")
_TEST_DATE = re.compile(
    r"(?i)^(date (of )?)?(proof |pop |full )*(test|insp|overhaul|calib|survey|(re)?cert)\w*\.?"
    r"( date)?\W*(\(.*)?$"
)
_LESSER_TEST = re.compile(r"(?i)partial|\bpv?st\b|stroke|visual|external|leak|walk")
_DATE_WORDS = {
    "next_due": r"\b(next|due)\b|cert\w*\.? expir",
    "last_test": r"\b(last|latest|previous)\b.*(test|insp|overhaul|calib|cert|survey|\but\b|done)"
    r"|tested|inspected",
}


def add_guesses(
    found: dict[int, tuple[str, str]], header: Header, body: NDArray[Any], table: str
) -> None:
    """`found` has the target and its basis, by column. `body` is the first rows."""
    for step in (
        _choose_among_names,
        _guess_walls,
        _guess_labels,
        _guess_dates_and_names,
        _guess_interval,
        _guess_device_tags,
        _guess_causes_and_effects,
        _guess_tag,
        _guess_pressures,
    ):
        step(found, header, body, table)


def place_of(target: str, table: str) -> tuple[str | None, str] | None:
    match = match_header(target, table)
    return (match.group, match.column.name) if match else None


def units_in(header: str) -> list[str]:
    """What may be a header's unit: that in its brackets, or else its last words."""
    parts = re.split(r"[\s_,]+", header.strip())
    endings = [" ".join(parts[n:]) for n in range(max(len(parts) - 3, 1), len(parts))]
    return re.findall(r"[(\[]([^()\[\]]+)[)\]]", header) or [e for e in endings if len(e) > 1]


def _choose_among_names(
    found: dict[int, tuple[str, str]], header: Header, body: NDArray[Any], table: str
) -> None:
    """Registers often have several headers that could be the tag, the unit or the description."""
    for name in ("tag", "unit", "description"):
        ranks = {
            index: match.rank
            for index, (target, basis) in found.items()
            if basis == "known" and place_of(target, table) == (None, name)
            if (match := match_header(header.meanings[index], table))
        }
        distinct = {index: len(set(texts_of(body[:, index])) - {""}) for index in ranks}
        if name == "tag" and table == "functions" and _lists_devices(found, header, distinct):
            continue
        usable = [i for i in ranks if name != "unit" or not _holds_units_of_measure(body[:, i])]
        usable.sort(key=lambda i: (not distinct[i], ranks[i], -distinct[i] * (name == "tag")))
        for index in ranks.keys() - usable[:1]:
            found[index] = "", "not used"
        if len(usable) > 1 and ranks[usable[0]] == ranks[usable[1]]:
            is_merged = header.texts[usable[0]] == header.texts[usable[1]]
            found |= dict.fromkeys(
                usable[: 1 + is_merged], (name, "known" if is_merged else "GUESS")
            )


def _is_open(name: str, found: dict[int, tuple[str, str]], table: str) -> bool:
    """Whether the table has this column, and no header gives it yet."""
    taken = (place_of(target, table) for target, _ in found.values())
    return place_of(name, table) == (None, name) and (None, name) not in taken


def _guess_walls(
    found: dict[int, tuple[str, str]], header: Header, body: NDArray[Any], table: str
) -> None:
    """In a log, a thickness that says no more of itself is the one measured."""
    numeric = [i for i in range(len(header.texts)) if i not in found and holds_numbers(body[:, i])]
    for named in (wall_named, point_named):
        walls: dict[str, dict[int, str]] = {}
        for index in numeric:
            if index not in found and (wall := named(header.texts[index])):
                name = wall.column or (MEASURED if table == "history" else "")
                walls.setdefault(name, {})[index] = f" ({wall.unit})" if wall.unit else ""
        for name, units in walls.items():
            if (len(units) == 1 or name == MEASURED) and _is_open(name, found, table):
                bare = name.removesuffix("_mm")
                found |= {index: (bare + unit, "GUESS") for index, unit in units.items()}
            elif named is point_named:  # a point may be thinner than the column that sums them up
                for target, basis in list(found.values()):
                    if basis != "given" and place_of(target, table) == (None, MEASURED):
                        found |= {
                            index: (f"measured_wall{unit}" if unit else target, "GUESS")
                            for index, unit in units.items()
                        }


def _guess_labels(
    found: dict[int, tuple[str, str]], header: Header, body: NDArray[Any], table: str
) -> None:
    """A function's components are its parts, so they name neither it nor what it does."""
    for name, patterns in _LABELS.items():
        for pattern, (index, text) in product(patterns, enumerate(header.texts)):
            plain = " ".join(words(_plain_words(text)))
            if index in found or text.startswith("#") or not re.fullmatch(pattern, plain):
                continue
            is_of_parts = table != "pipelines" and (name == "tag" or "component" in plain)
            is_measure = name == "unit" and _holds_units_of_measure(body[:, index])
            if _is_open(name, found, table) and not (is_of_parts or is_measure):
                found[index] = name, "GUESS"


def _lists_devices(
    found: dict[int, tuple[str, str]], header: Header, distinct: dict[int, int]
) -> bool:
    """Whether one tag column may name functions that have several rows, and another their devices.

    `distinct` counts each tag column's values.
    """
    names = {place[1] for target, _ in found.values() if (place := place_of(target, "functions"))}
    return any(
        count != max(distinct.values())
        and bool(names & set(RATE_SOURCES) or re.search(r"(?i)sif|function", header.texts[index]))
        for index, count in distinct.items()
    )


def _holds_units_of_measure(cells: NDArray[Any]) -> bool:
    texts = [text for text in texts_of(cells) if text]
    # A plant's units may be called A, C and D.
    measures = (bool(_MEASURE.search(t) or (len(t) > 1 and parse_unit(t))) for t in texts)
    return sum(measures) > len(texts) / 2


def _guess_interval(
    found: dict[int, tuple[str, str]], header: Header, body: NDArray[Any], table: str
) -> None:
    """A "Test frequency" is an interval if its header, its cells or the dates give it a unit."""
    places = {place_of(target, table): index for index, (target, _) in found.items()}
    match = match_header(TODAYS_INTERVAL, table)
    named = [i for i, t in enumerate(header.texts) if i not in found and _names_a_frequency(t)]
    if not match or (None, TODAYS_INTERVAL) in places or len(named) != 1:
        return
    index = named[0]
    texts = texts_of(body[:, index])
    units = [
        u
        for u in units_in(_plain_words(header.texts[index]))
        if (p := parse_unit(u, "months"))
        if p.dimension == "time"
    ]
    dates = [places[None, name] for name in ("last_test", "next_due") if (None, name) in places]
    has_own_units = column_of_units(header.texts, body, index) is not None
    if not units and len(dates) == 2 and not has_own_units:
        units = _units_by_dates(texts, body[:, dates], table)
    if units:
        found[index] = f"interval ({units[0]})", "GUESS"
    elif has_own_units or all(re.search(r"[^\W\d]", text) for text in texts if text):
        found[index] = TODAYS_INTERVAL, "GUESS"


def _names_a_frequency(header: str) -> bool:
    *first, last = words(_plain_words(header)) or [""]
    if "per" in first and last == "year":  # 2 may be twice a year
        return False
    rest = [word for word in first if not _TEST_WORD.fullmatch(word)]
    is_worded = len(rest) == 1 and _FREQUENCY_WORD.fullmatch(rest[0])
    return bool(_FREQUENCY.fullmatch(header) or (is_worded and last in ("day", "month", "year")))


def _units_by_dates(texts: list[str], dates: NDArray[Any], table: str) -> list[str]:
    """The unit in which most of these numbers lead from the last test to the next."""
    column = next(each for each in SHEET_TABLES[table].columns if each.name == "last_test")
    numbers = pd.to_numeric(np.array(texts), errors="coerce").astype(float)
    for order in ("dmy", "mdy"):
        style = Style(date_order=order)
        months = months_between(*(read_column(c, column, style=style).values for c in dates.T))
        counted = ~np.isnan(months + numbers)
        for unit, size in (("years", 12), ("months", 1)):
            if (months == numbers * size).sum() > 0.8 * counted.sum():
                return [unit]
    return []


def _date_column(header: str, cells: NDArray[Any], column: Column) -> bool:
    """Whether a header such as "Inspection date", which says neither last nor next, is this one."""
    if column.name not in _DATE_WORDS or not _TEST_DATE.search(header):
        return False
    if any(re.search(each, header, re.I) for each in _DATE_WORDS.values()):
        return False
    reads = (read_column(cells, column, style=Style(date_order=order)) for order in ("dmy", "mdy"))
    dates = min(reads, key=lambda read: len(read.errors)).values
    ahead = dates[~is_blank(dates)] > np.datetime64("today")
    return (
        bool(ahead.mean() > 0.5 if column.name == "next_due" else not ahead.any())
        if len(ahead)
        else False
    )


def _guess_dates_and_names(
    found: dict[int, tuple[str, str]], header: Header, body: NDArray[Any], table: str
) -> None:
    def taken() -> set[str]:
        return {place[1] for target, _ in found.values() if (place := place_of(target, table))}

    def open_columns() -> list[int]:
        return [i for i, text in enumerate(header.texts) if text[:1] not in "#" and i not in found]

    for column in SHEET_TABLES[table].columns:
        if column.kind not in (Kind.DATE, Kind.MONTH):
            continue
        for index, (target, basis) in list(found.items()):
            is_claimed = basis == "known" and place_of(target, table) == (None, column.name)
            if is_claimed and column.required and _is_prose(body[:, index], column):
                del found[index]
        wording = _DATE_WORDS.get(column.name, "" if column.required else "$^")
        texts = {i: _plain_words(header.texts[i]) for i in open_columns()}
        texts = {
            i: text for i, text in texts.items() if column.required or not _LESSER_TEST.search(text)
        }
        dated = [i for i, text in texts.items() if re.search(wording, text, re.I)] or [
            i for i, text in texts.items() if _date_column(text, body[:, i], column)
        ]
        dated = [index for index in dated if _holds_dates(body[:, index], column)]
        if len(dated) == 1 and column.name not in taken():
            found[dated[0]] = column.name, "GUESS"
    for index in open_columns():
        text = header.texts[index]
        if not is_result(text) and (guess := _guess(text, body[:, index], table, taken())):
            found[index] = guess, "GUESS"


def _guess_device_tags(
    found: dict[int, tuple[str, str]], header: Header, body: NDArray[Any], table: str
) -> None:
    """A group with no column known as its tag takes its first that holds tags."""
    places = {index: place_of(target, table) for index, (target, _) in found.items()}
    untagged = {place[0] for place in places.values() if place and place[0]}
    untagged -= {place[0] for place in places.values() if place and place[1] == "element"}
    for index, meaning in enumerate(header.meanings):
        label, mark, rest = meaning.rpartition(GROUP_MARK)
        group, rest = (group_called(label), rest) if mark else split_group(meaning)
        is_open = index not in found or (places[index], found[index][1]) == (
            (group, "device"),
            "known",
        )
        if group not in untagged or not is_open or _NOT_A_DEVICE.search(rest):
            continue
        if _holds_tags(body[:, index]):
            found[index] = f"{group}{GROUP_MARK}tag", "GUESS"
            untagged.remove(group)


def _guess_causes_and_effects(
    found: dict[int, tuple[str, str]], header: Header, body: NDArray[Any], table: str
) -> None:
    """Only a column of tags: the cause of a hazard is prose, or a device that has failed."""
    places = [place for target, _ in found.values() if (place := place_of(target, table))]
    if table != "functions" or any(name in RATE_SOURCES for _, name in places):
        return
    roles = {role_of(group) for group, _ in places if group}
    for role, pattern in _ENDS_OF_A_TRIP.items():
        named = [i for i, text in enumerate(header.texts) if re.fullmatch(pattern, text, re.I)]
        if len(named) != 1 or named[0] in found or role in roles:
            continue
        cells = [text for text in texts_of(body[:, named[0]]) if text]
        if sum(bool(_A_FAULT.search(text)) for text in cells) > 0.2 * len(cells):
            continue
        if sum(type_tagged(text, role) is not None for text in cells) > 0.8 * len(cells):
            found[named[0]] = f"{role}{GROUP_MARK}tag", "GUESS"


def _guess_tag(
    found: dict[int, tuple[str, str]], header: Header, body: NDArray[Any], table: str
) -> None:
    """As a last resort, the only column left that is called a tag and holds tags."""
    named = [
        index
        for index, text in enumerate(header.texts)
        if index not in found and _ENDS_IN_TAG.fullmatch(text) and not _NOT_ITS_OWN.search(text)
        if _holds_tags(body[:, index])
    ]
    if len(named) == 1 and _is_open("tag", found, table):
        found[named[0]] = "tag", "GUESS"


def _guess_pressures(
    found: dict[int, tuple[str, str]], header: Header, body: NDArray[Any], table: str
) -> None:
    """Only the ratio of a pop pressure to its set pressure counts, so any one unit will do."""
    pair = {
        index: (match.column.name, parse_unit(match.bad_unit), words(match.bad_unit))
        for index, text in enumerate(header.texts)
        if found.get(index, ("", ""))[1] == "known" and (match := match_header(text, table))
        if match.column.name in ("pop_pressure", "set_pressure")
    }
    units = [unit for _, *unit in pair.values()]
    if len(units) == 2 and units[0] == units[1] and units[0][0]:
        found |= {index: (name, "known") for index, (name, *_) in pair.items()}


def _plain_words(header: str) -> str:
    return split_at_capitals(header).replace("_", " ")


def _is_prose(cells: NDArray[Any], column: Column) -> bool:
    has_words = any(re.search(r"[^\W\d]", as_text(cell)) for cell in cells)
    return has_words and not _holds_dates(cells, column)


def _holds_tags(cells: NDArray[Any]) -> bool:
    texts = [text for text in texts_of(cells) if text]
    return sum(bool(devices_in(text)) for text in texts) > 0.8 * len(texts)


def _holds_dates(cells: NDArray[Any], column: Column) -> bool:
    """Bare numbers don't count, since an order's number can pass for a spreadsheet's day."""
    cells = cells[[not re.fullmatch(r"\d*", as_text(cell).strip()) for cell in cells]]
    orders = (read_column(cells, column, style=Style(date_order=order)) for order in ("dmy", "mdy"))
    return any((~is_blank(read.values)).sum() > len(cells) / 2 for read in orders)


def _may_hold(column: Column, header: str, cells: NDArray[Any]) -> bool:
    """A few letters can change what a header means: "next inspection", "inspection id"."""
    if column.name in _DATE_WORDS:
        return bool(re.search(r"(?i)\b(n\w?[ex]+t|due|l[as]+t)\b", _plain_words(header)))
    if column.kind in NUMBER_KINDS:
        texts = [text for text in texts_of(cells) if text]
        if sum(bool(re.match(r"\W*\d", text)) for text in texts) < len(texts) / 2:
            return False
        return not re.search(r"(?i)\b(id|no|number|ref|by)\W*$", _plain_words(header))
    if column.name == "category":  # a category of equipment is none of a hazard's
        graded = r"(?i)\d|^\w{1,3}$|high|medium|low|major|minor|severe|critical"
        texts = [text for text in texts_of(cells) if text]
        return sum(bool(re.search(graded, text)) for text in texts) >= len(texts) / 2
    return column.name != "unit" or not _holds_units_of_measure(cells)


def _guess(header: str, cells: Any, table: str, taken: set[str]) -> str:
    """By a similar name, or by cells that only one column could hold."""
    like = column_meant(_plain_words(header), table)
    if like and like.name not in taken and _may_hold(like, header, cells):
        unit = re.search(r"[(\[](.*)[)\]]", header)
        return stem(like) + (f" ({unit[1]})" if unit else "")
    worded = any(re.search(r"[A-Za-z].*\d|\d.*[A-Za-z]", as_text(cell)) for cell in cells)
    for name in ("class", "voting", "tag") if worded else ():
        match = None if name in taken else match_header(name, table)
        if not match or (read := read_column(cells, match.column)).errors:
            continue
        names = [value for value in read.values.tolist() if value]
        is_key = len(set(names)) == len(names) and not any(" " in value for value in names)
        if match.column.kind is not Kind.TEXT or is_key:
            return name
    return ""
