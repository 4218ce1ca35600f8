"""Tiny random sites with shared subsystems, solved again by listing every plan."""

import itertools
import random

import numpy as np
import pytest

import proofplan
from optimizer.solver import cluster_solver, whole_site
from tests.support import by_hand
from tests.support.optimum import assert_brackets_the_optimum, assert_is_the_optimum
from tests.support.sharing import shared_site, subsystem

pytestmark = pytest.mark.thorough

HORIZON, INTERVALS, RATE, PREMIUM, EVENT_COST, FACTOR = 8, (2, 4, 8), 50, 30, 207_200, 6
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


def with_bypasses(seed):
    """Each subsystem is safest at one of the intervals, and a target lies near its best."""
    rng, (jobs, functions) = random.Random(seed), random_site(seed)
    for job in jobs:
        job["bypass_hours"] = job["lambda_du_per_hour"] * (730 * rng.choice(INTERVALS)) ** 2 / 2
    for used, own in functions.values():
        least = sum(min(pfd_of(job, m) for m in INTERVALS) for job in jobs if job["tag"] in used)
        own["target_pfd"] = least * rng.uniform(1.02, 1.4)
    return jobs, functions


def bypass_share(job, months):
    return job.get("bypass_hours", 0) / (730 * months)


def pfd_of(job, months):
    share = bypass_share(job, months)
    return share + (1 - share) * by_hand.pfd(months * (1 - share), job["lambda_du_per_hour"])


def events_of(job, months):
    return by_hand.events(months, 0.1, job["lambda_du_per_hour"]) + 0.1 * bypass_share(job, months)


def every_plan(jobs, functions, hours, overtime):
    """The missing hours, the spend and the risk of each plan that keeps every target."""
    for intervals in itertools.product(INTERVALS, repeat=len(jobs)):
        chosen = {job["tag"]: (job, months) for job, months in zip(jobs, intervals, strict=True)}
        if any(
            sum(pfd_of(*chosen[tag]) for tag in used) > own["target_pfd"]
            for used, own in functions.values()
        ):
            continue
        spend = sum(
            12 / chosen[job["tag"]][1] * (job["test_hours"] * RATE + job["test_cost"])
            for job in jobs
        )
        risk = sum(
            events_of(*chosen[tag]) * own["escalation_probability"] * EVENT_COST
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
            yield np.maximum(load - hours - overtime, 0).sum(), spend + premium, risk


def least_cost(*site):
    """The fewest missing hours, and the least cost with so few."""
    return min((missing, spend + FACTOR * risk) for missing, spend, risk in every_plan(*site))


def planned(jobs, functions, hours=100, overtime=0, **limit):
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
    return proofplan.plan(site, gap=0, **limit)


@pytest.mark.parametrize(
    ("seed", "bypassed"), [*((n, False) for n in range(6)), *((n, True) for n in range(20, 26))]
)
@pytest.mark.parametrize(("hours", "overtime"), [(100, 0), (5, 2), (4, 0)])
def test_the_plan_is_the_optimum_and_the_bound_is_not_above_it(seed, bypassed, hours, overtime):
    jobs, functions = with_bypasses(seed) if bypassed else random_site(seed, (0.6, 1.8))
    missing, cost = least_cost(jobs, functions, hours, overtime)
    summary = planned(jobs, functions, hours, overtime).summary
    assert_is_the_optimum(summary, missing, cost)


@pytest.mark.parametrize("seed", range(6, 10))
def test_the_stages_that_large_sites_take_keep_the_bound_true(seed, monkeypatch):
    monkeypatch.setattr(whole_site, "EXACT_COLUMNS", 0)
    monkeypatch.setattr(cluster_solver, "MOST_LISTED", 1)
    monkeypatch.setattr("optimizer.planning.planner.PATIENT_ROUNDS", 2)
    jobs, functions = random_site(seed, (0.6, 1.8))
    missing, cost = least_cost(jobs, functions, 8, 6)
    summary = planned(jobs, functions, 8, 6).summary
    assert_brackets_the_optimum(summary, missing, cost)


def with_risks(seed):
    """A site whose every function has a risk, and the spend and risk of its plans that fit."""
    jobs, functions = random_site(seed, (0.9, 1.8))
    for _, own in functions.values():
        own["escalation_probability"] = 0.3
    plans = np.array(list(every_plan(jobs, functions, 5, 4)))
    return jobs, functions, *plans[plans[:, 0] == 0, 1:].T


@pytest.mark.parametrize("seed", range(30, 38))
@pytest.mark.parametrize(("limit", "share"), [("budget", 0), ("budget", 0.3), ("max_risk", 0.3)])
def test_a_limit_that_can_be_kept_is_kept_at_the_optimum(seed, share, limit):
    jobs, functions, spend, risk = with_risks(seed)
    capped, minimised = (spend, risk) if limit == "budget" else (risk, spend + FACTOR * risk)
    amount = capped.min() + share * (capped[minimised.argmin()] - capped.min()) + 1e-6
    summary = planned(jobs, functions, 5, 4, **{limit: amount}).summary
    least = minimised[capped <= amount].min()
    assert summary["limit"]["kept"]
    assert summary[summary["minimised"]] == pytest.approx(least, rel=1e-7)
    assert summary["lower_bound"] <= least * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(40, 44))
def test_the_stages_that_large_sites_take_keep_a_budget_and_a_true_bound(seed, monkeypatch):
    monkeypatch.setattr(whole_site, "EXACT_COLUMNS", 0)
    monkeypatch.setattr(cluster_solver, "MOST_LISTED", 1)
    jobs, functions, spend, risk = with_risks(seed)
    budget = 1.2 * spend.min()
    summary = planned(jobs, functions, 5, 4, budget=budget).summary
    assert summary["spend_per_year"] <= budget
    assert summary["lower_bound"] <= risk[spend <= budget].min() * (1 + 1e-9)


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


@pytest.mark.parametrize(("slack", "missed"), [(1.01, 1), (1.3, 0)])
def test_two_functions_whose_windows_conflict(slack, missed):
    """One valve is safest at 2 months in A, and at 8 in B, where each test bypasses it longer."""
    valve = subsystem("XV", 4e-6, crew="x", last_test="2026-12-01", current_interval_months=4)
    uses = {
        tag: valve | {"bypass_hours": 4e-6 * (730 * months) ** 2 / 2}
        for tag, months in (("A", 2), ("B", 8))
    }
    targets = {tag: slack * min(pfd_of(use, m) for m in INTERVALS) for tag, use in uses.items()}
    misses = {m: sum(pfd_of(uses[tag], m) > targets[tag] for tag in uses) for m in INTERVALS}
    assert min(misses.values()) == missed
    site = shared_site(
        [valve],
        {tag: (["XV"], {"target_pfd": targets[tag]}) for tag in uses},
        horizon_months=HORIZON,
        intervals_months=list(INTERVALS),
    )
    hours = [use["bypass_hours"] for use in uses.values()]
    plan = proofplan.plan(site.replace(elements=site.elements.assign(bypass_hours=hours)), gap=0)
    months = plan.intervals.set_index("tag").loc["XV", "full_interval_months"]
    assert plan.summary["targets_missed"] == misses[months] == missed
    assert plan.meets_all_rules == (not missed)
