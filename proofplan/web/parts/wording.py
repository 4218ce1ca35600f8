"""How the screens write numbers, months and names."""

import calendar
import re
from typing import Any

import pandas as pd

from proofplan.documents.formats import plain_rules
from proofplan.documents.headline import figure_text

# Messages are written for the command line and the settings file. Here the same things have labels.
_ON_SCREEN = {
    r"\bSet the guard-rail": "Under Data, set the guard-rail",
    r", in the justifications table": "",
    r"in alarp\.intolerable_events_per_year": "under Data, Categories",
    r"With proofplan import, read it by --map .*": "Choose what it is read as, or Leave out",
    r"start the other's header with #, or import with --ignore HEADER": "leave the other out",
    r"import with --length-unit in": "choose the unit under More options",
    r'(import with )?--fill "([^="]*)=([^"]*)"': r"a value for blank cells (\2: \3)",
    r"--fill\b": "your own value",
    r"To choose the sheets, give --sheet for each": "Choose it under Sheets to read it",
}
_INITIALS = re.compile(r"\b(du|dd|sd|fto|pfd|pof|sil|hep|mttr|mrt)\b")


def on_screen(text: str) -> str:
    text = plain_rules(text)
    for pattern, words in _ON_SCREEN.items():
        text = re.sub(pattern, words, text)
    return text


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
