"""A deferral moves one test of a given schedule, and its one long gap is judged."""

import pandas as pd
import pytest

import proofplan
from tests.support.deferrals import deferral, deferring
from tests.support.planning import months_of, row_of, site_of, trip

STROKED = {"partial_test_hours": 1, "partial_coverage": 0.6, "current_partial_interval_months": 3}


def saved_plan_with(site, *rows):
    saved = proofplan.evaluate(site)
    return proofplan.evaluate(
        deferring(site, *rows), intervals=saved.intervals, schedule=saved.schedule
    )


def codes(plan):
    return set(plan.exceptions["code"])


def test_only_the_deferred_test_moves_and_its_gap_is_the_figure():
    plan = saved_plan_with(site_of(trip("A")), deferral("A", "2027-07", "2027-11"))
    assert months_of(plan, "A") == ["2027-11", "2028-07", "2029-07", "2030-07"]
    assert row_of(plan, "A")["first_gap_value"] == pytest.approx(1e-6 * 16 * 730 / 2, rel=0.02)
    assert plan.crew_load.set_index("month")["hours"][["2027-07", "2027-11"]].tolist() == [0, 4]
    assert "deferred" in codes(plan) and plan.meets_all_rules


def test_partial_tests_go_on_while_the_full_test_waits():
    site = site_of(trip("A", last_test="2026-12-01", **STROKED))
    plan = saved_plan_with(site, deferral("A", "2027-12", "2028-04"))
    assert months_of(plan, "A")[:2] == ["2028-04", "2028-12"]
    assert months_of(plan, "A", "partial")[2:6] == ["2027-09", "2027-12", "2028-03", "2028-06"]
    assert plan.meets_all_rules


@pytest.mark.parametrize(("to", "first"), [("2027-07", "2027-07"), ("2028-05", "2028-03")])
def test_a_partial_test_waits_no_longer_than_for_the_next_full_one(to, first):
    site = site_of(trip("A", last_test="2026-12-01", **STROKED))
    plan = saved_plan_with(site, deferral("A", "2027-03", to, test="partial"))
    assert months_of(plan, "A", "partial")[0] == first
    assert months_of(plan, "A")[0] == "2027-12" and plan.meets_all_rules


def test_deferrals_of_one_test_add_up_against_the_maximum():
    site = site_of(trip("A"), practice={"longest_overrun": 0.25})  # 15 months at most
    first = deferral("A", "2027-07", "2027-09", last_test="2026-07")
    second = deferral("A", "2027-09", "2027-11", last_test="2026-07")
    assert saved_plan_with(site, first).meets_all_rules
    for rows in ((first, second), (second, first), (second,)):
        assert "deferred_too_long" in codes(saved_plan_with(site, *rows))


def test_a_deferral_with_no_approver_leaves_the_asset_open():
    plan = saved_plan_with(site_of(trip("A")), deferral("A", "2027-07", "2027-09", approved_by=""))
    assert "deferral_not_approved" in codes(plan) and row_of(plan, "A")["state"] == "open"


def test_a_deferral_ends_with_its_test_or_its_month():
    site = deferring(site_of(trip("A"), start="2027-10"), deferral("A", "2027-07", "2027-09"))
    assert codes(proofplan.evaluate(site)) & {"overdue", "deferred"} == {"overdue"}
    done = {"tag": "A", "date": "2027-09-05", "event": "full test", "result": "pass"}
    after = proofplan.evaluate(site.replace(history=pd.DataFrame([done])))
    assert not codes(after) & {"overdue", "deferred"} and months_of(after, "A")[0] == "2028-09"
