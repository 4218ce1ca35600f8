"""Declares the [evidence] section: how the plant's records update failure rates."""

from dataclasses import dataclass

from portfolios.schema.columns import Kind
from portfolios.schema.settings.fields import setting


@dataclass(frozen=True)
class EvidenceSettings:
    conservative_factor: float = setting(
        Kind.NUMBER,
        "A cautious rate over the design rate; it sets the prior's spread.",
        2.0,
        above=1,
    )
    credibility: float = setting(
        Kind.NUMBER, "Level of the two-sided bounds.", 0.9, "fraction", above=0, below=1
    )
    longest_step: float = setting(
        Kind.NUMBER,
        "An interval grows, and a rate falls, at most this many times.",
        2.0,
        at_least=1,
    )
    highest_pop_ratio: float = setting(
        Kind.NUMBER,
        "A relief valve that lifts above this times its set pressure has failed.",
        1.1,
        at_least=1,
    )
