"""Mappings from a register's own headers to ours: proposed, saved and used again."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from portfolios.cells import read_column
from portfolios.cells.reader import fold
from portfolios.reading.headers import SHEET_TABLES, Match, match_header, misspelt_column, stem
from portfolios.reading.settings_files import read_toml
from portfolios.reading.sheets import Sheet
from portfolios.reading.tables import SheetMapping
from portfolios.schema.columns import Kind
from portfolios.schema.problems import InputError, Problem
from portfolios.schema.settings import FORMAT_VERSION
from portfolios.schema.settings.plain import as_text
from portfolios.writing import write_toml

_HEADING = """\
# How proofplan import reads this register. Under columns, each of its headers has one of
# proofplan's, with a unit in brackets where needed, or "" to leave the column out.

"""


@dataclass
class RegisterMapping:
    sheets: dict[str, SheetMapping] = field(default_factory=dict)
    reading: dict[str, Any] = field(default_factory=dict)

    def save(self, path: Path) -> None:
        sheets = {
            name: {key: value for key, value in asdict(sheet).items() if value}
            for name, sheet in self.sheets.items()
        }
        content = {"format_version": FORMAT_VERSION, "reading": self.reading, "sheets": sheets}
        write_toml(content, path, _HEADING)

    @classmethod
    def load(cls, path: Path) -> RegisterMapping:
        content = read_toml(path, [])
        if content.pop("format_version", FORMAT_VERSION) != FORMAT_VERSION:
            raise InputError(f"{path} has a format_version that this proofplan does not read.")
        try:
            sheets = {name: SheetMapping(**sheet) for name, sheet in content.pop("sheets").items()}
            mapping = cls(sheets, dict(content.pop("reading", {})))
            sound = not content and all(map(_is_sound, sheets.values()))
        except (AttributeError, KeyError, TypeError, ValueError):
            sound = False
        if not sound:
            raise InputError(
                f"{path} is not a mapping. Each [sheets.NAME] has a table "
                f"({', '.join(SHEET_TABLES)}) and may have columns, fill and values."
            )
        return mapping


def _is_sound(sheet: SheetMapping) -> bool:
    return (
        sheet.table in SHEET_TABLES
        and all(isinstance(target, str) for target in sheet.columns.values())
        and all(isinstance(words, dict) for words in sheet.values.values())
        and not any(isinstance(value, dict | list) for value in sheet.fill.values())
    )


@dataclass(frozen=True)
class MappedColumn:
    sheet: str
    header: str
    target: str
    basis: str  # "saved", "given", "known", "GUESS" or "not used"
    sample: str


def complete(
    sheet: Sheet, mapping: SheetMapping, given: Mapping[str, str], problems: list[Problem]
) -> list[MappedColumn]:
    """Add the user's entries to the mapping, and a proposal for each header that it lacks."""
    saved = dict(mapping.columns)
    chosen = SheetMapping(mapping.table, {**given})
    header = SheetMapping(mapping.table, {**given, **saved}).header_in(sheet.grid)
    texts = {text: index for index, text in enumerate(header.texts) if text} if header else {}
    problems += [
        Problem(sheet.name, None, name, "", "The mapping has it, but the register does not", remedy)
        for name, target in saved.items()
        if target and fold(name) not in map(fold, texts)
        for remedy in ["Restore the column, or correct the mapping"]
    ]
    found: dict[str, tuple[str, str]] = {}
    for text in texts:
        if (target := chosen.target(text)) is not None:
            found[text] = target, "given"
        elif (target := mapping.target(text)) is not None:
            found[text] = target, "saved"
        elif match := match_header(text, mapping.table):
            found[text] = _spelled(match), "known"
    columns = []
    for text, index in texts.items():
        cells = sheet.grid.cells[header.first_data_row if header else 0 :, index][:200]
        if text not in found:
            matches = (match_header(target, mapping.table) for target, _ in found.values())
            taken = {match.column.name for match in matches if match}
            guess = "" if saved else _guess(text, cells, mapping.table, taken)
            found[text] = guess, "GUESS" if guess else "not used"
        sample = next((as_text(cell) for cell in cells if cell != ""), "")
        columns.append(MappedColumn(sheet.name, text, *found[text], sample))
    mapping.columns = {column.header: column.target for column in columns}
    problems += [
        Problem(sheet.name, None, name, target, f"No such column in {mapping.table}", "Correct it")
        for name, target in (*mapping.columns.items(), *((name, name) for name in mapping.fill))
        if target and not match_header(target, mapping.table)
    ]
    return columns


def _spelled(match: Match) -> str:
    """A header that the ordinary reader takes as this match."""
    heading, name = match.heading, match.column.name
    unit = match.bad_unit or heading.unit or heading.date_order
    if heading.reciprocal:
        per_time = "time between demands" if name.startswith("demand") else "MTBF"
        name = "RRF" if match.column.unit == "fraction" else per_time
    elif unit or heading.unit_is_missing:
        name = stem(match.column)
    return f"{match.group or ''} {name}{f' ({unit})' if unit else ''}".strip()


def _guess(header: str, cells: Any, table: str, taken: set[str]) -> str:
    """By a similar name, or by cells that only one column could hold."""
    if (like := misspelt_column(header, table, likeness=0.8)) and like.name not in taken:
        unit = re.search(r"[(\[](.*)[)\]]", header)
        return stem(like) + (f" ({unit[1]})" if unit else "")
    worded = any(re.search(r"[A-Za-z].*\d|\d.*[A-Za-z]", as_text(cell)) for cell in cells)
    for name in ("class", "voting", "tag") if worded else ():
        match = None if name in taken else match_header(name, table)
        if not match or (read := read_column(cells, match.column)).errors:
            continue
        names = [value for value in read.values.tolist() if value]
        is_key = len(set(names)) == len(names) and not any(" " in value for value in names)
        if match.column.kind is not Kind.TEXT or is_key:
            return name
    return ""
