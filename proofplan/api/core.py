"""Public names that need no solver."""

from optimizer.results.evaluation import evaluate
from optimizer.results.plan import Plan
from optimizer.solver.control import Progress
from portfolios.reading import load_site
from portfolios.schema.problems import InputError
from portfolios.site import Site, build_site

__all__ = ["InputError", "Plan", "Progress", "Site", "build_site", "evaluate", "load_site"]
