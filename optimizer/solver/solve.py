"""Solve every crew's problem side by side, spending effort where the gap is widest.

Effort is counted in moves and nodes, never in seconds, and each crew has its own random numbers.
One input therefore gives one plan, however many cores share the work.
"""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

from threadpoolctl import threadpool_limits

from models.arrays import FloatArray
from optimizer.solver.control import WORKERS, Control
from optimizer.solver.crew import CrewSolver
from optimizer.solver.free_memory import Workers
from optimizer.solver.problem import Columns, CrewProblem

# Of annealing, in the first round; later ones have up to four times as many. A move takes about a
# microsecond, and twice the moves narrow the gap by about a fifth.
MOVES_A_ROUND, MOVES_A_JOB = 250_000, 25
FEWEST_MOVES = 2000  # fewer do not repay setting a crew's search up
# A crew's claim on the moves stops at this many times the site's allowed gap. Higher favours a crew
# that lacks hours, and starves the others.
GREATEST_NEED = 20
# HiGHS takes a crew's likely columns where they are this few. More can close a gap that annealing
# cannot, but its time grows steeply with both numbers.
BRANCH_COLUMNS, BRANCH_NODES = 400, 100
CREWS_BRANCHED_A_ROUND = 4  # HiGHS takes them one at a time, so each more adds its full time
# With no gap named, a second round is spent only above this one: below it, time buys little.
HARD_GAP = 0.0008
# Below this, HiGHS comes before annealing. Higher solves more sites outright, but loads Pyomo for
# some that annealing alone would have settled.
TINY_SITE_JOBS = 300


@dataclass(frozen=True)
class Solution:
    chosen: list[Columns]  # by crew
    bound: float  # on the cost of any plan that lacks no more hours
    prices: list[FloatArray]  # by crew and month


def solve(problems: Sequence[CrewProblem], control: Control) -> Solution:
    # The matrices are small: more threads are slower, and change the rounding with the machine.
    with threadpool_limits(limits=1, user_api="blas"), Workers(WORKERS) as workers:
        crews = [CrewSolver(problem, control) for problem in problems]
        _report("Pricing crew hours", crews, control)
        largest_first = sorted(crews, key=lambda crew: -len(crew.chosen))
        list(workers.map(lambda crew: crew.relax_and_round(control.gap), largest_first))
        _improve(workers, crews, control)
        _report("Moving tests to their due months", crews, control)
        list(workers.map(lambda crew: crew.finish(control.gap), largest_first))
    bound = sum(crew.bound for crew in crews)
    return Solution([crew.chosen for crew in crews], bound, [crew.prices for crew in crews])


def _improve(workers: Executor, crews: list[CrewSolver], control: Control) -> None:
    jobs = sum(len(crew.chosen) for crew in crews)
    is_tiny = jobs < TINY_SITE_JOBS
    for round_number in range(control.rounds):
        _report("Improving the calendar", crews, control)
        wants_full_gap = round_number == 0 or is_tiny or control.gap_is_named
        gap = control.gap if wants_full_gap else max(control.gap, HARD_GAP)
        allowed = gap * sum(crew.bound for crew in crews) + 1e-6
        if control.should_stop() or sum(crew.absolute_gap for crew in crews) <= allowed:
            return
        share, effort = allowed / len(crews), 1 + round_number
        behind = [crew for crew in crews if crew.absolute_gap > share]
        behind.sort(key=lambda crew: -crew.absolute_gap)
        if round_number != 1 and (is_tiny or round_number):
            for crew in behind[:CREWS_BRANCHED_A_ROUND]:  # Pyomo is not safe across threads
                crew.branch(BRANCH_COLUMNS * effort, BRANCH_NODES * effort**2, share)
        moves = max(MOVES_A_ROUND, MOVES_A_JOB * jobs) * min(2**round_number, 4)
        _anneal(workers, [crew for crew in behind if crew.absolute_gap > share], moves, allowed)


def _anneal(workers: Executor, crews: list[CrewSolver], moves: int, allowed: float) -> None:
    """Share the moves among these crews, in proportion to their gaps."""
    needs = {crew: min(crew.absolute_gap, GREATEST_NEED * allowed) for crew in crews}
    shares = {crew: int(moves * need / sum(needs.values())) for crew, need in needs.items()}
    served = [crew for crew in crews if shares[crew] >= FEWEST_MOVES or crew is crews[0]]
    list(workers.map(lambda crew: crew.anneal(shares[crew]), served))


def _report(stage: str, crews: list[CrewSolver], control: Control) -> None:
    if not control.on_progress:
        return
    if any(crew.lacks_hours for crew in crews):
        control.report(stage)
    else:
        control.report(stage, sum(c.objective for c in crews), sum(c.bound for c in crews))
