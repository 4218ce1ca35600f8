"""Results as people and programs take them: printed tables, and plain values."""

from abc import ABC, abstractmethod
from html import escape
from typing import Any

import pandas as pd

_ROWS_SHOWN = 20


class Shown(ABC):
    @abstractmethod
    def shown(self) -> tuple[str, pd.DataFrame]:
        """The heading, and the table that says most."""

    def __str__(self) -> str:
        heading, table = self.shown()
        rows = table.to_string(index=False, max_rows=_ROWS_SHOWN, na_rep="-", max_colwidth=40)
        return heading if table.empty else f"{heading}\n{rows}"

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        heading, table = self.shown()
        rows = table.to_html(index=False, max_rows=_ROWS_SHOWN, na_rep="-", border=0)
        return f"<p><b>{escape(heading)}</b></p>{'' if table.empty else rows}"


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """A mapping for each row, with None for a blank: for JSON and templates."""
    cells = table.to_numpy(object, copy=True)
    cells[pd.isna(cells)] = None
    rows = cells.tolist()
    return [dict(zip(table.columns, row, strict=True)) for row in rows]
