"""Solves every crew's problem, spending effort where the gap is widest.

Effort is counted in moves and nodes, never in seconds, so one input always gives one plan.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from threadpoolctl import threadpool_limits

from models.arrays import FloatArray
from optimizer.solver.control import Control
from optimizer.solver.crew import CrewSolver
from optimizer.solver.problem import Columns, CrewProblem

MOVES_A_ROUND = 12_000
BRANCH_COLUMNS = 400
BRANCH_NODES = 100
# Above these gaps the search goes on. Few tests fit less evenly, so a small site has the wider.
HARD_GAP, SMALL_SITE_HARD_GAP = 0.0008, 0.004
SMALL_SITE_ASSETS = 4000


@dataclass(frozen=True)
class Solution:
    chosen: list[Columns]  # by crew
    bound: float  # on the cost of any plan that lacks no more hours
    prices: list[FloatArray]  # by crew and month


def solve(problems: Sequence[CrewProblem], control: Control) -> Solution:
    # The matrices are small: more threads are slower, and change the rounding with the machine.
    with threadpool_limits(limits=1, user_api="blas"):
        crews = [CrewSolver(problem, control.should_stop) for problem in problems]
        for crew in crews:
            _report("Pricing crew hours", crews, control)
            crew.relax_and_round(control.gap)
        _improve(crews, control)
        _report("Moving tests to their due months", crews, control)
        for crew in crews:
            crew.prefer_own_best()
            crew.accept_shortfall(control.gap)
    return Solution(
        [c.chosen for c in crews], sum(c.bound for c in crews), [c.prices for c in crews]
    )


def _improve(crews: list[CrewSolver], control: Control) -> None:
    tries = [0] * len(crews)
    small = sum(len(crew.chosen) for crew in crews) < SMALL_SITE_ASSETS
    hard_gap = SMALL_SITE_HARD_GAP if small else HARD_GAP
    rounds = control.rounds // 2 if small else control.rounds  # so that it is no slower
    for round_number in range(2 * control.rounds + len(crews)):
        _report("Improving the calendar", crews, control)
        slack, bound = sum(crew.slack for crew in crews), sum(crew.bound for crew in crews)
        untried_shortfall = [crew.lacks_hours and tries[i] < 2 for i, crew in enumerate(crews)]
        gap = control.gap if round_number < rounds else max(control.gap, hard_gap)
        if control.should_stop() or (slack <= gap * bound + 1e-6 and not any(untried_shortfall)):
            return
        index = max(
            range(len(crews)),
            key=lambda i: (untried_shortfall[i], crews[i].slack / (1 + tries[i])),
        )
        crew, effort = crews[index], 1 + tries[index]
        if tries[index] != 1:
            crew.branch(BRANCH_COLUMNS * effort, BRANCH_NODES * effort**2, gap * bound / len(crews))
        if crew.slack > gap * bound / len(crews) + 1e-6:
            crew.anneal(MOVES_A_ROUND * min(effort, max(control.rounds // 4, 1)))
        tries[index] += 1


def _report(stage: str, crews: list[CrewSolver], control: Control) -> None:
    if not control.on_progress:
        return
    if any(crew.lacks_hours for crew in crews):
        control.report(stage)
    else:
        control.report(stage, sum(c.objective for c in crews), sum(c.bound for c in crews))
