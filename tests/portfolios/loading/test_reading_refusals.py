"""Where a reading would be a guess, the report names the place, the cause and a remedy."""

import pytest

from portfolios.loading import load_site
from portfolios.schema.problems import InputError
from portfolios.sources import limits
from tests.support.registers import SETTINGS, rows, save_folder, workbook


def problems(path):
    with pytest.raises(InputError) as caught:
        load_site(path)
    return caught.value.problems


@pytest.mark.parametrize(
    ("column", "header", "cells", "row", "cause"),
    [
        ("last_test", "last_test", ["01/02/2026", ""], 2, "either way"),
        ("last_test", "last_test", ["13/02/2026", "02/13/2026"], 2, "mixes"),
        ("lambda_du_per_hour", "lambda_du_per_hour", [250, 1e-6], 2, "FIT"),
        ("lambda_du_per_hour", "λDU (FIT)", [2.5e-7, 1e-6], 2, "too small"),
        ("lambda_du_per_hour", "MTBF", [400, 100], 2, "no unit"),
        ("lambda_du_per_hour", "λDU (furlongs)", [1e-6, 1e-6], 1, "not a unit"),
        ("current_interval_months", "Interval", [2, 1], 2, "no unit"),
        ("full_coverage", "PTC %", [0.9, 1], 2, "could be fractions"),
        ("full_coverage", "full_coverage", [90, 1], 2, "fraction"),
        ("tag", "tag", ["A", "A"], 3, "same tag"),
        ("category", "category", ["4", "9"], 3, "No such category"),
        ("test_cost", "test_cost", ["#REF!", 1], 2, "spreadsheet error"),
        ("test_cost", "test_cost", [1, "=A1*2"], 3, "no saved value"),
        ("test_cost", "test_cost", [1, True], 3, "not a number"),
        ("needs_shutdown", "needs_shutdwn", ["yes", "no"], 1, "very like"),
        ("", "RRF", [1000, 10], 1, "both give"),
        ("", "min_interval_months", [1, 24], 3, "longer than"),
    ],
)
def test_doubtful_cells(tmp_path, column, header, cells, row, cause):
    table = rows([column], {header: cells})
    workbook(table).save(tmp_path / "site.xlsx")
    for path in (save_folder(tmp_path / "site", functions=table), tmp_path / "site.xlsx"):
        first = problems(path)[0]
        assert (first.table, first.row, first.column) == ("functions", row, header)
        assert cause in first.cause
        assert first.remedy


def test_every_problem_is_in_one_report(tmp_path):
    elements = [
        ["function", "element", "voting", "lambda_du_per_hour", "beta"],
        ["007", "a", "3oo2", 1e-7, 0],
        ["SIF-2", "a", "1oo2", 1e-7, 5],
        ["SIF-9", "a", "1oo1", 1e-7, 0],
    ]
    folder = save_folder(
        tmp_path / "site",
        SETTINGS + "horizon_month = 60",
        functions=rows(["lambda_du_per_hour", "full_coverage"], {"crew": ["A", "B"]}),
        elements=elements,
        crews=[["crew", "hours_per_month", "rate_per_hour"], ["a", 10, 50]],
    )
    assert {(p.table, p.row, p.column, p.value) for p in problems(folder)} == {
        ("settings", None, "horizon_month", "60"),
        ("elements", 2, "voting", "3oo2"),
        ("elements", 3, "beta", "5"),
        ("elements", 4, "function", "SIF-9"),
        ("functions", 3, "crew", "B"),
    }


def test_the_reading_settings_settle_what_is_open(tmp_path):
    table = [
        ["tag", "class", "test_hours", "lambda_du_per_hour", "test_cost", "last_test"],
        ["A", "SIL 1", 2, "1e-6", "1,250", "01/02/2026"],
    ]
    assert len(problems(save_folder(tmp_path, functions=table))) == 2
    options = '[reading]\ndate_order = "mdy"\ndecimal_mark = "comma"'
    row = load_site(save_folder(tmp_path, SETTINGS + options)).functions.iloc[0]
    assert (row["test_cost"], f"{row['last_test']:%Y-%m-%d}") == (1.25, "2026-01-02")


@pytest.mark.parametrize(
    ("tail", "cause"), [("A" + ",1" * 13, "more cells"), ('A,"open\nB,x\n', "never closed")]
)
def test_broken_rows(tmp_path, tail, cause):
    with (save_folder(tmp_path, functions=rows()) / "functions.csv").open("ab") as file:
        file.write(tail.encode())
    assert any(cause in p.cause and p.row == 4 for p in problems(tmp_path))


def test_a_newer_format_is_refused_by_name(tmp_path):
    [problem] = problems(save_folder(tmp_path, "format_version = 4\nnew = 1", functions=rows()))
    assert problem.column == "format_version"


@pytest.mark.parametrize("limit", ["FILE_BYTES", "UNPACKED_BYTES", "ROWS", "CELLS"])
def test_limits(tmp_path, monkeypatch, limit):
    workbook(rows()).save(tmp_path / "site.xlsx")
    monkeypatch.setattr(limits, limit, 2)
    assert "the limit is" in problems(tmp_path / "site.xlsx")[0].cause


def test_a_stray_far_cell_and_a_damaged_workbook(tmp_path):
    book, path = workbook(rows()), tmp_path / "site.xlsx"
    book["functions"]["XFD1000000"] = "x"
    book.save(path)
    assert "row 1,000,000" in problems(path)[0].cause
    path.write_bytes(path.read_bytes()[:500])
    assert "damaged" in problems(path)[0].cause


def test_numbers_that_prove_both_marks_settle_neither(tmp_path):
    table = tmp_path / "valves.csv"
    table.write_bytes(
        b"tag;test_cost;test_hours;lambda_fto_per_hour\nA;1.234.567;1.234;1e-6\nB;0.5;2;1e-6\n"
    )
    with pytest.raises(InputError, match="could mark decimals or thousands"):
        load_site(table)
