"""Declares the [lopa] section: how a hazard's frequency is calculated."""

from dataclasses import dataclass

from portfolios.schema.columns import Kind
from portfolios.schema.settings.fields import setting


@dataclass(frozen=True)
class LopaSettings:
    timing_factor: bool = setting(
        Kind.FLAG,
        "Allow for layers whose tests fall due together. false matches a plain LOPA.",
        True,
    )
    broadly_acceptable_share: float = setting(
        Kind.NUMBER,
        "A hazard is broadly acceptable at this share of its limit. No standard sets it, and no "
        "verdict depends on it.",
        0.01,
        "fraction",
        above=0,
        below=1,
    )
