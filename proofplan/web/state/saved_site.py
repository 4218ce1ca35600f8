"""Follows the site in one work's folder, which other programs may change too."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import proofplan
from portfolios.importing.mappings import RegisterSheet, kept_mappings, mappings_content
from portfolios.loading.kept_notes import as_saved
from portfolios.loading.opened_site import OpenedSite
from portfolios.loading.site_files import (
    MAPPING_FILE,
    Digests,
    Signature,
    SiteFiles,
    SitePlace,
    differing_files,
)
from portfolios.schema.problems import Code
from proofplan.api.revisions import undo
from proofplan.site_files.changing import SiteChange, changing
from proofplan.site_files.saving import mapping_of, new_files
from proofplan.storage.revision_store import DamagedStoreError, Revision, RevisionStore

_FIRST_READING = "The files as first read"


class SavedSite:
    """Holds a work's site folder, the last `site` that read well and any `error` since then."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._place = folder, SitePlace.of(folder)
        self.site: proofplan.Site | None = None
        self.error = ""
        self.changed_outside: list[str] = []  # files, since the application last changed any
        self.last_change: Revision | None = None  # if the files are still as it left them
        self.to_undo: Revision | None = None  # after an undo, the change before the one undone
        self._brought_back: dict[int, int] = {}  # by the revision that an undo made
        self._opened: OpenedSite | None = None
        self._digests: Digests = {}
        self._signature: Signature = ()

    @property
    def may_have_changed(self) -> bool:
        return self._place.signature() != self._signature

    def read(self) -> bool:
        """Bring all this up to date with the files, and return whether they had changed."""
        self._signature = self._place.signature()
        try:
            files = SiteFiles.read(self.folder)
        except proofplan.InputError as error:
            self.error, self._digests = str(error), {}
            return True
        if changed := differing_files(self._digests, files.digests):
            self.changed_outside = changed if self._digests else []
            self._take(files)
        self._find_last_change()
        return bool(changed)

    @contextmanager
    def changing(self) -> Iterator[SiteChange]:
        """Yield a change to the files as they are now, and take its result afterwards."""
        with changing(self.folder, known=self._opened) as change:
            found = change.files.digests
            yield change
            self.changed_outside = differing_files(self._digests, found) if self._digests else []
            self._opened = change.known
            self._take(change.files)
            self._find_last_change()
            self._signature = ()  # so that a file saved at this very moment is not missed

    def undo(self, change: SiteChange, last: Revision) -> None:
        """Take back one more change, unless the site has changed since `last`."""
        undone = self._brought_back.get(last.revision, last.revision)
        undo(change, last, undone)
        self._brought_back[last.revision + 1] = self._brought_back.get(undone - 1, undone - 1)

    def _take(self, files: SiteFiles) -> None:
        self._digests = files.digests
        try:
            if self._opened is None or self._opened.files != files:
                self._opened = OpenedSite(files)
            self.site, self.error = self._opened.site, ""
        except proofplan.InputError as error:
            self.error = str(error)

    def _find_last_change(self) -> None:
        self.last_change = self.to_undo = None
        with suppress(DamagedStoreError, OSError):
            store = RevisionStore(self._place)
            latest, digests = store.latest()
            if latest and digests == self._digests:
                earlier = self._brought_back.get(latest.revision)
                undone = store.revisions()[earlier - 1] if earlier else latest
                self.last_change, self.to_undo = latest, undone if undone.revision > 1 else None


class Original:
    """Names the site that a work was copied from, which the application never changes."""

    def __init__(self, path: str, digest: str) -> None:
        self._place, self._digest = SitePlace.of(Path(path)) if path else None, digest
        self._signature: Signature = ()
        self.has_changed = False

    @property
    def may_have_changed(self) -> bool:
        return self._place is not None and self._place.signature() != self._signature

    def read(self) -> bool:
        """Compare the original with what was copied, and return whether the answer is new."""
        had_changed = self.has_changed
        if self._place and self.may_have_changed:
            self._signature = self._place.signature()
            with suppress(proofplan.InputError):
                now = proofplan.load_site(self._place.path)
                self.has_changed = now._whole_digest != self._digest
        return self.has_changed != had_changed


def copy_in(change: SiteChange, site: proofplan.Site) -> None:
    """Save a site that was read from other files.

    What the first reading ignored or doubted goes into the mapping file, so that every plan still
    lists it.
    """
    files = new_files(change.files, site, mapping_of(site))
    found_again = set(OpenedSite(files).site.notes)
    lost = [
        as_saved(note)
        for note in site.notes
        if note not in found_again and note.code is not Code.RECOGNISED
        if not note.is_from_import
    ]
    if lost:
        mappings = kept_mappings(files)
        earlier = mappings.get(_FIRST_READING, RegisterSheet("functions")).notes or []
        mappings[_FIRST_READING] = RegisterSheet("functions", notes=[*earlier, *lost])
        files = files.changed({MAPPING_FILE: mappings_content(mappings)})
    change.save_files(files, f"Started from a copy of {site.settings.name}")
