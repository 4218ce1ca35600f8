"""Where output waits until it is whole, and the clearing of what a killed run left there."""

import errno
import logging
import random
import re
import shutil
import sys
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import IO

KEPT_FOLDER = "proofplan-kept"
Move = tuple[Path, Path]

_LEFTOVER = re.compile(r"(\.proofplan-[0-9a-f]{8})(-earlier|-turn|\.lock)?")
_LONGEST_WAIT_SECONDS = 30
_log = logging.getLogger(__name__)


@contextmanager
def staging_for(folder: Path) -> Iterator[Path]:
    """An empty folder on the same disk as `folder`, removed afterwards."""
    missing_parents = [parent for parent in folder.parents if not parent.exists()]
    home = folder if folder.exists() else folder.parent
    staging = home / f".proofplan-{uuid.uuid4().hex[:8]}"
    lock = staging.with_name(f"{staging.name}.lock")
    is_writable = False
    try:
        home.mkdir(parents=True, exist_ok=True)
        clear_leftovers(home)
        with lock.open("wb") as held:
            is_writable = True
            _try_lock(held)
            staging.mkdir()
            yield staging
    except OSError as error:
        place = Path(error.filename).name if error.filename else "a file"
        raise OSError(
            f"Could not write {folder} ({place}: {error.strerror or error}). Nothing there was "
            f"changed. {_advice(error, is_writable)}"
        ) from error
    finally:
        shutil.rmtree(staging, ignore_errors=True)
        with suppress(OSError):
            lock.unlink()
        remove_if_empty(missing_parents)


def _advice(error: OSError, is_writable: bool) -> str:
    """Windows refuses a read-only folder and an open file alike: what failed tells them apart."""
    if str(error.filename).endswith("-turn") and error.errno == errno.EBUSY:
        return f"Try again when it has ended. If none is running, delete {error.filename}."
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "The disk is full: free some space, or name a folder on another."
    if error.errno == errno.EROFS or (isinstance(error, PermissionError) and not is_writable):
        return "The folder is read-only: name another, or ask for leave to write in it."
    return "Close any file that is open, and try again."


def became(staging: Path, folder: Path) -> bool:
    """Renames it, unless the folder is there: another run may have made it a moment ago."""
    try:
        if not folder.exists():
            staging.rename(folder)
    except OSError:
        if not folder.exists():
            raise
    return not staging.exists()


@contextmanager
def turn_at(folder: Path, staging: Path) -> Iterator[None]:
    """One run at a time replaces a folder's files. Each raises a flag, then looks for others."""
    flag, give_up_at = folder / f"{staging.name}-turn", time.monotonic() + _LONGEST_WAIT_SECONDS
    try:
        flag.mkdir()
        while others := [
            f for f in folder.glob(".proofplan-*-turn") if f != flag and _is_in_use(f)
        ]:
            if time.monotonic() > give_up_at:  # another user's killed run can look like a live one
                raise OSError(errno.EBUSY, "another run is writing there", str(others[0]))
            flag.rmdir()
            time.sleep(random.uniform(0.02, 0.2))
            flag.mkdir()
        yield
    finally:
        remove_if_empty([flag])


def _is_in_use(path: Path) -> bool:
    """Its run's lock is beside the folder, if that was not there when the run began."""
    lock = f"{path.name.removesuffix('-turn')}.lock"
    return any(_is_running(place / lock) for place in path.parents[:2])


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
            origin.replace(target)
    except BaseException:
        for origin, target in reversed(moves):
            if target.exists() and not origin.exists():
                target.replace(origin)
        remove_if_empty(made)
        raise
    shutil.rmtree(earlier, ignore_errors=True)


def remove_if_empty(folders: Sequence[Path]) -> None:
    for folder in sorted(folders, reverse=True):
        with suppress(OSError):
            folder.rmdir()


def new_kept_folder(folder: Path) -> Path:
    """An unused name, under `folder`, for files that must make way but must not be lost."""
    stamp = f"{datetime.now():%Y-%m-%d_%H%M%S}"
    names = (folder / KEPT_FOLDER / (f"{stamp}_{n}" if n > 1 else stamp) for n in count(1))
    return next(name for name in names if not name.exists())


def clear_leftovers(folder: Path) -> None:
    """Remove the unfinished output of runs that were killed, and keep what they were replacing."""
    for path in sorted(folder.glob(".proofplan-*")):
        found = _LEFTOVER.fullmatch(path.name)
        if not found or _is_in_use(path.with_name(found[1])):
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
    """A run killed within `swap` leaves half a set. Its staged files are whole, so they move in."""
    for earlier in folder.glob(".proofplan-*-earlier"):
        staging = earlier.with_name(earlier.name.removesuffix("-earlier"))
        if staging.is_dir() and not _is_running(staging.with_name(f"{staging.name}.lock")):
            for staged in sorted(staging.iterdir()):
                if (target := folder / staged.name).exists():
                    target.replace(earlier / staged.name)
                staged.replace(target)
            clear_leftovers(folder)


def _is_running(lock: Path) -> bool:
    """A run holds its lock file open, and the system lets go of it when the run dies."""
    try:
        with lock.open("r+b") as file:
            if not _try_lock(file):
                return True
        lock.unlink()  # which Windows refuses while the file is open elsewhere
    except OSError as error:
        return not isinstance(error, FileNotFoundError)
    return False


def _try_lock(file: IO[bytes]) -> bool:
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True
