"""Build a site's whole integer problem, with every column, for the other solvers."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from optimizer.kinds.site_assets import Assets
from optimizer.planning.choices import find_choices
from optimizer.planning.crew_problems import split_by_crew
from optimizer.solver.problem import Columns, CrewProblem
from portfolios.loading import load_site


class WholeProblem(NamedTuple):
    crews: list[tuple[CrewProblem, Columns]]
    use: csr_array | None  # shared target by column, with the crews' end to end


def whole_problem(site: str) -> WholeProblem:
    choices = find_choices(Assets(load_site(site)))
    parts = split_by_crew(choices, choices.candidates.assessment.cost_per_year)
    columns = [part.problem.columns_of(np.arange(len(part.options))) for part in parts]
    pairs = list(zip(parts, columns, strict=True))
    option = np.concatenate([part.options[own.option] for part, own in pairs])
    use = None if choices.shared_use is None else choices.shared_use[:, option].tocsr()
    return WholeProblem([(part.problem, own) for part, own in pairs], use)
