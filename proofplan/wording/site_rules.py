"""Site rules by their names, in place of their keys in site.toml."""

import re

# Those who sign a page know a guard-rail by its name, and not by its key in site.toml.
_PLAIN_RULES = {
    r"practice\.longest_step": "the guard-rail on the longest step",
    r"practice\.longest_overrun": "the guard-rail on the longest overrun",
    r"practice\.target_margin": "the guard-rail on the target margin",
    r"practice\.longest_interval_months": "the guard-rail on the longest interval",
    r"alarp\.intolerable_events_per_year": "the site's limits on events a year",
    r"(?<=step) and the guard-rail on the": " and the",
}


def plain_rules(text: str) -> str:
    """Return the text with each site rule's name in place of its key.

    >>> plain_rules("by practice.longest_step and practice.longest_overrun")
    'by the guard-rail on the longest step and the longest overrun'
    """
    if "practice." in text or "alarp." in text:
        for pattern, words in _PLAIN_RULES.items():
            text = re.sub(pattern, words, text)
    return text
