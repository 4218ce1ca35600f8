import pytest

import proofplan

TRIP = {"class": "SIL 2", "lambda_du_per_hour": 1e-6, "test_hours": 4, "partial_test_hours": 1}


def site_of(**cells):
    rows = [TRIP | {"tag": "A"} | cells, TRIP | {"tag": "B"}]
    return proofplan.build_site({"functions": rows}, {"objective": "targets", "start": "2027-01"})


@pytest.mark.parametrize("is_replanned", [False, True])
def test_a_pin_is_kept_and_moves_nothing_else(is_replanned):
    free = proofplan.plan(site := site_of())
    plan = proofplan.plan(site, pins={"A": (18, 6)}, earlier=free if is_replanned else None)
    pinned, other = plan.intervals.to_dict("records")
    assert (pinned["full_interval_months"], pinned["partial_interval_months"]) == (18, 6)
    assert pinned["limited_by"] == "pin" and plan.meets_all_rules
    assert other["full_interval_months"] == free.intervals["full_interval_months"][1]
    if is_replanned:
        assert plan.replan_changes[["tag", "cause"]].to_numpy().tolist() == [["A", "It is pinned."]]


def test_a_pin_leaves_todays_figures_alone():
    site = site_of(current_interval_months=12)
    pinned = proofplan.plan(site, pins={"A": (60, None)})
    assert pinned.summary["today"] == proofplan.evaluate(site).summary["today"]


def test_a_pin_that_misses_the_target_is_reported():
    # 1e-6 an hour x 60 months x 730 hours / 2 = 0.022, above SIL 2's 0.01.
    plan = proofplan.plan(site_of(), pins={"A": (60, None)})
    assert plan.intervals["meets_target"].tolist() == [False, True]
    assert "Target missed" in plan.intervals["reason"][0] and not plan.meets_all_rules


@pytest.mark.parametrize(
    ("cells", "pins"),
    [
        ({}, {"C": (12, None)}),
        ({}, {"A": (12, 12)}),
        ({}, {"A": (14, None)}),
        ({"max_interval_months": 6}, {"A": (12, None)}),
        ({"locked": True, "current_interval_months": 6}, {"A": (12, None)}),
    ],
)
def test_a_pin_that_the_data_rules_out_is_refused(cells, pins):
    with pytest.raises(proofplan.InputError, match="Unpin it"):
        proofplan.plan(site_of(**cells), pins=pins)


def pinned_site(**pin):
    """Invented. Left free, A would be tested every 24 months or less."""
    priced = {"category": "2", "demand_rate_per_year": 0.1, "last_test": "2026-06-01"}
    rows = [TRIP | priced | {"tag": "A", "current_interval_months": 12}]
    pins = [{"tag": "A", "full_interval_months": 36, "partial_interval_months": 3} | pin]
    return proofplan.build_site({"functions": rows, "pins": pins}, {"start": "2027-01"})


def test_the_sites_pins_hold_wherever_it_is_planned(tmp_path):
    site = proofplan.load_site(proofplan.write_site(pinned_site(), tmp_path / "site.xlsx"))
    plan = proofplan.plan(site)
    worse = proofplan.compare_scenarios(site, {"worse": {"failure_rates": {"factor": 2}}})
    rolled = proofplan.roll_forward(site, plan, to="2027-03")
    for each in (plan, *worse.plans.values(), rolled.plan, proofplan.plan(rolled.site)):
        [row] = each.intervals.to_dict("records")
        assert (row["full_interval_months"], row["partial_interval_months"]) == (36, 3)
        assert row["limited_by"] == "pin"
    points = proofplan.frontier(site, points=3).points.query("point != 'today'")
    # In 3 years: one full test of 4 hours, and 11 partial ones of 1 hour.
    assert points["hours_per_year"].tolist() == pytest.approx([5, 5])


def test_a_pin_given_to_one_plan_comes_before_the_sites():
    plan = proofplan.plan(pinned_site(), pins={"A": (6, None)})
    assert plan.intervals["full_interval_months"].tolist() == [6]


@pytest.mark.parametrize(
    ("pin", "cause"),
    [({"tag": "C"}, "test of its own"), ({"partial_interval_months": 36}, "not shorter")],
)
def test_a_faulty_row_of_pins_is_an_input_error(pin, cause):
    with pytest.raises(proofplan.InputError, match=cause):
        pinned_site(**pin)
