"""What an ALARP case weighs beyond the site's own list of intervals."""

import math

import pandas as pd
import pytest

import proofplan
from tests.support import by_hand
from tests.support.planning import site_of, trip

CRITERION = {"intolerable_events_per_year": {"3": 1}}
HARM = 207_200  # of category 3, whose disproportion factor is 6


def site_with(**cells):
    return site_of(trip("A", category="3", full_coverage=1, **cells), alarp=CRITERION)


def case_at(site, months, **more):
    intervals = {"tag": ["A"], "full_interval_months": months, "partial_interval_months": None}
    plan = proofplan.evaluate(site, intervals=pd.DataFrame(intervals))
    [case] = proofplan.alarp_cases(site, plan, **more)
    if not more:
        assert plan.summary["alarp_cases"][case["verdict"].replace(" ", "_")] == 1
    return case


@pytest.mark.parametrize("escalation", [0.1, 0.15, 0.16, 0.5])
def test_any_shorter_interval_objects_if_it_is_worth_its_cost(escalation):
    def gain(months):
        saved = (by_hand.events(24, 0.1) - by_hand.events(months, 0.1)) * escalation * HARM
        return 6 * saved - 300 * (12 / months - 12 / 24)

    site = site_with(escalation_probability=escalation, current_interval_months=24)
    case = case_at(site.replace(settings={"intervals_months": [24, 48]}), 24)
    best = max(range(1, 24), key=gain)
    assert case["verdict"] == ("not demonstrated" if gain(best) > 0 else "demonstrated")
    assert [f"every {best} months" in each for each in case["objections"]] == [True] * (
        gain(best) > 0
    )
    assert {3, 6, 12, 18} < {each["full_interval_months"] for each in case["options"]}


def test_the_current_interval_is_weighed_though_the_site_does_not_list_it():
    case = case_at(site_with(current_interval_months=13), 24)
    [current] = (each for each in case["options"] if each["is_current"])
    assert (current["full_interval_months"], current["is_listed"]) == (13, False)
    assert current["extra_cost"] == pytest.approx(300 * (12 / 13 - 12 / 24))


def test_a_case_is_judged_as_of_a_month():
    site = site_with()
    now, late = case_at(site, 12), case_at(site, 12, as_of="2027-10")
    assert (now["verdict"], now["coming_tests"][0]["month"]) == ("demonstrated", "2027-07")
    assert (late["verdict"], late["state"], late["as_of"]) == ("incomplete", "open", "2027-10")
    assert (late["tests"][0]["last_test"], late["tests"][0]["full_tests"][0]) == (
        "2026-07",
        "2027-10",
    )
    assert late["fingerprint"] in proofplan.alarp_html(site, late)


def test_a_lack_of_hours_objects_only_to_the_test_that_it_makes_late():
    trips = (trip(tag, category="3", full_coverage=1) for tag in "ABC")
    site = site_of(*trips, hours=8, alarp=CRITERION)  # each takes 4 hours, in the same month
    cases = proofplan.alarp_cases(site, proofplan.evaluate(site))
    assert [case["verdict"] for case in cases] == ["demonstrated"] * 2 + ["not demonstrated"]


def test_each_engineering_option_is_worth_its_benefit_times_the_factor():
    # With so few demands, the events are the demand rate times the PFDavg.
    site = site_with(demand_rate_per_year=1e-4, escalation_probability=1)
    worth = {
        " ".join(each["description"].split()[:3]): each
        for each in case_at(site, 12)["engineering_options"]
    }
    pair = 0.05 * 8.76e-3 / 2 + (0.95 * 8.76e-3) ** 2 / 3
    for name, pfd in (
        ("a partial test", by_hand.pfd_with_partials(12, 3, 0.7)),
        ("a second channel", pair),
        ("any measure that", 0),
    ):
        expected = 6 * HARM * 1e-4 * (by_hand.pfd(12) - pfd)
        assert worth[name]["worth_per_year"] == pytest.approx(expected, rel=0.01)
        assert worth[name]["worth_once"] == pytest.approx(
            expected * (1 - 1.015**-20) / 0.015, rel=0.01
        )
    assert len(worth) == 3  # a test that finds every failure leaves nothing for an overhaul


def test_an_earlier_overhaul_removes_half_of_what_tests_miss():
    row = trip("A", category="3", full_coverage=0.9, lambda_du_per_hour=1e-8)
    site = site_of(row | {"demand_rate_per_year": 1e-4, "escalation_probability": 1})
    [option] = (
        each
        for each in case_at(site, 12)["engineering_options"]
        if "overhaul" in each["description"]
    )
    saved = 0.1 * 1e-8 * 8760 * (20 - 10) / 2
    assert option["benefit_per_year"] == pytest.approx(HARM * 1e-4 * saved, rel=0.01)


@pytest.mark.parametrize(("share", "decides"), [(0.5, False), (0.9, True), (1.1, False)])
def test_it_says_when_discounting_decides_a_measure(share, decides):
    # At 1.5%, 40 years are worth 29.9, which is 0.75 of their plain sum.
    undiscounted = 6 * by_hand.events(12, 0.1) * 0.01 * HARM * 40
    measure = {"tag": "A", "measure": "wall", "life_years": 40, "risk_reduction": 1}
    site = site_with().replace(
        measures=[measure | {"capital_cost": math.ceil(share * undiscounted)}]
    )
    case = case_at(site, 12)
    assert case["options"][-1]["discounting_decides"] == decides
    assert ("Discounting decides a measure" in proofplan.alarp_html(site, case)) == decides
