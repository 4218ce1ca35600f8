"""The same problem as one plain MILP in Pyomo and HiGHS: `plain_milp.py SITE GAP SECONDS`."""

import json
import sys
import time
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.highs import Highs

from optimizer.candidates.options import find_candidates
from optimizer.evaluators.assets import Assets
from optimizer.planning.crew_problems import split_by_crew
from optimizer.solver.integer_model import build_model
from portfolios.reading import load_site


def main() -> None:
    started = time.monotonic()
    assets = Assets(load_site(sys.argv[1]))
    candidates = find_candidates(assets)
    model: Any = pyo.ConcreteModel()
    costs = []
    for part in split_by_crew(assets, candidates, candidates.assessment.cost_per_year):
        columns = part.problem.columns_of(np.arange(len(part.options)))
        block = build_model(part.problem, columns, allow_shortfall=False)
        block.cost.deactivate()
        costs.append(block.cost.expr)
        model.add_component(f"crew_{part.crew}", block)
    model.cost = pyo.Objective(expr=sum(costs))
    result = Highs().solve(
        model,
        rel_gap=float(sys.argv[2]),
        time_limit=max(float(sys.argv[3]) - (time.monotonic() - started), 1),
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    print(json.dumps({"cost": result.incumbent_objective, "bound": result.objective_bound}))


if __name__ == "__main__":
    main()
