"""What an import left out, converted or doubted, kept with the site for every later plan."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from portfolios.layouts.omissions import header_looks_like
from portfolios.schema.problems import InputError, Note
from portfolios.sources.settings_files import read_toml

KEPT_MARK = "(import) "


def is_renaming(note: Note) -> bool:
    """A note that only says which column a header is, as the mapping does."""
    return note.kind == "converted" and bool(re.fullmatch(r"read as [^(,]+", note.text))


def mapping_path(site_path: Path) -> Path:
    """Where a site keeps the mappings that it was imported with, and their notes."""
    if site_path.suffix.lower() == ".xlsx" and not site_path.is_dir():
        return site_path.with_suffix(".mapping.toml")
    return site_path / "mapping.toml"


def kept_notes(path: Path) -> dict[str, list[Note]]:
    """By register. A damaged file costs a warning, since the site is whole without it."""
    if not path.is_file():
        return {}
    try:
        sheets = read_toml(path, []).get("sheets", {})
        return {name: _notes_of(name, sheet) for name, sheet in sheets.items()}
    except (InputError, AttributeError, KeyError, TypeError):
        text = "It cannot be read, so what the imports left out is not listed."
        return {"": [Note("warning", path.name, "", text)]}


def _notes_of(name: str, sheet: dict[str, Any]) -> list[Note]:
    if "notes" in sheet:
        return [
            Note(note["kind"], str(note["table"]), str(note["column"]), KEPT_MARK + note["text"])
            for note in sheet["notes"]
        ]
    # A mapping of format 1 has no notes, and its import dropped any column without asking.
    unused = [header for header, target in sheet.get("columns", {}).items() if not target]
    return [Note("ignored", name, header, f"{KEPT_MARK}not used") for header in unused] + [
        Note("warning", name, header, _DROPPED.format(kind))
        for header in unused
        if (kind := header_looks_like(header))
    ]


_DROPPED = (
    "It looks like {}, but the import did not read it, so figures may be too low. "
    "Import the register again."
)
