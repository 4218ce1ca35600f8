"""Gathers a site's settings and sheets, and reads them into a checked site."""

from collections.abc import Callable, Iterable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from portfolios.cells.reader import Style
from portfolios.checking.drafts import Draft, ProblemLog
from portfolios.checking.settings import (
    ReadSettings,
    declared,
    read_section,
    read_settings,
    setting_name,
)
from portfolios.checking.stated_totals import compare_stated_pfds
from portfolios.checking.tables import check_tables, table_problems
from portfolios.headers.tables import CATEGORIES
from portfolios.layouts.columns import SheetColumns, SheetMapping, gather
from portfolios.layouts.results import Reading, ReadingRules
from portfolios.layouts.settings_sheet import GivenSettings, read_settings_sheet
from portfolios.layouts.tables import read_columns
from portfolios.loading.kept_notes import kept_notes
from portfolios.loading.site_files import MISNAMED_SETTINGS, SETTINGS_FILE, SiteFiles
from portfolios.loading.site_sheets import assign_tables, file_sheets, folder_sheets
from portfolios.loading.subsystems import join_subsystems
from portfolios.messages import message, option
from portfolios.schema.problems import Code, InputError, Problem
from portfolios.schema.settings import Settings
from portfolios.site import Site
from portfolios.sources.options import ReadingOptions
from portfolios.sources.settings_files import toml_values
from portfolios.sources.sheets import Sheet

# The simplified equations never level off, so they are the cautious method for a stated PFDavg.
_METHOD_OF_REGISTERS = "iec"


class Loader:
    """Reads a site once, and gathers every problem before it raises any."""

    def __init__(self) -> None:
        self.log = ProblemLog()
        self.sheets: dict[str, Sheet] = {}  # by table
        self.columns: dict[str, SheetColumns] = {}  # of those sheets, once they are read
        self.settings_sheet: Sheet | None = None
        self.kept_notes: dict[str, list[Problem]] = {}  # of earlier imports, by register
        self.may_choose_method = True
        self.given = GivenSettings()
        self.options = ReadingOptions()
        self.has_settings = False
        self._settings_failed = False

    def encoding(self) -> str:
        return self.options.encoding

    def open_site(self, files: SiteFiles) -> None:
        """Take the settings and the sheets of a site's files. No table is read yet."""
        place, path = files.place, files.place.path
        if not (path.exists() or files.contents):
            start = option(function="build_site")
            raise InputError(
                message(f"There is no file or folder {path}. ", start, " starts a site.")
            )
        self.kept_notes = kept_notes(files)
        if not place.lone_file:
            self._open_toml(files)
            self.add_sheets(folder_sheets(files, self.encoding, self.log))
            return
        content = files.contents.get(place.lone_file)
        self.add_sheets(file_sheets(place.identity, self.encoding, content or b""))
        if not self.has_settings and (path.parent / SETTINGS_FILE).exists():
            text = f"Only this file is read. To use {SETTINGS_FILE} too, name the folder."
            self.log.note("warning", path.name, "", text)

    def add_sheets(self, sheets: list[Sheet]) -> None:
        for table, sheet in assign_tables(sheets, self.log).items():
            if table != "settings":
                self.sheets[table] = sheet
            elif self.has_settings:
                cause = f"There are settings both here and in {SETTINGS_FILE}"
                self.log.problems.append(Problem(sheet.name, cause=cause, remedy="Keep one"))
            else:
                self.settings_sheet = sheet
                self._use_settings(read_settings_sheet(sheet.grid))

    def _open_toml(self, files: SiteFiles) -> None:
        name = files.settings_name
        for other in (each for each in files.contents if each.lower() in MISNAMED_SETTINGS):
            cause, remedy = "Settings are not read under this name", f"Name it {SETTINGS_FILE}"
            self.log.problems += [Problem(other, cause=cause, remedy=remedy)] * (not name)
        try:
            if name:
                values = toml_values(name, files.contents[name], self.log.notes)
                self._use_settings(GivenSettings(values))
        except InputError as error:
            self.log.problems += error.problems
            self._settings_failed = True

    def _use_settings(self, given: GivenSettings) -> None:
        self.given, self.has_settings = given, True
        self.log.problems += given.problems
        self.log.notes += given.notes
        for name in [name for name in given.values if setting_name(name) == "reading"]:
            self.options = self.options_with(given.values.pop(name))

    def options_with(self, values: Any) -> ReadingOptions:
        """Return the site's reading options with these laid over them."""
        own = {name: value for name, value in asdict(self.options).items() if value}
        values = own | values if isinstance(values, dict) else values
        options, problems = read_section(values, ReadingOptions, ("reading",), self.given.rows)
        self.log.problems += problems
        return options or self.options

    def site(self, source: Path) -> Site:
        return self.checked(self.read_site(), source)

    def read_site(self) -> Reading:
        """Return the draft tables of all the site's sheets."""
        rules, ignore = self.rules(self.options, self.sheets), list(self.options.ignore)
        return Reading.joined(
            self.read(sheet, SheetMapping(table, ignore=ignore), rules, self._keep_columns)
            for table, sheet in self.sheets.items()
        )

    def _keep_columns(self, columns: SheetColumns) -> None:
        self.columns[columns.table] = columns

    def rules(self, options: ReadingOptions, tables: Iterable[str]) -> ReadingRules:
        """Return the rules for reading a sheet with these options, along with these tables."""
        read = self._settings()
        defaulted = ("currency",) in read.defaults
        style = replace(
            _style(options), currency=read.settings.currency, currency_is_default=defaulted
        )
        method = _METHOD_OF_REGISTERS if self._chooses_method(read) else read.settings.pfd_method
        return ReadingRules(style, options.length_unit, method, frozenset(tables))

    def read(
        self,
        sheet: Sheet,
        mapping: SheetMapping,
        rules: ReadingRules,
        prepare: Callable[[SheetColumns], None] = lambda columns: None,
    ) -> Reading:
        """Return a sheet's tables. `prepare` may change its rows and cells before they are read."""
        try:
            columns = gather(sheet, mapping, self.log)
            has_rows = bool(columns and len(columns.positions))
            if columns:
                prepare(columns)
            reading = read_columns(columns, rules) if columns else Reading()
        except InputError as error:
            self.log.problems += error.problems
            self.log.unreadable.add(mapping.table)
            return Reading()
        if sheet.grid.delimiter and not has_rows:
            self.log.note("warning", sheet.name, "", "The file has no rows.")
        return reading

    def checked(self, reading: Reading, source: Path) -> Site:
        """Return the checked site. `reading` is left with its tables as the site states them."""
        drafts = reading.drafts
        if reading.has_unjoined_subsystems:
            join_subsystems(drafts, self.log)
            reading.has_unjoined_subsystems = False
        if reading.has_stated_pfds and self._chooses_method(self._settings()):
            self.given.values["pfd_method"] = _METHOD_OF_REGISTERS
            text = (
                f'set to "{_METHOD_OF_REGISTERS}", by which a stated PFDavg grows with the full '
                "power of its interval; keep it so, since the exact method would give less"
            )
            self.log.note("converted", "settings", "pfd_method", text)
        settings = self._settings()
        if CATEGORIES.name in drafts:
            categories = drafts[CATEGORIES.name]
            settings = self._with_categories(categories, settings, _style(self.options))
        states_version = ("format_version",) not in settings.defaults
        if "elements" in drafts and "subsystems" not in self.sheets:
            self._as_version_1(drafts, states_version and settings.settings.format_version > 1)
        if self._settings_failed:
            settings.failed |= declared(Settings).keys() - {"format_version"}
        tables = check_tables(drafts, settings, self.log)
        compared = compare_stated_pfds(tables, reading.figures)
        self.log.notes += compared
        kept = (note for notes in self.kept_notes.values() for note in notes)
        notes = tuple(dict.fromkeys([*kept, *tables.notes, *compared]))
        return Site.of(replace(tables, notes=notes), source)

    def _settings(self) -> ReadSettings:
        settings = read_settings(self.given.values, self.given.rows, _style(self.options))
        if "format_version" in settings.failed:
            raise InputError(settings.problems)
        return settings

    def _chooses_method(self, settings: ReadSettings) -> bool:
        return self.may_choose_method and ("pfd_method",) in settings.defaults

    def _as_version_1(self, drafts: dict[str, Draft], is_newer: bool) -> None:
        """Read a `subsystem` column as `element`, as version 1 did, if there are no subsystems."""
        elements, functions = drafts["elements"], drafts.get("functions")
        named = elements.values["subsystem"]
        if is_newer or (named == "").all() or "subsystems" in drafts:
            return
        if functions is None or functions.left_blank("test_hours").any():
            return
        if (elements.values["element"] == "").all():
            elements.values["element"] = named
            note = Problem.note(
                "converted", elements.label, "subsystem", "read as element", Code.RECOGNISED
            )
        else:
            text = "Not read: the site has no subsystems table, so each function is tested whole."
            note = Problem.note("warning", elements.label, "subsystem", text)
        elements.values["subsystem"] = np.full(len(named), "", dtype=object)
        self.log.notes.append(note)

    def _with_categories(self, draft: Draft, settings: ReadSettings, style: Style) -> ReadSettings:
        """Return the settings with the hazard categories of a categories table added."""
        problems = list(table_problems(draft, replace(CATEGORIES, unique=("category",))))
        if len(draft) and ("categories",) not in settings.defaults:
            cause = "There are categories both here and in the settings"
            problems.append(Problem(draft.label, cause=cause, remedy="Keep one"))
        self.log.problems += problems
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


def _style(options: ReadingOptions) -> Style:
    mark = {"point": ".", "comma": ",", "": ""}[options.decimal_mark]
    return Style(mark or ".", bool(mark), options.date_order)
