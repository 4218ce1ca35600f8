from math import exp

import numpy as np
import pytest

import proofplan
from optimizer.assets.policies import Policies
from optimizer.kinds.functions.evaluator import FunctionEvaluator
from tests.support import by_hand
from tests.support.functions import function_site

OWN_CATEGORY = {"categories": {"severe": {"cost": 1e6, "disproportion": 5}}}
PARTIAL = {"partial_test_hours": 1, "partial_coverage": 0.5}
DEMAND = {"date": "2026-09-10", "event": "demand", "result": "pass", "output_confirmed": True}
PROVEN = DEMAND | {"trip_point_confirmed": True}


def evaluate(full, partial=0, **given):
    evaluator = FunctionEvaluator(function_site(**given))
    policy = Policies(np.array([0]), np.array([full]), np.array([partial]))
    return evaluator, evaluator.figures(policy), evaluator.details(policy).iloc[0]


@pytest.mark.parametrize(
    ("full", "partial", "given", "allowed"),
    [
        (48, 0, {}, True),
        (49, 0, {}, False),
        (0, 48, PARTIAL, True),
        (0, 48, {"partial_test_hours": 1}, False),
        (0, 3, PARTIAL | {"class": "SIL 1"}, False),
        (0, 0, {"demand_rate_per_year": 2}, False),
        (0, 0, {"demand_rate_per_year": 2.1}, True),
        (0, 0, {"category": "2"}, True),
        (0, 0, {"class": "M/L"}, True),
        (0, 0, {"category": "severe", "settings": OWN_CATEGORY}, False),
        (0, 0, {"settings": {"functions": {"must_test": {"3": {"sil_e": False}}}}}, True),
    ],
)
def test_good_practice(full, partial, given, allowed):
    assert evaluate(full, partial, **given)[1].good_practice[0] == allowed


def test_low_integrity_has_no_target_unless_given_one():
    evaluator, figures, _ = evaluate(0)
    assert np.isnan(evaluator.targets()[0])
    assert figures.target_used[0] == 0
    assert evaluate(0, target_pfd=0.01)[1].target_used[0] > 1


@pytest.mark.parametrize(("rate", "within"), [(5e-7, True), (1e-6, False)])
def test_high_demand_is_judged_by_pfh(rate, within):
    given = {"class": "SIL 2", "demand_rate_per_year": 1.5, "lambda_du_per_hour": rate}
    for months in (3, 120):
        _, figures, details = evaluate(months, **given)
        assert (figures.pfh_limit_used[0] <= 1, figures.target_used[0]) == (within, 0)
        assert figures.pfh_limit_used[0] == pytest.approx(rate / 1e-6)
        assert figures.failures_per_year[0] == pytest.approx(by_hand.events(months, 1.5, rate))
        assert "PFH" in details["note"]


def test_shares_and_cost_benefit():
    elements = [{"lambda_du_per_hour": 1e-8}, {"lambda_du_per_hour": 3e-8}]
    given = {"demand_rate_per_year": 0.05, "current_interval_months": 24}
    site = function_site(elements, settings={"pfd_method": "iec"}, **given)
    row = proofplan.evaluate(site).intervals.iloc[0]
    assert (row["dominant"], row["element_shares"]) == ("e1", "e0 25.0%; e1 75.0%")
    avoided = by_hand.events(240, 0.05, 4e-8) - by_hand.events(24, 0.05, 4e-8)
    assert row["weighted_benefit_per_year"] == pytest.approx(avoided * 207_200 * 6)
    assert (row["testing_cost_per_year"], row["cost_benefit_says"]) == (60, "test")
    cheap = proofplan.evaluate(function_site(escalation_probability=1e-5)).intervals.iloc[0]
    assert (cheap["table_says"], cheap["cost_benefit_says"]) == ("test", "no test")


@pytest.mark.parametrize(
    ("history", "given", "credited"),
    [
        ([PROVEN], {}, True),
        ([DEMAND], {}, False),
        ([DEMAND], {"sensor": "switch"}, True),
        ([PROVEN | {"output_confirmed": False}], {}, False),
        ([PROVEN | {"date": "2025-12-31"}], {}, False),
        ([PROVEN, {"date": "2026-10-01", "event": "other", "result": "fail"}], {}, False),
        ([PROVEN], {"class": "SIL 1"}, False),
        ([PROVEN], {"elements": [{"voting": "1oo2", "beta": 0.1}]}, False),
        ([PROVEN], {"elements": [{"voting": "2oo2"}]}, False),
        ([PROVEN], {"elements": [{"voting": "2oo2"}], "kind": "alarm"}, True),
    ],
)
def test_credit_for_a_demand(history, given, credited):
    evaluator, _, details = evaluate(48, history=history, last_test="2025-01-15", **given)
    assert evaluator.last_full_tests()[0] == (-4 if credited else -24)
    assert ("counts as its last full test" in details["note"]) == credited


def test_over_time_renews_each_share_at_its_own_test():
    evaluator = FunctionEvaluator(function_site(full_coverage=0.9, **PARTIAL))
    curve = evaluator.over_time(0, np.array([-6.0, 12]), np.array([3.0]), np.array([5.0, 12]))
    months = [0.5 * 2 + 0.4 * 11 + 0.1 * 120, 0.1 * 120]
    assert curve == pytest.approx([1 - exp(-730e-6 * each) for each in months])
