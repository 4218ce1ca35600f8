"""A site as a workbook, with the schema's help and drop-down lists on every column."""

from __future__ import annotations

import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

import xlsxwriter

from portfolios.checking.devices import INPUT_TABLES
from portfolios.reading.descriptions import HEADINGS, column_entry, setting_entries
from portfolios.schema import TABLES
from portfolios.schema.columns import Column, Kind
from portfolios.schema.problems import InputError
from portfolios.schema.table import Table
from portfolios.site import Site
from portfolios.writing import Cells, given_cells, given_settings, setting_rows, tables_with_rows
from proofplan.files.xlsx import write_text

LAST_ROW = 1_048_575
_VOTINGS = ("1oo1", "1oo2", "1oo2D", "2oo2", "1oo3", "2oo3", "2oo4")
_AS_TEXT = (Kind.TEXT, Kind.CHOICE, Kind.VOTING, Kind.MONTH)


class _AllDigits(float):
    """XlsxWriter formats numbers to 16 figures, and a float can need 17."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self).upper()


def write_site_workbook(
    site: Site, path: Path, *, template: Mapping[str, Cells] | None = None
) -> None:
    """A template has these example cells, every other table empty, and every setting's row."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        writer = _Writer(book, site)
        writer.settings(template is not None)
        if template is None:
            for name in tables_with_rows(site):
                writer.table(TABLES[name], given_cells(site, name))
        else:
            for name, table in INPUT_TABLES.items():
                writer.table(table, template.get(name, {}))
        writer.help()
    path.write_bytes(content.getvalue())


class _Writer:
    def __init__(self, book: Any, site: Site) -> None:
        self.book, self.site = book, site
        self.header = book.add_format({"bold": True, "bg_color": "#E7E6E6", "bottom": 1})
        self.required = book.add_format({"bold": True, "bg_color": "#FFE699", "bottom": 1})
        self.text = book.add_format({"num_format": "@"})  # keeps 007 and 2/3 as they are typed
        self.date = book.add_format({"num_format": "yyyy-mm-dd"})

    def cell(self, sheet: Any, row: int, column: int, value: Any) -> None:
        if isinstance(value, str):
            write_text(sheet, row, column, value, self.text)
        elif isinstance(value, bool):
            sheet.write_string(row, column, "yes" if value else "no")
        elif isinstance(value, date):
            sheet.write_datetime(row, column, value, self.date)
        elif value is not None:
            sheet.write_number(row, column, _AllDigits(value))

    def listing(self, name: str, widths: dict[str, int], rows: Iterable[Sequence[Any]]) -> None:
        sheet = self.book.add_worksheet(name)
        sheet.write_row(0, 0, widths, self.header)
        sheet.freeze_panes(1, 0)
        for column, width in enumerate(widths.values()):
            sheet.set_column(column, column, width, self.text if column != 1 else None)
        for row, values in enumerate(rows, 1):
            for column, value in enumerate(values):
                self.cell(sheet, row, column, None if value == "" else value)

    def settings(self, template: bool) -> None:
        given = dict(setting_rows(given_settings(self.site)))
        entries = {entry.name: entry for entry in setting_entries() if "NAME" not in entry.name}
        names = dict.fromkeys([*(entries if template else ()), *given])
        rows = [(name, given.get(name), *entries.get(name, ())[1:]) for name in names]
        widths = dict(
            zip(("setting", "value", *HEADINGS[1:]), (40, 30, 10, 30, 20, 70), strict=True)
        )
        self.listing("settings", widths, rows)

    def help(self) -> None:
        rows: list[Sequence[str]] = [("", "", "", "", "", "Yellow headers are required.")]
        for table in INPUT_TABLES.values():
            rows.append((table.name, "", "", "", "", table.help))
            rows += [("", *column_entry(column)) for column in table.columns]
        rows += [("settings", *entry) for entry in setting_entries()]
        widths = dict(zip(("table", *HEADINGS), (14, 36, 12, 36, 20, 80), strict=True))
        self.listing("help", widths, rows)

    def table(self, table: Table, cells: Cells) -> None:
        sheet = self.book.add_worksheet(table.name)
        sheet.freeze_panes(1, 1)
        for index, column in enumerate(table.columns):
            values = cells.get(column.name, [])
            if len(values) > LAST_ROW:
                raise InputError(f"A sheet cannot hold all of {table.name}. Save it as a folder.")
            style = {Kind.DATE: self.date, **dict.fromkeys(_AS_TEXT, self.text)}.get(column.kind)
            sheet.set_column(index, index, max(len(column.name) + 3, 16), style)
            sheet.write_string(
                0, index, column.name, self.required if column.required else self.header
            )
            sheet.write_comment(0, index, _guidance(column), {"x_scale": 2.2, "y_scale": 1.4})
            sheet.data_validation(1, index, LAST_ROW, index, self.validation(column))
            for row, value in enumerate(values, 1):
                self.cell(sheet, row, index, value)

    def validation(self, column: Column) -> dict[str, Any]:
        prompt = {"input_title": column.name[:32], "input_message": _guidance(column)[:255]}
        lists = {Kind.FLAG: ("yes", "no"), Kind.VOTING: _VOTINGS}
        options = column.choices or lists.get(column.kind, ())
        if column.name == "category":
            options = tuple(self.site.settings.categories)
        if not options or len(",".join(options)) > 255 or any('"' in text for text in options):
            return {"validate": "any", **prompt}
        return {"validate": "list", "source": list(options), "error_type": "warning", **prompt}


def _guidance(column: Column) -> str:
    entry = column_entry(column)
    facts = {"Unit": entry.unit, "Values": entry.values, "If blank": entry.if_blank}
    return "\n".join([entry.meaning, *(f"{name}: {text}" for name, text in facts.items() if text)])
