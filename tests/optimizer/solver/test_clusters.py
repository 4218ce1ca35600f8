"""Small random clusters, solved again by listing every choice."""

import itertools

import numpy as np
import pytest
from scipy import sparse

from optimizer.solver import cluster_bound, cluster_solver
from optimizer.solver.compiling import Kernel
from optimizer.solver.control import Control
from optimizer.solver.shared_targets import SharedTargets

JOBS, OPTIONS, ROWS = 8, 3, 5
EVERY = np.array(list(itertools.product(range(OPTIONS), repeat=JOBS))) + OPTIONS * np.arange(JOBS)
SAFEST = EVERY[0]


@pytest.fixture(autouse=True)
def never_listed(monkeypatch):
    monkeypatch.setattr(cluster_solver, "MOST_LISTED", 1)


def random_cluster(seed):
    """Return the targets, costs that mostly fall as use rises, and the least that the rows add."""
    rng = np.random.default_rng(seed)
    is_in = rng.random((ROWS, JOBS)) < rng.choice([0.35, 0.7])
    use = rng.uniform(0.05, 0.4, (ROWS, JOBS, OPTIONS)) * np.arange(OPTIONS) * is_in[..., None]
    use = use.reshape(ROWS, -1)
    cost = (rng.uniform(50, 100, (JOBS, OPTIONS)) / np.arange(1, OPTIONS + 1)).ravel()
    least = cost[EVERY[(use[:, EVERY].sum(axis=2) <= 1).all(axis=0)]].sum(axis=1).min()
    targets = SharedTargets(OPTIONS * np.arange(JOBS + 1), sparse.csc_array(use))
    return targets, cost, least - cost.reshape(JOBS, -1).min(axis=1).sum()


def solved(targets, cost, rounds):
    choice, bound = targets.cheapest(cost, SAFEST, Control(gap=0, rounds=rounds), 0.0)
    assert (targets.use.toarray()[:, choice].sum(axis=1) <= 1).all()
    return cost[choice].sum() - cost.reshape(JOBS, -1).min(axis=1).sum(), bound


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("limit", [{}, {"MOST_POINTS": 2}, {"MOST_JOBS_A_ROW": 3}])
def test_the_bound_is_true_however_little_a_row_may_list(seed, limit, monkeypatch):
    for name, value in limit.items():
        monkeypatch.setattr(cluster_bound, name, value)
    targets, cost, least = random_cluster(seed)
    added, bound = solved(targets, cost, rounds=2)
    assert bound - 1e-9 <= least <= added + 1e-9


@pytest.mark.parametrize("seed", range(12, 16))
@pytest.mark.parametrize("unit", [1e-6, 1, 1e8])
def test_patience_proves_the_optimum_in_any_unit_of_money(seed, unit):
    targets, cost, least = random_cluster(seed)
    assert solved(targets, unit * cost, rounds=5) == pytest.approx([unit * least] * 2, rel=1e-3)


def test_the_bound_passes_that_of_the_linear_model():
    """Two jobs each save 10 by using 0.6 of one row. Fractions save 16.7, and whole ones 10."""
    targets = SharedTargets(np.array([0, 2, 4]), sparse.csc_array([[0, 0.6, 0, 0.6]]))
    cost, start = np.array([10.0, 0, 10, 0]), np.array([0, 2])
    assert targets.cheapest(cost, start, Control(rounds=0), 0)[1] == pytest.approx(20 - 10 / 0.6)
    assert targets.cheapest(cost, start, Control(rounds=2), 0)[1] == pytest.approx(10)


def test_the_loops_give_one_result_compiled_or_not(monkeypatch):
    targets, cost, _ = random_cluster(3)
    results = []
    for steps_so_far in (-(10**12), 10**12):
        monkeypatch.setattr(Kernel, "_steps_so_far", steps_so_far)
        results.append(solved(targets, cost, rounds=2))
    assert results[0] == results[1]


@pytest.mark.parametrize("seed", range(4))
def test_any_options_within_the_shares_keep_every_row(seed):
    targets, cost, _ = random_cluster(seed)
    offered = targets.within_shares(SAFEST, cost)
    assert offered.sum() > JOBS
    assert offered[SAFEST].all()
    assert targets.use.toarray()[:, EVERY[offered[EVERY].all(axis=1)]].sum(axis=2).max() <= 1
