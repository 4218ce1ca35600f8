"""Declares the [practice] section: site rules that limit a plan, whatever calculations allow."""

from collections.abc import Mapping
from dataclasses import dataclass

from portfolios.schema.columns import Kind
from portfolios.schema.settings.fields import months_setting, setting


@dataclass(frozen=True)
class PracticeSettings:
    longest_step: float | None = setting(
        Kind.NUMBER,
        "No interval grows past this times today's, and a test is withdrawn only where good "
        "practice asks for none.",
        None,
        at_least=1,
    )
    target_margin: float | None = setting(
        Kind.NUMBER,
        "The share of each target left unused, or as near to it as any interval comes.",
        None,
        "fraction",
        at_least=0,
        below=1,
    )
    change_cost: float | None = setting(
        Kind.NUMBER,
        "The one-off price of changing an asset's intervals, spread over the horizon.",
        None,
        "money",
        at_least=0,
    )
    longest_overrun: float | None = setting(
        Kind.NUMBER,
        "The share of its interval by which one test may be deferred.",
        None,
        "fraction",
        at_least=0,
        at_most=1,
    )
    longest_interval_months: Mapping[str, int] = months_setting(
        "By class or by asset table: the longest full-test interval.", dict
    )
    confidence: float | None = setting(
        Kind.NUMBER,
        "Every target must hold with the failure rates at this percentile, or at their means if "
        "those are higher.",
        None,
        "fraction",
        above=0,
        below=1,
    )
    level_work: bool = setting(
        Kind.FLAG,
        "Some work comes early, so that no year has more than 1.2 times a crew's mean hours, "
        "where shutdowns and due dates allow.",
        False,
    )
    require_approval: bool = setting(
        Kind.FLAG, "A relaxed interval is not issued, or made current, until it is approved.", False
    )
