"""Tables that have passed every check, with what was done to them on the way."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from portfolios.checking.row_matching import Values
from portfolios.schema.problems import Problem
from portfolios.schema.table import Tables


@dataclass(frozen=True)
class Default:
    """A value that the input left out."""

    table: str  # or "settings"
    column: str  # for a setting in a section: "section.name"
    value: str
    rows: tuple[int, ...] = field(default=(), repr=False)  # positions in the table

    def __str__(self) -> str:
        if self.table == "settings":
            return f"setting {self.column}: {self.value}"
        count = f"{len(self.rows):,} row{'' if len(self.rows) == 1 else 's'}"
        return f"{self.table}, column {self.column}: {self.value} ({count})"


@dataclass(frozen=True, eq=False, repr=False)
class CheckedTables(Tables):
    defaults: tuple[Default, ...] = ()
    notes: tuple[Problem, ...] = ()
    _statement: Statement | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class Statement:
    """The typed tables as they were given, and the checked tables that they came to."""

    tables: Mapping[str, Values]
    checked: CheckedTables
