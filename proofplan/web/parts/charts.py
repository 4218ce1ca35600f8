"""Draws the charts. Tooltips are drawn as plain text, so that a user's name is never markup."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any

from nicegui import ui

import proofplan
from optimizer.analysis.wall_trend import WallAt, WallTrend
from optimizer.hazards.risk import SOCIETAL_DEATHS, SOCIETAL_EVENTS_PER_YEAR
from optimizer.planning.frontier import unbeaten
from optimizer.whatif.sweep import Sweep
from portfolios.number_formats import figure_text
from portfolios.schema.equipment import EQUIPMENT
from portfolios.schema.months import in_years
from portfolios.schema.outputs import OUTPUTS
from proofplan.web.parts.widgets import named

BLUE, GREY, RED, GREEN = "#1f5f99", "#66727f", "#b42318", "#1a7f4b"
_DIGITS = "v => String(Number(Number(v).toPrecision(4)))"
Options = dict[str, Any]
_YEARS: Options = {
    "minInterval": 1,
    "axisLabel": {":formatter": "v => Number.isInteger(v) ? String(v) : ''"},
    "axisPointer": {"label": {":formatter": "p => String(Math.floor(p.value))"}},
}


def _chart(name: str, x: Options, y: Options, series: list[Options], **more: Any) -> ui.echart:
    axis = {"type": "value", "nameTextStyle": {"color": GREY}, "axisLine": {"onZero": False}}
    options = {
        "animation": False,
        "textStyle": {"fontFamily": "Roboto, sans-serif"},
        "grid": {"left": 8, "right": 22, "top": 30, "bottom": 40},
        "tooltip": {"trigger": "axis", "renderMode": "richText", ":valueFormatter": _DIGITS},
        "xAxis": axis | {"nameLocation": "middle", "nameGap": 26, "splitLine": {"show": False}} | x,
        "yAxis": axis | {"splitLine": {"lineStyle": {"color": "#edf0f3"}}, "splitNumber": 4} | y,
        "series": series,
    }
    return named(ui.echart(options | more, renderer="svg"), name).props("role=img")


def _mark(axis: str, at: float, label: str, colour: str, position: str = "end") -> Options:
    return {
        axis: at,
        "label": {"formatter": label, "color": colour, "position": position},
        "lineStyle": {"color": colour, "type": "dashed"},
    }


def _line(name: str, points: Sequence[Sequence[float]], marks: list[Options]) -> Options:
    return {
        "type": "line",
        "name": name,
        "data": [list(point) for point in points],
        "showSymbol": False,
        "color": BLUE,
        "markLine": {"symbol": "none", "silent": True, "precision": 12, "data": marks},
    }


def figure_against_interval(
    sweep: Sweep, today: int | None, planned: int | None, is_sound: bool
) -> ui.echart:
    """Draw the figure against the interval, out to twice the longest interval of interest.

    The allowed range is green only for an asset that is within limits, and otherwise amber.
    """
    allowed = [months for months, ok in zip(sweep.months, sweep.allowed, strict=True) if ok]
    end = min(2 * max(6, today or 0, planned or 0, *allowed), len(sweep.months))
    points = list(zip(sweep.months[:end], sweep.values, strict=False))
    label = "Today and plan" if today == planned else "Plan"
    marks = [_mark("xAxis", planned, label, BLUE)] if planned else []
    if today and today != planned:
        is_apart = abs(today - (planned or -end)) > end / 10
        beside = "insideEndBottom" if today > (planned or 0) else "insideEndTop"
        marks.append(_mark("xAxis", today, "Today", GREY, "end" if is_apart else beside))
    y: Options = {"axisLabel": {":formatter": _DIGITS}}
    values = [value for _, value in points]
    if sweep.target:
        # On the side of the line that the curve does not reach at the right-hand end.
        side = "insideEndBottom" if values[-1] > sweep.target else "insideEndTop"
        marks.append(_mark("yAxis", sweep.target, f"Target {sweep.target:g}", RED, side))
        values.append(sweep.target)
    if sweep.measure == EQUIPMENT.measure:
        y["scale"] = True
    line = _line(sweep.measure, points, marks)
    by_verdict = groupby(enumerate(sweep.allowed, 1), itemgetter(1))
    runs = [[months for months, _ in run] for is_allowed, run in by_verdict if is_allowed]
    line["markArea"] = {
        "silent": True,
        "itemStyle": {
            "color": "rgba(26, 127, 75, 0.12)" if is_sound else "rgba(223, 165, 62, 0.18)"
        },
        "data": [[{"xAxis": run[0]}, {"xAxis": min(run[-1], end)}] for run in runs],
    }
    # An unseen point keeps the target on the chart.
    reach = {"type": "scatter", "symbolSize": 0, "tooltip": {"show": False}}
    reach["data"] = [[0, min(values)], [0, max(values)]]
    x = {"name": "Months between full tests", "min": 0, "max": end}
    return _chart("Figure against interval", x, y, [line, reach])


def figure_over_time(
    measure: str, start: str, months: Sequence[float], values: Sequence[float]
) -> ui.echart:
    first = in_years(start)
    points = [(first + month / 12, value) for month, value in zip(months, values, strict=True)]
    x = _YEARS | {"min": "dataMin", "max": "dataMax"}
    y = {"scale": measure == EQUIPMENT.measure, "axisLabel": {":formatter": _DIGITS}}
    grid = {"left": 8, "right": 22, "top": 12, "bottom": 22}
    return _chart("Figure over time", x, y, [_line(measure, points, [])], grid=grid)


def wall_against_time(wall: WallTrend) -> ui.echart:
    """Draw a line's readings, their trend, its minimum wall and its next inspection."""

    def points(walls: Iterable[WallAt]) -> list[list[float]]:
        return [[in_years(each["month"]), each["wall_mm"]] for each in walls]

    def readings(name: str, is_set_aside: bool, symbol: str, colour: str) -> Options:
        data = points(each for each in wall["readings"] if each["is_set_aside"] == is_set_aside)
        return {"type": "scatter", "name": name, "data": data, "symbol": symbol, "color": colour}

    least, inspection = wall["min_wall_mm"], wall["next_inspection"]
    marks = [
        _mark("yAxis", least, f"Minimum wall {figure_text(least, 3)} mm", RED, "insideStartTop")
    ]
    # Unseen points keep the marks on the chart.
    years = [year for year, _ in points([*wall["readings"], *wall["trend"]])]
    if inspection:
        years.append(in_years(inspection))
        marks.append(_mark("xAxis", years[-1], "Next inspection", GREY))
    reach = {"type": "scatter", "symbolSize": 0, "tooltip": {"show": False}}
    reach["data"] = [[year, mm] for year in years[-1:] for mm in (0.99 * least, wall["nominal_mm"])]
    series = [
        _line("Trend, mm", points(wall["trend"]), marks),
        readings("Reading, mm", False, "circle", BLUE),
        readings("Set aside, mm", True, "emptyCircle", RED),
        reach,
    ]
    y = {"scale": True, "axisLabel": {"formatter": "{value} mm"}}
    grid = {"left": 8, "right": 22, "top": 24, "bottom": 22}
    return _chart("Wall against time", _YEARS | {"scale": True}, y, series, grid=grid)


def fn_curve(today: Sequence[Sequence[float]], planned: Sequence[Sequence[float]]) -> ui.echart:
    """Draw the corners of two F-N curves, with the criterion that they must pass below."""
    point = [[SOCIETAL_DEATHS, SOCIETAL_EVENTS_PER_YEAR]]
    series = [
        _line("Today", today, []) | {"color": GREY, "lineStyle": {"type": "dashed"}},
        _line("Plan", planned, []),
        {"type": "scatter", "name": "HSE's criterion", "data": point, "color": RED},
    ]
    x = {"type": "log", "name": "Deaths, N"}
    y = {"type": "log", "axisLabel": {":formatter": "v => v.toExponential(0)"}}
    return _chart("The F-N curve", x, y, series, legend={"top": 0})


def frontier(found: proofplan.Frontier, currency: str) -> ui.echart:
    def points(name: str) -> list[list[float]]:
        rows = found.points[found.points["point"] == name]
        return list(rows[["spend_per_year", "risk_per_year"]].round().to_numpy().tolist())

    def spot(name: str, label: str, colour: str, symbol: str) -> Options:
        shown = {"show": True, "formatter": label, "position": [16, -12], "color": colour}
        style = {"symbol": symbol, "symbolSize": 14, "color": colour, "label": shown, "z": 5}
        return {"type": "scatter", "name": label, "data": points(name)} | style

    along = unbeaten(found)[["spend_per_year", "risk_per_year"]].round().to_numpy().tolist()
    line = _line("Frontier", along, []) | {"showSymbol": True, "symbolSize": 7}
    side = {"nameLocation": "middle", "nameGap": 62, "scale": True}
    return _chart(
        "Spend against risk",
        {"name": OUTPUTS["frontier"]["spend_per_year"].heading(currency), "scale": True},
        {"name": OUTPUTS["frontier"]["risk_per_year"].heading(currency)} | side,
        [line, spot("plan", "Least cost", GREEN, "diamond"), spot("today", "Today", GREY, "rect")],
        grid={"left": 80, "right": 50, "top": 16, "bottom": 46},
        tooltip={"trigger": "item", "renderMode": "richText"},
    )
