"""Find first prices from a linear model of the site, with hours added up over a few spans."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import distinct_of, first_least, row_minima
from optimizer.solver.linear_model import LinearModel
from optimizer.solver.problem import Cap, CrewProblem
from optimizer.solver.shared_targets import SharedTargets

# Besides the whole horizon, hours must suffice in so many first months, where tests that are due
# have no later month to go to. More spans give truer prices, and a row each for every crew.
FIRST_MONTHS = (1, 2, 3, 6)
# A crew's jobs outside every cluster respond to the prices in so many groups. More groups need
# fewer steps, and make the linear model larger.
GROUPS_A_CREW = 16
# The steps end when they could save less than this share of the cost. Less gives truer prices.
LEAST_SAVING, MOST_STEPS = 1e-5, 50
FAR = 0.7  # a cap gets no price if the cheapest options, free of targets, use less of it than this


class FirstPrices(NamedTuple):
    of_hours: FloatArray  # by crew and month
    of_cap: float


def first_prices(
    problems: Sequence[CrewProblem],
    targets: SharedTargets,
    start: IntArray,
    should_stop: Callable[[], bool],
    cap: Cap | None = None,
) -> FirstPrices:
    """Return the dual values of the crews' hours and of the cap. `start` keeps every target.

    The model starts with that choice, and the options in clusters that no other beats. Each step
    adds the options that its prices favour.
    """
    if cap:  # the model is far slower with a cap that does not bind than with none
        free = first_prices(problems, targets, start, should_stop)
        priced = np.concatenate(list(map(CrewProblem.priced_options, problems, free.of_hours)))
        overtime = [problem.overtime_hours.sum() for problem in problems] @ cap.of_overtime
        if cap.of_option[first_least(priced, targets.starts)].sum() + overtime < FAR * cap.amount:
            return free
    months = len(problems[0].normal_hours)
    ends = np.array([*(end for end in FIRST_MONTHS if end < months), months])
    spans = np.arange(months) < ends[:, None]
    hours = [_hours_in_spans(problem, spans) for problem in problems]
    normal = np.concatenate([spans @ problem.normal_hours for problem in problems])
    most = [
        -row_minima(-own.T, p.starts).sum(axis=0) for p, own in zip(problems, hours, strict=True)
    ]
    # Any prices give a true bound and a sound plan, so none will do where the model fails.
    found = FirstPrices(np.zeros((len(problems), months)), 0.0)
    if cap is None and ((np.concatenate(most) <= normal).all() or should_stop()):
        return found
    cost = np.concatenate([problem.cost for problem in problems])
    cap = cap or Cap(np.zeros(len(cost)), np.zeros(len(problems)), 1.0, 0.0)

    # Rows: each crew's spans, the cap, the shared targets, and then one choice for each group.
    of_hours = sparse.block_diag([sparse.csc_array(own) for own in hours], "csc")
    use = sparse.vstack([of_hours, sparse.csc_array(cap.of_option[None]), targets.use], "csc")
    limits = np.concatenate([normal, [cap.amount], np.ones(targets.rows)])
    group = _groups(problems, targets)
    groups = int(group.max()) + 1
    model = LinearModel(limits, groups, (cost + cap.of_option)[start])
    _add_ways_out(model, problems, spans, cap, len(limits) + groups)

    def add(options: IntArray, column: IntArray) -> None:
        """Add columns to the model. Each takes one option for every job of its group."""
        _, first, column = np.unique(column, return_index=True, return_inverse=True)
        taken = sparse.csc_array((np.ones(len(column)), (options, column)), (len(cost), len(first)))
        own = group[targets.job[options[first]]], np.arange(len(first) + 1)
        one_each = sparse.csc_array((np.ones(len(first)), *own), (groups, len(first)))
        model.add_columns(np.asarray(cost @ taken), sparse.vstack([use @ taken, one_each], "csc"))

    add(start, group)
    is_likely = np.zeros(len(cost), dtype=bool)
    for _, options, cluster in targets.members:
        is_likely[options] = cluster.undominated((cost + cap.of_option)[options])
    add(np.flatnonzero(is_likely), np.flatnonzero(is_likely))
    for _ in range(MOST_STEPS):
        if (solved := model.solve()) is None:
            break
        prices, of_groups = np.maximum(solved[0][: len(limits)], 0), solved[0][len(limits) :]
        of_spans = prices[: len(normal)].reshape(len(problems), -1)
        found = FirstPrices(of_spans @ spans, float(prices[len(normal)]))
        priced = cost + prices @ use
        choice = first_least(priced, targets.starts)
        saving = -of_groups - np.bincount(group, priced[choice])
        wanted = (saving > 0)[group]
        whole = (cost + found.of_cap * cap.of_option)[choice].sum()
        if saving[saving > 0].sum() <= LEAST_SAVING * whole or should_stop():
            break
        add(choice[wanted], group[wanted])
    return found


def _hours_in_spans(problem: CrewProblem, spans: BoolArray) -> FloatArray:
    """Return each option's hours by span: the fewest in the first months, and the usual in all."""
    fewest = map(problem.fewest_hours, spans[:-1])
    return np.array([*fewest, problem.typical_option_hours])


def _groups(problems: Sequence[CrewProblem], targets: SharedTargets) -> IntArray:
    """Return each job's group. A job in a cluster is a group by itself."""
    job = np.arange(targets.jobs)
    crew = np.repeat(np.arange(len(problems)), [len(problem.full_hours) for problem in problems])
    grouped = targets.jobs + crew * GROUPS_A_CREW + job % GROUPS_A_CREW
    return distinct_of(np.where(targets.is_joined, job, grouped))[1]


def _add_ways_out(
    model: LinearModel, problems: Sequence[CrewProblem], spans: BoolArray, cap: Cap, rows: int
) -> None:
    """Add a column for exceeding the cap, and columns for overtime and for missing hours.

    Each crew has those for the months that each span adds to the one before.
    """
    months = np.diff(spans.sum(axis=1), prepend=0)
    relief = sparse.block_diag([sparse.csc_array(-np.tri(len(spans)))] * len(problems), "csc")
    of_cap = sparse.csc_array(np.repeat(cap.of_overtime, len(spans))[None])
    columns = sparse.vstack([relief, of_cap], "csc")
    placed = sparse.eye_array(rows, columns.shape[0], format="csc")
    overtime = np.concatenate([problem.overtime_hours[0] * months for problem in problems])
    for price, most in (
        ([problem.overtime_price for problem in problems], overtime),
        ([problem.shortfall_price for problem in problems], None),
    ):
        model.add_columns(np.repeat(price, len(spans)), placed @ columns, most)
    model.add_columns(np.array([cap.highest_price]), -placed[:, [-1]])
