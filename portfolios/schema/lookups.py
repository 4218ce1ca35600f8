"""Looks up columns that a table may lack. A name that nothing declares raises KeyError.

A kind of asset lacks the columns of other kinds, and a plan of an earlier release lacks newer ones.
pandas' own `get`, `filter` and `in` pass over a misspelt name just as silently, so use these.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from portfolios.schema import TABLES
from portfolios.schema.outputs import OUTPUTS

_Columns = pd.DataFrame | pd.Series | Mapping  # type: ignore[type-arg]


def is_declared(name: str) -> bool:
    """Return whether any input table or output table has a column of this name."""
    inputs = (column.name for table in TABLES.values() for column in table.columns)
    return any(name in table.columns for table in OUTPUTS.values()) or name in inputs


def has_column(table: _Columns, name: str) -> bool:
    """Return whether a table, or one of its rows, has this column."""
    if name not in table and not is_declared(name):
        raise KeyError(f"No table declares a column {name!r}.")
    return name in table


def column_or(table: _Columns, name: str, default: Any) -> Any:
    """Return a table's column or a row's cell, or `default` if it has no such column."""
    return table[name] if has_column(table, name) else default


def select_columns(table: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    """Return those of these columns that the table has, in the order given."""
    return table[[name for name in names if has_column(table, name)]]
