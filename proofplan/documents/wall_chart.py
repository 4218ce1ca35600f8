"""Draws an ALARP case's chart of a line's wall against the years."""

import math
from typing import NamedTuple

from optimizer.analysis.wall_trend import WallAt, WallTrend
from portfolios.schema.months import in_years

_LEFT, _RIGHT, _TOP, _BOTTOM = 60, 685, 16, 178  # the edges of the plot, in SVG units
_MOST_YEARS, _MOST_WALLS = 10, 5  # the steps along each axis


class WallChart(NamedTuple):
    years: list[tuple[float, str]]
    walls: list[tuple[float, str]]
    readings: list[tuple[float, float, bool]]  # x, y and whether it is set aside
    trend: list[tuple[float, float]]
    minimum_y: float
    inspection_x: float | None


def wall_chart(wall: WallTrend) -> WallChart:
    """Return the marks of the chart, on axes that hold every wall and end on round numbers."""
    marks, inspection = [*wall["readings"], *wall["trend"]], wall["next_inspection"]
    months = [*(each["month"] for each in marks), *filter(None, [inspection])]
    years = _ticks([in_years(each) for each in months], _MOST_YEARS, least_step=1)
    limits = wall["nominal_mm"], wall["min_wall_mm"] * 0.99
    walls = _ticks([*(each["wall_mm"] for each in marks), *limits], _MOST_WALLS, least_step=0.1)

    def across(year: float) -> float:
        return round(_LEFT + (year - years[0]) / (years[-1] - years[0]) * (_RIGHT - _LEFT), 1)

    def height(mm: float) -> float:
        return round(_BOTTOM - (mm - walls[0]) / (walls[-1] - walls[0]) * (_BOTTOM - _TOP), 1)

    def place(each: WallAt) -> tuple[float, float]:
        return across(in_years(each["month"])), height(each["wall_mm"])

    return WallChart(
        [(across(year), f"{year:g}") for year in years],
        [(height(mm), f"{mm:g}") for mm in walls],
        [(*place(each), each["is_set_aside"]) for each in wall["readings"]],
        list(map(place, wall["trend"])),
        height(wall["min_wall_mm"]),
        across(in_years(inspection)) if inspection else None,
    )


def _ticks(values: list[float], most_steps: int, least_step: float) -> list[float]:
    """Return evenly spaced round numbers that enclose the values."""
    low, high = min(values), max(values)
    steps = (least_step * digit * 10**power for power in range(9) for digit in (1, 2, 5))
    step = next(each for each in steps if each * most_steps >= high - low)
    first = math.floor(low / step)
    return [n * step for n in range(first, max(math.ceil(high / step), first + 1) + 1)]
