"""Evaluate sums of weighted products of many factors, and their slopes, as sparse matrices."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from scipy import sparse

from models.arrays import FloatArray
from models.ragged import starts_of

LEAST_FACTOR = 1e-30  # stands in for 0, so that a product can be divided by its factors


@dataclass(frozen=True)
class ProductSums:
    """Holds some sums of products. No product has the same factor twice."""

    weights: sparse.csr_array  # sum by product
    members: sparse.csr_array  # product by factor: 1 where it has that factor

    @classmethod
    def of(
        cls,
        products: Sequence[Sequence[int]],
        weights: Iterable[tuple[int, range, float]],
        shape: tuple[int, int],
    ) -> "ProductSums":
        """Build them from each product's factors, and the weight of runs of products in each sum.

        `shape` is the number of sums and the number of factors.

        >>> sums = ProductSums.of([(0,), (1, 2)], [(0, range(2), 10.0)], (1, 3))
        >>> sums.at(np.array([0.5, 0.2, 0.1])).round(9).tolist()
        [5.2]
        """
        factor = np.fromiter(chain.from_iterable(products), np.int64)
        starts = starts_of(np.fromiter(map(len, products), np.int64))
        members = sparse.csr_array(
            (np.ones(len(factor)), factor, starts), shape=(len(products), shape[1])
        )
        runs = list(weights)
        sizes = [len(run) for _, run, _ in runs]
        row = np.repeat(np.array([own for own, _, _ in runs], np.int64), sizes)
        column = np.fromiter(chain.from_iterable(run for _, run, _ in runs), np.int64)
        weight = np.repeat(np.array([own for _, _, own in runs], float), sizes)
        return cls(sparse.csr_array((weight, (row, column)), (shape[0], len(products))), members)

    def products(self, factors: FloatArray) -> FloatArray:
        """Return each product. `factors` may have a column for each of several cases."""
        return np.asarray(np.exp(self.members @ np.log(np.maximum(factors, LEAST_FACTOR))))

    def at(self, factors: FloatArray) -> FloatArray:
        return np.asarray(self.weights @ self.products(factors))

    def slopes(self, factors: FloatArray) -> sparse.csr_array:
        """Return each sum's rise for a unit of each factor, which is exact for any one factor."""
        terms = self.weights @ sparse.diags_array(self.products(factors))
        per_unit = sparse.diags_array(1 / np.maximum(factors, LEAST_FACTOR))
        return sparse.csr_array(terms @ self.members @ per_unit)

    def combined(self, rows: sparse.csr_array) -> "ProductSums":
        """Return the sums that are these weighted totals of its own."""
        return ProductSums(sparse.csr_array(rows @ self.weights), self.members)
