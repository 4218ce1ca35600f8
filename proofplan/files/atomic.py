"""Writes a set of files so that a failure leaves the folder as it was."""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from portfolios.schema.problems import InputError


@contextmanager
def staged_folder(
    folder: Path, *, source: Path | None = None, marker: str = "", stale: tuple[str, ...] = ()
) -> Iterator[Path]:
    """Yields an empty folder. What is put there replaces its namesakes in `folder`, all or none.

    `source` is an input that must not be replaced. `marker` leaves first and arrives last, so a
    set that has it is whole. Names in `stale` go even if nothing replaces them.
    """
    folder = folder.resolve()
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder for the output.")
    missing_parents = [parent for parent in folder.parents if not parent.exists()]
    home = folder if folder.exists() else folder.parent
    staging = home / f".proofplan-{uuid.uuid4().hex[:8]}"
    try:
        staging.mkdir(parents=True)
        yield staging
        if home == folder:
            _swap(staging, folder, source, marker, stale)
        else:
            staging.rename(folder)
    except OSError as error:
        place = Path(error.filename).name if error.filename else "a file"
        raise OSError(
            f"Could not write {folder} ({place}: {error.strerror or error}). Nothing there was "
            "changed. Close any file that is open, or free some space, and try again."
        ) from error
    finally:
        shutil.rmtree(staging, ignore_errors=True)
        for parent in missing_parents:
            with suppress(OSError):
                parent.rmdir()


def _swap(
    staging: Path, folder: Path, source: Path | None, marker: str, stale: tuple[str, ...]
) -> None:
    new = sorted((path.name for path in staging.iterdir()), key=lambda name: name == marker)
    old = [name for name in dict.fromkeys([*reversed(new), *stale]) if (folder / name).exists()]
    for name in old:
        if source and source.resolve().is_relative_to(folder / name):
            raise InputError(f"The output would replace the input {source}. Name another folder.")
    # Kept apart from the staging folder: if undoing fails too, the earlier files are still here.
    earlier = staging.with_name(f"{staging.name}-earlier")
    earlier.mkdir()
    moves = [(folder / name, earlier / name) for name in old]
    moves += [(staging / name, folder / name) for name in new]
    try:
        for origin, target in moves:
            origin.replace(target)
    except BaseException:
        for origin, target in reversed(moves):
            if target.exists() and not origin.exists():
                target.replace(origin)
        earlier.rmdir()
        raise
    shutil.rmtree(earlier, ignore_errors=True)


def write_text_file(path: Path, text: str, source: Path | None = None) -> None:
    """One file, whole or not at all, and never in place of a folder or an input."""
    is_site_file = (
        path.suffix.lower() in (".csv", ".toml")
        and source
        and path.parent.resolve() == source.resolve()
    )
    if path.is_dir() or is_site_file:
        raise InputError(f"{path} is a folder or a part of the site. Name a new file.")
    with staged_folder(path.parent, source=source) as staging:
        (staging / path.name).write_text(text, encoding="utf-8", newline="\n")
