"""Tiny random sites whose subsystems are overhauled, solved again by listing every plan."""

import itertools
import random

import numpy as np
import pytest

import proofplan
from optimizer.solver import whole_site
from tests.support import by_hand
from tests.support.optimum import assert_brackets_the_optimum, assert_is_the_optimum
from tests.support.planning import crew
from tests.support.sharing import shared_site, subsystem

HORIZON, TESTS, LIVES, COVERAGE = 8, (2, 4), (4, 8, 16), 0.6
RATE, PREMIUM, WEIGHT = 50, 30, 207_200 * 6


def random_site(seed):
    rng = random.Random(seed)
    jobs = [
        subsystem(
            f"S{n}",
            rng.uniform(2e-6, 8e-6),
            crew="instrument",
            full_coverage=COVERAGE,
            test_hours=rng.randint(1, 4),
            test_cost=rng.randint(0, 300),
            last_test="2026-12-01",
            current_interval_months=4,
            overhaul_hours=rng.randint(3, 6),
            overhaul_cost=rng.randint(0, 900),
            last_overhaul=f"2026-{rng.randint(9, 12):02}-01",
        )
        for n in range(3)
    ]
    functions = {
        f"F{n}": (
            [job["tag"] for job in used],
            {
                "target_pfd": sum(pfd(job, 4, 8) for job in used) * rng.uniform(0.7, 1.3),
                "escalation_probability": rng.choice([0, 0.02]),
            },
        )
        for n, used in enumerate([jobs[:2], jobs[1:]])
    }
    return jobs, functions


def pfd(job, test, life):
    """The mean of 1 - R over one life, by the midpoint rule."""
    months = (np.arange(life * 500) + 0.5) / 500
    exposure = COVERAGE * (months % test) + (1 - COVERAGE) * months
    return -np.expm1(-job["lambda_du_per_hour"] * 730 * exposure).mean()


def choices(job):
    """Each policy's PFDavg and events, and its spend and hours for every choice of dates."""
    rate, last = job["lambda_du_per_hour"], int(job["last_overhaul"][5:7]) - 13
    for test, life in itertools.product(TESTS, LIVES):
        events = by_hand.events(test, 0.1, rate * COVERAGE)
        events += by_hand.events(life, 0.1, rate * (1 - COVERAGE))
        spend = 12 / test * (job["test_hours"] * RATE + job["test_cost"])
        price = job["overhaul_hours"] * RATE + job["overhaul_cost"]
        spend += 12 / life * price
        due, loads, spends = last + life, [], []
        firsts = [due] if due >= HORIZON else range(due + 1)
        for first_test, first_overhaul in itertools.product(range(test), firsts):
            loads.append(np.zeros(HORIZON))
            loads[-1][first_test::test] += job["test_hours"]
            loads[-1][first_overhaul::life] += job["overhaul_hours"]
            spends.append(spend + (due - first_overhaul) / life * price * 12 / HORIZON)
        yield pfd(job, test, life), events, np.array(spends), np.array(loads)


def least_cost(jobs, functions, hours, overtime):
    """The fewest missing hours, and the least cost with so few, of plans that keep every target."""
    best, tags = (np.inf, np.inf), [job["tag"] for job in jobs]
    for policies in itertools.product(*(list(choices(job)) for job in jobs)):
        pfds, events, spends, loads = (
            dict(zip(tags, each, strict=True)) for each in zip(*policies, strict=True)
        )
        if any(sum(map(pfds.get, used)) > own["target_pfd"] for used, own in functions.values()):
            continue
        first, second, third = spends.values()
        cost = (first[:, None, None] + second[:, None] + third).ravel() + sum(
            sum(map(events.get, used)) * own["escalation_probability"] * WEIGHT
            for used, own in functions.values()
        )
        first, second, third = loads.values()
        over = (first[:, None, None] + second[:, None] + third).reshape(-1, HORIZON) - hours
        premium = PREMIUM * np.maximum(over, 0).sum(axis=1) * 12 / HORIZON
        missing = np.maximum(over - overtime, 0).sum(axis=1)
        best = min(best, (missing.min(), (cost + premium)[missing == missing.min()].min()))
    return best


def summary_of(jobs, functions, hours, overtime):
    site = shared_site(
        jobs,
        functions,
        {"crews": [crew(hours, overtime)]},
        horizon_months=HORIZON,
        mission_months=LIVES[-1],
        intervals_months=list(TESTS),
        overhaul_intervals_months=list(LIVES),
    )
    return proofplan.plan(site, gap=0).summary


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("hours", "overtime"), [(100, 0), (5, 3), (5, 0)])
def test_the_plan_is_the_optimum_and_the_bound_is_not_above_it(seed, hours, overtime):
    jobs, functions = random_site(seed)
    missing, cost = least_cost(jobs, functions, hours, overtime)
    summary = summary_of(jobs, functions, hours, overtime)
    assert_is_the_optimum(summary, missing, cost)


@pytest.mark.parametrize("seed", range(5, 9))
def test_the_stages_that_large_sites_take_keep_the_bound_true(seed, monkeypatch):
    monkeypatch.setattr(whole_site, "EXACT_COLUMNS", 0)
    monkeypatch.setattr("optimizer.planning.planner.PATIENT_ROUNDS", 2)
    jobs, functions = random_site(seed)
    missing, cost = least_cost(jobs, functions, 4, 6)
    summary = summary_of(jobs, functions, 4, 6)
    assert_brackets_the_optimum(summary, missing, cost)
