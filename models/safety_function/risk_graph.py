"""Classification by a risk graph.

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
    """The class that a risk graph asks for, or "redesign" where one function is not enough.

    `graph` maps a path such as "CB FA PB" to its classes at W1, W2 and W3. A rate on the edge
    of two bands falls in the lower; one above the top band is refused.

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
