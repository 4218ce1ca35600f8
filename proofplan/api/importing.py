"""Turning a register with headers of its own into a site."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from portfolios.cells.reader import fold
from portfolios.checking.drafts import Findings
from portfolios.importing.mappings import MappedColumn, RegisterMapping, complete
from portfolios.reading.headers import SHEET_TABLES, table_named
from portfolios.reading.loader import Loader
from portfolios.reading.sheets import Sheet
from portfolios.reading.sources import assign_tables, file_sheets, likeliest_table
from portfolios.reading.tables import SheetMapping
from portfolios.schema import ASSET_TABLES, TABLES
from portfolios.schema.problems import InputError, Note, Problem
from portfolios.site import Site
from portfolios.writing import given_settings, write_csv_tables, write_toml
from proofplan.files.atomic import staged_folder
from proofplan.files.site_files import is_in_use, is_workbook


def mapping_path(site_path: Path) -> Path:
    """Where a site keeps the mapping that it was imported with."""
    if is_workbook(site_path):
        return site_path.with_suffix(".mapping.toml")
    return site_path / "mapping.toml"


class RegisterImport:
    """Into a folder that holds a site already, the register replaces only its own tables."""

    def __init__(self, register: Path, out: Path, mapping: RegisterMapping) -> None:
        if not register.is_file():
            raise InputError(f"There is no file {register}.")
        if register.resolve() == out.resolve() or register.resolve().parent == out.resolve():
            raise InputError(f"The register is in {out}, where the site goes. Name another place.")
        self.register, self.out, self.mapping = register, out, mapping
        self.loader, self.imported = Loader(), set[str]()
        self.updates_folder = out.is_dir() and is_in_use(out)
        if self.updates_folder:
            self.loader.open_site(out)
        if mapping.reading:
            self.loader.set_options(mapping.reading)

    def propose(
        self,
        table: str | None,
        sheet_name: str | None,
        given: Mapping[str, str],
        fill: Mapping[str, str],
    ) -> list[MappedColumn]:
        """Completes the mapping. `fill` applies to the first table."""
        findings = self.loader.findings
        sheets = file_sheets(self.register, self.loader.encoding)
        pairs = self._pairs(sheets, table, sheet_name)
        pairs[0][1].fill |= fill
        columns = [
            c for sheet, own in pairs for c in complete(sheet, own, given, findings.problems)
        ]
        headers = {fold(column.header) for column in columns}
        findings.problems += [
            Problem(self.register.name, None, header, "", "No such header", "Correct the --map")
            for header in given
            if fold(header) not in headers
        ]
        self.mapping.sheets = {sheet.name: own for sheet, own in pairs}
        for sheet, own in pairs:
            matches = [own.match(header) for header in own.columns]
            wide = any(match and match.group is not None for match in matches)
            self.imported |= {own.table, "elements"} if wide else {own.table}
            if wide and self.loader.sheets.get("elements", (sheet,))[0].file != sheet.file:
                del self.loader.sheets["elements"]
            self.loader.sheets[own.table] = sheet, own
        for sheet in sheets:
            if table_named(sheet.name) == "settings" and not self.updates_folder:
                self.loader.add_sheets([sheet])
            elif sheet.name not in self.mapping.sheets:
                findings.notes.append(Note("warning", sheet.name, "", "The sheet is not imported."))
        return columns

    def _pairs(
        self, sheets: list[Sheet], table: str | None, sheet_name: str | None
    ) -> list[tuple[Sheet, SheetMapping]]:
        if table and table not in SHEET_TABLES:
            raise InputError(f"No table is called {table}. Use one of: {', '.join(SHEET_TABLES)}.")
        saved = self.mapping.sheets
        if saved and not table and not sheet_name:
            return [
                (_sheet_called(name, sheets, len(saved) == 1), own) for name, own in saved.items()
            ]
        if sheet_name:
            sheets = [_sheet_called(sheet_name, sheets, False)]
        assigned = {} if table else assign_tables(sheets, Findings())
        assigned.pop("settings", None)
        assets = [asset.name for asset in ASSET_TABLES]
        unnamed = [sheet for sheet in sheets if table or not table_named(sheet.name)]
        if unnamed and not any(name in assigned for name in assets):
            largest = max(unnamed, key=lambda sheet: sheet.grid.cells.size)
            assigned[table or likeliest_table(largest, assets)[0]] = largest
        if not assigned:
            raise InputError(f"{self.register} holds no table.")
        names = sorted(assigned, key=list(SHEET_TABLES).index)
        return [(assigned[name], SheetMapping(name)) for name in names]

    def read(self) -> Site:
        return self.loader.site(self.register)

    def write(self, site: Site) -> None:
        if is_workbook(self.out):
            from proofplan.files.site_workbook import write_site_workbook

            with staged_folder(self.out.parent, source=self.register) as staging:
                write_site_workbook(site, staging / self.out.name)
                self.mapping.save(staging / mapping_path(self.out).name)
            return
        tables = [name for name in TABLES if name in self.imported]
        with staged_folder(self.out, source=self.register) as staging:
            write_csv_tables(site, staging, tables)
            self.mapping.save(staging / mapping_path(self.out).name)
            if not self.updates_folder:
                write_toml(given_settings(site), staging / "site.toml")


def _sheet_called(name: str, sheets: list[Sheet], or_the_only_one: bool) -> Sheet:
    """An export's name often holds its date, so a lone sheet may go by any."""
    named = [sheet for sheet in sheets if fold(sheet.name) == fold(name)]
    if named or (or_the_only_one and len(sheets) == 1):
        return (named or sheets)[0]
    names = ", ".join(sheet.name for sheet in sheets)
    raise InputError(f"The register has no sheet called {name}. It has: {names}.")
