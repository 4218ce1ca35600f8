"""Reads columns.toml, which declares every table that proofplan gives its users.

The order of plan.csv, the workbook's headers and formats, the reading of a saved plan, the
application's grids and the tables in docs/plan-format.md all follow from that file.
"""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from portfolios.schema.columns import Kind


@dataclass(frozen=True)
class OutputColumn:
    """Describes one column of a result. The head of columns.toml explains each field."""

    name: str
    kind: Kind
    label: str
    meaning: str
    unit: str = ""
    short: str = ""
    is_prose: bool = False
    only_for: str = ""

    def header(self, currency: str) -> str:
        """Return its header in a workbook, such as "Risk a year (GBP)"."""
        return self._with_unit(self.label, " ({})", currency)

    def heading(self, currency: str) -> str:
        """Return its heading on a screen or a page, such as "Risk a year, GBP"."""
        return self._with_unit(self.short or self.label, ", {}", currency)

    def _with_unit(self, label: str, form: str, currency: str) -> str:
        unit = {"money": currency, "months": "months", "hours": "hours"}.get(self.unit, "")
        is_in_label = self.unit != "money" and unit in label.casefold()
        return label if is_in_label else label + form.format(unit)


@dataclass(frozen=True)
class OutputTable:
    """Describes one table of a result.

    `table[name]` is a column, and an unknown name raises KeyError.
    """

    title: str
    meaning: str
    columns: Mapping[str, OutputColumn]
    workbook: list[str] = field(default_factory=list)
    workbook_unprinted: list[str] = field(default_factory=list)
    screen: Mapping[str, int] = field(default_factory=dict)

    def __getitem__(self, name: str) -> OutputColumn:
        if name not in self.columns:
            raise KeyError(f"{self.title} has no column {name!r}. Declare it in columns.toml.")
        return self.columns[name]

    @property
    def names(self) -> list[str]:
        return list(self.columns)


def _read_declaration() -> dict[str, OutputTable]:
    declared = tomllib.loads(Path(__file__).with_name("columns.toml").read_text(encoding="utf-8"))
    common, tables = declared.pop("common"), {}
    for key, table in declared.items():
        columns = {}
        for name, own in table["columns"].items():
            fields: dict[str, Any] = common.get(name, {}) | own
            columns[name] = OutputColumn(name, Kind[fields.pop("kind").upper()], **fields)
        tables[key] = OutputTable(**table | {"columns": columns})
    return tables


OUTPUTS = _read_declaration()
