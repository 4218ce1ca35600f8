"""What a plan must share with the optimum that brute force found."""

import pytest


def assert_is_the_optimum(summary, missing_hours, cost):
    assert summary["targets_missed"] == 0
    assert summary["shortfall_hours"] == pytest.approx(missing_hours)
    assert summary["cost_per_year"] == pytest.approx(cost, rel=1e-7)
    assert summary["lower_bound"] <= cost * (1 + 1e-9)


def assert_brackets_the_optimum(summary, missing_hours, cost):
    """Where the crews have the hours, but the search need not be exact."""
    assert (summary["targets_missed"], summary["shortfall_hours"], missing_hours) == (0, 0, 0)
    assert summary["lower_bound"] <= cost * (1 + 1e-9) <= summary["cost_per_year"] * (1 + 2e-9)
