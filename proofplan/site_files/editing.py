"""Edits a site's files until they state a wanted site, and proves that by reading them again."""

import tomllib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from portfolios.checking.devices import INPUT_TABLES
from portfolios.checking.row_matching import Values, row_count
from portfolios.checking.stating import stated_tables
from portfolios.loading.opened_site import OpenedSite
from portfolios.loading.site_files import MAPPING_FILE, SETTINGS_FILE, SiteFiles
from portfolios.schema import version_3
from portfolios.schema.problems import InputError, listed
from portfolios.schema.table import MARK_HEADER
from portfolios.site import Site
from portfolios.writing import given_settings
from proofplan.formats.csv_editing import edit_csv, marked_for_excel
from proofplan.formats.grid_edits import EditRefusedError, GridEdit
from proofplan.site_files.settings_edits import edit_settings_sheet, edit_toml
from proofplan.site_files.table_edits import EditedSheet, RowRules, TableEdits

_AS_WRITTEN = RowRules(keeps_order=False, may_rename=True)


class CannotKeepError(InputError):
    """A change was refused, since the site's files could not take it without a loss."""


def edited_to_state(
    opened: OpenedSite, wanted: Site, rules: RowRules, mapping: bytes | None
) -> OpenedSite:
    """Return the site as it reads from the edited files, which are not yet written.

    One new cell can change how its neighbours are read, as when it settles a column's decimal mark.
    Such neighbours are written again, once, in a form that keeps their values.
    """
    with _refusing(opened.files.place.path.name):
        edits = TableEdits(opened)
        tables = {name: edits.add(name, own, rules) for name, own in stated_tables(wanted).items()}
        files = _with_mapping(_with_settings(edits, wanted), mapping)
        result = _reopened(opened, _with_edits(opened, files, edits.sheets.values()))
        again = _remaining_edits(result, tables)
        if again.sheets and not again.changes_shape:
            result = _reopened(result, _with_edits(result, result.files, again.sheets.values()))
            again = _remaining_edits(result, tables)
        if result.error:
            raise EditRefusedError(f"its files could then not be read.\n{result.error}")
        differing = [n for n, own in tables.items() if len(result.draft(n)) != row_count(own)]
        differing += again.changed_columns or again.sheets
        as_read = replace(result.site.settings, format_version=wanted.settings.format_version)
        differing += ["settings"] * (as_read != wanted.settings)
        if differing:
            raise EditRefusedError(
                f"in the layout of its files, {listed(dict.fromkeys(differing))} would not be read "
                "back as it was meant. Make this change by hand, or import the files to a new site"
            )
    return result


def _remaining_edits(opened: OpenedSite, tables: dict[str, Values]) -> TableEdits:
    edits = TableEdits(opened)
    for name, values in tables.items():
        edits.add(name, values, _AS_WRITTEN)
    return edits


def _reopened(opened: OpenedSite, files: SiteFiles) -> OpenedSite:
    return opened if files.contents == opened.files.contents else OpenedSite(files)


@contextmanager
def _refusing(name: str) -> Iterator[None]:
    try:
        yield
    except EditRefusedError as refusal:
        cause = str(refusal).rstrip(".")
        raise CannotKeepError(f"{name} was not changed, because {cause}.") from None


def _with_settings(edits: TableEdits, wanted: Site) -> SiteFiles:
    """Return the files with any change to site.toml. A change to a sheet is added to `edits`."""
    opened = edits.opened
    files, loader = opened.files, opened.loader
    if opened.error:
        return files
    old, new = _old_and_new_settings(opened.site, wanted)
    if old == new:
        return files
    if sheet := loader.settings_sheet:
        edited = EditedSheet.of(sheet, None)
    elif files.place.lone_file:
        edited = edits.new_sheet("settings")
        for header in ("setting", "value"):
            edited.add_column(header)
    else:
        name = files.settings_name or SETTINGS_FILE
        with _refusing(name):
            return files.changed({name: edit_toml(files.contents.get(name, b""), old, new)})
    edit_settings_sheet(edited, sheet, loader.given, old, new)
    edits.sheets["settings"] = edited
    return files


def _old_and_new_settings(site: Site, wanted: Site) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the settings that the files state, and those that they must state after the change.

    An earlier release would pass over what it does not know, and so must refuse the site. The
    format version rises only as far as the change needs.
    """
    old, new = given_settings(site), given_settings(wanted)
    gains_rows = any(
        len(wanted.table(name)) and not wanted.table(name).equals(site.table(name))
        for name in version_3.TABLES
    ) or any(
        _filled_cells(wanted.table(table)[name]) > _filled_cells(site.table(table)[name])
        for table, name in version_3.COLUMNS
    )
    has_new_settings = old != new
    del old["format_version"], new["format_version"]
    if all((each.table, each.column) != ("settings", "format_version") for each in site.defaults):
        old["format_version"] = site.settings.format_version
        new["format_version"] = max(site.settings.format_version, 2 if has_new_settings else 1)
    if gains_rows or (has_new_settings and version_3.uses_a_setting(wanted.settings)):
        new["format_version"] = 3
    return old, new


def _filled_cells(cells: "pd.Series[Any]") -> int:
    return int((cells if cells.dtype == bool else cells.notna()).sum())


def _with_mapping(files: SiteFiles, mapping: bytes | None) -> SiteFiles:
    """Return the files with this mapping, and with any remarks that the old one had."""
    if mapping and (old := files.contents.get(MAPPING_FILE)):
        with suppress(EditRefusedError, ValueError):  # one that cannot be read is replaced
            was, now = (tomllib.loads(each.decode("utf-8-sig")) for each in (old, mapping))
            mapping = edit_toml(old, was, now, spelt=str)
    return files.changed({MAPPING_FILE: mapping} if mapping else {})


def _with_edits(opened: OpenedSite, files: SiteFiles, sheets: Iterable[EditedSheet]) -> SiteFiles:
    """Return `files` with these edits made."""
    contents: dict[str, bytes | None] = {}
    books: dict[str, dict[str, GridEdit]] = {}
    for sheet in sheets:
        if sheet.delimiter:
            with _refusing(sheet.file):
                contents[sheet.file] = _edited_text(files.contents.get(sheet.file, b""), sheet)
        else:
            books.setdefault(sheet.file, {})[sheet.name] = sheet.edit
    for name, edits in books.items():
        with _refusing(name):
            contents[name] = _edited_workbook(opened, name, edits)
    return files.changed(contents)


def _edited_text(content: bytes, sheet: EditedSheet) -> bytes | None:
    """Return the edited file, or None if it is one of proofplan's own and has no rows left."""
    edit, headers = sheet.edit, {*sheet.headers, *sheet.added_columns} - {MARK_HEADER}
    columns = INPUT_TABLES[sheet.name].columns if sheet.name in INPUT_TABLES else ()
    is_as_we_write_it = len(columns) / 2 < len(headers) and headers <= {c.name for c in columns}
    has_only_a_header = edit.first_free_row == 1 + len(edit.removed_rows) and not edit.new_rows
    if is_as_we_write_it and edit.removed_rows and has_only_a_header:
        return None
    edited = edit_csv(content or b"\r\n", sheet.encoding, sheet.delimiter, edit)
    was_plain = content.isascii() and sheet.encoding == "utf-8" and edit.header_row == 0
    return marked_for_excel(edited, sheet.delimiter) if is_as_we_write_it and was_plain else edited


def _edited_workbook(opened: OpenedSite, name: str, edits: dict[str, GridEdit]) -> bytes:
    from proofplan.formats.xlsx_editing import cell_name, edit_workbook

    content = opened.files.contents[name]
    if b"xl/workbook.xml" not in content:
        raise EditRefusedError("proofplan can change only .xlsx workbooks. Save it as one first")
    edited, outdated = edit_workbook(content, edits)
    for sheet, rows, read in opened.cells_read_in(name):
        removed = edits[sheet].removed_rows if sheet in edits else set()
        kept = np.setdiff1d(rows, list(removed))
        for area in (area for area in outdated if area.sheet == sheet.casefold()):
            columns = [column for column in read if area.left <= column <= area.right]
            if columns and len(at := kept[(area.top <= kept) & (kept <= area.bottom)]):
                raise EditRefusedError(
                    f"the formula in cell {cell_name(at[0], columns[0])} of sheet {sheet} depends "
                    "on cells that would change, and only a spreadsheet can work it out again. "
                    "Make this change in the spreadsheet, or put plain values in that column first"
                )
    return edited


def with_cells(opened: OpenedSite, cells: Mapping[tuple[str, int, int], str]) -> SiteFiles:
    """Return the files with these texts typed in, by the sheet's name, the row and the column."""
    edits = TableEdits(opened)
    for (label, row, column), text in cells.items():
        edits.sheet_called(label).edit.cells[row, column] = text or None
    return _with_edits(opened, opened.files, edits.sheets.values())
