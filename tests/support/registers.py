"""A small clean register, and ways to save it."""

import csv

import openpyxl

from portfolios.loading import load_site

SETTINGS = 'start = "2027-01"\n'
COLUMNS = {
    "tag": ["007", "SIF-2"],
    "description": ["Température, haute", "Level"],
    "class": ["SIL 1", "SIL E"],
    "category": ["2/3", "4"],
    "target_pfd": [0.05, 0.1],
    "test_hours": [2.5, 4],
    "test_cost": [1250, 80],
    "needs_shutdown": ["yes", "no"],
    "last_test": ["2026-05-13", "2026-02-01"],
    "current_interval_months": [24, 12],
    "max_interval_months": ["", 18],
    "lambda_du_per_hour": [2.5e-07, 1e-06],
    "full_coverage": [0.9, 1],
}


def rows(without=(), changes=None):
    columns = {k: v for k, v in COLUMNS.items() if k not in without} | (changes or {})
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def save_folder(folder, settings=SETTINGS, encoding="utf-8", delimiter=",", **tables):
    folder.mkdir(exist_ok=True)
    (folder / "site.toml").write_text(settings, encoding="utf-8")
    for name, table in tables.items():
        with (folder / f"{name}.csv").open("w", encoding=encoding, newline="") as file:
            csv.writer(file, delimiter=delimiter).writerows(table)
    return folder


def clean_site(tmp_path):
    return load_site(save_folder(tmp_path / "clean", functions=rows()))


def workbook(table, name="functions"):
    book = openpyxl.Workbook()
    book.active.title = name
    for row in table:
        book.active.append(row)
    book.create_sheet("Settings").append(["Start", "2027-01"])
    return book


def register(folder, text, name="register"):
    """A CSV file from lines whose cells are separated by |."""
    path = folder / f"{name}.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        lines = (line.split("|") for line in text.strip("\n").splitlines() if line.strip())
        csv.writer(file).writerows([cell.strip() for cell in line] for line in lines)
    return path


def register_book(folder, merges=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, table in sheets.items():
        sheet = book.create_sheet(name)
        for row in table:
            sheet.append(row)
        for merge in merges:
            sheet.merge_cells(merge)
    book.save(folder / "register.xlsx")
    return folder / "register.xlsx"


def notes(site, kind):
    return "\n".join(str(note) for note in site.notes if note.kind == kind)


def by_tag(table, column):
    return dict(zip(table["tag"], table[column], strict=True))
