"""Saving a site."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

from portfolios.loading.kept_notes import mapping_path
from portfolios.schema import TABLES
from portfolios.schema.problems import InputError
from portfolios.site import Site
from portfolios.writing import given_settings, tables_with_rows, write_csv_tables, write_toml
from proofplan.plan_files.by_path import taking_paths
from proofplan.storage.atomic import staged_folder
from proofplan.storage.staging import clear_leftovers

TABLE_FILES = tuple(f"{name}.csv" for name in TABLES)


@taking_paths
def write_site(site: Site, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
    """Save a site as a workbook, or as a folder of CSV files. It reads back equal.

    Parameters:
        site: The site, or the path of its folder or workbook.
        path: A name that ends in .xlsx gives a workbook, and any other name a folder.
        overwrite: Allow a file, or a folder that is not empty, to be replaced.

    Returns:
        The path that was written.

    Raises:
        InputError: The path is in use and `overwrite` is not set, or it names another kind of file,
            such as .csv.
        OSError: A file is open in another program, or the disk is full.

    Example:
        >>> saved = proofplan.write_site(site, "works.xlsx")
        >>> proofplan.load_site(saved) == site
        True
    """
    target = Path(path).expanduser()
    check_target(target, overwrite)
    if is_workbook(target):
        from proofplan.site_files.workbook import write_site_workbook

        with staged_folder(target.parent) as staging:
            write_site_workbook(site, staging / target.name)
            _keep_mapping(site, target, staging)
        return target
    with staged_folder(target, stale=TABLE_FILES) as staging:
        write_csv_tables(site, staging, tables_with_rows(site))
        write_toml(given_settings(site), staging / "site.toml")
        _keep_mapping(site, target, staging)
    return target


def _keep_mapping(site: Site, target: Path, staging: Path) -> None:
    """It holds what the imports left out, which every plan of the site must list."""
    kept = mapping_path(site.source) if site.source else None
    if kept and kept.is_file() and kept.resolve() != mapping_path(target).resolve():
        (staging / mapping_path(target).name).write_bytes(kept.read_bytes())


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"


def is_in_use(path: Path) -> bool:
    return any(path.iterdir()) if path.is_dir() else path.exists()


def check_target(path: Path, overwrite: bool) -> None:
    if path.suffix.lower() in (".xls", ".xlsm", ".ods", ".csv", ".tsv", ".toml") or (
        path.suffix.lower() == ".pdf" and not path.is_dir()
    ):
        raise InputError(f"A site is saved as a folder or as .xlsx, not as {path.suffix}.")
    if is_workbook(path) and path.is_dir():
        raise InputError(f"{path} is a folder. Give the workbook another name.")
    if path.is_dir():
        clear_leftovers(path)
    if is_in_use(path) and not overwrite:
        raise InputError(
            f"{path} is already there. Give another name, or replace it with --force "
            "(in Python, overwrite=True)."
        )
