"""A case and a deferral are redone from nothing but the text of their pages."""

import math
import re

import numpy as np
import pytest

import proofplan
from portfolios.site import build_site
from tests.support.printed_working import assert_redone, number, rows
from tests.support.sharing import one_valve_site

JOB = {"test_hours": 8, "test_cost": 900, "last_test": "2026-06-15", "current_interval_months": 12}
HAZARD = {"category": "3", "escalation_probability": 0.05}
REPAIRED = {"lambda_dd_per_hour": 2e-6, "mttr_hours": 8, "beta_d": 0.02, "lambda_sd_per_hour": 1e-6}


@pytest.fixture(scope="module", params=["exact", "iec"])
def site(request):
    groups = [
        {"voting": "2oo3", "lambda_du_per_hour": 4e-7, "beta": 0.05, "partial_coverage": 0.7}
        | REPAIRED,
        {"voting": "1oo2D", "lambda_du_per_hour": 1e-7, "beta": 0.02} | REPAIRED,
        {
            "voting": "2oo2",
            "lambda_du_per_hour": 3e-7,
            "partial_coverage": 0.6,
            "full_coverage": 0.9,
        },
    ]
    trip = {
        "class": "SIL 1",
        "partial_test_hours": 2,
        "current_partial_interval_months": 6,
        "last_partial_test": "2026-12-01",
    }
    life = {"mean_life_years": 9, "life_shape": 2, "miss_probability": 0.1, "replacement_hours": 24}
    corrosion = {
        "wall_thickness_mm": 12,
        "rate_shape": 2,
        "rate_scale_mm_per_year": 0.5,
        "depth_exponent": 0.8,
    }
    tables = {
        "functions": [
            JOB | HAZARD | trip | {"tag": tag, "demand_rate_per_year": rate}
            for tag, rate in (("F", 0.2), ("H", 3))
        ],
        "elements": [
            each | {"function": tag, "element": f"e{n}"}
            for tag in "FH"
            for n, each in enumerate(groups)
        ],
        "relief_valves": [
            JOB | HAZARD | {"tag": "V", "lambda_fto_per_hour": 1e-6, "leak_cost": 900}
        ],
        "pipelines": [JOB | HAZARD | corrosion | {"tag": "L", "target_pof": 0.01}],
        "equipment": [
            JOB
            | life
            | {
                "tag": "E",
                "min_readiness": 0.8,
                "replacement_cost": 500,
                "downtime_cost_per_year": 9e4,
            }
        ],
    }
    return build_site(
        tables, {"start": "2027-01", "mission_months": 250, "pfd_method": request.param}
    )


def test_every_equation_of_every_case_works_out(site):
    for case in proofplan.alarp_cases(site, proofplan.plan(site)):
        assert_redone(proofplan.alarp_html(site, case), at_least=2)


def test_a_cases_verdicts_follow_from_its_page():
    site = build_site(
        {
            "functions": [
                JOB
                | HAZARD
                | {
                    "tag": "F",
                    "class": "SIL 1",
                    "lambda_du_per_hour": 1e-6,
                    "demand_rate_per_year": 0.3,
                }
            ]
        },
        {"start": "2027-01"},
    )
    page = proofplan.alarp_html(site, proofplan.alarp_cases(site, proofplan.plan(site))[0])
    given = {row[0]: row[1] for row in rows(page) if len(row) == 3}
    rate, demands, escalation = (
        number(given[name])
        for name in (
            "Dangerous undetected failures an hour",
            "Demands a year",
            "Escalation probability",
        )
    )
    harm, factor = (
        number(re.search(f'id="{name}">([^<]*)', page)[1]) for name in ("event-cost", "factor")
    )
    hourly = number(re.search(r"\(8 \S (\d+) \+", page)[1])
    price = number(given["Hours for a full test"]) * hourly + number(
        given["Other cost of a full test"]
    )

    def figures(policy):
        months = int(re.search(r"every (\d+) month", policy)[1])
        x = demands * months / 12
        return rate * 8760 * (1 + math.expm1(-x) / x) * escalation, price * 12 / months

    planned_events, planned_spend = figures(rows(page, "tests")[1][2])
    options = rows(page, "options")[1:]
    assert len(options) >= 3
    for _, policy, _, events, _, cost, benefit, ratio, _, verdict in options:
        own_events, spend = figures(policy)
        expected = (own_events, spend - planned_spend, (planned_events - own_events) * harm)
        assert (number(events), number(cost), number(benefit)) == pytest.approx(expected, rel=3e-3)
        assert number(ratio) == pytest.approx(expected[1] / expected[2], rel=1e-3)
        assert verdict.startswith("grossly") == (expected[1] / expected[2] > factor)


@pytest.mark.parametrize("tag", ["F", "V", "L", "E"])
def test_every_equation_of_a_deferral_works_out(site, tag, tmp_path):
    proofplan.write_deferral(proofplan.defer(site, tag=tag, to="2028-06"), tmp_path / "record.html")
    assert_redone((tmp_path / "record.html").read_text(encoding="utf-8"), at_least=1)


def test_a_deferrals_figures_follow_from_its_page(tmp_path):
    proofplan.write_deferral(
        proofplan.defer(one_valve_site(), tag="XV", to="2028-04"), tmp_path / "record.html"
    )
    page = (tmp_path / "record.html").read_text(encoding="utf-8")
    facts = dict(rows(page, "facts"))
    sensor, valve = (
        730 * number(row[1]) for row in rows(page) if row[0].startswith("Dangerous undetected")
    )
    last, due, new = (
        np.datetime64(facts[name][:7]).astype(int)
        for name in ("Last full test", "Due", "Deferred to")
    )
    deferred = sum(1 + math.expm1(-x) / x for x in (sensor * 12, valve * (new - last)))
    assert f"{deferred:.4g} at a gap of {new - last} months" in facts["Figure"]
    peak = -math.expm1(-valve * (new - last)) - math.expm1(-sensor * (new - due))
    assert number(facts["Peak PFD"]) == pytest.approx(peak, rel=1e-3)
    at_the_peak = [list(map(number, row[1:])) for row in rows(page, "peak")[1:]]
    assert sorted(row[1] for row in at_the_peak) == [new - due, new - last]
    assert sum(row[-1] for row in at_the_peak) == pytest.approx(peak, rel=1e-3)
    failed_months = math.expm1(-valve * (due - last)) * math.expm1(-valve * (new - due)) / valve
    assert number(facts["Events added"]) == pytest.approx(2 * 0.1 * failed_months / 12, rel=5e-3)
    assert_redone(page, at_least=6)
