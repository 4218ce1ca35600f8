"""Bringing test results back into a site."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import pandas as pd

from optimizer.results.shown import Shown
from portfolios.importing.records.job import JoinedRecords, RecordsImport
from portfolios.reading.sources import TEXT_SUFFIXES, WORKBOOK_SUFFIXES
from portfolios.schema.history import outcomes
from portfolios.schema.problems import InputError, Note, counted
from portfolios.site import Site
from portfolios.writing import given_cells, write_csv_table
from proofplan.files.atomic import replaced_file
from proofplan.files.site_files import is_workbook

Place = str | PathLike[str]


@dataclass(frozen=True, eq=False, repr=False)
class ImportedRecords(Shown):
    """The site with its new records. `notes` say what was skipped, and why."""

    site: Site
    added: pd.DataFrame  # the rows of history that are new or say more, each with its `outcome`
    notes: tuple[Note, ...]

    def shown(self) -> tuple[str, pd.DataFrame]:
        return f"{counted(len(self.added), 'record')} added", self.added[
            ["tag", "date", "event", "outcome"]
        ]


def import_records(
    site: Place,
    files: Place | Sequence[Place],
    *,
    keep: Mapping[str, str] | None = None,
    skip: Mapping[str, str] | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    save: bool = True,
) -> ImportedRecords:
    """Add filled-in work packs, SAP PM or Maximo work orders, or a log, to a site's history.

    No mapping is needed, and a record that the site has already is not added again.

    Parameters:
        site: The site's folder or .xlsx file.
        files: Workbooks or CSV files. A folder stands for all of those in it and below it.
        keep: For a header, its cell in the rows that are tests; | separates alternatives.
        skip: Likewise, for the rows to leave out.
        date_order: "dmy" or "mdy".
        encoding: The code page of a file that is not Unicode.
        save: Write the history. The file that it replaces moves to proofplan-kept/.

    Returns:
        The site, the new records, and what was skipped.

    Raises:
        InputError: With every problem. Nothing is written.

    Example::

        import_records("site", "plan/work_packs/crews/instrument.xlsx")
    """
    home = Path(site).expanduser()
    reading = {"date_order": date_order, "encoding": encoding}
    job = RecordsImport(home, keep or {}, skip or {}, {k: v for k, v in reading.items() if v})
    joined = job.join(_files(files))
    now, before = joined.site.history, job.before.history
    is_new = ~_as_texts(now).isin(_as_texts(before))
    if save and (is_new.any() or len(now) != len(before)):
        _save(joined, home)
    added = now.assign(outcome=outcomes(joined.site))[is_new].reset_index(drop=True)
    return ImportedRecords(joined.site, added, joined.notes)


def _as_texts(history: pd.DataFrame) -> pd.Series[str]:
    return pd.Series([repr(row) for row in history.to_numpy().tolist()], history.index, dtype=str)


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


def _save(joined: JoinedRecords, home: Path) -> None:
    if is_workbook(home):
        from proofplan.files.site_workbook import write_site_workbook

        with replaced_file(home) as staged:
            write_site_workbook(joined.site, staged)
        return
    file = joined.history_file or (home if home.is_dir() else home.parent) / "history.csv"
    if file.suffix.lower() != ".csv" or not (home.is_dir() or home.suffix.lower() == ".toml"):
        raise InputError(
            f"Records go into a site that is one .xlsx file, or a folder with its history as CSV; "
            f"{home} is neither. Save it so, then try again."
        )
    with replaced_file(file) as staged:
        write_csv_table(given_cells(joined.site, "history"), staged)
