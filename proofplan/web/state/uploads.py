"""Keeps copies of the files that a user drops, and makes the archives that they download."""

import io
import json
import re
import zlib
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path, PureWindowsPath
from typing import Any
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

import proofplan
from portfolios.loading.site_files import TEXT_SUFFIXES, WORKBOOK_SUFFIXES
from portfolios.number_formats import megabytes_text
from portfolios.sources.settings_files import read_toml
from proofplan.formats.names import WINDOWS_DEVICE

LARGEST_UPLOAD_BYTES = 100_000_000
SUFFIXES = (*WORKBOOK_SUFFIXES, *TEXT_SUFFIXES, ".toml")
ORIGINALS = "originals"
Upload = tuple[str, bytes]  # a file's name and content


def unpacked(uploads: Iterable[Upload]) -> dict[str, bytes]:
    """Return each file's content by a safe name. A zip gives its tables and settings."""
    files: dict[str, bytes] = {}
    for name, content in uploads:
        is_zip = name.lower().endswith(".zip")
        for own, each in _members(name, content) if is_zip else [(name, content)]:
            safe = _safe_name(own)
            if Path(safe).suffix not in SUFFIXES:
                kinds = ", ".join((*SUFFIXES, ".zip"))
                raise proofplan.InputError(
                    f"{own} cannot be read. Choose files that end in {kinds}."
                )
            if safe.casefold() in map(str.casefold, files):
                raise proofplan.InputError(f"Two files are called {safe}. Give one site at a time.")
            files[safe] = each
    if not any(Path(name).suffix != ".toml" for name in files):
        raise proofplan.InputError("There is no workbook or CSV file among these.")
    return files


def keep_originals(work_folder: Path, files: dict[str, bytes]) -> Path:
    """Save dropped files in a new numbered folder, and return that folder."""
    folders = (work_folder / ORIGINALS / str(number) for number in count(1))
    folder = next(each for each in folders if not each.exists())
    folder.mkdir(parents=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return folder


def keep_toml(work_folder: Path, uploads: list[Upload]) -> Path:
    if len(uploads) != 1 or not uploads[0][0].lower().endswith(".toml"):
        raise proofplan.InputError("Drop one file that ends in .toml.")
    name, content = _safe_name(uploads[0][0]), uploads[0][1]
    return keep_originals(work_folder, {name: content}) / name


def scenarios_in(work_folder: Path, uploads: list[Upload]) -> dict[str, Any]:
    """Return the scenarios of a dropped file, with dates as text so that JSON can hold them."""
    scenarios = read_toml(keep_toml(work_folder, uploads), [])
    return dict(json.loads(json.dumps(scenarios, default=str)))


def visible_files(folder: Path) -> list[Path]:
    """Return the files under a folder, except hidden ones and those that were moved aside."""
    return [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file()
        and not any(
            part.startswith((".", "proofplan-kept")) for part in path.relative_to(folder).parts
        )
    ]


def zipped(folder: Path) -> bytes:
    content = io.BytesIO()
    with ZipFile(content, "w", ZIP_DEFLATED, strict_timestamps=False) as archive:
        for path in visible_files(folder):
            archive.write(path, path.relative_to(folder))
    return content.getvalue()


def _members(name: str, content: bytes) -> Iterator[Upload]:
    try:
        with ZipFile(io.BytesIO(content)) as archive:
            wanted = [
                each
                for each in archive.infolist()
                if (path := PureWindowsPath(each.filename)).suffix.lower() in SUFFIXES
                and not any(re.match(r"\.[^.]|~\$|__MACOSX|proofplan-kept", p) for p in path.parts)
            ]
            if sum(each.file_size for each in wanted) > LARGEST_UPLOAD_BYTES:
                limit = megabytes_text(LARGEST_UPLOAD_BYTES)
                raise proofplan.InputError(f"{name} holds more than the limit of {limit}.")
            yield from ((each.filename, archive.read(each)) for each in wanted)
    except (BadZipFile, RuntimeError, zlib.error) as error:
        raise proofplan.InputError(f"{name} is damaged or has a password: {error}.") from error


def _safe_name(name: str) -> str:
    given = PureWindowsPath(name)
    stem = re.sub(r"[^\w .()#&+-]", "_", given.stem)[:80].strip(" .") or "file"
    is_device = WINDOWS_DEVICE.fullmatch(stem.partition(".")[0])
    return f"{'file ' * bool(is_device)}{stem}{given.suffix.lower()}"
