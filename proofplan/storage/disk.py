"""Holds the steps of writing that must survive a power cut, a virus scanner or a full disk."""

import errno
import os
import time
from contextlib import suppress
from pathlib import Path

# A virus scanner or OneDrive opens a new file for a moment, and Windows refuses to rename it then.
_RENAME_PAUSES_SECONDS = (0.01, 0.03, 0.1, 0.3, 0.6, 1.0)
_WINDOWS_LONGEST_PATH = 260
_WINDOWS_LONGEST_FOLDER = 248


def write_flushed(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def flush_files_within(folder: Path) -> None:
    for path in folder.rglob("*"):
        if path.is_file():
            with path.open("r+b") as file:  # Windows flushes only a file that is open for writing
                os.fsync(file.fileno())


def flush_names(folder: Path) -> None:
    """Make the renames in a folder last. Windows cannot open a folder, and has no need to."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def rename(origin: Path, target: Path) -> None:
    """Rename a file over any other of that name, waiting up to two seconds if either is held."""
    for pause in _RENAME_PAUSES_SECONDS:
        with suppress(PermissionError):
            origin.replace(target)
            return
        time.sleep(pause)
    origin.replace(target)


def write_failure(error: OSError, place: Path, is_writable: bool) -> OSError:
    """Return the error to show for a write that changed nothing: what failed, why, and the cure.

    Windows refuses a read-only folder and an open file alike, so the caller says whether anything
    could be written there.
    """
    named = error.filename2 or error.filename
    file = Path(named).name.removesuffix(".proofplan-new").lstrip(".") if named else "a file"
    return OSError(
        f"Could not write {place} ({file}: {error.strerror or error}). Nothing there was changed. "
        f"{_advice(error, is_writable)}"
    )


def _advice(error: OSError, is_writable: bool) -> str:
    length = max(len(str(name or "")) for name in (error.filename, error.filename2))
    is_lost = error.errno in (errno.ENOENT, errno.EINVAL) and length >= _WINDOWS_LONGEST_FOLDER
    if is_lost or error.errno == errno.ENAMETOOLONG:
        return (
            f"The path is too long: it has {length} characters, and Windows allows fewer than "
            f"{_WINDOWS_LONGEST_PATH}. Choose a folder with a shorter path."
        )
    if isinstance(error, TimeoutError):
        return "Try again when it has ended."
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return "The disk is full: free some space, or name a folder on another."
    if error.errno == errno.EROFS or (isinstance(error, PermissionError) and not is_writable):
        return "The folder is read-only: name another, or ask for permission to write in it."
    return "Close any file that is open, and try again."
