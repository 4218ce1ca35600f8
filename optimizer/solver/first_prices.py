"""Find a first price for each crew's hours, the same in every month, under shared targets."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from models.arrays import FloatArray
from models.ragged import first_least, row_minima
from optimizer.solver.control import Control
from optimizer.solver.problem import CrewProblem
from optimizer.solver.shared_targets import SharedTargets

# The jobs outside every cluster respond to a price together. More steps follow them more closely,
# and make the linear model larger.
PRICE_STEPS = 40


def first_prices(
    problems: Sequence[CrewProblem], targets: SharedTargets, control: Control
) -> FloatArray:
    """Return each crew's price of an hour in the linear relaxation.

    It is the dual value of the crew's hours, added up over the whole horizon.
    """
    cost = np.concatenate([problem.cost for problem in problems])
    hours = np.concatenate([problem.typical_option_hours for problem in problems])
    crew = np.repeat(np.arange(len(problems)), [len(problem.cost) for problem in problems])
    normal = np.array([problem.normal_hours.sum() for problem in problems])
    most = np.bincount(crew[targets.starts[:-1]], -row_minima(-hours, targets.starts))
    if (most <= normal).all() or control.should_stop():
        return np.zeros(len(problems))
    from scipy.optimize import linprog  # slow to load

    joined = np.concatenate([cluster.options for cluster in targets.clusters])
    free = ~np.isin(np.arange(len(cost)), joined)
    highest_price = np.array([problem.shortfall_price for problem in problems])
    responses = np.empty((2, len(problems), PRICE_STEPS))
    for step, share in enumerate([0, *np.geomspace(1e-7, 1, PRICE_STEPS - 1)]):
        taken = first_least(cost + share * highest_price[crew] * hours, targets.starts)
        taken = taken[free[taken]]
        responses[:, :, step] = [
            np.bincount(crew[taken], x[taken], len(problems)) for x in (cost, hours)
        ]

    # Columns: the joined options, and each crew's responses, overtime and missing hours.
    crews, each_crew = len(problems), np.arange(len(problems))
    job = np.unique(targets.job[joined], return_inverse=True)[1]
    owner = np.concatenate([job, job.max() + 1 + each_crew.repeat(PRICE_STEPS)])
    columns = len(owner) + 2 * crews
    one_each = sparse.coo_array(
        (np.ones(len(owner)), (owner, np.arange(len(owner)))), shape=(owner.max() + 1, columns)
    )
    load = np.concatenate([hours[joined], responses[1].ravel(), -np.ones(2 * crews)])
    loaded = np.concatenate([crew[joined], each_crew.repeat(PRICE_STEPS), each_crew, each_crew])
    unshared = sparse.csc_array((targets.use.shape[0], columns - len(joined)))
    use = sparse.hstack([targets.use[:, joined], unshared])
    most_taken = np.full(columns, np.inf)
    most_taken[len(owner) : -crews] = [problem.overtime_hours.sum() for problem in problems]
    overtime_price = [problem.overtime_price for problem in problems]
    result = linprog(  # type: ignore[call-overload]  # the stubs lack sparse matrices
        np.concatenate([cost[joined], responses[0].ravel(), overtime_price, highest_price]),
        A_ub=sparse.vstack([sparse.coo_array((load, (loaded, np.arange(columns)))), use]),
        b_ub=np.concatenate([normal, np.ones(use.shape[0])]),
        A_eq=one_each,
        b_eq=np.ones(one_each.shape[0]),
        bounds=np.column_stack([np.zeros(columns), most_taken]),
        options={"time_limit": control.seconds_left()},
    )
    # Any prices give a true bound and a sound plan, so none will do where this fails.
    return np.maximum(-result.ineqlin.marginals[:crews], 0) if result.success else np.zeros(crews)
