"""The way from the current totals to a plan's, and the sentence that opens the plan."""

import math
import re

import pytest

import proofplan
from proofplan.wording.waterfall import recommendation, waterfall_rows

RATE_PER_HOUR = 50


def trip(tag, current, planned, **more):
    """Invented. Its limits leave the planner one interval."""
    row = {"tag": tag, "class": "SIL 1", "lambda_du_per_hour": 1e-6, "test_hours": 4, "crew": "A"}
    row |= {"category": "2", "demand_rate_per_year": 0.1, "escalation_probability": 0.1}
    row |= {"last_test": "2026-12-01", "current_interval_months": current, "full_coverage": 1}
    return row | {"min_interval_months": planned, "max_interval_months": planned} | more


def demanded(demands_per_year, years):
    """The chance that a demand comes between a hidden failure and the next test."""
    return 1 + math.expm1(-demands_per_year * years) / (demands_per_year * years)


def plan_of(*trips, **crew):
    crews = [{"crew": "A", "hours_per_month": 100, "rate_per_hour": RATE_PER_HOUR} | crew]
    return proofplan.plan(
        proofplan.build_site({"functions": trips, "crews": crews}, {"start": "2027-01"})
    )


def test_each_step_is_the_change_of_its_tests_and_the_steps_add_up():
    dear = trip("MORE", 48, 12, demand_rate_per_year=0.5)
    summary = plan_of(dear, trip("LESS", 12, 24), trip("SAME", 12, 12)).summary
    shorter, longer, dates = summary["waterfall"]["steps"]
    test_cost = 4 * RATE_PER_HOUR
    assert shorter["spend_per_year"] == pytest.approx(test_cost * (1 - 1 / 4))
    assert longer["spend_per_year"] == pytest.approx(test_cost * (1 / 2 - 1))
    falls, rises = demanded(0.5, 1) - demanded(0.5, 4), demanded(0.1, 2) - demanded(0.1, 1)
    assert shorter["risk_per_year"] / longer["risk_per_year"] == pytest.approx(falls / rises, 0.01)
    assert (falls + rises) / (demanded(0.5, 4) + 2 * demanded(0.1, 1)) == pytest.approx(
        -0.465, 0.01
    )
    assert (dates["spend_per_year"], dates["risk_per_year"]) == pytest.approx((0, 0), abs=1e-6)
    assert [each["tag"] for each in summary["waterfall"]["main_changes"]] == ["MORE", "LESS"]
    assert [bars[0].text for _, bars in waterfall_rows(summary)] == ["450", "+150", "-100", "500"]
    assert re.fullmatch(
        "Adopt this plan once you have had 1 relaxed test approved: it breaks no rule, costs "
        "GBP 50 more a year and lowers the risk by 4[67]%, mainly by testing some assets "
        "more often.",
        recommendation(summary),
    )


def test_a_plan_that_breaks_a_rule_is_not_recommended():
    summary = plan_of(trip("WEAK", 12, 48, lambda_du_per_hour=2e-5)).summary
    assert recommendation(summary).startswith("Do not issue this plan yet")


def test_a_rolled_plan_saves_nothing_against_itself():
    crew = {"hours_per_month": 4, "overtime_hours_per_month": 4, "overtime_rate_per_hour": 150}
    plan = plan_of(trip("A", 12, 12), trip("B", 12, 12), **crew)
    # Both are due each December, and the plan does one of them sooner.
    assert plan.summary["today"]["spend_per_year"] == pytest.approx(4 * 50 + 4 * 150)
    rolled = proofplan.roll_forward(plan.site, plan, to="2027-02").plan
    spends = rolled.summary["today"]["spend_per_year"], rolled.summary["spend_per_year"]
    assert spends == pytest.approx((400, 400))
    assert rolled.intervals["today_next_full_test"].tolist() == ["2027-12", "2027-12"]
