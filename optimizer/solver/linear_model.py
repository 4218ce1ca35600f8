"""Solve a linear model with HiGHS, for the prices of its rows. Columns can be added as it goes."""

import math

import highspy
import numpy as np
from scipy import sparse

from models.arrays import FloatArray
from optimizer.solver.free_memory import require_free_memory_for_model


def cost_scale(cost: FloatArray) -> float:
    """Return a power of two that brings a usual one of these costs to about a hundred.

    HiGHS's tolerances are absolute: with costs far larger or smaller, it ends early or wrongly.
    """
    sizes = np.abs(cost[cost != 0])
    return 2.0 ** round(math.log2(100 / np.median(sizes))) if len(sizes) else 1.0


class LinearModel:
    """Its first rows are at most their `limits`. Each of the other `wholes` rows adds up to 1."""

    def __init__(self, limits: FloatArray, wholes: int, usual_costs: FloatArray) -> None:
        require_free_memory_for_model(len(usual_costs))
        self._highs, self._scale = highspy.Highs(), cost_scale(usual_costs)
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("presolve", "off")  # it takes longer than it saves here
        least = np.append(np.full(len(limits), -np.inf), np.ones(wholes))
        most = np.append(limits, np.ones(wholes))
        self._highs.addRows(len(most), least, most, 0, np.zeros(len(most), np.int32), [], [])

    def add_columns(
        self, cost: FloatArray, matrix: sparse.csc_array, most: FloatArray | None = None
    ) -> None:
        bounds = np.zeros(len(cost)), np.full(len(cost), np.inf) if most is None else most
        entries = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        self._highs.addCols(len(cost), cost * self._scale, *bounds, *entries)

    def solve(self) -> tuple[FloatArray, FloatArray] | None:
        """Return each row's price and each column's value, or None if HiGHS found no optimum."""
        for _ in range(2):
            self._highs.run()
            if self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                found = self._highs.getSolution()
                return -np.array(found.row_dual) / self._scale, np.array(found.col_value)
            self._highs.clearSolver()  # the last answer can be a bad start, if its prices were huge
        return None
