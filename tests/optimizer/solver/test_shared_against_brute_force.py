"""Tiny random sites with shared subsystems, solved again by listing every plan."""

import itertools
import random

import numpy as np
import pytest

import proofplan
from optimizer.solver import shared, shared_targets
from tests.support import by_hand
from tests.support.sharing import shared_site, subsystem

HORIZON, INTERVALS, RATE, PREMIUM, WEIGHT = 8, (2, 4, 8), 50, 30, 207_200 * 6
CREWS = ("x", "y")


def random_site(seed, tightness=(0.5, 1.6)):
    rng = random.Random(seed)
    jobs = [
        subsystem(
            f"S{n}",
            rng.uniform(1e-6, 6e-6),
            crew=rng.choice(CREWS),
            test_hours=rng.randint(2, 6),
            test_cost=rng.randint(0, 300),
            last_test=f"2026-{rng.randint(11, 12)}-01",
            current_interval_months=4,
        )
        for n in range(4)
    ]
    functions = {}
    for n in range(4):
        used = rng.sample(jobs, rng.randint(2, 3))
        usual = sum(by_hand.pfd(4, job["lambda_du_per_hour"]) for job in used)
        own = {
            "target_pfd": usual * rng.uniform(*tightness),
            "escalation_probability": rng.choice([0, 0.01]),
        }
        functions[f"F{n}"] = ([job["tag"] for job in used], own)
    used = {tag for tags, _ in functions.values() for tag in tags}
    return [job for job in jobs if job["tag"] in used], functions


def least_cost(jobs, functions, hours, overtime):
    """The fewest missing hours, and the least cost with so few, of plans that keep every target."""
    best = (np.inf, np.inf)
    for intervals in itertools.product(INTERVALS, repeat=len(jobs)):
        chosen = {
            job["tag"]: (months, job["lambda_du_per_hour"])
            for job, months in zip(jobs, intervals, strict=True)
        }
        if any(
            sum(by_hand.pfd(*chosen[tag]) for tag in used) > own["target_pfd"]
            for used, own in functions.values()
        ):
            continue
        cost = sum(
            12 / chosen[job["tag"]][0] * (job["test_hours"] * RATE + job["test_cost"])
            for job in jobs
        )
        cost += sum(
            by_hand.events(chosen[tag][0], 0.1, chosen[tag][1])
            * own["escalation_probability"]
            * WEIGHT
            for used, own in functions.values()
            for tag in used
        )
        firsts = [
            range(int(job["last_test"][5:7]) - 13 + months + 1)
            for job, months in zip(jobs, intervals, strict=True)
        ]
        for starts in itertools.product(*firsts):
            load = np.zeros((len(CREWS), HORIZON))
            for job, months, first in zip(jobs, intervals, starts, strict=True):
                load[CREWS.index(job["crew"]), first::months] += job["test_hours"]
            premium = PREMIUM * np.maximum(load - hours, 0).sum() * 12 / HORIZON
            best = min(best, (np.maximum(load - hours - overtime, 0).sum(), cost + premium))
    return best


def planned(jobs, functions, hours=100, overtime=0):
    crews = [
        {
            "crew": name,
            "hours_per_month": hours,
            "rate_per_hour": RATE,
            "overtime_hours_per_month": overtime,
            "overtime_rate_per_hour": RATE + PREMIUM,
        }
        for name in CREWS
    ]
    site = shared_site(
        jobs, functions, {"crews": crews}, horizon_months=HORIZON, intervals_months=list(INTERVALS)
    )
    return proofplan.plan(site, gap=0)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("hours", "overtime"), [(100, 0), (5, 2), (4, 0)])
def test_the_plan_is_the_optimum_and_the_bound_is_not_above_it(seed, hours, overtime):
    jobs, functions = random_site(seed, (0.6, 1.8))
    missing, cost = least_cost(jobs, functions, hours, overtime)
    summary = planned(jobs, functions, hours, overtime).summary
    assert summary["targets_missed"] == 0
    assert summary["shortfall_hours"] == pytest.approx(missing)
    assert summary["cost_per_year"] == pytest.approx(cost, rel=1e-7)
    assert summary["lower_bound"] <= cost * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(6, 10))
def test_the_stages_that_large_sites_take_keep_the_bound_true(seed, monkeypatch):
    monkeypatch.setattr(shared, "EXACT_COLUMNS", 0)
    monkeypatch.setattr(shared_targets, "MOST_LISTED", 1)
    monkeypatch.setattr("optimizer.planning.planner.PATIENT_ROUNDS", 2)
    jobs, functions = random_site(seed, (0.6, 1.8))
    missing, cost = least_cost(jobs, functions, 8, 6)
    summary = planned(jobs, functions, 8, 6).summary
    assert (summary["targets_missed"], summary["shortfall_hours"], missing) == (0, 0, 0)
    assert summary["lower_bound"] <= cost * (1 + 1e-9) <= summary["cost_per_year"] * (1 + 2e-9)


@pytest.mark.parametrize("seed", range(10, 18))
def test_no_target_is_missed_that_some_choice_meets(seed):
    jobs, functions = random_site(seed, (0.3, 1.2))
    rates = {job["tag"]: job["lambda_du_per_hour"] for job in jobs}
    rows = planned(jobs, functions).intervals.set_index("tag")
    for tag, (used, own) in functions.items():
        best = sum(by_hand.pfd(min(INTERVALS), rates[each]) for each in used)
        assert rows.loc[tag, "meets_target"] == (best <= own["target_pfd"])
        if best > own["target_pfd"]:
            assert rows.loc[tag, "value"] == pytest.approx(best)
            assert rows.loc[tag, "dominant"] == max(used, key=rates.get)
