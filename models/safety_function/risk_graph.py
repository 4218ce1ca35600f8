"""Classify a function by a risk graph.

Wood's own calibration is in figures that the text of the paper lacks. The default here has the
layout of the example graph of IEC 61508-5, with its "a" read as SIL E and its "-" as M/L, as
Wood reads them. It is a starting point that a site must calibrate, not a quotation.
"""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from itertools import product

CONSEQUENCES = ("CA", "CB", "CC", "CD")
EXPOSURES = ("FA", "FB")
AVOIDANCES = ("PA", "PB")
REDESIGN = "redesign"  # one function is not enough
DEFAULT_DEMAND_BANDS_PER_YEAR = (0.03, 0.3, 3.0)  # the tops of W1, W2 and W3

_LADDER = ("M/L", "M/L", "SIL E", "SIL 1", "SIL 2", "SIL 3", "SIL 4", REDESIGN)


def _default_graph() -> dict[str, tuple[str, ...]]:
    graph: dict[str, tuple[str, ...]] = {"CA": _LADDER[:3]}
    for consequence, exposure, avoidance in product((1, 2, 3), (0, 1), (0, 1)):
        path = f"{CONSEQUENCES[consequence]} {EXPOSURES[exposure]} {AVOIDANCES[avoidance]}"
        rung = consequence + exposure + avoidance
        graph[path] = _LADDER[rung : rung + 3]
    return graph


DEFAULT_GRAPH: Mapping[str, tuple[str, ...]] = _default_graph()  # outcomes at W1, W2 and W3


def risk_graph_class(
    *,
    consequence: str,
    exposure: str = "FB",
    avoidance: str = "PB",
    demand_rate_per_year: float,
    graph: Mapping[str, Sequence[str]] = DEFAULT_GRAPH,
    demand_bands_per_year: Sequence[float] = DEFAULT_DEMAND_BANDS_PER_YEAR,
) -> str:
    """Return the class that a risk graph asks for. Calibrate the default graph before use.

    Parameters:
        consequence: From "CA", the mildest, to "CD".
        exposure: "FA" for rare exposure to the hazard, or "FB" for frequent.
        avoidance: "PA" if the hazard can be avoided, or "PB" if it hardly can.
        demand_rate_per_year: The rate of demands. One on the edge of two bands falls in the lower.
        graph: For each path, such as "CB FA PB", its classes at W1, W2 and W3.
        demand_bands_per_year: The tops of the bands W1, W2 and W3.

    Returns:
        The class, or "redesign" where one function is not enough.

    Raises:
        ValueError: A code is unknown, the graph lacks the path, or the rate is above the top band.

    Example:
        >>> risk_graph_class(consequence="CC", exposure="FA", demand_rate_per_year=0.1)
        'SIL 2'
    """
    for name, value, choices in (
        ("consequence", consequence, CONSEQUENCES),
        ("exposure", exposure, EXPOSURES),
        ("avoidance", avoidance, AVOIDANCES),
    ):
        if value not in choices:
            raise ValueError(f"{name} {value!r} is not one of {', '.join(choices)}")
    if not 0 <= demand_rate_per_year <= demand_bands_per_year[-1]:
        raise ValueError(
            f"{demand_rate_per_year:g} demands a year is outside the risk graph, "
            f"which covers 0 to {demand_bands_per_year[-1]:g}"
        )
    path = consequence if consequence == "CA" else f"{consequence} {exposure} {avoidance}"
    if path not in graph:
        raise ValueError(f"the risk graph has no path {path!r}")
    return graph[path][bisect_left(demand_bands_per_year, demand_rate_per_year)]
