"""Tiny random sites, solved again by listing every plan with plain arithmetic."""

import itertools
import random

import numpy as np
import pytest

import proofplan
from tests.support import by_hand
from tests.support.optimum import assert_is_the_optimum
from tests.support.planning import site_of, trip

HORIZON, CATCH_UP, MISSION, INTERVALS = 12, 2, 24, (2, 4, 12)
RATE, PREMIUM, EVENT_COST, FACTOR = 50, 30, 207_200, 6


def random_trips(seed):
    rng = random.Random(seed)
    return [
        trip(
            f"T{n}",
            category="3",
            lambda_du_per_hour=rng.uniform(1e-6, 1e-5),
            escalation_probability=rng.uniform(0.05, 1),
            demand_rate_per_year=rng.uniform(0.1, 0.9),
            test_hours=rng.randint(2, 7),
            last_test=f"2026-{rng.randint(7, 12):02d}-01",
        )
        for n in range(4)
    ]


def choices(row):
    """Cost a year and hours by month of each allowed interval and first month."""
    last = int(row["last_test"][5:7]) - 13
    for interval in INTERVALS:
        events = by_hand.events(interval, row["demand_rate_per_year"], row["lambda_du_per_hour"])
        risk = events * row["escalation_probability"] * EVENT_COST
        cost = 12 / interval * (row["test_hours"] * RATE + row["test_cost"]) + FACTOR * risk
        deadline = last + interval if last + interval >= 0 else CATCH_UP - 1
        for first in range(deadline + 1):
            hours = np.zeros(HORIZON)
            hours[first::interval] = row["test_hours"]
            yield cost, hours


def optimum(trips, hours, overtime):
    """The fewest missing hours, and the least cost with so few."""
    cost, load = np.zeros(1), np.zeros((1, HORIZON))
    for row in trips:  # every plan so far, with each of the next trip's choices
        costs, loads = map(np.array, zip(*choices(row), strict=True))
        cost, load = (cost[:, None] + costs).ravel(), (load[:, None] + loads).reshape(-1, HORIZON)
    cost += PREMIUM * np.maximum(load - hours, 0).sum(axis=1) * 12 / HORIZON
    return min(zip(np.maximum(load - hours - overtime, 0).sum(axis=1), cost, strict=True))


def planned(trips, hours, overtime):
    site = site_of(
        *trips,
        hours=hours,
        overtime=overtime,
        horizon_months=HORIZON,
        catch_up_months=CATCH_UP,
        mission_months=MISSION,
        intervals_months=list(INTERVALS),
    )
    return proofplan.plan(site, gap=0).summary


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("hours", "overtime"), [(5, 2), (7, 0), (3, 1)])
def test_plan_is_the_optimum_and_the_bound_is_not_above_it(seed, hours, overtime):
    trips = random_trips(seed)
    missing, cost = optimum(trips, hours, overtime)
    summary = planned(trips, hours, overtime)
    assert_is_the_optimum(summary, missing, cost)


@pytest.mark.parametrize("seed", range(20, 24))
def test_more_crew_hours_never_raise_the_optimum(seed):
    costs = [planned(random_trips(seed), hours, 1)["cost_per_year"] for hours in (6, 8, 11, 30)]
    assert all(more <= fewer + 1e-6 for fewer, more in itertools.pairwise(costs))
