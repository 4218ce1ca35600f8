"""Draws the F-N curve: how often an event kills N people or more, on two log scales."""

import math
from typing import NamedTuple

from optimizer.hazards.risk import SOCIETAL_DEATHS, SOCIETAL_EVENTS_PER_YEAR
from portfolios.schema.outputs.summary import PointOfCurve, Summary

_LEFT, _RIGHT, _TOP, _BOTTOM = 60, 480, 12, 222  # the edges of the plot, in SVG units
_MOST_DECADES = 8

Point = tuple[float, float]


class FnChart(NamedTuple):
    deaths: list[tuple[float, str]]
    frequencies: list[tuple[float, str]]
    today: list[Point]
    planned: list[Point]
    criterion: Point


def fn_steps(curve: list[PointOfCurve]) -> list[Point]:
    """Return the corners of the curve, as deaths and events a year, from one death or fewer."""
    points = [each for each in curve if each["events_per_year"] > 0]
    counts = [each["deaths"] for each in points]
    starts = [min([1, *counts]), *counts]
    return [
        (deaths, each["events_per_year"])
        for start, each in zip(starts, points, strict=False)
        for deaths in (start, each["deaths"])
    ]


def fn_chart(summary: Summary) -> FnChart | None:
    """Return the marks of the chart, or None if no event has a count of deaths."""
    today, planned = (fn_steps(each.get("fn_curve", [])) for each in (summary["today"], summary))
    if not planned:
        return None
    criterion = (SOCIETAL_DEATHS, SOCIETAL_EVENTS_PER_YEAR)
    deaths, events = (
        [math.log10(x) for x in own] for own in zip(criterion, *today, *planned, strict=True)
    )
    first, last, high = (
        math.floor(min(deaths)),
        math.floor(max(deaths)) + 1,
        math.floor(max(events)) + 1,
    )
    low = min(max(math.ceil(min(events)) - 1, high - _MOST_DECADES), -5)

    def placed(point: Point) -> Point:
        across = (math.log10(point[0]) - first) / (last - first)
        up = max(math.log10(point[1]) - low, 0) / (high - low)
        return round(_LEFT + across * (_RIGHT - _LEFT), 1), round(
            _BOTTOM - up * (_BOTTOM - _TOP), 1
        )

    def line(steps: list[Point]) -> list[Point]:
        return [*map(placed, steps), *((placed(each)[0], _BOTTOM) for each in steps[-1:])]

    return FnChart(
        [(placed((10.0**n, 1))[0], f"{10**n:,g}") for n in range(first, last + 1)],
        [(placed((1, 10.0**n))[1], f"1e{n}") for n in range(low, high + 1)],
        line(today),
        line(planned),
        placed(criterion),
    )
