"""Declares the [alarp] section: values of harm, discount rates and tolerability criteria."""

from collections.abc import Mapping
from dataclasses import dataclass

from portfolios.schema.columns import Kind
from portfolios.schema.settings.fields import setting


@dataclass(frozen=True)
class AlarpSettings:
    # The four values are those of the HSE cost-benefit checklist, in GBP of 2003.
    value_of_fatality: float = setting(
        Kind.NUMBER, "Value of a prevented fatality.", 1_336_800.0, "money", above=0
    )
    value_of_permanent_injury: float = setting(
        Kind.NUMBER, "Value of preventing one.", 207_200.0, "money", at_least=0
    )
    value_of_serious_injury: float = setting(
        Kind.NUMBER, "Value of preventing one.", 20_500.0, "money", at_least=0
    )
    value_of_slight_injury: float = setting(
        Kind.NUMBER, "Value of preventing one.", 300.0, "money", at_least=0
    )
    price_year: int = setting(Kind.WHOLE, "The year of those prices.", 2003, at_least=1900)
    cost_discount_rate: float = setting(
        Kind.NUMBER, "A year, for a measure's costs.", 0.035, "fraction", at_least=0, at_most=0.5
    )
    benefit_discount_rate: float = setting(
        Kind.NUMBER, "A year, for a measure's benefits.", 0.015, "fraction", at_least=0, at_most=0.5
    )
    intolerable_events_per_year: Mapping[str, float] = setting(
        Kind.NUMBER,
        "By category: one asset's or hazard's events above this are intolerable.",
        dict,
        "per year",
        above=0,
    )
    individual_risk_per_year: Mapping[str, float] = setting(
        Kind.NUMBER,
        "By group of people: a yearly chance of death above this is intolerable. Blank: 0.001, "
        "or 0.0001 for a group named public.",
        dict,
        "per year",
        above=0,
        at_most=1,
    )
