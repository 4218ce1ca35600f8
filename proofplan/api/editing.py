"""Changing a site, and keeping it in a folder with all that was noted in reading it."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import pandas as pd

from portfolios.importing.mappings import Mappings, RegisterSheet, load_mappings, save_mappings
from portfolios.loading import load_site
from portfolios.loading.kept_notes import KEPT_MARK, is_renaming, mapping_path
from portfolios.schema import ASSET_TABLES, TABLES
from portfolios.schema.assumed import ASSUMED, assumed_cells
from portfolios.site import Site, build_site
from portfolios.writing import given_cells, given_settings, tables_with_rows
from proofplan.site_files.saving import write_site

Row = dict[str, Any]
_BELONG_TO_AN_ASSET = {"elements": "function", "history": "tag", "measures": "tag", "pins": "tag"}
_FIRST_READING = "The files as first read"


def given_rows(site: Site, table: str) -> list[Row]:
    """As the user gave them: a default is None."""
    cells = given_cells(site, table)
    return [dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True)]


def with_rows(site: Site, table: str, rows: Sequence[Row]) -> Site:
    """Cells may be text, which is read as a file's would be."""
    return _rebuilt(site, {table: rows}, given_settings(site))


def with_crews(site: Site, rows: Sequence[Row]) -> Site:
    """A renamed crew keeps its work. A site's first crew takes the assets that name none."""
    was, now = [row["crew"] for row in given_rows(site, "crews")], [row["crew"] for row in rows]
    pairs = zip(was, now, strict=True) if len(was) == len(now) else ()
    renamed = {old: new for old, new in pairs if old not in now and new not in was}
    first = {None: now[0]} if now and not was else {}
    tables = {}
    for name in tables_with_rows(site):
        names = renamed | first if TABLES[name] in ASSET_TABLES else renamed
        if names and "crew" in site.table(name):
            given = given_rows(site, name)
            tables[name] = [row | {"crew": names.get(row["crew"], row["crew"])} for row in given]
    return _rebuilt(site, tables | {"crews": list(rows)}, given_settings(site))


def with_pin(site: Site, tag: str, full_months: int, partial_months: int | None) -> Site:
    pin = {
        "tag": tag,
        "full_interval_months": full_months,
        "partial_interval_months": partial_months,
    }
    return with_rows(site, "pins", [*_other_pins(site, tag), pin])


def without_pin(site: Site, tag: str) -> Site:
    return with_rows(site, "pins", _other_pins(site, tag))


def _other_pins(site: Site, tag: str) -> list[Row]:
    return [row for row in given_rows(site, "pins") if row["tag"] != tag]


def without_row(site: Site, table: str, position: int) -> Site:
    """An asset takes its elements, its records, its proposed measures and its pin with it."""
    rows = given_rows(site, table)
    removed, tables = rows.pop(position), {table: rows}
    if TABLES[table] in ASSET_TABLES:
        for name, key in _BELONG_TO_AN_ASSET.items():
            tables[name] = [row for row in given_rows(site, name) if row[key] != removed["tag"]]
    return _rebuilt(site, tables, given_settings(site))


def with_settings(site: Site, changes: Mapping[str, Any]) -> Site:
    """Each named setting or section is replaced whole. None restores its default."""
    settings = given_settings(site) | dict(changes)
    return _rebuilt(site, {}, {name: each for name, each in settings.items() if each is not None})


def _rebuilt(site: Site, tables: Mapping[str, Sequence[Row]], settings: Row) -> Site:
    frames = {
        name: pd.DataFrame(given_cells(site, name), dtype=object)
        for name in tables_with_rows(site)
        if name not in tables
    }
    frames |= {name: pd.DataFrame(rows, dtype=object) for name, rows in tables.items() if rows}
    built = build_site(frames, settings)
    kept = (note for note in site.notes if note.text.startswith(KEPT_MARK))
    return replace(built, notes=(*kept, *built.notes), source=site.source)


def assumed_counts(site: Site) -> list[tuple[str, str, int]]:
    """Each table and column that has assumed cells, and how many."""
    return [
        (name, column, int(marked.sum()))
        for name in tables_with_rows(site)
        if ASSUMED in TABLES[name].columns
        for column, marked in assumed_cells(site.table(name))
        if marked.any()
    ]


def keep_site(site: Site, folder: Path, mappings: Mappings | None = None) -> Site:
    """Save a site that was read from other files, and read it back.

    What the first reading ignored or doubted goes into the mapping file, so that every plan still
    lists it. An import's own `mappings` hold that already.
    """
    write_site(site, folder, overwrite=True)
    path = mapping_path(folder)
    if mappings is None:
        found_again = set(load_site(folder).notes)
        lost = [
            asdict(note)
            for note in site.notes
            if note not in found_again and not is_renaming(note)
            if not note.text.startswith(KEPT_MARK)
        ]
        if lost:
            mappings = load_mappings(path) if path.is_file() else {}
            earlier = mappings.get(_FIRST_READING, RegisterSheet("functions")).notes or []
            mappings[_FIRST_READING] = RegisterSheet("functions", notes=[*earlier, *lost])
    if mappings:
        save_mappings(mappings, path)
    return load_site(folder)
