"""Draws an ALARP case's chart of each option's cost-benefit ratio against its factor."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

_LEFT, _RIGHT, _TOP, _BOTTOM = 60, 695, 10, 158  # the edges of the plot, in SVG units


class RatioChart(NamedTuple):
    ticks: list[tuple[float, str]]
    points: list[dict[str, Any]]


def ratio_chart(options: Sequence[Mapping[str, Any]]) -> RatioChart:
    """Return the marks on a log scale. A ratio beyond the scale sits on its edge."""
    factors, ratios = ([each[name] for each in options] for name in ("factor", "ratio"))
    low = math.floor(math.log10(max(min(*ratios, *factors) / 1.5, 0.01)))
    high = math.ceil(math.log10(min(max(*ratios, *factors) * 1.5, 1e5)))

    def height(value: float) -> float:
        share = (math.log10(min(max(value, 10**low), 10**high)) - low) / (high - low)
        return round(_BOTTOM - share * (_BOTTOM - _TOP), 1)

    width = (_RIGHT - _LEFT) / len(options)
    points = [
        {
            "left": round(_LEFT + n * width, 1),
            "x": round(_LEFT + (n + 0.5) * width, 1),
            "right": round(_LEFT + (n + 1) * width, 1),
            "y": height(each["ratio"]),
            "factor_y": height(each["factor"]),
            "practicable": each["reasonably_practicable"],
        }
        for n, each in enumerate(options)
    ]
    return RatioChart([(height(10**n), f"{10**n:,g}") for n in range(low, high + 1)], points)
