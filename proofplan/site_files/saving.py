"""Saves a whole site: to a new place, over another site, or back to the files that it came from."""

import logging
from contextlib import suppress
from pathlib import Path

from portfolios.checking.devices import INPUT_TABLES
from portfolios.checking.stating import stated_tables
from portfolios.loading.site_files import (
    MAPPING_FILE,
    SETTINGS_FILE,
    SiteFiles,
    SitePlace,
    differing_files,
    mapping_path,
)
from portfolios.messages import message, option
from portfolios.schema.problems import InputError, listed
from portfolios.site import Site
from portfolios.writing import cells_to_write, given_cells, given_settings, toml_content
from proofplan.formats.csv_editing import new_csv
from proofplan.site_files.changing import EDITED, REPLACED, SiteChange, changing
from proofplan.site_files.editing import CannotKeepError
from proofplan.storage.guards import check_folder
from proofplan.storage.revision_store import RevisionStore

_log = logging.getLogger(__name__)
_NO_SITE_SUFFIXES = (".xls", ".xlsm", ".ods", ".csv", ".tsv", ".toml")


def save_site(site: Site, path: Path, overwrite: bool, by: str | None) -> None:
    """Save a site. Over files that hold a site already, only what differs is changed."""
    check_target(path, overwrite)
    with changing(path, by) as change:
        what = "Saved the site from a program"
        if change.files.contents and _was_read_from(site, change.files.place):
            refuse_if_changed_since(site, change.files)
            change.save(site, what, EDITED)
        elif not (overwrite and _saved_over(change, site, what)):
            _save_afresh(change, site, what, overwrite, mapping_of(site))
        if site._seen_files and _was_read_from(site, change.files.place):
            site._seen_files.digests.append(change.files.digests)


def _saved_over(change: SiteChange, site: Site, what: str) -> bool:
    """Return whether another site's files could be edited to state this one."""
    with suppress(InputError):
        if change.files.contents and not change.opened.error:
            change.save(site, what, REPLACED, mapping_of(site))
            return True
    return False


def _was_read_from(site: Site, place: SitePlace) -> bool:
    return site._seen_files is not None and site._seen_files.place == place.identity


def refuse_if_changed_since(site: Site, files: SiteFiles) -> None:
    """Raise InputError if the files that a site was read from have been changed by another."""
    seen = site._seen_files.digests if site._seen_files else []
    if seen and files.digests not in seen:
        raise InputError(
            f"In {files.place.path}, {listed(differing_files(seen[-1], files.digests))} changed "
            "after the site was read, and that change would be lost. Nothing was saved. Read the "
            "site again, and repeat what you did."
        )


def save_as_successor(site: Site, folder: Path, what: str, by: str | None) -> None:
    """Save a changed site in a new folder, as a further revision of the files that it came from.

    A site that is not a folder, or whose layout has no place for the change, gets new files.
    """
    earlier = SiteFiles.read(site.source) if site.source and site._seen_files else None
    if earlier and earlier.contents:
        refuse_if_changed_since(site, earlier)
    with changing(folder, by) as change:
        if earlier and earlier.contents and not earlier.place.lone_file:
            names = {earlier.settings_name: SETTINGS_FILE}
            change.start_site(
                change.files.changed({names.get(n, n): c for n, c in earlier.own.items()})
            )
            RevisionStore(earlier.place).copy_to(change.files.place)
            with suppress(CannotKeepError):
                change.save(site, what, EDITED)
                return
        _save_afresh(change, site, what, overwrite=True, mapping=mapping_of(site))
    if earlier and any(note.kind == "ignored" for note in site.notes):
        _log.warning(
            "The new site has only what proofplan reads. Your own columns stay in %s.",
            site.source,
        )


def save_afresh(
    site: Site, path: Path, what: str, overwrite: bool, by: str | None, *, is_template: bool = False
) -> None:
    """Save a site in new files. Any that they replace are kept as a revision."""
    check_target(path, overwrite)
    with changing(path, by) as change:
        _save_afresh(change, site, what, overwrite, None, is_template)


def _save_afresh(
    change: SiteChange,
    site: Site,
    what: str,
    overwrite: bool,
    mapping: bytes | None,
    is_template: bool = False,
) -> None:
    _refuse_if_in_use(change.files.place.path, overwrite)  # another run may have come first
    files = new_files(change.files, site, mapping, is_template)
    if change.files.own:
        change.save_files(files, what)
    else:
        change.start_site(files)


def new_files(
    present: SiteFiles, site: Site, mapping: bytes | None, is_template: bool = False
) -> SiteFiles:
    """Return a site's files as proofplan lays them out, in place of those that are present."""
    if workbook := present.place.lone_file:
        from proofplan.site_files.workbook import site_workbook

        contents = {workbook: site_workbook(site, is_template=is_template)}
    else:
        tables = cells_to_write(site)
        if is_template:  # with the columns that only some sites use
            stated = stated_tables(site)
            tables = {
                name: given_cells(name, stated[name]) for name in INPUT_TABLES if name in tables
            }
        contents = {f"{name}.csv": new_csv(cells) for name, cells in tables.items()}
        contents[SETTINGS_FILE] = toml_content(given_settings(site))
    return present.replaced_by(contents | ({MAPPING_FILE: mapping} if mapping else {}))


def mapping_of(site: Site) -> bytes | None:
    """Return the mapping that the site was imported with, whose notes every plan must list."""
    kept = mapping_path(site.source) if site.source else None
    return kept.read_bytes() if kept and kept.is_file() else None


def is_in_use(path: Path) -> bool:
    """Return whether anything is there, apart from what a killed run has left unfinished."""
    if SitePlace.of(path).journal.exists():
        return True
    if not path.is_dir():
        return path.exists()
    return any(
        ".proofplan" not in each.name or each.name == ".proofplan" for each in path.iterdir()
    )


def check_target(path: Path, overwrite: bool) -> None:
    """Raise InputError unless a site can be saved at `path`."""
    suffix = path.suffix.lower()
    if suffix in _NO_SITE_SUFFIXES or (suffix == ".pdf" and not path.is_dir()):
        raise InputError(f"A site is saved as a folder or as .xlsx, not as {path.suffix}.")
    if suffix == ".xlsx" and path.is_dir():
        raise InputError(f"{path} is a folder. Give the workbook another name.")
    _refuse_if_in_use(path, overwrite)
    if suffix != ".xlsx":
        check_folder(path)


def _refuse_if_in_use(path: Path, overwrite: bool) -> None:
    if is_in_use(path) and not overwrite:
        raise InputError(
            message(
                f"{path} is already there. Give another name, or replace it with ",
                option(overwrite=True),
                ".",
            )
        )
