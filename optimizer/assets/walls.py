"""Works out each line's wall and its corrosion rates from its readings, as an inspector does.

Each point of a line has a series of its own, which starts again when the wall is renewed.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from optimizer.assets.history import cached_on_site
from portfolios.schema.history import OVERHAUL
from portfolios.schema.months import month_offsets
from portfolios.schema.pipelines import states_a_rate
from portfolios.site import Site

# These two follow the rules on anomalous readings in Cenosco's IMS handbook.
SHORTEST_SPAN_MONTHS = 6
MOST_GROWTH = 0.1
_THINNEST_NEW_WALL = 0.875  # of nominal: the usual mill tolerance of seamless pipe
_DAYS_A_MONTH, _ROUNDING = 365.25 / 12, 1e-9


class Reading(NamedTuple):
    """Holds one measured wall."""

    time: float  # months from the start, with the days as a fraction
    wall_mm: float
    point: str  # "" for the least wall of the whole line
    is_as_left: bool = False
    is_copy: bool = False  # of a named point's reading, in the series of the whole line

    @property
    def month(self) -> float:
        return self.time // 1


class Loss(NamedTuple):
    """Holds two walls of one point, and the years between them."""

    from_mm: float
    to_mm: float
    years: float

    @property
    def mm_per_year(self) -> float:
        return max(self.from_mm - self.to_mm, 0) / self.years


class Rates(NamedTuple):
    """Holds the loss since the first reading, and that since the one before the last."""

    long_term: Loss
    short_term: Loss

    @property
    def mm_per_year(self) -> float:
        return max(self.long_term.mm_per_year, self.short_term.mm_per_year)


class Point(NamedTuple):
    """Holds the wall from which one point of a line corrodes on."""

    name: str
    wall_mm: float
    month: float  # from the start, or NaN if it is unknown
    rates: Rates | None  # the fastest of the line, if its own readings make none
    sudden_loss: Loss | None = None  # of over a tenth, between last readings that make no rate


class SetAside(NamedTuple):
    """Holds a reading that is too thick to believe."""

    reading: Reading
    earlier_mm: float
    is_superseded: bool  # by a later reading that is believed


class Wall(NamedTuple):
    """Holds all that is known of one line's wall."""

    points: list[Point]  # one at least
    is_measured: bool  # or else its only point is as it was when new
    readings: list[Reading]  # by date, with those that do not count
    set_aside: list[SetAside]

    def if_undated_new_in(self, month: float) -> "Wall":
        """Return the wall as new in this month, if it has no reading and no date of its own."""
        if self.is_measured or not np.isnan(self.points[0].month):
            return self
        return self._replace(points=[self.points[0]._replace(month=month)])


class _Line(NamedTuple):
    nominal_mm: float
    own_wall_mm: float  # this and the depth are from the line's own row
    own_depth_mm: float
    last_test: float
    installed: float
    states_a_rate: bool


@cached_on_site
def walls(site: Site) -> dict[str, Wall]:
    """Return each line's wall, by its tag."""
    rows, history, start = site.pipelines, site.history, site.settings.start
    history = history[history["tag"].isin(rows["tag"])]
    readings: dict[str, list[Reading]] = defaultdict(list)
    renewals: dict[str, list[tuple[float, str]]] = defaultdict(list)
    columns = (history[name].tolist() for name in ("tag", "event", "measured_wall_mm", "element"))
    for time, as_left, tag, event, wall, point in zip(
        _times(history["date"], start), history["as_left"].tolist(), *columns, strict=True
    ):
        if event == OVERHAUL and time < 1:
            renewals[tag].append((time, point.upper()))
        if not np.isnan(wall):
            readings[tag].append(Reading(time, wall, point.upper(), as_left))

    lines = map(
        _Line,
        *(rows[n].tolist() for n in ("wall_thickness_mm", "measured_wall_mm", "measured_depth_mm")),
        *(_times(rows[name], start) for name in ("last_test", "installed")),
        states_a_rate(rows).tolist(),
    )
    since = site.settings.commissioned
    commissioned = float(month_offsets([since], start)[0]) if since else np.nan
    return {
        tag: _wall(line, readings[tag], renewals[tag], commissioned)
        for tag, line in zip(rows["tag"].tolist(), lines, strict=True)
    }


def _times(dates: "pd.Series[pd.Timestamp]", start: str) -> list[float]:
    days = dates.dt.day.to_numpy(float, na_value=np.nan)
    return list((month_offsets(dates, start) + (days - 1) / _DAYS_A_MONTH).tolist())


def _wall(
    line: _Line, recorded: list[Reading], renewals: list[tuple[float, str]], commissioned: float
) -> Wall:
    pitted_mm = line.nominal_mm - line.own_depth_mm
    own_mm = pitted_mm if np.isnan(line.own_wall_mm) and not recorded else line.own_wall_mm
    is_dated = not np.isnan(own_mm + line.last_test)
    readings = sorted({*recorded, *[Reading(line.last_test, own_mm, "")] * is_dated})
    renewals = [*renewals, *[(line.installed, "")] * (line.installed < 1)]

    points, set_aside, earlier_rates = [], [], []
    for name, series in _by_point(readings).items():
        starts = sorted({time for time, point in renewals if point in ("", name)})
        *old, (new_at, current) = _lives(series, starts, line.nominal_mm)
        for began, own in old:
            earlier_rates.append(_rates(_believed(own)[0], began, line.nominal_mm))
        believed, doubted = _believed(current)
        set_aside += doubted
        if believed:
            # The line may be younger than the site, so that date can only raise a rate.
            if np.isnan(new_at) and (line.states_a_rate or _make_a_rate(believed[0], believed[-1])):
                new_at = commissioned
            points.append(_point(name, believed, new_at, line.nominal_mm))

    renewed = max((time for time, point in renewals if not point), default=np.nan)
    # A wall with no date is taken to be older than any reading that has one.
    if not (points or is_dated or np.isnan(own_mm)):
        points = [Point("", own_mm, np.nan, None)]
    if is_measured := bool(points):
        # A pit stays, whatever a later reading of the wall around it says.
        most = np.nan if renewed > line.last_test else pitted_mm
        points = [each._replace(wall_mm=float(np.fmin(each.wall_mm, most))) for each in points]
    else:
        points = [Point("", line.nominal_mm, float(np.floor(renewed)), None)]
    fastest = _fastest(each.rates for each in points) or _fastest(earlier_rates)
    points = [each._replace(rates=each.rates or fastest) for each in points]
    return Wall(points, is_measured, readings, set_aside)


def _by_point(readings: list[Reading]) -> dict[str, list[Reading]]:
    """Return each point's readings. Later ones of named points carry on the line's least wall."""
    series: dict[str, list[Reading]] = defaultdict(list)
    for each in readings:
        series[each.point].append(each)
    if whole := series.get(""):
        last = whole[-1].time
        whole += [each._replace(is_copy=True) for each in readings if each.time > last]
    return series


def _lives(
    series: list[Reading], renewals: list[float], nominal_mm: float
) -> Iterator[tuple[float, list[Reading]]]:
    """Yield the time at which each wall was new, or NaN if that is unknown, and its readings."""

    def follows(reading: Reading, renewal: float) -> bool:
        is_new = reading.is_as_left or reading.wall_mm >= _THINNEST_NEW_WALL * nominal_mm
        return reading.time > renewal or (reading.time == renewal and is_new)

    for began, ended in pairwise([-np.inf, *renewals, np.inf]):
        own = [each for each in series if follows(each, began) and not follows(each, ended)]
        yield (began if began > -np.inf else np.nan), own


def _believed(series: list[Reading]) -> tuple[list[Reading], list[SetAside]]:
    """Return each month's thinnest reading, less those that are set aside, and then those."""
    by_month: dict[float, Reading] = {}
    for each in sorted(series, key=lambda each: each.wall_mm):
        by_month.setdefault(each.month, each)
    believed, doubted, thinnest = [], [], np.inf
    for each in sorted(by_month.values()):
        if each.wall_mm <= thinnest * (1 + MOST_GROWTH) + _ROUNDING:
            believed.append(each)
            thinnest = min(thinnest, each.wall_mm)
        elif not each.is_copy:
            doubted.append((each, thinnest))
    return believed, [SetAside(each, mm, believed[-1].time > each.time) for each, mm in doubted]


def _point(name: str, believed: list[Reading], new_at: float, nominal_mm: float) -> Point:
    """Return a point's state. A reading after the first month counts only where it is worse."""
    credited = [each for each in believed if each.month <= 0]
    thinnest = _thinnest_recent(credited or believed)
    wall_mm = min(each.wall_mm for each in (thinnest, *believed[len(credited) :]))
    rates = _fastest(_rates(each, new_at, nominal_mm) for each in (credited, believed))
    month = credited[-1].month if credited else np.nan
    return Point(name, wall_mm, month, rates, _sudden_loss(believed))


def _sudden_loss(series: list[Reading]) -> Loss | None:
    """Return a loss that is too recent to make a rate, and too great to be a gauge's error."""
    last = _thinnest_recent(series)
    for each in series:
        is_close = each.time < last.time and not _make_a_rate(each, last)
        if is_close and each.wall_mm > last.wall_mm * (1 + MOST_GROWTH) + _ROUNDING:
            return Loss(each.wall_mm, last.wall_mm, (last.time - each.time) / 12)
    return None


def _thinnest_recent(series: list[Reading]) -> Reading:
    """Return the thinnest of the last readings, which are too close together to make a rate."""
    recent = (each for each in reversed(series) if not _make_a_rate(each, series[-1]))
    return min(recent, key=lambda each: each.wall_mm)


def _make_a_rate(earlier: Reading, later: Reading) -> bool:
    return later.time - earlier.time >= SHORTEST_SPAN_MONTHS - _ROUNDING


def _rates(series: list[Reading], new_at: float, nominal_mm: float) -> Rates | None:
    """Return the rates up to the last reading, or None if no two walls are far enough apart.

    The nominal wall counts as a reading when it was new, unless one was taken then.
    """
    if not series:
        return None
    new = Reading(new_at, nominal_mm, "")
    firsts = [*[new] * _make_a_rate(new, series[0]), series[0]]

    def up_to(last: Reading) -> Rates | None:
        def losses(readings: list[Reading]) -> list[Loss]:
            earlier = (each for each in readings if _make_a_rate(each, last))
            return [Loss(e.wall_mm, last.wall_mm, (last.time - e.time) / 12) for e in earlier]

        if not (long_term := losses(firsts)):
            return None
        short_term = losses([*firsts, *series])[-1]
        return Rates(max(long_term, key=lambda each: each.mm_per_year), short_term)

    return _fastest(map(up_to, {series[-1]: None, _thinnest_recent(series): None}))


def _fastest(rates: Iterable[Rates | None]) -> Rates | None:
    return max(filter(None, rates), key=lambda each: each.mm_per_year, default=None)
