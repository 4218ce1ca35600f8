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
