"""Declares [alarp] and [categories]: values of harm, disproportion factors and risk criteria."""

import math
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


@dataclass(frozen=True)
class Category:
    """Describes one hazard category, with the cost of an event and its disproportion factor."""

    cost: float = setting(Kind.NUMBER, "Cost of one event.", unit="money", at_least=0)
    disproportion: float = setting(Kind.NUMBER, "Disproportion factor.", at_least=1)


def categories_at(values: AlarpSettings) -> dict[str, Category]:
    """Return the default hazard categories, whose costs follow the site's values of harm.

    1 to 4 are the HSE checklist's slight, serious, permanent and fatal injuries. The steps between
    them are geometric means, to the nearest thousand in 2003. The factors are this project's own.
    """

    def between(rounded: float, low: str, high: str) -> float:
        rises = (getattr(values, name) / getattr(AlarpSettings, name) for name in (low, high))
        return round(rounded * math.sqrt(math.prod(rises)))

    serious, permanent = "value_of_serious_injury", "value_of_permanent_injury"
    return {
        "1": Category(values.value_of_slight_injury, 2),
        "2": Category(values.value_of_serious_injury, 3),
        "2/3": Category(between(65_000, serious, permanent), 4),
        "3": Category(values.value_of_permanent_injury, 6),
        "3/4": Category(between(526_000, permanent, "value_of_fatality"), 8),
        "4": Category(values.value_of_fatality, 10),
    }
