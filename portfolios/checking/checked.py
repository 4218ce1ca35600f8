"""Defines the types of tables that have passed every check, and of the defaults that they use."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from portfolios.checking.row_matching import Values
from portfolios.schema.problems import Problem, counted
from portfolios.schema.table import Tables


@dataclass(frozen=True)
class Default:
    """Records a value that the input left out, and that a default supplies."""

    table: str  # or "settings"
    column: str  # for a setting in a section: "section.name"
    value: str
    rows: tuple[int, ...] = field(default=(), repr=False)  # positions in the table

    @classmethod
    def from_saved(cls, saved: str) -> Default:
        """Read back the form that `str` gives, which is how a summary and a case save a default.

        The rows are not saved, so their number stays in `value`.

        >>> Default.from_saved(str(Default("relief_valves", "hep_test", "0", (3, 4))))
        Default(table='relief_valves', column='hep_test', value='0 (2 rows)')
        >>> Default.from_saved(str(Default("settings", "functions.longest_gap_months", "48")))
        Default(table='settings', column='functions.longest_gap_months', value='48')
        """
        place, _, value = saved.partition(": ")
        table, _, column = place.removeprefix("setting ").rpartition(", column ")
        return cls(table or "settings", column, value)

    @property
    def text(self) -> str:
        """Return the value and the number of rows that take it, without the place."""
        return self.value + f" ({counted(len(self.rows), 'row')})" * (self.table != "settings")

    def __str__(self) -> str:
        place = "setting" if self.table == "settings" else f"{self.table}, column"
        return f"{place} {self.column}: {self.text}"


@dataclass(frozen=True, eq=False, repr=False)
class CheckedTables(Tables):
    """Holds tables that have passed every check, with the defaults and notes from reading them."""

    defaults: tuple[Default, ...] = ()
    notes: tuple[Problem, ...] = ()
    _statement: Statement | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class Statement:
    """Holds the typed tables as they were given, and the checked tables that they came to."""

    tables: Mapping[str, Values]
    checked: CheckedTables


def states_setting(site: CheckedTables, name: str) -> bool:
    """Return whether the input gives this setting itself, even with its default value."""
    return all((each.table, each.column) != ("settings", name) for each in site.defaults)
