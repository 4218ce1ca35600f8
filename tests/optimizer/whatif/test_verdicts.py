"""Every question takes its verdict from the judge. The data is invented, and worked by hand."""

import json
from datetime import date

import numpy as np
import pytest
from typer.testing import CliRunner

import proofplan
from proofplan import InputError, build_site, defer, evaluate, what_if
from proofplan.cli import app
from tests.support import by_hand

RATE = 8e-7
PARTIAL = {"partial_test_hours": 1, "partial_coverage": 0.6, "current_partial_interval_months": 6}


def site_of(sensor=None, valve=None, settings=None, **tables):
    """One SIL 2 function, whose sensor S and valve V were tested in 2026-04 and are due yearly."""
    job = {"unit": "U", "voting": "1oo1", "lambda_du_per_hour": RATE, "full_coverage": 1}
    job |= {"test_hours": 4, "last_test": "2026-04-10", "current_interval_months": 12}
    hazard = {"class": "SIL 2", "category": "3", "demand_rate_per_year": 0.1}
    tables |= {
        "subsystems": [job | {"tag": "S"} | (sensor or {}), job | {"tag": "V"} | (valve or {})],
        "functions": [{"tag": "F", "unit": "U"} | hazard],
        "elements": [{"function": "F", "subsystem": each} for each in "SV"],
    }
    return build_site(tables, {"start": "2027-01"} | (settings or {}))


def pfd(*gaps):
    return sum(by_hand.pfd(each, RATE) for each in gaps)


def row(tag, to, **more):
    return {"tag": tag, "due": "2027-04", "deferred_to": to, "approved_by": "Operations"} | more


def state_in(plan, tag):
    return plan.intervals.set_index("tag").loc[tag, "state"]


def codes(findings, effect="fails"):
    return {each["code"] for each in findings if each["effect"] == effect}


def test_a_sound_asset_is_deferred_and_extended():
    late = defer(site_of(), tag="V", to="2027-10")
    assert (late.allowed, late.state, late.rests_on) == (True, "within limits", [])
    assert late.coming_tests == [
        {"tag": "S", "test": "full", "month": "2027-04"},
        {"tag": "V", "test": "full", "month": "2027-10"},
    ]
    [change] = what_if(site_of(), extend={"V": 18}).changes
    assert pfd(12, 22) < 0.01 < pfd(12, 23)
    assert (change["state"], change["longest_interval_months"]) == ("within limits", 22)
    assert (late.latest, late.as_of) == ("2028-02", "2027-01")


def test_two_deferrals_that_pass_alone_fail_together():
    assert pfd(12, 21) < 0.01 < pfd(21, 21)
    assert all(defer(site_of(), tag=tag, to="2028-01").allowed for tag in "SV")
    second = defer(site_of(deferrals=[row("S", "2028-01")]), tag="V", to="2028-01")
    assert (second.allowed, second.ruled_out_by) == (False, "the target of F")
    assert second.value_deferred == pytest.approx(pfd(21, 21))
    assert pfd(21, 13) < 0.01 < pfd(21, 14)
    assert (second.latest, [each["tag"] for each in second.earlier]) == ("2027-05", ["S"])


def test_a_second_request_counts_from_the_first_due_month(tmp_path):
    site = site_of(deferrals=[row("V", "2027-06", reference="MOC-7")])
    again = defer(site, tag="V", to="2027-08")
    assert (again.due, again.delay_months, again.earlier[0]["is_in_force"]) == ("2027-04", 4, True)
    assert again.added_risk == pytest.approx(defer(site_of(), tag="V", to="2027-08").added_risk)
    proofplan.write_deferral(again, tmp_path / "record.html")
    page = (tmp_path / "record.html").read_text(encoding="utf-8")
    assert "MOC-7" in page and again.fingerprint in page
    with pytest.raises(InputError, match="already deferred to 2027-06"):
        defer(site, tag="V", to="2027-05")


def test_a_missed_test_of_the_sensor_counts_against_the_valve():
    site = site_of(valve={"current_interval_months": 18})
    assert pfd(12, 20) < 0.01 < pfd(17, 20)
    assert defer(site, tag="V", to="2027-12").allowed
    late = defer(site, tag="V", to="2027-12", as_of="2027-09")
    assert (late.allowed, late.value_deferred) == (False, pytest.approx(pfd(17, 20)))
    assert not what_if(site, extend={"V": 20}, as_of=date(2027, 9, 3)).changes[0]["allowed"]


def test_a_failed_sensor_bars_every_question_about_the_valve():
    site = site_of(history=[{"tag": "S", "date": "2026-12-02", "event": "test", "result": "fail"}])
    late, [change] = defer(site, tag="V", to="2027-05"), what_if(site, extend={"V": 13}).changes
    assert (
        codes(late.findings) == codes(change["findings"]) == {"failures_on_record", "rail_broken"}
    )
    assert (late.latest, change["longest_interval_months"], change["remedies"]) == (None, None, [])


def test_an_open_answer_says_what_it_rests_on_and_is_not_green(tmp_path):
    late = defer(site_of(valve={"full_coverage": None}), tag="V", to="2027-06")
    assert (late.allowed, late.state) == (True, "open")
    assert "full_coverage" in late.rests_on[0]
    proofplan.write_deferral(late, tmp_path / "record.html")
    assert 'class="verdict open" id="verdict"' in (tmp_path / "record.html").read_text("utf-8")


def test_a_test_that_needs_a_shutdown_waits_only_for_one():
    months = ["2027-04", "2027-09", *(f"{year}-04" for year in range(2028, 2038))]
    shutdowns = [{"unit": "U", "month": each} for each in months]
    site = site_of(valve={"needs_shutdown": True}, shutdowns=shutdowns)
    late = defer(site, tag="V", to="2027-06")
    assert (codes(late.findings), late.latest) == ({"outside_shutdown"}, "2027-09")
    assert defer(site, tag="V", to="2027-09").allowed
    [change] = what_if(site, extend={"V": 6}).changes
    assert (codes(change["findings"]), change["shortest_interval_months"]) == ({"late_test"}, 12)
    moved = {"move_shutdown": {"unit": "U", "by_months": 1}}
    assert "no deferral" in proofplan.compare_scenarios(site, {"moved": moved}).notes[0]
    assert "as a deferral" in proofplan.turnaround(site, unit="U").notes[0]


@pytest.mark.parametrize(
    ("to", "month", "rounding"),
    [
        ("2027-06", "2027-06", ""),
        ("2027-06-14", "2027-06", "2027-06-14 is counted as 2027-06"),
        ("4 weeks", "2027-05", "4 weeks is rounded up to 1 month"),
        ("5w", "2027-06", "5 weeks is rounded up to 2 months"),
    ],
)
def test_a_day_or_a_number_of_weeks_becomes_a_month(to, month, rounding):
    late = defer(site_of(), tag="V", to=to)
    assert late.deferred_to == month
    assert rounding in late.rounding and bool(rounding) == bool(late.rounding)


def test_a_partial_test_is_deferred_and_its_working_adds_up():
    valve = PARTIAL | {"current_interval_months": 24, "last_partial_test": "2026-10-10"}
    late = defer(site_of(valve=valve), tag="V", to="2027-08", test="partial")
    assert (late.test, late.last_test, late.due) == ("partial", "2026-10", "2027-04")
    usual, long = (by_hand.pfd_with_partials(24, each, 0.6) * RATE / 1e-6 for each in (6, 10))
    assert late.value_deferred == pytest.approx(pfd(12) + usual + (long - usual) * 10 / 24, 2e-3)
    assert sum(each["value"] for each in late.working) == pytest.approx(late.value_deferred)
    assert (late.latest, late.latest_limited_by) == ("2028-04", "its next full test")
    with pytest.raises(InputError, match="no partial test"):
        defer(site_of(), tag="V", to="2027-08", test="partial")


@pytest.mark.parametrize(
    ("valve", "practice", "as_of"),
    [
        ({}, {"target_margin": 0.1}, "2027-07"),
        (PARTIAL, {}, "2027-07"),
        ({}, {"longest_overrun": 0.4, "longest_step": 1.5}, None),
    ],
)
def test_evaluate_passes_the_latest_and_the_longest_and_no_more(valve, practice, as_of):
    site = site_of(valve=valve, settings={"practice": practice})
    latest = defer(site, tag="V", to="2027-08", as_of=as_of).latest
    longest = what_if(site, extend={"V": 13}, as_of=as_of).changes[0]["longest_interval_months"]
    intervals = evaluate(site).intervals
    for more in (0, 1):
        to = str(np.datetime64(latest) + more)
        deferred = evaluate(site.replace(deferrals=[row("V", to)]), as_of=as_of)
        intervals.loc[intervals["tag"] == "V", "full_interval_months"] = longest + more
        extended = evaluate(site, intervals=intervals, as_of=as_of)
        assert [state_in(each, "V") == "fails" for each in (deferred, extended)] == [more, more]


def test_evaluate_judges_as_of_a_month(tmp_path):
    proofplan.write_site(site_of(), tmp_path / "site")
    command = ["evaluate", str(tmp_path / "site"), "--out", str(tmp_path / "out"), "--json"]
    result = CliRunner().invoke(app, [*command, "--as-of", "2028-01"])
    assert pfd(21, 21) > 0.01
    assert (result.exit_code, json.loads(result.stdout)["judged_as_of"]) == (3, "2028-01")


def test_a_plan_of_intervals_alone_fixes_no_dates():
    """The sensor was tested early, so its next test is a whole interval after that.

    Over 14 months the valve adds 0.0055 to the sensor's 0.0047, against a target of 0.01.
    """
    tested = {"test_hours": 4, "current_interval_months": 12}
    element = {"function": "SIF", "voting": "1oo1", "full_coverage": 1}
    tables = {
        "functions": [{"tag": "SIF", "class": "SIL 2"}],
        "subsystems": [
            tested | {"tag": "PT", "last_test": "2026-12-15"},
            tested | {"tag": "XV", "last_test": "2026-09-15"},
        ],
        "elements": [
            element | {"subsystem": t, "lambda_du_per_hour": 1.08e-6} for t in ("PT", "XV")
        ],
        "history": [{"tag": "PT", "date": "2027-05-15", "event": "full test", "result": "pass"}],
    }
    site = proofplan.build_site(tables, {"start": "2027-01", "objective": "targets"})
    plan = proofplan.evaluate(site, intervals=proofplan.evaluate(site).intervals)
    for given in (None, plan):
        assert not proofplan.defer(site, tag="XV", to="2027-11", plan=given).allowed
