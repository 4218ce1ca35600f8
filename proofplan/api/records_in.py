"""Bringing test results back into a site."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import pandas as pd

from optimizer.presentation.shown import Shown
from portfolios.importing.maintenance_systems.job import JoinedRecords, RecordsImport
from portfolios.loading.site_sheets import TEXT_SUFFIXES, WORKBOOK_SUFFIXES
from portfolios.schema.history import outcomes
from portfolios.schema.problems import InputError, Note, counted
from portfolios.site import Site
from portfolios.writing import given_cells, write_csv_table
from proofplan.site_files.saving import is_workbook
from proofplan.storage.atomic import replaced_file

Place = str | PathLike[str]


@dataclass(frozen=True, eq=False, repr=False)
class ImportedRecords(Shown):
    r"""What `import_records` gives.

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
    r"""Add filled-in work packs, SAP PM or Maximo work orders, or a log, to a site's history.

    No mapping is needed, and a record that the site has already is not added again. docs/records.md
    says how each kind of file is read.

    Parameters:
        site: The path of the site's folder or .xlsx file. A `Site` in memory will not do, since its
            files are changed.
        files: Workbooks or CSV files. A folder stands for all of those in it and below it.
        keep: Take as tests the rows that have this cell under this header: `{"Order Type":
            "ZPT|ZPV"}`.
        skip: Leave out the rows that have this cell under this header.
        date_order: "dmy" or "mdy", where a date such as 01/02/2027 could be read either way.
        encoding: The code page of a file that is not Unicode, such as "cp1250".
        save: Write the history. The file that it replaces moves to proofplan-kept/. False only
            shows what would be added.

    Returns:
        The site, the new records, and what was skipped.

    Raises:
        InputError: The files hold faults. It lists every fault at once, and nothing is written.

    Example:
        >>> folder = proofplan.write_site(site, "works")
        >>> _ = Path("log.csv").write_text("Tag,Date,Result\nXV-304,2027-01-21,pass\n")
        >>> len(proofplan.import_records("works", "log.csv").added)
        1
        >>> len(proofplan.import_records("works", "log.csv").added)  # it is there already
        0
    """
    if isinstance(site, Site):
        raise InputError(
            "Records are added to a site's files, so give the path of its folder or workbook. "
            'To save a site that is in memory, use proofplan.write_site(site, "folder").'
        )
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
        from proofplan.site_files.workbook import write_site_workbook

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
