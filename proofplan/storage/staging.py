"""Keeps output aside until it is whole, and clears what a killed run left behind."""

import logging
import re
import shutil
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from itertools import count
from pathlib import Path

from proofplan.storage.disk import flush_files_within, rename, write_failure
from proofplan.storage.locks import holding_lock, is_held

KEPT_FOLDER = "proofplan-kept"
Move = tuple[Path, Path]

_LEFTOVER = re.compile(r"(\.proofplan-[0-9a-f]{8})(-earlier|-turn|\.lock)?")
_log = logging.getLogger(__name__)


@contextmanager
def staging_for(folder: Path) -> Iterator[Path]:
    """Yield an empty folder on the same disk as `folder`, and remove it afterwards."""
    missing_parents = [parent for parent in folder.parents if not parent.exists()]
    home = folder if folder.exists() else folder.parent
    staging = home / f".proofplan-{uuid.uuid4().hex[:8]}"
    is_writable = False
    try:
        home.mkdir(parents=True, exist_ok=True)
        clear_leftovers(home)
        with holding_lock(_lock_of(staging), wait_seconds=5):  # another run may be trying it
            is_writable = True
            staging.mkdir()
            try:
                yield staging
            finally:
                shutil.rmtree(staging, ignore_errors=True)
    except OSError as error:
        raise write_failure(error, folder, is_writable) from error
    finally:
        remove_if_empty(missing_parents)


def _lock_of(staging: Path) -> Path:
    """Return the lock that a run holds for as long as it uses its staging folder."""
    return staging.with_name(f"{staging.name}.lock")


def renamed_to_new_folder(staging: Path, folder: Path) -> bool:
    """Flush what is staged, and return whether it could simply take the name of a new `folder`."""
    flush_files_within(staging)
    try:
        if not folder.exists():
            rename(staging, folder)
    except OSError:
        if not folder.exists():  # or else another run has made it a moment ago
            raise
    return not staging.exists()


def swap(
    staging: Path, folder: Path, leaving: Sequence[str], aside: Sequence[Move], new: Sequence[Move]
) -> None:
    """Remove the names in `leaving`, then make the moves `aside` and `new`: all or none."""
    # Apart from the staging folder: if undoing fails too, the earlier files are still here.
    earlier = staging.with_name(f"{staging.name}-earlier")
    moves = [*((folder / name, earlier / name) for name in leaving), *aside, *new]
    homes = {target.parent for _, target in moves}
    needed = {parent for home in homes for parent in (home, *home.parents)}
    made = sorted(parent for parent in needed if not parent.is_dir())
    try:
        for parent in made:
            parent.mkdir()
        for origin, target in moves:
            rename(origin, target)
    except BaseException:
        for origin, target in reversed(moves):
            if target.exists() and not origin.exists():
                rename(target, origin)
        remove_if_empty(made)
        raise
    shutil.rmtree(earlier, ignore_errors=True)


def remove_if_empty(folders: Sequence[Path]) -> None:
    for folder in sorted(folders, reverse=True):
        with suppress(OSError):
            folder.rmdir()


def new_kept_folder(folder: Path) -> Path:
    """Return an unused name under `folder`, for files that must make way but not be lost."""
    stamp = f"{datetime.now():%Y-%m-%d_%H%M%S}"
    names = (folder / KEPT_FOLDER / (f"{stamp}_{n}" if n > 1 else stamp) for n in count(1))
    return next(name for name in names if not name.exists())


def clear_leftovers(folder: Path) -> None:
    """Remove the unfinished output of runs that were killed, and keep what they were replacing."""
    for path in sorted(folder.glob(".proofplan-*")):
        found = _LEFTOVER.fullmatch(path.name)
        if not found or is_held(_lock_of(path.with_name(found[1]))):
            continue
        with suppress(OSError):
            if found[2] == "-earlier" and any(each.is_file() for each in path.rglob("*")):
                kept = new_kept_folder(folder)
                kept.parent.mkdir(exist_ok=True)
                path.rename(kept)
                _log.warning("A run was killed while it replaced files. They are in %s.", kept)
            elif path.is_dir():
                shutil.rmtree(path)


def finish_killed_swap(folder: Path) -> None:
    """Move in the staged files of a run that was killed within `swap`, leaving half a set."""
    for earlier in folder.glob(".proofplan-*-earlier"):
        staging = earlier.with_name(earlier.name.removesuffix("-earlier"))
        if staging.is_dir() and not is_held(_lock_of(staging)):
            for staged in sorted(staging.iterdir()):
                if (target := folder / staged.name).exists():
                    rename(target, earlier / staged.name)
                rename(staged, target)
            clear_leftovers(folder)
