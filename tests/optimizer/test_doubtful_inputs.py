"""Inputs that would otherwise earn "demonstrated" or "allowed" for something unsafe."""

import pytest

import proofplan
from portfolios.site import build_site
from tests.support import by_hand
from tests.support.planning import row_of

TRIP = {
    "tag": "A",
    "class": "SIL 1",
    "category": "4",
    "lambda_du_per_hour": 1e-6,
    "full_coverage": 1,
    "demand_rate_per_year": 0.001,
    "escalation_probability": 1,
    "test_hours": 8,
    "test_cost": 2000,
    "last_test": "2026-06-15",
    "current_interval_months": 12,
}
SETTINGS = {"start": "2027-01", "alarp": {"intolerable_events_per_year": {"1": 1, "4": 1e-3}}}


def site_of(change, tables=None, **settings):
    argued = {
        "justifications": [
            {
                "applies_to": "*",
                "justification": "Invented.",
                "author": "Invented group",
                "date": "2026-12-01",
            }
        ]
    }
    return build_site({"functions": [TRIP | change]} | argued | (tables or {}), SETTINGS | settings)


def case_of(site):
    return proofplan.alarp_cases(site, proofplan.plan(site), tags=["A"])[0]


def records(tag, event, result, months):
    dates = [f"2026-{month:02}-10" for month in months]
    return [{"tag": tag, "date": date, "event": event, "result": result} for date in dates]


def test_the_plain_trip_is_demonstrated():
    assert case_of(site_of({}))["verdict"] == "demonstrated"


@pytest.mark.parametrize(
    ("change", "missing"),
    [
        ({"category": "1", "deaths": 40}, "A category that agrees with its counts of harm"),
        ({"escalation_probability": 0}, "Its real escalation probability"),
        ({"demand_rate_per_year": 0}, "Its real demand rate"),
        ({"current_interval_months": None}, "Its current interval is not known"),
        (
            {
                "demand_mode": "high",
                "demand_rate_per_year": 2,
                "escalation_probability": 1e-4,
                "last_test": "1996-06-15",
            },
            "The full test was due in 1997-06",
        ),
        ({"needs_shutdown": True}, "needs a shutdown, and none is listed"),
    ],
)
def test_a_doubtful_input_is_named_and_withholds_the_verdict(change, missing):
    case = case_of(site_of(change))
    assert case["verdict"] != "demonstrated"
    assert missing in " ".join(case["missing"])


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        ({"category": "1", "deaths": 40}, "worth far more than the category"),
        ({"escalation_probability": 0}, "no risk is counted for A"),
    ],
)
def test_a_doubtful_hazard_gets_a_warning(change, warning):
    assert warning in " ".join(proofplan.plan(site_of(change)).summary["warnings"])


@pytest.mark.parametrize(("rate", "believed"), [(0.001, False), (10, True)])
def test_demands_on_record_are_set_against_the_stated_rate(rate, believed):
    history = {"history": records("A", "demand", "pass", range(1, 13))}
    site = site_of({"demand_rate_per_year": rate, "escalation_probability": 1e-4}, history)
    objections = " ".join(case_of(site)["objections"])
    assert ("12 demands on record" not in objections) == believed
    assert proofplan.defer(site, tag="A", to="2027-07").allowed == believed


def test_equipment_that_failed_its_last_test_is_not_relaxed():
    pump = {
        "tag": "P",
        "mean_life_years": 40,
        "miss_probability": 0,
        "test_hours": 8,
        "replacement_hours": 8,
    }
    dates = {"last_test": "2026-06-15", "current_interval_months": 12, "min_readiness": 0.9}
    tables = {"equipment": [pump | dates], "history": records("P", "test", "fail", [6])}
    plan = proofplan.plan(build_site(tables, {"start": "2027-01"}))
    assert row_of(plan, "P")["full_interval_months"] == 12
    assert "failures on record" in plan.exceptions["problem"].tolist()


def test_no_interval_is_allowed_while_it_is_past_its_target():
    site = site_of({"class": "SIL 2", "last_test": "2016-06-15"})
    longer, shorter = (proofplan.what_if(site, extend={"A": n}).changes[0] for n in (18, 6))
    assert (longer["allowed"], shorter["allowed"]) == (False, False)
    assert "until it is tested" in longer["ruled_out_by"]


def test_a_missed_pfh_limit_is_no_ground_for_testing_less():
    change = {"class": "SIL 2", "demand_mode": "high", "lambda_du_per_hour": 2e-6}
    plan = proofplan.plan(site_of(change, objective="targets"))
    assert row_of(plan, "A")["full_interval_months"] == 12


def test_an_interval_shorter_than_the_stated_one_earns_no_credit():
    element = {"function": "A", "element": "valve", "voting": "1oo1", "lambda_du_per_hour": 1e-6}
    site = site_of(
        {"lambda_du_per_hour": None, "full_coverage": None},
        {"elements": [element | {"stated_interval_months": 12}]},
    )
    found = [proofplan.what_if(site, extend={"A": n}).changes[0]["after"]["value"] for n in (3, 24)]
    assert found == pytest.approx([by_hand.pfd(12), by_hand.pfd(24)])


def test_an_overdue_test_that_is_about_to_pass_its_target_goes_first():
    late = TRIP | {"crew": "k", "last_test": "2024-06-15"}
    near = late | {"tag": "B", "class": "SIL 2", "last_test": "2024-10-15"}
    crew = {"crew": "k", "hours_per_month": 8, "rate_per_hour": 60}
    plan = proofplan.plan(build_site({"functions": [late, near], "crews": [crew]}, SETTINGS))
    assert plan.schedule.sort_values("month")["tag"].tolist()[:2] == ["B", "A"]
