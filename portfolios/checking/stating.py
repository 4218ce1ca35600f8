"""Gives a site's tables as they are stated: with no defaults, and each figure in one place only.

A checked site holds a device's or a subsystem's figures in every row that takes them. Files must
not, or a later correction of the one figure would change nothing.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from portfolios.cells import blanks, is_blank
from portfolios.checking.checked import CheckedTables, Statement
from portfolios.checking.devices import BORROWERS, DEVICES, INPUT_TABLES, lend_failure_data
from portfolios.checking.drafts import Draft, ProblemLog
from portfolios.checking.references import match_references
from portfolios.checking.row_matching import (
    NO_ROW,
    Positions,
    Values,
    are_equal,
    match_rows,
    row_count,
)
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
    stated = _restated(
        statement.tables,
        {name: _in_full(statement.checked, name) for name in changed},
        {name: _in_full(site, name) for name in changed},
    )[0]
    if not set(changed).isdisjoint(BORROWERS):
        lent = _after_lending(stated, site)
        for name in BORROWERS:  # a row that now differs from its lender states its own figure
            now = _in_full(site, name)
            own = {c.name: _differ(c, lent[name], now) for c in TABLES[name].columns}
            stated[name] = _with_cells(stated[name], now, own)
    return stated


def stated_after_edit(site: CheckedTables, edited: Mapping[str, Values]) -> dict[str, Values]:
    """Return the stated tables after an edit to the checked ones.

    A cell that is left as it was is stated as it was, and so follows its default or its lender.
    If nothing lends it a figure any longer, it keeps the figure as its own.
    """
    checked = {name: _checked(site, name) for name in edited if name in TABLES}
    stated, old_rows = _restated(stated_tables(site), checked, edited)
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
    stated: Mapping[str, Values], before: Mapping[str, Values], now: Mapping[str, Values]
) -> tuple[dict[str, Values], dict[str, Positions]]:
    """Return the tables with each unchanged cell stated as before, and each row's old place."""
    restated, old_rows = {**stated, **now}, {}
    for table, old in before.items():
        shown = {column.name: now[table][column.name] for column in TABLES[table].columns}
        rows = old_rows[table] = match_rows(old, shown, row_key(table), may_rename=True)
        restated[table] = _with_old_cells(now[table], shown, old, stated[table], rows)
    if old := before.get("subsystems", {}):
        # A checked table does not show the figures that a subsystem lends, so a blank is no edit.
        shown_names = [column.name for column in TABLES["subsystems"].columns]
        hidden, rows = old.keys() - shown_names, _old_subsystems(before, now, old_rows)
        restated["subsystems"] = _with_old_cells(
            restated["subsystems"], hidden, old, stated["subsystems"], rows
        )
    return restated, old_rows


def _with_old_cells(
    now: Values, names: Iterable[str], before: Values, stated: Values, old_rows: Positions
) -> Values:
    rows, changed = np.flatnonzero(old_rows != NO_ROW), dict(now)
    for name in names:
        unchanged = rows[are_equal(before[name][old_rows[rows]], now[name][rows])]
        changed[name] = now[name].copy()
        changed[name][unchanged] = stated[name][old_rows[unchanged]]
    return changed


def _old_subsystems(
    before: Mapping[str, Values], now: Mapping[str, Values], places: Mapping[str, Positions]
) -> Positions:
    """Return each subsystem's old place. One that is renamed is known by its elements."""
    tags = now["subsystems"]["tag"].tolist()
    place_of = {tag: row for row, tag in enumerate(before["subsystems"]["tag"])}
    gone = place_of.keys() - tags
    for row, old_row in enumerate(places.get("elements", ())):
        if old_row != NO_ROW and (old_tag := before["elements"]["subsystem"][old_row]) in gone:
            place_of.setdefault(now["elements"]["subsystem"][row], place_of[old_tag])
    return np.array([place_of.get(tag, NO_ROW) for tag in tags], dtype=np.int64)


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
