"""A checked, frozen site."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from portfolios.checking.building import TableInput, check_changed, check_given
from portfolios.checking.checked import CheckedTables
from portfolios.checking.digest import digest_of
from portfolios.schema import ASSET_TABLES
from portfolios.schema.settings import Settings


@dataclass(frozen=True, eq=False, repr=False)
class Site(CheckedTables):
    """A site's settings and tables. Each table is an attribute: `site.functions`, `site.crews`.

    A table has every column of the format, with defaults filled, and no rows if the site lacks it.
    Changing one leaves the site as it was: pass it to `replace` for a new site.
    """

    source: Path | None = None
    # The tag and month of each demand that a plan has counted as a test.
    earned_credits: frozenset[tuple[str, str]] = frozenset()

    @classmethod
    def of(cls, checked: CheckedTables, source: Path | None = None) -> Site:
        return cls(checked.settings, checked._tables, checked.defaults, checked.notes, source)

    def replace(
        self, *, settings: Settings | Mapping[str, Any] | None = None, **tables: TableInput
    ) -> Site:
        """A new, checked site. A mapping of settings changes only those it names.

        A cell that was a default and is left as it was stays a default, and so follows what it
        depends on, just as if the files had been edited and loaded again.
        """
        return Site.of(check_changed(self, tables, settings), self.source)

    @cached_property
    def digest(self) -> str:
        """SHA-256 of the checked content, whatever files it came from."""
        return digest_of(self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Site) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        assets = sum(len(self._tables[table.name]) for table in ASSET_TABLES)
        return f"<Site {self.settings.name!r}: {assets:,} assets>"


def build_site(
    tables: Mapping[str, TableInput], settings: Mapping[str, Any] | Settings | None = None
) -> Site:
    """Make a site from tables in memory, which use the format's own column names.

    Parameters:
        tables: By name, each a pandas table or a list of rows as mappings.
        settings: What site.toml would hold.

    Raises:
        InputError: With every problem in the input.

    Example:
        >>> trip = {"tag": "T1", "class": "SIL 1", "test_hours": 4, "lambda_du_per_hour": 1e-6}
        >>> build_site({"functions": [trip]}, {"name": "Example"})
        <Site 'Example': 1 assets>
    """
    return Site.of(check_given(tables, settings))
