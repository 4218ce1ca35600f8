"""Compare the planner with the spreadsheet habit, and with another library's PFDavg."""

import time

import numpy as np

from models.arrays import HOURS_PER_MONTH
from models.ragged import first_least
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.candidates.options import find_candidates
from optimizer.judge.score import Score, score
from optimizer.kinds.site_assets import Assets
from optimizer.planning.choices import find_choices
from portfolios.site import Site, build_site

_MONTHS = np.array([3, 6, 12, 24, 48, 60, 120])  # each divides the mission
_BETA = 0.05


def spreadsheet_habit(site: Site) -> Score:
    """Return the score of testing each asset when due, at its longest allowed interval.

    It has the cheapest partial test for that interval.
    """
    assets = Assets(site)
    choices = find_choices(assets)
    candidates = choices.candidates
    full, spend = candidates.policies.full_months, candidates.assessment.spend_per_year
    rank = spend / (1 + spend) - np.where(full == NO_TEST, 1e4, full)
    chosen = first_least(np.where(choices.usable, rank, np.inf), candidates.starts)
    return score(assets, candidates.policies.take(chosen))


def candidate_figures_seconds(site: Site) -> tuple[int, float]:
    """Return how many policies the site has, and the seconds that their figures take."""
    policies = find_candidates(Assets(site)).policies
    started = time.perf_counter()
    Assets(site).assess(policies)
    return len(policies), time.perf_counter() - started


def against_repyability() -> tuple[float, float, float]:
    """Return our PFDavg values a second, repyability's, and their largest relative difference.

    The functions are 1oo2 groups.
    """
    import surpyval
    from repyability import NonRepairableRBD

    rates = np.geomspace(1e-7, 5e-6, 2000)
    elements = [
        {
            "function": f"F{n}",
            "element": "pair",
            "voting": "1oo2",
            "lambda_du_per_hour": rate,
            "beta": _BETA,
        }
        for n, rate in enumerate(rates)
    ]
    functions = [{"tag": f"F{n}", "class": "SIL 1", "test_hours": 1} for n in range(len(rates))]
    site = build_site({"functions": functions, "elements": elements})
    full = np.tile(_MONTHS, len(rates))
    started = time.perf_counter()
    ours = Assets(site).assess(Policies(np.arange(len(rates)).repeat(len(_MONTHS)), full, 0 * full))
    our_rate = len(full) / (time.perf_counter() - started)

    nodes, weights = np.polynomial.legendre.leggauss(16)
    hours = np.outer(_MONTHS * HOURS_PER_MONTH, (nodes + 1) / 2)
    edges = [("in", "a"), ("in", "b"), ("a", "common"), ("b", "common"), ("common", "out")]
    theirs, started = [], time.perf_counter()
    for rate in rates[::20]:
        shares = {"a": 1 - _BETA, "b": 1 - _BETA, "common": _BETA}
        lives = {
            name: surpyval.Exponential.from_params([share * rate]) for name, share in shares.items()
        }
        working = np.reshape(NonRepairableRBD(edges, lives).sf(hours.ravel()), hours.shape)
        theirs.append((1 - working) @ weights / 2)
    their_rate = np.size(theirs) / (time.perf_counter() - started)
    difference = np.abs(ours.outcomes.value.reshape(len(rates), -1)[::20] / theirs - 1).max()
    return our_rate, their_rate, float(difference)
