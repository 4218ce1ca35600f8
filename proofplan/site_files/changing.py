"""Provides the one way to change a site.

Every command, function and screen that does so comes here.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from portfolios.loading.opened_site import OpenedSite
from portfolios.loading.site_files import SiteFiles
from portfolios.site import Site
from proofplan.site_files.editing import edited_to_state
from proofplan.site_files.table_edits import RowRules
from proofplan.storage.site_store import LockedSite, locked_site

EDITED = RowRules(keeps_order=True, may_rename=True)  # the site's own tables, changed
JOINED = RowRules(keeps_order=False, may_rename=False)  # another file's rows, known by their keys
REPLACED = RowRules(keeps_order=True, may_rename=False)  # another site altogether


class SiteChange:
    """Makes one change to a site whose lock is held. Look at `opened`, and then `save` once."""

    def __init__(self, locked: LockedSite, known: OpenedSite | None, by: str | None) -> None:
        self._locked, self.known, self._by = locked, known, by

    @property
    def files(self) -> SiteFiles:
        return self._locked.files

    @property
    def opened(self) -> OpenedSite:
        """Return the site as its files are now."""
        if self.known is None or self.known.files != self.files:
            self.known = OpenedSite(self.files)
        return self.known

    def save(
        self, site: Site, what: str, rules: RowRules = EDITED, mapping: bytes | None = None
    ) -> Site:
        """Change no more in the files than is needed to state `site`, and return it as they do."""
        edited = edited_to_state(self.opened, site, rules, mapping)
        if edited.files != self.files:
            self._locked.commit(edited.files, what, self._by)
        self.known = edited
        return edited.site

    def save_files(self, files: SiteFiles, what: str) -> None:
        """Put whole files in place of the site's, as a new revision."""
        self._locked.commit(files, what, self._by)

    def start_site(self, files: SiteFiles) -> None:
        """Write a site where there is none. Its revisions start with its first change."""
        self._locked.create(files)


@contextmanager
def changing(
    path: Path, by: str | None = None, known: OpenedSite | None = None
) -> Iterator[SiteChange]:
    """Yield a change to the site at `path`. `known` spares reading the same files again."""
    with locked_site(path) as locked:
        yield SiteChange(locked, known, by)
