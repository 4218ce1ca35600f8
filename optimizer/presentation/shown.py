"""Decides how a result prints in a terminal and shows in a notebook."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from html import escape
from textwrap import wrap
from typing import TypeVar

import pandas as pd

from optimizer.presentation.blanks import records
from optimizer.presentation.text_tables import LINE_WIDTH, cell_text, plain, value_lines

_ROWS_SHOWN = 20
_Item = TypeVar("_Item")


class Shown(ABC):
    """This is the base of every result that prints as a heading and a table."""

    @abstractmethod
    def shown(self) -> tuple[str, pd.DataFrame]:
        """Return the heading and the table that `print` and a notebook show of this result.

        Returns:
            A heading, and the table that says most. Printing stops at 20 rows.

        Example:
            >>> heading, table = plan.shown()
            >>> heading
            'Plan for Demo works (invented data): 80 assets'
        """

    def __str__(self) -> str:
        heading, table = self.shown()
        rows = [list(row.values()) for row in records(table.head(_ROWS_SHOWN))]
        lines = value_lines([str(name) for name in table], rows) if rows else ()
        return "\n".join([*wrap(plain(heading), LINE_WIDTH), *lines, *_rest(table)])

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        heading, table = self.shown()
        cells = [
            {name: cell_text(cell) for name, cell in row.items()}
            for row in records(table.head(_ROWS_SHOWN))
        ]
        texts = pd.DataFrame(cells).rename(columns=lambda name: str(name).replace("_", " "))
        rows = texts.to_html(index=False, border=0) if cells else ""
        return f"<p><b>{escape(heading)}</b></p>{rows}{''.join(_rest(table))}"


class ShownList(Shown, list[_Item]):
    """This list prints as a table of some of its items' fields."""

    def __init__(self, items: Iterable[_Item] = (), heading: str = "", fields: str = "") -> None:
        super().__init__(items)
        self._heading, self._fields = heading, fields.split()

    def shown(self) -> tuple[str, pd.DataFrame]:
        items = (each if isinstance(each, dict) else vars(each) for each in self)
        rows = [[item[name] for name in self._fields] for item in items]
        return f"{self._heading}: {len(self):,}", pd.DataFrame(rows, columns=self._fields)


def _rest(table: pd.DataFrame) -> list[str]:
    """Return a line that counts the rows left out, or no line if all are shown."""
    return [f"and {len(table) - _ROWS_SHOWN:,} more"] * (len(table) > _ROWS_SHOWN)
