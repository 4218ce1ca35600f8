"""Words messages for the application."""

from portfolios.messages import reworded
from proofplan.wording.remedies import as_controls
from proofplan.wording.site_rules import RULE_NAMES, plain_rules

# Messages use the names of the site's files. Here the same things have labels.
SCREEN_NAMES = RULE_NAMES | {
    "alarp.intolerable_events_per_year": "the limits under Data, Categories",
    "outage_cost": "outage cost",
    "life_shape": "life shape",
    "max_interval_months": "maximum interval",
    "min_interval_months": "minimum interval",
    "relief_valves table": "table of relief valves",
}


def on_screen(text: str) -> str:
    """Return a message with the application's names for options, settings and columns."""
    return plain_rules(reworded(text, as_controls), SCREEN_NAMES)
