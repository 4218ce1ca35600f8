"""Provides labels for inputs, settings and plain values.

The schema declares the labels of the outputs.
"""

import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from portfolios.checking.checked import Default
from portfolios.number_formats import is_blank
from portfolios.schema import TABLES

BY_SUBSYSTEMS = "by subsystems"
_LONGEST_DEFAULT = 300  # characters; a longer default is a whole table
_INITIALS = re.compile(r"\b(du|dd|sd|fto|pfd|pof|sil|hep|mttr|mrt)\b")
_INPUT_LABELS = {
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


def upper_first(text: str) -> str:
    return text[:1].upper() + text[1:]


def name_in_words(name: str) -> str:
    """Return a name from the schema as a label.

    >>> name_in_words("relief_valves")
    'Relief valves'
    >>> name_in_words("lambda_du_per_hour")
    'Lambda DU per hour'
    """
    return upper_first(_INITIALS.sub(lambda found: found[0].upper(), name.replace("_", " ")))


def input_label(given: Mapping[str, Any]) -> str:
    """Return the label of an input on a signed page, with its unit."""
    if given["name"] in _INPUT_LABELS:
        return _INPUT_LABELS[given["name"]]
    unit = TABLES[given["table"]].column(given["name"]).unit
    words = upper_first(given["name"].replace("_", " "))
    stem = words.removesuffix(f" {unit.casefold().replace('/', ' per ')}")
    return words if stem == words or stem.endswith("est") else f"{stem}, {unit}"


def default_text(saved: str) -> str:
    """Return one of a summary's `defaults` with labels in place of names.

    >>> default_text("relief_valves, column hep_test: 0 (2 rows)")
    'Chance of a test or repair error, in relief valves: 0 (2 rows)'
    >>> default_text("setting functions.longest_gap_months: 48")
    'Functions, longest gap months: 48'
    """
    default = Default.from_saved(saved)
    column = default.column
    name = _INPUT_LABELS.get(column) or column.replace("alarp", "ALARP").replace(".", ", ")
    if default.table != "settings":
        name += f", in {default.table}"
    value = default.value.replace("sil_e", "SIL E").replace("m_l =", "M/L =")
    if len(value) > _LONGEST_DEFAULT:
        value = "proofplan's own table, which summary.json gives in full"
    return upper_first(f"{name}: {value}".replace("_", " "))


def yes_no(flag: Any) -> str:
    """Return a flag for a grid, where "NO" stands out, or "-" for a blank."""
    return "-" if is_blank(flag) else "Yes" if flag else "NO"


def change_labels(cells: "pd.Series[str]") -> "pd.Series[str]":
    """Return each asset's `change`. A function with no test of its own changes by subsystems."""
    return cells.fillna("").replace("", BY_SUBSYSTEMS)


def setting_text(saved: str) -> str:
    """Return an ALARP setting that took its default, without its prefix and underscores."""
    default = Default.from_saved(saved)
    return f"{default.column.removeprefix('alarp.')}: {default.value}".replace("_", " ")
