"""Writes files that the user names, so that a failure leaves the folder as it was."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from portfolios.schema.problems import listed
from proofplan.storage.guards import check_file, check_folder, check_not_input
from proofplan.storage.locks import folder_lock
from proofplan.storage.staging import new_kept_folder, renamed_to_new_folder, staging_for, swap

_log = logging.getLogger(__name__)


@contextmanager
def staged_folder(folder: Path, *, source: Path | None = None) -> Iterator[Path]:
    """Yield an empty folder. What is put there moves into `folder`, all or none.

    Anything of the same name there is kept aside. `source` is an input that must not be.
    """
    check_folder(folder)
    folder = folder.resolve()
    with staging_for(folder) as staging:
        yield staging
        names = sorted(path.name for path in staging.iterdir())
        for name in names:
            check_not_input(folder / name, source)
        if renamed_to_new_folder(staging, folder):
            return
        with folder_lock(folder):
            new = [name for name in names if not _is_same_file(staging / name, folder / name)]
            kept, old = new_kept_folder(folder), [name for name in new if (folder / name).exists()]
            aside = [(folder / name, kept / name) for name in old]
            swap(staging, folder, [], aside, [(staging / name, folder / name) for name in new])
    if old:
        _log.warning("The earlier %s has moved to %s.", listed(old), kept)


def _is_same_file(staged: Path, present: Path) -> bool:
    return staged.is_file() and present.is_file() and staged.read_bytes() == present.read_bytes()


@contextmanager
def replaced_file(path: Path) -> Iterator[Path]:
    """Yield a path to write. That file takes the place of `path`, whole or not at all.

    An earlier file of that name is kept if it differs: it may be a record that someone signed.
    """
    with staged_folder(path.parent) as staging:
        yield staging / path.name


def write_file(path: Path, content: bytes, source: Path | None = None) -> None:
    """Write one file, but never in place of a folder or an input."""
    check_file(path, source)
    with replaced_file(path) as staged:
        staged.write_bytes(content)


def write_text_file(path: Path, text: str, source: Path | None = None) -> None:
    write_file(path, text.encode(), source)


def write_text_files(folder: Path, texts: Mapping[str, str], source: Path | None = None) -> None:
    """Write files by name, all or none. Each earlier one that differs is kept."""
    for name in texts:
        check_file(folder / name, source)
    with staged_folder(folder) as staging:
        for name, text in texts.items():
            (staging / name).write_bytes(text.encode())
