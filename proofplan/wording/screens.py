"""Messages as the application words them."""

import re

from proofplan.wording.formats import plain_rules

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


def on_screen(text: str) -> str:
    """
    >>> on_screen('If it was not, give --skip "State=Spare".')
    'If it was not, give a rule to leave out rows whose State is Spare.'
    """
    text = plain_rules(text)
    for pattern, words in _ON_SCREEN.items():
        text = re.sub(pattern, words, text)
    return _FLAG.sub(lambda flag: _FLAGS[flag[1]][bool(flag[2])].format(flag[2], flag[3]), text)
