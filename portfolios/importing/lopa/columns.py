"""Recognises a LOPA sheet, and finds what each of its columns holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from portfolios.layouts.header_rows import Header, find_header
from portfolios.layouts.recognising import fit_of, likeliest_table, table_by_name
from portfolios.schema.kinds import ASSET_NAMES
from portfolios.sources.sheets import Sheet


class Holds(StrEnum):
    """Says what a column of a LOPA sheet holds."""

    SCENARIO = "scenario"
    HAZARD = "hazard"
    CATEGORY = "category"
    DEATHS = "deaths"
    TOLERABLE = "tolerable frequency"
    CAUSE = "cause"
    FREQUENCY = "frequency of the cause"
    MODIFIER = "enabling condition or modifier"
    LAYER = "layer"
    PFD = "PFD of the layer before it"
    RRF = "RRF of the layer before it"
    FUNCTION = "SIF"
    DEMANDS = "demand rate"
    REQUIRED_RRF = "required RRF"
    REQUIRED_PFD = "required PFD"
    SIL = "SIL"
    RESULT = "mitigated frequency"


_LAYER = r"(ipl|safeguard|(independent )?protection layer|layer|barrier)s?( \d+)?"
_MODIFIER = r"enabling( conditions?)?|(conditional )?modifiers?|ignition|occupancy|time at risk"
_WORDS = {
    Holds.SCENARIO: r"(scenario|ref|item)( (no|number|id|ref))?",
    Holds.HAZARD: r"(hazard|consequence|impact event|hazardous event)( description| name)?",
    Holds.CATEGORY: r"(hazard )?category",
    Holds.DEATHS: r"(number of )?(deaths|fatalities)",
    Holds.TOLERABLE: r"tmel|(tolerable|target)( mitigated)?( event)? (frequency|likelihood)",
    Holds.CAUSE: r"(initiating (event|cause)|cause)( description)?",
    Holds.FREQUENCY: r"ief|(initiating |initiation |ie )?(event |cause )?(frequency|likelihood)",
    Holds.MODIFIER: rf"(probability of )?({_MODIFIER})( \d+)?( probability| factor)?",
    Holds.LAYER: rf"{_LAYER}( name| description| tag)?",
    Holds.PFD: rf"({_LAYER} |sif )?pfd(avg)?( \d+)?",
    Holds.RRF: rf"{_LAYER} rrf",
    Holds.FUNCTION: r"sif( tag| no| number| id)?",
    Holds.DEMANDS: r"(sif )?demand rate",
    Holds.REQUIRED_RRF: r"(required|target) rrf|rrf (required|target)",
    Holds.REQUIRED_PFD: r"(required|target) pfd(avg)?|pfd(avg)? (required|target)",
    Holds.SIL: r"((required|target) )?sil",
    Holds.RESULT: r"mel|mitigated( event)? (frequency|likelihood)",
}
# A frequency in any other unit stays in the header, which is then not known.
_A_YEAR = re.compile(r"( (events |1 )?(per |a )?(year|yr|y|annum))$")
_OF_A_REGISTER = ("test_hours", "current_interval_months", "last_test", "lambda_du_per_hour")


def what_it_holds(header: str) -> Holds | None:
    """Return what a column holds, by its header.

    >>> print(what_it_holds("Initiating event frequency (/yr)"), what_it_holds("IEF (per hour)"))
    frequency of the cause None
    """
    words = _A_YEAR.sub("", " ".join(re.findall(r"[^\W\d_]+|\d+", header.casefold())))
    return next((each for each, known in _WORDS.items() if re.fullmatch(known, words)), None)


@dataclass(frozen=True)
class LopaSheet:
    """Holds a LOPA sheet, with its header and what each column holds."""

    sheet: Sheet
    header: Header
    holds: list[Holds | None]

    def columns(self, *wanted: Holds) -> list[int]:
        return [index for index, each in enumerate(self.holds) if each in wanted]


def lopa_among(sheets: Sequence[Sheet]) -> LopaSheet | None:
    """Return the one LOPA among some sheets, unless another of them is a register of assets."""
    found = [each for sheet in sheets if (each := _as_lopa(sheet))]
    if len(found) != 1:
        return None
    others = (likeliest_table(each, ASSET_NAMES) for each in sheets if each is not found[0].sheet)
    return None if any(fit.has("tag") and len(fit.columns) > 2 for fit in others) else found[0]


def _as_lopa(sheet: Sheet) -> LopaSheet | None:
    header = find_header(sheet.grid, lambda text: bool(what_it_holds(text)), with_groups=False)
    if header is None or table_by_name(sheet):
        return None
    pairs = zip(header.texts, header.lowest, strict=True)
    holds = [what_it_holds(whole) or what_it_holds(lowest) for whole, lowest in pairs]
    has_causes = all(holds.count(each) == 1 for each in (Holds.CAUSE, Holds.FREQUENCY))
    if not (has_causes and Holds.TOLERABLE in holds and {Holds.LAYER, Holds.FUNCTION} & {*holds}):
        return None
    is_register = any(map(fit_of(sheet, "functions").has, _OF_A_REGISTER))
    return None if is_register else LopaSheet(sheet, header, holds)
