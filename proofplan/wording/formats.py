"""How pages write numbers and names, and where a chart's marks fall."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from portfolios.schema import TABLES

# Those who sign a page know a guard-rail by its name, and not by its key in site.toml.
_PLAIN_RULES = {
    r"practice\.longest_step": "the guard-rail on the longest step",
    r"practice\.longest_overrun": "the guard-rail on the longest overrun",
    r"practice\.target_margin": "the guard-rail on the target margin",
    r"practice\.longest_interval_months": "the guard-rail on the longest interval",
    r"alarp\.intolerable_events_per_year": "the site's limits on events a year",
    r"(?<=step) and the guard-rail on the": " and the",
}
_PLAIN_NAMES = {
    "lambda_du_per_hour": "Dangerous undetected failures an hour",
    "lambda_dd_per_hour": "Dangerous detected failures an hour",
    "lambda_sd_per_hour": "Safe detected failures an hour",
    "lambda_fto_per_hour": "Failures to open an hour",
    "lambda_s_per_hour": "Safe failures an hour",
    "beta_s": "Common-cause share, safe",
    "hep_left_failed": "Chance that a test leaves it failed",
    "beta_left_failed": "Share of those errors on every channel",
    "life_shape": "Weibull shape",
    "beta": "Common-cause share (beta)",
    "beta_d": "Common-cause share, detected",
    "partial_coverage": "Share that a partial test finds",
    "full_coverage": "Share that a full test finds",
    "mttr_hours": "Hours to restore",
    "mrt_hours": "Hours to repair after a test",
    "hep_isolation": "Chance of an isolation error",
    "hep_test": "Chance of a test or repair error",
    "target_pfd": "Target PFDavg",
    "target_pof": "Target probability of failure",
    "test_hours": "Hours for a full test",
    "partial_test_hours": "Hours for a partial test",
    "test_cost": "Other cost of a full test",
    "current_interval_months": "Today's interval, months",
    "current_partial_interval_months": "Today's partial interval, months",
    "overhaul_hours": "Hours for an overhaul",
    "overhaul_cost": "Other cost of an overhaul",
    "current_overhaul_interval_months": "Today's overhaul interval, months",
    "demand_rate_per_year": "Demands a year",
    "rate_shape": "Corrosion rate: Weibull shape",
    "rate_scale_mm_per_year": "Corrosion rate: Weibull scale, mm a year",
}
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
LONGEST_WHOLE_TAG, _LONGEST_DEFAULT = 24, 300
_CHART_LEFT, _CHART_RIGHT, _CHART_TOP, _CHART_BOTTOM = 60, 695, 10, 158


def digits(value: Any) -> str:
    """Enough figures for a reader to redo the arithmetic."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:,.5g}"
    return "-" if value is None else str(value)


def exact(value: float) -> str:
    """A number inside an equation."""
    return f"{value:.0f}" if abs(value) >= 1e5 else f"{value:.6g}"


def money(amount: float | None) -> str:
    if amount is None:
        return "-"
    if abs(amount) >= 100 or not amount % 1:
        return f"{amount:,.0f}"
    return f"{amount:.2f}" if abs(amount) >= 0.1 else f"{amount:.2g}"


def ratio(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def upper_first(text: str) -> str:
    return text[:1].upper() + text[1:]


def month_text(month: str) -> str:
    """
    >>> month_text("2027-03")
    'Mar 2027'
    """
    return f"{_MONTHS[int(month[5:7]) - 1]} {month[:4]}"


def tag_class(tag: str) -> str:
    """A tag stays on one line, unless that would push other columns off the page."""
    return "long-tag" if len(tag) > LONGEST_WHOLE_TAG else "tag"


def state(verdict: str) -> str:
    return {"demonstrated": "pass", "incomplete": "open"}.get(verdict, "fail")


def plain_rules(text: str) -> str:
    """
    >>> plain_rules("by practice.longest_step and practice.longest_overrun")
    'by the guard-rail on the longest step and the longest overrun'
    """
    if "practice." in text or "alarp." in text:
        for pattern, words in _PLAIN_RULES.items():
            text = re.sub(pattern, words, text)
    return text


def setting_text(default: str) -> str:
    return default.removeprefix("setting ").removeprefix("alarp.").replace("_", " ")


def default_text(default: str) -> str:
    """
    >>> default_text("relief_valves, column hep_test: 0 (2 rows)")
    'Chance of a test or repair error, in relief valves: 0 (2 rows)'
    >>> default_text("setting functions.longest_gap_months: 48")
    'Functions, longest gap months: 48'
    """
    place, _, value = default.partition(": ")
    table, _, column = place.removeprefix("setting ").rpartition(", column ")
    name = _PLAIN_NAMES.get(column) or column.replace("alarp", "ALARP").replace(".", ", ")
    value = value.replace("sil_e", "SIL E").replace("m_l =", "M/L =")
    if len(value) > _LONGEST_DEFAULT:
        value = "proofplan's own table, which summary.json gives in full"
    return upper_first(f"{name}{f', in {table}' * bool(table)}: {value}".replace("_", " "))


def plain_name(given: Mapping[str, Any]) -> str:
    if given["name"] in _PLAIN_NAMES:
        return _PLAIN_NAMES[given["name"]]
    unit = next(each.unit for each in TABLES[given["table"]].columns if each.name == given["name"])
    words = upper_first(given["name"].replace("_", " "))
    stem = words.removesuffix(f" {unit.casefold().replace('/', ' per ')}")
    return words if stem == words or stem.endswith("est") else f"{stem}, {unit}"


def by_owner(
    inputs: Iterable[Mapping[str, Any]], tag: str
) -> list[tuple[str, list[Mapping[str, Any]]]]:
    """Inputs under a heading for the asset, for each element and for each subsystem."""
    groups: dict[str, list[Mapping[str, Any]]] = {}
    for each in inputs:
        kind = {"elements": "Element ", "subsystems": "Subsystem "}.get(each["table"], "")
        groups.setdefault(kind + (each["of"] or tag), []).append(each)
    return list(groups.items())


class RatioChart(NamedTuple):
    ticks: list[tuple[float, str]]
    points: list[dict[str, Any]]


def ratio_chart(options: Sequence[Mapping[str, Any]]) -> RatioChart:
    """On a log scale. A ratio beyond it, as of an option that saves money, sits on its edge."""
    factors, ratios = ([each[name] for each in options] for name in ("factor", "ratio"))
    low = math.floor(math.log10(max(min(*ratios, *factors) / 1.5, 0.01)))
    high = math.ceil(math.log10(min(max(*ratios, *factors) * 1.5, 1e5)))

    def height(value: float) -> float:
        share = (math.log10(min(max(value, 10**low), 10**high)) - low) / (high - low)
        return round(_CHART_BOTTOM - share * (_CHART_BOTTOM - _CHART_TOP), 1)

    width = (_CHART_RIGHT - _CHART_LEFT) / len(options)
    points = [
        {
            "left": round(_CHART_LEFT + n * width, 1),
            "x": round(_CHART_LEFT + (n + 0.5) * width, 1),
            "right": round(_CHART_LEFT + (n + 1) * width, 1),
            "y": height(each["ratio"]),
            "factor_y": height(each["factor"]),
            "practicable": each["reasonably_practicable"],
        }
        for n, each in enumerate(options)
    ]
    return RatioChart([(height(10**n), f"{10**n:,g}") for n in range(low, high + 1)], points)
