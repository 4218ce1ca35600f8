"""Level work may spread the first tests of assets with no last test past the catch-up months."""

import pytest

import proofplan
from tests.support.planning import trip

SETTINGS = {
    "start": "2027-01",
    "horizon_months": 48,
    "intervals_months": [24],
    "practice": {"level_work": True},
}


def undated(count=48, **changes):
    """Each has no last test, and is riskier than the next."""
    own = {"last_test": None, "current_interval_months": 24} | changes
    return [trip(f"T{n}", demand_rate_per_year=0.1 - n / 1000, **own) for n in range(count)]


def site_of(trips, **settings):
    return proofplan.build_site({"functions": trips}, SETTINGS | settings)


def first_months(plan):
    return plan.schedule.groupby("tag")["month"].min()[plan.intervals["tag"]]


@pytest.fixture(scope="module")
def spread():
    return proofplan.plan(site_of(undated()))


def test_the_riskiest_come_first_and_the_rest_wait_only_as_level_work_needs(spread):
    """The mean is 2 tests a month. At 1.15 times that, 48 of them take 21 months."""
    first = first_months(spread)
    assert first.is_monotonic_increasing and first.max() == "2028-09"
    assert first.value_counts().max() == 3 and spread.meets_all_rules
    assert spread.schedule["month"].str[:4].value_counts().max() <= 1.2 * 24
    assert set(spread.intervals["state"]) == {"open"}
    wait = spread.summary["undated_wait"]
    assert (wait["assets"], wait["longest_months"]) == ((first > "2027-06").sum(), 21)
    assert "21 months, until 2028-09" in wait["text"] and "catch_up_months" in wait["text"]


def test_a_stated_catch_up_binds_even_at_its_default(spread):
    stated = spread.site.replace(settings={"catch_up_months": 6})
    assert stated == site_of(undated(), catch_up_months=6) != spread.site
    plan = proofplan.plan(stated)
    assert first_months(plan).max() == "2027-06" and "undated_wait" not in plan.summary
    judged = proofplan.evaluate(stated, intervals=spread.intervals, schedule=spread.schedule)
    late = judged.exceptions.query("code == 'late_test'")
    assert len(late) == spread.summary["undated_wait"]["assets"]


@pytest.mark.parametrize(
    ("changes", "last"),
    [
        ({"current_interval_months": 12}, "2027-12"),
        ({"current_interval_months": 48}, "2028-09"),
        ({"current_interval_months": None, "next_due": "2027-09-15"}, "2027-09"),
        ({"current_interval_months": None, "next_due": "2026-09-15"}, "2027-06"),
        ({"last_test": "2020-01-15"}, "2027-06"),
    ],
)
def test_no_wait_passes_an_interval_or_a_date_that_is_known(changes, last):
    plan = proofplan.plan(site_of(undated(**changes)))
    assert first_months(plan).max() <= last and plan.meets_all_rules


def test_early_later_tests_level_the_years_and_leave_the_first_ones_in_order():
    site = site_of(undated(72), intervals_months=[36], horizon_months=96)
    plan = proofplan.plan(site)
    first = first_months(plan)
    assert first.is_monotonic_increasing and set(first.value_counts()) == {3}
    assert plan.schedule["month"].str[:4].value_counts()[2:].max() <= 1.2 * len(plan.schedule) / 8


def test_the_judge_refuses_a_wait_past_the_shorter_interval(spread):
    sooner = site_of(undated(current_interval_months=12))
    judged = proofplan.evaluate(sooner, intervals=spread.intervals, schedule=spread.schedule)
    first = first_months(spread)
    late = judged.exceptions.query("code == 'late_test'")
    assert set(late["tag"]) == set(first.index[first > "2027-12"])


def test_a_replan_and_a_roll_keep_the_waits_and_catch_up_what_was_missed(spread):
    assert proofplan.plan(spread.site, earlier=spread).replan_changes.empty
    rolled = proofplan.roll_forward(spread.site, spread, to="2027-04").plan
    before, after = first_months(spread), first_months(rolled)
    was_missed = before < "2027-04"
    assert after[~was_missed].equals(before[~was_missed]) and rolled.meets_all_rules
    assert after[was_missed].max() <= "2027-09"
