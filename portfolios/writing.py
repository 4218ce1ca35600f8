"""A site as CSV files or a workbook that read back as the same site."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from portfolios.cells.formulas import escaped
from portfolios.schema import TABLES
from portfolios.schema.assumed import ASSUMED, marks_in_force
from portfolios.schema.columns import Column, Kind
from portfolios.schema.settings import FORMAT_VERSION
from portfolios.schema.settings.plain import as_plain, as_text
from portfolios.schema.table import MARK_HEADER
from portfolios.site import Site

Cells = dict[str, list[Any]]


def given_cells(site: Site, table: str) -> Cells:
    """Plain values by column. Defaults are left as None, so that reports still list them."""
    frame = site.table(table)
    cells = {column.name: _plain(frame[column.name], column) for column in TABLES[table].columns}
    if ASSUMED.name in cells:
        cells[ASSUMED.name] = [text or None for text in marks_in_force(frame)]
    for default in site.defaults:
        if default.table == table:
            for row in default.rows:
                cells[default.column][row] = None
    return cells


def _plain(values: pd.Series[Any], column: Column) -> list[Any]:
    if column.kind is Kind.FLAG:
        return ["yes" if flag else "no" for flag in values.tolist()]
    if column.kind is Kind.DATE:
        return list(values.to_numpy().astype("datetime64[D]").tolist())
    return [None if value != value or value == "" else value for value in values.tolist()]


def given_settings(site: Site) -> dict[str, Any]:
    """The settings less their defaults. The start stays, since its default moves with the date."""
    defaults = {default.column for default in site.defaults if default.table == "settings"}
    defaults -= {"format_version", "start"}

    def kept(section: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
        for name, value in section.items():
            if prefix + name in defaults:
                continue
            if not isinstance(value, dict):
                yield name, value
            elif (inner := dict(kept(value, f"{prefix}{name}."))) or not value:
                yield name, inner

    given = dict(kept(as_plain(site.settings), ""))
    if not any(given["practice"].values()):
        del given["practice"]
    # An earlier release would pass over what it does not know, and so must refuse the site.
    return given | {"format_version": FORMAT_VERSION}


def tables_with_rows(site: Site) -> list[str]:
    return [name for name in TABLES if len(site.table(name))]


def write_csv_tables(site: Site, folder: Path, tables: Iterable[str]) -> None:
    for table in tables:
        write_csv_table(given_cells(site, table), folder / f"{table}.csv")


def write_csv_table(cells: Cells, path: Path) -> None:
    """Excel needs a byte-order mark to read past ASCII. A program that reads plain UTF-8 takes the
    mark for a part of the first header, so an empty column goes first and bears it."""
    columns = {name: [as_text(escaped(cell)) for cell in values] for name, values in cells.items()}
    frame = pd.DataFrame(columns)
    is_plain = all(text.isascii() for column in columns.values() for text in column)
    if not is_plain:
        frame.insert(0, MARK_HEADER, "")
    encoding = "utf-8" if is_plain else "utf-8-sig"
    frame.to_csv(path, index=False, encoding=encoding, lineterminator="\r\n")


def write_toml(values: Mapping[str, Any], path: Path, heading: str = "") -> None:
    import tomli_w

    path.write_text(heading + tomli_w.dumps(values), encoding="utf-8")


def setting_rows(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Dotted names and single cells, as a settings sheet holds them."""
    for name, value in settings.items():
        key = prefix + (name if re.fullmatch(r"[A-Za-z0-9_/-]+", name) else _literal(name))
        if '"' in key:  # then all of it must be valid TOML
            key = re.sub(r'("(?:\\.|[^"\\])*")|([^."]+)', lambda m: m[1] or f'"{m[2]}"', key)
        if isinstance(value, dict) and value:
            yield from setting_rows(value, f"{key}.")
        elif isinstance(value, list) and value and not any(isinstance(x, str) for x in value):
            yield key, as_text(value) if len(value) > 1 else value[0]
        elif isinstance(value, dict | list) or (isinstance(value, str) and value[:1] in '[{"'):
            yield key, _literal(value)
        else:
            yield key, value


def _literal(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)
