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
