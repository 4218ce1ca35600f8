"""A proposal for every header of a sheet: given, saved, known or guessed."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from portfolios.cells import is_blank, read_column
from portfolios.cells.reader import Style, fold
from portfolios.checking.drafts import Findings
from portfolios.importing.mappings import RegisterSheet
from portfolios.importing.parts_lists import proposed_columns
from portfolios.reading.columns import SheetMapping
from portfolios.reading.device_tags import devices_in
from portfolios.reading.group_names import is_result
from portfolios.reading.header_rows import Header, texts_of
from portfolios.reading.headers import (
    GROUP_MARK,
    SHEET_TABLES,
    Match,
    group_called,
    match_header,
    misspelt_column,
    split_group,
    stem,
)
from portfolios.reading.layout import find_body
from portfolios.reading.omissions import header_looks_like
from portfolios.reading.sheets import Sheet, column_letters
from portfolios.schema.columns import Column, Kind
from portfolios.schema.problems import Problem, listed, quoted
from portfolios.schema.settings.plain import as_text

_CELLS_SAMPLED = 200
_NOT_A_DEVICE = re.compile(r"(?i)p ?&? ?id|drawing|dwg|ref|doc|model|type|make|cert|proc|desc|serv")
_DATE_WORDS = {
    "next_due": r"\b(next|due)\b",
    "last_test": r"\b(last|latest|previous)\b.*(test|insp|overhaul|calib|cert)|tested|inspected",
}


@dataclass(frozen=True)
class MappedColumn:
    """How one column of a register is read.

    `target` is proofplan's header, or "". `basis` is "given", "saved", "known", "GUESS",
    "ignored", "carried" or "not used". `sample` is the column's first value.
    """

    sheet: str
    header: str
    target: str
    basis: str
    sample: str


def propose(
    sheet: Sheet, mapping: RegisterSheet, given: Mapping[str, str], problems: list[Problem]
) -> tuple[list[MappedColumn], Header | None]:
    """Add the user's entries to the mapping, and a proposal for each header that it lacks."""
    header = SheetMapping(mapping.table, {**given, **mapping.columns}).header_in(sheet.grid)
    if header is None:
        return [], None
    remedy = "Restore the column, or correct the mapping"
    problems += [
        Problem(sheet.name, None, name, "", "The mapping has it, but the register does not", remedy)
        for name, target in mapping.columns.items()
        if target and fold(name) not in map(fold, header.texts)
    ]
    chosen = _given_columns(sheet.name, header, given, problems)
    for index, target in chosen.items():
        others = [name for name in mapping.ignore if header.columns_called(name) != [index]]
        mapping.ignore = others if target else [*others, header.texts[index]]
    body = _first_rows(sheet, header, mapping.table)
    found = _settled(header, mapping, chosen)
    if not mapping.columns:
        _add_guesses(found, header, body, mapping.table)
        _guess_device_tags(found, header, body, mapping.table)
        if mapping.table == "functions":
            targets = [found.get(index, ("",))[0] for index in range(len(header.texts))]
            for index, target in proposed_columns(header, body, targets).items():
                found.setdefault(index, (target, "GUESS"))
    carried = {index for name in mapping.carry for index in header.columns_called(name)}
    columns = {
        text: MappedColumn(
            sheet.name,
            text,
            *found.get(index, ("", "carried" if index in carried else "not used")),
            next((as_text(cell) for cell in body[:, index] if cell != ""), ""),
        )
        for index, text in reversed(list(enumerate(header.texts)))
        if text
    }
    ordered = [columns[text] for text in dict.fromkeys(header.texts) if text]
    mapping.columns = {column.header: column.target for column in ordered}
    problems += [
        Problem(sheet.name, None, name, target, f"No such column in {mapping.table}", "Correct it")
        for name, target in (*mapping.columns.items(), *((name, name) for name in mapping.fill))
        if target and not match_header(target, mapping.table)
    ]
    return ordered, header


def _first_rows(sheet: Sheet, header: Header, table: str) -> NDArray[Any]:
    matches = SheetMapping(table).matches_in(header)
    rows = find_body(sheet.grid, header, matches, "", Findings()).positions if matches else ()
    cells = sheet.grid.cells
    return (cells[rows] if len(rows) else cells[header.first_data_row :])[:_CELLS_SAMPLED]


def has_column(header: Header, name: str) -> bool:
    """A column with no header goes by its letter."""
    letters = (column_letters(index) for index, text in enumerate(header.texts) if not text)
    return bool(header.columns_called(name)) or name in letters


def _given_columns(
    label: str, header: Header, given: Mapping[str, str], problems: list[Problem]
) -> dict[int, str]:
    chosen: dict[int, str] = {}
    for name, target in given.items():
        indices = header.columns_called(name)
        texts = dict.fromkeys(header.texts[index] for index in indices)
        if len(texts) > 1 and target:
            remedy = f"Name one of them in full: {listed(map(quoted, texts))}"
            problems.append(
                Problem(label, None, name, "", "Several columns have this name", remedy)
            )
        else:
            chosen |= dict.fromkeys(indices, target)
    return chosen


def _settled(
    header: Header, mapping: RegisterSheet, chosen: dict[int, str]
) -> dict[int, tuple[str, str]]:
    """The target and its basis, for each column that needs no guess."""
    places = {_place(target, mapping.table) for target in chosen.values()}
    ignored, found = mapping.ignored_in(header), {}
    for index, (text, meaning) in enumerate(zip(header.texts, header.meanings, strict=True)):
        saved, match = mapping.target(text), match_header(meaning, mapping.table)
        if mapping.is_format_1 and match and (match.group or header_looks_like(text)):
            saved = saved or None  # that import dropped such columns without asking
        target, basis = (
            (_spelled(match) if match else "", "known") if not saved else (saved, "saved")
        )
        if index in ignored and not chosen.get(index):
            found[index] = "", "ignored"
        elif index in chosen:
            found[index] = chosen[index], "given"
        elif target and saved != "" and _place(target, mapping.table) not in places:
            found[index] = target, basis
    return found


def _place(target: str, table: str) -> tuple[str | None, str] | None:
    match = match_header(target, table)
    return (match.group, match.column.name) if match else None


def _spelled(match: Match) -> str:
    """A header that the ordinary reader takes as this match."""
    heading, name = match.heading, match.column.name
    unit = match.bad_unit or heading.unit or heading.date_order
    if heading.reciprocal:
        per_time = "time between demands" if name.startswith("demand") else "MTBF"
        factor = "achieved RRF" if name == "stated_pfd" else "RRF"
        name = factor if match.column.unit == "fraction" else per_time
    elif unit or heading.unit_is_missing:
        name = stem(match.column)
    group = match.group or ""
    gap = " " if split_group(group) == (group, "") else GROUP_MARK
    return f"{group}{gap}{name}{f' ({unit})' if unit else ''}".strip()


def _add_guesses(
    found: dict[int, tuple[str, str]], header: Header, body: NDArray[Any], table: str
) -> None:
    def taken() -> set[str]:
        return {place[1] for target, _ in found.values() if (place := _place(target, table))}

    def open_columns() -> list[int]:
        return [i for i, text in enumerate(header.texts) if text[:1] not in "#" and i not in found]

    for column in SHEET_TABLES[table].columns:
        if column.kind not in (Kind.DATE, Kind.MONTH):
            continue
        for index, (target, basis) in list(found.items()):
            is_claimed = basis == "known" and _place(target, table) == (None, column.name)
            if is_claimed and column.required and _is_prose(body[:, index], column):
                del found[index]
        words = _DATE_WORDS.get(column.name, "" if column.required else "$^")
        dated = [
            index
            for index in open_columns()
            if re.search(words, header.texts[index], re.I) and _holds_dates(body[:, index], column)
        ]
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
    places = {index: _place(target, table) for index, (target, _) in found.items()}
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
        cells = [text for text in texts_of(body[:, index]) if text]
        if sum(bool(devices_in(text)) for text in cells) > 0.8 * len(cells):
            found[index] = f"{group}{GROUP_MARK}tag", "GUESS"
            untagged.remove(group)


def _is_prose(cells: NDArray[Any], column: Column) -> bool:
    has_words = any(re.search(r"[^\W\d]", as_text(cell)) for cell in cells)
    return has_words and not _holds_dates(cells, column)


def _holds_dates(cells: NDArray[Any], column: Column) -> bool:
    """Bare numbers don't count, since an order's number can pass for a spreadsheet's day."""
    cells = cells[[not re.fullmatch(r"\d*", as_text(cell).strip()) for cell in cells]]
    orders = (read_column(cells, column, style=Style(date_order=order)) for order in ("dmy", "mdy"))
    return any((~is_blank(read.values)).sum() > len(cells) / 2 for read in orders)


def _guess(header: str, cells: Any, table: str, taken: set[str]) -> str:
    """By a similar name, or by cells that only one column could hold."""
    if (like := misspelt_column(header, table, likeness=0.8)) and like.name not in taken:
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
