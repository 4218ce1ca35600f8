"""Public names that need no solver."""

from optimizer.results import evaluation
from optimizer.results.plan import Plan
from optimizer.solver.control import Progress
from portfolios.reading import load_site
from portfolios.schema.problems import InputError
from portfolios.site import Site, build_site
from proofplan.files.by_path import taking_paths

__all__ = ["InputError", "Plan", "Progress", "Site", "build_site", "evaluate", "load_site"]

evaluate = taking_paths(evaluation.evaluate)
