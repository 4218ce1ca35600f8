"""How the screens write numbers, months and names."""

import calendar
import re
from typing import Any

import pandas as pd

from proofplan.wording.formats import plain_rules
from proofplan.wording.headline import figure_text

BY_SUBSYSTEMS = "by subsystems"
# Messages are written for the command line and the settings file. Here the same things have labels.
_ON_SCREEN = {
    r"\bSet the guard-rail": "Under Data, set the guard-rail",
    r", in the justifications table": "",
    r"in the site's limits on events a year": "under Data, Categories",
    r"With proofplan import, read it .*": "Choose what it is read as, or Leave out",
    r"start the other's header with #, or import with --ignore HEADER": "leave the other out",
    r"import with --length-unit in": "choose the unit under More options",
    r"To choose the sheets, give --sheet for each": "Choose it under Sheets to read it",
    r"\bimport with (?=--)": "give ",
    r"\bproofplan import makes": "An import makes",
    r"\b(outage|life)_(cost|shape)\b": r"\1 \2",
    r"\b(max|min)_interval_months\b": r"\1imum interval",
    r"\brelief_valves table": "table of relief valves",
}
# For any other advice that names a flag, with or without its "NAME=VALUE".
_FLAGS = {
    "fill": ("your own value", "a value for blank cells ({0}: {1})"),
    "keep": ("a rule on the rows to read", "a rule to read only rows whose {0} is {1}"),
    "skip": ("a rule on the rows to leave out", "a rule to leave out rows whose {0} is {1}"),
    "map": ("Read as", "reading it as {1}"),
}
_FLAG = re.compile(rf'(?<!\S)--({"|".join(_FLAGS)})\b(?: "([^="]*)=([^"]*)")?')
_INITIALS = re.compile(r"\b(du|dd|sd|fto|pfd|pof|sil|hep|mttr|mrt)\b")


def on_screen(text: str) -> str:
    """
    >>> on_screen('If it was not, give --skip "State=Spare".')
    'If it was not, give a rule to leave out rows whose State is Spare.'
    """
    text = plain_rules(text)
    for pattern, words in _ON_SCREEN.items():
        text = re.sub(pattern, words, text)
    return _FLAG.sub(lambda flag: _FLAGS[flag[1]][bool(flag[2])].format(flag[2], flag[3]), text)


def is_blank(value: Any) -> bool:
    return bool(pd.isna(value) or value == "")


def words(name: str) -> str:
    """
    >>> words("relief_valves")
    'Relief valves'
    >>> words("lambda_du_per_hour")
    'Lambda DU per hour'
    """
    text = _INITIALS.sub(lambda found: found[0].upper(), name.replace("_", " "))
    return text[:1].upper() + text[1:]


def month(text: Any) -> str:
    """
    >>> month("2027-03")
    'Mar 2027'
    """
    return "-" if is_blank(text) else f"{calendar.month_abbr[int(text[5:7])]} {text[:4]}"


def months(count: Any, if_none: str = "No test") -> str:
    return if_none if is_blank(count) else f"{count:.0f} month{'s' * (int(count) != 1)}"


def figure(value: Any) -> str:
    return "-" if is_blank(value) else f"{value:.4g}"


def share(value: Any) -> str:
    return "-" if is_blank(value) else f"{value:.1%}"


def amount(value: Any) -> str:
    return figure_text(None if is_blank(value) else value)


def yes_no(flag: Any) -> str:
    return "-" if is_blank(flag) else "Yes" if flag else "NO"


def changes(cells: "pd.Series[str]") -> "pd.Series[str]":
    """A function with no test of its own has no change of its own."""
    return cells.fillna("").replace("", BY_SUBSYSTEMS)
