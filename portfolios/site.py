"""A checked, frozen site."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from portfolios.schema import ASSET_TABLES, TABLES
from portfolios.schema.columns import Kind
from portfolios.schema.problems import Note
from portfolios.schema.settings import Settings
from portfolios.schema.settings.plain import as_plain

TableInput = pd.DataFrame | Sequence[Mapping[str, Any]]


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
class Site:
    """A site's settings and tables. Each table is an attribute: `site.functions`, `site.crews`.

    A table has every column of the format, with defaults filled, and no rows if the site lacks it.
    Changing one leaves the site as it was: pass it to `replace` for a new site.
    """

    settings: Settings
    _tables: Mapping[str, pd.DataFrame]
    defaults: tuple[Default, ...] = ()
    notes: tuple[Note, ...] = ()
    source: Path | None = None

    def table(self, name: str) -> pd.DataFrame:
        if name not in self._tables:
            raise KeyError(f"No table is called {name!r}. The tables are: {', '.join(TABLES)}.")
        return self._tables[name].copy(deep=False)

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name not in TABLES:
            raise AttributeError(f"A site has no attribute {name!r}")
        return self.table(name)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *TABLES]

    def replace(
        self, *, settings: Settings | Mapping[str, Any] | None = None, **tables: TableInput
    ) -> Site:
        """A new, checked site. A mapping of settings changes only those it names.

        A cell that was a default and is left as it was stays a default, and so follows what it
        depends on, just as if the files had been edited and loaded again.
        """
        from portfolios.checking.building import rebuild_site

        return rebuild_site(self, tables, settings)

    @cached_property
    def digest(self) -> str:
        """SHA-256 of the checked content, whatever files it came from."""
        content = hashlib.sha256(json.dumps(as_plain(self.settings), sort_keys=True).encode())
        for name in sorted(self._tables):
            frame = self._tables[name]
            if frame.empty:
                continue
            for column in sorted(TABLES[name].columns, key=lambda column: column.name):
                content.update(f"\0{name}.{column.name}:{len(frame)}\0".encode())
                content.update(_as_bytes(frame[column.name], column.kind))
        return content.hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Site) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        assets = sum(len(self._tables[table.name]) for table in ASSET_TABLES)
        return f"<Site {self.settings.name!r}: {assets:,} assets>"


def _as_bytes(cells: pd.Series[Any], kind: Kind) -> bytes:
    if kind in (Kind.NUMBER, Kind.WHOLE, Kind.FLAG):
        numbers = cells.to_numpy(dtype=float) + 0.0  # minus zero is zero
        return np.where(np.isnan(numbers), np.inf, numbers).astype("<f8").tobytes()
    if kind is Kind.DATE:
        return cells.to_numpy().astype("datetime64[D]").astype("<i8").tobytes()
    return json.dumps(cells.tolist()).encode()
