"""The way from today's dates to a plan's intervals."""

import pytest

import proofplan
from tests.support.planning import months_of, site_of, trip
from tests.support.sharing import shared_site, subsystem

DUE_AT_THE_START = {"last_test": "2025-01-15", "current_interval_months": 24}


def late_work(site, intervals, schedule):
    found = proofplan.evaluate(site, intervals=intervals, schedule=schedule).exceptions
    return found.loc[found["problem"].str.startswith("late"), "detail"].tolist()


def test_a_shorter_interval_is_no_way_to_put_tests_off():
    trips = [trip(tag, max_interval_months=24, **DUE_AT_THE_START) for tag in "ABC"]
    plan = proofplan.plan(site_of(*trips, hours=4, horizon_months=12))
    assert {months_of(plan, tag)[0] for tag in "ABC"} == {"2027-01"}
    assert plan.summary["shortfall"] == [{"crew": "instrument", "month": "2027-01", "hours": 8}]


@pytest.mark.parametrize(("month", "is_late"), [("2027-02", False), ("2027-03", True)])
@pytest.mark.parametrize(
    ("test", "today"),
    [
        ("full", {"last_test": "2025-02-15", "current_interval_months": 24}),
        (
            "full",
            {"last_test": "2025-06-15", "current_interval_months": 48, "next_due": "2027-02-15"},
        ),
        ("overhaul", {"current_overhaul_interval_months": 49}),
    ],
)
def test_work_that_a_shorter_interval_makes_overdue_is_due_when_it_is_today(
    test, today, month, is_late
):
    overhaul = {"overhaul_hours": 4, "overhaul_cost": 0, "last_overhaul": "2023-01-15"}
    valve = subsystem("XV", 1e-7, **overhaul | {"last_test": "2026-12-15"} | today)
    site = shared_site([valve], {"F": (["XV"], {})}, horizon_months=6)
    plan = proofplan.evaluate(site)
    intervals = plan.intervals.copy()
    intervals.loc[intervals["tag"] == "XV", f"{test}_interval_months"] = 12
    schedule = plan.schedule.reindex([0]).assign(tag="XV", month=month, test=test)
    late = late_work(site, intervals, schedule)
    assert [("due by 2027-02" in each) for each in late] == [True] * is_late
