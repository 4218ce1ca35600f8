"""Makes the application's edits to a site. Each returns a new site and writes nothing."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from portfolios.checking.building import check_restated
from portfolios.checking.devices import INPUT_TABLES
from portfolios.checking.row_matching import Values, are_equal, row_count
from portfolios.checking.stating import stated_tables
from portfolios.schema import ASSET_TABLES, TABLES
from portfolios.schema.assumed import ASSUMED, assumed_cells, marks_in, marks_text
from portfolios.schema.lookups import has_column
from portfolios.schema.problems import InputError
from portfolios.site import Site
from portfolios.writing import given_cells, given_settings, tables_with_rows

Row = dict[str, Any]
_BELONG_TO_AN_ASSET = {
    "elements": "function",
    "history": "tag",
    "measures": "tag",
    "pins": "tag",
    "deferrals": "tag",
    "approvals": "tag",
    "import_questions": "tag",
    "layers": "layer",
    "people": "hazard",
}


class CellEdit(NamedTuple):
    """Holds the new text of one cell. A position past the last row belongs to a new row."""

    position: int
    column: str
    text: str
    mark: str | None = None  # if the text is a copy of an assumed value


def given_rows(site: Site, table: str) -> list[Row]:
    """Return a table as the user stated it. A default, or a value from a device, is None."""
    cells = given_cells(table, stated_tables(site)[table])
    return [dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True)]


def given_row_counts(site: Site) -> dict[str, int]:
    return {table: row_count(values) for table, values in stated_tables(site).items()}


def with_rows(site: Site, table: str, rows: Sequence[Row]) -> Site:
    """Return the site with one table replaced. Cells may be text, which is read as a file's is."""
    return _restated(site, {table: rows})


def with_new_row(site: Site, table: str, row: Row) -> Site:
    return with_rows(site, table, [*given_rows(site, table), row])


def with_cells(site: Site, table: str, edits: Iterable[CellEdit]) -> Site:
    """Return the site with these cells changed. Unless it brings a mark, a cell loses its own."""
    rows, added = given_rows(site, table), dict[int, Row]()
    for position, column, text, mark in edits:
        row = rows[position] if position < len(rows) else added.setdefault(position, {})
        marks = marks_in(row.get(ASSUMED.name) or "")
        if marks.get(column) != "":  # a mark with no value is the user's own, and always holds
            kept = {
                name: each for name, each in (marks | {column: mark}).items() if each is not None
            }
            row |= {ASSUMED.name: marks_text(kept)} if kept != marks else {}
        row[column] = text or None
    return with_rows(site, table, [*rows, *added.values()])


def positions_now(site: Site, table: str, seen: Mapping[int, Row]) -> dict[int, int]:
    """Return where each row that was seen at a position is now. Raise if one has changed."""
    rows = given_rows(site, table)
    if all(rows[position : position + 1] == [row] for position, row in seen.items()):
        return {position: position for position in seen}
    places: dict[tuple[Any, ...], list[int]] = {}
    for position, row in enumerate(rows):
        places.setdefault(tuple(row.values()), []).append(position)
    found = {}
    for position, row in seen.items():
        if not (alike := places.get(tuple(row.values()))):
            raise InputError(
                f"{row_name(table, row)} has just been changed or removed elsewhere, so your "
                "change was not made. Look at the table again."
            )
        found[position] = alike.pop(0)
    return found


def row_name(table: str, row: Row) -> str:
    """Return a row's name in a sentence, such as "PSV-104 in relief_valves"."""
    names = (row.get(column.name) for column in INPUT_TABLES[table].columns[:2])
    first, second = (str(name or "") for name in names)
    is_known_by_one = "description" in row or table in (
        "crews",
        "devices",
        "pins",
        "justifications",
    )
    return f"{first if is_known_by_one else f'{first} {second}'.strip() or 'A row'} in {table}"


def with_crews(site: Site, rows: Sequence[Row]) -> Site:
    """Return the site with other crews. A renamed crew keeps its work.

    A site's first crew takes the assets that name none.
    """
    was, now = site.crews["crew"].tolist(), [row["crew"] for row in rows]
    pairs = zip(was, now, strict=True) if len(was) == len(now) else ()
    renamed = {old: new for old, new in pairs if old not in now and new not in was}
    first = {"": now[0]} if now and not was else {}
    tables = {}
    for name in tables_with_rows(site):
        names = renamed | first if TABLES[name] in ASSET_TABLES else renamed
        if names and has_column(site.table(name), "crew"):
            given = zip(given_rows(site, name), site.table(name)["crew"], strict=True)
            tables[name] = [
                row | {"crew": names.get(crew if row["crew"] else "", row["crew"])}
                for row, crew in given
            ]
    return _restated(site, tables | {"crews": list(rows)})


def with_pin(site: Site, tag: str, full_months: int, partial_months: int | None) -> Site:
    pin = {
        "tag": tag,
        "full_interval_months": full_months,
        "partial_interval_months": partial_months,
    }
    return with_rows(site, "pins", [*_rows_of_others(site, "pins", "tag", tag), pin])


def without_pin(site: Site, tag: str) -> Site:
    return with_rows(site, "pins", _rows_of_others(site, "pins", "tag", tag))


def _rows_of_others(site: Site, table: str, column: str, *tags: str) -> list[Row]:
    """Return the rows that name none of these assets, however they spell a tag."""
    named = zip(given_rows(site, table), site.table(table)[column], strict=True)
    left_out = set(tags)
    return [row for row, own in named if own not in left_out]


def without_row(site: Site, table: str, *positions: int) -> Site:
    """Return the site less one row or more. An asset takes along every row that belongs to it."""
    rows = dict(enumerate(given_rows(site, table)))
    removed = [rows.pop(position) for position in positions]
    tables = {table: list(rows.values())}
    if TABLES.get(table) in ASSET_TABLES:
        for name, column in _BELONG_TO_AN_ASSET.items():
            tables[name] = _rows_of_others(site, name, column, *(row["tag"] for row in removed))
    return _restated(site, tables)


def with_settings(site: Site, changes: Mapping[str, Any]) -> Site:
    """Return the site with each named setting or section replaced whole. None is its default."""
    settings = given_settings(site) | dict(changes)
    return _restated(site, {}, {name: each for name, each in settings.items() if each is not None})


def _restated(site: Site, tables: Mapping[str, Sequence[Row]], settings: Row | None = None) -> Site:
    settings = given_settings(site) if settings is None else settings
    checked = check_restated(stated_tables(site), tables, settings)
    return replace(Site.of(checked, site.source), _seen_files=site._seen_files)


def changed_parts(old: Site, new: Site) -> list[str]:
    """Return the names of the tables that two sites state differently, and "settings" if those."""
    was, now = stated_tables(old), stated_tables(new)
    tables = [name for name in now if not _are_the_same(was[name], now[name])]
    return tables + ["settings"] * (given_settings(old) != given_settings(new))


def _are_the_same(old: Values, new: Values) -> bool:
    return row_count(old) == row_count(new) and all(are_equal(old[n], new[n]).all() for n in new)


def assumed_counts(site: Site) -> list[tuple[str, str, int]]:
    """Return each table and column that has assumed cells, and how many."""
    return [
        (name, column, int(marked.sum()))
        for name in tables_with_rows(site)
        if ASSUMED in TABLES[name].columns
        for column, marked in assumed_cells(site.table(name))
        if marked.any()
    ]
