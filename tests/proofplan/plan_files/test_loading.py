"""A plan that has been through a spreadsheet reads back, or is refused by name."""

import csv
import shutil
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

import proofplan
from proofplan.plan_files.plan_headers import column_name
from proofplan.plan_files.spreadsheet_changes import original_tags
from tests.support.planning import site_of, trip

RELEASE_1 = Path(__file__).parents[1] / "release_1"
LAST_TESTS = {
    "007": "2026-02-10",
    "3.10": "2026-03-10",
    "1E5": "2026-10-10",
    "Kühler": "2026-12-10",
}
TESTS = ["tag", "month", "test"]


@pytest.fixture(scope="module")
def plan():
    trips = (trip(tag, last_test=last) for tag, last in LAST_TESTS.items())
    return proofplan.evaluate(site_of(*trips))


@pytest.fixture(scope="module")
def written(plan, tmp_path_factory):
    return proofplan.write(plan, tmp_path_factory.mktemp("saved"))


@pytest.fixture
def folder(written, tmp_path):
    return shutil.copytree(written, tmp_path / "plan")


def resave(path, column, change, header=None, more=()):
    with path.open(encoding="utf-8", newline="") as file:
        headers, *rows = csv.reader(file)
    index = headers.index(column)
    headers[index] = header or column
    for row in rows:
        row[index] = change(row[index])
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file, delimiter=";").writerows([headers, *rows, *more])


def edit_workbook(folder, sheet, header, value):
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    headers = [column_name(cell.value) for cell in book[sheet][1]]
    book[sheet].cell(2, headers.index(header) + 1, value)
    book.save(folder / "plan.xlsx")


def assert_reads_back(folder, plan):
    loaded = proofplan.load_plan(folder, plan.site)
    assert loaded.schedule[TESTS].equals(plan.schedule[TESTS])
    assert loaded.intervals["tag"].tolist() == list(LAST_TESTS)


@pytest.mark.parametrize(
    ("form", "names"),
    [
        ("01/{m:02}/{y}", ""),
        ("{m}/1/{y}", ""),
        ("{m}/1/{yy} 0:00", ""),
        ("01-{m:02}-{yy}", ""),
        ("{m:02}.01.{y}", ""),
        ("{yy}-{m:02}-01", ""),
        ("{y}年{m}月", ""),
        ("{name}-{yy}", "Feb Mar Oct Dec"),
        ("{yy}-{name}", "Feb Mar Oct Dec"),
        ("{name} {yy}", "Feb Mrz Okt Dez"),
        ("01. {name} {y}", "Februar März Oktober Dezember"),
        ("{name}-{yy}", "févr. mars oct. déc."),
        ("1 de {name} de {y}", "febrero marzo octubre diciembre"),
        ("{name}/{yy}", "fev mar out dez"),
        ("{name}-{yy}", "feb mrt okt dec"),
        ("{name}.{yy}", "lut mar paź gru"),
        ("{name} {y}", "helmikuu maaliskuu lokakuu joulukuu"),
        ("{name}.{yy}", "фев мар окт дек"),
    ],
)
def test_months_read_back(folder, plan, form, names):
    def shown(month):
        year, number = map(int, month.split("-"))
        name = names and names.split()[(2, 3, 10, 12).index(number)]
        return form.format(y=year, yy=year % 100, m=number, name=name)

    resave(folder / "schedule.csv", "month", shown)
    assert_reads_back(folder, plan)


def test_a_month_name_with_two_meanings_is_refused(folder, plan):
    resave(folder / "schedule.csv", "month", lambda _: "lip-27")  # Polish July, Croatian June
    with pytest.raises(proofplan.InputError, match='row 2, column month, value "lip-27"'):
        proofplan.load_plan(folder, plan.site)


@pytest.mark.parametrize("remedy", ["header", "setting"])
@pytest.mark.parametrize(("order", "form"), [("dmy", "05/{1}/{0}"), ("mdy", "{1}/05/{0}")])
def test_each_remedy_for_an_open_order_works(folder, plan, tmp_path, remedy, order, form):
    source = proofplan.write_site(plan.site, tmp_path / "site")
    resave(folder / "schedule.csv", "month", lambda month: form.format(*month.split("-")))
    with pytest.raises(proofplan.InputError, match=r"to the header; or set reading\.date_order"):
        proofplan.load_plan(folder, proofplan.load_site(source))
    path, old, new = source / "site.toml", "", f'\n[reading]\ndate_order = "{order}"\n'
    text = path.read_text(encoding="utf-8") + new
    if remedy == "header":
        path, old = folder / "schedule.csv", "month"
        new = "month (dd/mm/yyyy)" if order == "dmy" else "month (mm/dd/yyyy)"
        text = path.read_text(encoding="utf-8").replace(old, new, 1)
    path.write_text(text, encoding="utf-8")
    loaded = proofplan.load_plan(folder, proofplan.load_site(source))
    assert loaded.schedule[TESTS].equals(plan.schedule[TESTS])


def test_tags_get_their_zeros_and_accents_back(folder, plan, caplog):
    shown = {"007": "7", "3.10": "3,1", "1E5": "1,00E+05", "Kühler": "KÃ¼hler"}
    for name in ("plan.csv", "schedule.csv"):
        resave(folder / name, "tag", shown.get)
    assert_reads_back(folder, plan)
    assert "tags that a spreadsheet changed" in caplog.text


def test_two_tags_that_became_one_are_refused(tmp_path):
    plan = proofplan.evaluate(site_of(trip("7"), trip("007")))
    resave(proofplan.write(plan, tmp_path) / "schedule.csv", "tag", lambda _: "7")
    with pytest.raises(proofplan.InputError, match="could be 7 or 007"):
        proofplan.load_plan(tmp_path, plan.site)


@pytest.mark.parametrize("label", ["Total", "Summe", "", "Grand Total"])
def test_a_totals_row_is_left_out(folder, plan, label):
    resave(folder / "plan.csv", "tag", str, more=[[], [label, "48"]])
    resave(folder / "schedule.csv", "tag", str, more=[[label, "", "", "", "", "64"]])
    assert_reads_back(folder, plan)


def test_a_mistyped_last_row_is_not_taken_for_a_total(folder, plan):
    resave(folder / "schedule.csv", "tag", str, more=[["Kuhler", "2030-01", "ful"]])
    with pytest.raises(proofplan.InputError, match='"ful"'):
        proofplan.load_plan(folder, plan.site)


def test_an_edit_to_the_workbook_is_scored(folder, plan):
    edit_workbook(folder, "Plan", "full_interval_months", 24)
    edit_workbook(folder, "Schedule", "month", datetime(2027, 4, 1))
    edited = proofplan.load_plan(folder, plan.site)
    scored = proofplan.evaluate(plan.site, intervals=edited.intervals, schedule=edited.schedule)
    assert scored.intervals["full_interval_months"].tolist() == [24, 12, 12, 12]
    assert scored.intervals["next_full_test"][0] == "2027-04"
    assert list(edited.intervals) == list(plan.intervals)


def test_an_edit_that_is_not_read_is_not_passed_over_in_silence(folder, plan, caplog):
    edit_workbook(folder, "Plan", "next_full_test", datetime(2027, 4, 1))
    resave(folder / "plan.csv", "full_interval_months", lambda _: "6")
    assert set(proofplan.load_plan(folder, plan.site).intervals["full_interval_months"]) == {6}
    assert "Nothing else in it is read" in caplog.text


def test_where_both_were_edited_the_user_chooses(folder, plan):
    edit_workbook(folder, "Plan", "full_interval_months", 24)
    resave(folder / "plan.csv", "full_interval_months", lambda _: "6")
    with pytest.raises(proofplan.InputError, match="have both been edited"):
        proofplan.load_plan(folder, plan.site)
    for name, months in (("plan.xlsx", 24), ("plan.csv", 6)):
        chosen = proofplan.load_plan(folder / name, plan.site)
        assert chosen.intervals["full_interval_months"][0] == months


def test_release_1s_csv_is_read_until_its_workbook_differs_too(tmp_path):
    site = proofplan.load_site(RELEASE_1 / "site")
    folder = shutil.copytree(RELEASE_1 / "plan", tmp_path / "plan")
    resave(folder / "plan.csv", "full_interval_months", lambda _: "6")
    assert set(proofplan.load_plan(folder, site).intervals["full_interval_months"]) == {6}
    edit_workbook(folder, "Plan", "full_interval_months", 3)
    with pytest.raises(proofplan.InputError, match="nothing records which"):
        proofplan.load_plan(folder, site)


@pytest.mark.parametrize("cell", ["01-Feb", "2-Jan", "Feb-01", "01/02/2026", "2026-02-01"])
def test_a_tag_that_became_a_date_is_known(cell):
    assert original_tags([cell, "2-1"], ["1-2", "1-3"]) == {cell: ["1-2"]}
