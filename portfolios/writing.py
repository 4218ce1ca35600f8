"""Turns a site's tables and settings into the plain values that its files hold."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from portfolios.cells import is_blank
from portfolios.checking.devices import INPUT_TABLES
from portfolios.checking.row_matching import Values, plain_cells, row_count
from portfolios.checking.stating import stated_tables
from portfolios.schema import TABLES
from portfolios.schema.columns import Kind
from portfolios.schema.settings import FORMAT_VERSION
from portfolios.schema.settings.lopa import LopaSettings
from portfolios.schema.settings.plain import as_plain, as_text
from portfolios.site import Site

Cells = dict[str, list[Any]]
_FLAGS = {1.0: "yes", 0.0: "no"}


def headers_for(table: str, values: Values) -> list[str]:
    """Return the columns that proofplan writes: the table's own, and any others that are in use."""
    own = {column.name for column in TABLES.get(table, INPUT_TABLES[table]).columns}
    return [name for name, cells in values.items() if name in own or not is_blank(cells).all()]


def given_cells(table: str, values: Values) -> Cells:
    """Return a stated table as plain values by column. A blank, and so a default, is None."""
    flags = {column.name for column in INPUT_TABLES[table].columns if column.kind is Kind.FLAG}
    return {
        name: [_FLAGS.get(cell) for cell in cells.tolist()] if name in flags else plain_cells(cells)
        for name, cells in values.items()
    }


def cells_to_write(site: Site) -> dict[str, Cells]:
    """Return the stated cells of each table that has rows."""
    return {
        table: given_cells(table, {name: values[name] for name in headers_for(table, values)})
        for table, values in stated_tables(site).items()
        if row_count(values)
    }


def given_settings(site: Site) -> dict[str, Any]:
    """Return the settings less their defaults, but with the start, whose default moves."""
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
    if given.get("lopa") == as_plain(LopaSettings()):
        del given["lopa"]
    # An earlier release would pass over what it does not know, and so must refuse the site.
    return given | {"format_version": FORMAT_VERSION}


def tables_with_rows(site: Site) -> list[str]:
    return [name for name in TABLES if len(site.table(name))]


def toml_content(values: Mapping[str, Any], heading: str = "") -> bytes:
    import tomli_w

    return (heading + tomli_w.dumps(values)).encode()


def setting_rows(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each setting's dotted name and its one cell, as a settings sheet holds them."""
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
