import pytest

import proofplan
from tests.support.by_hand import events
from tests.support.planning import site_of, trip

CRITERION = {"intolerable_events_per_year": {"2": 1e-2, "3": 1e-3, "4": 1e-4}}
UNSIGNED = {"applies_to": "unit:U1", "justification": "Ten years of <b>clean</b> tests."}
ARGUED = [UNSIGNED | {"author": "Invented group", "date": "2026-12-01"}]


def case_of(site, plan=None, tag="A"):
    return proofplan.alarp_cases(site, plan or proofplan.plan(site), tags=[tag])[0]


def test_a_case_recomputed_by_plain_arithmetic():
    site = site_of(
        trip("A", category="3", full_coverage=1, description="<b>x</b>"), alarp=CRITERION
    ).replace(justifications=ARGUED)
    case = case_of(site)
    harm = 0.01 * 207_200
    benefit = harm * (events(48, 0.1) - events(24, 0.1))
    [first] = (each for each in case["options"] if each["full_interval_months"] == 24)
    assert case["risk_per_year"] == pytest.approx(harm * events(48, 0.1))
    assert (first["extra_cost"], first["benefit"]) == pytest.approx((150 - 75, benefit))
    assert (case["verdict"], case["longer_than_today"]) == ("demonstrated", True)
    # One month shorter comes nearest to being worth its cost.
    flips, extra = case["flips_at_factor"], 300 * (12 / 47 - 12 / 48)

    def worth(rate):
        return 6 * harm * (events(48, 0.1, rate) - events(47, 0.1, rate))

    assert flips["event_cost"] == pytest.approx(extra / worth(1e-6))
    assert worth(1e-6 * flips["failure_rate"]) == pytest.approx(extra, rel=0.01)
    assert "&lt;b&gt;x" in proofplan.alarp_html(site, case)


def test_a_blank_flag_is_not_put_down_to_the_sites_data():
    site = site_of(trip("A"), trip("B", locked=True))
    for tag, is_default in (("A", True), ("B", False)):
        [lock] = (each for each in case_of(site, tag=tag)["inputs"] if each["name"] == "locked")
        assert lock["default"] is is_default


def test_the_hse_checklists_example_gives_9283():
    harm = {"deaths": 20, "permanent_injuries": 40, "serious_injuries": 100, "slight_injuries": 200}
    asset = trip("A", locked=True, escalation_probability=1e-5 / events(12, 0.1), **harm)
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
    assert "intolerable" in " ".join(case["objections"])
    assert not case["plan_matches_inputs"]


@pytest.mark.parametrize(
    ("row", "settings", "argued", "missing"),
    [
        ({}, {}, ARGUED, "tolerability criterion"),
        ({"demand_rate_per_year": None}, CRITERION, ARGUED, "own demand rate"),
        (
            {"escalation_probability": None, "demand_rate_per_year": 0.001},
            CRITERION,
            ARGUED,
            "own escalation probability",
        ),
        ({"category": None}, CRITERION, ARGUED, "own hazard category"),
        ({}, CRITERION, [], "justification for relaxing"),
        ({}, CRITERION, [UNSIGNED | {"author": "Invented group"}], "An author and a date"),
        ({}, CRITERION, [UNSIGNED | {"date": "2026-12-01"}], "An author and a date"),
        (
            {"full_coverage": 0.99, "assumed": "full_coverage", "lambda_du_per_hour": 5e-7},
            CRITERION,
            ARGUED,
            "full_coverage is assumed",
        ),
        ({"class": "M/L"}, CRITERION, [], "justification for withdrawing"),
        ({"category": "4", "deaths": 0}, CRITERION, ARGUED, "Counts of harm"),
        ({"last_test": None}, CRITERION, ARGUED, "No last test"),
        ({"consequence": "CD"}, CRITERION, ARGUED, "risk graph"),
    ],
)
def test_demonstrated_is_earned(row, settings, argued, missing):
    case = case_of(
        site_of(trip("A", **{"full_coverage": 1} | row), alarp=settings).replace(
            justifications=argued
        )
    )
    assert case["verdict"] == "incomplete"
    [lacking] = case["missing"]
    assert missing in lacking


def test_sil_3_on_one_channel_is_not_demonstrated():
    sil_3 = trip("A", lambda_du_per_hour=1e-8, **{"class": "SIL 3"})
    case = case_of(site_of(sil_3, alarp=CRITERION).replace(justifications=ARGUED))
    assert case["verdict"] != "demonstrated" and "fault tolerance" in case["note"]


def test_equipment_with_no_limit_has_no_case():
    pump = {
        "tag": "P",
        "crew": "instrument",
        "mean_life_years": 5,
        "miss_probability": 0.1,
        "replacement_hours": 24,
    }
    pump |= {
        "test_hours": 4,
        "last_test": "2026-12-01",
        "current_interval_months": 6,
        "locked": True,
    }
    site = site_of(trip("A")).replace
    assert (
        case_of(site(equipment=[pump | {"min_readiness": 0.8}]), tag="P")["verdict"]
        == "demonstrated"
    )
    assert (
        "no case to demonstrate"
        in case_of(site(equipment=[pump | {"min_readiness": 0}]), tag="P")["missing"][0]
    )


def test_overtime_that_exists_is_a_cost_to_weigh():
    risky = trip(
        "A",
        category="4",
        escalation_probability=1,
        demand_rate_per_year=0.01,
        test_hours=8,
        test_cost=0,
    )
    crew = {
        "crew": "instrument",
        "hours_per_month": 4,
        "rate_per_hour": 60,
        "overtime_hours_per_month": 100,
        "overtime_rate_per_hour": 180,
    }
    site = site_of(risky).replace(crews=[crew])
    plan = proofplan.plan(site)
    case = case_of(site, plan)
    assert case["policy"] == "a full test every 12 months"
    [twice] = (each for each in case["options"] if each["full_interval_months"] == 6)
    assert twice["extra_cost"] == pytest.approx(8 * 60 + 4 * 120)
    assert not twice["reasonably_practicable"]
    again = proofplan.evaluate(site, intervals=plan.intervals, schedule=plan.schedule)
    assert again.summary["alarp_cases"] == plan.summary["alarp_cases"]
    assert plan.summary["alarp_cases"][case["verdict"].replace(" ", "_")] == 1


@pytest.mark.parametrize(
    ("times", "practicable", "marginal"), [(1, True, True), (1.002, False, True), (3, False, False)]
)
def test_a_tie_goes_to_the_measure_and_a_near_one_is_marginal(times, practicable, marginal):
    limit = 3 * events(12, 0.1) * 0.01 * 20_500 * 10
    measure = {
        "tag": "A",
        "measure": "wall",
        "capital_cost": times * limit,
        "life_years": 10,
        "risk_reduction": 1,
    }
    site = site_of(trip("A", locked=True), alarp={"benefit_discount_rate": 0}).replace(
        measures=[measure]
    )
    case = case_of(site)
    option = case["options"][-1]
    assert (option["reasonably_practicable"], option["marginal"], case["marginal"]) == (
        practicable,
        marginal,
        marginal,
    )
    assert option["flips_at_factor"]["failure_rate"] == pytest.approx(times)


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
