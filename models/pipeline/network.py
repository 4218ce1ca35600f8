"""Learn a Bayesian network from runs of M-506 (Khakzad et al., section 3)."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import FloatArray
from models.bayes_network import BayesNetwork, learn_network
from models.pipeline.conditions import RATE, OperatingConditions, corrosion_runs
from models.pipeline.limits import positive
from models.pipeline.rates import RateBins, Weibull, covering_weibull

DEFAULT_BINS = 40
MOST_BINS = 100
SLOWEST_TOP_MM_PER_YEAR = 1e-6  # gives the bins a width where nothing corrodes


@dataclass(frozen=True)
class CorrosionAssessment:
    runs: Mapping[str, FloatArray]
    network: BayesNetwork
    evidence: Mapping[str, Hashable]
    bins: RateBins  # given the evidence
    weibull: Weibull  # covers those bins
    driving_condition: str  # whose values move the runs' mean rate most; "" if none varies

    def distribution(self, node: str) -> dict[Hashable, float]:
        """Return the probability of each of a node's states, given the evidence."""
        probabilities = self.network.marginal(node, self.evidence).tolist()
        return dict(zip(self.network.node(node).states, probabilities, strict=True))


def assess_corrosion(
    conditions: OperatingConditions,
    *,
    evidence: Mapping[str, float] | None = None,
    bin_width_mm_per_year: float | None = None,
    prior_weight: float = 0,
    published_arcs: bool = False,
) -> CorrosionAssessment:
    """Run M-506 over the conditions, learn the network, and read off the rate's distribution.

    The defaults are those of a plan.

    Parameters:
        conditions: The line's operating conditions.
        evidence: Values at which to fix any nodes: the varying conditions, "ph" (to 0.1),
            "shear_stress_pa" (to 1 Pa) or "rate_mm_per_year" (to its bin).
        bin_width_mm_per_year: The width of the rate's bins. Default: 40 bins up to the fastest run.
        prior_weight: The weight of a prior that smooths the learned tables. At 0, no probability
            falls where no run does.
        published_arcs: Drop the arc from CO2 to the rate, which the paper lacks, so that evidence
            on CO2 acts only through the pH.

    Returns:
        The rate's `bins` given the evidence, a `weibull` that covers them, the `driving_condition`
        that moves the rate most, the `runs` and the `network`. Its `distribution(node)` gives the
        probabilities of any node.

    Raises:
        ValueError: A condition is outside the standard's range, or the evidence is not possible.

    Example:
        >>> line = OperatingConditions(
        ...     temperature_c=[40, 60], pressure_bar=60, co2_pressure_bar=0.5, shear_stress_pa=5
        ... )
        >>> assess_corrosion(line).driving_condition
        'temperature_c'
    """
    runs = corrosion_runs(conditions)
    roots = list(conditions.levels())
    edges = _edges(float(runs[RATE].max()), bin_width_mm_per_year)
    labels = [f"{low:.4g}-{high:.4g}" for low, high in pairwise(edges)]

    records: dict[str, ArrayLike] = {**runs, RATE: np.array(labels)[_bin_of(runs[RATE], edges)]}
    parents: dict[str, tuple[str, ...]] = dict.fromkeys(roots, ())
    vessel = ("temperature_c", "pressure_bar")
    parents["ph"] = (*vessel, "co2_pressure_bar")
    if conditions.ph is None:
        records["ph"] = runs["ph"].round(1)
    if "velocity_m_per_s" in roots:
        parents["shear_stress_pa"] = (*vessel, "velocity_m_per_s")
        records["shear_stress_pa"] = runs["shear_stress_pa"].round()
    gas = vessel if published_arcs else parents["ph"]
    parents[RATE] = (*gas, "ph", "shear_stress_pa", "inhibitor_percent")
    network = learn_network(parents, records, states={RATE: labels}, prior_weight=prior_weight)

    seen: dict[str, Hashable] = dict(evidence or {})
    if evidence and RATE in evidence:
        if not 0 <= evidence[RATE] < edges[-1]:
            raise ValueError(f"the evidence on {RATE} must be from 0 to under {edges[-1]:.4g}")
        seen[RATE] = labels[int(_bin_of(evidence[RATE], edges))]
    bins = RateBins(edges, network.marginal(RATE, seen))
    driver = _driving_condition(runs, roots)
    return CorrosionAssessment(runs, network, seen, bins, covering_weibull(bins), driver)


def _edges(fastest: float, width: float | None) -> FloatArray:
    if width is None:
        top = max(fastest, SLOWEST_TOP_MM_PER_YEAR) * (1 + 1e-9)
        return np.linspace(0, top, DEFAULT_BINS + 1)
    count = int(fastest / positive("bin_width_mm_per_year", width)) + 1
    if count > MOST_BINS:
        raise ValueError(f"bins {width:g} wide would number {count}; the most is {MOST_BINS}")
    return np.arange(count + 1.0) * width


def _bin_of(rates: ArrayLike, edges: FloatArray) -> np.ndarray:
    return np.asarray(np.searchsorted(edges[1:-1], np.asarray(rates), side="right"))


def _driving_condition(runs: Mapping[str, FloatArray], roots: list[str]) -> str:
    swings = {}
    for name in roots:
        _, level = np.unique(runs[name], return_inverse=True)
        swings[name] = np.ptp(np.bincount(level, runs[RATE]) / np.bincount(level))
    driver = max(roots, key=swings.__getitem__)
    return driver if swings[driver] > 0 else ""
