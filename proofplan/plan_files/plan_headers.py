"""The plain headers of plan.xlsx, and the columns of the CSV files that they stand for."""

import re

# Any other column's header is its name in words.
_HEADERS = {
    "asset_kind": "Kind",
    "current_interval_months": "Today's interval (months)",
    "value": "Figure",
    "first_gap_value": "Figure over the first gap",
    "first_gap_meets_target": "First gap meets target",
    "spend_per_year": "Spend a year ({currency})",
    "risk_per_year": "Risk a year ({currency})",
    "limit_hours": "Most hours with overtime",
    "overtime_allowed_hours": "Overtime allowed (hours)",
    "overtime_hours": "Overtime used (hours)",
    "shortfall_hours": "Hours missing",
    "today_hours": "Hours on today's intervals",
    "shutdown_units": "Units shut down",
    "breaks_rule": "Breaks a rule",
}


def plain_header(name: str, currency: str) -> str:
    """
    >>> plain_header("full_interval_months", "GBP"), plain_header("risk_per_year", "GBP")
    ('Full interval (months)', 'Risk a year (GBP)')
    """
    words = re.sub(r" months$", " (months)", name.replace("_", " ").capitalize())
    return _HEADERS.get(name, words).replace("{currency}", currency)


def column_name(header: str) -> str:
    """From a plain header, or from the name itself in any case and spacing.

    >>> [column_name(each) for each in ("Full interval (months)", "Risk a year (EUR)", "TAG")]
    ['full_interval_months', 'risk_per_year', 'tag']
    """
    name = "_".join(header.casefold().replace("(months)", " months").replace("-", " ").split())
    return _NAMES.get(_stem(header), name)


def _stem(header: str) -> str:
    return " ".join(header.partition("(")[0].casefold().split())


_NAMES = {_stem(header): name for name, header in _HEADERS.items()}
