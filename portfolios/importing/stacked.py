"""The stacked layout: a row for each group of a function, with a column that says which."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from portfolios.checking.drafts import Findings
from portfolios.headers.group_columns import GROUP, RATE_SOURCES
from portfolios.headers.group_names import role_of
from portfolios.headers.matching import group_called, match_in_group
from portfolios.headers.vocabulary import PFD_OF_A_SIF
from portfolios.layouts.columns import SheetColumns, Source
from portfolios.layouts.device_tags import devices_in
from portfolios.layouts.header_rows import texts_of
from portfolios.schema.problems import Note, listed

_GROUP_COLUMNS = {column.name: column for column in GROUP.columns}
_MOST_NAMES = 12  # a column with more is prose, not the names of groups


def spread_stacked_groups(columns: SheetColumns, findings: Findings) -> bool:
    """Give each group columns of its own, as in the wide layout. False if it is not stacked."""
    sources, tags = columns.sources, columns.sources_for("tag")
    if columns.table != "functions" or not tags or not columns.sources_for(*RATE_SOURCES):
        return False
    tags.sort(key=lambda source: len(set(texts_of(source.cells)) - {""}))
    is_listed_once = len(set(texts_of(tags[0].cells)) - {""}) == len(columns.rows)
    if is_listed_once or any(s.match.group for s in sources) or not (found := _groups(columns)):
        return False
    header, groups = found
    devices = _device_column(columns, tags[1:])
    moved = [source for source in sources if is_the_groups(source) and source.header != header]
    move_to_groups(columns, [*moved, *devices], groups, header)
    text = f"each row is one group of its function: {listed(dict.fromkeys(filter(None, groups)))}"
    findings.notes.append(Note("converted", columns.label, header, text))
    return True


def move_to_groups(
    columns: SheetColumns, moved: list[Source], groups: list[str], header: str
) -> None:
    """`groups` has each row's, as told by the column `header`."""
    gone = {header, *(source.header for source in moved)}
    columns.sources = [source for source in columns.sources if source.header not in gone]
    for name in dict.fromkeys(filter(None, groups)):
        rows = np.array(groups) == name
        for source in moved:
            column = _GROUP_COLUMNS[source.name]
            match = replace(source.match, column=column, group=name)
            columns.sources.append(Source(source.header, match, np.where(rows, source.cells, "")))
    columns.omissions.withdraw(gone)


def _groups(columns: SheetColumns) -> tuple[str, list[str]] | None:
    """The header of the column that says Sensor, Logic solver and so on, and each row's group."""
    for index, header in enumerate(columns.header.texts):
        cells = columns.texts_at(index)
        names = set(cells)
        if len(names) > _MOST_NAMES or any(len(n.split()) > 3 or devices_in(n) for n in names):
            continue
        if len(set(map(role_of, names)) - {""}) > 1:
            return header, [group_called(cell or "part") for cell in cells]
    return None


def _device_column(columns: SheetColumns, other_tags: list[Source]) -> list[Source]:
    unread = set(columns.header.texts) - {source.header for source in columns.sources}
    for index, header in enumerate(columns.header.texts):
        match = match_in_group(header)
        if match and match.column.name == "element":
            cells = columns.grid.cells[columns.positions, index]
            is_free = header in unread or any(source.header == header for source in other_tags)
            if is_free and any(map(devices_in, texts_of(cells))):
                return [Source(header, match, cells)]
    return []


def is_the_groups(source: Source) -> bool:
    is_total = source.name == "stated_pfd" and PFD_OF_A_SIF.search(source.header)
    return source.name in _GROUP_COLUMNS and not is_total
