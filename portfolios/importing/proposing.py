"""Proposes a column for every header of a sheet: one that is given, saved, known or guessed."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from numpy.typing import NDArray

from portfolios.cells import NUMBER_KINDS
from portfolios.cells.device_tags import device_key
from portfolios.cells.reader import fold
from portfolios.checking.drafts import Draft, ProblemLog
from portfolios.headers.matching import GROUP_MARK, Match, match_header, place_of, split_group, stem
from portfolios.importing.calendars import name_calendar_columns
from portfolios.importing.generic_data.filling import tells_the_type
from portfolios.importing.guessing import Proposal, add_guesses, units_in
from portfolios.importing.logs.naming import name_log_columns
from portfolios.importing.maintenance_systems.job_finder import bare_key
from portfolios.importing.mappings import RegisterSheet, helping_columns
from portfolios.layouts.columns import SheetMapping
from portfolios.layouts.data_rows import find_body
from portfolios.layouts.header_rows import Header
from portfolios.layouts.omissions import header_looks_like
from portfolios.schema.kinds import ASSET_NAMES
from portfolios.schema.problems import Problem, listed, quoted
from portfolios.schema.settings.plain import as_text
from portfolios.schema.units import column_unit, parse_unit
from portfolios.sources.sheets import Sheet, column_letters

_CELLS_SAMPLED = 200


@dataclass(frozen=True)
class MappedColumn:
    """Says how one column of a register is read.

    `target` is proofplan's header, or "". `basis` is "given", "saved", "known", "GUESS",
    "ignored", "carried", "for type" (its words choose the starting values) or "not used". `sample`
    is the column's first value.
    """

    sheet: str
    header: str
    target: str
    basis: str
    sample: str


@dataclass(frozen=True)
class SiteNames:
    """Holds the names in the site that a file joins, by which its columns can be told."""

    tags: Mapping[str, Mapping[str, str]]  # by asset table: each tag, by its `device_key`
    units: frozenset[str]
    maintenance_keys: frozenset[str]  # as `bare_key` gives them

    @classmethod
    def of(cls, drafts: Mapping[str, Draft]) -> Self:
        assets = {
            name: own.values for name, own in drafts.items() if name in ASSET_NAMES and len(own)
        }

        def cells(*names: str) -> set[str]:
            columns = (own[name] for own in assets.values() for name in names if name in own)
            return {cell for column in columns for cell in column.tolist()} - {""}

        return cls(
            {
                name: {device_key(tag): tag for tag in own["tag"].tolist()}
                for name, own in assets.items()
            },
            frozenset(cells("unit")),
            frozenset(map(bare_key, cells("maintenance_key", "partial_maintenance_key"))),
        )

    @cached_property
    def tag_keys(self) -> set[str]:
        return {key for known in self.tags.values() for key in known}


def propose(
    sheet: Sheet,
    mapping: RegisterSheet,
    given: Mapping[str, str],
    problems: list[Problem],
    site: SiteNames,
) -> tuple[list[MappedColumn], Header | None]:
    """Add the user's entries to the mapping, and a proposal for each header that it lacks."""
    header = SheetMapping(mapping.table, {**given, **mapping.columns}).header_in(sheet.grid)
    if header is None:
        return [], None
    is_a_log = mapping.table == "history"
    remedy = "Restore the column, or correct the mapping"
    problems += [
        Problem(sheet.name, None, name, "", "The mapping has it, but the register does not", remedy)
        for name, target in mapping.columns.items()
        if fold(name) not in map(fold, header.texts)
        # A log's lost column comes back as one that is unread, and is then asked about.
        if (name in mapping.keep | mapping.skip if is_a_log else target)
    ]
    chosen = _given_columns(sheet.name, header, given, mapping.table, problems)
    for index, target in chosen.items():
        others = [name for name in mapping.ignore if header.columns_called(name) != [index]]
        mapping.ignore = others if target else [*others, header.texts[index]]
    body = _first_rows(sheet, header, mapping.table)
    found = _without_guessing(header, mapping, chosen)
    if is_a_log or not mapping.columns:
        _guess(Proposal(mapping.table, header, body, found), site)
    unread = dict.fromkeys(header.columns_called_any(mapping.carry), "carried")
    if mapping.starting_values and mapping.table in ("functions", "relief_valves"):
        unread = {i: "for type" for i, t in enumerate(header.texts) if tells_the_type(t)} | unread
    columns: dict[str, MappedColumn] = {}
    for index, text in enumerate(header.texts):
        if text and text not in columns:
            target, basis = found.get(index, ("", unread.get(index, "not used")))
            sample = next((as_text(cell) for cell in body[:, index] if cell != ""), "")
            columns[text] = MappedColumn(sheet.name, text, target, basis, sample)
    mapping.columns = {text: column.target for text, column in columns.items()}
    problems += [
        Problem(sheet.name, None, name, target, f"No such column in {mapping.table}", "Correct it")
        for name, target in (*mapping.columns.items(), *((name, name) for name in mapping.fill))
        if target and not match_header(target, mapping.table)
        if not (target in helping_columns(mapping.table) and name in mapping.columns)
    ]
    return list(columns.values()), header


def _guess(proposal: Proposal, site: SiteNames) -> None:
    if proposal.table == "history":
        name_log_columns(proposal, site.tag_keys, site.maintenance_keys)
    elif proposal.table == "shutdowns":
        name_calendar_columns(proposal, site.units)
    else:
        add_guesses(proposal)


def first_proposal(sheet: Sheet, table: str, site: SiteNames) -> Proposal | None:
    """Return what each column would be read as if the sheet held this table, with no mapping."""
    mapping = RegisterSheet(table)
    if not (header := mapping.header_in(sheet.grid)):
        return None
    body, found = _first_rows(sheet, header, mapping.table), _without_guessing(header, mapping, {})
    _guess(proposal := Proposal(table, header, body, found), site)
    return proposal


def _first_rows(sheet: Sheet, header: Header, table: str) -> NDArray[Any]:
    """Return the first data rows of a sheet, from which the guesses are made."""
    matches = SheetMapping(table).matches_in(header)
    rows = find_body(sheet.grid, header, matches, "", ProblemLog()).positions if matches else ()
    cells = sheet.grid.cells
    return (cells[rows] if len(rows) else cells[header.first_data_row :])[:_CELLS_SAMPLED]


def has_column(header: Header, name: str) -> bool:
    """Return whether a sheet has this column. One with no header goes by its letter."""
    letters = (column_letters(index) for index, text in enumerate(header.texts) if not text)
    return bool(header.columns_called(name)) or name in letters


def _given_columns(
    label: str, header: Header, given: Mapping[str, str], table: str, problems: list[Problem]
) -> dict[int, str]:
    """Return the user's own targets, by the index of the column that each one names."""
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
            chosen |= {i: _with_own_unit(target, header.texts[i], table) for i in indices}
    return chosen


def _with_own_unit(target: str, header: str, table: str) -> str:
    """Return the target with the unit of the register's header, which outranks our own unit."""
    match = match_header(target, table)
    if not match or match.heading.unit or match.column.kind not in NUMBER_KINDS:
        return target
    ours = column_unit(match.column.unit)
    for text in () if match.heading.reciprocal else units_in(header):
        unit = parse_unit(text, match.column.unit)
        if unit and unit.dimension == ours.dimension != "money":
            heading = replace(match.heading, unit=text)
            is_same = unit == ours and not match.heading.unit_is_missing
            return target if is_same else _header_for(replace(match, heading=heading))
    return target


def _without_guessing(
    header: Header, mapping: RegisterSheet, chosen: dict[int, str]
) -> dict[int, tuple[str, str]]:
    """Return the target and its basis, by index, for each column that needs no guess."""
    places = {place_of(target, mapping.table) for target in chosen.values()}
    ignored, found = header.columns_called_any(mapping.ignore), {}
    for index, (text, meaning) in enumerate(zip(header.texts, header.meanings, strict=True)):
        saved, match = mapping.target(text), match_header(meaning, mapping.table)
        if mapping.is_format_1 and match and (match.group or header_looks_like(text)):
            saved = saved or None  # that import dropped such columns without asking
        target = saved or (_header_for(match) if match else "")
        if index in ignored and not chosen.get(index):
            found[index] = "", "ignored"
        elif index in chosen:
            found[index] = chosen[index], "given"
        elif target and saved != "" and place_of(target, mapping.table) not in places - {None}:
            found[index] = target, "saved" if saved else "known"
    return found


def _header_for(match: Match) -> str:
    """Return a header that `match_header` reads as this match."""
    heading, name = match.heading, match.column.name
    unit = match.bad_unit or heading.unit or heading.date_order
    if heading.reciprocal:
        per_time = "time between demands" if name.startswith("demand") else "MTBF"
        factor = "achieved RRF" if name == "stated_pfd" else "RRF"
        name = {"fraction": factor, "months": "tests per year"}.get(match.column.unit, per_time)
    elif unit or heading.unit_is_missing:
        name = stem(match.column)
    group = match.group or ""
    gap = " " if split_group(group) == (group, "") else GROUP_MARK
    return f"{group}{gap}{name}{f' ({unit})' if unit else ''}".strip()
