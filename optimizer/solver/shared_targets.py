"""Find the cheapest options that keep the targets that jobs share, and each job's share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import entries_of, first_least, row_minima, starts_of, starts_of_sorted
from optimizer.solver.free_memory import Workers
from optimizer.solver.solve import WORKERS

# Every combination is listed where that adds up no more terms than this: HiGHS takes longer to
# start. Listing more saves starts, but the combinations multiply.
MOST_LISTED = 50_000
# More nodes narrow a cluster's gap, ever more slowly. Most clusters end at the root.
MOST_NODES = 200


@dataclass(frozen=True)
class Cluster:
    """A cluster holds the jobs that targets join, directly or through one another."""

    jobs: IntArray
    options: IntArray
    starts: IntArray  # where each job's options begin among them
    use: FloatArray  # its targets by its options

    def keeps(self, choice: IntArray) -> bool:
        return bool((self.use[:, choice].sum(axis=1) <= 1).all())

    def undominated(self, cost: FloatArray) -> BoolArray:
        """Mark the options for which no cheaper or earlier one uses as little of every target."""
        kept = np.ones(len(cost), dtype=bool)
        for first, end in pairwise(self.starts.tolist()):
            order = first + np.argsort(cost[first:end], kind="stable")
            use = self.use[self.use[:, first:end].any(axis=1)][:, order]
            no_more = (use[:, :, None] <= use[:, None, :]).all(axis=0)
            kept[order] = ~np.triu(no_more, 1).any(axis=0)
        return kept


@dataclass(frozen=True)
class SharedTargets:
    """These are targets that jobs share. For each, the chosen options' `use` is 1 at most."""

    job: IntArray  # of each option, sorted
    use: sparse.csc_array  # target by option

    @cached_property
    def starts(self) -> IntArray:
        return starts_of_sorted(self.job, 0)

    @cached_property
    def clusters(self) -> list[Cluster]:
        target, option = self.use.nonzero()
        targets, jobs = self.use.shape[0], len(self.starts) - 1
        joins = (np.ones(len(target)), (target, targets + self.job[option]))
        graph = sparse.coo_array(joins, shape=(targets + jobs,) * 2)
        label = connected_components(graph, directed=False)[1].astype(np.int64)
        order, clusters = np.argsort(label, kind="stable"), []
        for first, end in pairwise(starts_of_sorted(label, 0).tolist()):
            if end - first > 1:
                nodes = order[first:end]
                members = nodes[nodes >= targets] - targets
                options = entries_of(self.starts, members)[1]
                use = self.use[:, options][nodes[nodes < targets]].toarray()
                starts = starts_of(np.diff(self.starts)[members])
                clusters.append(Cluster(members, options, starts, use))
        return clusters

    def cheapest(
        self, cost: FloatArray, start: IntArray, tolerance: float, should_stop: Callable[[], bool]
    ) -> tuple[IntArray, float]:
        """Return an option for each job, and a bound on what the targets add to the least costs.

        `start` keeps every target. The search may end `tolerance` above the bound.
        """
        excess = cost - row_minima(cost, self.starts)[self.job]
        choice, joined = first_least(cost, self.starts), sum(len(c.jobs) for c in self.clusters)
        largest_first = sorted(self.clusters, key=lambda cluster: -cluster.use.size)
        with Workers(WORKERS) as workers:
            results = []
            for cluster in largest_first:
                own = np.searchsorted(cluster.options, start[cluster.jobs])
                share = tolerance * len(cluster.jobs) / joined
                search = _prepared_search(cluster, excess[cluster.options], own, share, should_stop)
                results.append(workers.submit(search))
            added = 0.0
            for cluster, result in zip(largest_first, results, strict=True):
                own, bound = result.result()
                choice[cluster.jobs], added = cluster.options[own], added + bound
        return choice, added

    def options_within_shares(self, choice: IntArray, cost: FloatArray) -> BoolArray:
        """Mark the options that each job may take, whatever the other jobs take.

        A job's share of a target is what `choice` uses. What is left goes to other options,
        those that cost least beside the chosen one first.
        """
        offered = np.ones(len(cost), dtype=bool)
        for cluster in self.clusters:
            job = np.repeat(np.arange(len(cluster.jobs)), np.diff(cluster.starts))
            chosen = np.searchsorted(cluster.options, choice[cluster.jobs])
            use, own_cost = cluster.use.T, cost[cluster.options]
            share = use[chosen]
            left = 1 - share.sum(axis=0)
            needed = np.maximum(use - share[job], 0)
            promising = np.flatnonzero(needed.any(axis=1) & (needed <= left).all(axis=1))
            extra_cost = (own_cost - own_cost[chosen][job])[promising]
            order = promising[np.argsort(extra_cost, kind="stable")]
            _widen_shares(use[order], job[order].tolist(), share, left.tolist())
            offered[cluster.options] = (use <= share[job]).all(axis=1)
        return offered


def _widen_shares(use: FloatArray, jobs: list[int], share: FloatArray, left: list[float]) -> None:
    """Widen each job's `share` to what its options use, one by one, while enough is `left`."""
    row, target = use.nonzero()
    entries = list(zip(target.tolist(), use[row, target].tolist(), strict=True))
    starts = pairwise(starts_of_sorted(row, len(use)).tolist())
    held = share.data
    for job, (first, end) in zip(jobs, starts, strict=True):
        own = entries[first:end]
        if all(used - held[job, each] <= left[each] for each, used in own):
            for each, used in own:
                if used > held[job, each]:
                    left[each] -= used - held[job, each]
                    held[job, each] = used


def _prepared_search(
    cluster: Cluster,
    excess: FloatArray,
    start: IntArray,
    tolerance: float,
    should_stop: Callable[[], bool],
) -> Callable[[], tuple[IntArray, float]]:
    """Return a cluster's search, for any thread to run. It gives a choice and a bound."""
    least = first_least(excess, cluster.starts)
    if cluster.keeps(least):
        return lambda: (least, 0.0)
    if should_stop():
        return lambda: (start, 0.0)
    useful = cluster.undominated(excess) & (excess <= excess[start].sum())
    useful[start] = True
    options = np.flatnonzero(useful)
    starts = starts_of(np.add.reduceat(useful, cluster.starts[:-1]))
    use, cost = cluster.use[:, options], excess[options]
    use = use[np.maximum.reduceat(use, starts[:-1], axis=1).sum(axis=1) > 1]
    if np.log(np.diff(starts)).sum() + np.log(len(starts) * (len(use) + 1)) <= np.log(MOST_LISTED):
        every = np.array(list(product(*(range(*ends) for ends in pairwise(starts.tolist())))))
        every = every[(use[:, every].sum(axis=2) <= 1).all(axis=0)]
        best = options[every[cost[every].sum(axis=1).argmin()]] if len(every) else start
        return lambda: (best, float(excess[best].sum()))

    from optimizer.solver.integer_model import target_model

    model = target_model(cost, starts, sparse.csr_array(use))

    def run() -> tuple[IntArray, float]:
        if should_stop():
            return start, 0.0
        settings = {"threads": 1, "mip_max_nodes": MOST_NODES, "mip_abs_gap": tolerance}
        found = model.solve(np.searchsorted(options, start), settings, should_stop)
        own = start if found.choice is None else options[found.choice]
        own = own if cluster.keeps(own) else start
        return own, min(max(found.bound, 0), float(excess[own].sum()))

    return run
