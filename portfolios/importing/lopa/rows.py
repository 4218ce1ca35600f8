"""Gathers the rows of a LOPA sheet into hazards, each with its causes and their layers."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from portfolios.cells import read_column
from portfolios.cells.reader import BLANK_WORDS, Style
from portfolios.importing.lopa.columns import Holds, LopaSheet
from portfolios.layouts.header_rows import texts_of
from portfolios.schema.common import amount_column, fraction_column
from portfolios.schema.problems import InputError, Problem

_NUMBERS = {
    Holds.MODIFIER: fraction_column("probability", "", above=0),
    Holds.PFD: fraction_column("pfd", "", above=0),
    Holds.REQUIRED_PFD: amount_column("pfd", "", above=0),
    Holds.RRF: amount_column("rrf", "", at_least=1),
    **{
        each: amount_column("frequency", "", above=0) for each in (Holds.FREQUENCY, Holds.TOLERABLE)
    },
    **{
        each: amount_column("amount", "")
        for each in (Holds.DEATHS, Holds.DEMANDS, Holds.REQUIRED_RRF, Holds.RESULT)
    },
}


@dataclass
class Cause:
    """Holds one cause as the sheet gives it. A number that is not given is NaN."""

    name: str
    scenario: str
    frequency_per_year: float
    probability: float
    demands_per_year: float
    required_rrf: float
    result_per_year: float
    layers: dict[str, float] = field(default_factory=dict)  # the PFD of each, by its name
    functions: dict[str, str] = field(default_factory=dict)  # the SIL of each SIF among them


@dataclass
class Hazard:
    name: str
    node: str
    category: str = ""
    deaths: float = math.nan
    limits_per_year: list[float] = field(default_factory=list)
    causes: list[Cause] = field(default_factory=list)


class _Row:
    """Gives the cells of one row by what they hold."""

    def __init__(self, lopa: LopaSheet, texts: list[str], numbers: dict[int, float]) -> None:
        self._lopa, self._numbers = lopa, numbers
        self._texts = ["" if text.casefold() in BLANK_WORDS else text for text in texts]

    def text(self, holds: Holds) -> str:
        return next(filter(None, (self._texts[each] for each in self._lopa.columns(holds))), "")

    def numbers(self, holds: Holds) -> list[float]:
        own = (self._numbers[each] for each in self._lopa.columns(holds))
        return [each for each in own if not math.isnan(each)]

    def number(self, holds: Holds) -> float:
        return next(iter(self.numbers(holds)), math.nan)

    def layers(self) -> Iterator[tuple[str, float, bool]]:
        """Yield each layer's name and PFD, and whether it is a SIF. Its PFD stands after it."""
        firsts = self._lopa.columns(Holds.LAYER, Holds.FUNCTION)
        for first, end in zip(firsts, [*firsts[1:], len(self._texts)], strict=True):
            stated = [
                each for each in self._lopa.columns(Holds.PFD, Holds.RRF) if first < each < end
            ]
            pfd = self._numbers[stated[0]] if stated else math.nan
            pfd = 1 / pfd if stated and self._lopa.holds[stated[0]] is Holds.RRF else pfd
            if self._texts[first]:
                yield self._texts[first], pfd, self._lopa.holds[first] is Holds.FUNCTION


def hazards_in(lopa: LopaSheet, style: Style) -> list[Hazard]:
    """Return the hazards. A blank hazard or cause is that of the row above."""
    hazards: dict[tuple[str, str], Hazard] = {}
    hazard: Hazard | None = None
    cause: Cause | None = None
    problems = []
    has_a_row_for_each_layer = len(lopa.columns(Holds.LAYER)) == 1
    for number, row in _rows(lopa, style):
        name, layers = row.text(Holds.CAUSE), list(row.layers())
        if key := _hazard_key(row, lopa, hazard):
            before, hazard = hazard, hazards.setdefault(key, Hazard(*key))
            cause = cause if hazard is before else None
        # Merged cells repeat a cause beside each of its layers.
        goes_on = cause is not None and (
            not (name or row.numbers(Holds.FREQUENCY))
            or (has_a_row_for_each_layer and _repeats(row, cause, layers))
        )
        if not goes_on and not (name or layers or row.numbers(Holds.FREQUENCY)):
            cause = None  # a band that only names the hazard
        elif hazard and not goes_on and name and row.numbers(Holds.FREQUENCY):
            hazard.causes.append(cause := _cause(row))
        elif not goes_on:
            text = "The row has no hazard, no cause or no frequency, and takes none from above"
            problems.append(Problem(lopa.sheet.name, number, cause=text, remedy="Fill them in"))
            continue
        if hazard:
            hazard.limits_per_year += row.numbers(Holds.TOLERABLE)
            hazard.category = hazard.category or row.text(Holds.CATEGORY)
            known = [each for each in (hazard.deaths, *row.numbers(Holds.DEATHS)) if each >= 0]
            hazard.deaths = max(known, default=math.nan)
        for layer, pfd, is_function in layers if cause else ():
            assert cause is not None
            cause.layers[layer] = pfd
            cause.functions |= {layer: row.text(Holds.SIL)} if is_function else {}
    if problems:
        raise InputError(problems)
    return [each for each in hazards.values() if each.causes]


def _rows(lopa: LopaSheet, style: Style) -> Iterator[tuple[int, _Row]]:
    """Yield each row that has any cell, with its number in the file."""
    first, numbers, problems = lopa.header.first_data_row, {}, []
    cells = lopa.sheet.grid.cells[first:]
    for index in lopa.columns(*_NUMBERS):
        read = read_column(cells[:, index], _NUMBERS[Holds(str(lopa.holds[index]))], style=style)
        numbers[index] = read.values.tolist()
        problems += [
            replace(
                error,
                table=lopa.sheet.name,
                row=first + at + 1,
                column=lopa.header.texts[index],
                value=str(cells[at, index]),
            )
            for at, error in read.errors.items()
        ]
    if problems:
        raise InputError(problems)
    for at, texts in enumerate(map(texts_of, cells)):
        if any(texts):
            yield first + at + 1, _Row(lopa, texts, {n: own[at] for n, own in numbers.items()})


def _hazard_key(row: _Row, lopa: LopaSheet, above: Hazard | None) -> tuple[str, str] | None:
    """Return the name and the node of a row's hazard, or None if it is that of the row above.

    With no column of hazards, the causes of one SIF share one, or else those of one node do.
    """
    scenario = row.text(Holds.SCENARIO)
    node = scenario.rpartition(".")[0]
    if lopa.columns(Holds.HAZARD):
        name = row.text(Holds.HAZARD)
        return (
            (name, node or (above.node if above and above.name == name else "")) if name else None
        )
    if function := row.text(Holds.FUNCTION):
        return f"Hazard of {function}", ""
    is_of_node_above = above and any(
        c.scenario.rpartition(".")[0] == node != "" for c in above.causes
    )
    return (f"Scenario {node or scenario}", "") if scenario and not is_of_node_above else None


def _repeats(row: _Row, cause: Cause, layers: list[tuple[str, float, bool]]) -> bool:
    """Return whether a row gives the same cause again, with another layer."""
    own = row.text(Holds.CAUSE), row.text(Holds.SCENARIO), row.number(Holds.FREQUENCY)
    is_new = any(name not in cause.layers for name, *_ in layers)
    return own == (cause.name, cause.scenario, cause.frequency_per_year) and is_new


def _cause(row: _Row) -> Cause:
    return Cause(
        row.text(Holds.CAUSE),
        row.text(Holds.SCENARIO),
        row.number(Holds.FREQUENCY),
        math.prod(row.numbers(Holds.MODIFIER)),
        row.number(Holds.DEMANDS),
        next(iter(row.numbers(Holds.REQUIRED_RRF)), 1 / row.number(Holds.REQUIRED_PFD)),
        row.number(Holds.RESULT),
    )
