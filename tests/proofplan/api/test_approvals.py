"""Approvals: when one may be given, when it lapses, and what is held back without one.

Each single channel's PFDavg is about its rate times half its interval. At 6e-7 an hour that is
0.00263 for 12 months, 0.00526 for 24 and 0.00788 for 36, against SIL 2's limit of 0.01.
"""

import json

import pandas as pd
import pytest
from typer.testing import CliRunner

import proofplan
from proofplan.api.editing import without_row
from proofplan.cli import app
from tests.support.saved_sites import with_cell

pytestmark = pytest.mark.thorough

SIGNED = {"by": "A. Name", "reference": "MOC-1"}
TESTED = {"unit": "U", "test_hours": 4, "last_test": "2026-06-01", "current_interval_months": 12}
DEVICE = {"voting": "1oo1", "lambda_du_per_hour": 6e-7, "full_coverage": 1}
LATE = {"tag": "XV", "due": "2027-06", "deferred_to": "2028-06", "approved_by": "B"}
SETTINGS = {
    "start": "2027-01",
    "horizon_months": 48,
    "objective": "targets",
    "intervals_months": [6, 12, 24],
    "practice": {"require_approval": True},
}


def small_site(settings=None, **more):
    """Return a trip with two subsystems, and a trip that has nothing to do with them."""
    alone = {"tag": "T1", "class": "SIL 1", "lambda_du_per_hour": 1e-6, "full_coverage": 1}
    tables = {
        "functions": [{"tag": "PZ", "class": "SIL 2", "unit": "U"}, alone | TESTED],
        "subsystems": [{"tag": tag} | TESTED | DEVICE for tag in ("PT", "XV")],
        "elements": [
            {"function": "PZ", "element": "sensor", "subsystem": "PT"},
            {"function": "PZ", "element": "valve", "subsystem": "XV"},
        ],
    }
    return proofplan.build_site(tables | more, SETTINGS | (settings or {}))


def given(site, **months):
    table = {"tag": ["PT", "XV", "T1"], "partial_interval_months": None}
    table["full_interval_months"] = [months.get(tag, 12) for tag in table["tag"]]
    return proofplan.evaluate(site, intervals=pd.DataFrame(table))


def words(plan):
    return plan.intervals.set_index("tag")["approval"].to_dict()


def record(tag, day, result):
    return {"tag": tag, "date": day, "event": "test", "result": result}


def typed(tag, months):
    return {"tag": tag, "full_interval_months": months, "approved_by": "B", "date": "2026-11-01"}


@pytest.fixture(scope="module")
def site():
    return small_site()


@pytest.fixture(scope="module")
def plan(site):
    return given(site, PT=24, T1=24)


@pytest.fixture
def folder(site, tmp_path):
    return proofplan.write_site(site, tmp_path / "site")


@pytest.fixture(scope="module")
def approved(site, plan, tmp_path_factory):
    saved = proofplan.write_site(site, tmp_path_factory.mktemp("approved") / "site")
    return proofplan.approve(saved, plan, "PT", **SIGNED)


def test_a_deferral_cannot_rest_on_a_test_that_an_approval_has_moved(site, folder):
    """Each month of either gap adds 2.19e-4: 30 + 12 months meet 0.01, and 30 + 24 do not."""
    after = proofplan.approve(folder, given(site, XV=24), "XV", **SIGNED).site
    asked = {"tag": "PT", "to": "2028-12"}
    answer = proofplan.defer(after, **asked)
    assert (answer.allowed, answer.state, answer.latest) == (False, "fails", "2028-03")
    assert answer.value_deferred == pytest.approx(54 * 2.19e-4, rel=0.01)
    assert any(note.startswith("XV counts with a full test every 24") for note in answer.notes)
    assert proofplan.defer(after, tag="PT", to="2027-12").latest == "2028-03"  # 21 + 24 months
    for notes in (answer.notes, proofplan.what_if(after, extend={"PT": 24}).summary["warnings"]):
        assert any("Longer intervals are approved for XV" in note for note in notes)
    with pytest.raises(proofplan.InputError, match="fails on the intervals in force"):
        proofplan.approve_deferral(folder, **asked, **SIGNED, reason="No access")
    assert proofplan.approve_deferral(folder, tag="PT", to="2027-12", **SIGNED, reason="x").allowed


def test_a_deferral_cannot_rest_on_a_shorter_interval_that_is_only_planned(site, folder):
    """Gaps of 36 + 6 months give 0.0092, and 36 + 12 give 0.0105."""
    asked = {"tag": "PT", "to": "2029-06", "plan": given(site, XV=6), "reason": "No access"}
    with pytest.raises(proofplan.InputError, match="latest month allowed is 2029-03"):
        proofplan.approve_deferral(folder, **asked, **SIGNED)


def test_a_slip_counts_what_is_approved_and_nothing_that_is_only_proposed(tmp_path):
    """The valve can wait for 45 months less the sensor's interval, from its test in 2026-06."""
    subsystems = [{"tag": "PT"} | TESTED | DEVICE, {"tag": "XV"} | TESTED | DEVICE]
    subsystems[1]["needs_shutdown"] = True
    stops = [{"unit": "U", "month": f"{year}-06"} for year in range(2027, 2032)]
    site = small_site(subsystems=subsystems, shutdowns=stops)
    plan = given(site, PT=24)
    assert proofplan.turnaround(site, unit="U", plan=plan).latest_month == "2029-03"
    after = proofplan.approve(proofplan.write_site(site, tmp_path / "s"), plan, "PT", **SIGNED).site
    for own in (plan, None):
        assert proofplan.turnaround(after, unit="U", plan=own).latest_month == "2028-03"


def test_a_deferral_and_a_sheet_take_no_proposed_interval_as_approved(site, plan, approved):
    for own, due, unapproved in ((site, "2027-06", ("PT",)), (approved.site, "2028-06", ())):
        assert proofplan.defer(own, tag="PT", to="2028-08", plan=plan).due == due
        [sheet] = proofplan.sil_sheets(own, plan, tags="PZ")
        assert sheet.unapproved == unapproved
        assert not unapproved or (sheet.verdict == "open" and "PT" in sheet.open_points[0])


def test_a_relaxed_interval_is_proposed_until_it_is_approved(site, plan, approved):
    rest = {"PZ": "not needed", "XV": "not needed", "T1": "proposed"}
    assert words(plan) == rest | {"PT": "proposed"}
    assert words(approved.plan) == rest | {"PT": "approved"}
    assert approved.site.digest == site.digest
    assert words(given(approved.site, PT=18))["PT"] == "approved"
    assert words(given(approved.site, PT=30))["PT"] == "proposed"


def test_what_is_approved_together_holds_together(site, folder):
    proofplan.approve(folder, given(site, PT=24), "PT", **SIGNED)
    with pytest.raises(proofplan.InputError, match=r"PT counts with .* approved before"):
        proofplan.approve(folder, given(site, XV=24), "XV", **SIGNED)  # 0.00526 twice
    assert proofplan.load_site(folder).approvals["tag"].tolist() == ["PT"]


def test_a_relaxation_that_rests_on_a_shorter_interval_needs_both(site, folder):
    traded = given(site, PT=36, XV=6)  # 0.00788 + 0.00131, but 0.0105 with XV as it is now
    with pytest.raises(proofplan.InputError, match=r"XV counts with .* is current"):
        proofplan.approve(folder, traded, "PT", **SIGNED)
    done = proofplan.approve(folder, traded, "PZ", **SIGNED)
    assert done.added["tag"].tolist() == ["PT", "XV"]
    assert words(done.plan)["PT"] == "approved"


def test_a_deferral_counts_against_an_approval(plan, tmp_path):
    folder = proofplan.write_site(small_site(deferrals=[LATE]), tmp_path / "site")
    with pytest.raises(proofplan.InputError, match="PT fails"):
        proofplan.approve(folder, plan, "PT", **SIGNED)  # both would wait 24 months


def test_a_group_leaves_out_what_fails_and_records_what_is_open(site, tmp_path):
    functions = site.functions.assign(assumed=["", "lambda_du_per_hour"])
    folder = proofplan.write_site(site.replace(functions=functions), tmp_path / "site")
    done = proofplan.approve(folder, given(site, PT=24, XV=24, T1=24), "unit:U", **SIGNED)
    assert list(done.left_out) == ["PT", "XV"]
    assert done.added["tag"].tolist() == ["T1"]
    assert "assumed" in done.added["open_points"][0]


def test_a_later_approval_supersedes_the_earlier_and_a_repeat_adds_nothing(site, folder):
    for months in (24, 36, 36):
        done = proofplan.approve(folder, given(site, T1=months), "t1", **SIGNED)
    rows = done.site.approvals[["full_interval_months", "superseded"]]
    assert rows.to_numpy().tolist() == [[24, True], [36, False]]


CHANGES = {
    "its test passes": ("approved", {"history": [record("PT", "2027-03-02", "pass")]}),
    "another asset fails": ("approved", {"history": [record("T1", "2026-12-02", "fail")]}),
    "the start moves": ("approved", {"settings": {"start": "2027-04"}}),
    "a deferral takes its margin": ("lapsed", {"deferrals": [LATE]}),
    "the mission changes": ("lapsed", {"settings": {"mission_months": 120}}),
    "a tied test failed once": (
        "lapsed",
        {"history": [record("XV", "2020-06-01", "fail"), record("XV", "2026-06-01", "pass")]},
    ),
}


@pytest.mark.parametrize(("word", "change"), CHANGES.values(), ids=CHANGES)
def test_only_news_of_the_asset_ends_its_approval(approved, word, change):
    assert words(given(approved.site.replace(**change), PT=24))["PT"] == word


@pytest.mark.parametrize(
    ("word", "cell"),
    [
        ("lapsed", ("subsystems", 1, "lambda_du_per_hour", "6.1e-7")),
        ("lapsed", ("elements", 0, "assumed", "lambda_du_per_hour")),
        ("lapsed", ("functions", 0, "demand_rate_per_year", "0.5")),
        ("approved", ("functions", 1, "lambda_du_per_hour", "2e-6")),
        ("approved", ("subsystems", 0, "description", "A transmitter")),
    ],
)
def test_only_its_own_inputs_and_those_tied_to_it_end_an_approval(approved, word, cell):
    assert words(given(with_cell(approved.site, *cell), PT=24))["PT"] == word


def test_updated_rates_alone_end_no_approval(approved):
    passes = [record("PT", f"{year}-06-01", "pass") for year in (2025, 2026)]
    updated = proofplan.with_updated_rates(approved.site.replace(history=passes))
    assert words(given(updated, PT=18))["PT"] == "approved"


def test_rows_typed_by_hand_are_judged_too():
    failed = [record("T1", "2026-11-02", "fail"), record("T1", "2026-12-01", "pass")]
    rows = [typed(tag, 24) for tag in ("PT", "XV", "T1")]
    assert words(given(small_site(approvals=rows), PT=24, T1=24))["T1"] == "approved"
    found = words(given(small_site(approvals=rows, history=failed), PT=24, XV=24, T1=24))
    assert [found[tag] for tag in ("PT", "XV", "T1")] == ["lapsed"] * 3
    assert words(given(small_site(approvals=[typed("T1", None)]), T1=24))["T1"] == "proposed"


@pytest.mark.parametrize(
    ("word", "tag", "day"),
    [
        ("approved", "XV", "2026-10-31"),
        ("lapsed", "XV", "2026-11-01"),
        ("lapsed", "PT", "2026-12-01"),
        ("approved", "T1", "2026-12-01"),
    ],
)
def test_a_row_typed_by_hand_lapses_on_a_failure_from_its_date_on(word, tag, day):
    news = [record(tag, day, "fail"), record(tag, "2026-12-20", "pass")]
    site = small_site(approvals=[typed("PT", 24)], history=news)
    assert words(given(site, PT=24))["PT"] == word


def test_a_roll_completes_a_row_typed_by_hand_so_that_it_can_lapse():
    site = small_site(approvals=[typed("PT", 24)])
    rolled = proofplan.roll_forward(site, given(site, PT=24), to="2027-06").site
    assert words(given(rolled, PT=24))["PT"] == "approved"
    kept = given(with_cell(rolled, "subsystems", 0, "lambda_du_per_hour", "6.1e-7"), PT=24)
    assert words(kept)["PT"] == "lapsed"
    assert (
        proofplan.plan(kept.site, approved_only=True).intervals["full_interval_months"].max() == 12
    )


def test_what_is_not_approved_stays_due_by_its_current_interval(plan, approved):
    assert proofplan.change_list(plan).empty
    assert proofplan.change_list(plan, site=approved.site).iloc[:, 0].tolist() == ["PT"]
    tests = proofplan.status(approved.site, plan, as_of="2027-07").tests
    assert sorted(tests.loc[tests["state"] == "overdue", "tag"]) == ["T1", "XV"]  # since 2027-06


def test_nothing_is_held_back_unless_the_site_asks():
    relaxed = given(small_site({"practice": {}}), T1=24)
    assert words(relaxed)["T1"] == "proposed"
    assert proofplan.change_list(relaxed).iloc[:, 0].tolist() == ["T1"]


def test_a_roll_makes_only_approved_intervals_current(plan, approved):
    rolled = proofplan.roll_forward(approved.site, plan, to="2027-02")
    table = rolled.plan.intervals.set_index("tag")
    assert table.loc[["PT", "T1"], "current_interval_months"].tolist() == [24, 12]
    assert table.loc[["PT", "T1"], "approval"].tolist() == ["approved", "proposed"]
    assert not rolled.site.functions["was_relaxed"].any()


def test_an_approval_can_lapse_after_a_roll_has_made_it_current(plan, approved, tmp_path):
    rolled = proofplan.roll_forward(approved.site, plan, to="2027-06").site
    news = [record("PT", "2027-06-01", "fail"), record("PT", "2027-06-02", "pass")]
    site = rolled.replace(history=news)
    kept = given(site, PT=24)
    assert words(kept)["PT"] == "lapsed"
    assert proofplan.change_list(kept).iloc[:, 0].tolist() == ["PT"]
    table = proofplan.plan(site, approved_only=True).intervals.set_index("tag")
    assert table.loc["PT", "full_interval_months"] == 12
    renewed = proofplan.approve(proofplan.write_site(site, tmp_path / "s"), kept, "PT", **SIGNED)
    assert words(renewed.plan)["PT"] == "approved"
    assert renewed.site.approvals["earlier_full_interval_months"].tolist() == [12, 12]


@pytest.mark.parametrize("frozen", [None, 0, 12])
def test_a_plan_can_keep_to_what_is_approved(plan, approved, frozen):
    options = {} if frozen is None else {"earlier": plan, "freeze_months": frozen}
    made = proofplan.plan(approved.site, approved_only=True, pins={"T1": (24, None)}, **options)
    table = made.intervals.set_index("tag")
    assert table.loc[["PT", "XV", "T1"], "full_interval_months"].tolist() == [24, 12, 12]
    assert table.loc["T1", "limited_by"] == "approval"
    assert made.meets_all_rules


def test_the_command_brings_the_files_up_to_date(plan, folder, tmp_path):
    out = proofplan.write(plan, tmp_path / "plan")
    pack = next((out / "work_packs" / "crews").glob("*/2028-06.csv"))
    assert pd.read_csv(pack)["proposal"].str.startswith("PROPOSAL").all()
    [calendar] = (out / "calendars").glob("*.ics")
    assert "SUMMARY:PROPOSAL" in (text := calendar.read_text("utf-8")) and "CONFIRMED" not in text
    pd.read_csv(pack).assign(date_done="2028-06-02", result="pass").to_csv(
        filled := tmp_path / "filled.csv", index=False
    )
    assert len(proofplan.import_records(folder, filled, save=False).added) == 3

    def run(command, *more):
        return CliRunner().invoke(app, [command, str(folder), "--plan", str(out), *more])

    assert "holds back 2 relaxed intervals" in run("changes").output
    assert run("approve", "--tag", "*", "--by", " ", "--reference", "MOC-1").exit_code == 2
    done = run("approve", "--tag", "*", "--by", "A. Name", "--reference", "MOC-1", "--json")
    assert json.loads(done.stdout)["approvals"] == {"proposed": 0, "approved": 2, "lapsed": 0}
    assert pd.read_csv(out / "plan.csv")["approval"].tolist().count("approved") == 2
    assert len(pd.read_csv(out / "change_list.csv")) == 2
    assert "proposal" not in pd.read_csv(pack)
    assert "PROPOSAL" not in (text := calendar.read_text("utf-8")) and "TENTATIVE" not in text
    assert proofplan.revisions(folder)["who"].iloc[-1] == "A. Name"


def test_a_saved_plan_shows_the_approvals_as_they_are_now(site, approved, tmp_path):
    out = proofplan.write(approved.plan, tmp_path / "plan")
    assert words(proofplan.load_plan(out, site))["PT"] == "proposed"


def test_a_removed_asset_takes_its_approvals_along():
    assert without_row(small_site(approvals=[typed("T1", 24)]), "functions", 1).approvals.empty


def test_shutdowns_do_not_force_a_relaxation_that_is_not_approved(site):
    stops = [{"unit": "U", "month": month} for month in ("2027-06", "2029-06", "2031-06")]
    functions = site.functions.assign(needs_shutdown=[False, True])
    made = proofplan.plan(site.replace(shutdowns=stops, functions=functions), approved_only=True)
    row = made.intervals.set_index("tag").loc["T1"]
    assert (row["full_interval_months"], row["limited_by"]) == (12, "approval")
    assert "late_test" in made.exceptions["code"].tolist()
