"""Finds the rows of a site's files that two revisions differ in, in the user's columns too."""

from collections.abc import Iterator, Mapping
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from portfolios.checking.row_matching import NO_ROW, Values, match_rows, row_count
from portfolios.headers.tables import SHEET_TABLES, table_named
from portfolios.layouts.columns import SheetMapping
from portfolios.loading.site_files import differing_files, is_table_file
from portfolios.loading.site_sheets import file_sheets
from portfolios.schema.problems import InputError
from portfolios.schema.settings.plain import as_text
from portfolios.schema.table import MARK_HEADER
from portfolios.sources.sheets import Sheet, column_letters
from portfolios.sources.text_files import decode

ADDED, REMOVED, CHANGED = "added", "removed", "changed"
_NO_CELL_DIFFERS = "No cell differs. Only the order, the layout or a formula has changed."


class RevisedRow(NamedTuple):
    """Describes one row that came or went, or one cell that changed."""

    file: str
    sheet: str  # "" in a text file
    row: int | None  # in the new file, or in the old one if it was removed
    change: str
    name: str  # the row's first cell, which is usually its tag
    column: str
    old: str
    new: str


class _Rows(NamedTuple):
    numbers: list[int]
    texts: dict[str, Any]  # arrays, by header


def revised_rows(old: Mapping[str, bytes], new: Mapping[str, bytes]) -> Iterator[RevisedRow]:
    for name in differing_files(old, new):
        compare = _revised_sheets if is_table_file(name) else _revised_lines
        try:
            found, remark = list(compare(name, old.get(name), new.get(name))), _NO_CELL_DIFFERS
        except InputError as error:
            found, remark = [], f"Its rows cannot be compared. {error}"
        yield from found or [RevisedRow(name, "", None, CHANGED, "", "", "", remark)]


def _revised_lines(name: str, old: bytes | None, new: bytes | None) -> Iterator[RevisedRow]:
    was, now = (decode(each or b"", name, "", [])[0].splitlines() for each in (old, new))
    for change, *ends in SequenceMatcher(None, was, now).get_opcodes():
        gone, come = range(*ends[:2]), range(*ends[2:])
        if change != "equal" and len(gone) == len(come):
            for a, b in zip(gone, come, strict=True):
                yield RevisedRow(name, "", b + 1, CHANGED, "", "", was[a], now[b])
        elif change != "equal":
            yield from (
                RevisedRow(name, "", n + 1, REMOVED, "", "", was[n], "") for n in gone if was[n]
            )
            yield from (
                RevisedRow(name, "", n + 1, ADDED, "", "", "", now[n]) for n in come if now[n]
            )


def _revised_sheets(name: str, old: bytes | None, new: bytes | None) -> Iterator[RevisedRow]:
    was, now = (
        {} if content is None else {s.own_name: s for s in file_sheets(Path(name), str, content)}
        for content in (old, new)
    )
    for own_name, sheet in (was | now).items():
        label = "" if sheet.grid.delimiter else own_name
        yield from _revised_cells(name, label, _rows(was.get(own_name)), _rows(now.get(own_name)))


def _rows(sheet: Sheet | None) -> _Rows:
    """Return a sheet's filled rows. Only a table has headers, and other sheets go by letters."""
    if sheet is None:
        return _Rows([], {})
    cells, table = sheet.grid.cells, table_named(sheet.name) or ""
    header = SheetMapping(table).header_in(sheet.grid) if table in SHEET_TABLES else None
    filled = np.flatnonzero((cells != "").any(axis=1))
    filled = filled[filled != header.row] if header else filled
    texts: dict[str, Any] = {}
    for index, column in enumerate(cells[filled].T):
        title = header.texts[index] if header else ""
        if title != MARK_HEADER:
            title = column_letters(index) if not title or title in texts else title
            texts[title] = np.array(list(map(as_text, column)), dtype=object)
    return _Rows((filled + 1).tolist(), texts)


def _revised_cells(file: str, sheet: str, old: _Rows, new: _Rows) -> Iterator[RevisedRow]:
    headers = list(new.texts | old.texts)
    was, now = (_with_headers(each, headers) for each in (old, new))
    sources = match_rows(was, now, headers[:1], may_rename=True)
    for position in np.setdiff1d(np.arange(row_count(was)), sources).tolist():
        name, cells = _described(was, position)
        yield RevisedRow(file, sheet, old.numbers[position], REMOVED, name, "", cells, "")
    differs = sources == NO_ROW
    for header in headers:
        differs[~differs] |= was[header][sources[~differs]] != now[header][~differs]
    for position in np.flatnonzero(differs).tolist():
        (name, cells), row, source = (
            _described(now, position),
            new.numbers[position],
            sources[position],
        )
        if source == NO_ROW:
            yield RevisedRow(file, sheet, row, ADDED, name, "", "", cells)
        for header in headers if source != NO_ROW else ():
            if (before := was[header][source]) != (after := now[header][position]):
                yield RevisedRow(file, sheet, row, CHANGED, name, header, before, after)


def _with_headers(rows: _Rows, headers: list[str]) -> Values:
    blank = np.full(len(rows.numbers), "", dtype=object)
    return {header: rows.texts.get(header, blank) for header in headers}


def _described(texts: Values, position: int) -> tuple[str, str]:
    """Return a row's first cell, and all its cells with their headers."""
    cells = {header: own[position] for header, own in texts.items() if own[position]}
    return next(iter(cells.values()), ""), "; ".join(f"{h}: {cell}" for h, cell in cells.items())
