"""Each way of typing or saving a register gives the clean file's site."""

from datetime import date

import pandas as pd
import pytest
import xlwt

from portfolios.loading import load_site
from tests.support.registers import clean_site, rows, save_folder, workbook

FORMS = [
    ("tag", "Tag No", [" 007 ", "SIF-2"]),
    ("tag", " TAG ", ['="007"', "SIF-2"]),
    ("lambda_du_per_hour", "λDU (FIT)", [250, "1,000.0"]),
    ("lambda_du_per_hour", "Lambda DU (/yr)", [0.00219, 0.00876]),
    ("lambda_du_per_hour", "MTBF (years)", [4e6 / 8760, 1e6 / 8760]),
    ("lambda_du_per_hour", "LambdaDU per hour", ["250 FIT", "1x10^-6"]),
    ("full_coverage", "PTC %", [90, "100%"]),
    ("target_pfd", "RRF", [20, 10]),
    ("target_pfd", "Target PFD", ["5%", "10 %"]),
    ("current_interval_months", "Current interval (years)", [2, 1]),
    ("current_interval_months", "Test interval", ["2 y", "8760 h"]),
    ("max_interval_months", "max_interval_months", ["n/a", "18 months"]),
    ("class", "SIL", ["sil-1", "SIL a"]),
    ("class", "Class", ["SIL1", "sil e"]),
    ("needs_shutdown", "Shutdown (Y/N)", ["Y", "n"]),
    ("needs_shutdown", "Needs Shutdown", [True, False]),
    ("last_test", "Last tested", ["13-May-2026", "1 Feb 26"]),
    ("last_test", "last_test", [46155, 46054]),
    ("last_test", "last_test", ["13/05/2026", "01/02/2026"]),
    ("last_test", "last_test", ["5/13/2026 0:00", "2/1/2026 0:00"]),
    ("last_test", "last_test", [date(2026, 5, 13), date(2026, 2, 1)]),
    ("category", "category", [date(2026, 3, 2), 4]),
    ("category", "category", ["03-Feb", "Cat 4"]),
    ("test_cost", "Test cost (£)", ["1,250.00", "£80"]),
    ("test_cost", "test_cost", ["1.250,00", "80"]),
    ("test_hours", "Test duration (minutes)", [150, "4:00"]),
]


@pytest.mark.parametrize(("column", "header", "cells"), FORMS)
def test_headers_and_values(tmp_path, column, header, cells):
    table, clean = rows([column], {header: cells}), clean_site(tmp_path)
    assert load_site(save_folder(tmp_path / "site", functions=table)) == clean
    if cells[0] != '="007"':
        workbook(table).save(tmp_path / "site.xlsx")
        assert load_site(tmp_path / "site.xlsx") == clean


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("delimiter", [";", "\t"])
def test_encodings_delimiters_and_decimal_commas(tmp_path, encoding, delimiter):
    table = rows(changes={"test_hours": ["2,5", 4], "test_cost": ["1.250", 80]})
    table = [[str(c).replace(".", ",") if type(c) is float else c for c in row] for row in table]
    folder = save_folder(tmp_path / "s", encoding=encoding, delimiter=delimiter, functions=table)
    assert load_site(folder) == clean_site(tmp_path)


def test_titles_gaps_totals_and_extra_columns_are_passed_over_and_listed(tmp_path):
    header, first, second = rows(changes={"Owner": ["a", "b"]})
    total = ["Total", "", "", "", "", 6.5] + [""] * 8
    table = [["SIF register"], [], header, first, [], second, total]
    site = load_site(save_folder(tmp_path / "site", **{"Safety Functions": table}))
    assert site == clean_site(tmp_path)
    ignored = " ".join(str(note) for note in site.notes if note.kind == "ignored")
    assert "Owner" in ignored
    assert "row 7, a total" in ignored


def test_merged_cells_and_telling_number_formats(tmp_path):
    changes = {"tag": [7, "SIF-2"], "unit": ["U1", None], "PTC %": [0.9, 1]}
    book = workbook(rows(["full_coverage"], changes))
    sheet = book["functions"]
    sheet["A2"].number_format = "000"
    sheet["N2"].number_format = sheet["N3"].number_format = "0%"
    sheet.merge_cells("M2:M3")
    book.save(tmp_path / "site.xlsx")
    clean = save_folder(tmp_path / "clean", functions=rows(changes={"unit": ["U1", "U1"]}))
    assert load_site(tmp_path / "site.xlsx") == load_site(clean)


def test_a_formula_gives_its_saved_value(tmp_path):
    with pd.ExcelWriter(tmp_path / "site.xlsx", engine="xlsxwriter") as writer:
        sheet = writer.book.add_worksheet("functions")
        for number, row in enumerate(rows()):
            sheet.write_row(number, 0, row)
        sheet.write_formula("F2", "=5/2", None, 2.5)
        writer.book.add_worksheet("settings").write_row(0, 0, ["start", "2027-01"])
    assert load_site(tmp_path / "site.xlsx") == clean_site(tmp_path)


def test_xls_and_ods(tmp_path):
    sheets, book = {"functions": rows(), "settings": [["start", "2027-01"]]}, xlwt.Workbook()
    with pd.ExcelWriter(tmp_path / "site.ods") as writer:
        for name, table in sheets.items():
            pd.DataFrame(table).to_excel(writer, sheet_name=name, header=False, index=False)
            sheet = book.add_sheet(name)
            for number, row in enumerate(table):
                for index, cell in enumerate(row):
                    sheet.write(number, index, cell)
    book.save(tmp_path / "site.xls")
    clean = clean_site(tmp_path)
    assert load_site(tmp_path / "site.xls") == clean
    assert load_site(tmp_path / "site.ods") == clean


def test_a_lone_table_of_any_name(tmp_path):
    table = rows(["last_test"])
    named = load_site(save_folder(tmp_path / "a", settings="", functions=table))
    assert load_site(save_folder(tmp_path / "b", export=table) / "export.csv") == named


LONG = [
    ["function", "element", "voting", "lambda_du_per_hour", "beta"],
    ["007", "sensor", "2oo3", 2e-7, 0.05],
    ["007", "final element", "1oo1", 6e-7, ""],
    ["SIF-2", "sensor", "1oo2", 2e-7, 0.05],
]
WIDE = {
    "Sensor voting": ["2 OO 3", "1oo2"],
    "Sensor λDU (FIT)": [200, 200],
    "Beta % (sensor)": [5, 5],
    "FE voting": ["1oo1", "n/a"],
    "FE λDU (FIT)": [600, ""],
}


@pytest.mark.parametrize("form", ["wide", "two header rows", "devices"])
def test_the_wide_layout_and_devices(tmp_path, form):
    own = ["lambda_du_per_hour", "full_coverage"]
    tables = {"functions": rows(own, WIDE)}
    if form == "two header rows":
        table = tables["functions"]
        table[0][-5:] = ["Voting", "λDU (FIT)", "Beta %", "Voting", "λDU (FIT)"]
        table.insert(0, [""] * 11 + ["Sensor", "", "", "Final element", ""])
    if form == "devices":
        wide = {k: v for k, v in WIDE.items() if k.startswith("FE") or "voting" in k}
        tables = {
            "functions": rows(own, wide | {"Sensor device": ["Radar", "radar"]}),
            "devices": [["Device type", "λDU (FIT)", "Beta"], ["Radar", 200, "5%"]],
        }
    long = load_site(save_folder(tmp_path / "long", functions=rows(own), elements=LONG))
    assert load_site(save_folder(tmp_path / "site", **tables)) == long


def test_accents_as_macos_stores_them(tmp_path):
    table = rows(changes={"description": ["Tempe\u0301rature, haute", "Level"]})
    assert load_site(save_folder(tmp_path / "site", functions=table)) == clean_site(tmp_path)
