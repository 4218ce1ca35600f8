"""Writes files that the user names, so that a failure leaves the folder as it was."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from proofplan.storage.guards import check_file, check_folder, check_not_input
from proofplan.storage.staging import became, new_kept_folder, staging_for, swap, turn_at

_log = logging.getLogger(__name__)


@contextmanager
def staged_folder(
    folder: Path, *, source: Path | None = None, marker: str = "", stale: tuple[str, ...] = ()
) -> Iterator[Path]:
    """Yields an empty folder. What is put there replaces its namesakes in `folder`, all or none.

    The caller must have the user's leave to replace them; `staged_output` needs none. `source` is
    an input that must not be replaced. `marker` leaves first and arrives last, so a set that has
    it is whole. Names in `stale` that nothing replaces move to the folder of kept files.
    """
    check_folder(folder)
    folder = folder.resolve()
    with staging_for(folder) as staging:
        yield staging
        if became(staging, folder):
            return
        with turn_at(folder, staging):
            new = sorted((path.name for path in staging.iterdir()), key=lambda name: name == marker)
            old = [
                name for name in dict.fromkeys([*reversed(new), *stale]) if (folder / name).exists()
            ]
            for name in old:
                check_not_input(folder / name, source)
            # Leave to replace a file is no leave to delete a folder, or a file with no successor.
            aside = [name for name in old if name not in new or (folder / name).is_dir()]
            kept = new_kept_folder(folder)
            swap(
                staging,
                folder,
                [name for name in old if name not in aside],
                [(folder / name, kept / name) for name in aside],
                [(staging / name, folder / name) for name in new],
            )
    if aside:
        _log.warning("Nothing replaces %s, now in %s.", ", ".join(aside), kept)


@contextmanager
def replaced_file(path: Path) -> Iterator[Path]:
    """Yields a path to write. That file takes the place of `path`, whole or not at all.

    An earlier file of that name is kept if it differs: it may be a record that someone signed.
    """
    check_folder(path.parent)
    folder = path.parent.resolve()
    with staging_for(folder) as staging:
        yield staging / path.name
        kept = _swap_changed(staging, folder, [path.name])
    if kept:
        _log.warning("The earlier %s has moved to %s.", path.name, kept)


def _swap_changed(staging: Path, folder: Path, names: Iterable[str]) -> Path | None:
    """Moves in the staged files that are new or differ. Gives where any earlier ones now are."""
    if became(staging, folder):
        return None
    with turn_at(folder, staging):
        new = [
            name
            for name in names
            if not (folder / name).exists()
            or (folder / name).read_bytes() != (staging / name).read_bytes()
        ]
        kept = new_kept_folder(folder)
        aside = [(folder / name, kept / name) for name in new if (folder / name).exists()]
        swap(staging, folder, [], aside, [(staging / name, folder / name) for name in new])
    return kept if aside else None


def write_file(path: Path, content: bytes, source: Path | None = None) -> None:
    """One file, never in place of a folder or an input."""
    check_file(path, source)
    with replaced_file(path) as staged:
        staged.write_bytes(content)


def write_text_file(path: Path, text: str, source: Path | None = None) -> None:
    write_file(path, text.encode(), source)


def write_text_files(folder: Path, texts: Mapping[str, str], source: Path | None = None) -> None:
    """Files by name, all or none. As with one file, each earlier one that differs is kept."""
    for name in texts:
        check_file(folder / name, source)
    folder = folder.resolve()
    with staging_for(folder) as staging:
        for name, text in texts.items():
            (staging / name).write_bytes(text.encode())
        kept = _swap_changed(staging, folder, texts)
    if kept:
        _log.warning("Earlier files of the same names have moved to %s.", kept)
