"""Replaces several files of a site so that a reader finds all the old ones or all the new.

`portfolios.loading.site_files` describes the journal, and reads it.
"""

import json
import os
import shutil
import stat
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from portfolios.loading.site_files import (
    MAPPING_FILE,
    SETTINGS_FILE,
    Digests,
    Journal,
    SiteFiles,
    SitePlace,
    content_digest,
    differing_files,
)
from portfolios.schema.problems import InputError, listed
from proofplan.storage.disk import flush_names, rename, write_flushed


def replace_files(old: SiteFiles, new: SiteFiles, who: str, what: str) -> None:
    """Make the files on disk `new`, or on any error leave them `old`.

    The journal stays, for the caller to remove once the revision is on record.
    """
    place, names = old.place, differing_files(old.contents, new.contents)
    _refuse_read_only([place.path_of(name) for name in names])
    try:
        for name in names:
            real = place.path_of(name)
            _write_like(real, place.waiting_path_of(name), new.contents.get(name, b""))
            if name in old.contents and name != names[-1]:  # the last rename is never undone
                _write_like(real, _spare_path(place, name), old.contents[name])
        _refuse_if_saved_meanwhile(old)
        _write_journal(place, Journal(who, what, _digests(old, names), _digests(new, names)))
        _rename_all(place, {name: new.contents.get(name) for name in names})
    except BaseException:
        if not place.journal.exists():
            clear_leftovers(place)
        raise


def finish_killed_change(place: SitePlace) -> Journal | None:
    """Rename what a killed run had still to rename, and return its journal if it left one."""
    if journal := Journal.at(place):
        for name, content in journal.outstanding(place).items():
            _put_in_place(place, name, content)
    return journal


def clear_leftovers(place: SitePlace) -> None:
    """Remove the journal and the copies of a change, unless it has files still to rename."""
    with suppress(OSError):
        if (journal := Journal.at(place)) and journal.outstanding(place):
            return
        names = [place.lone_file, MAPPING_FILE] if place.lone_file else place.names()
        names += journal.old if journal else ()
        copies = [*map(place.waiting_path_of, names), *(_spare_path(place, n) for n in names)]
        if not place.lone_file:  # the copies of files that never came to be
            copies += (f for f in place.folder.glob(".*.proofplan-???") if _is_a_table(f))
        for path in (place.journal, *copies, _unfinished(place)):
            if path.exists():
                path.unlink()


def _is_a_table(copy: Path) -> bool:
    """Return whether a copy is of the folder's site, and not of a workbook that lies in it."""
    name = copy.stem.removeprefix(".")
    return name.endswith(".csv") or name in (SETTINGS_FILE, MAPPING_FILE)


def _digests(files: SiteFiles, names: list[str]) -> Digests:
    return {name: content_digest(files.contents[name]) for name in names if name in files.contents}


def _spare_path(place: SitePlace, name: str) -> Path:
    return place.waiting_path_of(name).with_suffix(".proofplan-old")


def _unfinished(place: SitePlace) -> Path:
    return place.journal.with_name(f"{place.journal.name}.proofplan-new")


def _refuse_read_only(paths: list[Path]) -> None:
    """Raise InputError for a read-only file, which a rename would replace without a word."""
    any_writer = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
    for path in (path for path in paths if path.exists()):
        if path.is_dir():
            raise InputError(f"{path} is a folder, so nothing was changed. Give it another name.")
        if not (path.stat().st_mode & any_writer and os.access(path, os.W_OK)):
            raise InputError(
                f"{path} is read-only, so nothing was changed. If it may be changed, allow that in "
                "its properties and try again."
            )


def _refuse_if_saved_meanwhile(old: SiteFiles) -> None:
    """Raise InputError if a program that takes no lock, such as Excel, has saved a file."""
    now = SiteFiles.read(old.place.path)
    if saved := differing_files(old.contents, now.contents):
        raise InputError(
            f"Another program saved {listed(saved)} during this change, so the change was not "
            "made. Try again."
        )


def _write_like(real: Path, path: Path, content: bytes) -> None:
    """Write a file with the permissions and the owner of the one that it is to replace."""
    write_flushed(path, content)
    if real.exists():
        with suppress(OSError):  # some network drives have neither
            shutil.copymode(real, path)
        if sys.platform != "win32":
            for owner in (-1, real.stat().st_uid):  # only an administrator may give a file away
                with suppress(OSError):
                    os.chown(path, owner, real.stat().st_gid)


def _write_journal(place: SitePlace, journal: Journal) -> None:
    write_flushed(_unfinished(place), json.dumps(asdict(journal)).encode())
    rename(_unfinished(place), place.journal)
    flush_names(place.folder)


def _put_in_place(place: SitePlace, name: str, content: bytes | None) -> None:
    real = place.path_of(name)
    if content is None:
        waiting = place.waiting_path_of(name)
        real.unlink(missing_ok=True)
        flush_names(real.parent)
        waiting.unlink()
    else:
        rename(place.waiting_path_of(name), real)
    flush_names(real.parent)


def _rename_all(place: SitePlace, contents: Mapping[str, bytes | None]) -> None:
    """Put every file in place. If one is held open, those before it are put back."""
    done = []
    try:
        for name, content in contents.items():
            _put_in_place(place, name, content)
            done.append(name)
    except OSError:
        try:
            for name in reversed(done):
                if contents[name] is None:
                    write_flushed(place.waiting_path_of(name), b"")
                else:
                    rename(place.path_of(name), place.waiting_path_of(name))
                if _spare_path(place, name).exists():
                    rename(_spare_path(place, name), place.path_of(name))
            place.journal.unlink()
        except OSError:
            return  # the journal stands, so the change counts, and the next one completes it
        raise
