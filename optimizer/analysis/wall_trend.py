"""Gathers a line's wall readings, their trend and its minimum wall, for a chart."""

from typing import TypedDict

import numpy as np

from optimizer.judge.score import Score
from optimizer.kinds.pipelines import PipelineEvaluator
from portfolios.schema.months import month_name

_FURTHEST_MONTHS = 240  # from the start; a longer trend would squeeze the readings together


class WallAt(TypedDict):
    """Holds a wall in one month."""

    month: str
    wall_mm: float


class WallReading(WallAt):
    """Holds a measured wall, and the point at which it was measured or ""."""

    point: str
    is_set_aside: bool


class WallTrend(TypedDict):
    """Holds a line's readings, and the straight line on which its remaining life is reckoned."""

    nominal_mm: float
    min_wall_mm: float
    readings: list[WallReading]
    trend: list[WallAt]  # its two ends, or none if the minimum wall is reached already
    trend_mm_per_year: float | None
    next_inspection: str | None


def wall_trend(scored: Score, tag: str) -> WallTrend | None:
    """Return the trend of a line's worst point, or None if there is no line or nothing to draw."""
    assets, start = scored.assets, scored.assets.site.settings.start
    job = np.flatnonzero(assets.jobs.tags == tag)
    if not len(parts := assets.parts.of_jobs(job)[1]):
        return None
    model, line = assets.evaluator_of(int(parts[0]))
    if not isinstance(model, PipelineEvaluator):
        return None
    courses, wall, course = model.courses, model.walls[line], model.shortest_lived_course(line)
    trend, rate = [], None
    if left_mm := courses.allowance_mm[course]:
        life = courses.life_months(np.array([course]))[0]
        first, rate = np.nan_to_num(courses.read_month[course]), float(12 * left_mm / life)
        for month in (first, min(first + np.ceil(life), _FURTHEST_MONTHS)):
            wall_mm = courses.wall_mm[course] - rate * (month - first) / 12
            trend.append(WallAt(month=month_name(month, start), wall_mm=round(float(wall_mm), 4)))
    if not (trend or wall.readings):
        return None
    set_aside = {each.reading for each in wall.set_aside}
    tests = scored.schedule.month[(scored.schedule.job == job[0]) & (scored.schedule.month >= 0)]
    return WallTrend(
        nominal_mm=float(courses.nominal_mm[course]),
        min_wall_mm=round(float(courses.min_wall_mm[course]), 6),
        readings=[
            WallReading(
                month=month_name(each.month, start),
                wall_mm=round(each.wall_mm, 6),
                point=each.point,
                is_set_aside=each in set_aside,
            )
            for each in wall.readings
        ],
        trend=trend,
        trend_mm_per_year=rate,
        next_inspection=month_name(tests[0], start) if len(tests) else None,
    )
