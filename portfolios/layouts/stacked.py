"""Reads the layouts in which a SIF takes several rows, and gives each group columns of its own.

The stacked layout has a row for each group, and a column to name it. A parts list has a row for
each device, in the order of the signal.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from portfolios.cells import read_column
from portfolios.cells.device_tags import devices_in
from portfolios.cells.reader import Style, fold
from portfolios.headers.group_names import role_of
from portfolios.headers.matching import group_called, match_header, match_in_group
from portfolios.headers.tables import GROUP, RATE_SOURCES
from portfolios.headers.vocabulary import PFD_OF_A_SIF, SAFE_UNDETECTED, TAG_OF_A_SIF_OR_LOOP
from portfolios.layouts.columns import SheetColumns, Source, as_cell
from portfolios.layouts.header_rows import texts_of
from portfolios.schema.device_types import FINAL, LOGIC, SENSOR
from portfolios.schema.problems import counted, listed
from portfolios.schema.units import words
from portfolios.sources.sheets import column_letters

_MOST_NAMES = 12  # a column with more is prose, not the names of groups
_ITEM_NUMBER = re.compile(r"(.*\d\.\d+|.*[^\W\d].*\d)\.\d+")  # 3.1.2, or SIF-3.2
# These stand on either side of the logic solver.
_INTERFACE = re.compile(r"(?i)barrier|isolator|relay|card|module")
_FINAL_KINDS = re.compile(r"(?i)solenoid|\bsov\b|actuator|booster|positioner|contactor|breaker")


def spread_stacked_groups(columns: SheetColumns) -> bool:
    """Give each group columns of its own, as in the wide layout. Return whether it is stacked."""
    sources, tags = columns.sources, columns.sources_for("tag")
    if columns.table != "functions" or not tags or not columns.sources_for(*RATE_SOURCES):
        return False
    tags.sort(key=lambda source: len(set(source.texts) - {""}))
    is_listed_once = len(set(tags[0].texts) - {""}) == len(columns.rows)
    if is_listed_once or any(s.match.group for s in sources) or not (found := _groups(columns)):
        return False
    header, groups = found
    devices = _device_column(columns, tags[1:])
    moved = [source for source in sources if _describes_a_group(source) and source.header != header]
    _move_to_groups(columns, [*moved, *devices], groups, header)
    text = f"each row is one group of its function: {listed(dict.fromkeys(filter(None, groups)))}"
    columns.note_conversion(header, text)
    return True


def _move_to_groups(
    columns: SheetColumns, moved: list[Source], groups: list[str], header: str
) -> None:
    """Replace each moved source by one for each group. The column `header` gave the `groups`."""
    gone = {header, *(source.header for source in moved)}
    columns.sources = [source for source in columns.sources if source.header not in gone]
    for name in dict.fromkeys(filter(None, groups)):
        rows = np.array(groups) == name
        for source in moved:
            match = replace(source.match, column=GROUP.column(source.name), group=name)
            columns.sources.append(Source(source.header, match, np.where(rows, source.cells, "")))
    columns.omissions.withdraw(gone)


def _groups(columns: SheetColumns) -> tuple[str, list[str]] | None:
    """Return the header of the column that says Sensor, Logic and so on, and each row's group."""
    for index, header in enumerate(columns.header.texts):
        cells = columns.texts_at(index)
        names = set(cells)
        if len(names) > _MOST_NAMES or any(len(n.split()) > 3 or devices_in(n) for n in names):
            continue
        if len(set(map(role_of, names)) - {""}) > 1:
            return header, [group_called(cell or "part") for cell in cells]
    return None


def _device_column(columns: SheetColumns, other_tags: list[Source]) -> list[Source]:
    """Return the column, if any, that holds the tags of each row's devices."""
    unread = set(columns.header.texts) - {source.header for source in columns.sources}
    for header, cells in columns.cells_by_header():
        match = match_in_group(header)
        if match and match.column.name == "element":
            is_free = header in unread or any(source.header == header for source in other_tags)
            if is_free and any(map(devices_in, texts_of(cells))):
                return [Source(header, match, cells)]
    return []


def _describes_a_group(source: Source) -> bool:
    """Return whether a column is about one group, and not about the whole SIF."""
    is_total = source.name == "stated_pfd" and PFD_OF_A_SIF.search(source.header)
    return not is_total and any(column.name == source.name for column in GROUP.columns)


class _Part(NamedTuple):
    """Holds one row of a parts list."""

    row: int
    name: str
    cell: str  # its tags
    voting: str

    @property
    def role(self) -> str:
        """Return the part's role, or "" if only its place in the list can tell."""
        words = self.name if devices_in(self.cell) else f"{self.name} {self.cell}"
        if _INTERFACE.search(words):
            return ""
        return FINAL if _FINAL_KINDS.search(words) else role_of(words)

    @property
    def numbers(self) -> set[str]:
        """Return the loop numbers in the part's tags."""
        return {re.findall(r"\d+", tag)[-1] for tag in devices_in(self.cell)}

    def is_in_another_chain(self, other: _Part) -> bool:
        """Return whether the other part is of the same kind, but has another loop number."""
        alike = fold(self.name) == fold(other.name) or self.role == other.role == SENSOR
        differ = self.numbers and other.numbers and not self.numbers & other.numbers
        return bool(alike and differ)


def gather_parts(columns: SheetColumns, style: Style) -> bool:
    """Give the rows of each vote a group of their own. Return whether it is a parts list."""
    sources = {source.name: source for source in columns.sources}
    if columns.table != "functions" or "part" not in sources or "channel" in sources:
        return False
    if any(source.match.group for source in columns.sources):
        return False
    tags = sorted(
        columns.sources_for("tag"), key=lambda s: not TAG_OF_A_SIF_OR_LOOP.search(s.header)
    )
    functions = _tags_from_item_numbers(columns) if len(tags) < 2 else tags.pop(0)
    element = match_in_group("element")
    if functions is None or element is None:
        return False
    count, owners = len(columns.rows), functions.texts
    owners = [owners[n] for n in np.maximum.accumulate(np.arange(count) * np.array(owners, bool))]
    names, cells, votings = (
        source.texts if source else [""] * count
        for source in (sources["part"], next(iter(tags), None), sources.get("voting"))
    )
    parts = list(map(_Part, range(count), names, cells, map(fold, votings)))
    groups, elements, part_names = np.full((3, count), "", dtype=object)
    votes = [
        vote
        for _, rows in groupby(sorted(parts, key=lambda p: owners[p.row]), lambda p: owners[p.row])
        for vote in _votes(list(rows))
    ]
    for group, own in votes:
        rows = [part.row for part in own]
        groups[rows], elements[rows] = group, _element(group, own)
        part_names[rows] = _numbering_repeats([part.name or part.cell or "part" for part in own])

    sources["part"].cells = part_names
    _add_detected_safe_failures(columns, sources, style)
    moved = [source for source in columns.sources if _describes_a_group(source)]
    moved.append(Source(tags[0].header if tags else "tag", element, elements))
    columns.sources = [source for source in columns.sources if source.name != "tag"]
    _move_to_groups(columns, moved, groups.tolist(), functions.header)
    columns.sources.append(functions)
    columns.note_conversion(
        functions.header,
        f"a parts list of {counted(len(set(owners)), 'function')} and "
        f"{counted(len(votes), 'vote')}: parts that have the same voting, on one side of the logic "
        "solver, are in series in each channel of one vote",
    )
    return True


def functions_by_item_number(cells: list[str]) -> list[str]:
    """Return each row's SIF, such as 3.1 for item 3.1.2. It is empty unless all are so numbered."""
    found = [match[1] for cell in cells if (match := _ITEM_NUMBER.fullmatch(cell))]
    is_outline = len(found) == len(cells) == len(set(cells)) > len(set(found))
    return found if is_outline else []


def _tags_from_item_numbers(columns: SheetColumns) -> Source | None:
    match = match_header("tag", columns.table)
    for index, header in enumerate(columns.header.texts):
        functions = functions_by_item_number(columns.texts_at(index))
        if functions and match:
            return Source(header or column_letters(index), match, np.array(functions, dtype=object))
    return None


def _votes(parts: list[_Part]) -> Iterator[tuple[str, list[_Part]]]:
    """Yield the votes of one SIF, each with the name of its group."""
    seen = Counter[str]()
    for role, chain in _chains(parts):
        for voting in dict.fromkeys(part.voting for part in chain):
            seen[role] += 1
            group = role if seen[role] == 1 else f"{role} {seen[role]}"
            yield group, [part for part in chain if part.voting == voting]


def _chains(parts: list[_Part]) -> list[tuple[str, list[_Part]]]:
    """Return the runs of parts that serve one device, each with its role.

    An interface goes with the part before it. If that is the logic solver or has another voting, it
    goes with the next.
    """
    chains: list[tuple[str, list[_Part]]] = []
    for place, part in enumerate(parts):
        before = chains[-1] if chains else None
        role = part.role
        if not role and before and before[0] != LOGIC and before[1][-1].voting == part.voting:
            role = before[0]
        elif not role:
            following = next((each.role for each in parts[place:] if each.role), FINAL)
            role = before[0] if before and following == LOGIC else following
        if before and before[0] == role and not any(map(part.is_in_another_chain, before[1])):
            before[1].append(part)
        else:
            chains.append((role, [part]))
    return chains


def _element(group: str, parts: list[_Part]) -> str:
    """Return every tag in a vote, so that whatever shares one of them is tested with it."""
    tags = dict.fromkeys(tag for part in parts for tag in devices_in(part.cell))
    is_logic = role_of(group) == LOGIC
    return ", ".join(tags) or next((p.cell for p in parts if is_logic and p.role == LOGIC), "")


def _numbering_repeats(names: list[str]) -> list[str]:
    seen, numbered = Counter[str](), []
    for name in (" ".join(each.split()) for each in names):
        seen[name.casefold()] += 1
        numbered.append(name if (n := seen[name.casefold()]) == 1 else f"{name} ({n})")
    return numbered


def _add_detected_safe_failures(
    columns: SheetColumns, sources: dict[str, Source], style: Style
) -> None:
    """Add the detected safe failures to the undetected, since our rate is of all safe failures."""
    safe, detected = sources.get("lambda_s_per_hour"), sources.get("lambda_sd_per_hour")
    if not (safe and detected and SAFE_UNDETECTED.match(" ".join(words(safe.header)))):
        return
    ours, more = (
        read_column(each.cells, each.match.column, each.match.heading, style)
        for each in (safe, detected)
    )
    if ours.errors or more.errors:  # reading the sheet reports them
        return
    in_hours = replace(safe.match, heading=replace(safe.match.heading, unit="per hour"))
    totals = np.where(np.isnan(ours.values), more.values, ours.values + np.nan_to_num(more.values))
    safe.cells = np.array(
        ["" if np.isnan(total) else as_cell(total, total, in_hours) for total in totals.tolist()],
        dtype=object,
    )
    text = f"{detected.header} is added to it, to give all safe failures"
    columns.note_conversion(safe.header, text)
