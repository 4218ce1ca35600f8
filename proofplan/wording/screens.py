"""Messages as the application words them."""

import re

from portfolios.messages import reworded
from proofplan.wording.remedies import as_controls
from proofplan.wording.site_rules import plain_rules

# Messages use the names of the site's files. Here the same things have labels.
_ON_SCREEN = {
    r"\balarp\.intolerable_events_per_year": "the limits under Data, Categories",
    r"\b(outage|life)_(cost|shape)\b": r"\1 \2",
    r"\b(max|min)_interval_months\b": r"\1imum interval",
    r"\brelief_valves table": "table of relief valves",
}


def on_screen(text: str) -> str:
    """Return a message with the application's names for options, settings and columns."""
    text = reworded(text, as_controls)
    for pattern, words in _ON_SCREEN.items():
        text = re.sub(pattern, words, text)
    return plain_rules(text)
