"""Checking tables that are given in memory."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from portfolios.cells import blanks
from portfolios.checking.checked import CheckedTables
from portfolios.checking.devices import INPUT_TABLES
from portfolios.checking.drafts import Draft, ProblemLog, RawTable, read_cells
from portfolios.checking.row_matching import Values, row_count
from portfolios.checking.settings import ReadSettings, read_settings
from portfolios.checking.tables import check_tables
from portfolios.checking.warnings import site_warnings
from portfolios.schema import ASSET_TABLES, TABLES
from portfolios.schema.columns import Kind
from portfolios.schema.problems import Code, Problem, nearest
from portfolios.schema.settings import Settings
from portfolios.schema.settings.plain import as_plain
from portfolios.schema.table import MARK_HEADER, Table

TableInput = pd.DataFrame | Sequence[Mapping[str, Any]]


def check_given(
    tables: Mapping[str, TableInput], settings: Mapping[str, Any] | Settings | None = None
) -> CheckedTables:
    log = ProblemLog()
    if isinstance(settings, Settings):
        usual = read_settings({}).defaults
        read = _keeping_defaults(as_plain(settings), usual)
    else:
        read = read_settings(settings or {})
    return check_tables(_drafts(tables, log), read, log)


def check_changed(
    site: CheckedTables,
    tables: Mapping[str, TableInput],
    settings: Mapping[str, Any] | Settings | None,
) -> CheckedTables:
    """Return the site with these tables and settings changed, checked again."""
    stale = set(site_warnings(site)) if site.notes else set()  # these are found afresh
    kept = (
        note for note in site.notes if note not in stale and note.code is not Code.DATE_AFTER_START
    )
    log = ProblemLog(notes=list(kept))
    changed = _drafts(tables, log)
    drafts = {
        name: _draft_of(name, values_without_defaults(site, name))
        for name in TABLES
        if name not in changed
    }
    for default in (each for each in site.defaults if each.table in changed):
        table, draft = TABLES[default.table], changed[default.table]
        rows = _rows_left_alone(site, table, default.column, np.array(default.rows), draft)
        _blank(draft.values, table, default.column, rows)
    return check_tables(drafts | changed, _changed_settings(site, settings), log)


def check_stated(tables: Mapping[str, Values], site: CheckedTables) -> CheckedTables:
    """Return these typed tables checked under a site's settings."""
    drafts = {name: _draft_of(name, values) for name, values in tables.items()}
    return check_tables(drafts, _changed_settings(site, None), ProblemLog())


def check_restated(
    stated: Mapping[str, Values], tables: Mapping[str, TableInput], settings: Mapping[str, Any]
) -> CheckedTables:
    """Return a site's stated tables checked again, with some of them and the settings replaced."""
    log = ProblemLog()
    drafts = {name: _draft_of(name, values) for name, values in stated.items()}
    return check_tables(drafts | _drafts(tables, log), read_settings(settings), log)


def values_without_defaults(site: CheckedTables, name: str) -> dict[str, NDArray[Any]]:
    """Return a checked table's typed columns, in which each default is a blank again."""
    frame, table = site.table(name), TABLES[name]
    values = {
        column.name: _cells(frame[column.name]).astype(float)
        if column.kind is Kind.FLAG
        else _cells(frame[column.name])
        for column in table.columns
    }
    for default in (each for each in site.defaults if each.table == name):
        _blank(values, table, default.column, np.array(default.rows))
    return values


def _blank(values: dict[str, NDArray[Any]], table: Table, name: str, rows: NDArray[Any]) -> None:
    values[name] = values[name].copy()
    values[name][rows] = blanks(table.column(name).kind, 1)[0]


def _draft_of(name: str, values: Values) -> Draft:
    return Draft.of(RawTable(name, np.arange(1, row_count(values) + 1), dict(values)), dict(values))


def _changed_settings(
    site: CheckedTables, settings: Mapping[str, Any] | Settings | None
) -> ReadSettings:
    before = as_plain(site.settings)
    after = as_plain(settings) if isinstance(settings, Settings) else _merged(before, settings)
    paths = [tuple(d.column.split(".")) for d in site.defaults if d.table == "settings"]
    return _keeping_defaults(after, {path: _at(before, path) for path in paths})


def _drafts(tables: Mapping[str, TableInput], log: ProblemLog) -> dict[str, Draft]:
    drafts = {}
    for name, given in tables.items():
        if name not in INPUT_TABLES:
            log.problems.append(
                Problem(name, None, "", "", "No such table", _use(name, INPUT_TABLES))
            )
            continue
        frame = (
            given if isinstance(given, pd.DataFrame) else pd.DataFrame(list(given), dtype=object)
        )
        known = [column.name for column in INPUT_TABLES[name].columns]
        cells = {}
        for header, column in frame.items():
            if header in known and header not in cells:
                cells[str(header)] = _cells(column)
            elif str(header).lstrip("\ufeff") != MARK_HEADER:
                cause = "The column is there twice" if header in cells else "No such column"
                remedy = "Remove one" if header in cells else _use(str(header), known)
                log.problems.append(Problem(name, None, str(header), "", cause, remedy))
        raw = RawTable(name, np.arange(1, len(frame) + 1), cells)
        drafts[name] = read_cells(raw, INPUT_TABLES[name], log)
    return drafts


def _cells(column: pd.Series[Any]) -> NDArray[Any]:
    if isinstance(column.dtype, np.dtype | pd.StringDtype):
        return np.asarray(column.array)
    return column.to_numpy(dtype=object)


def _use(name: str, known: Any) -> str:
    like = nearest(name, known)
    return f"Did you mean {like}?" if like else f"Use one of: {', '.join(known)}"


def _rows_left_alone(
    site: CheckedTables, table: Table, column: str, old_rows: NDArray[Any], draft: Draft
) -> NDArray[Any]:
    """Return where these rows of the old table now are, if their cell in `column` is as it was."""
    old = site.table(table.name)
    key = ("tag",) if table in ASSET_TABLES else table.unique
    old_keys = [_cells(old[name]) for name in key]
    new_keys = [draft.values[name] for name in key]
    if len(old) == len(draft) and all(map(np.array_equal, old_keys, new_keys)):
        new_rows = old_rows
    else:
        position = {row: index for index, row in enumerate(zip(*new_keys, strict=True))}
        moved = [position.get(tuple(cells[row] for cells in old_keys), -1) for row in old_rows]
        new_rows = np.array(moved, dtype=np.int64)
        old_rows, new_rows = old_rows[new_rows >= 0], new_rows[new_rows >= 0]
    same = _cells(old[column])[old_rows] == draft.values[column][new_rows]
    return np.asarray(new_rows[same])


def _merged(before: Mapping[str, Any], changes: Mapping[str, Any] | None) -> dict[str, Any]:
    merged = dict(before)
    for name, value in (changes or {}).items():
        both = isinstance(value, Mapping) and isinstance(before.get(name), Mapping)
        merged[name] = _merged(before[name], value) if both else value
    return merged


def _at(plain: Any, path: tuple[str, ...]) -> Any:
    for name in path:
        plain = plain.get(name) if isinstance(plain, Mapping) else None
    return plain


def _keeping_defaults(
    plain: Mapping[str, Any], defaults: Mapping[tuple[str, ...], Any]
) -> ReadSettings:
    """Read a full set of settings; those that still equal these defaults count as defaults."""
    read = read_settings(plain)
    now = as_plain(read.settings)
    read.defaults |= {
        path: value for path, value in defaults.items() if _at(now, path) == as_plain(value)
    }
    if ("categories",) in read.defaults:
        read.follow_values_of_harm()
    return read
