import json
import math

import pytest

import proofplan
from tests.support.hazards import built_from, one_hazard, pfd_by_hand, site_with, two_trips


def shared_valve():
    rates = {"PT": 3e-7, "TT": 3e-7, "XV": 1.2e-6}
    trips = built_from({"PZHH": ["PT", "XV"], "TZHH": ["TT", "XV"]}, rates)
    lopa = one_hazard(["PZHH", "TZHH"], 3e-5, 0.2, deaths=2, description="<b>Runaway</b>")
    lopa["layers"].append({"hazard": "H", "layer": "Quench", "pfd": 0.5})
    people = [{"group": "operators", "hazard": "H", "chance_of_death": 0.5}]
    return site_with(trips, lopa, {"people": people})


def test_a_case_adds_up_and_says_what_objects():
    site = shared_valve()
    [case] = proofplan.hazard_cases(site, proofplan.evaluate(site))
    [cause] = case["causes"]
    by_hand = 0.2 * 0.5 * (pfd_by_hand(1.2e-6) + 4 / 3 * pfd_by_hand(3e-7) ** 2)
    printed = sum(each["timing_factor"] * math.prod(each["pfds"]) for each in cause["cut_sets"])
    assert case["frequency_per_year"] == pytest.approx(by_hand) == 0.1 * printed
    assert (case["verdict"], case["region"]) == ("not demonstrated", "intolerable")
    assert case["further_layer_worth_per_year"] == pytest.approx(by_hand * 2 * 1_336_800 * 10)
    assert case["options"][0]["tag"] == "XV"
    assert "&lt;b&gt;Runaway" in proofplan.hazard_html(site, [case])
    json.dumps(case, allow_nan=False)


def test_the_planned_intervals_of_a_tolerable_hazard_are_demonstrated():
    site = two_trips(intervals_months=list(range(1, 25)))
    signed = {"applies_to": "*", "justification": "Agreed.", "author": "A", "date": "2026-12-01"}
    site = site.replace(justifications=[signed])
    [case] = proofplan.hazard_cases(site, proofplan.plan(site), hazards=["h"])
    assert (case["verdict"], case["region"]) == ("demonstrated", "tolerable if ALARP")


def test_a_hazard_with_no_tested_layer_is_judged_by_its_limit():
    site = two_trips().replace(
        layers=[], functions=two_trips().functions.assign(**{"class": "SIL 1"})
    )
    [case] = proofplan.hazard_cases(site, proofplan.evaluate(site))
    assert (case["verdict"], case["frequency_per_year"]) == ("not demonstrated", 1)


def test_the_report_has_its_hazards_the_matrix_the_curve_and_the_groups(tmp_path):
    report = (proofplan.write(proofplan.plan(shared_valve()), tmp_path) / "report.html").read_text(
        "utf-8"
    )
    assert all(f'id="{name}"' in report for name in ("ranked-hazards", "matrix", "fn", "groups"))
    assert "1e-4 to 1e-3" in report
