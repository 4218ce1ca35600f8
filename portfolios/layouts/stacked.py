"""Reads the stacked layout, which has a row for each group of a SIF and a column to name it."""

from dataclasses import replace

import numpy as np

from portfolios.cells.device_tags import devices_in
from portfolios.checking.drafts import ProblemLog
from portfolios.headers.group_names import role_of
from portfolios.headers.matching import group_called, match_in_group
from portfolios.headers.tables import GROUP, RATE_SOURCES
from portfolios.headers.vocabulary import PFD_OF_A_SIF
from portfolios.layouts.columns import SheetColumns, Source
from portfolios.layouts.header_rows import texts_of
from portfolios.schema.problems import listed

_MOST_NAMES = 12  # a column with more is prose, not the names of groups


def spread_stacked_groups(columns: SheetColumns, log: ProblemLog) -> bool:
    """Give each group columns of its own, as in the wide layout. Return whether it is stacked."""
    sources, tags = columns.sources, columns.sources_for("tag")
    if columns.table != "functions" or not tags or not columns.sources_for(*RATE_SOURCES):
        return False
    tags.sort(key=lambda source: len(set(texts_of(source.cells)) - {""}))
    is_listed_once = len(set(texts_of(tags[0].cells)) - {""}) == len(columns.rows)
    if is_listed_once or any(s.match.group for s in sources) or not (found := _groups(columns)):
        return False
    header, groups = found
    devices = _device_column(columns, tags[1:])
    moved = [source for source in sources if describes_a_group(source) and source.header != header]
    move_to_groups(columns, [*moved, *devices], groups, header)
    text = f"each row is one group of its function: {listed(dict.fromkeys(filter(None, groups)))}"
    log.note("converted", columns.label, header, text)
    return True


def move_to_groups(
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
    for index, header in enumerate(columns.header.texts):
        match = match_in_group(header)
        if match and match.column.name == "element":
            cells = columns.grid.cells[columns.positions, index]
            is_free = header in unread or any(source.header == header for source in other_tags)
            if is_free and any(map(devices_in, texts_of(cells))):
                return [Source(header, match, cells)]
    return []


def describes_a_group(source: Source) -> bool:
    """Return whether a column is about one group, and not about the whole SIF."""
    is_total = source.name == "stated_pfd" and PFD_OF_A_SIF.search(source.header)
    return not is_total and any(column.name == source.name for column in GROUP.columns)
