"""Gathers a site's settings and sheets, and reads them into a checked site."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from portfolios.cells.reader import Style
from portfolios.checking.drafts import Draft, Findings
from portfolios.checking.settings import (
    ReadSettings,
    declared,
    read_section,
    read_settings,
    setting_name,
)
from portfolios.checking.tables import check_tables, table_problems
from portfolios.reading.options import ReadingOptions
from portfolios.reading.settings_files import (
    CATEGORIES,
    GivenSettings,
    read_settings_sheet,
    read_toml,
)
from portfolios.reading.sheets import Sheet
from portfolios.reading.sources import SETTINGS_FILE, assign_tables, file_sheets, folder_sheets
from portfolios.reading.tables import SheetMapping, read_sheet
from portfolios.schema.problems import InputError, Note, Problem
from portfolios.schema.settings import Settings
from portfolios.site import Site


class Loader:
    def __init__(self) -> None:
        self.findings = Findings()
        self.sheets: dict[str, tuple[Sheet, SheetMapping]] = {}  # by table
        self.given = GivenSettings()
        self.options = ReadingOptions()
        self._has_settings = False
        self._settings_failed = False

    def encoding(self) -> str:
        return self.options.encoding

    def open_site(self, path: Path) -> None:
        if not path.exists():
            raise InputError(f"There is no file or folder {path}. `proofplan init` starts a site.")
        if path.is_dir() or path.suffix.lower() == ".toml":
            folder = path if path.is_dir() else path.parent
            self._open_toml(_settings_file(folder, self.findings) if path.is_dir() else path)
            self.add_sheets(folder_sheets(folder, self.encoding, self.findings))
            return
        self.add_sheets(file_sheets(path, self.encoding))
        if not self._has_settings and (path.parent / SETTINGS_FILE).exists():
            text = f"Only this file is read. To use {SETTINGS_FILE} too, name the folder."
            self.findings.notes.append(Note("warning", path.name, "", text))

    def add_sheets(self, sheets: list[Sheet]) -> None:
        for table, sheet in assign_tables(sheets, self.findings).items():
            if table != "settings":
                self.sheets[table] = sheet, SheetMapping(table)
            elif self._has_settings:
                cause = f"There are settings both here and in {SETTINGS_FILE}"
                self.findings.problems.append(Problem(sheet.name, cause=cause, remedy="Keep one"))
            else:
                self._take(read_settings_sheet(sheet.grid))

    def _open_toml(self, file: Path | None) -> None:
        try:
            if file:
                self._take(GivenSettings(read_toml(file, self.findings.notes)))
        except InputError as error:
            self.findings.problems += error.problems
            self._settings_failed = True

    def _take(self, given: GivenSettings) -> None:
        self.given, self._has_settings = given, True
        self.findings.problems += given.problems
        self.findings.notes += given.notes
        for name in [name for name in given.values if setting_name(name) == "reading"]:
            self.set_options(given.values.pop(name))

    def set_options(self, values: Any) -> None:
        options, problems = read_section(values, ReadingOptions, ("reading",), self.given.rows)
        self.options = options or self.options
        self.findings.problems += problems

    def site(self, source: Path) -> Site:
        mark = {"point": ".", "comma": ",", "": ""}[self.options.decimal_mark]
        style = Style(mark or ".", bool(mark), self.options.date_order)
        settings = read_settings(self.given.values, self.given.rows, style)
        if "format_version" in settings.failed:
            raise InputError(settings.problems)
        defaulted = ("currency",) in settings.defaults
        style = replace(style, currency=settings.settings.currency, currency_is_default=defaulted)
        drafts = self._drafts(style)
        if CATEGORIES.name in drafts:
            settings = self._with_categories(drafts.pop(CATEGORIES.name), settings, style)
        states_version = ("format_version",) not in settings.defaults
        if "elements" in drafts and "subsystems" not in self.sheets:
            self._as_version_1(drafts, states_version and settings.settings.format_version > 1)
        if self._settings_failed:
            settings.failed |= declared(Settings).keys() - {"format_version"}
        return Site.of(check_tables(drafts, settings, self.findings), source)

    def _as_version_1(self, drafts: dict[str, Draft], is_newer: bool) -> None:
        """With no subsystems table, a column of that name may be version 1's word for `element`."""
        elements, functions = drafts["elements"], drafts.get("functions")
        named = elements.values["subsystem"]
        if is_newer or (named == "").all() or "subsystems" in drafts:
            return
        if functions is None or functions.left_blank("test_hours").any():
            return
        if (elements.values["element"] == "").all():
            elements.values["element"] = named
            note = Note("converted", elements.label, "subsystem", "read as element")
        else:
            text = "Not read: the site has no subsystems table, so each function is tested whole."
            note = Note("warning", elements.label, "subsystem", text)
        elements.values["subsystem"] = np.full(len(named), "", dtype=object)
        self.findings.notes.append(note)

    def _drafts(self, style: Style) -> dict[str, Draft]:
        drafts: dict[str, Draft] = {}
        for table, (sheet, mapping) in self.sheets.items():
            try:
                read = read_sheet(sheet, mapping, style, self.findings)
            except InputError as error:
                self.findings.problems += error.problems
                self.findings.unreadable.add(table)
                continue
            if sheet.grid.delimiter and not any(map(len, read.values())):
                self.findings.notes.append(Note("warning", sheet.name, "", "The file has no rows."))
            for name, draft in read.items():
                drafts[name] = Draft.joined([drafts[name], draft]) if name in drafts else draft
        return drafts

    def _with_categories(self, draft: Draft, settings: ReadSettings, style: Style) -> ReadSettings:
        problems = list(table_problems(draft, replace(CATEGORIES, unique=("category",))))
        if len(draft) and ("categories",) not in settings.defaults:
            cause = "There are categories both here and in the settings"
            problems.append(Problem(draft.label, cause=cause, remedy="Keep one"))
        self.findings.problems += problems
        if problems or draft.unread:
            settings.failed.add("categories")
        if problems or draft.unread or not len(draft):
            return settings
        figures = [column.name for column in CATEGORIES.columns[1:]]
        categories = {
            name: {figure: draft.values[figure][row] for figure in figures}
            for row, name in enumerate(draft.values["category"])
        }
        return read_settings(
            {**self.given.values, "categories": categories}, self.given.rows, style
        )


def _settings_file(folder: Path, findings: Findings) -> Path | None:
    files = sorted(file for file in folder.iterdir() if file.is_file())
    found = next((file for file in files if file.name.lower() == SETTINGS_FILE), None)
    for file in files if not found else ():
        if file.name.lower() in ("site.toml.txt", "settings.toml", "site.txt", "site.tml"):
            cause, remedy = "Settings are not read under this name", f"Name it {SETTINGS_FILE}"
            findings.problems.append(Problem(file.name, cause=cause, remedy=remedy))
    return found
