"""A hazard's frequency, what it requires of its layers, and the sums for people and society."""

import numpy as np
import pytest

import proofplan
from tests.support.hazards import (
    TESTED,
    built_from,
    codes_by_tag,
    layer,
    one_hazard,
    pfd_by_hand,
    site_with,
    two_trips,
    valve,
)

TRIP, ALARM = pfd_by_hand(1e-6), pfd_by_hand(4e-6)


def hazard_of(site):
    return proofplan.evaluate(site).hazard_frequencies.iloc[0]


def test_two_single_channels_fail_together_four_thirds_as_often_as_their_product():
    found = hazard_of(two_trips())
    assert found["frequency_per_year"] == pytest.approx(4 / 3 * TRIP * ALARM)
    assert found["plain_product_per_year"] == pytest.approx(TRIP * ALARM)
    assert (found["meets_target"], found["state"]) == (True, "within limits")
    plain = hazard_of(two_trips(lopa={"timing_factor": False}))
    assert (plain["frequency_per_year"], plain["difference"]) == (pytest.approx(TRIP * ALARM), "")


def test_a_shared_sensor_is_a_cut_set_by_itself():
    rates = {"PT": 5e-7, "XV": 5e-7, "HORN": 3.5e-6}
    trips = built_from({"TRIP": ["PT", "XV"], "ALARM": ["PT", "HORN"]}, rates)
    plan = proofplan.evaluate(site_with(trips, one_hazard(["TRIP", "ALARM"])))
    found, (sensor, own, horn) = plan.hazard_frequencies.iloc[0], map(pfd_by_hand, rates.values())
    assert found["frequency_per_year"] == pytest.approx(sensor + 4 / 3 * own * horn)
    assert found["plain_product_per_year"] == pytest.approx((sensor + own) * (sensor + horn))
    assert (found["dominant"], found["state"]) == ("PT", "fails")
    assert "ALARM, TRIP share PT" in found["difference"]
    assert set(plan.intervals["state"]) == {"fails"}
    assert plan.summary["risk_per_year"] == pytest.approx(found["frequency_per_year"] * 1_336_800)
    assert plan.intervals["risk_per_year"].sum() == 0


def test_a_redundant_vote_has_a_higher_timing_factor():
    vote = {"voting": "1oo2", "lambda_du_per_hour": 2e-6, "beta": 0.05, "full_coverage": 1}
    trips = {
        "functions": [TESTED | {"tag": "TRIP"}, layer("ALARM", 4e-6)],
        "elements": [{"function": "TRIP", "element": "all"} | vote],
    }
    found = hazard_of(site_with(trips, one_hazard(["TRIP", "ALARM"])))
    assert found["frequency_per_year"] == pytest.approx(1.5 * found["plain_product_per_year"])
    assert found["frequency_per_year"] == pytest.approx(1.37414e-5, rel=1e-5)


def test_a_layer_earns_no_credit_against_the_failure_of_its_own_subsystem():
    lopa = one_hazard(["TRIP", "PSV"], frequency=0.1)
    lopa["causes"].append(
        {"hazard": "H", "cause": "PT fails", "frequency_per_year": 0.02, "subsystem": "PT"}
    )
    trips = built_from({"TRIP": ["PT"]}, {"PT": 1e-6})
    found = hazard_of(site_with(trips, {"relief_valves": [valve("PSV", 4e-6)]}, lopa))
    assert found["frequency_per_year"] == pytest.approx(0.1 * 4 / 3 * TRIP * ALARM + 0.02 * ALARM)
    assert found["plain_product_per_year"] == pytest.approx(0.12 * TRIP * ALARM)


def test_equipment_fails_whenever_it_is_not_ready():
    pump = TESTED | {"tag": "PUMP", "mean_life_years": 20, "replacement_hours": 24}
    pump |= {"min_readiness": 0, "miss_probability": 0.05}
    plan = proofplan.evaluate(site_with({"equipment": [pump]}, one_hazard(["PUMP"], 0.1, 0.5)))
    frequency = plan.hazard_frequencies["frequency_per_year"][0]
    assert frequency == pytest.approx(0.5 * (1 - plan.intervals["value"][0]))


def three_causes(**cells):
    cause = {"hazard": "H", "frequency_per_year": 0.1, "probability": 0.5}
    alarm = {"hazard": "H", "layer": "Alarm", "pfd": 0.1, "order": 1}
    lopa = one_hazard([], 1e-4) | {"causes": [cause | {"cause": name} for name in "ABC"]}
    lopa["layers"] = [alarm, {"hazard": "H", "layer": "TRIP", "order": 2}]
    return proofplan.evaluate(site_with({"functions": [layer("TRIP", 1e-6, **cells)]}, lopa))


def test_three_causes_that_each_need_an_rrf_of_50_need_sil_2():
    row = three_causes().intervals.iloc[0]
    assert (1 / row["required_pfd"], row["required_sil"]) == (pytest.approx(150), "SIL 2")
    assert (row["hazard_demands_per_year"], row["state"]) == (pytest.approx(0.03), "within limits")


@pytest.mark.parametrize(
    ("cells", "code"),
    [
        ({"class": "SIL 1"}, "below_hazards_sil"),
        ({"demand_rate_per_year": 0.01}, "demands_understated"),
    ],
)
def test_a_function_that_states_less_than_its_hazards_ask_is_open(cells, code):
    plan = three_causes(**cells)
    assert (codes_by_tag(plan), plan.intervals["state"][0]) == ({"TRIP": {code}}, "open")


def test_a_hazard_with_no_limit_leaves_its_layers_open():
    assert codes_by_tag(proofplan.evaluate(two_trips(None)))["TRIP"] == {"no_hazard_limit"}
    by_category = two_trips(None, alarp={"intolerable_events_per_year": {"4": 9e-5}})
    assert "hazard_intolerable" in codes_by_tag(proofplan.evaluate(by_category))["TRIP"]


def test_a_hazard_with_no_tested_layer_fails_the_plan():
    site = site_with({"relief_valves": [valve("PSV")]}, one_hazard([], 1e-3, 0.01))
    assert codes_by_tag(proofplan.plan(site))[""] == {"hazard_intolerable"}


@pytest.mark.parametrize(("tolerable", "state"), [(1e-3, "open"), (1e-2, "within limits")])
def test_doubt_about_one_layer_opens_the_other_only_if_the_hazard_needs_it(tolerable, state):
    functions = [layer("TRIP", 1e-6), layer("ALARM", 4e-6, assumed="lambda_du_per_hour")]
    site = site_with({"functions": functions}, one_hazard(["TRIP", "ALARM"], tolerable))
    assert proofplan.evaluate(site).intervals["state"].tolist() == [state, "open"]
    assert proofplan.what_if(site, extend={"TRIP": 13}).changes[0]["state"] == state


@pytest.mark.parametrize(
    ("new_in", "state"), [("2026-12", "within limits"), ("2012-01", "open"), (None, "open")]
)
def test_a_hazard_must_also_hold_from_its_layers_real_ages(new_in, state):
    """A tenth of 2e-6 an hour builds up: to 0.009 over ten years from new, and 0.035 from 15."""
    trip = layer("TRIP", 2e-6, full_coverage=0.9)
    site = site_with(
        {"functions": [trip]},
        one_hazard(["TRIP"], 3e-3, 0.1),
        **({"commissioned": new_in} if new_in else {}),
    )
    found = hazard_of(site)
    assert (found["meets_target"], found["state"]) == (True, state)


def test_questions_show_the_hazard_and_are_held_to_it():
    site = two_trips(1.5e-4)
    change = proofplan.what_if(site, extend={"TRIP": 24}).changes[0]
    assert (change["ruled_out_by"], change["longest_interval_months"]) == (
        "a hazard's tolerable frequency",
        17,
    )
    assert change["hazards"][0]["per_year"] == pytest.approx(4 / 3 * pfd_by_hand(1e-6, 24) * ALARM)
    allowed, refused = (proofplan.defer(site, tag="TRIP", to=to) for to in ("2028-05", "2028-06"))
    assert (allowed.allowed, refused.allowed, refused.latest) == (True, False, "2028-05")
    assert allowed.hazards[0]["per_year"] == pytest.approx(4 / 3 * pfd_by_hand(1e-6, 17) * ALARM)
    assert allowed.added[0].demand_rate_per_year == pytest.approx(4 / 3 * ALARM)


def test_a_failed_layer_shows_what_its_hazard_is_left_with():
    failure = {"tag": "ALARM", "date": "2026-12-20", "event": "full test", "result": "fail"}
    plan = proofplan.evaluate(two_trips().replace(history=[failure]))
    [detail] = plan.exceptions.query("code == 'layer_failed'")["detail"]
    assert f"hazard H may be {4 / 3 * TRIP:.4g} a year" in detail
    assert plan.intervals["state"].tolist() == ["open", "fails"]


def test_the_case_of_a_layer_weighs_its_tests_by_the_hazard():
    site = two_trips()
    [case] = proofplan.alarp_cases(site, proofplan.evaluate(site), tags=["TRIP"])
    [half] = [each for each in case["options"] if each["full_interval_months"] == 6]
    benefit = 4 / 3 * (TRIP - pfd_by_hand(1e-6, 6)) * ALARM * 1_336_800
    assert (half["benefit"], half["factor"]) == (pytest.approx(benefit), pytest.approx(10))
    assert case["verdict"] == "not demonstrated"  # half a year costs 640 more, and is worth 673
    assert case["hazards"][0]["other_layers"] == ["ALARM"]
    [flips] = [each for each in case["options"] if each["flips_at_factor"]]
    assert flips["flips_at_factor"]["demand_rate"] == pytest.approx(flips["ratio"] / 10)


def test_people_and_society_sum_over_hazards_and_assets_that_stand_alone():
    alone = [
        valve(f"PSV-{n}", 4e-6, deaths=deaths, demand_rate_per_year=0.01)
        for n, deaths in enumerate((60, 2))
    ]
    exposed = [("operators", "H", 0.5), ("operators", "PSV-1", 1), ("Public", "PSV-0", 0.8)]
    people = [
        dict(zip(("group", "hazard", "chance_of_death"), row, strict=True)) for row in exposed
    ]
    tables = {"functions": [layer("TRIP", 1e-6, deaths=99)], "relief_valves": alone}
    site = site_with(tables, one_hazard(["TRIP"], 1e-3, 0.02, deaths=50), {"people": people})
    plan, of_hazard, of_valve = proofplan.evaluate(site), 0.02 * TRIP, 0.01 * ALARM
    assert plan.summary["individual_risk_per_year"] == pytest.approx(
        {"operators": 0.5 * of_hazard + of_valve, "Public": 0.8 * of_valve}
    )
    assert plan.summary["societal_events_per_year"] == pytest.approx(of_hazard + of_valve)
    curve = np.array([list(point.values()) for point in plan.summary["fn_curve"]])
    expected = [[2, of_hazard + 2 * of_valve], [50, of_hazard + of_valve], [60, of_valve]]
    assert curve == pytest.approx(np.array(expected))
    assert codes_by_tag(plan) == {
        "PSV-0": {"individual_risk_intolerable", "societal_risk_intolerable"},
        "TRIP": {"societal_risk_intolerable"},
    }


def test_a_plans_folder_holds_its_hazards(tmp_path):
    plan = proofplan.evaluate(two_trips())
    saved = proofplan.load_plan(proofplan.write(plan, tmp_path), plan.site).hazard_frequencies
    assert saved["frequency_per_year"][0] == pytest.approx(4 / 3 * TRIP * ALARM, rel=1e-5)
    assert saved[["hazard", "category", "meets_target"]].to_numpy().tolist() == [["H", "4", True]]
