import pandas as pd
import pytest

import proofplan
from tests.support import by_hand
from tests.support.planning import row_of, site_of, trip
from tests.support.sharing import shared_site, subsystem

NEEDS_NO_TEST = {"class": "M/L", "category": "1"}


def planned(practice, *trips):
    return proofplan.plan(site_of(*trips or [trip("A")], practice=practice))


def test_an_interval_grows_by_one_step_and_shows_where_it_could_go():
    plan = planned({"longest_step": 2})
    row = row_of(plan, "A")
    assert (row["full_interval_months"], row["eventual_full_interval_months"]) == (24, 48)
    assert row["limited_by"] == "guard-rail" and "practice.longest_step" in row["reason"]
    risk = 3 * 0.01 * 20_500 * (by_hand.events(48, 0.1) - by_hand.events(24, 0.1))
    assert plan.summary["guard_rails_cost_per_year"] == pytest.approx(300 / 2 - 300 / 4 - risk)


def test_with_no_rail_the_summary_counts_large_steps_and_withdrawn_tests_apart():
    plan = planned({}, trip("A"), trip("B", **NEEDS_NO_TEST))
    counts = [
        plan.summary[key]
        for key in ("intervals_longer", "intervals_more_than_doubled", "tests_withdrawn")
    ]
    assert counts == [1, 1, 1]
    assert plan.intervals[["change", "action"]].to_numpy().tolist() == [
        ["longer", "change"],
        ["withdrawn", "withdraw"],
    ]


def test_a_test_is_withdrawn_only_where_good_practice_asks_for_none():
    needs_some = {
        "class": "SIL E",
        "category": "2/3",
        "partial_test_hours": 0.1,
        "partial_coverage": 0.5,
        "escalation_probability": 0,
    }
    trips = trip("A", **needs_some), trip("B", **NEEDS_NO_TEST)
    assert planned({}, *trips).intervals["full_interval_months"].isna().all()
    assert planned({"longest_step": 2}, *trips).intervals["full_interval_months"].tolist() == [
        24,
        pd.NA,
    ]


@pytest.mark.parametrize(("target", "months"), [(0.009, 12), (0.0023, 6)])
def test_the_margin_is_kept_where_some_policy_can(target, months):
    assert 0.9 < by_hand.pfd(24) / 0.009 < 1 and 0.9 < by_hand.pfd(6) / 0.0023 < 1
    plan = planned({"target_margin": 0.1}, trip("A", target_pfd=target, last_test="2026-12-01"))
    assert row_of(plan, "A")["full_interval_months"] == months and plan.meets_all_rules


def test_a_change_must_pay_for_itself():
    assert row_of(planned({"change_cost": 1000}), "A")["full_interval_months"] == 12
    assert row_of(planned({"change_cost": 400}), "A")["spend_per_year"] == pytest.approx(
        75 + 400 / 4
    )


def test_a_subsystem_takes_the_cap_of_its_strictest_function():
    functions = {"A": (["XV"], {}), "B": (["XV"], {"class": "SIL 2"})}
    caps = {"longest_interval_months": {"SIL 1": 48, "SIL 2": 12}}
    plan = proofplan.plan(shared_site([subsystem("XV", 1e-8)], functions, practice=caps))
    assert row_of(plan, "XV")["full_interval_months"] == 12


@pytest.mark.parametrize(
    ("practice", "problem", "longest"),
    [
        ({"longest_step": 1.5}, "guard-rail not kept", 18),
        ({"longest_interval_months": {"functions": 20}}, "guard-rail not kept", 20),
        ({"target_margin": 0.1}, "target margin not kept", 22),
    ],
)
def test_the_scorer_what_if_and_deferral_honour_a_rail(practice, problem, longest):
    site = site_of(trip("A", target_pfd=0.009), practice=practice)
    given = pd.DataFrame(
        {"tag": ["A"], "full_interval_months": [24], "partial_interval_months": [None]}
    )
    found = proofplan.evaluate(site, intervals=given).exceptions
    assert found.query("breaks_rule")["problem"].tolist() == [problem]
    change = proofplan.what_if(site, extend={"A": 24}).changes[0]
    assert (change["ruled_out_by"], change["longest_interval_months"]) == (
        f"practice.{next(iter(practice))}",
        longest,
    )
    assert not proofplan.defer(site, tag="A", to="2028-07").allowed


def test_an_overrun_is_capped():
    site = site_of(trip("A"), practice={"longest_overrun": 0.25})
    deferral = proofplan.defer(site, tag="A", to="2027-11")
    assert (deferral.ruled_out_by, deferral.latest) == ("practice.longest_overrun", "2027-10")


def test_a_remedy_rests_on_no_token_coverage():
    token = {"class": "SIL E", "category": "3", "partial_test_hours": 1, "partial_coverage": 0.01}
    remedies = proofplan.what_if(site_of(trip("A", **token)), extend={"A": 96}).changes[0][
        "remedies"
    ]
    assert [(each["kind"], each["coverage"]) for each in remedies] == [("partial_coverage", 0.5)]
