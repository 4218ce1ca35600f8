"""Replaces a command's earlier output in a folder, and loses nothing that is the user's.

A file is removed only if the folder's manifest shows that proofplan wrote exactly those bytes.
Any other file stays where it is or, if it is in the way, moves to the folder of kept files.
"""

import logging
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from itertools import count
from pathlib import Path, PurePosixPath

from portfolios.schema.problems import listed
from proofplan.storage.guards import check_not_input, check_output
from proofplan.storage.locks import folder_lock
from proofplan.storage.manifest import (
    digests_within,
    file_digest,
    manifest_name,
    read_manifest,
    write_manifest,
)
from proofplan.storage.output_sets import OutputSet
from proofplan.storage.staging import (
    new_kept_folder,
    remove_if_empty,
    renamed_to_new_folder,
    staging_for,
    swap,
)

_NAMES_SHOWN = 3
_log = logging.getLogger(__name__)


@dataclass
class _Replacement:
    """Says what becomes of each file. Names are relative to the folder, with forward slashes."""

    recorded: dict[str, str]  # the new manifest
    arriving: dict[str, str]  # a staged file's name, and the name that it takes
    removed: list[str] = field(default_factory=list)
    set_aside: list[str] = field(default_factory=list)
    left: list[str] = field(default_factory=list)  # changed by the user, and no longer of the set


@contextmanager
def staged_output(
    folder: Path, output: OutputSet, *, source: Path | None = None, read: Collection[str] = ()
) -> Iterator[Path]:
    """Yield an empty folder. What is put there becomes the set in `folder`, all or none.

    `source` is where the site was read from. `read` names files in `folder` that the output was
    made from, which are kept even if nobody has changed them.
    """
    check_output(folder, output, source)
    folder = folder.resolve()
    with staging_for(folder) as staging:
        yield staging
        new = digests_within(staging)
        write_manifest(staging, output, new)
        if renamed_to_new_folder(staging, folder):
            return
        with folder_lock(folder):
            change, kept = _replacement(new, folder, output, read), new_kept_folder(folder)
            for name in (*change.removed, *change.set_aside):
                check_not_input(folder / name, source)
            _carry_out(change, staging, folder, output, kept)
    _log_what_was_kept(change, kept)


def _carry_out(
    change: _Replacement, staging: Path, folder: Path, output: OutputSet, kept: Path
) -> None:
    write_manifest(staging, output, change.recorded)
    manifest, marker = manifest_name(output), output.files[0]
    leaving = sorted(change.removed, key=lambda name: name != marker)
    aside = [(folder / name, kept / name) for name in change.set_aside]
    # The manifest arrives before its files, so that those of a killed run are known as ours.
    new = [(staging / manifest, folder / manifest)] + [
        (staging / name, folder / change.arriving[name])
        for name in sorted(change.arriving, key=lambda name: name == marker)
    ]
    swap(staging, folder, [*leaving, *[manifest] * (folder / manifest).exists()], aside, new)
    emptied = {each for name in leaving + change.set_aside for each in Path(name).parents[:-2]}
    remove_if_empty([folder / each for each in emptied])


def _replacement(
    new: dict[str, str], folder: Path, output: OutputSet, read: Collection[str]
) -> _Replacement:
    """Return what becomes of each file in `folder`. `new` has the staged files' digests."""
    recorded = read_manifest(folder, output)
    unrecorded = [] if recorded else _known_by_signature(folder, output)
    change = _Replacement(dict(new), {name: name for name in new})
    for name in _present(folder, [*new, *recorded, *output.files, *unrecorded], output):
        digest, written = file_digest(folder / name), _recorded_digest(recorded, name)
        if digest == new.get(name) or (digest == written and name not in read):
            change.removed.append(name)
        elif name in new and name not in unrecorded and name.split("/")[0] in output.filled_in:
            _leave_filled_in(change, folder, name, recorded)
        elif name in new or name in output.files or name in unrecorded:
            change.set_aside.append(name)
        else:
            change.left.append(name)
    return change


def _present(folder: Path, names: Sequence[str], output: OutputSet) -> list[str]:
    """Return the names that exist, each once: on Windows, two that differ in case are one file."""
    found: dict[Path, str] = {}
    resolved = cache(Path.resolve)
    for path, name in ((folder / name, name) for name in dict.fromkeys(names)):
        if path.is_file() and name != manifest_name(output):
            found.setdefault(resolved(path.parent) / path.name, name)
    return list(found.values())


def _recorded_digest(recorded: dict[str, str], name: str) -> str | None:
    alike = (digest for each, digest in recorded.items() if each.casefold() == name.casefold())
    return recorded.get(name) or next(alike, None)


def _leave_filled_in(
    change: _Replacement, folder: Path, name: str, recorded: dict[str, str]
) -> None:
    """Keep the user's copy under its name, and put the new one beside it if the work differs."""
    digest, path = change.recorded.pop(name), PurePosixPath(name)
    if name in recorded:
        change.recorded[name] = recorded[name]
    if recorded.get(name) == digest:
        del change.arriving[name]
        return
    labels = (f"new plan {number}" if number > 1 else "new plan" for number in count(1))
    beside = next(
        each
        for each in (str(path.with_stem(f"{path.stem} ({label})")) for label in labels)
        if not (folder / each).exists() or file_digest(folder / each) == recorded.get(each)
    )
    change.arriving[name], change.recorded[beside] = beside, digest


def _known_by_signature(folder: Path, output: OutputSet) -> list[str]:
    return [
        path.relative_to(folder).as_posix()
        for pattern, signature in output.signatures.items()
        for path in folder.glob(pattern)
        if path.is_file() and re.search(signature, path.read_bytes())
    ]


def _log_what_was_kept(change: _Replacement, kept: Path) -> None:
    if change.set_aside:
        names = _first_names(change.set_aside)
        _log.warning("Earlier files that may still be wanted have moved to %s: %s.", kept, names)
    if beside := [taken for name, taken in change.arriving.items() if taken != name]:
        _log.warning(
            "Files that you changed keep their names. The new ones: %s.", _first_names(beside)
        )
    if change.left:
        names = _first_names(change.left)
        _log.warning("Files that you changed stay, but belong to an earlier run: %s.", names)


def _first_names(names: Sequence[str]) -> str:
    return listed(sorted(names, key=lambda name: ("/" in name, name)), _NAMES_SHOWN)
