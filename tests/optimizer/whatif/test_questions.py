"""Expected values are the one-channel closed forms, worked out here."""

import math

import pytest

from proofplan import InputError, build_site, defer, evaluate, what_if
from tests.support import by_hand

RATE_A_MONTH = 1e-6 * 730
TRIP = {
    "tag": "T-1",
    "unit": "North",
    "class": "SIL 2",
    "category": "3",
    "demand_rate_per_year": 0.1,
    "lambda_du_per_hour": 1e-6,
    "test_hours": 4,
    "last_test": "2026-07-01",
    "current_interval_months": 12,
}


def site_of(*changes):
    return build_site(
        {"functions": [TRIP | each for each in changes or [{}]]}, {"start": "2027-01"}
    )


def pfd(months, coverage=0.0, partial=1):
    return by_hand.pfd_with_partials(months, partial, coverage)


def ask(site, months, **options):
    return what_if(site, extend={"T-1": months}, **options).changes[0]


def test_figures_and_the_longest_interval():
    change = ask(site_of(), 48)
    assert change["before"]["value"] == pytest.approx(pfd(12), rel=1e-5)
    assert change["after"]["value"] == pytest.approx(pfd(48), rel=1e-5)
    assert (change["before"]["meets_target"], change["after"]["meets_target"]) == (True, False)
    longest = change["longest_interval_months"]
    assert pfd(longest) < 0.01 < pfd(longest + 1)


def test_the_partial_interval_is_kept():
    partial = {
        "partial_test_hours": 1,
        "partial_coverage": 0.6,
        "current_partial_interval_months": 6,
    }
    change = ask(site_of(partial), 48)
    assert change["after"]["value"] == pytest.approx(pfd(48, 0.6, 6), rel=1e-5)
    first_failing = next(months for months in range(40, 99) if pfd(months, 0.6, 6) >= 0.01)
    assert change["longest_interval_months"] == first_failing - 1


@pytest.mark.parametrize(
    ("row", "longest", "cause"),
    [
        ({"locked": True}, 12, "its lock"),
        ({"max_interval_months": 20}, 20, "its max_interval_months"),
        ({"class": "SIL E"}, 48, "good practice"),
        ({"class": "SIL 4"}, None, "its architecture"),
        ({"target_pfd": 0.001, "lambda_du_per_hour": 1e-5}, None, "its target"),
    ],
)
def test_what_limits_the_interval(row, longest, cause):
    change = ask(site_of(row), 60)
    assert (change["longest_interval_months"], change["longest_limited_by"]) == (longest, cause)
    assert not change["allowed"]


def test_the_cheapest_partial_test():
    remedy = ask(site_of({"partial_test_hours": 1, "partial_coverage": 0.6}), 48)["remedies"][0]
    assert pfd(48, 0.6, 12) < 0.01 < pfd(48, 0.6, 24)
    assert remedy["partial_interval_months"] == 12
    assert remedy["extra_spend_per_year"] == pytest.approx(3 / 4 * 60)


def test_the_least_coverage():
    remedy = ask(site_of(), 48)["remedies"][0]
    coverage, months = remedy["coverage"], remedy["partial_interval_months"]
    assert pfd(48, coverage, months) < 0.01 < pfd(48, coverage - 0.01, months)


def test_crew_load_moves_with_the_tests():
    load = what_if(site_of(), extend={"T-1": 48}).crew_load
    assert load.loc[load["after_hours"] > 0, "month"].tolist() == ["2030-07", "2034-07"]
    assert load["before_hours"].sum() == 40


def test_a_tag_overrides_its_group():
    site = site_of({}, {"tag": "T-2"}, {"tag": "U-1", "unit": "South"})
    for group in ("unit:north", "T-*"):
        changes = what_if(site, extend={"T-1": 18, group: "+12"}).changes
        assert {c["tag"]: c["after"]["full_interval_months"] for c in changes} == {
            "T-1": 18,
            "T-2": 24,
        }


def test_a_plan_edited_in_place_is_read_again():
    site = site_of()
    plan = evaluate(site)
    assert ask(site, 48, plan=plan)["before"]["full_interval_months"] == 12
    plan.intervals.loc[0, "full_interval_months"] = 24
    assert ask(site, 48, plan=plan)["before"]["full_interval_months"] == 24


@pytest.mark.parametrize("months", [0, -3, 1.5, True, "soon", 5000])
def test_bad_months(months):
    with pytest.raises(InputError, match="months"):
        ask(site_of(), months)


def test_deferral_adds_the_risk_of_the_wait():
    deferral = defer(site_of(), tag="T-1", to="2028-01")
    failed_months = math.expm1(-RATE_A_MONTH * 12) * math.expm1(-RATE_A_MONTH * 6) / RATE_A_MONTH
    assert deferral.added_risk == pytest.approx(0.1 * failed_months / 12 * 207_200, rel=1e-6)
    assert (deferral.due, deferral.allowed) == ("2027-07", True)
    assert pfd(27) < 0.01 < pfd(28)
    assert deferral.latest == "2028-10"
    assert not defer(site_of(), tag="T-1", to="2028-11").allowed


@pytest.mark.parametrize(
    ("row", "to", "message"),
    [
        ({}, "2027-07", "is due in 2027-07"),
        ({}, "2027-13", "not a month"),
        ({"last_test": None}, "2028-01", "no last_test"),
        ({"current_interval_months": None}, "2028-01", "no full test"),
    ],
)
def test_a_deferral_that_cannot_be_assessed(row, to, message):
    with pytest.raises(InputError, match=message):
        defer(site_of(row), tag="T-1", to=to)
