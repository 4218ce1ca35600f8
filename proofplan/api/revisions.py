"""Holds the public functions that save and change a site, and list and restore its revisions."""

import logging
from collections.abc import Callable
from dataclasses import astuple, fields
from pathlib import Path

import pandas as pd

from portfolios.loading.site_files import SiteFiles, SitePlace
from portfolios.schema.problems import InputError
from portfolios.site import Site
from proofplan.plan_files.by_path import Place, taking_paths
from proofplan.site_files.changing import SiteChange, changing
from proofplan.site_files.revised_rows import RevisedRow, revised_rows
from proofplan.site_files.saving import is_in_use, save_site
from proofplan.storage.revision_store import DamagedStoreError, Revision, RevisionStore

_AFTER_DAMAGE = "The site itself is not affected. Its next change starts the revisions again."
_log = logging.getLogger(__name__)


@taking_paths
def write_site(site: Site, path: Place, *, overwrite: bool = False, by: str | None = None) -> Path:
    """Save a site as a workbook, or as a folder of CSV files. It reads back equal.

    Over the files of a site, only what differs is changed, and that is a new revision.

    Parameters:
        site: The site, or the path of its folder or workbook.
        path: A name that ends in .xlsx gives a workbook, and any other name a folder.
        overwrite: Allow a file, or a folder that is not empty, to be replaced.
        by: Who the revision is recorded under. Default: the login name.

    Returns:
        The path that was written.

    Raises:
        InputError: The path is in use and `overwrite` is not set, or it names another kind of file,
            such as .csv. Or the site was read from there, and someone has changed it since.
        OSError: A file is open in another program, or the disk is full.

    Example:
        >>> saved = proofplan.write_site(site, "works.xlsx")
        >>> proofplan.load_site(saved) == site
        True
    """
    target = Path(path).expanduser()
    save_site(site, target, overwrite, by)
    return target


def change_site(
    site: Place, edit: Callable[[Site], Site], what: str, *, by: str | None = None
) -> Site:
    """Change a site's files in one step, which no other command or program can come between.

    Only the cells and rows that differ are written. docs/revisions.md says what is kept.

    Parameters:
        site: The path of the site's folder or workbook.
        edit: A function that is given the site as its files are now, and returns the changed site.
        what: The change in words, for the list of revisions.
        by: Who the revision is recorded under. Default: the login name.

    Returns:
        The changed site.

    Raises:
        InputError: The site holds faults, before or after the change, or its files cannot take the
            change without a loss. Nothing is written.
        OSError: A file is open in another program, or the disk is full.

    Example:
        >>> folder = proofplan.write_site(site, "works")
        >>> def rename(site):
        ...     return site.replace(settings={"name": "North works"})
        >>> proofplan.change_site("works", rename, "Renamed the site")
        <Site 'North works': 80 assets>
    """
    with changing(saved_site_path(site), by) as change:
        return change.save(edit(change.opened.site), what)


def revisions(site: Place) -> pd.DataFrame:
    r"""List the revisions of a site. It has none until it is first changed through proofplan.

    Parameters:
        site: The path of the site's folder or workbook.

    Returns:
        A row for each revision, oldest first, with its `revision` number, `when`, `who` and `what`.
        If the revisions are damaged or missing, it has no rows and a warning is logged.

    Raises:
        InputError: There is no site there.

    Example:
        >>> folder = proofplan.write_site(site, "works")
        >>> _ = Path("log.csv").write_text("Tag,Date,Result\nXV-304,2027-01-21,pass\n")
        >>> _ = proofplan.import_records("works", "log.csv")
        >>> proofplan.revisions("works")["what"].tolist()
        ['The site as it was first found', 'Added 1 record from log.csv']
    """
    found, trouble = revisions_and_trouble(saved_site_path(site))
    if trouble:
        _log.warning("%s", trouble)
    return pd.DataFrame(map(astuple, found), columns=[each.name for each in fields(Revision)])


def revisions_and_trouble(site: Path) -> tuple[list[Revision], str]:
    """Return a site's revisions, and what is wrong with their store, if anything is."""
    store = RevisionStore(SitePlace.of(site))
    try:
        if store.is_missing:
            return [], f"The site's revisions are missing from {store.path}. {_AFTER_DAMAGE}"
        found = store.revisions()
        store.check(found[-1].revision if found else 0)
    except DamagedStoreError as error:
        return [], f"{error} {_AFTER_DAMAGE} The damaged file is then kept aside."
    except OSError as error:
        return [], f"The site's revisions in {store.path} cannot be read ({error.strerror})."
    return found, ""


def revision_changes(site: Place, revision: int | None = None) -> pd.DataFrame:
    r"""List the rows that one revision changed, in every column and sheet of the site's files.

    Parameters:
        site: The path of the site's folder or workbook.
        revision: Its number, as `revisions` lists it. With none, the rows that have been edited by
            hand since the latest revision.

    Returns:
        A row for each row that was added or removed, and for each cell that changed: its `file`,
        `sheet` and `row`, the `change`, the row's `name`, the `column`, `old` and `new`.

    Raises:
        InputError: The site has no such revision, or its revisions are damaged.

    Example:
        >>> folder = proofplan.write_site(site, "works")
        >>> _ = Path("log.csv").write_text("Tag,Date,Result\nXV-304,2027-01-21,pass\n")
        >>> _ = proofplan.import_records("works", "log.csv")
        >>> proofplan.revision_changes("works", 2)[["file", "change", "name"]].values.tolist()
        [['history.csv', 'added', 'XV-304']]
    """
    place = SitePlace.of(saved_site_path(site))
    if revision is None:
        after, earlier = SiteFiles.read(place.path).own, len(revisions_and_trouble(place.path)[0])
    else:
        after, earlier = _contents(place, revision), revision - 1
    before = _contents(place, earlier) if earlier else {}
    rows = pd.DataFrame(revised_rows(before, after), columns=list(RevisedRow._fields))
    return rows.astype({"row": "Int64"})


def restore(site: Place, revision: int, *, by: str | None = None) -> None:
    r"""Bring back the files of one revision, byte for byte, as a new revision.

    Nothing is lost by it: what the files hold now stays among the revisions.

    Parameters:
        site: The path of the site's folder or workbook.
        revision: Its number, as `revisions` lists it.
        by: Who the new revision is recorded under. Default: the login name.

    Raises:
        InputError: The site has no such revision, its revisions are damaged, or a file is
            read-only.
        OSError: A file is open in another program, or the disk is full.

    Example:
        >>> folder = proofplan.write_site(site, "works")
        >>> _ = Path("log.csv").write_text("Tag,Date,Result\nXV-304,2027-01-21,pass\n")
        >>> _ = proofplan.import_records("works", "log.csv")
        >>> proofplan.restore("works", 1)
        >>> proofplan.load_site("works") == site
        True
    """
    with changing(saved_site_path(site), by) as change:
        bring_back(change, revision)


def bring_back(change: SiteChange, revision: int, what: str = "") -> None:
    contents = _contents(change.files.place, revision)
    change.save_files(change.files.replaced_by(contents), what or f"Restored revision {revision}")


def undo(change: SiteChange, last: Revision, undone: int) -> None:
    """Bring back the revision before `undone`, unless the site has changed since `last`."""
    if RevisionStore(change.files.place).latest() != (last, change.files.digests):
        raise InputError(
            "The site has been changed again since then, so nothing was undone. Choose a revision "
            "under Activity."
        )
    bring_back(change, undone - 1, f"Undid revision {undone}")


def _contents(place: SitePlace, revision: int) -> dict[str, bytes]:
    store = RevisionStore(place)
    try:
        numbers = [each.revision for each in store.revisions()]
        if revision in numbers:
            return store.contents(revision)
    except DamagedStoreError as error:
        raise InputError(f"{error} {_AFTER_DAMAGE}") from error
    known = f"Its revisions are 1 to {numbers[-1]}." if numbers else "It has none yet."
    raise InputError(f"{place.path} has no revision {revision}. {known}")


def saved_site_path(site: Place) -> Path:
    """Return the path of a site that has files, or whose files are gone but has revisions."""
    if isinstance(site, Site):
        raise InputError(
            "This works on a site's files, so give the path of its folder or workbook. "
            'To save a site that is in memory, use proofplan.write_site(site, "folder").'
        )
    path = Path(site).expanduser()
    if not (path.exists() or is_in_use(path) or RevisionStore(SitePlace.of(path)).path.exists()):
        raise InputError(f"There is no file or folder {path}.")
    return path
