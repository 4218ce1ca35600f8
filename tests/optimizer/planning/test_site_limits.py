import pytest

import proofplan
from tests.support.planning import site_of, trip

# One test costs 300, so a trip spends 75, 150, 300 or 600 a year.
SITE = site_of(trip("A", category="3"), trip("B", category="4"), catch_up_months=6)


def intervals(plan):
    return plan.intervals["full_interval_months"].tolist()


def test_a_budget_goes_to_the_greater_risk():
    plan = proofplan.plan(SITE, budget=380)
    assert intervals(plan) == [48, 12]
    assert plan.summary["lower_bound"] <= plan.summary["risk_per_year"]


def test_a_risk_cap_at_today_is_kept_and_named():
    plan = proofplan.plan(SITE, max_risk="today")
    assert plan.summary["risk_per_year"] <= plan.summary["today"]["risk_per_year"] * (1 + 1e-9)
    assert "risk cap" in plan.intervals["moved_by"].tolist()
    assert plan.meets_all_rules


@pytest.mark.parametrize(("limit", "nearest"), [({"budget": 10}, 48), ({"max_risk": 0}, 6)])
def test_a_limit_out_of_reach_gives_the_nearest_plan(limit, nearest):
    plan = proofplan.plan(SITE, **limit)
    assert intervals(plan) == [nearest, nearest]
    assert not plan.meets_all_rules
    assert "limit out of reach" in plan.exceptions.iloc[0].tolist()


def test_a_limit_is_called_out_of_reach_only_with_a_proof():
    proven = proofplan.plan(SITE, budget=149).summary["limit"]["text"]
    assert "out of reach: no plan on the planner's calendars goes below" in proven
    assert proven.count("150") == 2  # the bound, and the plan that reaches it
    hurried = proofplan.plan(SITE, budget=149, time_limit_seconds=0)
    assert hurried.summary["limit"]["text"].startswith("No plan was found within the cap")
    assert "no plan found within the limit" in hurried.exceptions.iloc[0].tolist()
    assert not hurried.meets_all_rules


def test_the_frontier_runs_from_least_spend_to_least_risk():
    points = proofplan.frontier(SITE).points
    line = points[points["point"] == "frontier"]
    assert line["spend_per_year"].iloc[[0, -1]].tolist() == pytest.approx([150, 1200])
    assert line["risk_per_year"].is_monotonic_decreasing
    assert points.loc[points["point"] == "today", "spend_per_year"].item() == pytest.approx(600)


@pytest.mark.parametrize(
    ("limit", "capped"), [("max_risk", "risk_per_year"), ("budget", "spend_per_year")]
)
def test_an_earlier_plan_is_changed_only_as_far_as_a_limit_asks(limit, capped):
    site = site_of(
        *(trip(f"T{n}", category="3", escalation_probability=0.2 + n / 20) for n in range(5))
    )
    earlier = proofplan.plan(site)
    assert proofplan.plan(
        site, earlier=earlier, **{limit: earlier.summary[capped]}
    ).replan_changes.empty
    plan = proofplan.plan(site, earlier=earlier, **{limit: 0.97 * earlier.summary[capped]})
    assert plan.summary["limit"]["kept"]
    assert [cause[:11] for cause in plan.replan_changes["cause"]] == ["To keep the"]
