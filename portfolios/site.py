"""Defines a checked, frozen site."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from portfolios.checking.building import TableInput, check_changed, check_given
from portfolios.checking.checked import CheckedTables
from portfolios.checking.digest import digest_of, digest_with_approvals
from portfolios.schema import ASSET_TABLES
from portfolios.schema.settings import Settings


@dataclass(frozen=True)
class SeenFiles:
    """Holds the states of a site's files that a program has read or written."""

    place: Path
    digests: list[dict[str, str]]  # for each state, by the name of the file


@dataclass(frozen=True, eq=False, repr=False)
class Site(CheckedTables):
    """Holds a site's checked settings and tables. `load_site` and `build_site` make one.

    Each table of docs/site-format.md is an attribute, such as `site.functions` or `site.crews`. It
    is a pandas table with every column of the format and its defaults filled in, and has no rows if
    the site lacks it. Changing such a table leaves the site as it was: pass it to `replace` for a
    new site. Two sites are equal if their content is.

    Attributes:
        settings: The settings of site.toml, as attributes: `site.settings.start`.
        defaults: Each value that the input left out, with the table, column and rows that took it.
        notes: What was converted or ignored in reading, and any warnings. Each prints as a
            sentence.
        source: The folder or file that it was read from, or None for a site made in memory.
        earned_credits: The tag and month of each demand that a plan has counted as a test.

    Example:
        >>> site.settings.start, site.crews["crew"].tolist()
        ('2027-01', ['instrument', 'mechanical', 'inspection'])
    """

    source: Path | None = None
    # The tag and month of each demand that a plan has counted as a test.
    earned_credits: frozenset[tuple[str, str]] = frozenset()
    _seen_files: SeenFiles | None = field(default=None, kw_only=True)
    # By type of device, what the records have multiplied the design rate by.
    _rate_factors: Mapping[str, float] = field(default_factory=dict, kw_only=True)

    @classmethod
    def of(cls, checked: CheckedTables, source: Path | None = None) -> Site:
        """Make a site of tables that have been checked already. The readers use this.

        Parameters:
            checked: The checked tables. They are not checked again; for your own, use `build_site`.
            source: The folder or file that they came from.

        Returns:
            The site.

        Example:
            >>> proofplan.Site.of(site) == site
            True
        """
        parts = checked.settings, checked._tables, checked.defaults, checked.notes
        return cls(*parts, source, _statement=checked._statement)

    def replace(
        self, *, settings: Settings | Mapping[str, Any] | None = None, **tables: TableInput
    ) -> Site:
        """Make a new, checked site with some settings or tables changed.

        A cell that is left as it was still follows its default, its device or its subsystem, just
        as if the files had been edited and loaded again.

        Parameters:
            settings: The settings to change. A mapping changes only those that it names.
            **tables: Whole tables to put in place of the site's, each under its name.

        Returns:
            The new site. This one stays as it was.

        Raises:
            InputError: The changed site holds faults.

        Example:
            >>> crews = site.crews
            >>> crews["hours_per_month"] *= 2
            >>> site.replace(crews=crews, settings={"name": "Twice the hours"})
            <Site 'Twice the hours': 80 assets>
        """
        changed = Site.of(check_changed(self, tables, settings), self.source)
        return replace(changed, _seen_files=self._seen_files, _rate_factors=self._rate_factors)

    @cached_property
    def digest(self) -> str:
        """Return the SHA-256 of the checked content, whatever files it came from.

        Plans and signed pages carry it, to show which data they were made from. Approvals do
        not count in it, so a plan still matches its site after one.

        Example:
            >>> plan.summary["input_digest"] == site.digest
            True
        """
        return digest_of(self)

    @cached_property
    def _whole_digest(self) -> str:
        return digest_with_approvals(self, self.digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Site) and self._whole_digest == other._whole_digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        assets = sum(len(self._tables[table.name]) for table in ASSET_TABLES)
        return f"<Site {self.settings.name!r}: {assets:,} assets>"


def build_site(
    tables: Mapping[str, TableInput], settings: Mapping[str, Any] | Settings | None = None
) -> Site:
    """Make a site from tables in memory, and check it.

    Parameters:
        tables: The tables by name, each a pandas table or a list of rows as mappings. They use the
            names of tables and columns in docs/site-format.md.
        settings: What site.toml would hold. A setting that is left out takes its default.

    Returns:
        The checked site.

    Raises:
        InputError: The input holds faults. It lists every fault at once.

    Example:
        >>> trip = {"tag": "T1", "class": "SIL 1", "test_hours": 4, "lambda_du_per_hour": 1e-6}
        >>> small = proofplan.build_site({"functions": [trip]}, {"name": "Example"})
        >>> small.functions["tag"].tolist()
        ['T1']
    """
    return Site.of(check_given(tables, settings))
