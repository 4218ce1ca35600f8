"""Calls site rules by their names, in place of their keys in site.toml.

A saved plan holds its messages as plain text, so a key is found in them by its spelling.
"""

import re
from collections.abc import Mapping

# Those who sign a page know a guard-rail by its name, and not by its key in site.toml.
RULE_NAMES = {
    "practice.longest_step": "the guard-rail on the longest step",
    "practice.longest_overrun": "the guard-rail on the longest overrun",
    "practice.target_margin": "the guard-rail on the target margin",
    "practice.longest_interval_months": "the guard-rail on the longest interval",
    "alarp.intolerable_events_per_year": "the site's limits on events a year",
}


def plain_rules(text: str, names: Mapping[str, str] = RULE_NAMES) -> str:
    """Return the text with each site rule's name in place of its key.

    >>> plain_rules("by practice.longest_step and practice.longest_overrun")
    'by the guard-rail on the longest step and the longest overrun'
    """
    for key, name in names.items():
        if key in text:
            text = re.sub(rf"\b{re.escape(key)}\b", name, text)
    return text.replace("longest step and the guard-rail on the", "longest step and the")
