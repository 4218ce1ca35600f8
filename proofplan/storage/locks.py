"""Provides locks between runs.

The system releases a run's locks when it ends, even if it is killed.
"""

import errno
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

_LONGEST_WAIT_SECONDS = 120


@contextmanager
def holding_lock(lock_file: Path, wait_seconds: float = 0) -> Iterator[None]:
    """Hold a lock, and remove its file afterwards. Raise TimeoutError if another run keeps it."""
    lock = FileLock(lock_file)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        _wait_for(lock, lock_file, wait_seconds)
    try:
        yield
    finally:
        with suppress(OSError):  # Windows refuses this, and there filelock removes the file
            lock_file.unlink()
        lock.release()


def _wait_for(lock: BaseFileLock, lock_file: Path, seconds: float) -> None:
    if not lock_file.exists():  # on Windows, a read-only folder looks like a lock that is held
        trial = lock_file.with_name(f".proofplan-{uuid.uuid4().hex[:8]}.lock")
        trial.touch()
        trial.unlink(missing_ok=True)
    try:
        lock.acquire(timeout=seconds)
    except Timeout:
        cause = "another run is writing there"
        raise TimeoutError(errno.ETIMEDOUT, cause, str(lock_file.parent)) from None


@contextmanager
def folder_lock(folder: Path) -> Iterator[None]:
    """Wait until no other run is replacing files in a folder, and keep the others out meanwhile."""
    with holding_lock(folder / ".proofplan.lock", _LONGEST_WAIT_SECONDS):
        yield


def is_held(lock_file: Path) -> bool:
    """Return whether a run that is still going holds this lock. One that is free is removed."""
    try:
        if lock_file.exists():
            with holding_lock(lock_file):
                pass
    except OSError:
        return True
    return False
