"""Gathers the questions about one sheet of a register.

An unread column is a question if the table lacks something that its cells could be.
"""

from collections.abc import Iterator

import numpy as np

from models.arrays import BoolArray
from portfolios.cells import is_blank
from portfolios.headers import vocabulary
from portfolios.headers.matching import header_in_group, stem
from portfolios.headers.tables import GROUP, SHEET_TABLES
from portfolios.importing.contents import YES_WORDS, Content
from portfolios.importing.guessing import units_in
from portfolios.importing.mappings import Meaning
from portfolios.importing.questions import devices, outcomes
from portfolios.importing.questions.numbers import (
    answers_for_intervals,
    answers_for_numbers,
    are_day_numbers,
    in_known_units,
)
from portfolios.importing.questions.unread import SheetInQuestion, Unread
from portfolios.layouts.omissions import looks_like
from portfolios.schema.assumed import TODAYS_INTERVAL
from portfolios.schema.columns import Kind, Role
from portfolios.schema.common import months_between
from portfolios.schema.history import FAIL, PASS
from portfolios.schema.problems import folded_name
from portfolios.schema.questions import Answer, Question
from portfolios.schema.units import parse_unit

_MOST_ANSWERS = 4
_DAYS_AHEAD = 366  # a plan may be made well before its start
_LABELS = {
    "class": "The target SIL",
    "category": "The hazard category",
    "last_test": "The date of the last test",
    "next_due": "The date when the next test is due",
    "last_partial_test": "The date of the last partial test",
    "last_overhaul": "The date when it was new or last overhauled",
    "last_replacement": "The date when it was last replaced",
    "installed": "The date when it was installed",
    "needs_shutdown": "Whether its test needs a shutdown",
    "locked": "Whether its interval is fixed",
}


def questions_about(sheet: SheetInQuestion) -> list[Question]:
    """Return what must be asked about a sheet of assets, in the order of its columns."""
    pressures = {each.column: each for each in outcomes.ask_about_pop_pressures(sheet)}
    asked = (
        pressures.get(column.header)
        or outcomes.ask_about_results(sheet, column)
        or outcomes.ask_about_deviations(sheet, column)
        or _ask(sheet, column)
        or devices.ask_about_types(sheet, column)
        for column in sheet.unread
    )
    return [
        *devices.ask_about_odd_tags(sheet),
        *filter(None, asked),
        *devices.ask_about_detected_failures(sheet),
    ]


def _ask(sheet: SheetInQuestion, column: Unread) -> Question | None:
    found: dict[str, Answer] = {}
    for answer in _likely_answers(sheet, column):
        found.setdefault(answer.label, answer)
    kind = looks_like(column.header, column.cells, sheet.table)
    is_refused = (
        kind
        and not sheet.columns.omissions.only_warns
        and column.header not in sheet.mapping.used_otherwise()
    )
    if not found and not is_refused:
        return None
    holds = (
        "words that the table can use" if column.content is Content.OTHER else column.content.value
    )
    asks = f"It is not read, and {f'looks like {kind}' if kind else f'holds {holds}'}. What is it?"
    return sheet.ask(column, asks, [*list(found.values())[:_MOST_ANSWERS], column.left_out()])


def _likely_answers(sheet: SheetInQuestion, column: Unread) -> Iterator[Answer]:
    """Yield each thing that a column could be, the likeliest first."""
    content = column.content
    is_open = not column.is_no_figure or looks_like(column.header, column.cells, sheet.table)
    has_unit = any(map(parse_unit, units_in(column.words)))
    yield from _names(sheet, column) if is_open and not has_unit else ()
    yield from _by_its_place(sheet, column) if is_open else ()
    if content is Content.DATES or (is_open and are_day_numbers(column)):
        yield from _dates(sheet, column)
    is_a_time = content is Content.INTERVALS or (is_open and in_known_units(column))
    if is_a_time and not vocabulary.NO_INTERVAL.search(column.words):
        yield from answers_for_intervals(sheet, column)
    if content is Content.NUMBERS and is_open:
        yield from answers_for_numbers(sheet, column)
    if content is Content.YES_OR_NO and is_open:
        yield from _flags(sheet, column)
    if content in (Content.SILS, Content.OTHER) and is_open:
        yield from _keywords(sheet, column)
    yield from devices.answers_for_votings(sheet, column)
    yield from devices.answers_for_devices(sheet, column)


def _dates(sheet: SheetInQuestion, column: Unread) -> Iterator[Answer]:
    """Yield the dates that the table lacks, and that these could be in the order of events."""
    if vocabulary.DATE_OF_A_DOCUMENT.search(column.words):
        return
    dates, today = sheet.dates_in(column.cells), np.datetime64("today")
    last, due, months = map(sheet.values_of, ("last_test", "next_due", TODAYS_INTERVAL))

    def mostly(holds: BoolArray) -> bool:
        return bool(is_blank(dates).all() or holds[~is_blank(dates)].mean() > 0.5)

    is_past = mostly(dates <= today + _DAYS_AHEAD) and (due is None or mostly(dates < due))
    is_full = not vocabulary.NOT_A_FULL_TEST.search(column.words)
    # A due date adds to a last test and an interval only where it is the sooner.
    is_due = (
        last is None
        or is_blank(dates).all()
        or (
            mostly(dates > last)
            and (months is None or (months_between(last, dates) < months - 1).any())
        )
    )
    is_old = is_past and (last is None or mostly(dates <= last))
    ages = sheet.table != "relief_valves" or sheet.reads("life_shape", "life_months")
    could_be = {
        "last_test": is_full and is_past and (due is None or months is None),
        "next_due": is_full and is_due,
        "last_partial_test": is_past and sheet.reads("current_partial_interval_months"),
    } | dict.fromkeys(
        ("last_overhaul", "last_replacement", "installed"), is_full and is_old and ages
    )
    names = [name for name, could in could_be.items() if could and sheet.lacks(name)]
    if mostly(dates > today):
        names.sort(key=lambda name: name != "next_due")
    yield from (column.read_as(_LABELS[name], name.replace("_", " ")) for name in names)


def _flags(sheet: SheetInQuestion, column: Unread) -> Iterator[Answer]:
    for name in ("needs_shutdown", "locked"):
        if sheet.lacks(name) and sheet.can_read(column, name):
            yield column.read_as(_LABELS[name], name)
    if len(column.values) > 1 and sheet.reads("last_test"):
        yield column.meaning("Whether it passed its last test", Meaning.RESULT)
    marks = {text: FAIL if YES_WORDS.fullmatch(text) else PASS for text in column.values}
    if FAIL in marks.values() and len(set(column.texts)) > 1 and sheet.reads("last_test"):
        yield column.meaning("Whether it failed its last test", Meaning.RESULT, marks)


def _keywords(sheet: SheetInQuestion, column: Unread) -> Iterator[Answer]:
    """Yield each column of keywords, such as the target SIL, that has these very words."""
    own = (*SHEET_TABLES[sheet.table].columns, *GROUP.columns * (sheet.table == "functions"))
    for each in own:
        is_wordy = any(len(value) > 1 for value in column.values)
        if (
            each.choices
            and is_wordy
            and sheet.lacks(each.name)
            and sheet.can_read(column, each.name)
        ):
            yield column.read_as(_label(each.name), each.name)


def _names(sheet: SheetInQuestion, column: Unread) -> Iterator[Answer]:
    """Yield each column that refers to other rows of the site, if these are their names."""
    for name, known in sheet.site_names.items():
        names = set(map(folded_name, known))
        is_named = names.issuperset(map(folded_name, column.values)) and not _counts_rows(column)
        if is_named and sheet.lacks(name):
            yield column.read_as(_label(name), name)


def _counts_rows(column: Unread) -> bool:
    return len(column.texts) > 1 and column.texts == [str(n + 1) for n in range(len(column.texts))]


def _by_its_place(sheet: SheetInQuestion, column: Unread) -> Iterator[Answer]:
    """Yield what stands here in the other groups of a SIF, or in a table that has our headers."""
    sources = sheet.columns.sources
    places: list[tuple[str | None, str]] = [
        (group, source.name)
        for group in sheet.groups_beside(column)
        for source in sources
        if source.match.group and source.name != "element"
    ]
    if sum(source.header == source.name for source in sources) > max(2, 0.6 * len(sources)):
        order = [each.name for each in SHEET_TABLES[sheet.table].columns]
        left, right = (
            order.index(s.name) if s and s.name in order else None for s in sheet.neighbours(column)
        )
        between = order[left:right]
        places += [(None, name) for name in (*between, *order)]
    declared = {each.name: each for each in (*GROUP.columns, *SHEET_TABLES[sheet.table].columns)}
    for group, name in places:
        matters = (
            declared[name].role is not Role.INFORMATION and declared[name].kind is not Kind.TEXT
        )
        if matters and sheet.lacks(name, group):
            like = next((s for s in sheet.columns.sources_for(name)), None)
            target = name
            if like and like.match.heading.unit:
                target = f"{stem(like.match.column)} ({like.match.heading.unit})"
            if sheet.can_read(column, header_in_group(group, target)):
                yield column.read_as(_label(name) + f" of the {group}" * bool(group), target, group)


def _label(name: str) -> str:
    return _LABELS.get(name, f"The {name.replace('_', ' ')}")
