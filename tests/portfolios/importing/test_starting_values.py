"""From a register with no failure data to a first plan. Every register here is invented."""

import math
import re
from pathlib import Path

import pandas as pd
import pytest
from scipy.optimize import brentq
from typer.testing import CliRunner

import proofplan
from portfolios.schema.assumed import assumed_cells
from portfolios.schema.device_types import DEVICE_TYPES, type_named, type_tagged
from portfolios.site import build_site
from proofplan.cli import app
from tests.support import by_hand
from tests.support.sharing import shared_site, subsystem

DOCS = Path(__file__).parents[3] / "docs"
VALVES = DOCS / "examples" / "valve-list.csv"
TRIP = {"tag": "A", "class": "SIL 2", "test_hours": 4, "current_interval_months": 12}


def imported(tmp_path, text, name="register", **options):
    (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
    return proofplan.import_register(
        tmp_path / f"{name}.csv", tmp_path / "site", overwrite=True, **options
    ).site


def marks(rows):
    return {name: marked.tolist() for name, marked in assumed_cells(rows)}


@pytest.fixture(scope="module")
def valve_plan():
    return proofplan.plan(proofplan.import_register(VALVES, starting_values=True).site)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("21-PT-1705A/B", "pressure transmitter"),
        ("LSHH 12", "switch"),
        ("TT-4, LT-5", "level transmitter"),
        ("Close XV-101", "shutdown valve"),
        ("BDV-7", "blowdown valve"),
        ("FCV-3", "control valve"),
        ("XY-101", "solenoid"),
        ("Stop P-201", "contactor"),
        ("PSV-9", None),
    ],
)
def test_a_tag_tells_the_type(text, name):
    assert getattr(type_tagged(text), "name", None) == name


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Pressure control valve", "control valve"),
        ("Pump discharge valve", "shutdown valve"),
        ("Solenoid valve", "solenoid"),
        ("Ball valve with solenoid", "shutdown valve"),
        ("Level switch", "switch"),
    ],
)
def test_words_tell_the_type(text, name):
    assert type_named(text).name == name


def test_the_manual_lists_every_type_with_its_rate_and_source():
    page = (DOCS / "starting-values.md").read_text(encoding="utf-8")
    for each in DEVICE_TYPES:
        row = rf"\| {each.name} \| {each.rate_per_hour * 1e6:g} \|.*\| {re.escape(each.source)} \|"
        assert re.search(row, page), each.name


def test_a_bare_valve_list_gets_usual_intervals_and_an_unknown_today(valve_plan):
    table = valve_plan.intervals.set_index("tag")
    # Steam is capped. For the rest, PFDavg is near 0.72 x rate x interval, and must be under 0.036
    # with the rate at 70% confidence, which is 1.136 times its mean.
    assert table["full_interval_months"].tolist() == [12, 24, 12, 6, 24, 24]
    assert table["today_value"].isna().all() and table["today_meets_target"].isna().all()
    assert set(table["change"]) == {"unknown"}
    assert table["next_full_test"].nunique() == 6
    assert valve_plan.summary["risk_per_year"] is None and valve_plan.meets_all_rules


def test_an_unknown_interval_is_no_missed_target(valve_plan):
    today = proofplan.evaluate(valve_plan.site)
    assert set(today.exceptions["problem"]) == {"interval unknown", "rests on an assumed value"}
    assert today.summary["targets_missed"] == 0 and not today.meets_all_rules
    assert today.intervals["value"].isna().all()


def test_the_assumptions_come_before_any_figure(tmp_path):
    site, run = str(tmp_path / "site"), CliRunner().invoke
    assert "--starting-values" in str(run(app, ["import", str(VALVES), "--out", site]).output)
    assert run(app, ["import", str(VALVES), "--starting-values", "--out", site]).exit_code == 0
    shown = run(app, ["plan", site, "--out", str(tmp_path / "plan")]).output
    page = (tmp_path / "plan" / "report.html").read_text(encoding="utf-8")
    for text in (shown, page):
        assert text.index("A failure rate of 1.9e-06 an hour is assumed") < text.index(
            "Spend a year"
        )
    assert re.search(r"Spend a year, GBP +unknown", shown)


@pytest.mark.parametrize("name", ["copy", "copy.xlsx"])
def test_marks_last_through_saving_until_the_cell_is_corrected(tmp_path, valve_plan, name):
    site = proofplan.load_site(proofplan.write_site(valve_plan.site, tmp_path / name))
    assert marks(site.relief_valves)["lambda_fto_per_hour"] == [True] * 6
    valves = site.relief_valves.copy()
    valves.loc[1, "lambda_fto_per_hour"] = 1e-6
    corrected = site.replace(relief_valves=valves).relief_valves
    assert marks(corrected)["lambda_fto_per_hour"] == [True, False, True, True, True, True]


def test_a_later_export_clears_the_marks_of_what_it_gives(tmp_path):
    imported(tmp_path, "PSV No,Style\nRV-1,Spring\nRV-2,Spring\n", starting_values=True)
    site = imported(tmp_path, "PSV No,Test hours,Interval (months)\nRV-1,8,24\nRV-2,,\n", "hours")
    assert marks(site.relief_valves) == {
        "lambda_fto_per_hour": [True, True],
        "test_hours": [False, True],
        "current_interval_months": [False, True],
    }


def test_only_the_blanks_of_a_group_are_filled_in_the_registers_own_units(tmp_path):
    site = imported(
        tmp_path,
        "SIF No,SIL,Sensor tag,Sensor voting,Sensor λDU (FIT),Valve tag\n"
        "S1,1,PT-1A/B,1oo2,,XV-1\nS2,1,LT-5,1oo1,300,XV-1\n",
        starting_values=True,
    )
    elements = site.elements.set_index(["function", "element"])
    assert elements.loc[("S1", "PT-1A/B"), "lambda_du_per_hour"] == pytest.approx(8.3e-7)
    assert elements.loc[("S2", "LT-5"), "lambda_du_per_hour"] == pytest.approx(3e-7)
    given = elements.index[~pd.Series(marks(site.elements)["lambda_du_per_hour"])]
    assert given.tolist() == [("S2", "LT-5")]
    hours = site.subsystems.set_index("tag")["test_hours"].to_dict()
    assert hours == {"PT-1A + PT-1B": 4, "LT-5": 2, "XV-1": 4}
    assert all(marks(site.subsystems)["test_hours"])


def test_the_sites_own_device_comes_first(tmp_path):
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "devices.csv").write_text("device,lambda_fto_per_hour\nPilot,1e-6\n")
    site = imported(tmp_path, "PSV No,Device\nRV-1,Pilot\nRV-2,Spring\n", starting_values=True)
    assert site.relief_valves["lambda_fto_per_hour"].tolist() == pytest.approx([1e-6, 1.9e-6])
    assert marks(site.relief_valves)["lambda_fto_per_hour"] == [False, True]


def test_a_filled_rate_keeps_a_case_from_being_demonstrated(tmp_path):
    site = imported(
        tmp_path,
        "Tag,SIL,Category,Demand rate (/yr),Escalation probability,Test hours,Last "
        "test,Interval (months),λDU (FIT),"
        "PTC\n"
        + "".join(
            f"{tag},2,3,0.001,0.1,4,2026-06-15,12,{rate},100%\n"
            for tag, rate in (("A", 1900), ("B", ""))
        ),
        fill={"λDU (FIT)": 1900},
    ).replace(settings={"start": "2027-01", "alarp": {"intolerable_events_per_year": {"3": 1}}})
    given, filled = proofplan.alarp_cases(site, proofplan.plan(site), tags=["A", "B"])
    assert given["verdict"] == "demonstrated"
    assert filled["missing"] == ["Its failure rate (lambda_du_per_hour) is assumed."]
    assert "<b>assumed</b>" in proofplan.alarp_html(site, filled)


def test_a_subsystems_assumed_last_test_is_missing_from_its_functions_case():
    text = "Its date of the last test (last_test) is assumed."
    for mark in ("", "last_test"):
        valve = subsystem("XV", 1e-7, last_test="2026-06-15", assumed=mark)
        site = shared_site([valve], {"A": (["XV"], {})})
        (case,) = proofplan.alarp_cases(site, proofplan.plan(site), tags=["A"])
        assert (text in case["missing"]) == bool(mark)


def test_an_assumed_wall_that_misses_a_target_is_named_and_so_is_a_date(tmp_path):
    # With no retirement wall, 70% of the nominal must be left: 6 mm is spent of 10, and not of 5.
    site = imported(
        tmp_path,
        "Line No,Measured wall (mm),Corrosion rate (mm/yr)\nL-1,6,0.01\n",
        starting_values=True,
        fill={"wall_thickness_mm": 10, "last_test": "2026-06-15"},
    )
    found = proofplan.plan(site.replace(settings={"start": "2027-01"})).summary["assumptions"]
    assert found[0]["text"].startswith(
        "A nominal wall of 10 mm is assumed in 1 row of pipelines. If it were half that, "
        "1 missed target would be met"
    )
    assert ("last_test", "2026-06-15") in [(each["column"], each["value"]) for each in found[1:]]


@pytest.mark.parametrize("rate", [1e-7, 5e-7, 2.2e-6])
def test_headroom_is_the_factor_at_which_the_target_is_reached(rate):
    today = proofplan.evaluate(build_site({"functions": [TRIP | {"lambda_du_per_hour": rate}]}))
    exact = brentq(lambda factor: by_hand.pfd(12, rate * factor) - 0.01, 1, 100)
    assert exact - 0.02 <= today.intervals["headroom"][0] <= exact


def test_a_redundant_groups_headroom_follows_its_square_law():
    pair = {
        "function": "A",
        "element": "E",
        "voting": "1oo2",
        "beta": 0,
        "lambda_du_per_hour": 2e-6,
    }
    today = proofplan.evaluate(
        build_site({"functions": [TRIP], "elements": [pair]}, {"pfd_method": "iec"})
    )
    assert today.intervals["headroom"][0] == pytest.approx(
        math.sqrt(0.03) / (2e-6 * 8760), abs=0.02
    )


def test_what_could_break_a_target_ranks_above_what_only_costs():
    near = TRIP | {"lambda_du_per_hour": 2e-6, "assumed": "lambda_du_per_hour; test_hours"}
    far = TRIP | {"tag": "B", "lambda_du_per_hour": 1e-7, "assumed": "lambda_du_per_hour"}
    crew = {"crew": "k", "hours_per_month": 100, "rate_per_hour": 50}
    tables = {"functions": [each | {"crew": "k"} for each in (near, far)], "crews": [crew]}
    found = proofplan.evaluate(build_site(tables, {"objective": "targets"})).summary["assumptions"]
    stakes = [
        (each["column"], each["targets_at_stake"], each["cost_at_stake_per_year"]) for each in found
    ]
    assert stakes == [("lambda_du_per_hour", 1, 0), ("test_hours", 0, pytest.approx(4 * 50))]


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        ({"lambda_du_per_hour": 2.4e-8}, "far below the generic range"),
        ({"full_coverage": 1}, "find every failure"),
        ({}, None),
    ],
)
def test_data_that_is_too_good_for_a_valve_gets_a_warning(change, warning):
    valve = {
        "function": "A",
        "element": "XV-1",
        "voting": "1oo1",
        "lambda_du_per_hour": 1e-6,
        "full_coverage": 0.7,
    }
    site = build_site({"functions": [TRIP], "elements": [valve | change]})
    found = [note.text for note in site.notes if note.kind == "warning"]
    assert [warning in text for text in found] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("mark", "holds"),
    [("8.33E-7", True), ("8,33e-07", True), ("8.33333333333e-07", True), ("8.4e-07", False)],
)
def test_a_mark_holds_however_its_number_is_spelt(mark, holds):
    trip = TRIP | {"lambda_du_per_hour": 8.33e-7, "assumed": f"Lambda_DU_per_hour = {mark}"}
    assert bool(marks(build_site({"functions": [trip]}).functions)) == holds
