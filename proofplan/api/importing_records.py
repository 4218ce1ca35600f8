"""Holds the public function that adds test results to a site's history."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from optimizer.presentation.shown import Shown
from portfolios.checking.row_matching import NO_ROW, match_rows
from portfolios.checking.stating import stated_tables
from portfolios.importing.job import ImportOptions
from portfolios.importing.mappings import load_mappings, mappings_content
from portfolios.importing.proposing import MappedColumn
from portfolios.importing.records_job import RecordsImport
from portfolios.loading.opened_site import OpenedSite, open_site
from portfolios.loading.site_files import TEXT_SUFFIXES, WORKBOOK_SUFFIXES
from portfolios.schema.history import outcomes, questioned, remark_warnings
from portfolios.schema.months import month_offsets
from portfolios.schema.problems import InputError, Problem, counted, listed
from portfolios.schema.questions import Answer, Question
from portfolios.site import Site
from proofplan.api.revisions import saved_site_path
from proofplan.plan_files.by_path import Place
from proofplan.site_files.changing import JOINED, SiteChange, changing


@dataclass(frozen=True, eq=False, repr=False)
class ImportedRecords(Shown):
    r"""Holds the site that `import_records` gives, its new records, and what was skipped.

    Attributes:
        site: The site with its new records.
        added: The rows of the history that are new or now say more, each with its `outcome`.
        notes: What was skipped, and why. Each prints as a sentence.

    Example:
        >>> folder = proofplan.write_site(site, "works")
        >>> _ = Path("log.csv").write_text("Tag,Date,Result\nXV-304,2027-01-21,pass\n")
        >>> trial = proofplan.import_records("works", "log.csv", save=False)
        >>> trial.added[["tag", "outcome"]].values.tolist()
        [['XV-304', 'pass']]
    """

    site: Site
    added: pd.DataFrame
    notes: tuple[Problem, ...]

    def shown(self) -> tuple[str, pd.DataFrame]:
        return f"{counted(len(self.added), 'record')} added", self.added[
            ["tag", "date", "event", "outcome"]
        ]


def import_records(
    site: Place,
    files: Place | Sequence[Place],
    *,
    sheet: str | Sequence[str] = (),
    columns: Mapping[str, str] | None = None,
    values: Mapping[str, Mapping[str, Any]] | None = None,
    fill: Mapping[str, Any] | None = None,
    ignore: str | Sequence[str] = (),
    keep: Mapping[str, str] | None = None,
    skip: Mapping[str, str] | None = None,
    date_order: str | None = None,
    decimal_mark: str | None = None,
    encoding: str | None = None,
    length_unit: str | None = None,
    mapping: Place | None = None,
    save: bool = True,
    by: str | None = None,
    on_question: Callable[[Question], Answer | None] | None = None,
) -> ImportedRecords:
    r"""Add filled-in work packs, SAP PM or Maximo work orders, or a log, to a site's history.

    A record that the site has already is not added again. The options are those of
    `import_register`, and the site's mapping keeps them for the next export with the same headers.
    docs/records.md says how a log is read.

    Parameters:
        site: The path of the site's folder or .xlsx file. A `Site` in memory will not do, since its
            files are changed.
        files: Workbooks or CSV files. A folder stands for all of those in it and below it.
        sheet: The sheet or sheets to read. Default: all that hold records.
        columns: For a header of the log, proofplan's: `{"Etat": "status"}`.
        values: Under a header, what some of its cells mean: `{"Status": {"Z9": "done"}}`.
        fill: For a header of proofplan's, the value of its blank cells: `{"result": "pass"}`.
        ignore: Headers to leave out; * stands for any text.
        keep: Take as tests the rows that have this cell under this header: `{"Order Type":
            "ZPT|ZPV"}`.
        skip: Leave out the rows that have this cell under this header.
        date_order: "dmy" or "mdy", where a date such as 01/02/2027 could be read either way.
        decimal_mark: "point" or "comma", where a number such as 1,250 could be read either way.
        encoding: The code page of a file that is not Unicode, such as "cp1250".
        length_unit: "mm", "in" or "mil", for walls whose header has no unit.
        mapping: A saved mapping to use, in place of the site's own.
        save: Add the records to the site's files, as a new revision. False only shows what would be
            added.
        by: Who the revision is recorded under. Default: the login name.
        on_question: A function that is called with each question before anything is written. It
            returns one of the question's answers, or None.

    Returns:
        The site, the new records, and what was skipped.

    Raises:
        InputError: The files hold faults, or leave a question open, such as what a status means.
            It lists them all at once, and nothing is written.

    Example:
        >>> folder = proofplan.write_site(site, "works")
        >>> _ = Path("log.csv").write_text("Tag,Date,Result\nXV-304,2027-01-21,pass\n")
        >>> len(proofplan.import_records("works", "log.csv").added)
        1
        >>> len(proofplan.import_records("works", "log.csv").added)  # it is there already
        0
    """
    options: dict[str, Any] = {
        "sheet": sheet,
        "columns": columns,
        "values": values,
        "fill": fill,
        "ignore": ignore,
        "keep": keep,
        "skip": skip,
        "date_order": date_order,
        "decimal_mark": decimal_mark,
        "encoding": encoding,
        "length_unit": length_unit,
        "mapping": mapping,
    }
    if on_question:
        trial = _job(open_site(saved_site_path(site)), _files(files), **options)
        options["answered"] = trial.ask_one_by_one(on_question)
    if not save:
        opened = open_site(saved_site_path(site))
        return _joined(opened, _job(opened, _files(files), **options))
    with changing(saved_site_path(site), by) as change:
        return add_records(change, files, **options)


@dataclass(frozen=True)
class TriedRecords:
    """Holds one reading of some logs: how their columns were read, and the records or the error."""

    columns: list[MappedColumn]
    found: ImportedRecords | None = None
    error: InputError | None = None


def try_records(site: Place, files: Place | Sequence[Place], **options: Any) -> TriedRecords:
    """Return what `add_records` would add with these options. Nothing is written."""
    opened = open_site(saved_site_path(site))
    job = _job(opened, _files(files), **options)
    try:
        return TriedRecords(job.columns, _joined(opened, job))
    except InputError as error:
        return TriedRecords(job.columns, error=error)


def add_records(
    change: SiteChange, files: Place | Sequence[Place], **options: Any
) -> ImportedRecords:
    """Add the records of these files to a site. The options are those of `import_records`."""
    found = _files(files)
    job = _job(change.opened, found, **options)
    done = _joined(change.opened, job)
    mapping = mappings_content(job.mappings) if job.has_options else None
    names = listed((file.name for file in found), 3)
    what = f"Added {counted(len(done.added), 'record')} from {names}"
    if done.added.empty and not mapping:
        return replace(done, site=change.opened.site)
    return replace(done, site=change.save(done.site, what, JOINED, mapping))


def _job(
    site: OpenedSite,
    files: Sequence[Path],
    mapping: Place | None = None,
    answered: ImportOptions | None = None,
    afresh: bool = False,
    **options: Any,
) -> RecordsImport:
    """Return the import of some logs.

    `answered` holds the options with their answers added. `afresh` uses no saved mapping.
    """
    given = load_mappings(Path(mapping).expanduser()) if mapping else {} if afresh else None
    chosen = answered or ImportOptions.of(**options)
    return RecordsImport(files, chosen, site=site.files, given_mappings=given)


def _joined(site: OpenedSite, job: RecordsImport) -> ImportedRecords:
    before = stated_tables(site.site)["history"]
    job.propose()
    joined = job.read()
    is_new = match_rows(before, stated_tables(joined)["history"], (), may_rename=False) == NO_ROW
    added = joined.history.assign(outcome=outcomes(joined))[is_new].reset_index(drop=True)
    remarks = remark_warnings(joined.history["tag"][questioned(joined) & is_new])
    return ImportedRecords(joined, added, (*job.notes, *remarks, *_past_the_horizon(joined)))


def _past_the_horizon(site: Site) -> list[Problem]:
    history, settings = site.history, site.settings
    far = history[month_offsets(history["date"], settings.start) >= settings.horizon_months]
    days = listed(f"{tag} on {day:%Y-%m-%d}" for tag, day in far[["tag", "date"]].to_numpy())
    text = f"Past the plan's horizon; check {days}."
    return [Problem.note("warning", "history", "date", text)] if days else []


def _files(given: Place | Sequence[Place]) -> list[Path]:
    found: list[Path] = []
    for each in [given] if isinstance(given, str | PathLike) else given:
        if (path := Path(each).expanduser()).is_file():
            found.append(path)
        elif path.is_dir():
            tables = (
                f for f in path.rglob("*") if f.suffix.lower() in TEXT_SUFFIXES + WORKBOOK_SUFFIXES
            )
            found += sorted(file for file in tables if not file.name.startswith((".", "~$")))
        else:
            raise InputError(f"There is no file or folder {path}.")
    if not found:
        raise InputError("There is no workbook or CSV file to read.")
    return found
