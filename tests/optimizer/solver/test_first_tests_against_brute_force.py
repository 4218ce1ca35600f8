"""Tiny random sites on the way from long intervals to short ones, with every plan listed."""

import itertools
import random

import numpy as np
import pytest

import proofplan
from tests.support import by_hand
from tests.support.optimum import assert_brackets_the_optimum, assert_is_the_optimum
from tests.support.planning import crew
from tests.support.sharing import shared_site, subsystem

HORIZON, CATCH_UP, INTERVALS, RATE, PREMIUM = 8, 3, (2, 4, 8), 50, 30


def random_site(seed, uses):
    """Each target allows the gaps that its tests have run already, and a little more."""
    rng = random.Random(seed)
    jobs = [
        subsystem(
            f"S{n}",
            rng.uniform(1e-6, 6e-6),
            crew="instrument",
            test_hours=rng.randint(2, 5),
            last_test=f"2026-{rng.choice([7, 8, 10, 12]):02}-01",
            current_interval_months=rng.choice([7, 8]),
        )
        for n in range(3)
    ]
    functions = {}
    for n, used in enumerate(uses):
        so_far = sum(pfd(jobs[each], max(-last(jobs[each]), 2)) for each in used)
        own = {"target_pfd": so_far * rng.uniform(1.01, 1.3), "escalation_probability": 0}
        functions[f"F{n}"] = ([f"S{each}" for each in used], own)
    return jobs, functions


def last(job):
    return int(job["last_test"][5:7]) - 13


def pfd(job, months):
    return by_hand.pfd(months, job["lambda_du_per_hour"])


def choices(job):
    """Each interval and first month, with the PFDavg that counts in each month, and the hours."""
    for interval in INTERVALS:
        due = last(job) + interval
        if due < 0:
            due = min(CATCH_UP - 1, last(job) + job["current_interval_months"])
        for first in range(due + 1):
            figures = np.full(HORIZON + 1, pfd(job, interval))
            figures[: first + 1] = pfd(job, first - last(job))
            hours = np.zeros(HORIZON)
            hours[first::interval] = job["test_hours"]
            yield 12 / interval * (job["test_hours"] * RATE + job["test_cost"]), figures, hours


def optimum(jobs, functions, hours, overtime):
    """The fewest missing hours, and the least cost with so few, of plans that pass no target."""
    best = (np.inf, np.inf)
    for plan in itertools.product(*map(choices, jobs)):
        costs, figures, loads = zip(*plan, strict=True)
        if all(
            sum(figures[int(tag[1])] for tag in used).max() <= own["target_pfd"]
            for used, own in functions.values()
        ):
            over = sum(loads) - hours
            premium = PREMIUM * np.maximum(over, 0).sum() * 12 / HORIZON
            best = min(best, (np.maximum(over - overtime, 0).sum(), sum(costs) + premium))
    return best


def summary_of(jobs, functions, hours, overtime):
    site = shared_site(
        jobs,
        functions,
        {"crews": [crew(hours, overtime)]},
        horizon_months=HORIZON,
        catch_up_months=CATCH_UP,
        intervals_months=list(INTERVALS),
    )
    summary = proofplan.plan(site, gap=0).summary
    assert summary["past_target_until_tested"] == 0
    return summary


@pytest.mark.parametrize("seed", range(6))
def test_with_a_test_for_each_function_the_plan_is_the_optimum(seed):
    site = *random_site(seed, [[0], [1], [2]]), 4, 11
    assert_is_the_optimum(summary_of(*site), *optimum(*site))


@pytest.mark.parametrize("seed", range(8))
def test_with_shared_tests_every_wait_is_kept_and_the_bound_is_true(seed):
    site = *random_site(seed, [[0, 1], [1, 2]]), 4, 11
    assert_brackets_the_optimum(summary_of(*site), *optimum(*site))


@pytest.mark.parametrize(
    ("number", "uses", "overtime"), [(0, [[0, 1, 2]], 0), (5, [[0, 1], [1, 2], [0, 2]], 2)]
)
def test_waits_that_need_several_changes_lack_the_fewest_hours(number, uses, overtime):
    site = *random_site(number, uses), 5, overtime
    summary = summary_of(*site)
    assert (summary["shortfall_hours"], summary["cost_per_year"]) == pytest.approx(optimum(*site))
