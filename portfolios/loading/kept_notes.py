"""Reads the notes of earlier imports, which a site keeps so that every later plan lists them."""

from dataclasses import replace
from typing import Any

from portfolios.layouts.omissions import header_looks_like
from portfolios.loading.site_files import MAPPING_FILE, SiteFiles
from portfolios.messages import Message, message
from portfolios.schema.problems import Code, InputError, Problem
from portfolios.sources.settings_files import toml_values


def as_saved(note: Problem) -> dict[str, Any]:
    """Return a note as `mapping.toml` holds it. Release 2 saved neither a code nor parts."""
    saved = note.to_dict()
    if note.code is not Code.OTHER:
        saved["code"] = note.code.value
    if isinstance(note.cause, Message):
        saved["parts"] = list(note.cause.parts)
    return saved


def kept_notes(files: SiteFiles) -> dict[str, list[Problem]]:
    """Return the notes by register. A damaged mapping only warns: the site is whole without it."""
    try:
        sheets = toml_values(MAPPING_FILE, files.contents.get(MAPPING_FILE, b""), []).get(
            "sheets", {}
        )
        return {name: _notes_of(name, sheet) for name, sheet in sheets.items()}
    except (InputError, AttributeError, KeyError, TypeError):
        text = "It cannot be read, so what the imports left out is not listed."
        return {"": [Problem.note("warning", files.place.path_of(MAPPING_FILE).name, "", text)]}


def _notes_of(name: str, sheet: dict[str, Any]) -> list[Problem]:
    if "notes" in sheet:
        return [_from_saved(note) for note in sheet["notes"]]
    # A mapping of format 1 has no notes, and its import dropped any column without asking.
    unused = [header for header, target in sheet.get("columns", {}).items() if not target]
    not_used = {"kind": "ignored", "table": name, "text": "not used"}
    return [_from_saved(not_used | {"column": header}) for header in unused] + [
        Problem.note("warning", name, header, _DROPPED.format(kind))
        for header in unused
        if (kind := header_looks_like(header))
    ]


def _from_saved(note: dict[str, Any]) -> Problem:
    text = message(*note.get("parts", [note["text"]]))
    code = Code.__members__.get(note.get("code", "").upper(), Code.OTHER)
    read = Problem.note(note["kind"], str(note["table"]), str(note["column"]), text, code)
    return replace(read, is_from_import=True)


_DROPPED = (
    "It looks like {}, but the import did not read it, so figures may be too low. "
    "Import the register again."
)
