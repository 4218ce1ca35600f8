"""Find the cheapest options that keep the targets that jobs share."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from operator import methodcaller
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import entries_of, first_least, starts_of, starts_of_sorted
from optimizer.solver.cluster import Cluster
from optimizer.solver.cluster_solver import ClusterSolver
from optimizer.solver.control import DEFAULT_ROUNDS, WORKERS, Control
from optimizer.solver.free_memory import Workers


class Member(NamedTuple):
    """This is one cluster, with the site's numbers of its jobs and options."""

    jobs: IntArray
    options: IntArray
    cluster: Cluster


@dataclass(frozen=True)
class SharedTargets(Cluster):
    """These are all a site's jobs, with a row for each target that some of them share."""

    @cached_property
    def is_joined(self) -> BoolArray:
        """Mark the jobs that are in any row."""
        return np.asarray(np.diff(self.use.indptr[self.starts]) > 0)

    @cached_property
    def members(self) -> list[Member]:
        """Return the clusters, the largest first."""
        row, option = self.use.nonzero()
        joins = (np.ones(len(row)), (row, self.rows + self.job[option]))
        graph = sparse.coo_array(joins, shape=(self.rows + self.jobs,) * 2)
        label = connected_components(graph, directed=False)[1].astype(np.int64)
        order, members = np.argsort(label, kind="stable"), []
        for first, end in pairwise(starts_of_sorted(label, 0).tolist()):
            if end - first > 1:
                nodes = order[first:end]
                jobs = nodes[nodes >= self.rows] - self.rows
                options = entries_of(self.starts, jobs)[1]
                use = sparse.csc_array(self.use[:, options][nodes[nodes < self.rows]])
                starts = starts_of(np.diff(self.starts)[jobs])
                members.append(Member(jobs, options, Cluster(starts, use)))
        return sorted(members, key=lambda member: -member.cluster.use.nnz)

    def cheapest(
        self, cost: FloatArray, start: IntArray, control: Control, other_cost: float
    ) -> tuple[IntArray, float]:
        """Return an option for each job, and a bound on what the targets add to the least costs.

        `start` keeps every target. The control's gap is a fraction of that bound plus `other_cost`.
        """
        solvers = [
            ClusterSolver(
                cluster, cost[options], np.searchsorted(options, start[jobs]), control.should_stop
            )
            for jobs, options, cluster in self.members
        ]
        with Workers(WORKERS) as workers:
            list(workers.map(ClusterSolver.relax_and_round, solvers))
            allowed = control.gap * abs(other_cost + sum(each.bound for each in solvers)) + 1e-7
            for round_number in range(control.rounds):
                if control.should_stop() or sum(each.absolute_gap for each in solvers) <= allowed:
                    break
                share = allowed / sum(each.absolute_gap > 0 for each in solvers)
                behind = [each for each in solvers if each.absolute_gap > share]
                if round_number == DEFAULT_ROUNDS:  # Pyomo is not safe across threads
                    list(workers.map(lambda run: run(), [each.branching(share) for each in behind]))
                list(workers.map(methodcaller("improve", round_number, share), behind))
        choice = first_least(cost, self.starts)
        for member, solver in zip(self.members, solvers, strict=True):
            choice[member.jobs] = member.options[solver.choice]
        return choice, sum(each.bound for each in solvers)
