"""Hold a cluster as arrays: the jobs that shared targets join, directly or through one another."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import entries_of, row_minima, starts_of, starts_of_sorted


@dataclass(frozen=True)
class Parts:
    """A part is one job in one row. It has an entry for each of that job's options.

    Parts are sorted by job, and then by row.
    """

    job: IntArray
    row: IntArray
    starts: IntArray  # where each part's entries begin
    option: IntArray  # of each entry
    use: FloatArray  # of each entry


@dataclass(frozen=True)
class Cluster:
    """Each job takes one option. In each row, the chosen options' `use` adds up to 1 at most.

    No use is negative. A row is a shared target, or any other limit that is a sum over jobs.
    """

    starts: IntArray  # where each job's options begin
    use: sparse.csc_array  # row by option

    @property
    def jobs(self) -> int:
        return len(self.starts) - 1

    @property
    def rows(self) -> int:
        return int(self.use.shape[0])

    @cached_property
    def job(self) -> IntArray:
        """Return each option's job."""
        return np.repeat(np.arange(self.jobs), np.diff(self.starts))

    @cached_property
    def parts(self) -> Parts:
        option = np.repeat(np.arange(len(self.job)), np.diff(self.use.indptr))
        keys, part = np.unique(self.job[option] * self.rows + self.use.indices, return_inverse=True)
        job, row = np.divmod(keys, max(self.rows, 1))
        starts = starts_of(np.diff(self.starts)[job])
        use = np.zeros(starts[-1])
        use[starts[part] + option - self.starts[job[part]]] = self.use.data
        return Parts(job, row, starts, entries_of(self.starts, job)[1], use)

    @cached_property
    def parts_of_job(self) -> IntArray:
        """Return where each job's parts begin."""
        return starts_of_sorted(self.parts.job, self.jobs)

    def used_by(self, choice: IntArray) -> FloatArray:
        """Return what each part uses, given an option for each job."""
        parts = self.parts
        return np.asarray(parts.use[parts.starts[:-1] + (choice - self.starts[:-1])[parts.job]])

    def loads(self, choice: IntArray) -> FloatArray:
        return np.bincount(self.parts.row, self.used_by(choice), self.rows).astype(float)

    def keeps(self, choice: IntArray) -> bool:
        return bool((self.loads(choice) <= 1).all())

    def above_least(self, cost: FloatArray) -> FloatArray:
        """Return how far each option's cost is above the least of its job."""
        return np.asarray(cost - row_minima(cost, self.starts)[self.job])

    def undominated(self, cost: FloatArray) -> BoolArray:
        """Mark the options for which no cheaper or earlier one uses as little of every row."""
        kept, parts = np.ones(len(cost), dtype=bool), self.parts
        by_cost = np.lexsort((cost, self.job))
        blocks = pairwise(parts.starts[self.parts_of_job].tolist())
        for (first, end), block in zip(pairwise(self.starts.tolist()), blocks, strict=True):
            order = by_cost[first:end]
            use = parts.use[slice(*block)].reshape(-1, end - first)[:, order - first]
            no_more = (use[:, :, None] <= use[:, None, :]).all(axis=0)
            kept[order] = no_more.argmax(axis=0) == np.arange(end - first)
        return kept

    def with_options(self, kept: BoolArray) -> "Cluster":
        """Return the cluster with only these options, and only the rows that they can break.

        Every job must keep one option at least.
        """
        parts = self.parts
        most = np.maximum.reduceat(parts.use * kept[parts.option], parts.starts[:-1])
        rows = np.flatnonzero(np.bincount(parts.row, most, self.rows) > 1)
        starts = starts_of(np.add.reduceat(kept, self.starts[:-1]))
        return Cluster(starts, sparse.csc_array(self.use[:, np.flatnonzero(kept)][rows]))

    def within_shares(self, choice: IntArray, cost: FloatArray) -> BoolArray:
        """Mark the options that each job may take, whatever the other jobs take.

        A job's share of a row is what `choice` uses. What is left goes to other options, those
        that cost least beside the chosen one first.
        """
        parts, options = self.parts, len(cost)
        part = np.repeat(np.arange(len(parts.job)), np.diff(parts.starts))
        share, left = self.used_by(choice), 1 - self.loads(choice)
        needed = parts.use - share[part]
        too_much = np.bincount(parts.option, needed > left[parts.row[part]], options) > 0
        entries = np.flatnonzero((needed > 0) & ~too_much[parts.option])
        option, extra_cost = parts.option[entries], cost - cost[choice][self.job]
        entries = entries[np.lexsort((option, extra_cost[option]))]
        ends = np.flatnonzero(np.diff(parts.option[entries], prepend=-1, append=-1)).tolist()
        columns = part[entries], parts.row[part[entries]], parts.use[entries]
        asked = list(zip(*(each.tolist() for each in columns), strict=True))
        held, free = share.data, left.data
        for first, end in pairwise(ends):
            if all(used - held[own] <= free[row] for own, row, used in asked[first:end]):
                for own, row, used in asked[first:end]:
                    if used > held[own]:
                        free[row] -= used - held[own]
                        held[own] = used
        return np.asarray(np.bincount(parts.option, parts.use > share[part], options) == 0)
