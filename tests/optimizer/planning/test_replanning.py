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
