"""A site's tables as they are stated: with no defaults, and each figure in one place only.

A checked site holds a device's or a subsystem's figures in every row that takes them. Files must
not, or a later correction of the one figure would change nothing.
"""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from portfolios.cells import blanks, is_blank
from portfolios.checking.checked import CheckedTables, Statement
from portfolios.checking.devices import BORROWERS, DEVICES, INPUT_TABLES, lend_failure_data
from portfolios.checking.drafts import Draft, ProblemLog
from portfolios.checking.references import match_references
from portfolios.checking.row_matching import NO_ROW, Values, are_equal, match_rows, row_count
from portfolios.schema import TABLES
from portfolios.schema.columns import Column, Kind
from portfolios.schema.history import RECORD_KEY
from portfolios.schema.kinds import ASSET_NAMES

Columns = dict[str, NDArray[Any]]


def row_key(table: str) -> tuple[str, ...]:
    """Return the columns by which a row of this table is known again after a change."""
    if table == "history":
        return RECORD_KEY
    if table in ASSET_NAMES:
        return ("tag",)
    required = (column.name for column in INPUT_TABLES[table].columns if column.required)
    return INPUT_TABLES[table].unique or tuple(required)


def stated_tables(site: CheckedTables) -> dict[str, Values]:
    """Return every input table, typed, such that checking them gives this site again."""
    statement = site._statement
    if statement is None:
        return {name: _in_full(site, name) for name in INPUT_TABLES}
    changed = [name for name in TABLES if not _is_as_checked(site, statement, name)]
    stated = dict(statement.tables)
    for name in changed:
        before, now = _in_full(statement.checked, name), _in_full(site, name)
        stated[name] = _restated(name, before, stated[name], now, _lent_only(name))[0]
    if not set(changed).isdisjoint(BORROWERS):
        lent = _after_lending(stated, site)
        for name in BORROWERS:  # a row that now differs from its lender states its own figure
            now = _in_full(site, name)
            own = {c.name: _differ(c, lent[name], now) for c in TABLES[name].columns}
            stated[name] = _with_cells(stated[name], now, own)
    return stated


def stated_after_edit(
    site: CheckedTables, edited: Mapping[str, Values], given: Mapping[str, Collection[str]]
) -> dict[str, Values]:
    """Return the stated tables after an edit to the checked ones. `given` names its columns.

    A cell that is left as it was is stated as it was, and so follows its default or its lender.
    If nothing lends it a figure any longer, it keeps the figure as its own.
    """
    stated, old_rows = stated_tables(site), {}
    for name, now in edited.items():
        if name in TABLES:
            carried = _lent_only(name) - set(given[name])
            now, old_rows[name] = _restated(name, _checked(site, name), stated[name], now, carried)
        stated[name] = now
    if not edited.keys().isdisjoint((*BORROWERS, DEVICES.name)):
        lent = _after_lending(stated, site)
        for name in (name for name in BORROWERS if len(site._tables[name])):
            before = _in_full(site, name)
            rows = old_rows.get(name, np.arange(row_count(before)))
            before = {column: cells[rows] for column, cells in before.items()}
            now = edited.get(name, before)
            own = {
                c.name: (rows != NO_ROW)
                & is_blank(lent[name][c.name])
                & _differ(c, lent[name], before)
                & are_equal(before[c.name], now[c.name])
                for c in TABLES[name].columns
            }
            stated[name] = _with_cells(stated[name], now, own)
    return stated


def typed_cells(column: "pd.Series[Any]") -> NDArray[Any]:
    """Return a pandas column as an array, with no copy if it has a plain type."""
    if isinstance(column.dtype, np.dtype | pd.StringDtype):
        return np.asarray(column.array)
    return column.to_numpy(dtype=object)


def _is_as_checked(site: CheckedTables, statement: Statement, table: str) -> bool:
    checked = statement.checked
    now, before = ([d for d in each.defaults if d.table == table] for each in (site, checked))
    return site._tables[table] is checked._tables[table] and now == before


def _lent_only(table: str) -> set[str]:
    """Return the columns that a table lends to others, and that a checked site lacks."""
    return {c.name for c in INPUT_TABLES[table].columns} - {c.name for c in TABLES[table].columns}


def _checked(site: CheckedTables, table: str) -> Columns:
    """Return a checked table's typed columns. Those that only the input has are blank."""
    frame = site.table(table) if table in TABLES else pd.DataFrame()
    values = {}
    for column in INPUT_TABLES[table].columns:
        name = column.name
        cells = typed_cells(frame[name]) if name in frame else blanks(column.kind, len(frame))
        values[name] = cells.astype(float) if column.kind is Kind.FLAG else cells
    return values


def _in_full(site: CheckedTables, table: str) -> Columns:
    """Return the table with no defaults, but with the figures that its rows took from another."""
    values = _checked(site, table)
    for default in (each for each in site.defaults if each.table == table):
        cells = values[default.column] = values[default.column].copy()
        cells[np.array(default.rows)] = blanks(TABLES[table].column(default.column).kind, 1)[0]
    return values


def _restated(
    table: str, before: Values, stated: Values, now: Values, carried: Collection[str]
) -> tuple[Columns, NDArray[np.int64]]:
    """Return a changed table with each unchanged cell stated as before, and each old place."""
    compared = [column.name for column in TABLES[table].columns]
    sources = match_rows(before, {n: now[n] for n in compared}, row_key(table), may_rename=True)
    rows = np.flatnonzero(sources != NO_ROW)
    restated = {name: values.copy() for name, values in now.items()}
    for name in (*compared, *carried):
        unchanged = rows[are_equal(before[name][sources[rows]], now[name][rows])]
        restated[name][unchanged] = stated[name][sources[unchanged]]
    return restated, sources


def _after_lending(stated: Mapping[str, Values], site: CheckedTables) -> dict[str, Values]:
    drafts = {name: Draft.typed(name, values) for name, values in stated.items()}
    match_references(drafts, site.settings.categories, ProblemLog())
    lend_failure_data(drafts, ProblemLog())
    return {name: draft.values for name, draft in drafts.items()}


def _differ(column: Column, one: Values, other: Values) -> NDArray[np.bool_]:
    """Return the rows whose cells in this column mean different things."""
    if column.kind is Kind.FLAG and column.default is None:  # a blank is then a no
        return np.asarray((one[column.name] == 1) != (other[column.name] == 1))
    return ~are_equal(one[column.name], other[column.name])


def _with_cells(stated: Values, now: Values, own: Mapping[str, NDArray[np.bool_]]) -> Values:
    """Return the stated table, with the cells of `now` wherever `own` says so."""
    changed = {n: np.where(rows, now[n], stated[n]) for n, rows in own.items() if rows.any()}
    return {**stated, **changed}
