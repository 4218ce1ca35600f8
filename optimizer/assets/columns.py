"""Several asset tables read as one."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from models.arrays import FloatArray


class StackedTables:
    """Tables end to end. A column that one of them lacks is blank there."""

    def __init__(self, tables: Sequence[pd.DataFrame]) -> None:
        self._tables = tables
        self.tags = pd.Index(self.texts("tag"))

    def __len__(self) -> int:
        return len(self.tags)

    def texts(self, column: str) -> "pd.Series[str]":
        parts = [np.asarray(table.get(column, [""] * len(table)), object) for table in self._tables]
        cells = np.concatenate(parts)
        return pd.Series(np.where(pd.isna(cells), "", cells), dtype=str)

    def numbers(self, column: str, blank: float = np.nan) -> FloatArray:
        values = self.stacked(table.get(column, np.nan) for table in self._tables)
        return np.where(np.isnan(values), blank, values)

    def stacked(self, values_by_table: Iterable[ArrayLike]) -> FloatArray:
        """One value for each table, or one for each of its rows."""
        return np.concatenate(
            [
                np.broadcast_to(np.asarray(values, dtype=float), len(table))
                for table, values in zip(self._tables, values_by_table, strict=True)
            ]
        )
