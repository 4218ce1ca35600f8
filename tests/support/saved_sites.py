"""A small invented site as a plant keeps one, with columns, sheets and formulas of its own."""

import xlsxwriter
from typer.testing import CliRunner

import proofplan
from proofplan.api.editing import CellEdit, with_cells
from proofplan.cli import app

SETTINGS = '# Agreed with operations\nname = "Invented works"  # short form\nstart = "2027-01"\n'
TABLES = {
    "relief_valves": [
        ["tag", "Painted", "test_hours", "device", "current_interval_months", "last_test"],
        ["PSV-1", "red", 4, "spring valve", 24, "2026-03-02"],
        ["PSV-2", "blue", 6, "spring valve", 12, "2026-06-15"],
    ],
    "functions": [["tag", "class"], ["SIF-1", "SIL 1"], ["SIF-2", "SIL 1"]],
    "subsystems": [
        ["tag", "test_hours", "voting", "lambda_du_per_hour", "current_interval_months"],
        ["XV-1", 5, "1oo1", 2e-6, 12],
    ],
    "elements": [["function", "subsystem"], ["SIF-1", "XV-1"], ["SIF-2", "XV-1"]],
    "devices": [["device", "lambda_fto_per_hour"], ["spring valve", 8e-7]],
    "history": [
        ["tag", "date", "event", "result", "Witness"],
        ["PSV-1", "2026-03-02", "test", "pass", "day shift"],
        ["XV-1", "2026-04-20", "test", "pass", "night shift"],
    ],
}
NEW_VALVES = "tag,test_hours,lambda_fto_per_hour\nPSV-2,7,\nPSV-9,3,1e-6\n"


def save_folder(folder):
    folder.mkdir()
    (folder / "site.toml").write_bytes(SETTINGS.encode())
    for name, rows in TABLES.items():
        lines = (",".join(map(str, row)) + "\n" for row in rows)
        (folder / f"{name}.csv").write_bytes("".join(lines).encode())
    return folder


def save_workbook(path, add=lambda book: None):
    with xlsxwriter.Workbook(path) as book:
        settings = [
            ["setting", "value"],
            ["name", "Invented works", "short form"],
            ["start", "2027-01"],
        ]
        for name, rows in {"settings": settings, **TABLES}.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row, book.add_format({"bold": not number}))
        valves = book.get_worksheet_by_name("relief_valves")
        valves.write_comment("B2", "Repainted in the last shutdown")
        valves.write("C3", 6, book.add_format({"bg_color": "#FFFF00"}))
        own = book.add_worksheet("Our totals")
        own.write_formula("A1", "=SUM(relief_valves!C:C)", None, 10)
        chart = book.add_chart({"type": "column"})
        chart.add_series({"values": "=relief_valves!$C$2:$C$3"})
        own.insert_chart("C3", chart)
        add(book)
    return path


def save_site(path):
    return save_workbook(path) if path.suffix == ".xlsx" else save_folder(path)


def save_text(path, text):
    path.write_bytes(text.encode())
    return path


def save_log(folder, day=11, tag="PSV-2", result="fail"):
    return save_text(folder / f"log-{day}.csv", f"Tag,Date,Result\n{tag},2026-11-{day},{result}\n")


def run(*words):
    return CliRunner().invoke(app, list(map(str, words)))


def files_of(site):
    """Return the bytes of each file of a site, without proofplan's own hidden ones."""
    files = site.iterdir() if site.is_dir() else site.parent.glob(f"{site.stem}.*")
    return {f.name: f.read_bytes() for f in files if not f.name.startswith(".")}


def record_days(site):
    return proofplan.load_site(site).history["date"].dt.strftime("%Y-%m-%d").tolist()


def with_cell(site, table, *cell):
    """The cell is a position, a column and a text."""
    return with_cells(site, table, [CellEdit(*cell)])
