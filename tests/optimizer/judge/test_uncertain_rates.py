"""A rate is lognormal about its mean. Expected values come from scipy, or were worked apart."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import lognorm

import proofplan
from models.uncertain_rates import log_spread, multiple_of_mean
from tests.support.planning import row_of, site_of, trip


def rates(mean, error_factor):
    sigma = math.log(error_factor) / 1.6448536
    return lognorm(sigma, scale=mean * math.exp(-(sigma**2) / 2))


def pfd(rate, months):
    return 1 + math.expm1(-rate * 730 * months) / (rate * 730 * months)


def sil_2(tag="A", **cells):
    return trip(tag, **{"class": "SIL 2", "full_coverage": 1} | cells)


def test_the_spread_and_the_percentiles_of_a_rate():
    factors = np.array([3.0, 10.0])
    assert log_spread(factors) == pytest.approx([0.6679, 1.3999], abs=5e-5)
    over_median = multiple_of_mean(factors, 0.7) / multiple_of_mean(factors, 0.5)
    assert over_median == pytest.approx([1.4194, 2.0836], abs=5e-5)
    assert 1 / multiple_of_mean(factors, 0.5) == pytest.approx([1.2499, 2.6640], abs=5e-5)


def test_the_probability_that_one_channel_keeps_its_target():
    months = (12, 18, 24, 48)
    site = site_of(*(sil_2(f"{n}", error_factor=3, current_interval_months=n) for n in months))
    found = proofplan.evaluate(site).intervals["probability_within_target"].tolist()
    missed = rates(1e-6, 3).cdf(brentq(lambda rate: pfd(rate, 48) - 0.01, 1e-8, 1e-5))
    assert found == pytest.approx([0.9429, 0.8347, 0.7062, missed], abs=2e-4)


@pytest.mark.parametrize(
    ("cells", "error_factor", "words"),
    [
        ({}, 3, "an error factor of 3 (the default)"),
        ({"assumed": "lambda_du_per_hour"}, 10, "10 (the default for generic data)"),
        ({"assumed": "lambda_du_per_hour", "error_factor": 2}, 2, "an error factor of 2,"),
    ],
)
def test_a_blank_error_factor_takes_a_labelled_default(cells, error_factor, words):
    site = site_of(sil_2(**cells))
    limit = brentq(lambda rate: pfd(rate, 12) - 0.01, 1e-8, 1e-5)
    [sheet], [case] = (
        proofplan.sil_sheets(site),
        proofplan.alarp_cases(site, proofplan.evaluate(site)),
    )
    expected = pytest.approx(rates(1e-6, error_factor).cdf(limit), abs=2e-4)
    assert (sheet.probability_within_target, case["probability_within_target"]) == (expected,) * 2
    assert words in sheet.age_and_rates[-1]
    assert words in case["age_and_rates"][-1]


def voted_site(*elements, target=0.01, **settings):
    function = {
        name: value
        for name, value in sil_2().items()
        if name not in ("lambda_du_per_hour", "full_coverage", "crew")
    }
    rows = [
        {"function": "A", "element": f"E{n}", "voting": "1oo1"} | own
        for n, own in enumerate(elements)
    ]
    tables = {"functions": [function | {"target_pfd": target}], "elements": rows}
    return proofplan.build_site(tables, {"start": "2027-01"} | settings)


def test_all_the_rates_of_a_function_take_one_percentile():
    given = ((6e-7, 2), (5e-7, 10), (2e-7, 1))
    site = voted_site(*({"lambda_du_per_hour": rate, "error_factor": own} for rate, own in given))

    def excess(share):
        return pfd(2e-7 + sum(rates(*own).ppf(share) for own in given[:2]), 12) - 0.01

    found = row_of(proofplan.evaluate(site), "A")["probability_within_target"]
    assert found == pytest.approx(brentq(excess, 0.1, 0.999), abs=2e-4)


def test_the_channels_of_a_vote_share_one_rate():
    """At its 90th percentile, this pair has a PFDavg of 8.959e-5."""
    pair = {"voting": "1oo2", "beta": 0, "lambda_du_per_hour": 1e-6, "error_factor": 3}
    today = proofplan.evaluate(voted_site(pair, target=8.959e-5))
    assert row_of(today, "A")["probability_within_target"] == pytest.approx(0.9, abs=2e-4)


@pytest.mark.parametrize(
    ("confidence", "error_factor", "months"),
    [(None, 3, 24), (0.7, 3, 24), (0.71, 3, 18), (0.9, 3, 12), (0.9, 1, 24), (0.5, 10, 24)],
)
def test_the_planner_keeps_each_target_at_the_confidence(confidence, error_factor, months):
    site = site_of(
        sil_2(error_factor=error_factor),
        practice={"confidence": confidence},
        intervals_months=[12, 18, 24, 36],
    )
    row = row_of(proofplan.plan(site), "A")
    assert (row["full_interval_months"], row["state"]) == (months, "within limits")
    assert row["value"] == pytest.approx(pfd(1e-6, months))


def test_generic_data_gains_nothing_from_its_wider_spread():
    sites = (
        site_of(sil_2(**cells), practice={"confidence": 0.7})
        for cells in ({}, {"assumed": "lambda_du_per_hour"})
    )
    own, generic = (row_of(proofplan.evaluate(site), "A")["margin"] for site in sites)
    assert own == generic == pytest.approx(1 - pfd(rates(1e-6, 3).ppf(0.7), 12) / 0.01)


def test_every_question_holds_the_target_at_the_confidence():
    site = site_of(sil_2(), practice={"confidence": 0.9})
    [change] = proofplan.what_if(site, extend={"A": 18}).changes
    assert (change["allowed"], change["longest_interval_months"]) == (False, 14)
    assert any("at 90% confidence" in each["text"] for each in change["findings"])
    assert proofplan.defer(site, tag="A", to="2027-09").allowed
    assert not proofplan.defer(site, tag="A", to="2027-10").allowed


def test_valves_and_equipment_keep_the_confidence_too():
    job = {"test_hours": 4, "test_cost": 900, "last_test": "2026-12-01"}
    job |= {"current_interval_months": 12}
    pump = {"min_readiness": 0.9, "mean_life_years": 15, "miss_probability": 0.1}
    pump |= {"replacement_hours": 24} | job
    tables = {
        "relief_valves": [job | {"tag": "PSV", "lambda_fto_per_hour": 2e-6}],
        "equipment": [
            pump | {"tag": "P-1"},
            pump | {"tag": "P-2", "life_shape": 3, "replacement_cost": 2000},
        ],
    }
    settings = {"start": "2027-01", "objective": "targets", "commissioned": "2020-01"}
    usual, cautious = (
        proofplan.plan(proofplan.build_site(tables, settings | {"practice": practice})).intervals
        for practice in ({}, {"confidence": 0.95})
    )
    assert usual["probability_within_target"].max() < 0.95
    assert cautious["probability_within_target"].min() >= 0.95
    assert set(cautious["state"]) == {"within limits"}
