"""Holds the files that are being imported: one whole site, or registers one after another."""

import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, Self

import proofplan
from portfolios.headers.tables import table_named
from portfolios.importing.job import ImportOptions
from portfolios.importing.mappings import load_mappings
from portfolios.loading.site_files import SETTINGS_FILE
from portfolios.loading.site_sheets import file_sheets
from portfolios.schema import TABLES
from portfolios.schema.kinds import ASSET_NAMES
from portfolios.schema.problems import counted
from portfolios.schema.questions import Answer
from portfolios.schema.settings import Settings
from portfolios.writing import given_settings
from proofplan.api.editing import with_settings
from proofplan.api.importing import save_import
from proofplan.api.intake import Attempt, Cell, Fixes, try_register, try_site
from proofplan.site_files.changing import SiteChange
from proofplan.site_files.editing import with_cells
from proofplan.web.state.saved_site import copy_in
from proofplan.web.state.uploads import ORIGINALS


class Intake:
    """Holds the files being imported, the user's choices for them, and their latest reading.

    `options` is None while the first of `paths` is read as a whole site.
    """

    def __init__(
        self,
        paths: list[Path],
        options: ImportOptions | None,
        joins: Path | None = None,
        fixes: Fixes | None = None,
        mapping: Path | None = None,
    ) -> None:
        self.paths, self.options, self._joins, self.mapping = paths, options, joins, mapping
        self.fixes = dict(fixes or {})
        self.shows_questions = True  # before the columns, while there are any
        self.on_change: Callable[[], None] = lambda: None
        self.attempt, self._reading = Attempt(), threading.Lock()
        self.sheet_names = _sheet_names(self.path)
        self.read()

    @classmethod
    def of_folder(cls, folder: Path, joins: Path | None = None) -> Self:
        """Start on a folder. It is a whole site if it has settings, or only tables' names."""
        files = _registers_in(folder)
        tables = [table_named(name) for path in files for name in _sheet_names(path)]
        has_settings = (folder / SETTINGS_FILE).is_file()
        if not joins and (has_settings or "settings" in tables or (tables[1:] and all(tables))):
            return cls([folder if has_settings or files[1:] else files[0]], None)
        mappings = (each for each in sorted(folder.glob("*.toml")) if each.name != SETTINGS_FILE)
        return cls(files, ImportOptions(), joins, mapping=next(mappings, None))

    @classmethod
    def resumed(cls, work_folder: Path) -> Self | None:
        first = work_folder / ORIGINALS / "1"
        return cls.of_folder(first) if first.is_dir() and _registers_in(first) else None

    @classmethod
    def of_open_questions(cls, work_folder: Path, site: proofplan.Site, joins: Path) -> Self | None:
        """Start again on the latest dropped file that the site has a question about, if any."""
        registers = set(site.import_questions["register"])
        dropped = (path for path in (work_folder / ORIGINALS).glob("*/*") if path.is_file())
        latest_first = sorted(dropped, key=lambda path: path.stat().st_mtime, reverse=True)
        found = (path for path in latest_first if registers.intersection(_sheet_names(path)))
        return next((cls([path], ImportOptions(), joins) for path in found), None)

    @classmethod
    def restored(cls, work_folder: Path, kept: Mapping[str, Any], site: Path | None) -> Self | None:
        """Return the import that `to_dict` gave, or None if it is damaged or a file is gone."""
        with suppress(KeyError, TypeError, ValueError):
            paths = [work_folder / ORIGINALS / each for each in kept["files"]]
            options = ImportOptions(**kept["options"]) if kept["options"] else None
            fixes = {Cell(sheet, row, header): text for sheet, row, header, text in kept["mends"]}
            mapping = work_folder / ORIGINALS / kept["mapping"] if kept.get("mapping") else None
            if paths and all(path.exists() for path in paths):
                return cls(paths, options, site, fixes, mapping)
        return None

    def to_dict(self, work_folder: Path) -> dict[str, Any]:
        """Return the choices, to keep over a restart.

        Only those for dropped files are kept. Other files may be edited meanwhile, and a fix would
        then miss its row.
        """
        originals = work_folder / ORIGINALS
        if not self.path.is_relative_to(originals):
            return {}
        return {
            "files": [path.relative_to(originals).as_posix() for path in self.paths],
            "options": self.options and asdict(self.options),
            "mapping": self.mapping and self.mapping.relative_to(originals).as_posix(),
            "mends": [[*cell, text] for cell, text in self.fixes.items()],
        }

    @property
    def path(self) -> Path:
        return self.paths[0]

    def read(self) -> None:
        """Read the files again, under a lock so that a slow reading never replaces a later one."""
        with self._reading:
            if self.options is None:
                self.attempt = try_site(self.path, self.fixes)
            else:
                self.attempt = try_register(
                    self.path, self.options, self.fixes, self._joins, self.mapping
                )

    def save(self, change: SiteChange, title: str) -> bool:
        """Read the files once more, and return whether they had no fault and are now saved.

        The site that they join may have changed since they were last read.
        """
        self.read()
        site, job = self.attempt.site, self.attempt.job
        if site and job:
            save_import(change, job, _as_started_here(site, title) if job.starts_site else site)
        elif site and self.path.resolve() == change.files.place.folder:
            places = {cell: self.attempt.place_of(cell) for cell in self.fixes}
            cells = {(cell.sheet, *at): self.fixes[cell] for cell, at in places.items() if at}
            what = f"Fixed {counted(len(cells), 'cell')} that could not be read"
            change.save_files(with_cells(change.opened, cells), what)
        elif site:
            copy_in(change, site)
        return site is not None

    def choose(self, **options: Any) -> None:
        self.options = replace(self.options or ImportOptions(), **options)
        self.read()
        self.on_change()

    def answer(self, answer: Answer) -> None:
        self.options = (self.options or ImportOptions()).with_answers([answer])
        self.choose()

    def use_mapping(self, mapping: Path | None) -> None:
        """Replace the choices made so far by a saved mapping. Fixed cells stay."""
        if mapping:
            load_mappings(mapping)  # refuses any other file
        self.mapping, self.options = mapping, ImportOptions()
        self.choose()

    def fix(self, cells: list[Cell], text: str) -> None:
        self.fixes = self.fixes | dict.fromkeys(cells, text)  # a reading may be using the old
        self.read()
        self.on_change()

    def as_registers(self) -> "Intake":
        files = _registers_in(self.path) if self.path.is_dir() else self.paths
        return Intake(files, ImportOptions())

    def following(self, joins: Path | None) -> "Intake | None":
        """Return the import of the next file, if any. A mapping with more sheets goes on to it."""
        if not self.paths[1:]:
            return None
        mapping = None
        with suppress(proofplan.InputError):
            if self.mapping and len(load_mappings(self.mapping)) > len(self.attempt.proposed):
                mapping = self.mapping
        return Intake(self.paths[1:], ImportOptions(), joins, mapping=mapping)


def _as_started_here(site: proofplan.Site, title: str) -> proofplan.Site:
    """Return a new site that has a name and requires approvals, unless its file says otherwise."""
    practice = {"require_approval": True} | given_settings(site).get("practice", {})
    name = {"name": title} if site.settings.name == Settings.name else {}
    return with_settings(site, name | {"practice": practice})


def _registers_in(folder: Path) -> list[Path]:
    """Return a folder's tables, with those of assets first, since the others refer to them."""
    later = set(TABLES) - set(ASSET_NAMES)
    files = [path for path in sorted(folder.iterdir()) if path.is_file() and path.suffix != ".toml"]
    return sorted(files, key=lambda path: table_named(path.stem) in later)


def _sheet_names(path: Path) -> list[str]:
    with suppress(proofplan.InputError):
        if path.is_file():
            return [sheet.name for sheet in file_sheets(path, lambda: "")]
    return [path.stem]
