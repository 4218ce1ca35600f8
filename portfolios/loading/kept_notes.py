"""What an import left out, converted or doubted, kept with the site for every later plan."""

from __future__ import annotations

import re
from typing import Any

from portfolios.layouts.omissions import header_looks_like
from portfolios.loading.site_files import MAPPING_FILE, SiteFiles
from portfolios.schema.problems import InputError, Note
from portfolios.sources.settings_files import toml_values

KEPT_MARK = "(import) "


def is_renaming(note: Note) -> bool:
    """Return whether a note only says which column a header is, as the mapping does."""
    return note.kind == "converted" and bool(re.fullmatch(r"read as [^(,]+", note.text))


def kept_notes(files: SiteFiles) -> dict[str, list[Note]]:
    """Return the notes by register. A damaged mapping only warns: the site is whole without it."""
    try:
        sheets = toml_values(MAPPING_FILE, files.contents.get(MAPPING_FILE, b""), []).get(
            "sheets", {}
        )
        return {name: _notes_of(name, sheet) for name, sheet in sheets.items()}
    except (InputError, AttributeError, KeyError, TypeError):
        text = "It cannot be read, so what the imports left out is not listed."
        return {"": [Note("warning", files.place.path_of(MAPPING_FILE).name, "", text)]}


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
