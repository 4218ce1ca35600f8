"""Records what proofplan wrote in a folder, so that it can tell its files from the user's."""

import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from portfolios.loading.site_files import Signature, content_digest, differing_files, signature_of
from proofplan.storage.output_sets import PLAN_OUTPUT, OutputSet


def manifest_name(output: OutputSet) -> str:
    return f".proofplan/{output.name}.json"


def file_digest(path: Path) -> str:
    return content_digest(path.read_bytes())


def digests_within(folder: Path) -> dict[str, str]:
    """Return the digest of every file at any depth, by its name with forward slashes."""
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): file_digest(path) for path in files}


def recorded_digests(folder: Path, output: OutputSet) -> dict[str, str]:
    """Return each file's digest as it was written. A damaged manifest has none."""
    try:
        return dict(json.loads((folder / manifest_name(output)).read_bytes())["files"])
    except (OSError, ValueError, TypeError, KeyError):
        return {}


def read_manifest(folder: Path, output: OutputSet) -> dict[str, str]:
    """Return the digests of the recorded files that may be removed: those inside `folder`."""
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


def plan_signature(folder: Path) -> Signature:
    """Return a value that is quick to get, and that differs once a plan's file has been saved."""
    return signature_of(folder / name for name in PLAN_OUTPUT.files)


def edited_plan_files(folder: Path) -> list[str] | None:
    """Return a plan's files that are not as proofplan wrote them, or None if nothing tells."""
    if not (recorded := recorded_digests(folder, PLAN_OUTPUT)):
        return None
    present = (name for name in PLAN_OUTPUT.files if (folder / name).is_file())
    return differing_files(
        {name: digest for name, digest in recorded.items() if name in PLAN_OUTPUT.files},
        {name: file_digest(folder / name) for name in present},
    )
