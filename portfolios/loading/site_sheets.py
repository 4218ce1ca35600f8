"""Finds the files and sheets of a site, and tells which table each one holds."""

from functools import partial
from pathlib import Path

from portfolios.checking.drafts import ProblemLog
from portfolios.headers.tables import SHEET_TABLES, table_named
from portfolios.layouts.recognising import likeliest_table, table_by_name
from portfolios.loading.site_files import SiteFiles, is_table_file
from portfolios.schema.hazards import LOPA_NAMES
from portfolios.schema.kinds import ASSET_NAMES
from portfolios.schema.problems import InputError, Problem
from portfolios.sources.file_types import Encoding, read_sheets
from portfolios.sources.limits import content_of
from portfolios.sources.sheets import Sheet

_GUIDES = ("Start here", "help")  # the template's own sheets, which hold no input


def file_sheets(path: Path, encoding: Encoding, content: bytes | None = None) -> list[Sheet]:
    """Return a file's sheets. If only the file has a table's name, its first sheet takes it."""
    sheets = read_sheets(path, content_of(path) if content is None else content, encoding)
    if table_named(path.stem) and not any(table_named(sheet.name) for sheet in sheets):
        for sheet in [sheet for sheet in sheets if sheet.grid.cells.size][:1]:
            sheet.name = path.stem
    return sheets


def folder_sheets(files: SiteFiles, encoding: Encoding, log: ProblemLog) -> list[Sheet]:
    """Return the sheets of every file in a site's folder that may hold a table."""
    sheets = []
    for name in files.unread_workbooks:
        log.note("ignored", name, "", "not the name of a table")
    for name in filter(is_table_file, files.contents):
        try:
            sheets += file_sheets(files.place.folder / name, encoding, files.contents[name])
        except InputError as error:
            log.problems += error.problems
            log.unreadable.add(table_named(Path(name).stem) or "functions")
    return sheets


def assign_tables(sheets: list[Sheet], log: ProblemLog) -> dict[str, Sheet]:
    """Return each table's sheet. An asset table of another name is known by its headers."""
    assigned: dict[str, Sheet] = {}
    unnamed = []
    for sheet in sheets:
        if not (table := table_by_name(sheet, sheets)):
            unnamed.append(sheet)
        elif assigned.setdefault(table, sheet) is not sheet:
            log.problems.append(_table_given_twice(sheet, assigned[table], table))
    named_assets = any(table in assigned for table in ASSET_NAMES)
    for sheet in unnamed:
        _place_unnamed(sheet, assigned, named_assets, len(sheets) == 1, log)
    return assigned


def _place_unnamed(
    sheet: Sheet, assigned: dict[str, Sheet], named_assets: bool, lone: bool, log: ProblemLog
) -> None:
    """Assign a sheet that has no table's name by its headers, or report why it is not read."""
    note = partial(Problem.note, table=sheet.name, column="")
    try:
        tables = ASSET_NAMES if lone else [each for each in SHEET_TABLES if each not in LOPA_NAMES]
        fit = likeliest_table(sheet, tables)
        table, share, complete = fit.table, fit.share, fit.is_complete
    except InputError:
        if lone:
            raise
        table, share, complete = "", 0.0, False
    fits = complete and share >= 0.6 and not sheet.name.startswith(("_", "#"))
    if table in ASSET_NAMES and not named_assets and (lone or fits or share >= 0.3):
        if assigned.setdefault(table, sheet) is not sheet:
            log.problems.append(_table_given_twice(sheet, assigned[table], table))
        log.notes.append(note("converted", text=f"read as the {table} table, by its headers"))
    elif fits and table not in assigned:
        cause = f"No table has this name, but its headers are those of {table}"
        remedy = f"Name it {table}; or, to leave it out, start its name with _"
        log.problems.append(Problem(sheet.name, cause=cause, remedy=remedy))
        log.unreadable.add(table)
    elif fits:
        text = f"Not read, though it is like {table}, which comes from {assigned[table].name}."
        log.notes.append(note("warning", text=text))
    elif table_named(sheet.name):
        log.notes.append(
            note("ignored", text="its headers are not those of the table of this name")
        )
    elif sheet.name not in _GUIDES:
        log.notes.append(note("ignored", text="not the name of a table"))


def _table_given_twice(sheet: Sheet, first: Sheet, table: str) -> Problem:
    places = [s.name if sheet.file == first.file else s.file.name for s in (first, sheet)]
    cause = f"Both {places[0]} and {places[1]} hold the {table} table"
    return Problem(sheet.name, cause=cause, remedy="Remove one, or start its name with _")
