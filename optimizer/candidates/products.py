"""State limits and a cost that are sums of products of what several jobs' options give.

Each factor belongs to one job, and each of its options gives it a value. No product has two factors
of one job, so the effect of changing one job is linear, and is known exactly.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from models.arrays import BoolArray, FloatArray, IntArray
from models.product_sums import ProductSums
from models.ragged import entries_of, starts_of, starts_of_sorted

_LEAST_USE = 1e-12  # of a linear limit: a factor of 0 could not be divided by


class Terms(NamedTuple):
    """These are the terms that each job has a factor in, sorted by job and then by row."""

    starts: IntArray  # by job
    row: IntArray  # the cost is the row after the last limit
    product: IntArray
    weight: FloatArray
    place: IntArray  # of the factor, among those of its job


@dataclass(frozen=True)
class OptionProducts:
    """These are limits of 1 on some sums of products, and the cost of each product."""

    starts: IntArray  # where each job's options begin
    values: sparse.csr_array  # option by factor, with an entry above 0 for each factor of its job
    sums: ProductSums
    cost: FloatArray

    @property
    def jobs(self) -> int:
        return len(self.starts) - 1

    @property
    def rows(self) -> int:
        return int(self.sums.weights.shape[0])

    @cached_property
    def job(self) -> IntArray:
        """Return each option's job."""
        return np.repeat(np.arange(self.jobs), np.diff(self.starts))

    @cached_property
    def factor_job(self) -> IntArray:
        job, factor = self.values[self.starts[:-1]].nonzero()
        found = np.empty(self.values.shape[1], np.int64)
        found[factor] = job
        return found

    @cached_property
    def jobs_of_products(self) -> sparse.csr_array:
        """Return a matrix of product by job, with 1 where the job has a factor in it."""
        count = len(self.factor_job)
        owners = (np.ones(count), self.factor_job, np.arange(count + 1))
        return sparse.csr_array(self.sums.members @ sparse.csr_array(owners, (count, self.jobs)))

    def factors(self, choice: IntArray) -> FloatArray:
        """Return the factors under one option for each job."""
        entries = entries_of(self.values.indptr.astype(np.int64), choice)[1]
        found = np.empty(self.values.shape[1])
        found[self.values.indices[entries]] = self.values.data[entries]
        return found

    def extreme_factors(self, extreme: np.ufunc) -> FloatArray:
        """Return each factor's least or greatest value: `extreme` is `np.fmin` or `np.fmax`."""
        own, found = self.values, np.full(self.values.shape[1], np.nan)
        extreme.at(found, own.indices, own.data)
        return found

    def used(self, choice: IntArray) -> FloatArray:
        """Return the fraction of each limit that a choice uses."""
        return self.sums.at(self.factors(choice))

    def cost_of(self, choice: IntArray) -> float:
        return float(self.cost @ self.sums.products(self.factors(choice)))

    def marginal_costs(self, choice: IntArray) -> FloatArray:
        """Return the cost of the products that hold each option's job, with all else as chosen."""
        priced = ProductSums(sparse.csr_array(self.cost[None]), self.sums.members)
        return np.asarray(self.values @ priced.slopes(self.factors(choice)).toarray()[0])

    def worst_use(self, factors: FloatArray) -> FloatArray:
        """Return, for each option tried alone, the highest use of a limit that it adds to, or 0."""
        rises = self.values.copy()
        rises.data -= factors[rises.indices]
        added = sparse.csr_array(rises @ self.sums.slopes(factors).T)
        added.data = (added.data + self.sums.at(factors)[added.indices]) * (added.data > 0)
        worst = np.zeros(len(self.job))
        np.maximum.at(worst, np.repeat(np.arange(len(worst)), np.diff(added.indptr)), added.data)
        return worst

    @cached_property
    def terms(self) -> Terms:
        weights = sparse.csr_array(
            sparse.vstack([self.sums.weights, sparse.csr_array(self.cost[None])])
        ).tocoo()
        members = self.sums.members
        term, entry = entries_of(
            members.indptr.astype(np.int64), weights.coords[1].astype(np.int64)
        )
        factor = members.indices[entry]
        row, product = (each[term].astype(np.int64) for each in weights.coords)
        job, firsts = self.factor_job[factor], self.values[self.starts[:-1]]
        place = np.empty(self.values.shape[1], np.int64)
        place[firsts.indices] = (
            np.arange(firsts.nnz) - firsts.indptr[self.factor_job[firsts.indices]]
        )
        order = np.lexsort((row, job))
        starts, weight = starts_of_sorted(job, self.jobs), weights.data[term]
        return Terms(starts, row[order], product[order], weight[order], place[factor][order])

    def with_options(self, options: IntArray) -> "OptionProducts":
        """Return the same with only these options, in this order. Each job's must stay together."""
        job = self.job[options]
        starts = np.append(np.flatnonzero(np.diff(job, prepend=-1)), len(options))
        return replace(self, starts=starts, values=self.values[options])

    def with_rows(self, rows: IntArray) -> "OptionProducts":
        """Return the same with only these limits, and the products that still count."""
        weights = self.sums.weights[rows]
        return self._with_products(weights, (weights.sum(axis=0) > 0) | (self.cost > 0))

    def of_jobs(self, jobs: IntArray) -> tuple[IntArray, "OptionProducts"]:
        """Return the options and the part of some jobs, which share no limit with any others."""
        options, members = entries_of(self.starts, jobs)[1], self.sums.members
        is_own = np.isin(self.factor_job, jobs)
        own = members @ is_own.astype(float) > 0
        weights = self.sums.weights[np.flatnonzero(self.sums.weights @ own.astype(float))]
        part = replace(
            self, starts=starts_of(np.diff(self.starts)[jobs]), values=self.values[options]
        )
        return options, part._with_products(weights, own | (weights.sum(axis=0) > 0))

    def _with_products(self, weights: sparse.csr_array, kept: BoolArray) -> "OptionProducts":
        products = np.flatnonzero(kept)
        members = self.sums.members[products]
        factors = np.unique(members.indices)
        sums = ProductSums(weights[:, products], members[:, factors])
        values = self.values[:, factors]
        values.sort_indices()
        return OptionProducts(self.starts, values, sums, self.cost[products])

    def with_linear_rows(self, use: sparse.csc_array) -> "OptionProducts":
        """Return the same with further limits of 1, each on the chosen options' summed `use`."""
        rows, entries = use.shape[0], use.tocoo()
        keys, own = np.unique(
            self.job[entries.coords[1]] * rows + entries.coords[0], return_inverse=True
        )
        job, row = np.divmod(keys, max(rows, 1))
        factor, option = entries_of(self.starts, job)
        shape = len(self.job), len(keys)
        values = sparse.csr_array((np.full(len(option), _LEAST_USE), (option, factor)), shape)
        values = values + sparse.csr_array((entries.data, (entries.coords[1], own)), shape)
        # The limit allows for what stands in for 0.
        weight = 1 / (1 + _LEAST_USE * np.bincount(row, minlength=rows))[row]
        weights = sparse.csr_array((weight, (row, np.arange(len(keys)))), (rows, len(keys)))
        members = sparse.csr_array(sparse.eye_array(len(keys)))
        return self.joined(
            OptionProducts(self.starts, values, ProductSums(weights, members), 0 * weight)
        )

    def joined(self, other: "OptionProducts") -> "OptionProducts":
        """Return these limits and costs together with others on the same options."""
        weights, members = (
            sparse.csr_array(
                sparse.block_diag([getattr(self.sums, name), getattr(other.sums, name)])
            )
            for name in ("weights", "members")
        )
        values = sparse.csr_array(sparse.hstack([self.values, other.values]))
        values.sort_indices()
        cost = np.append(self.cost, other.cost)
        return OptionProducts(self.starts, values, ProductSums(weights, members), cost)


class RunningProducts:
    """This keeps the use of every limit up to date, while one job at a time changes its factors."""

    def __init__(self, whole: OptionProducts, choice: IntArray) -> None:
        self._whole, self._factors = whole, whole.factors(choice)
        self._products = whole.sums.products(self._factors)
        self._used = np.append(whole.sums.weights @ self._products, -np.inf)  # the last is the cost

    def added_cost(self, option: int) -> float:
        rows, added, _ = self._effect(option, self._values(option))
        return float(added[rows == self._whole.rows].sum())

    def fitting(self) -> BoolArray:
        """Mark the options for which `fits` holds."""
        return self._whole.worst_use(self._factors) <= 1

    def fits(self, option: int) -> bool:
        """Return whether the option keeps every limit that it adds to."""
        return self._fits(option, self._values(option))

    def take(self, option: int) -> None:
        self._take(option, self._values(option))

    def make_room_for(self, option: int) -> None:
        """Raise its job's factors to those of the option, if the limits allow."""
        values = np.maximum(self._values(option), self._factors[self._own(option)])
        if self._fits(option, values):
            self._take(option, values)

    @property
    def covered(self) -> BoolArray:
        """Mark the options that have no factor above its present value."""
        values = self._whole.values
        option = np.repeat(np.arange(values.shape[0]), np.diff(values.indptr))
        is_above = values.data > self._factors[values.indices]
        return np.asarray(np.bincount(option, is_above, values.shape[0]) == 0)

    def _fits(self, option: int, values: FloatArray) -> bool:
        rows, added, _ = self._effect(option, values)
        return bool(((self._used[rows] + added <= 1) | (added <= 0)).all())

    def _take(self, option: int, values: FloatArray) -> None:
        rows, added, (products, ratios) = self._effect(option, values)
        self._used[rows] += added
        self._products[products] *= ratios
        self._factors[self._own(option)] = values

    def _effect(
        self, option: int, values: FloatArray
    ) -> tuple[IntArray, FloatArray, tuple[IntArray, FloatArray]]:
        """Return the rows that these values change, what they add, and the products' ratios."""
        terms, job = self._whole.terms, self._whole.job[option]
        own = slice(*terms.starts[job : job + 2])
        ratios = (values / self._factors[self._own(option)])[terms.place[own]]
        row, product = terms.row[own], terms.product[own]
        firsts = np.flatnonzero(np.diff(row, prepend=-1))
        added = np.add.reduceat(terms.weight[own] * self._products[product] * (ratios - 1), firsts)
        return row[firsts], added, (product, ratios)

    def _own(self, option: int) -> IntArray:
        values = self._whole.values
        return np.asarray(values.indices[slice(*values.indptr[option : option + 2])])

    def _values(self, option: int) -> FloatArray:
        values = self._whole.values
        return np.asarray(values.data[slice(*values.indptr[option : option + 2])])
