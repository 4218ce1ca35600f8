import datetime

import pytest

from portfolios.loading import load_site
from portfolios.schema.problems import InputError
from portfolios.sources import limits
from portfolios.sources.settings_files import read_toml
from tests.support.registers import clean_site, register_book, rows, save_folder, workbook


@pytest.mark.parametrize("writer", ["openpyxl", "xlsxwriter"])
def test_a_far_space_is_no_part_of_the_sheet(tmp_path, monkeypatch, writer):
    path = tmp_path / "site.xlsx"
    if writer == "openpyxl":
        book = workbook(rows())
        book["functions"]["AB1048576"] = book["functions"]["XFD2"] = " "
        book.save(path)
    else:
        import xlsxwriter

        with xlsxwriter.Workbook(path) as book:
            sheet = book.add_worksheet("functions")
            for number, row in enumerate(rows()):
                sheet.write_row(number, 0, row)
            sheet.write_string("AB1048576", "\xa0")
            book.add_worksheet("settings").write_row(0, 0, ["start", "2027-01"])
    monkeypatch.setattr(limits, "CELLS", 100)
    assert load_site(path) == clean_site(tmp_path)


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("a.pdf", b"%PDF-1.7", "a PDF document"),
        ("a.docx", b"PK\x03\x04", "a word-processor document"),
        ("a.xls", b"<html><table>", "a web page"),
        ("a.json", b"[{}]", "a JSON file"),
    ],
)
def test_a_type_of_file_that_is_not_read_is_called_that(tmp_path, name, content, kind):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"It is {kind}, a type of file that proofplan does not"):
        load_site(tmp_path / name)


@pytest.mark.parametrize(
    "empty",
    [
        "1900-01-01",
        "00/01/1900",
        "30-Dec-1899",
        "0000-00-00",
        0,
        datetime.time(0),
        datetime.date(1900, 1, 1),
    ],
)
def test_a_date_in_1900_is_blank(tmp_path, empty):
    book = register_book(tmp_path, functions=rows(changes={"last_test": ["2026-05-13", empty]}))
    assert load_site(book).functions["last_test"].isna().tolist() == [False, True]


def test_a_guessed_code_page_is_a_warning(tmp_path):
    (tmp_path / "a.toml").write_bytes('description = "Połowa załogi"'.encode("cp1250"))
    found = []
    assert read_toml(tmp_path / "a.toml", found) == {"description": "Połowa załogi"}
    assert "Read as cp1250" in str(next(note for note in found if note.kind == "warning"))


def test_like_errors_are_one_line_and_the_commonest_leads(tmp_path):
    table = [["tag", "class", "test_hours", "lambda_du_per_hour"], ["A", "SIL 1", "x", 1e-6]]
    table += [[f"F{n}", "SIL 9", 1, 1e-6] for n in range(200)]
    with pytest.raises(InputError) as caught:
        load_site(save_folder(tmp_path, functions=table))
    _, first, second = str(caught.value).splitlines()
    assert first.endswith("The same in rows 4-202 (200 in all).")
    assert "test_hours" in second
    assert len(caught.value.problems) == 201


@pytest.mark.parametrize(
    "title",
    [
        ["Shutdown valves"],
        ["Site: Kiln", *[""] * 8, "Rev 3"],
        ["Trip valve register", "", "", "North"],
    ],
)
def test_a_title_is_not_the_name_of_a_group(tmp_path, title):
    folder = save_folder(tmp_path / "site", functions=[title, *rows()])
    assert load_site(folder) == clean_site(tmp_path)


def test_a_column_after_the_last_group_is_the_functions(tmp_path):
    table = [
        ["", "", "", "Valve", "", ""],
        ["Tag", "SIL", "Test hours", "Voting", "λDU (FIT)", "Test interval (months)"],
        ["A", 1, 2, "1oo1", 600, 24],
    ]
    site = load_site(save_folder(tmp_path, functions=table))
    assert site.functions["current_interval_months"].tolist() == [24]


def test_a_row_of_dashes_is_empty(tmp_path):
    header, *body = rows()
    table = [header, ["", *["-"] * (len(header) - 1)], *body, ["-----"] * len(header)]
    assert len(load_site(save_folder(tmp_path / "site", functions=table)).functions) == 2


def test_a_stray_byte_after_a_byte_order_mark_is_placed(tmp_path):
    path = save_folder(tmp_path / "site", encoding="utf-8-sig", functions=rows()) / "functions.csv"
    path.write_bytes(path.read_bytes().replace("é".encode(), b"\xe9"))
    with pytest.raises(InputError, match="row 2: The file is UTF-8, but"):
        load_site(path.parent)


def test_a_formula_outside_the_cells_marks_no_cell(tmp_path):
    """Sparklines, and lists of choices from another sheet, keep a formula after the last cell."""
    import xlsxwriter

    with xlsxwriter.Workbook(tmp_path / "site.xlsx") as book:
        sheet = book.add_worksheet("functions")
        sheet.write_row(0, 0, ["tag", "class", "lambda_du_per_hour", "test_hours"])
        sheet.write_row(1, 0, ["A", "SIL 1", 1e-6, 4])
        sheet.add_sparkline("F2", {"range": "functions!C2:D2"})
    assert load_site(tmp_path / "site.xlsx").functions["test_hours"].tolist() == [4]
