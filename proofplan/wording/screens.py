"""Messages as the application words them."""

import re

from portfolios.messages import reworded
from proofplan.wording.formats import plain_rules
from proofplan.wording.remedies import as_controls, with_saved_flags

# Messages are written for the command line and the settings file. Here the same things have labels.
_ON_SCREEN = {
    r"\bSet the guard-rail": "Under Data, set the guard-rail",
    r", in the justifications table": "",
    r"in the site's limits on events a year": "under Data, Categories",
    r"\b(outage|life)_(cost|shape)\b": r"\1 \2",
    r"\b(max|min)_interval_months\b": r"\1imum interval",
    r"\brelief_valves table": "table of relief valves",
}


def on_screen(text: str) -> str:
    """Return a message with the application's names for options, settings and columns."""
    text = plain_rules(reworded(with_saved_flags(text), as_controls))
    for pattern, words in _ON_SCREEN.items():
        text = re.sub(pattern, words, text)
    return text
