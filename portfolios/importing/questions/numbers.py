"""Finds what a column of numbers could be, from their sizes and from the rest of their rows."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from models.arrays import BoolArray, FloatArray
from portfolios.cells import NUMBER_KINDS
from portfolios.cells.dates import DAY_NUMBERS
from portfolios.headers.matching import header_in_group, match_header, stem
from portfolios.headers.wall_headers import MEASURED, NOMINAL, RETIREMENT
from portfolios.importing.contents import Content, lie_near, numbers_in
from portfolios.importing.guessing import units_in
from portfolios.importing.mappings import Meaning
from portfolios.importing.questions.unread import SheetInQuestion, Unread
from portfolios.schema.assumed import TODAYS_INTERVAL
from portfolios.schema.harm import HARM_VALUES
from portfolios.schema.questions import Answer
from portfolios.schema.units import column_unit, parse_unit

Units = Callable[[FloatArray], list[str]]  # gives each unit in which some numbers are usual
# The intervals that plants use, and the longest in each unit.
_USUAL_INTERVALS = {
    "months": (1, 2, 3, 4, 6, 9, 12, 14, 15, 18, 24, 26, 30, *range(36, 145, 6)),
    "years": (0.25, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10),
    "days": (90, 91, 180, 182, 183, 360, 540, 548, 720, *range(365, 3651, 365)),
    "hours": (720, 2160, 4320, *range(730, 87_601, 730)),
}
_RATES = ("lambda_du_per_hour", "lambda_fto_per_hour", "stated_pfd")
_HAZARD = ("category", "demand_rate_per_year", "escalation_probability", *HARM_VALUES)
_PARTIAL = ("partial_test_hours", "partial_coverage", "current_partial_interval_months")
# Units of size and of pressure, and words for hours, days or weeks, which are no months or years.
_NO_TIME = re.compile(
    r"[mck]m|in(ch)?|ft|m?bar\w?|psi\w?|[km]pa\w?|kg|lbs?|m[av]|min\w*|pcs|k?[vw]|[hdwst].*|uke\w*"
)
_THINNEST_MM, _THICKEST_MM, _MM_PER_INCH = 1.5, 150, 25.4
_MOST = 0.8


def _most(holds: BoolArray) -> bool:
    return bool(holds.mean() >= _MOST)


def _intervals(numbers: FloatArray) -> list[str]:
    units = [unit for unit, usual in _USUAL_INTERVALS.items() if _most(np.isin(numbers, usual))]
    return units[::-1] if numbers.max() <= 5 else units


def _lives(numbers: FloatArray) -> list[str]:
    in_years, in_months = (np.isin(numbers, np.arange(5, 51, 5) * each) for each in (1, 12))
    return ["years"] * _most(in_years) + ["months"] * _most(in_months)


def _between(lowest: float, highest: float, unit: str = "") -> Units:
    return lambda numbers: [unit] * _most((numbers >= lowest) & (numbers <= highest))


def _either(*each: Units) -> Units:
    return lambda numbers: [unit for units in each for unit in units(numbers)]


def _share(lowest: float, highest: float) -> Units:
    return _either(_between(lowest, highest), _between(100 * lowest, 100 * highest, "%"))


_RATE = _either(
    _between(1e-12, 1e-4, "per hour"), _between(1e-4, 0.5, "per year"), _between(1, 5e4, "FIT")
)


@dataclass(frozen=True)
class _Usual:
    """Says which numbers are usual in a column whose absence could lengthen an interval."""

    name: str
    label: str
    units: Units
    beside: tuple[str, ...] = ()  # it matters only where one of these columns is read
    header: str = ""  # where it is not the column's own name


_USUAL = (
    _Usual("class", "The target SIL", lambda n: [""] * _most(np.isin(n, (1, 2, 3, 4)))),
    _Usual(TODAYS_INTERVAL, "The test interval", _intervals, header="interval"),
    _Usual(
        "max_interval_months",
        "The longest interval allowed",
        _intervals,
        (TODAYS_INTERVAL, "next_due"),
    ),
    _Usual("current_partial_interval_months", "The partial-test interval", _intervals, _PARTIAL),
    _Usual("lambda_du_per_hour", "The dangerous undetected failure rate", _RATE),
    _Usual("lambda_fto_per_hour", "The rate of failures to open", _between(1e-12, 1e-4, "/h")),
    _Usual("lambda_fto_per_hour", "The rate of failures to open", _between(1e-4, 0.2, "/yr")),
    _Usual("stated_pfd", "The PFDavg", _between(1e-9, 0.1), (TODAYS_INTERVAL,), "PFDavg"),
    _Usual("lambda_dd_per_hour", "The dangerous detected failure rate", _RATE, ("mttr_hours",)),
    _Usual("full_coverage", "The proof-test coverage", _share(0.25, 1), _RATES[:1]),
    _Usual("beta", "The common-cause factor", _share(0.005, 0.25), ("voting",)),
    _Usual("target_pfd", "The target PFDavg", _between(1e-6, 0.1)),
    _Usual("target_pfd", "The target RRF", _between(10, 1e5), ("class",), "RRF"),
    _Usual("target_pof", "The target probability of failure", _between(1e-8, 0.1)),
    _Usual("life_months", "The life to overhaul", _lives, ("full_coverage", "life_shape")),
    _Usual("mttr_hours", "The repair time", _between(1, 2000, "hours"), ("lambda_dd_per_hour",)),
    _Usual(
        "demand_rate_per_year", "The demands a year", lambda n: [""] * bool(n.max() > 1), _HAZARD
    ),
    _Usual("deaths", "The deaths in one event", _between(0, 500), _HAZARD[1:]),
    _Usual("test_hours", "The hours of a test", _between(0.25, 200), (*_HAZARD, *_PARTIAL, "crew")),
    _Usual("rate_scale_mm_per_year", "The corrosion rate", _between(1e-3, 3, "mm/yr")),
)


def answers_for_numbers(sheet: SheetInQuestion, column: Unread) -> Iterator[Answer]:
    """Yield each column that the table lacks, and that these numbers are usual for."""
    numbers = column.numbers[np.isfinite(column.numbers) & (column.numbers != 0)]
    if not len(numbers) or _are_serial(numbers):
        return
    yield from _walls(sheet, column) if sheet.table == "pipelines" else ()
    for usual in _USUAL:
        for group in _places_for(sheet, column, usual):
            for target in _targets(sheet, column, usual, group, usual.units(numbers)):
                unit = target.partition(" (")[2].rstrip(")")
                label = usual.label + f" of the {group}" * bool(group) + f", in {unit}" * bool(unit)
                yield column.read_as(label.replace(", in per", ", per"), target, group)


def answers_for_intervals(sheet: SheetInQuestion, column: Unread) -> Iterator[Answer]:
    """Yield each interval that the table lacks, for cells such as "2 years"."""
    meant = {} if sheet.can_read(column, TODAYS_INTERVAL) else in_known_units(column)
    where = "".join(f", where {text} is {ours}" for text, ours in list(meant.items())[:1])
    values = {"values": {column.header: meant}} if meant else {}
    for usual in (each for each in _USUAL if each.units in (_intervals, _lives)):
        for group in _places_for(sheet, column, usual):
            label = usual.label + f" of the {group}" * bool(group) + where
            yield Answer(label, {**column.read_as(label, usual.name, group).options, **values})


def in_known_units(column: Unread) -> dict[str, str]:
    """Return each cell such as "6 mnd" or "1J" in our words, if all could be usual intervals.

    In most languages that use our letters, a month starts with m, and a year does not.
    """
    meant = {}
    for text in column.values:
        if not (found := re.fullmatch(r"(\d+) ?([^\W\d]+)\.?", text)):
            return {}
        number, word = int(found[1]), found[2].casefold()
        unit = "months" if word.startswith("m") else "years"
        if number not in _USUAL_INTERVALS[unit] or _NO_TIME.fullmatch(word):
            return {}
        meant[text] = f"{number} {unit}"
    # One letter after a number may as well be a size, so there must be both months and years.
    has_words = all(re.search(r"[^\W\d]{2}", text) for text in meant)
    return meant if has_words or len({each[-2] for each in meant.values()}) > 1 else {}


def are_day_numbers(column: Unread) -> bool:
    """Return whether numbers are those by which a spreadsheet stores dates of this century."""
    numbers = column.numbers[np.isfinite(column.numbers)]
    is_day = (numbers > 36_526) & (numbers < DAY_NUMBERS[1] * 0.65)  # from 2000 to 2042
    return column.content is Content.NUMBERS and _most(is_day) and not _are_serial(numbers)


def _are_serial(numbers: FloatArray) -> bool:
    """Return whether the numbers count the rows."""
    return len(numbers) > 2 and _most(np.diff(numbers) == 1)


def _places_for(sheet: SheetInQuestion, column: Unread, usual: _Usual) -> list[str | None]:
    """Return the groups beside a column that lack this one, and None if the row itself does."""
    if usual.beside and not sheet.reads(*usual.beside):
        return []
    if usual.name == TODAYS_INTERVAL and sheet.reads("last_test") and sheet.reads("next_due"):
        return []
    names = _RATES if usual.name in _RATES else (usual.name,)
    groups: list[str | None] = [
        group
        for group in sheet.groups_beside(column)
        if sheet.lacks(usual.name, group) and not any(sheet.columns.own(n, group) for n in names)
        if not any(sheet.columns.own(n, shared) for n in names for shared in (None, ""))
    ]
    return groups + [None] * (sheet.lacks(usual.name) and not sheet.reads(*names))


def _targets(
    sheet: SheetInQuestion, column: Unread, usual: _Usual, group: str | None, units: list[str]
) -> Iterator[str]:
    """Yield our header in each unit that suits the numbers. A unit in their own header decides."""
    match = match_header(header_in_group(group, usual.name), sheet.table)
    assert match
    ours, name = match.column.unit, usual.header or stem(match.column)
    stated = [text for text in units_in(column.words) if parse_unit(text, ours)]
    if stated and (unit := parse_unit(stated[0], ours)):
        is_alike = (
            match.column.kind in NUMBER_KINDS and unit.dimension == column_unit(ours).dimension
        )
        units = stated[:1] * is_alike
    for target in (f"{name} ({unit})" if unit else usual.header or usual.name for unit in units):
        if sheet.can_read(column, header_in_group(group, target)):
            yield target


def _walls(sheet: SheetInQuestion, column: Unread) -> Iterator[Answer]:
    """Yield the walls and losses that these numbers could be, beside the walls that are read."""
    known = (sheet.columns.own(name) for name in (NOMINAL, MEASURED, RETIREMENT))
    if not (wall := next(filter(None, known), None)):
        yield from _first_wall(column)
        return
    if "%" in column.header + column.values[0] and np.nanmax(column.numbers) < 100:
        yield column.meaning("The share of the wall that is lost", Meaning.PERCENT_LOST)
    stated = list(filter(None, map(parse_unit, units_in(column.words))))
    if stated and stated[0].dimension != "length":
        return
    own = parse_unit(wall.match.heading.unit or "mm")
    scale = stated[0].size / own.size if stated and own else 1
    numbers, walls = column.numbers * scale, numbers_in(wall.cells)
    heading = wall.match.heading
    unit = f" ({heading.unit or 'mm'})" * (not stated and not heading.unit_is_missing)
    measured = sheet.columns.own(MEASURED)
    readings = numbers_in(measured.cells) if measured else np.full(len(walls), np.nan)
    if not sheet.reads(NOMINAL) and lie_near(numbers, walls, 0.8, 4):
        yield column.read_as("The nominal wall", f"nominal wall{unit}")
    if lie_near(numbers, walls, 0.3, 1.3) and (~(readings <= numbers) & (numbers > 0)).any():
        is_below_all = lie_near(numbers, readings, 0, 0.85) and not sheet.reads(RETIREMENT)
        if not is_below_all:
            # The thinnest of several readings is taken only where their headers agree.
            alike = sheet.mapping.target(measured.header) if measured and not stated else ""
            yield column.read_as("A measured wall", alike or f"measured wall{unit}")
    if not sheet.reads(RETIREMENT) and lie_near(numbers, walls, 0.1, 0.97):
        yield column.read_as("The retirement wall", f"min wall{unit}")
    is_deeper = ~(walls - readings >= numbers - 1e-6) & (numbers > 0)
    if (
        not sheet.reads("measured_depth_mm")
        and lie_near(numbers, walls, 0, 0.45)
        and is_deeper.any()
    ):
        yield column.read_as("The depth of a pit or a loss", f"measured depth{unit}")
    yield from _small_numbers(sheet, column, walls) if not stated else ()


def _first_wall(column: Unread) -> Iterator[Answer]:
    """Yield the walls that these numbers could be, in a survey of which none is read yet."""
    if _between(_THINNEST_MM, _THICKEST_MM)(column.numbers[np.isfinite(column.numbers)]):
        yield column.read_as("The nominal wall, in mm", "nominal wall (mm)")
        yield column.read_as("A measured wall, in mm", "measured wall (mm)")
        yield column.read_as("The retirement wall, in mm", "min wall (mm)")


def _small_numbers(sheet: SheetInQuestion, column: Unread, walls: FloatArray) -> Iterator[Answer]:
    """Yield what numbers with no unit could be, if they are far below the walls."""
    rate = sheet.columns.own("rate_scale_mm_per_year")
    rates = numbers_in(rate.cells) if rate else np.zeros(len(walls))
    if rate and lie_near(column.numbers, rates, 0.2, 5) and (column.numbers > rates).any():
        in_unit = f" ({rate.match.heading.unit})" * bool(rate.match.heading.unit)
        both = dict.fromkeys((column.header, rate.header), f"corrosion rate{in_unit}")
        yield Answer("Another corrosion rate: take the higher", {"columns": both})
    if not sheet.reads(MEASURED) and lie_near(column.numbers * _MM_PER_INCH, walls, 0.5, 1.1):
        yield column.read_as("A measured wall, in inches", "measured wall (in)")
