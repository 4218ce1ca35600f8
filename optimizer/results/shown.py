"""Results that print as a heading and a table, in a terminal and in a notebook."""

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


def plain_rows(value: Any) -> Any:
    """A table as a mapping for each row, with None for a blank. Anything else stays as it is."""
    if not isinstance(value, pd.DataFrame):
        return value
    rows = value.astype(object).where(value.notna(), None).to_numpy().tolist()
    return [dict(zip(value.columns, row, strict=True)) for row in rows]
