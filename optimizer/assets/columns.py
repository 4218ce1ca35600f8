"""Reads several asset tables as if they were one."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from models.arrays import FloatArray
from portfolios.schema.lookups import column_or


class StackedTables:
    """Joins tables end to end.

    A column that one of them lacks is blank there, and a column that no table declares raises.
    """

    def __init__(self, tables: Sequence[pd.DataFrame]) -> None:
        self._tables = tables
        self.tags = pd.Index(self.texts("tag"))

    def __len__(self) -> int:
        return len(self.tags)

    def texts(self, column: str) -> "pd.Series[str]":
        parts = (column_or(table, column, [""] * len(table)) for table in self._tables)
        cells = np.concatenate([np.asarray(part, object) for part in parts])
        return pd.Series(np.where(pd.isna(cells), "", cells), dtype=str)

    def numbers(self, column: str, blank: float = np.nan) -> FloatArray:
        values = self.stacked(column_or(table, column, np.nan) for table in self._tables)
        return np.where(np.isnan(values), blank, values)

    def stacked(self, values_by_table: Iterable[ArrayLike]) -> FloatArray:
        """Return one array from a value for each table, or a value for each of its rows."""
        return np.concatenate(
            [
                np.broadcast_to(np.asarray(values, dtype=float), len(table))
                for table, values in zip(self._tables, values_by_table, strict=True)
            ]
        )
