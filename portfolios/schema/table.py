"""Defines how a table, a kind of asset and an input rule are declared."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from models.arrays import BoolArray
from portfolios.schema.columns import Column, Role
from portfolios.schema.problems import Code, Problem
from portfolios.schema.settings import Settings

MARK_HEADER = "#"  # the header of the empty column that carries a CSV file's byte-order mark


@dataclass(frozen=True, eq=False, repr=False)
class Tables:
    """Holds settings and typed tables. Each table is an attribute: `tables.functions`."""

    settings: Settings
    _tables: Mapping[str, pd.DataFrame]

    def table(self, name: str) -> pd.DataFrame:
        """Return one table, by its name.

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


def problems_in(
    rows: BoolArray | pd.Series[bool],
    column: str,
    cause: str | Sequence[str],
    remedy: str,
    code: Code = Code.OTHER,
) -> list[Problem]:
    """Return a problem for each row that breaks a rule, with one cause for all or one for each.

    Rows are numbered from 1. Checking replaces that by the file's own sheet, row and header.
    """
    numbers = (np.flatnonzero(np.asarray(rows, dtype=bool)) + 1).tolist()
    causes = [cause] * len(numbers) if isinstance(cause, str) else cause
    return [
        Problem("", row, column, "", text, remedy, code)
        for row, text in zip(numbers, causes, strict=True)
    ]


Rule = Callable[[Tables], Iterable[Problem]]


@dataclass(frozen=True, eq=False)
class Table:
    """Declares one table of the site format. Reading, checking and saving all follow from it."""

    name: str
    help: str
    columns: tuple[Column, ...]
    unique: tuple[str, ...] = ()  # no two rows share these columns' values
    rules: tuple[Rule, ...] = ()  # cells that failed to read arrive here as blanks

    def column(self, name: str) -> Column:
        """Return the column of this name, or raise KeyError."""
        return {column.name: column for column in self.columns}[name]

    def names_with(self, *roles: Role) -> list[str]:
        """Return the names of the columns that have any of these roles."""
        return [column.name for column in self.columns if column.role in roles]


@dataclass(frozen=True, eq=False, kw_only=True)
class AssetTable(Table):
    """Declares one kind of asset and its table. Nothing else declares that kind."""

    kind: str  # what one asset is called, such as "relief valve"
    measure: str  # the name of its figure, such as "PFDavg"
    example: Mapping[str, object] = field(default_factory=dict)  # invented cells for the template
    is_inspected: bool = False  # a work order may call its test an inspection
    reading: str = ""  # the column of the history table that holds what its test measures
    recommended_longest_months: int | None = None  # in the recommended site rules

    @property
    def target(self) -> str | None:
        """Return the name of the column that limits its figure. A subsystem has none."""
        return next(iter(self.names_with(Role.TARGET)), None)

    @property
    def has_hazard(self) -> bool:
        """Return whether its failure can do harm, so that it has a risk."""
        return bool(self.names_with(Role.HAZARD))

    @property
    def acts_on_demand(self) -> bool:
        """Return whether its failure does harm only when a demand comes."""
        return any(column.name == "demand_rate_per_year" for column in self.columns)

    @property
    def failure_is_the_event(self) -> bool:
        """Return whether its failure does harm with no demand, as a pipeline's leak does."""
        return self.has_hazard and not self.acts_on_demand
