"""Holds the public functions that run the solver: a plan and the frontier."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec

from optimizer.assurance.alarp.register import with_verdict_counts
from optimizer.planning import frontier as _frontier
from optimizer.planning import planner
from optimizer.planning.frontier import Frontier
from optimizer.results.plan import Plan
from proofplan.plan_files.by_path import taking_paths

__all__ = ["Frontier", "frontier", "plan"]

_Arguments = ParamSpec("_Arguments")


def _counting_verdicts(make_plan: Callable[_Arguments, Plan]) -> Callable[_Arguments, Plan]:
    """Wrap the planner so that the summary of its plan counts the ALARP verdicts."""

    @wraps(make_plan)
    def counted(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> Plan:
        return with_verdict_counts(make_plan(*args, **kwargs))

    return counted


plan = taking_paths(_counting_verdicts(planner.plan))
frontier = taking_paths(_frontier.frontier)
