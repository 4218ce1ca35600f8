"""Solve the same problem as one MILP in Pyomo and HiGHS: `plain_milp.py SITE GAP SECONDS`."""

import json
import sys
import time

from pyomo.contrib.solver.solvers.highs import Highs

from benchmarks.whole_problem import whole_problem
from optimizer.solver.integer_model import crew_block, site_model


def main() -> None:
    started = time.monotonic()
    crews, use = whole_problem(sys.argv[1])
    model, _ = site_model([crew_block(problem, own, None) for problem, own in crews], use)
    result = Highs().solve(
        model,
        rel_gap=float(sys.argv[2]),
        time_limit=max(float(sys.argv[3]) - (time.monotonic() - started), 1),
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    print(json.dumps({"cost": result.incumbent_objective}))


if __name__ == "__main__":
    main()
