"""Valve lists, line lists, logs and calendars, all invented."""

from datetime import date

import pandas as pd
import pytest
from typer.testing import CliRunner

from portfolios.schema.problems import InputError
from proofplan import import_register, load_site
from proofplan.cli import app
from tests.support.registers import by_tag, notes, register, register_book

VALVE_DATA = {"test_hours": 3, "lambda_fto_per_hour": 1e-6}
VALVES = """
    PSV No|Unit |Cycle|Test hours|Lambda FTO (FIT)
    RV-1  |Kiln |3    |3         |900
    RV-2  |Kiln |3    |3         |900
    RV-3  |Dryer|3    |3         |900
"""
WORK_ORDERS = """
    Equipment|Order|Finished  |Job type
    RV-1     |58001|2026-01-20|TEST
    rv 2     |58002|2026-02-20|TEST
    PUMP-4   |58004|2026-04-20|REPAIR
    PUMP-5   |58005|2026-05-20|REPAIR
"""


@pytest.fixture(params=["site", "site.xlsx"])
def join(request, tmp_path):
    """Imports a further register into a site of three valves, and loads the site again."""

    def run(text, name, **options):
        path = register(tmp_path, text, name)
        import_register(path, tmp_path / request.param, overwrite=True, **options)
        return load_site(tmp_path / request.param)

    run(VALVES, "valves", columns={"Cycle": "interval (years)"})
    return run


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("PSV No|Unit\nA1|Dryer", "export"),
        ("Tag|Unit|Set pressure\nA1|Dryer|5 barg", "export"),
        ("Tag|Valve type\n20-PSV-701|Spring", "export"),
        ("Tag|Unit\nA1|Dryer", "relief_devices_2026"),
    ],
)
def test_a_valve_list_is_known_by_its_headers_tags_or_name(tmp_path, text, name):
    path = register(tmp_path, text, name)
    with pytest.raises(InputError, match=r'^The register lacks.*--fill "lambda_fto_per_hour='):
        import_register(path)
    site = import_register(path, fill=VALVE_DATA).site
    assert len(site.relief_valves) == 1
    assert site.settings.objective == "targets"


def test_a_list_with_no_clue_leads_with_the_table_option(tmp_path):
    with pytest.raises(InputError, match=r"^The register was taken for .* --table relief_valves"):
        import_register(register(tmp_path, "Tag|Unit\nA1|Kiln\nA2|Kiln"))


def test_band_rows_a_footer_a_merged_header_and_due_dates(tmp_path):
    table = [
        ["Tag No", None, "Next due", "Duty"],
        ["AREA", "Kiln"],
        ["RV-1 (spare)", None, date(2027, 3, 1), "Air"],
        ["Area: Dryer"],
        ["RV-2A/B", None, None, "Steam"],
        [None, "Printed 2 May 2026", None, "Sheet 1/1"],
    ]
    book = register_book(tmp_path, ["A1:B1", "B2:D2", "A3:B3", "A5:B5"], List=table)
    site = import_register(book, fill=VALVE_DATA | {"interval (years)": 3}, carry="Duty").site
    valves = site.relief_valves
    assert by_tag(valves, "unit") == {"RV-1": "Kiln", "RV-2A": "Dryer", "RV-2B": "Dryer"}
    assert valves["description"].tolist() == ["spare; Duty: Air", "Duty: Steam", "Duty: Steam"]
    assert valves["last_test"][0] == pd.Timestamp("2024-03-01")
    assert "row 6, a footer" in notes(site, "ignored")


def test_sheets_that_go_on_with_one_list_are_read_and_a_revision_is_not(tmp_path):
    head = ["PSV No", "Unit"]
    sheets = {
        "North": [head, ["RV-1", "N"], ["RV-2", "N"]],
        "South": [head, ["RV-3", "S"]],
        "Old": [head, ["RV-1", "N"]],
    }
    site = import_register(register_book(tmp_path, **sheets), fill=VALVE_DATA).site
    assert site.relief_valves["tag"].tolist() == ["RV-1", "RV-2", "RV-3"]
    assert "Old: The sheet is not imported" in notes(site, "warning")


@pytest.mark.parametrize(
    ("rule", "tags"),
    [
        ("number", ["3.1", "3.1 (2)", "ZF-7", "ZF-7 (2)"]),
        ("unit", ["3.1", "3.1 (2)", "Kiln ZF-7", "Dryer ZF-7"]),
        ("first", ["3.1", "ZF-7"]),
    ],
)
def test_ways_past_repeated_tags(tmp_path, rule, tags):
    places = [(3.1, "Kiln"), (3.1, "Kiln"), ("ZF-7", "Kiln"), ("ZF-7", "Dryer")]
    table = [
        ["SIF No", "Unit", "SIL", "Test hours", "λDU (FIT)"],
        *([*p, 1, 4, 500] for p in places),
    ]
    book = register_book(tmp_path, List=table)
    with pytest.raises(InputError, match="--repeated-tags"):
        import_register(book)
    assert import_register(book, repeated_tags=rule).site.functions["tag"].tolist() == tags


@pytest.mark.parametrize(("header", "cell"), [("Lambda FTO (FIT)", 1000), ("MTBF (hours)", 1e6)])
def test_fill_takes_only_blank_cells_whatever_their_unit(tmp_path, header, cell):
    path = register(tmp_path, f"PSV No|Test hours|{header}\nRV-1|3|\nRV-2|3|{cell}\nRV-3|3|n/a")
    site = import_register(path, fill={"lambda_fto_per_hour": "2e-6"}).site
    assert site.relief_valves["lambda_fto_per_hour"].tolist() == [2e-6, 1e-6, 2e-6]
    assert "assumed to be 2e-6, from --fill, in 2 blank cells: rows 2, 4" in notes(
        site, "converted"
    )


def test_fill_gives_no_function_a_group_that_it_lacks(tmp_path):
    text = "Tag|SIL|Sensor λDU (FIT)|Valve voting|Valve λDU (FIT)\nA|1|50||\nB|1|50||900"
    site = import_register(register(tmp_path, text), fill={"voting": "1oo1", "test_hours": 1}).site
    assert site.elements["function"].tolist() == ["A", "B", "B"]


def test_walls_in_inches(tmp_path):
    text = (
        'Line no|Wall|Retirement wall|Latest reading\nL-1|0.432|0.380|0.418\nL-2|0.432|3/8"|0.370'
    )
    fill = {"test_hours": 4, "target_pof": 1e-3, "rate_shape": 2, "rate_scale_mm_per_year": 0.1}
    with pytest.raises(InputError, match="looks like inches"):
        import_register(register(tmp_path, text), fill=fill)
    site = import_register(register(tmp_path, text), fill=fill, length_unit="in").site
    assert site.pipelines["min_wall_mm"].tolist() == pytest.approx([9.652, 9.525])
    assert "retirement wall already: L-2" in notes(site, "warning")


def test_rules_keep_and_skip_rows_on_the_command_line(tmp_path):
    path = register(tmp_path, "PSV No|Status\nRV-1|In use\nRV-2|Spare\nRV-3|Removed 2020\nRV-4|?")
    words = ["import", str(path), "--out", str(tmp_path / "site"), "--skip", "Status=removed*"]
    words += ["--keep", "Status=In use", "--keep", "Status=Spare", "--keep", "Status=Rem*"]
    words += ["--fill", "test_hours=3", "--fill", "lambda_fto_per_hour=1e-6"]
    assert (
        '1 row skipped, where Status is "removed*": row 4' in CliRunner().invoke(app, words).output
    )
    assert load_site(tmp_path / "site").relief_valves["tag"].tolist() == ["RV-1", "RV-2"]


def test_each_register_keeps_its_own_mapping(join):
    log = "Tag|Date|Event|Result\nRV-1|01/02/2026|test|pass"
    join(log, "valve-log", date_order="mdy")
    join(log, "valve-log")
    site = join(VALVES, "valves")
    assert site.relief_valves["current_interval_months"].tolist() == [36] * 3
    assert site.history["date"].tolist() == [pd.Timestamp("2026-01-02")]


def test_work_orders_join_the_history_with_no_result(join):
    site = join(WORK_ORDERS, "work-orders")
    assert site.history[["tag", "result"]].to_numpy().tolist() == [["RV-1", ""], ["RV-2", ""]]
    assert "2 rows skipped, whose tags are not in the site (PUMP-4, PUMP-5)" in notes(
        site, "ignored"
    )
    assert join(WORK_ORDERS, "work-orders", fill={"result": "pass"}).history["tag"].tolist() == [
        "RV-1",
        "RV-2",
    ]


def test_a_calendar_is_dated_by_its_only_column_of_dates(join):
    text = "Plant|Title|Planned from\nKiln, Dryer|Spring stop 1|2027-04-12\nMill|Stop 2|2028-04-12"
    site = join(text, "turnaround plan")
    months = [["Kiln", "2027-04"], ["Dryer", "2027-04"], ["Mill", "2028-04"]]
    assert site.shutdowns[["unit", "month"]].to_numpy().tolist() == months
    assert 'No asset is in "Mill"' in notes(site, "warning")


def test_a_later_import_blanks_nothing_and_lists_tags_both_ways(join):
    extra = "Tag|Unit|Test cost\nRV-1||80\nRV-2|Mill|90\nRV-9|Mill|70"
    join(extra, "costs")
    site = join(extra, "costs")
    assert by_tag(site.relief_valves, "unit") == {"RV-1": "Kiln", "RV-2": "Mill", "RV-3": "Dryer"}
    assert "not in the register, and kept: RV-3" in notes(site, "converted")
    assert "not in the site (RV-9)" in notes(site, "ignored")
    site = join(VALVES, "valves", fill={"test_cost": 5})
    assert site.relief_valves["test_cost"].tolist() == [80, 90, 5]


def test_the_next_export_of_the_whole_list_removes_what_it_lacks(join):
    site = join(VALVES.replace("RV-3", "RV-4"), "valves-q2")
    assert site.relief_valves["tag"].tolist() == ["RV-1", "RV-2", "RV-4"]
    assert "Removed, as the register has them no more: RV-3" in notes(site, "warning")
