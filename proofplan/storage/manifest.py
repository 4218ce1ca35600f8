"""The record of what proofplan wrote in a folder, by which it tells its files from the user's."""

import hashlib
import json
import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from proofplan.storage.output_sets import OutputSet


def manifest_name(output: OutputSet) -> str:
    return f".proofplan/{output.name}.json"


def file_digest(path: Path) -> str:
    with path.open("rb", buffering=0) as file:
        return hashlib.sha256(file.read()).hexdigest()


def digests_within(folder: Path) -> dict[str, str]:
    """Of every file at any depth, by its name with forward slashes."""
    digests: dict[str, str] = {}
    for entry in list(os.scandir(folder)):
        name, path = entry.name, folder / entry.name
        if entry.is_dir():
            digests |= {f"{name}/{own}": each for own, each in digests_within(path).items()}
        else:
            digests[name] = file_digest(path)
    return digests


def recorded_digests(folder: Path, output: OutputSet) -> dict[str, str]:
    """Each file's digest as written, by its name in `folder`. A damaged record claims nothing."""
    try:
        return dict(json.loads((folder / manifest_name(output)).read_bytes())["files"])
    except (OSError, ValueError, TypeError, KeyError):
        return {}


def read_manifest(folder: Path, output: OutputSet) -> dict[str, str]:
    """The recorded files that may be removed: none that lies outside `folder`."""
    try:
        inside = folder.resolve()
        is_inside = cache(lambda place: place.resolve().is_relative_to(inside))
        return {
            name: digest
            for name, digest in recorded_digests(folder, output).items()
            if is_inside(path if (path := folder / name).is_symlink() else path.parent)
        }
    except (OSError, ValueError, TypeError):
        return {}


def write_manifest(folder: Path, output: OutputSet, digests: Mapping[str, str]) -> None:
    path = folder / manifest_name(output)
    path.parent.mkdir(exist_ok=True)
    text = json.dumps({"files": digests}, indent=1, sort_keys=True)
    path.write_text(text + "\n", encoding="utf-8", newline="\n")
