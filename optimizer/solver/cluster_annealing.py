"""Anneal the jobs that several rows share. Each row's own jobs follow at their best."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import entries_of, starts_of_sorted
from optimizer.solver.cluster import Cluster
from optimizer.solver.cluster_kernels import ROUNDING, try_chains

# More followers make each move of another job smoother, and a row's stairs longer to build.
MOST_FOLLOWERS = 3
STAGES = 20  # of cooling; more cool more evenly, and each has a cost of its own to start
# The next amounts are in units of the gap that is left to each row with a price.
# The noise, first and last. Hotter strays from the linear model's answer, which is a good guide.
TEMPERATURE = (1.0, 0.2)
# A chain ends at this rise in cost or this many moves. More find rarer gains, at a cost in step.
GREATEST_RISE, LONGEST_CHAIN = 50.0, 20
# A job in more rows than this never answers another's move: it would harm far more than it mends.
MOST_ROWS_OF_AN_ANSWER = 40
# A broken row's excess costs this many times its price at first, and more while it stays broken.
# Less lets the search cross a limit more freely, and leaves more to mend at the end.
EXCESS_PRICE, EXCESS_PRICE_STEP = 1.0, 1.3
_STEPS_A_ROW = 30  # of a chain's first option, to tell whether compiling pays
_MOST_DESCENTS = 60  # each raises the price of a row that is still broken


@dataclass(frozen=True)
class _Stairs:
    """These are the best choices for each row's followers, by rising use and falling cost."""

    starts: IntArray  # where each row's steps begin
    use: FloatArray
    cost: FloatArray
    options: IntArray  # by step and follower; -1 where the row has fewer
    follows: BoolArray  # by job


def _stairs(cluster: Cluster, cost: FloatArray) -> _Stairs:
    parts = cluster.parts
    waiting = np.flatnonzero(np.diff(cluster.parts_of_job)[parts.job] == 1)
    row, options = np.arange(cluster.rows), np.zeros((cluster.rows, 0), np.int64)
    use, total = np.zeros((2, cluster.rows))
    follows = np.zeros(cluster.jobs, dtype=bool)
    # A row with no further follower takes one more part, whose only entry is empty.
    entry_starts = np.append(parts.starts, len(parts.use) + 1)
    entry_use, entry_option = np.append(parts.use, 0), np.append(parts.option, -1)
    for _ in range(MOST_FOLLOWERS):
        rows, first = np.unique(parts.row[waiting], return_index=True)
        part = np.full(cluster.rows, len(parts.job))
        part[rows], follows[parts.job[waiting[first]]] = waiting[first], True
        waiting = np.delete(waiting, first)
        step, entry = entries_of(entry_starts, part[row])
        row, use = row[step], use[step] + entry_use[entry]
        total = total[step] + np.append(cost, 0)[entry_option[entry]]
        order = np.lexsort((total, use, row))
        rank = np.unique(total, return_inverse=True)[1][order] - len(total) * row[order]
        best = order[np.diff(np.minimum.accumulate(rank), prepend=len(total)) < 0]
        options = np.column_stack([options[step[best]], entry_option[entry[best]]])
        row, use, total = row[best], use[best], total[best]
    return _Stairs(starts_of_sorted(row, cluster.rows), use, total, options, follows)


class Annealer:
    """An annealer tries the options that cost little more than their job's best at the prices."""

    def __init__(self, cluster: Cluster, cost: FloatArray, prices: FloatArray) -> None:
        self._cluster, self._cost, self._prices = cluster, cost, prices
        self._stairs, parts = _stairs(cluster, cost), cluster.parts
        self._excess = cluster.above_least(cost + prices @ cluster.use)
        self._leads = ~self._stairs.follows[cluster.job]
        self._rows_of_option = np.diff(cluster.parts_of_job)[cluster.job]
        may_answer = self._leads & (self._rows_of_option <= MOST_ROWS_OF_AN_ANSWER)
        self._entry_row = np.repeat(parts.row, np.diff(parts.starts))
        entries = np.flatnonzero(may_answer[parts.option])
        self._answers = entries[np.argsort(self._entry_row[entries], kind="stable")]
        self._random = np.random.default_rng(0)

    def annealed(
        self,
        start: IntArray,
        unit: float,
        reach: float,
        sweeps: int,
        should_stop: Callable[[], bool],
    ) -> IntArray:
        """Return the choice after `sweeps` at each stage. It may, rarely, still break a row.

        `unit` is about what each row with a price adds to the cost of the linear model. The
        options that are tried cost up to `reach` units more than their job's present one.
        """
        cluster, choice = self._cluster, start.copy()
        excess_price = EXCESS_PRICE * (self._prices + self._prices.mean() + unit)
        for heat in unit * np.geomspace(*TEMPERATURE, STAGES if sweeps else 0):
            if should_stop():
                break
            near = self._excess <= reach * unit + self._excess[choice][cluster.job]
            firsts = np.flatnonzero(self._leads & near)
            firsts = self._random.permutation(np.tile(firsts, sweeps))
            allowed = heat * self._random.standard_exponential(len(firsts))
            broken = self._try(choice, firsts, allowed, near, unit, excess_price)[1]
            excess_price[broken] *= EXCESS_PRICE_STEP
        # At last only gains are taken: by chains of near options, and by any single move.
        near = self._excess <= 2 * reach * unit + self._excess[choice][cluster.job]
        for _ in range(_MOST_DESCENTS):
            before = choice.copy()
            for tried, answers in ((near, near), (self._leads, np.zeros_like(near))):
                firsts = np.flatnonzero(self._leads & tried)
                allowed = np.full(len(firsts), -1e-9 * unit)
                step, broken = self._try(choice, firsts, allowed, answers, unit, excess_price)
            if not broken.any() and (not sweeps or (choice == before).all()):
                break
            excess_price[broken] *= 2 * EXCESS_PRICE_STEP
        followers = self._stairs.options[step].ravel()
        followers = followers[followers >= 0]
        choice[cluster.job[followers]] = followers
        return choice

    def _try(
        self,
        choice: IntArray,
        firsts: IntArray,
        allowed: FloatArray,
        may_answer: BoolArray,
        unit: float,
        excess_price: FloatArray,
    ) -> tuple[IntArray, BoolArray]:
        """Change `choice` in place. Return each row's step, and whether the row is broken."""
        cluster, parts, stairs = self._cluster, self._cluster.parts, self._stairs
        used = cluster.used_by(choice) * ~stairs.follows[parts.job]
        load, step = np.bincount(parts.row, used, cluster.rows), stairs.starts[:-1].copy()
        answers = self._answers[may_answer[parts.option[self._answers]]]
        answer_starts = starts_of_sorted(self._entry_row[answers], cluster.rows)
        try_chains.for_steps(_STEPS_A_ROW * int(self._rows_of_option[firsts].sum()))(
            (firsts, allowed),
            (choice, load, step, np.zeros(cluster.rows)),
            (cluster.starts, cluster.job, self._cost),
            (cluster.parts_of_job, parts.row, parts.starts, parts.use),
            (stairs.starts, stairs.use, stairs.cost),
            (self._prices, excess_price),
            (answer_starts, parts.option[answers], answers),
            (
                GREATEST_RISE * unit if len(answers) else 0.0,
                0.5 + self._random.random(2**10),
                np.zeros(LONGEST_CHAIN, np.int64),
                np.zeros(cluster.rows),
                np.full(cluster.jobs, -1),
            ),
        )
        return step, load + stairs.use[step] > 1 - ROUNDING
