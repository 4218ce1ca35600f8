import csv
import json
import shutil
from datetime import date, datetime

import icalendar
import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import proofplan
from proofplan.formats import xlsx
from proofplan.formats.names import file_names
from tests.support.browser import browser_page
from tests.support.planning import site_of, trip

TAGS = ["=1+1", "-007", "@A", "007"]
HTML = '</script><img src="x" onerror="document.title=1"> <b>bold</b>'


@pytest.fixture(scope="module")
def plan():
    trips = [trip(tag, description="+SUM(A1)", target_pfd=0.01) for tag in TAGS]
    trips.append(trip("S", description=HTML, needs_shutdown=True, target_pfd=0.01))
    export = {"tag": "EQUNR", "date_format": "%d.%m.%Y"}
    return proofplan.plan(site_of(*trips, shutdowns=["2028-07", "2030-07"], export=export))


@pytest.fixture(scope="module")
def folder(plan, tmp_path_factory):
    return proofplan.write(plan, tmp_path_factory.mktemp("out") / "plan")


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def test_no_csv_cell_is_a_formula_and_text_reads_back_unchanged(plan, folder):
    cells = [cell for path in folder.rglob("*.csv") for row in rows_of(path) for cell in row]
    assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]
    loaded = proofplan.load_plan(folder, plan.site)
    columns = ["tag", "description", "full_interval_months", "meets_target", "reason"]
    pd.testing.assert_frame_equal(loaded.intervals[columns], plan.intervals[columns])
    pd.testing.assert_frame_equal(loaded.schedule, plan.schedule)


def test_the_workbook_has_text_dates_filters_and_frozen_headers(folder):
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    assert len(book.sheetnames) == 7
    assert all(sheet.freeze_panes and sheet.auto_filter.ref for sheet in book)
    assert [(c.value, c.data_type) for c in book["Plan"]["A"][1:5]] == [(t, "s") for t in TAGS]
    assert book["Schedule"]["B2"].value == datetime(2028, 7, 1)


@pytest.mark.parametrize(
    ("target_pfd", "verdict"),
    [
        (0.1, "Every asset meets"),
        (0.01, "No rule is broken, but 1 asset is open"),
        (1e-6, "Rules are broken"),
    ],
)
def test_the_workbook_has_the_reports_verdict(target_pfd, verdict, tmp_path):
    site = site_of(trip("T", target_pfd=target_pfd), commissioned="2026-07")
    proofplan.write(proofplan.evaluate(site), tmp_path)
    rows = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Summary"].values
    [text] = [row[-1] for row in rows if row[0] == "Verdict"]
    assert text.startswith(verdict)
    assert text.rstrip(".") in (tmp_path / "report.html").read_text("utf-8")


def test_a_printed_pack_names_its_crew_however_long_the_sites_name(tmp_path):
    proofplan.write(proofplan.evaluate(site_of(trip("T"), name="Long works " * 12)), tmp_path)
    header = openpyxl.load_workbook(tmp_path / "work_packs/crews/instrument.xlsx").active.oddHeader
    assert "instrument" in header.left.text and header.left.text.endswith("…")


def test_the_change_list_takes_the_sites_names(folder):
    header, *rows = rows_of(folder / "change_list.csv")
    assert header[0] == "EQUNR"
    assert rows[-1] == ["S", "12", "24", "01.07.2028", "full", "", "change"]


def test_work_packs_and_calendars_hold_every_test(folder):
    assert len(rows_of(folder / "work_packs/crews/instrument/2028-07.csv")) == 1 + 5
    assert len(rows_of(folder / "work_packs/shutdowns/U1 2030-07.csv")) == 1 + 5
    calendar = icalendar.Calendar.from_ical((folder / "calendars/instrument.ics").read_bytes())
    assert [event.start for event in calendar.events] == [date(2028, 7, 1), date(2030, 7, 1)]


def test_file_names_are_safe_and_distinct():
    names = file_names(["../up", "CON", "E&I", "e/i", ""]).values()
    assert len({name.casefold() for name in names}) == 5
    assert all(name.replace("-", "_").isidentifier() and name != "CON" for name in names)


def test_only_long_names_are_cut_and_they_stay_distinct():
    usual, long = ["instrument", "PSV-104", "x" * 32], ["x" * 33, "x" * 300 + "a", "x" * 300 + "b"]
    cut = file_names(long)
    names = file_names([*usual, *long, *cut.values()])  # even beside names that look like theirs
    assert [names[each] for each in usual] == usual
    assert len(set(names.values())) == 9
    assert max(map(len, names.values())) == 32
    assert file_names(long[1:2]) == {long[1]: cut[long[1]]}


def test_long_crew_and_unit_names_leave_every_path_short(tmp_path):
    crew, unit = "Instrument technicians " * 9 + "A", "Reaction and recovery " * 9 + "B"
    site = site_of(
        trip("S", needs_shutdown=True, target_pfd=0.01), shutdowns=["2027-07", "2028-07"]
    )
    site = site.replace(
        functions=site.functions.assign(crew=crew, unit=unit),
        crews=site.crews.head(1).assign(crew=crew),
        shutdowns=site.shutdowns.assign(crew=crew, unit=unit),
    )
    folder = proofplan.write(proofplan.plan(site), tmp_path)
    assert len(list(folder.glob("work_packs/shutdowns/Reaction_and_*"))) > 1
    assert max(len(str(path.relative_to(folder))) for path in folder.rglob("*")) <= 65


def test_a_plan_saved_by_a_spreadsheet_is_scored(plan, folder, tmp_path):
    for name in ("plan.csv", "schedule.csv"):
        text = (folder / name).read_text(encoding="utf-8").replace("2030-07", "2030-08-01")
        rows = csv.reader(text.splitlines())
        with (tmp_path / name).open("w", encoding="utf-16", newline="") as file:
            csv.writer(file, delimiter=";").writerows(rows)
    edited = proofplan.load_plan(tmp_path, plan.site)
    scored = proofplan.evaluate(plan.site, intervals=edited.intervals, schedule=edited.schedule)
    counts = scored.exceptions["problem"].value_counts().to_dict()
    assert counts == {"late test": 5, "outside a shutdown": 1, "rests on a default": 5}


def test_a_newer_format_is_refused_by_name(plan, tmp_path):
    (tmp_path / "summary.json").write_text('{"format_version": 4}', encoding="utf-8")
    with pytest.raises(proofplan.InputError, match="format_version 4"):
        proofplan.load_plan(tmp_path, plan.site)


def test_the_report_shows_the_summarys_figures_and_text_as_text(folder):
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    with browser_page("file:") as page:
        page.goto((folder / "report.html").as_uri())
        page.wait_for_selector("body[data-drawn]")
        for key in ("spend_per_year", "risk_per_year", "cost_per_year"):
            cells = page.locator(f"#{key} td").all_inner_texts()
            shown = [float(cell.replace(",", "")) for cell in cells]
            assert shown == pytest.approx([summary["today"][key], summary[key]], abs=0.5)
        page.fill("#search", "bold")
        assert page.locator("#assets tbody td").nth(1).inner_text() == HTML
        page.press("#assets tbody button", "Enter")
        page.wait_for_selector("#cost-curve svg")
        assert "2028-07, 2030-07" in page.inner_text("#asset-tests")
        assert page.locator("img").count() == 0


def test_any_text_comes_back_from_a_workbook_as_it_was(tmp_path):
    texts = [
        "=1+1",
        " <b>&amp; ",
        "two\r\nlines",
        "_x0041_",
        "bell\x07",
        "Kühler \U0001f527",
        "007",
    ]
    columns = [
        xlsx.SheetColumn(header="text", width=9, number_format=xlsx.TEXT, cells=texts),
        xlsx.SheetColumn(
            header="number", width=9, number_format="0", cells=[1e-300, None, *range(5)]
        ),
    ]
    book = xlsx.Book(title="A & B", is_form=False, sheets={"One": columns})
    xlsx.write_book(book, file := tmp_path / "book.xlsx")
    rows = CalamineWorkbook.from_path(file).get_sheet_by_name("One").to_python()[1:]
    assert rows == [list(each) for each in zip(texts, [1e-300, "", *range(5)], strict=True)]
    assert openpyxl.load_workbook(file, read_only=True)["One"].max_row == 8


def test_the_workbook_says_that_a_target_is_met_only_for_an_asset_within_limits(tmp_path):
    sound = {"target_pfd": 0.01, "full_coverage": 1}
    site = site_of(
        trip("SOUND", **sound),
        trip("OVERDUE", **sound, last_test="2025-11-01"),
        trip("MISSED", **sound | {"target_pfd": 0.001}),
        trip("FREE", **{"full_coverage": 1, "class": "M/L"}),
    )
    out = proofplan.write(proofplan.evaluate(site), tmp_path / "plan")
    shown = pd.read_excel(out / "plan.xlsx", "Plan", engine="calamine")["Meets target"]
    assert shown.tolist() == ["yes", "open", "no", "no target"]
    assert pd.read_csv(out / "plan.csv")["meets_target"].tolist() == ["yes", "yes", "no", "yes"]


def test_the_workbook_has_plain_headers_that_read_back_and_a_print_layout(plan, folder, tmp_path):
    sheet = openpyxl.load_workbook(folder / "plan.xlsx")["Plan"]
    columns = {column[0].value: column for column in sheet.columns}
    assert not [header for header in columns if "_" in header]
    assert columns["Today's interval (months)"][1].value == 12
    assert columns["Full interval (months)"][1].value == 24
    reason = columns["Reason"][1]
    assert reason.alignment.wrap_text
    assert sheet.print_title_rows == "$1:$1"
    assert sheet.print_area.endswith(f"${columns['State'][0].column_letter}$6")
    (tmp_path / "plan.xlsx").write_bytes((folder / "plan.xlsx").read_bytes())
    loaded = proofplan.load_plan(tmp_path, plan.site).intervals
    assert set(loaded) <= set(plan.intervals)
    assert loaded["value"].tolist() == pytest.approx(plan.intervals["value"].tolist())


@pytest.mark.parametrize("name", ["", "plan.xlsx"])
def test_a_lost_tag_is_not_taken_for_one_that_looks_like_it(tmp_path, name):
    before, after = (
        site_of(*(trip(tag, target_pfd=0.01) for tag in tags))
        for tags in (["3.1", "3.10", "007", "tag"], ["3.1", "7"])
    )
    folder = proofplan.write(proofplan.plan(before), tmp_path / "plan")
    changes = proofplan.plan(
        after, earlier=proofplan.load_plan(folder / name, after)
    ).replan_changes
    expected = {"7": "added"} | dict.fromkeys(["3.10", "007", "tag"], "removed")
    assert dict(zip(changes["tag"], changes["change"], strict=True)) == expected


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    ("file", "edit"),
    [
        ("crew_load.csv", lambda table: table.assign(hour_price_per_year="£1.50")),
        ("crew_load.csv", lambda table: table.drop(columns="crew")),
        ("crew_load.csv", lambda table: table.drop(columns="month")),
        ("crew_load.csv", lambda table: pd.concat([table, pd.DataFrame({"crew": ["Total"]})])),
        ("exceptions.csv", lambda table: table.drop(columns=["tag", "month"])),
        ("plan.csv", lambda table: table.assign(tag=table["tag"].replace("S", "s"))),
    ],
)
def test_a_replan_outlasts_edits_that_decide_nothing(plan, folder, tmp_path, file, edit):
    copy = shutil.copytree(folder, tmp_path / "plan")
    table = pd.read_csv(copy / file, dtype=str, keep_default_na=False)
    edit(table).to_csv(copy / file, index=False)
    assert proofplan.plan(
        plan.site, earlier=proofplan.load_plan(copy, plan.site)
    ).replan_changes.empty


def test_a_mistyped_tag_in_the_schedule_is_named(plan, folder, tmp_path, caplog):
    copy = shutil.copytree(folder, tmp_path / "plan")
    table = pd.read_csv(copy / "schedule.csv", dtype=str, keep_default_na=False)
    table.loc[0, "tag"] = "PSV-1O4"
    table.to_csv(copy / "schedule.csv", index=False)
    proofplan.plan(plan.site, earlier=copy)
    assert "tags that the plan lacks: PSV-1O4." in caplog.text
