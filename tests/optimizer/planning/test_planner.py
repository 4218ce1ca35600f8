import threading

import numpy as np
import pandas as pd
import pytest

import proofplan
from optimizer.assets.policies import Policies
from optimizer.kinds.site_assets import Assets
from optimizer.solver import compiling
from tests.support.judgements import VALVE, judgement, task_site
from tests.support.planning import months_of, row_of, site_of, trip


@pytest.fixture(scope="module")
def busy_site():
    return proofplan.synthetic_site(scale=0.04, seed=3)


def test_the_target_stops_a_longer_interval_and_the_test_falls_when_due():
    plan = proofplan.plan(site_of(trip("A", target_pfd=0.01)))
    row = row_of(plan, "A")
    assert (row["full_interval_months"], row["limited_by"]) == (24, "target")
    assert months_of(plan, "A") == ["2028-07", "2030-07"]
    assert plan.summary["spend_per_year"] == pytest.approx((4 * 50 + 100) / 2)
    assert plan.meets_all_rules


def test_an_impossible_target_gets_the_best_policy_and_the_rest_is_planned():
    plan = proofplan.plan(site_of(trip("A", target_pfd=1e-4), trip("B")))
    row = row_of(plan, "A")
    assert (row["full_interval_months"], row["meets_target"]) == (6, False)
    assert "dominates" in row["reason"]
    assert row_of(plan, "B")["meets_target"]
    assert not plan.meets_all_rules


def test_a_small_crew_lacks_hours_and_no_target_is_relaxed():
    plan = proofplan.plan(site_of(trip("A", target_pfd=0.01), hours=3))
    assert row_of(plan, "A")["meets_target"]
    assert plan.summary["shortfall_hours"] == pytest.approx(2)  # two tests, each an hour too long
    assert [each["hours"] for each in plan.summary["shortfall"]] == [1, 1]


def test_crew_hours_are_named_when_they_move_an_asset():
    risky = {"category": "4", "escalation_probability": 1, "demand_rate_per_year": 0.5}
    plan = proofplan.plan(
        site_of(*(trip(f"T{n}", **risky) for n in range(7)), hours=4, catch_up_months=6)
    )
    moved = plan.intervals[plan.intervals["moved_by"] == "crew hours"]
    assert plan.meets_all_rules
    assert (moved["own_best_full_interval_months"] == 6).all()
    assert len(moved) > 0 and moved["reason"].str.contains("lack of crew hours").all()


def test_uneven_shutdowns_give_the_longest_gap():
    shutdowns = ["2027-05", "2028-12", "2029-10"]
    site = site_of(trip("A", needs_shutdown=True, target_pfd=0.008), shutdowns=shutdowns)
    plan = proofplan.plan(site)
    assert months_of(plan, "A") == shutdowns
    assert row_of(plan, "A")[["full_interval_months", "limited_by"]].tolist() == [19, "shutdown"]


def test_a_known_shutdown_past_the_horizon_counts_as_a_gap():
    shutdowns = ["2028-07", "2030-07", "2034-07"]
    plan = proofplan.plan(
        site_of(trip("A", needs_shutdown=True, target_pfd=0.01), shutdowns=shutdowns)
    )
    assert row_of(plan, "A")[["full_interval_months", "meets_target"]].tolist() == [48, False]


def test_an_outage_is_paid_only_for_tests_outside_a_shutdown():
    asset = trip("A", needs_shutdown=True, target_pfd=0.005, outage_cost=1000)
    plan = proofplan.plan(site_of(asset, shutdowns=["2028-07", "2030-07"]))
    assert months_of(plan, "A") == ["2027-07", "2028-07", "2029-07", "2030-07"]
    assert plan.summary["spend_per_year"] == pytest.approx(300 + 1000 / 2)


def test_locks_and_interval_limits_hold():
    plan = proofplan.plan(
        site_of(
            trip("locked", locked=True, current_interval_months=9),
            trip("most", max_interval_months=20),
            trip("odd", min_interval_months=30, max_interval_months=30),
        )
    )
    assert plan.intervals["full_interval_months"].tolist() == [9, 12, 30]
    assert plan.intervals["limited_by"].tolist() == ["lock", "interval limit", "interval limit"]
    assert plan.meets_all_rules


def test_a_lock_that_shutdowns_cannot_keep_is_reported():
    plan = proofplan.plan(
        site_of(trip("A", locked=True, needs_shutdown=True, full_coverage=1), shutdowns=["2029-01"])
    )
    assert plan.exceptions["problem"].tolist() == ["lock not kept"]


@pytest.mark.parametrize(
    ("last_test", "problem"), [("2020-01-01", "overdue"), (None, "last test unknown")]
)
def test_an_overdue_test_comes_first_and_is_reported(last_test, problem):
    plan = proofplan.plan(site_of(trip("A", last_test=last_test, full_coverage=1)))
    assert months_of(plan, "A")[0] == "2027-01"
    assert plan.exceptions["problem"].tolist() == [problem]
    assert plan.meets_all_rules


def test_a_lone_function_table_plans_with_unlimited_hours():
    site = proofplan.build_site({"functions": pd.DataFrame([trip("A"), trip("B", crew="")])})
    plan = proofplan.plan(site)
    assert plan.meets_all_rules
    assert plan.summary["gap"] == pytest.approx(0, abs=1e-12)


def test_one_input_gives_one_plan(busy_site):
    first, second = proofplan.plan(busy_site), proofplan.plan(busy_site)
    pd.testing.assert_frame_equal(first.schedule, second.schedule)
    assert first.summary == second.summary
    assert first.intervals["reason"].str.len().min() > 20


def test_the_inner_loops_give_one_plan_compiled_or_not(monkeypatch):
    site = site_of(*(trip(f"T{n}", target_pfd=0.004 + n / 2000) for n in range(16)), hours=6)
    plans = []
    for most_steps in (float("inf"), -1):
        monkeypatch.setattr(compiling, "_MOST_STEPS_IN_PYTHON", most_steps)
        plans.append(proofplan.plan(site, gap=0.05))
    pd.testing.assert_frame_equal(plans[0].schedule, plans[1].schedule)
    assert plans[0].summary == plans[1].summary


def test_a_stopped_solve_still_gives_a_scored_plan(busy_site):
    stop = threading.Event()
    stop.set()
    plan = proofplan.plan(busy_site, stop=stop)
    assert plan.summary["stopped_by"] == "interrupt"
    assert plan.summary["targets_missed"] == 0
    assert proofplan.plan(busy_site, time_limit_seconds=0).summary["stopped_by"] == "time limit"


@pytest.mark.parametrize("includes_writing", [False, True])
def test_a_time_limit_may_leave_room_for_finishing(busy_site, monkeypatch, includes_writing):
    monkeypatch.setattr("optimizer.planning.planner._FINISHING_TO_EVALUATING", 1e12)
    plan = proofplan.plan(
        busy_site, time_limit_seconds=3600, limit_includes_writing=includes_writing
    )
    assert (plan.summary["stopped_by"] == "time limit") == includes_writing


@pytest.mark.parametrize(("grace", "is_used_up"), [(3600, True), (0, False)])
def test_with_no_time_a_budget_is_used_up_only_in_a_moment_of_grace(
    busy_site, monkeypatch, grace, is_used_up
):
    monkeypatch.setattr("optimizer.solver.control.GRACE_SECONDS", grace)
    budget = proofplan.plan(busy_site).summary["spend_per_year"]
    summary = proofplan.plan(busy_site, budget=budget, time_limit_seconds=0).summary
    assert summary["stopped_by"] == "time limit"
    assert summary["spend_per_year"] <= budget
    assert (summary["spend_per_year"] > 0.99 * budget) == is_used_up


def test_with_no_time_a_shared_site_keeps_its_targets_and_its_bound_is_true():
    site = proofplan.synthetic_site(scale=0.05, shared=True)
    hasty, whole = (proofplan.plan(site, time_limit_seconds=each).summary for each in (0, None))
    assert hasty["targets_missed"] == whole["targets_missed"]
    assert hasty["lower_bound"] <= whole["cost_per_year"]


def test_with_no_partial_test_a_longer_interval_never_lowers_pfd(busy_site):
    assets, months = Assets(busy_site), np.arange(1, 250, 7)
    chosen = np.flatnonzero(assets.protections.measures == "PFDavg")
    full = np.tile(months, len(chosen))
    value = assets.assess(Policies(chosen.repeat(len(months)), full, 0 * full)).outcomes.value
    assert (np.diff(value.reshape(len(chosen), -1)) >= -1e-15).all()


@pytest.mark.parametrize(
    "options",
    [{"gap": -1}, {"time_limit_seconds": -1}, {"budget": "lots"}, {"budget": 1, "max_risk": 1}],
)
def test_bad_options_are_refused(options):
    with pytest.raises(proofplan.InputError):
        proofplan.plan(site_of(trip("A")), **options)


def test_changing_one_judgement_changes_the_plan():
    def interval(yes):
        valve = VALVE | {"category": "1", "demand_rate_per_year": 0.01}
        site = task_site(judgement(yes=yes, no=1 - yes), valve=valve)
        return proofplan.plan(site).intervals["full_interval_months"].item()

    # At a test HEP near 0.001 the 0.04 target allows 52 months; at 0.1, 37 (Lee et al.'s valve).
    assert (interval(0.01), interval(1)) == (48, 36)
