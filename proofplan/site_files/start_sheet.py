"""Writes a template's first sheet, which says what to do and what each other sheet is for."""

from collections.abc import Iterable
from typing import Any

from portfolios.number_formats import whole_text
from portfolios.schema.kinds import STANDALONE_TABLES
from portfolios.schema.settings import Settings
from portfolios.schema.table import Table
from proofplan.formats.xlsx import LINE_POINTS, lay_out_for_print, lines_of
from proofplan.wording.remedies import HOW_TO_OPEN_A_TEMPLATE

_NAME_WIDTH, _TEXT_WIDTH = 16, 84
*_OTHER_KINDS, _LAST_KIND = ("functions", *(table.name for table in STANDALONE_TABLES))
_STEPS = (
    "On the sheet settings, give the site's name and the plan's first month.",
    f"Fill in a row for each asset on {', '.join(_OTHER_KINDS)} or {_LAST_KIND}. Type over "
    "the invented examples, and delete the rest of them, on subsystems and elements too. One asset "
    "is enough, and a sheet that you do not need may stay empty.",
    "Yellow headers are required. Select a cell to see what its column means. The less usual "
    "columns are folded away: the + above a sheet's last column opens them.",
    "Give your own crews and shutdowns, or delete those examples.",
    "Give the hazards, causes, layers and people of your LOPA, or delete those examples too.",
    HOW_TO_OPEN_A_TEMPLATE,
)


def write_start_sheet(book: Any, tables: Iterable[Table], settings: Settings) -> None:
    sheet = book.add_worksheet("Start here")
    heading = book.add_format({"bold": True, "font_size": 14})
    prose = book.add_format({"text_wrap": True, "valign": "top"})
    link = book.add_format({"valign": "top", "font_color": "#1F5F99", "underline": 1})
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, _NAME_WIDTH)
    sheet.set_column(1, 1, _TEXT_WIDTH)
    lay_out_for_print(sheet, "proofplan", _NAME_WIDTH + _TEXT_WIDTH)
    sheets = {
        "settings": "The site's name, its start, its guard-rails and every other setting.",
        **{table.name: table.help for table in tables},
        "help": "Every column and setting, with its unit and what a blank means.",
    }
    categories = {
        name: f"An event costs {whole_text(each.cost)}, with a disproportion factor of "
        f"{each.disproportion:g}."
        for name, each in settings.categories.items()
    }
    sections = {
        "Describe your site": {f"Step {n}": step for n, step in enumerate(_STEPS, start=1)},
        "The sheets": sheets,
        "The default categories, which any row on the sheet categories replaces": categories,
    }
    row = 0
    for title, entries in sections.items():
        sheet.set_row(row, 22)
        sheet.write_string(row, 0, title, heading)
        for name, text in entries.items():
            row += 1
            if entries is sheets:
                sheet.write_url(row, 0, f"internal:{name}!A1", link, name)
            else:
                sheet.write_string(row, 0, name, prose)
            sheet.write_string(row, 1, text, prose)
            sheet.set_row(row, LINE_POINTS * lines_of(text, _TEXT_WIDTH) + 2)
        row += 2
