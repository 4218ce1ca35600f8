"""Reads a plan back, from its CSV files or from its workbook, whichever has been edited."""

import json
import logging
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, cast
from zipfile import BadZipFile, ZipFile

import pandas as pd

from optimizer.results.issued_plans import with_current_approvals
from optimizer.results.plan import Plan
from portfolios.cells.formulas import unescaped
from portfolios.importing.direct_reading import load_site
from portfolios.loading.site_files import WORKBOOK_SUFFIXES
from portfolios.loading.site_sheets import file_sheets
from portfolios.schema.lookups import select_columns
from portfolios.schema.outputs.summary import Summary
from portfolios.schema.problems import InputError, Problem
from portfolios.schema.settings import FORMAT_VERSION
from portfolios.site import Site
from portfolios.sources.sheets import Grid
from portfolios.sources.text_files import read_text_grid
from proofplan.plan_files.table_reader import DECISIONS, TableReader, decided_by, decisions_digest
from proofplan.storage.manifest import file_digest, recorded_digests
from proofplan.storage.output_sets import PLAN_OUTPUT, SUMMARY_FILE, TABLE_FILES, WORKBOOK_FILE

Tables = dict[str, pd.DataFrame]
_NewReader = Callable[[], TableReader]
_NEXT_TESTS = ("next_full_test", "next_partial_test")
_SHEETS = {"intervals": "Plan", "schedule": "Schedule"}
_log = logging.getLogger(__name__)


def load_plan(folder: str | PathLike[str], site: Site | str | PathLike[str]) -> Plan:
    """Read a plan as it was saved or edited. No figure is recomputed: `evaluate` does that.

    Only the `approval` column is brought up to date, from the site's approvals.

    Parameters:
        folder: A plan's folder. Its intervals and tests come from plan.csv and schedule.csv, or
            from plan.xlsx if only that has been edited. Name the workbook or plan.csv to choose.
        site: The site that the plan is for, or its path.

    Returns:
        The plan. Whatever was assumed in reading it is logged as a warning.

    Raises:
        InputError: There is no plan there, a cell cannot be read, or the workbook and the CSV files
            have both changed.

    Example:
        >>> saved = proofplan.load_plan(proofplan.write(plan, "plan"), site)
        >>> scored = proofplan.evaluate(site, intervals=saved.intervals, schedule=saved.schedule)
        >>> scored.meets_all_rules
        True
    """
    site = load_site(site) if isinstance(site, str | PathLike) else site
    return with_current_approvals(plan_as_saved(folder, site))


def plan_as_saved(folder: str | PathLike[str], site: Site) -> Plan:
    """Return the plan just as its files hold it."""
    path = Path(folder).expanduser()
    folder = path.parent if path.is_file() else path
    new_reader = partial(TableReader, site, partial(_written_tags, folder))
    summary = _read_summary(folder / SUMMARY_FILE)
    if not path.is_file():
        tables, notes = _from_folder(folder, new_reader, summary.get("decisions_digest"))
    elif path.suffix.lower() in WORKBOOK_SUFFIXES:
        tables, notes = _from_workbook(path, new_reader)
        with suppress(InputError):
            tables = _with_results(tables, _from_csv(folder, new_reader)[0])
    elif path.name.lower() in TABLE_FILES.values():
        tables, notes = _from_csv(folder, new_reader)
    else:
        raise InputError(f"{path} is not a plan. Name its folder, its workbook or its plan.csv.")
    for note in notes:
        _log.warning("%s", note)
    given: dict[str, Any] = {"crew_load": pd.DataFrame(), "exceptions": pd.DataFrame()} | tables
    return Plan(site, summary=summary, **given)


def _from_folder(
    folder: Path, new_reader: _NewReader, written: str | None
) -> tuple[Tables, list[str]]:
    """Return the tables from whichever form was edited, with notes for the user.

    `written` is the digest of the intervals and tests as proofplan wrote them, if it is known.
    """
    workbook, first_csv = folder / WORKBOOK_FILE, folder / TABLE_FILES["intervals"]
    if workbook.is_file() and not any((folder / TABLE_FILES[name]).exists() for name in DECISIONS):
        return _from_workbook(workbook, new_reader)
    if not workbook.is_file() or _is_as_written(workbook):
        return _from_csv(folder, new_reader)
    choice = f"Say which is meant: in place of the folder, name {workbook} or {first_csv}."
    try:
        of_csv, csv_notes = _from_csv(folder, new_reader)
        of_book, book_notes = _from_workbook(workbook, new_reader)
    except InputError as error:
        both = f"Both {WORKBOOK_FILE} and the CSV files are read, as either may have been edited."
        raise InputError([*error.problems, Problem(cause=both, remedy=choice)]) from error
    in_csv, in_book = (
        decisions_digest(each["intervals"], each["schedule"]) for each in (of_csv, of_book)
    )
    if in_book == written or (in_book == in_csv and written is None):
        unread = (
            f"{WORKBOOK_FILE} has been saved again, with no change to the intervals on its sheet "
            "Plan or the tests on its sheet Schedule. Nothing else in it is read."
        )
        return of_csv, [*csv_notes, unread]
    if in_book == in_csv:
        return of_csv, csv_notes
    if in_csv == written:
        taken = f"The intervals and tests come from {workbook}, which has been edited."
        return _with_results(of_book, of_csv), [taken, *book_notes]
    how = "have both been edited" if written else "differ, and nothing records which was edited"
    raise InputError(f"{WORKBOOK_FILE} and the CSV files in {folder} {how}. {choice}")


def _is_as_written(workbook: Path) -> bool:
    if recorded := recorded_digests(workbook.parent, PLAN_OUTPUT).get(WORKBOOK_FILE):
        return file_digest(workbook) == recorded
    # With no record, its properties tell: any program that saves it changes one of these.
    try:
        with ZipFile(workbook) as parts:
            dates, program = (parts.read(f"docProps/{name}.xml") for name in ("core", "app"))
    except (BadZipFile, KeyError):
        return False
    return b">2000-01-01T00:00:00Z</dcterms:modified>" in dates and b">12.0000<" in program


def _from_csv(folder: Path, new_reader: _NewReader) -> tuple[Tables, list[str]]:
    reader, tables = new_reader(), Tables()
    for name, file in TABLE_FILES.items():
        if (folder / file).is_file():
            expected = _with_tests(tables["intervals"]) if name == "schedule" else []
            grid = _text_grid(folder / file, reader)
            tables[name] = reader.read(grid, file, DECISIONS.get(name, ()), expected)
        elif name in DECISIONS:
            raise InputError(f"There is no plan in {folder}: it has no {file}.")
    if reader.problems:
        raise InputError(reader.problems)
    return tables, reader.notes


def _text_grid(path: Path, reader: TableReader) -> Grid:
    grid = read_text_grid(path, "")
    if any(note.kind == "warning" for note in grid.notes) and reader.options.encoding:
        grid = read_text_grid(path, reader.options.encoding)
    reader.notes += [f"{path.name}: {note.text}" for note in grid.notes if note.kind == "warning"]
    return grid


def _is_as_recorded(path: Path) -> bool:
    recorded = recorded_digests(path.parent, PLAN_OUTPUT).get(path.name)
    return bool(recorded) and path.is_file() and recorded == file_digest(path)


def _written_tags(folder: Path) -> set[str]:
    """Return the tags that proofplan wrote in this folder.

    One that the site has since lost, such as 3.10, must not be read as one that it kept, such as
    3.1.
    """
    files = filter(_is_as_recorded, (folder / TABLE_FILES[name] for name in DECISIONS))
    tables = (pd.read_csv(file, usecols=["tag"], dtype=str, na_filter=False) for file in files)
    return {unescaped(tag) for table in tables for tag in table["tag"].unique()}


def _with_tests(intervals: pd.DataFrame) -> list[str]:
    """Return the tags that the schedule must have, since plan.csv gives them a next test."""
    months = select_columns(intervals, _NEXT_TESTS)
    return intervals.loc[(months != "").any(axis=1), "tag"].tolist() if months.size else []


def _from_workbook(path: Path, new_reader: _NewReader) -> tuple[Tables, list[str]]:
    reader, tables, sheets = new_reader(), Tables(), file_sheets(path, str)
    for name, title in _SHEETS.items():
        # A table too long for one sheet goes on in "Schedule 2".
        parts = [
            reader.read(sheet.grid, f"{path.name}, sheet {sheet.name}", DECISIONS[name])
            for sheet in sheets
            if re.fullmatch(rf"{title}( \d+)?", sheet.name.strip(), re.IGNORECASE)
        ]
        if not parts:
            raise InputError(f"{path} has no sheet called {title}. Give that sheet its name back.")
        tables[name] = pd.concat(parts, ignore_index=True)
    if reader.problems:
        raise InputError(reader.problems)
    return tables, reader.notes


def _with_results(edited: Tables, saved: Tables) -> Tables:
    """Return the workbook's intervals and tests, with the columns that only the CSV files hold."""
    intervals = _joined(edited["intervals"], saved["intervals"], "intervals", ["tag"])
    schedule = _joined(edited["schedule"], saved["schedule"], "schedule", ["tag", "test"])
    as_saved = _joined(edited["schedule"], saved["schedule"], "schedule", ["tag", "month", "test"])
    for flag in select_columns(as_saved, ["outage", "replace"]):  # they hold for one month only
        schedule[flag] = as_saved[flag].isin([True])
    return saved | {"intervals": intervals, "schedule": schedule}


def _joined(edited: pd.DataFrame, saved: pd.DataFrame, name: str, key: list[str]) -> pd.DataFrame:
    decided = decided_by(edited, name)
    results = saved.drop(columns=[each for each in decided if each not in key], errors="ignore")
    joined = edited[decided].merge(results.drop_duplicates(key), how="left", on=key)
    return joined[saved.columns.union(decided, sort=False)]


def _read_summary(path: Path) -> Summary:
    """Return what the file holds, which is less than a whole summary if it is old or missing."""
    if not path.is_file():
        return cast(Summary, {})
    try:
        summary = dict(json.loads(path.read_bytes()))
        newer = summary.get("format_version", FORMAT_VERSION) > FORMAT_VERSION
    except (ValueError, TypeError) as error:
        raise InputError(f"{path} is damaged ({error}). Remove it, or plan again.") from error
    if newer:
        raise InputError(
            f"{path} has format_version {summary['format_version']}, and this proofplan reads up "
            f"to {FORMAT_VERSION}. Install a newer one."
        )
    return cast(Summary, summary)
