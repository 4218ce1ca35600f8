from dataclasses import replace

import pytest

import proofplan
from tests.support.planning import months_of, site_of, trip

SHUTDOWNS = ["2028-07", "2030-07"]
TRIPS = [trip("S", needs_shutdown=True, target_pfd=0.01), trip("A", target_pfd=0.01), trip("B")]


def changes(plan):
    return dict(zip(plan.replan_changes["tag"], plan.replan_changes["change"], strict=True))


def test_an_unchanged_site_changes_nothing():
    site = site_of(*TRIPS, shutdowns=SHUTDOWNS)
    assert changes(proofplan.plan(site, earlier=proofplan.plan(site))) == {}


def test_a_moved_shutdown_moves_only_what_needs_it():
    earlier = proofplan.plan(site_of(*TRIPS, shutdowns=SHUTDOWNS))
    plan = proofplan.plan(site_of(*TRIPS, shutdowns=["2028-05", "2030-05"]), earlier=earlier)
    assert changes(plan) == {"S": "dates"}
    assert months_of(plan, "S") == ["2028-05", "2030-05"]
    assert "Outside a shutdown in 2028-07" in plan.replan_changes["cause"][0]


def test_a_smaller_crew_moves_one_of_two_tests_that_share_a_month():
    both = [trip("A", target_pfd=0.01), trip("B", target_pfd=0.01)]
    plan = proofplan.plan(site_of(*both, hours=4), earlier=proofplan.plan(site_of(*both)))
    assert list(changes(plan).values()) == ["dates"]
    assert plan.meets_all_rules


def test_new_removed_and_tightened_assets_are_listed_a_year_later():
    earlier = proofplan.plan(site_of(trip("A"), trip("B"), trip("C")))
    site = site_of(trip("A"), trip("B", target_pfd=0.01), trip("D"), start="2028-01")
    plan = proofplan.plan(site, earlier=earlier)
    assert changes(plan) == {"B": "interval", "D": "added", "C": "removed"}


def test_a_removed_asset_is_listed_with_what_it_had():
    locked = trip("C", locked=True, current_interval_months=12, last_test="2026-06-15")
    earlier = proofplan.plan(site_of(trip("A"), locked))
    plan = proofplan.plan(site_of(trip("A"), start="2028-01"), earlier=earlier)
    gone = plan.replan_changes.set_index("tag").loc["C"]
    assert gone["old_full_interval_months"] == 12
    assert gone["old_full_tests"].split()[:2] == ["2028-06", "2029-06"]


def crowded_replan(**options):
    both = [trip("A", target_pfd=0.01), trip("B", target_pfd=0.01)]
    earlier = proofplan.plan(site_of(*both))
    return earlier, proofplan.plan(site_of(*both, hours=4), earlier=earlier, **options)


def test_a_change_for_lack_of_hours_names_the_month():
    earlier, plan = crowded_replan()
    month = min(set(months_of(earlier, "A")) & set(months_of(earlier, "B")))
    assert plan.replan_changes["cause"].tolist() == [f"Its crew would lack hours in {month}."]


@pytest.mark.parametrize(("grace", "ended"), [(3600, "fewest changes"), (0, "time limit")])
def test_a_replan_says_whether_its_mending_was_cut_short(monkeypatch, grace, ended):
    monkeypatch.setattr("optimizer.solver.control.GRACE_SECONDS", grace)
    assert crowded_replan(time_limit_seconds=0)[1].summary["stopped_by"] == ended


def test_a_change_of_partial_tests_alone_says_so():
    locked = trip(
        "A",
        locked=True,
        current_interval_months=24,
        current_partial_interval_months=6,
        partial_coverage=0.6,
        partial_test_hours=1,
        last_test="2026-06-15",
        last_partial_test="2026-12-15",
    )
    site = site_of(locked)
    earlier = proofplan.plan(site)
    edited = replace(earlier, schedule=earlier.schedule[earlier.schedule["test"] == "full"])
    cause = proofplan.plan(site, earlier=edited).replan_changes["cause"][0]
    assert cause.endswith("Only its partial tests move.")


def test_a_replan_that_keeps_its_budget_as_it_is_was_not_cut_short(monkeypatch):
    monkeypatch.setattr("optimizer.solver.control.GRACE_SECONDS", 3600)
    plan = crowded_replan(time_limit_seconds=0, budget=1e9)[1]
    assert plan.summary["stopped_by"] == "fewest changes"


@pytest.mark.parametrize(("hours", "overtime"), [(14, 14), (20, 0)])
def test_a_fresh_plan_is_within_its_gap_of_a_re_plan_that_has_early_tests(hours, overtime):
    trips = [trip(f"T{n}", last_test=None, max_interval_months=12) for n in range(36)]
    levelled = proofplan.plan(site_of(*trips, hours=1000, catch_up_months=6))
    site = site_of(*trips, hours=hours, overtime=overtime, catch_up_months=6)
    fresh, mended = (proofplan.plan(site, earlier=each).summary for each in (None, levelled))
    assert "levelling" in levelled.summary
    assert fresh["shortfall_hours"] <= mended["shortfall_hours"]
    assert fresh["lower_bound"] <= mended["cost_per_year"] * (1 + 1e-9)
