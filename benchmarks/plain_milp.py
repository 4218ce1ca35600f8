"""The same problem as one plain MILP in Pyomo and HiGHS: `plain_milp.py SITE GAP SECONDS`."""

import json
import sys
import time

import numpy as np
from pyomo.contrib.solver.solvers.highs import Highs

from optimizer.evaluators.assets import Assets
from optimizer.planning.choices import find_choices
from optimizer.planning.crew_problems import split_by_crew
from optimizer.solver.integer_model import crew_block, site_model
from portfolios.reading import load_site


def main() -> None:
    started = time.monotonic()
    choices = find_choices(Assets(load_site(sys.argv[1])))
    parts = split_by_crew(choices, choices.candidates.assessment.cost_per_year)
    columns = [part.problem.columns_of(np.arange(len(part.options))) for part in parts]
    blocks = [crew_block(part.problem, own, None) for part, own in zip(parts, columns, strict=True)]
    option = np.concatenate(
        [part.options[own.option] for part, own in zip(parts, columns, strict=True)]
    )
    use = None if choices.shared_use is None else choices.shared_use[:, option].tocsr()
    model, _ = site_model(blocks, use)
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
