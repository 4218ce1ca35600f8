"""Writes a site as a workbook, with the schema's help and drop-down lists on every column."""

import io
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from functools import cache, partial
from typing import Any

from portfolios.checking.devices import INPUT_TABLES
from portfolios.headers.tables import CATEGORIES
from portfolios.schema.columns import Column, Kind
from portfolios.schema.problems import InputError
from portfolios.schema.table import Table
from portfolios.site import Site
from portfolios.writing import Cells, cells_to_write, given_settings, setting_rows
from proofplan.formats.sheet_rows import LAST_ROW
from proofplan.formats.xlsx import (
    LINE_POINTS,
    lay_out_for_print,
    lines_of,
    new_workbook,
    write_text,
)
from proofplan.site_files.format_descriptions import HEADINGS, column_entry, setting_entries
from proofplan.site_files.start_sheet import write_start_sheet

_VOTINGS = ("1oo1", "1oo2", "1oo2D", "2oo2", "1oo3", "2oo3", "2oo4")
# Beside the required columns and those that its examples fill, a template leaves these unfolded.
_USUAL = ("description", "target_pfd", "result", "lambda_du_per_hour")
_TEMPLATE_TABLES = (*INPUT_TABLES.values(), CATEGORIES)
_FEW_COLUMNS = 10  # a table of no more has none folded
_AS_TEXT = (Kind.TEXT, Kind.CHOICE, Kind.VOTING, Kind.MONTH)
_AT_THE_RIGHT = (Kind.NUMBER, Kind.WHOLE, Kind.NUMBER_OR_NAME, Kind.DATE)


class _AllDigits(float):
    """This number keeps its 17 figures, of which XlsxWriter would write only 16."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self).upper()


def site_workbook(site: Site, *, is_template: bool = False) -> bytes:
    """Return a site's workbook. A template also has every empty table and every setting's row."""
    tables = cells_to_write(site)
    content = io.BytesIO()
    with new_workbook(content) as book:
        writer = _Writer(book, site)
        if is_template:
            write_start_sheet(book, _TEMPLATE_TABLES, site.settings)
        writer.settings(is_template)
        for table in _TEMPLATE_TABLES:
            cells = tables.get(table.name, {})
            if is_template:
                writer.table(table, cells, fold=True)
            elif cells:
                used = tuple(column for column in table.columns if column.name in cells)
                writer.table(replace(table, columns=used), cells)
        writer.help()
    return content.getvalue()


class _Writer:
    def __init__(self, book: Any, site: Site) -> None:
        self.book, self.site = book, site
        self.header = cache(partial(_header_style, book))
        self.text = book.add_format({"num_format": "@"})  # keeps 007 and 2/3 as they are typed
        self.prose = book.add_format({"num_format": "@", "text_wrap": True, "valign": "top"})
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
        sheet.write_row(0, 0, widths, self.header())
        sheet.freeze_panes(1, 0)
        lay_out_for_print(sheet, self.site.settings.name, sum(widths.values()))
        for column, width in enumerate(widths.values()):
            sheet.set_column(column, column, width, self.text if column != 1 else None)
        for row, values in enumerate(rows, 1):
            lines = 1
            for column, (value, width) in enumerate(zip(values, widths.values(), strict=False)):
                if value and isinstance(value, str):
                    write_text(sheet, row, column, value, self.prose)
                    lines = max(lines, lines_of(value, width))
                elif value != "":
                    self.cell(sheet, row, column, value)
            sheet.set_row(row, LINE_POINTS * lines)

    def settings(self, template: bool) -> None:
        given = dict(setting_rows(given_settings(self.site)))
        entries = {entry.name: entry for entry in setting_entries() if "NAME" not in entry.name}
        offered = [name for name in entries if template and name != CATEGORIES.name]
        names = dict.fromkeys([*offered, *given])
        rows = [(name, given.get(name), *entries.get(name, ())[1:]) for name in names]
        widths = dict(
            zip(("setting", "value", *HEADINGS[1:]), (42, 24, 12, 26, 34, 60), strict=True)
        )
        self.listing("settings", widths, rows)

    def help(self) -> None:
        rows: list[Sequence[str]] = [("", "", "", "", "", "Yellow headers are required.")]
        for table in _TEMPLATE_TABLES:
            rows.append((table.name, "", "", "", "", table.help))
            rows += [("", *column_entry(column)) for column in table.columns]
        rows += [("settings", *entry) for entry in setting_entries()]
        widths = dict(zip(("table", *HEADINGS), (15, 40, 12, 26, 30, 66), strict=True))
        self.listing("help", widths, rows)

    def table(self, table: Table, cells: Cells, *, fold: bool = False) -> None:
        """Add a table's sheet. With `fold`, rarely used columns come last, in a closed group."""
        sheet = self.book.add_worksheet(table.name)
        sheet.freeze_panes(1, 1)
        sheet.outline_settings(symbols_right=False)  # the + stands over the last open column
        folded = _rarely_used(table, cells) if fold else []
        shown = [column for column in table.columns if column not in folded]
        widths = {column.name: _width(column) for column in table.columns}
        lay_out_for_print(sheet, self.site.settings.name, sum(widths[c.name] for c in shown))
        for index, column in enumerate([*shown, *folded]):
            values = cells.get(column.name, [])
            if len(values) > LAST_ROW:
                raise InputError(f"A sheet cannot hold all of {table.name}. Save it as a folder.")
            style = {Kind.DATE: self.date, **dict.fromkeys(_AS_TEXT, self.text)}.get(column.kind)
            outline = {"level": 1, "hidden": True} if column in folded else {}
            outline |= {"collapsed": True} if folded and column is shown[-1] else {}
            sheet.set_column(index, index, widths[column.name], style, outline)
            header = self.header(column.required, column.kind in _AT_THE_RIGHT)
            sheet.write_string(0, index, column.name, header)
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


def _header_style(book: Any, is_required: bool = False, is_at_the_right: bool = False) -> Any:
    shade, side = "#FFE699" if is_required else "#E7E6E6", "right" if is_at_the_right else "left"
    rules = {"border": 1, "border_color": "#A6A6A6"}
    return book.add_format({"bold": True, "bg_color": shade, "align": side} | rules)


def _width(column: Column) -> int:
    is_prose = column.name in ("description", "justification", "measure", "remarks")
    return 60 if is_prose else max(len(column.name) + 3, 16 if column.kind == Kind.TEXT else 11)


def _rarely_used(table: Table, cells: Cells) -> list[Column]:
    return [
        column
        for column in table.columns
        if len(table.columns) > _FEW_COLUMNS and not (column.required or column.name in _USUAL)
        if all(value is None for value in cells.get(column.name, ()))
    ]


def _guidance(column: Column) -> str:
    entry = column_entry(column)
    facts = {"Unit": entry.unit, "Values": entry.values, "If blank": entry.if_blank}
    return "\n".join([entry.meaning, *(f"{name}: {text}" for name, text in facts.items() if text)])
