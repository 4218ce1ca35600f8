"""What a table and an input rule are made of, and the tables that a rule is given."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from models.arrays import BoolArray
from portfolios.schema.columns import Column
from portfolios.schema.settings import Settings

MARK_HEADER = "#"  # of the empty column that bears a CSV file's byte-order mark


@dataclass(frozen=True, eq=False, repr=False)
class Tables:
    """Settings and typed tables. Each table is an attribute: `tables.functions`."""

    settings: Settings
    _tables: Mapping[str, pd.DataFrame]

    def table(self, name: str) -> pd.DataFrame:
        """One table, by its name.

        Parameters:
            name: The table's name, such as "relief_valves".

        Returns:
            A copy of the table.

        Raises:
            KeyError: No table has that name. The message lists those that there are.

        Example:
            >>> site.table("crews").equals(site.crews)
            True
        """
        if name not in self._tables:
            known = ", ".join(self._tables)
            raise KeyError(f"No table is called {name!r}. The tables are: {known}.")
        return self._tables[name].copy(deep=False)

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name.startswith("_") or name not in self._tables:
            raise AttributeError(f"A site has no attribute {name!r}")
        return self.table(name)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._tables]


@dataclass(frozen=True)
class Fault:
    """The rows of a table that break one rule. Loading adds their row numbers and values."""

    rows: BoolArray | pd.Series[bool]
    column: str
    cause: str | Sequence[str]  # one for all, or one for each row at fault
    remedy: str


Rule = Callable[[Tables], Iterable[Fault]]


@dataclass(frozen=True)
class Table:
    name: str
    help: str
    columns: tuple[Column, ...]
    unique: tuple[str, ...] = ()  # no two rows share these columns' values
    rules: tuple[Rule, ...] = ()  # cells that failed to read arrive here as blanks
