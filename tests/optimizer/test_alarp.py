import math

import pytest

import proofplan
from tests.support.planning import site_of, trip


def pfd(months, rate=1e-6):
    return 1 + math.expm1(-rate * 730 * months) / (rate * 730 * months)


def case_of(site, plan=None, tag="A"):
    return proofplan.alarp_cases(site, plan or proofplan.plan(site), tags=[tag])[0]


def test_a_case_recomputed_by_plain_arithmetic():
    site = site_of(trip("A", category="3", description="<b>x</b>"))
    case = case_of(site)
    harm = 0.1 * 0.01 * 207_200
    benefit = harm * (pfd(48) - pfd(24))
    first = case["options"][0]
    assert case["risk_per_year"] == pytest.approx(harm * pfd(48))
    assert (first["extra_cost"], first["benefit"]) == pytest.approx((150 - 75, benefit))
    assert (case["verdict"], case["longer_than_today"]) == ("demonstrated", True)
    flips = case["flips_at_factor"]
    assert flips["event_cost"] == pytest.approx(75 / (6 * benefit))
    rate = 1e-6 * flips["failure_rate"]
    assert 6 * harm * (pfd(48, rate) - pfd(24, rate)) == pytest.approx(75, rel=0.01)
    assert "&lt;b&gt;x" in proofplan.alarp_html(site, case)


def test_the_hse_checklists_example_gives_9283():
    harm = {"deaths": 20, "permanent_injuries": 40, "serious_injuries": 100, "slight_injuries": 200}
    asset = trip("A", locked=True, escalation_probability=1e-5 / (0.1 * pfd(12)), **harm)
    measure = {
        "tag": "A",
        "measure": "wall",
        "capital_cost": 1e5,
        "life_years": 25,
        "risk_reduction": 1,
    }
    site = site_of(asset, alarp={"benefit_discount_rate": 0}).replace(measures=[measure])
    assert case_of(site)["options"][-1]["benefit"] == pytest.approx(9283.5)


def test_lack_of_crew_hours_is_no_argument():
    risky = {"category": "4", "escalation_probability": 1, "demand_rate_per_year": 0.5}
    site = site_of(*(trip(f"T{n}", **risky) for n in range(7)), hours=4, catch_up_months=6)
    failed = [
        case for case in proofplan.alarp_cases(site, proofplan.plan(site)) if case["objections"]
    ]
    assert failed and all(case["verdict"] == "not demonstrated" for case in failed)
    assert all(
        case["hours_to_cure"] > 0 and "crew hours" in case["objections"][0] for case in failed
    )


def test_an_intolerable_risk_and_other_inputs_are_named():
    plan = proofplan.plan(site_of(trip("A")))
    case = case_of(site_of(trip("A"), alarp={"intolerable_events_per_year": {"2": 1e-6}}), plan)
    assert "intolerable" in case["objections"][0]
    assert not case["plan_matches_inputs"]


def test_records_update_a_groups_rate_and_limit_its_step():
    # 21 trips watched for 1,825 days are 919,800 hours, the worked example of gamma updating.
    history = [
        {"tag": f"T{n}", "date": day, "event": "test", "result": "pass"}
        for n in range(21)
        for day in ("2021-01-01", "2025-12-31")
    ]
    history[-1]["result"] = "fail"
    site = site_of(*(trip(f"T{n}", equipment_group="G") for n in range(21))).replace(
        history=history
    )
    (row,) = proofplan.rate_evidence(site).to_dict("records")
    assert row["updated_per_hour"] == pytest.approx(2 / 1_919_800)
    bounds = row["observed_low_per_hour"], row["observed_high_per_hour"]
    assert bounds == pytest.approx((5.58e-8, 5.16e-6), rel=1e-3)
    updated = proofplan.with_updated_rates(site).functions
    assert updated["lambda_du_per_hour"].tolist() == pytest.approx([2 / 1_919_800] * 21)
    assert set(updated["max_interval_months"]) == {24}


def test_compliance_counts_tested_exempt_and_overdue():
    untested = {"class": "SIL E", "current_interval_months": None}
    site = site_of(
        trip("A", last_test="2020-01-01"),
        trip("B", **untested),
        trip("C", **untested, category="3"),
    )
    totals = proofplan.compliance(site)[
        ["tested", "exempt", "untested_but_required", "overdue"]
    ].sum()
    assert totals.tolist() == [1, 1, 1, 1]
