"""Locks a site, and replaces its files whole or not at all, as a revision."""

import getpass
import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from portfolios.loading.site_files import Journal, SiteFiles, SitePlace, differing_files
from portfolios.schema.problems import listed
from proofplan.storage.disk import write_failure
from proofplan.storage.guards import check_folder
from proofplan.storage.journalling import clear_leftovers, finish_killed_change, replace_files
from proofplan.storage.locks import folder_lock
from proofplan.storage.revision_store import DamagedStoreError, RevisionStore
from proofplan.storage.staging import remove_if_empty

UNKNOWN_AUTHOR = "unknown"
_log = logging.getLogger(__name__)


def login_name() -> str:
    with suppress(OSError, KeyError, ImportError):
        return getpass.getuser()
    return UNKNOWN_AUTHOR


class LockedSite:
    """Stands for a site whose lock is held.

    `files` are as they are now, and `commit` replaces them.
    """

    def __init__(self, place: SitePlace) -> None:
        self._store = RevisionStore(place)
        killed = finish_killed_change(place)
        self.files = SiteFiles.read(place.path)
        if killed and self._is_complete(killed):
            self._record(killed.who, killed.what)
        clear_leftovers(place)

    def commit(self, new: SiteFiles, what: str, by: str | None = None) -> None:
        """Replace the files, as a new revision. What was there is put on record first."""
        who = (by or "").strip() or login_name()
        if self.files.own:
            self._record(UNKNOWN_AUTHOR, "")
        replace_files(self.files, new, who, what)
        self.files = new
        try:
            self._add(who, what)
        except OSError as error:
            _log.warning(
                "The site has been changed, but its revision could not be recorded (%s). The next "
                "change will record it.",
                error.strerror,
            )
        else:
            clear_leftovers(new.place)

    def create(self, new: SiteFiles) -> None:
        """Write a site where there is none. Its revisions start with its first change."""
        replace_files(self.files, new, login_name(), "Saved a new site")
        self.files = new
        clear_leftovers(new.place)

    def _is_complete(self, change: Journal) -> bool:
        now = self.files.digests
        return all(now.get(name) == change.new.get(name) for name in change.old | change.new)

    def _record(self, who: str, what: str) -> None:
        """Record the files as a revision, unless they are the latest. `what` has a default."""
        if self._store.is_missing:
            _log.warning(
                "The site's earlier revisions are missing from %s. They start again from now.",
                self._store.path,
            )
        try:
            latest, digests = self._store.latest()
            self._store.check(latest.revision if latest else 0)
        except DamagedStoreError as error:
            self._start_again(error)
            latest, digests = None, {}
        if edited := differing_files(digests, self.files.digests):
            found = f"Edited outside proofplan: {listed(edited)}"
            self._add(who, what or (found if latest else "The site as it was first found"))

    def _add(self, who: str, what: str) -> None:
        try:
            self._store.add(self.files, who, what)
        except DamagedStoreError as error:
            self._start_again(error)
            self._store.add(self.files, who, what)

    def _start_again(self, damage: DamagedStoreError) -> None:
        aside = self._store.set_aside()
        _log.warning("%s They are kept as %s, and start again from now.", damage, aside.name)


@contextmanager
def locked_site(path: Path) -> Iterator[LockedSite]:
    """Yield the site at `path`, which need not exist yet, and keep other runs out meanwhile."""
    place = SitePlace.of(path)
    check_folder(place.folder)
    made = [folder for folder in (place.folder, *place.folder.parents) if not folder.exists()]
    is_writable = False
    try:
        place.folder.mkdir(parents=True, exist_ok=True)
        with folder_lock(place.folder):
            is_writable = True
            yield LockedSite(place)
    except OSError as error:
        raise write_failure(error, path, is_writable) from error
    finally:
        remove_if_empty(made)
