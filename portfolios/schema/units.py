"""Defines units as people write them in headers and cells."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

_CODES = "GBP EUR USD CAD AUD NZD SGD CHF NOK SEK DKK PLN CZK JPY CNY INR BRL ZAR"
CURRENCY_CODES = _CODES.split()
_CURRENCY_SIGNS = {
    "£": "GBP",
    "€": "EUR",
    "$": "USD CAD AUD NZD SGD BRL",
    "¥": "JPY CNY",
    "₹": "INR",
}
_HOURS = {"minute": 1 / 60, "hour": 1.0, "day": 24.0, "week": 168.0, "month": 730.0, "year": 8760.0}
_SPELLINGS = {
    "minute": "minutes mins",
    "hour": "h hr hrs hours manhours mh hourly",
    "day": "days dias días tage jours",
    "week": "w wk wks weeks weekly",
    "month": "mo mon mos mth mths mnth mnths months monthly meses monate mois",
    "year": "y yr yrs years annum yearly anos años jahre",
    "%": "percent pct percentage",
    "lambda": "λ lamda",
    "beta": "β",
    "min": "minimum",
    "max": "maximum",
}
_STANDARD_WORD = {word: name for name, words in _SPELLINGS.items() for word in words.split()}
_SUPERSCRIPTS = re.compile("[⁻⁺⁰¹²³⁴-⁹]+")


@dataclass(frozen=True)
class Unit:
    """A value in this unit is `value * size + zero` of its dimension's base unit."""

    dimension: str
    size: float = 1.0
    zero: float = 0.0
    currency: str = ""  # a sign or a code


def _units_of(dimension: str, **sizes: float) -> dict[str, Unit]:
    return {name: Unit(dimension, size) for name, size in sizes.items()}


_SIMPLE = {
    **_units_of("time", **_HOURS, min=1 / 60, d=24, a=8760, s=1 / 3600),
    **_units_of("fraction", fraction=1, probability=1),
    "%": Unit("fraction", 0.01),
    **_units_of("per time", fit=1e-9, fits=1e-9, fpmh=1e-6, pa=1 / 8760),
    **_units_of("length", mm=1, cm=10, m=1000, um=1e-3, μm=1e-3, inch=25.4, inches=25.4, ft=304.8),
    "in": Unit("length", 25.4),
    **_units_of("length", ins=25.4, mil=0.0254, mils=0.0254, thou=0.0254, feet=304.8),
    **_units_of("length", millimetres=1, millimeters=1, microns=1e-3),
    **_units_of("length per time", mpy=0.0254 / 8760, ipy=25.4 / 8760, mmpy=1 / 8760),
    **_units_of("pressure", bar=1e5, bara=1e5, mbar=100, kpa=1e3, mpa=1e6, psi=6894.757293168),
    "psia": Unit("pressure", 6894.757293168),
    "barg": Unit("gauge pressure"),
    "psig": Unit("gauge pressure"),
    **_units_of("temperature", c=1, degc=1, celsius=1),
    **dict.fromkeys(("f", "degf"), Unit("temperature", 5 / 9, -160 / 9)),
    "money": Unit("money"),
}
# A short word's meaning depends on what the column holds.
_IN_CONTEXT = {
    ("m", "months"): _SIMPLE["month"],
    ("k", "C"): Unit("temperature", 1, -273.15),
    ("k", "money"): Unit("money", 1000),
    **{("pa", unit): Unit("pressure") for unit in ("Pa", "bar")},
}
_PER_TIME = re.compile(
    r"(?:1|failures?|f|demands?|events?)? ?per (?:(million|billion)|(?:1 ?e|10 \^?) ?(\d+))? ?(\w+)"
)


def plain_text(text: str) -> str:
    """Return the text with its typographic digits, spaces and signs replaced by plain ones."""
    text = _SUPERSCRIPTS.sub(lambda power: "^" + power[0], text)
    return unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-")


def split_at_capitals(text: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)


def words(text: str) -> list[str]:
    """Return the words of a header or a unit, each in its standard spelling."""
    text = plain_text(text).casefold().replace("/", " per ").replace("p.a.", " per year ")
    if "-1" in text:
        text = re.sub(r"\b([a-z]+) ?\^?-1\b", r" per \1", text)
    found = re.findall(r"[λβ%£€$¥₹]|[^\W_λβ]+", text)
    return [_STANDARD_WORD.get(word, word) for word in found]


def is_currency(word: str) -> bool:
    return word in _CURRENCY_SIGNS or word.upper() in CURRENCY_CODES


def may_be_currency(written: str, currency: str) -> bool:
    """Return whether a sign or code in a cell can mean the site's currency."""

    def codes(text: str) -> set[str]:
        return set(_CURRENCY_SIGNS.get(text, text.upper()).split())

    return bool(codes(written) & codes(currency))


@lru_cache(maxsize=4096)
def parse_unit(text: str, wanted: str = "") -> Unit | None:
    """Return the unit that a text names, or None. `wanted` is the column's unit in the schema."""
    parts = words(text)
    if currencies := [word for word in parts if is_currency(word)]:
        size = {"": 1, "k": 1e3, "000": 1e3, "000s": 1e3, "m": 1e6}.get(
            "".join(word for word in parts if not is_currency(word))
        )
        return Unit("money", size, currency=currencies[0]) if size else None
    phrase, joined = " ".join(parts), "".join(parts)
    if unit := _IN_CONTEXT.get((joined, wanted)) or _SIMPLE.get(joined):
        return unit
    if (rate := _PER_TIME.fullmatch(phrase)) and (time := _time(rate[3])):
        power = {"million": 6, "billion": 9}.get(rate[1]) or min(int(rate[2] or 0), 99)
        return Unit("per time", 1 / (time.size * 10**power))
    above, _, below = phrase.partition(" per ")
    if above in _SIMPLE and _SIMPLE[above].dimension == "length" and (time := _time(below)):
        return Unit("length per time", _SIMPLE[above].size / time.size)
    return Unit(joined) if joined == "".join(words(wanted)) else None


def _time(word: str) -> Unit | None:
    unit = _SIMPLE.get(word)
    return unit if unit and unit.dimension == "time" else None


def column_unit(name: str) -> Unit:
    """Return the unit that the schema means by a name such as "per hour"."""
    return parse_unit(name, name) or Unit(name)


def converted(value: float, given: Unit, wanted: Unit) -> float:
    """Return the value in the wanted unit.

    It is rounded to 14 figures, so that 84.5 FIT gives exactly the same float as 8.45e-08.
    """
    return float(f"{(value * given.size + given.zero - wanted.zero) / wanted.size:.14g}")
