"""The planner keeps each deferral. A trip's PFDavg is rate x gap / 2, with 730 hours to a month."""

import pandas as pd
import pytest

import proofplan
from portfolios.site import build_site
from tests.support.deferrals import deferral, deferring
from tests.support.planning import SETTINGS, months_of, row_of, site_of, trip

STROKED = {"partial_test_hours": 1, "partial_coverage": 0.6, "current_partial_interval_months": 3}


def broken(plan):
    return set(plan.exceptions.query("breaks_rule")["code"])


def test_crew_hours_are_planned_around_the_deferred_test():
    site = site_of(trip("A", locked=True), trip("B", locked=True, last_test="2026-08-01"), hours=4)
    earlier = proofplan.plan(site)
    site = deferring(site, deferral("A", "2027-07", "2027-08"))
    # B was due in August, when the crew has hours for one test.
    unlocked = site.replace(functions=site.functions.assign(locked=False, max_interval_months=13))
    for plan in (proofplan.plan(unlocked), proofplan.plan(unlocked, earlier=earlier)):
        assert months_of(plan, "A")[:2] == ["2027-08", "2028-08"]
        assert months_of(plan, "B")[0] < "2027-08"
        assert plan.meets_all_rules
    cause = plan.replan_changes.set_index("tag").loc["A", "cause"]
    assert "deferred from 2027-07 to 2027-08" in cause


def test_a_partial_test_and_one_that_needs_a_shutdown():
    site = site_of(
        trip("A", last_test="2026-12-01", max_interval_months=12, **STROKED),
        trip("B", needs_shutdown=True, max_interval_months=18),
        shutdowns=["2027-07", "2027-10", "2028-10", "2029-10", "2030-10"],
        intervals_months=[3, 12, 24],
    )
    rows = deferral("A", "2027-03", "2027-05", test="partial"), deferral("B", "2027-07", "2027-10")
    plan = proofplan.plan(deferring(site, *rows), pins={"A": (12, 3)})
    assert months_of(plan, "A", "partial")[:2] == ["2027-05", "2027-08"]
    assert months_of(plan, "B") == ["2027-10", "2028-10", "2029-10", "2030-10"]
    assert plan.meets_all_rules


def test_a_sibling_keeps_the_interval_that_the_deferral_needs():
    # Each month of either gap adds 2.56e-4, so the two may add up to 39 months.
    part = {"test_hours": 4, "test_cost": 900, "lambda_du_per_hour": 7e-7, "voting": "1oo1"}
    part |= {"current_interval_months": 12, "last_test": "2026-12-01"}
    tables = {
        "functions": [{"tag": "PZ", "class": "SIL 2"}],
        "subsystems": [part | {"tag": "PT", "max_interval_months": 20}, part | {"tag": "XV"}],
        "elements": [{"function": "PZ", "element": tag, "subsystem": tag} for tag in ("PT", "XV")],
    }
    site = build_site(tables, SETTINGS | {"objective": "targets", "intervals_months": [12, 24]})
    assert row_of(proofplan.plan(site), "XV")["full_interval_months"] == 24
    plan = proofplan.plan(deferring(site, deferral("PT", "2027-12", "2028-06")))
    assert row_of(plan, "XV")["full_interval_months"] == 12  # 18 + 24 months are too many
    assert "while a test is deferred" in row_of(plan, "XV")["reason"]
    assert plan.meets_all_rules


@pytest.mark.parametrize(
    ("changes", "to", "code"),
    [
        ({"locked": True}, "2027-09", "lock_broken"),
        ({"max_interval_months": 12}, "2027-09", "too_long"),
        ({"last_test": None}, "2027-09", "undated_deferral"),
        ({"needs_shutdown": True}, "2027-09", "outside_shutdown"),
        ({"lambda_du_per_hour": 1e-5}, "2029-09", "past_target_until_tested"),  # 0.13
        ({"lambda_du_per_hour": 4.5e-6}, "2033-01", "past_target_until_tested"),  # past the horizon
    ],
)
def test_a_typed_deferral_that_breaks_a_rule_is_an_exception(changes, to, code):
    site = site_of(trip("A", **changes), shutdowns=["2027-07", "2028-07", "2029-07", "2030-07"])
    plan = proofplan.plan(deferring(site, deferral("A", "2027-07", to)))
    assert code in broken(plan) and "target_missed" not in broken(plan)
    assert row_of(plan, "A")["state"] == "fails"


def test_a_deferral_after_a_recorded_test_leaves_that_test_alone():
    site = site_of(trip("A", last_test="2026-03-01", max_interval_months=14))
    done = {"tag": "A", "date": "2027-03-05", "event": "full test", "result": "pass"}
    site = site.replace(history=pd.DataFrame([done]))
    site = deferring(site, deferral("A", "2028-03", "2028-05", last_test="2027-03"))
    plan = proofplan.plan(site)
    again = proofplan.evaluate(site, intervals=plan.intervals, schedule=plan.schedule)
    for each in (plan, again, proofplan.evaluate(site)):
        assert months_of(each, "A")[:2] == ["2027-03", "2028-05"]
        assert each.meets_all_rules and "Late" not in row_of(each, "A")["reason"]


def test_a_roll_keeps_a_deferral_that_was_measured_against_a_longer_interval():
    due_in_february = trip("A", last_test="2025-02-01", current_interval_months=24)
    site = site_of(due_in_february, practice={"longest_overrun": 0.1})  # 26 months at most
    earlier = proofplan.plan(site, pins={"A": (12, None)})
    site = deferring(site, deferral("A", "2027-02", "2027-04"))
    plan = proofplan.roll_forward(site, earlier, to="2027-03", freeze_months=2).plan
    assert months_of(plan, "A")[:2] == ["2027-04", "2028-04"] and plan.meets_all_rules
    assert plan.replan_changes["change"].tolist() == ["dates"]  # it was not missed
