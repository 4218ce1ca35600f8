"""Sites that must not be called safe. Expected values are worked out by hand in `by_hand`."""

import random

import pandas as pd
import pytest

import proofplan
from portfolios.site import build_site
from tests.support import by_hand
from tests.support.planning import months_of, row_of
from tests.support.sharing import shared_site, subsystem

TRIP = {
    "tag": "A",
    "class": "SIL 2",
    "category": "3",
    "lambda_du_per_hour": 1e-6,
    "demand_rate_per_year": 0.01,
    "test_hours": 8,
    "test_cost": 2000,
    "last_test": "2026-06-15",
    "current_interval_months": 12,
}
LINE = {
    "tag": "PL",
    "target_pof": 0.001,
    "category": "4",
    "wall_thickness_mm": 10,
    "rate_shape": 3,
    "rate_scale_mm_per_year": 0.4,
    "test_hours": 8,
    "test_cost": 3000,
    "last_test": "2026-06-15",
    "current_interval_months": 24,
}


def site_of(*trips, tables=None, **settings):
    given = {"functions": [TRIP | each for each in trips]} | (tables or {})
    return build_site(given, {"start": "2027-01"} | settings)


def planned(*trips, **more):
    return proofplan.plan(site_of(*trips, **more))


def problems(plan, tag="A"):
    return plan.exceptions.loc[plan.exceptions["tag"] == tag, "problem"].tolist()


def record(*results, tag="A", event="test"):
    return [
        {"tag": tag, "date": f"{2027 - len(results) + n}-06-15", "event": event, "result": each}
        for n, each in enumerate(results)
    ]


def test_a_short_last_cycle_does_not_dilute_the_average():
    trip = {"lambda_du_per_hour": 3.1e-7, "last_test": "2026-12-15", "current_interval_months": 96}
    row = row_of(planned(trip), "A")
    assert (row["today_value"], row["today_meets_target"]) == (
        pytest.approx(by_hand.pfd(96, 3.1e-7)),
        False,
    )
    assert row["full_interval_months"] == 72


def test_a_mission_is_one_interval_at_least():
    change = proofplan.what_if(site_of({}, mission_months=24), extend={"A": 120}).changes[0]
    assert change["after"]["value"] == pytest.approx(by_hand.pfd(120))


def test_a_long_deferral_is_judged_over_its_whole_gap():
    site = site_of({"lambda_du_per_hour": 1.9e-7})
    deferral = proofplan.defer(site, tag="A", to="2040-06")
    assert (deferral.value_deferred, deferral.allowed) == (
        pytest.approx(by_hand.pfd(168, 1.9e-7)),
        False,
    )
    assert by_hand.pfd(145, 1.9e-7) < 0.01 < by_hand.pfd(146, 1.9e-7)
    assert deferral.latest == "2038-07"


def test_a_deferral_offers_no_date_that_only_the_search_ends_at():
    deferral = proofplan.defer(site_of({"class": "M/L"}), tag="A", to="2028-01")
    assert deferral.allowed and deferral.latest is None
    assert "search" not in deferral.latest_limited_by


def test_testing_is_worth_something_however_often_demands_come():
    row = row_of(planned({"class": "SIL 1", "demand_rate_per_year": 1, "test_cost": 7000}), "A")
    assert row["full_interval_months"] == 24
    assert row["risk_per_year"] == pytest.approx(by_hand.events(24, 1) * 207_200)
    assert "about as often" in row["note"]


def test_with_no_full_test_the_age_on_record_counts():
    trip = {
        "class": "SIL E",
        "last_test": "2001-01-15",
        "target_pfd": 0.05,
        "partial_test_hours": 1,
        "partial_coverage": 0.6,
    }
    site = site_of(trip)
    given = pd.DataFrame(
        {"tag": ["A"], "full_interval_months": [None], "partial_interval_months": [12]}
    )
    value = row_of(proofplan.evaluate(site, intervals=given), "A")["value"]
    assert value == pytest.approx(by_hand.pfd_with_partials(26 * 12 + 120, 12, 0.6), rel=1e-5)
    assert row_of(proofplan.plan(site), "A")["full_interval_months"] > 0


def test_the_gap_that_has_really_run_is_judged():
    site = site_of(
        {"lambda_du_per_hour": 2e-6, "last_test": "2017-01-15"},
        tables={"pipelines": [LINE | {"last_test": "2015-01-15"}]},
    )
    plan = proofplan.plan(site)
    for tag, months, value in (
        ("A", 120, by_hand.pfd(120, 2e-6)),
        ("PL", 144, by_hand.line_pof(12, 3, 3, 0.4)),
    ):
        row = row_of(plan, tag)
        assert (
            row["first_gap_months"],
            row["first_gap_meets_target"],
            row["today_meets_target"],
        ) == (months, False, False)
        assert (row["first_gap_value"], row["today_value"]) == pytest.approx((value, value))
        assert (
            "scheduled for 2027-01"
            in plan.exceptions.query("tag == @tag and problem == 'overdue'")["detail"].item()
        )
    assert plan.exceptions["problem"][0] == "past target until tested" and not plan.meets_all_rules
    cases = proofplan.alarp_cases(site, plan)
    assert [case["verdict"] for case in cases] == ["not demonstrated"] * 2
    assert all("past its target until" in proofplan.alarp_html(site, case) for case in cases)


@pytest.mark.parametrize("place", [0, 3, 5])
def test_the_riskiest_overdue_test_comes_first(place):
    mild = {
        "class": "SIL E",
        "category": "2/3",
        "last_test": "2022-06-15",
        "current_interval_months": 48,
        "crew": "i",
    }
    trips = [mild | {"tag": f"M{n}"} for n in range(5)]
    trips.insert(
        place,
        {
            "class": "SIL 3",
            "category": "4",
            "lambda_du_per_hour": 2e-7,
            "last_test": "2023-06-15",
            "crew": "i",
        },
    )
    plan = planned(
        *trips, tables={"crews": [{"crew": "i", "hours_per_month": 8, "rate_per_hour": 60}]}
    )
    assert months_of(plan, "A")[0] == "2027-01"
    assert plan.summary["shortfall_hours"] == 0


def test_a_longer_interval_does_not_excuse_an_overdue_test():
    plan = planned({"class": "SIL 1", "last_test": "2025-06-15"})
    assert row_of(plan, "A")["full_interval_months"] > 24
    assert months_of(plan, "A")[0] == "2027-01"


def test_an_overdue_partial_test_does_not_bring_the_full_one_forward():
    partial = {
        "partial_test_hours": 0.1,
        "partial_coverage": 0.9,
        "current_partial_interval_months": 3,
    }
    plan = planned(partial | {"locked": True, "current_interval_months": 48})
    assert (months_of(plan, "A", "partial")[0], months_of(plan, "A")[0]) == ("2027-01", "2030-04")


def test_unknown_last_tests_are_shown_as_unknown_and_spread():
    plan = planned(*({"tag": f"T{n}", "last_test": None} for n in range(12)))
    assert set(plan.intervals["last_test"]) == {"unknown"}
    assert (
        plan.intervals["first_gap_meets_target"].isna().all()
        and not plan.intervals["overdue"].any()
    )
    assert plan.intervals["next_full_test"].value_counts().tolist() == [2] * 6


@pytest.mark.parametrize("target", [0.01, 0.1])
def test_a_stated_target_binds_in_high_demand(target):
    trip = {
        "class": "SIL 2" if target < 0.1 else "SIL 1",
        "lambda_du_per_hour": 9e-5 * target,
        "test_cost": 1e5,
    }
    row = row_of(planned(trip | {"demand_rate_per_year": 1.1, "target_pfd": target}), "A")
    assert (row["demand_mode"], row["full_interval_months"]) == ("high", 24)


@pytest.mark.parametrize("mode", ["high", "continuous"])
def test_a_stated_demand_mode_is_judged_by_pfh(mode):
    row = row_of(planned({"demand_mode": mode, "lambda_du_per_hour": 2e-6}), "A")
    assert (row["demand_mode"], row["meets_target"], row["pfh_per_hour"]) == (mode, False, 2e-6)
    assert row["risk_per_year"] == pytest.approx(2e-6 * 8760 * 207_200)


@pytest.mark.parametrize("column", ["last_partial_test", "last_test"])
def test_a_date_after_the_start_earns_no_credit(column):
    partial = {
        "partial_test_hours": 1,
        "partial_coverage": 0.9,
        "current_partial_interval_months": 6,
    }
    plan = planned(partial | {"locked": True, "current_interval_months": 48, column: "2036-06-15"})
    assert plan.schedule["month"].min() == "2027-01"
    assert f"column {column}: Row 1: 2036-06-15" in plan.summary["warnings"][0]


def test_a_pass_dated_after_the_start_lowers_no_rate():
    history = [
        *record("pass", "pass"),
        {"tag": "A", "date": "2046-06-15", "event": "test", "result": "pass"},
    ]
    site = site_of({"equipment_group": "G"}, tables={"history": history})
    assert proofplan.rate_evidence(site)["hours"].item() == 365 * 24


@pytest.mark.parametrize(
    ("history", "barred"),
    [
        (record("pass", "fail"), True),
        (record("pass", "pass") + record("fail", event="demand"), True),
        (record("fail", "fail", "fail", "pass"), True),
        (record("fail", "pass", "pass"), False),
    ],
)
def test_failures_on_record_bar_a_longer_interval(history, barred):
    site = site_of({"lambda_du_per_hour": 2e-7}, tables={"history": history})
    plan = proofplan.plan(site)
    assert (row_of(plan, "A")["full_interval_months"] <= 12) == barred
    assert ("failures on record" in problems(plan)) == barred
    assert (proofplan.alarp_cases(site, plan)[0]["verdict"] == "not demonstrated") == barred
    deferral = proofplan.defer(site, tag="A", to="2027-07")
    assert (deferral.allowed, bool(deferral.failures_on_record)) == (not barred, barred)
    assert len(deferral.history) == len(history)


def test_a_functions_failure_bars_each_of_its_subsystems():
    jobs = [subsystem(tag, 1e-7, current_interval_months=2) for tag in ("PT", "XV", "LT", "TT")]
    functions = {"A": (["PT", "XV"], {}), "B": (["LT", "XV"], {}), "C": (["TT"], {})}
    site = shared_site(jobs, functions, {"history": record("fail")})
    plan = proofplan.plan(site)
    assert [row_of(plan, tag)["full_interval_months"] for tag in ("PT", "XV", "LT")] == [2, 2, 2]
    assert row_of(plan, "TT")["full_interval_months"] == 48
    assert "Failures on record. XV: A failed" in " ".join(
        proofplan.alarp_cases(site, plan, tags=["B"])[0]["objections"]
    )


def test_tolerability_limits_the_plan():
    trip = {"class": "SIL 1", "category": "4", "test_cost": 9000}
    row = row_of(planned(trip, alarp={"intolerable_events_per_year": {"4": 1e-4}}), "A")
    assert by_hand.events(24, 0.01) < 1e-4 < by_hand.events(36, 0.01)
    assert (row["full_interval_months"], row["limited_by"]) == (24, "tolerability")


def test_the_societal_criterion_applies_wherever_deaths_are_given():
    site = site_of(
        {"class": "SIL 1", "lambda_du_per_hour": 2e-6, "demand_rate_per_year": 0.5, "deaths": 60}
    )
    plan = proofplan.plan(site)
    assert by_hand.events(3, 0.5, 2e-6) > 1 / 5000
    assert "risk intolerable" in problems(plan)
    assert proofplan.alarp_cases(site, plan)[0]["verdict"] == "not demonstrated"


def test_a_new_value_of_a_fatality_reaches_the_plan():
    trip = {"class": "SIL 1", "category": "4"}
    assert row_of(planned(trip), "A")["full_interval_months"] == 24
    assert (
        row_of(planned(trip, alarp={"value_of_fatality": 2.5e6}), "A")["full_interval_months"] == 18
    )


def test_a_line_is_given_the_date_by_which_it_needs_repair():
    plan = planned(
        tables={
            "pipelines": [
                LINE | {"rate_shape": 5, "rate_scale_mm_per_year": 0.5, "measured_depth_mm": 1}
            ]
        }
    )
    assert by_hand.line_pof(32 / 12, 2, 5, 0.5) < 0.001 < by_hand.line_pof(33 / 12, 2, 5, 0.5)
    assert row_of(plan, "PL")["repair_by"] == "2029-02"
    assert "later intervals await" in row_of(plan, "PL")["note"]
    assert problems(plan, "PL") == ["repair due", "rests on a default"]  # it has no minimum wall


@pytest.mark.parametrize(("measured", "longest"), [(9, 30), (7.1, 1)])
def test_inspections_stay_within_half_the_remaining_life(measured, longest):
    line = LINE | {
        "min_wall_mm": 7,
        "measured_wall_mm": measured,
        "target_pof": 0.5,
        "escalation_probability": 0,
        "last_test": "2026-12-15",
    }
    row = row_of(planned(tables={"pipelines": [line]}, intervals_months=[3, 30, 31]), "PL")
    assert row["full_interval_months"] == longest
    assert row["value"] == pytest.approx(by_hand.line_pof(longest / 12, measured - 7, 3, 0.4))


def test_a_line_below_its_minimum_misses_its_target():
    line = LINE | {"min_wall_mm": 9, "measured_wall_mm": 8.9, "target_pof": 1}
    assert not row_of(planned(tables={"pipelines": [line]}), "PL")["meets_target"]


@pytest.mark.parametrize(
    ("depth", "target", "problem"), [(4, 0.001, "target missed"), (2.93, 0.9, "risk intolerable")]
)
def test_a_worn_line_is_never_inspected_less_to_look_tolerable(depth, target, problem):
    line = LINE | {"measured_depth_mm": depth, "target_pof": target, "last_test": "2026-12-15"}
    plan = planned(tables={"pipelines": [line]}, alarp={"intolerable_events_per_year": {"4": 1}})
    assert problem in problems(plan, "PL")
    assert row_of(plan, "PL")["full_interval_months"] == 3


def test_replacement_can_be_what_dominates_equipment():
    life = {
        "mean_life_years": 5,
        "life_shape": 4,
        "miss_probability": 0.25,
        "replacement_hours": 200,
    }
    pump = {
        "tag": "P",
        "min_readiness": 0.98,
        "test_hours": 1,
        "replacement_cost": 100,
        "downtime_cost_per_year": 1e6,
    } | life
    row = row_of(planned(tables={"equipment": [pump]}, intervals_months=[6]), "P")
    assert row["replacement_interval_months"] > 0 and row["dominant"] == "replacement_hours"


@pytest.mark.parametrize("seed", range(12))
def test_no_function_is_past_its_target_on_a_schedule_that_is_called_safe(seed):
    """Walks the issued schedule month by month, with each job at the figure of the gap it is in."""
    rng = random.Random(seed)
    jobs = {
        f"S{n}": (rng.uniform(2e-7, 2e-6), -rng.randint(1, 30), rng.choice([6, 12, 24]))
        for n in range(6)
    }
    functions = {
        f"F{n}": (
            rng.sample(list(jobs), rng.randint(1, 3)),
            {"target_pfd": rng.uniform(0.008, 0.04)},
        )
        for n in range(6)
    }
    rows = [
        subsystem(
            tag,
            rate,
            crew="i",
            last_test=str(pd.Period("2027-01") + last) + "-15",
            current_interval_months=months,
        )
        for tag, (rate, last, months) in jobs.items()
    ]
    crews = [{"crew": "i", "hours_per_month": rng.choice([4, 8, 100]), "rate_per_hour": 60}]
    plan = proofplan.plan(shared_site(rows, functions, {"crews": crews}))

    def gap_at(tag, month):
        dates = [
            jobs[tag][1],
            *((pd.Period(each) - pd.Period("2027-01")).n for each in months_of(plan, tag)),
        ]
        later = min((each for each in dates if each >= month), default=48)
        return later - max(each for each in dates if each < month)

    for tag, (used, own) in functions.items():
        worst = max(
            sum(by_hand.pfd(gap_at(each, month), jobs[each][0]) for each in used)
            for month in range(48)
        )
        row = row_of(plan, tag)
        assert worst <= own["target_pfd"] or not (
            row["meets_target"] and row["first_gap_meets_target"]
        )
        assert worst <= own["target_pfd"] or not plan.meets_all_rules
