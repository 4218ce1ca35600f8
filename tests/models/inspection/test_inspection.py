import numpy as np
import pytest
from scipy import stats

import proofplan
from models.inspection.policies import InspectedItem, weibull_life

TIMES = {"inspection_time": 0.01, "replacement_time": 0.05, "miss_probability": 0.25}


def simulated(life, gaps, periods=10_000, count=200_000):
    random = np.random.default_rng(1)
    lives, up, total = life.rvs(count, random_state=random), 0.0, 0.05 * count
    for period in range(1, periods + 1):
        gap = gaps(random, len(lives)) + 0 * lives
        up += np.clip(lives, 0, gap).sum()
        total += gap.sum() + 0.01 * len(lives) * (period < periods)
        lives = lives - gap
        lives = lives[(lives > 0) | (random.random(len(lives)) < 0.25)]
        if not len(lives):
            break
    return pytest.approx(up / total, abs=2e-3)


@pytest.mark.parametrize(
    "life", [weibull_life(mean=1, shape=2.5), stats.lognorm(0.5), stats.expon()]
)
def test_each_policy_agrees_with_simulation(life):
    item = InspectedItem(life=life, **TIMES)
    assert item.periodic_readiness(0.2) == simulated(life, lambda *_: 0.2)
    assert item.random_readiness(0.2) == simulated(life, lambda rng, n: rng.exponential(0.2, n))
    for periods in (1, 4):
        assert item.replacement_readiness(0.2, periods) == simulated(life, lambda *_: 0.2, periods)
    low, high = item.periodic_bounds(0.2)
    assert low < item.periodic_readiness(0.2) < high
    assert item.replacement_readiness(0.2, 400) == pytest.approx(item.periodic_readiness(0.2))


def test_a_sharp_life_is_best_replaced_before_it_fails():
    best = InspectedItem(life=weibull_life(mean=1, shape=8), **TIMES).compare_policies()[0]
    assert best.name == "replacement alone"


def test_the_planner_schedules_replacement_only_where_it_has_a_price():
    pump = {
        "test_hours": 4,
        "min_readiness": 0.5,
        "mean_life_years": 4,
        "life_shape": 4,
        "miss_probability": 0.5,
        "replacement_hours": 24,
        "downtime_cost_per_year": 50_000,
        "last_test": "2026-12-01",
        "current_interval_months": 12,
    }
    rows = [pump | {"tag": "priced", "replacement_cost": 2000}, pump | {"tag": "plain"}]
    plan = proofplan.plan(proofplan.build_site({"equipment": rows}, {"start": "2027-01"}))
    priced, plain = plan.intervals.to_dict("records")
    interval, every = priced["full_interval_months"], priced["replacement_interval_months"]
    item = InspectedItem(
        life=weibull_life(mean=4 * 8760, shape=4),
        inspection_time=4,
        replacement_time=24,
        miss_probability=0.5,
    )
    assert priced["value"] == pytest.approx(
        item.replacement_readiness(interval * 730, int(every / interval))
    )
    assert np.isnan(plain["replacement_interval_months"])
    assert set(plan.schedule.loc[plan.schedule["replace"], "tag"]) == {"priced"}
