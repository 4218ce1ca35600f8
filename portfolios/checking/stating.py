"""A site's tables as they are stated: with no defaults, and each figure in one place only.

A checked site holds a device's or a subsystem's figures in every row that takes them. Files must
not, or a later correction of the one figure would change nothing.
"""

from contextlib import suppress

import numpy as np

from portfolios.cells import blanks, is_blank
from portfolios.checking.building import check_stated, values_without_defaults
from portfolios.checking.checked import CheckedTables, Statement
from portfolios.checking.devices import DEVICES, INPUT_TABLES
from portfolios.checking.row_matching import NO_ROW, Values, are_equal, match_rows, row_count
from portfolios.schema import TABLES
from portfolios.schema.history import RECORD_KEY
from portfolios.schema.kinds import ASSET_NAMES
from portfolios.schema.problems import InputError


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
    if statement and _is_as_checked(site, statement):
        return dict(statement.tables)
    in_full = {name: _in_full(site, name) for name in INPUT_TABLES}
    if statement:
        restated = {name: _restated(statement, name, in_full[name]) for name in INPUT_TABLES}
        with suppress(InputError):
            again = check_stated(restated, site)
            if all(again.table(name).equals(site.table(name)) for name in TABLES):
                return restated
    return in_full


def statement_after(site: CheckedTables, changed: CheckedTables) -> Statement | None:
    """Return the statement that a changed site keeps: its own, only if that lends any figure."""
    own = changed._statement.tables if changed._statement else {}
    checked_columns = {name: {c.name for c in table.columns} for name, table in TABLES.items()}
    lends = any(
        not is_blank(values).all()
        for table, columns in own.items()
        for name, values in columns.items()
        if name not in checked_columns.get(table, ())
    )
    return changed._statement if lends else site._statement


def _is_as_checked(site: CheckedTables, statement: Statement) -> bool:
    checked = statement.checked
    return site._tables is checked._tables and site.defaults is checked.defaults


def _in_full(site: CheckedTables, table: str) -> Values:
    """Return the table with each row holding the figures that it took from another."""
    given = values_without_defaults(site, table) if table in TABLES else {}
    return {
        column.name: given.get(column.name, blanks(column.kind, row_count(given)))
        for column in INPUT_TABLES[table].columns
    }


def _restated(statement: Statement, table: str, now: Values) -> Values:
    """Return a changed site's table, in which each unchanged cell is stated as it was before."""
    stated = statement.tables[table]
    if table == DEVICES.name:
        return stated
    before = _in_full(statement.checked, table)
    sources = match_rows(before, now, row_key(table), may_rename=True)
    rows = np.flatnonzero(sources != NO_ROW)
    restated = {name: values.copy() for name, values in now.items()}
    for name, values in restated.items():
        unchanged = rows[are_equal(before[name][sources[rows]], values[rows])]
        values[unchanged] = stated[name][sources[unchanged]]
    return restated
