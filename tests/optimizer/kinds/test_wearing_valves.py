"""Relief valves with a Weibull life. Six-digit values come from independent quadrature."""

import numpy as np
import pytest

import proofplan
from optimizer.kinds.relief_valves import ReliefValveEvaluator
from proofplan.models.relief_valve import ReliefValve
from tests.proofplan.documents.test_signed_pages import assert_redone
from tests.support.simulation import wearing_valve_down

RATE = 1 / 219_000


def valve(**changes):
    given = {"lambda_fto_per_hour": RATE, "hep_isolation": 0, "hep_test": 0, "life_shape": 2}
    return ReliefValve(**given | changes)


def site_of(**columns):
    row = {"tag": "V", "test_hours": 4, "lambda_fto_per_hour": RATE, "hep_test": 0, "life_shape": 2}
    row |= {"current_interval_months": 12, "last_test": "2026-07-01"}
    settings = {"start": "2027-01", "horizon_months": 60}
    return proofplan.build_site({"relief_valves": [row | columns]}, settings)


def test_the_mean_over_a_life_is_about_half_the_last_year():
    years = [valve().pfd_at_age(12 * year, 12) for year in range(20)]
    assert np.mean(years) == pytest.approx(1.22205e-2, rel=1e-5)
    assert valve().long_run_pfd(12) == years[-1]


@pytest.mark.parametrize(("shape", "age", "interval"), [(1.5, 0, 60), (2, 120, 24), (3.5, 200, 36)])
def test_against_a_simulation(shape, age, interval):
    simulated = wearing_valve_down(219_000, shape, age, interval)
    assert valve(life_shape=shape).pfd_at_age(age, interval) == pytest.approx(simulated, rel=0.03)


def test_hardly_any_wear_is_a_constant_rate():
    errors = {"hep_isolation": 0.1, "hep_test": 0.1}
    worn, constant = valve(life_shape=1 + 1e-9, **errors), valve(life_shape=1, **errors)
    for name in ("long_run_pfd", "published_pfd", "induced_leaks_per_year"):
        assert getattr(worn, name)(36) == pytest.approx(getattr(constant, name)(36))


@pytest.mark.parametrize(
    ("columns", "pfd", "listed"),
    [
        ({"life_months": 132}, 1.28727e-2, ["age unknown"]),
        ({"life_months": 1, "last_overhaul": "2001-01-01"}, 4.18721e-4, []),
        ({"last_overhaul": "2021-01-01"}, 1.28727e-2, []),
        ({"last_overhaul": "2011-01-01", "life_months": 132}, 2.51201e-2, ["overhaul due"]),
        (
            {"life_shape": None, "useful_life_months": 120},
            1.97360e-2,
            ["age unknown", "past useful life"],
        ),
    ],
)
def test_a_plan_judges_the_interval_in_which_it_is_oldest(columns, pfd, listed):
    today = proofplan.evaluate(site_of(**columns))
    assert today.intervals["value"].item() == pytest.approx(pfd, rel=1e-5)
    assert today.exceptions.query("code != 'unsupported_renewal'")["problem"].tolist() == listed


def test_the_curve_and_the_printed_equations_agree_with_the_figure():
    site = site_of(life_months=132, hep_test=0.1)
    today = proofplan.evaluate(site)
    months = 12 + (np.arange(120) + 0.5) / 10
    curve = ReliefValveEvaluator(site).over_time(0, np.array([0.0, 12, 24]), np.zeros(1), months)
    assert curve.mean() == pytest.approx(today.intervals["value"].item(), rel=1e-5)
    [case] = proofplan.alarp_cases(site, today)
    assert "does not schedule" in case["note"]
    assert_redone(proofplan.alarp_html(site, case), at_least=4)


def test_the_plan_tests_an_older_valve_more_often():
    def months(life):
        site = site_of(life_months=life, escalation_probability=0)
        return proofplan.plan(site).intervals["full_interval_months"].item()

    longest = [valve(life_months=life).longest_interval_months(0.04) for life in (360, 120)]
    assert months(360) <= longest[0] < months(120) <= longest[1]
