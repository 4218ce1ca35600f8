"""The way from today's dates to a plan's intervals."""

import pytest

import proofplan
from tests.support.planning import months_of, row_of, site_of, trip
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


def test_an_overdue_test_is_not_left_to_pass_its_target_for_want_of_hours():
    """1e-6 x 730 x months / 2 is 0.00475 after 13 months, and 0.00511 after 14."""
    trips = [trip(tag, target_pfd=0.005, last_test="2025-12-15") for tag in "AB"]
    plan = proofplan.plan(site_of(*trips, hours=4, horizon_months=6))
    assert (plan.summary["past_target_until_tested"], plan.summary["shortfall_hours"]) == (0, 4)


def test_a_partial_test_carries_a_valve_to_its_overhaul():
    """It waits 120 months for an overhaul that its target asks for every 60.

    With a yearly test that is 2e-6 x 730 x (0.8 x 12 + 0.2 x 120) / 2 = 0.0245. A partial test
    every 6 months takes 0.0026 off that.
    """
    valve = subsystem(
        "XV",
        2e-6,
        full_coverage=0.8,
        partial_coverage=0.6,
        partial_test_hours=1,
        last_test="2026-12-15",
        overhaul_hours=4,
        overhaul_cost=0,
        last_overhaul="2018-01-15",
    )
    stops = [{"unit": "U1", "month": f"{year}-01"} for year in (2028, 2033, 2038)]
    site = shared_site(
        [valve, subsystem("PT", 1e-9)],
        {"F": (["PT", "XV"], {"target_pfd": 0.023, "escalation_probability": 0})},
        {"shutdowns": stops},
        horizon_months=120,
        intervals_months=[6, 12],
    )
    plan = proofplan.plan(site)
    row = row_of(plan, "XV")
    assert (row["full_interval_months"], row["partial_interval_months"]) == (12, 6)
    assert plan.meets_all_rules and "during the wait" in row["reason"] and not row["moved_by"]
    assert proofplan.plan(site, earlier=plan).replan_changes.empty
