"""Tells what a column holds from its cells alone, whatever its header and its language."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from enum import Enum
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.arrays import BoolArray, FloatArray
from portfolios.cells.device_tags import devices_in
from portfolios.cells.reader import BLANK_WORDS
from portfolios.layouts.cell_contents import passing, share_of
from portfolios.layouts.header_rows import texts_of
from portfolios.schema.device_types import type_tagged

_CELLS_SAMPLED = 300
_YEAR = r"(19|20)\d\d"
_DATE = re.compile(
    rf"(?i)'?([^\W\d]+[,.]? )?({_YEAR}([-/. ])\d\d?(\4\d\d?)?|\d\d?([-/.]) ?\d\d?\6 ?({_YEAR}|\d\d)"
    rf"|\d\d?[-/.]{_YEAR}|{_YEAR}[01]\d[0-3]\d|\d\d?(st|nd|rd|th|\.)?[-/ ]?(de )?[^\W\d]{{3,10}}\.?"
    rf"[-/ ]?(de )?({_YEAR}|\d\d)|(jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)[a-z]*\.?[-/ ]"
    rf"(\d\d?,? )?({_YEAR}|\d\d))([T ,]+\d\d?:\d\d.*)?"
)
_NUMBER = re.compile(
    r"(?i)[<>~≤≥= ]*(-?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?) ?(%|\"|[^\W\d][\w/() ]{0,7})?"
)
_DECIMAL = r"\d+[.,]\d+"
_LIST_OF_DECIMALS = re.compile(rf"({_DECIMAL}|\d+(?= ?[;|]| /))(( ?[/;|] ?|, | )({_DECIMAL}|\d+))+")
_UNIT_OF_TIME = (
    r"y|yrs?|years?|yearly|mo|mon|months?|monthly|mths?|weeks?|weekly|days?"
    r"|jahren?|jahr|monaten?|monat|ans?|mois|a[ñn]os?|mes(es)?|ann[oi]|mes[ei]|jaar|maand(en)?|år"
)
_INTERVAL = re.compile(
    rf"(?i)([^\W\d]+ ){{0,2}}\d+([.,]\d+)?[ -]?({_UNIT_OF_TIME})\.?"
    r"|(semi-?|bi-?)?an+u[ae]l+[eyo]*|(half-)?yearly|monthly|weekly|quarterly|biennial|\w*jährlich"
)
_VOTING = re.compile(r"(?i)(?<![\w-])\d ?(oo|out of) ?\d(?!\d)|^\d ?(v|of|von|aus|de|sur) ?\d$")
_SIL = re.compile(r"(?i)SIL[ -]?([1-4AE]|I{1,3})")
_VESSEL = re.compile(r"[\d-]*[VC]-?\d")  # or a column, though a valve or a compressor may be too
_NOT = r"(not?|non|nicht|niet|n[ãa]o|nie|ikke|ej|pas)[ -]"
_GOOD = (
    r"ok(ay)?\b|pass(ed)?\b|acc?ept|satisf|good\b|i\.? ?o\b|in ordnung|bestanden|gut\b|conform"
    r"|bon\b|ap+ro[bv]|apt[oa]\b|goed|godk|superat|zgodn"
)
# These are stems of the cells' own words. A column needs only some of them to be noticed.
FAILURE_WORDS = re.compile(
    rf"(?i)(?<!no )\b(fail|reject|unsat|def[eé][ck]t|stuck|seized|leak(s|ed|ing)\b|nok\b|ko\b"
    r"|n\.? ?i\.? ?o\b|fehler|mangel|durchgefallen|[ée]ch(ec|ou)|d[ée]faill|refus|fall[aoi]|falh"
    rf"|rechaz|reprov|respint|afgekeurd|underk|niezgodn|{_NOT}({_GOOD}))"
)
FAILED_DEVICE = re.compile(r"(?i)\bfail(s|ure|ed|ing)\b|malfunction|\bfault|\bstuck|\bsticks")
REMOVAL_WORDS = re.compile(
    r"(?i)remov|decommis|scrap|delet|demolish|obsolete|retired|abandon|ina[ck]tiv|mothball"
    r"|(out of|not in) (service|use)|stillgelegt|au(ß|ss)er betrieb|hors service|fuera de servicio"
)
_PROGRESS = (
    r"done|complet|closed|open\b|cancel|defer|pending|planned|overdue|in service|active?\b"
    r"|erledigt|offen|abgeschlossen|storniert|termin[ée]|annul|realiz|pendi?ente|cerrad|uitgevoerd"
)
_PASS = re.compile(rf"(?i)\W*({_GOOD})\S*( \S+)?")  # more words may tell of a repair
_DENIAL = re.compile(rf"(?i)({_NOT}|(nie?|ne|nem|ei|tidak|не|δεν|不|未|불) ?)(?P<denied>.{{2,}})")
_STATUS = re.compile(rf"(?i)\W*({_NOT})?({_GOOD}|{_PROGRESS})")
YES_WORDS = re.compile(r"(?i)y(es)?|true|x|ja?|oui|s[iíì]m?|[✓✔]")
_YES_OR_NO = re.compile(rf"{YES_WORDS.pattern}|no?|false|nein|nee|non|n[ãa]o|✗")
IN_ANOTHER_UNIT = (
    "It is not read, and could hold pop pressures in another unit than the set pressures. If so, "
    "give both in one unit and import the file again. Can it be left out?"
)
_MOST_WORDS_OF_A_STATUS = 4
_PRESSURES_IN_A_BAR = (1, 14.5038, 100, 0.1)  # bar, psi, kPa and MPa


class Content(Enum):
    """Says what a column holds. Each value is how a question says so."""

    DATES = "dates"
    INTERVALS = "lengths of time"
    VOTINGS = "votings"
    SILS = "SILs"
    NUMBERS = "numbers"
    DEVICE_TAGS = "the tags of devices"
    STATUSES = "words of status"
    YES_OR_NO = "yes or no"
    OTHER = "other text"  # such as makers, drawing numbers and remarks, or nothing at all


def content_of(cells: NDArray[Any]) -> Content:
    """Return what most of a column's filled cells are.

    >>> columns = (["3.4.2021", "n/a"], ["XV-1, XV-2"], ["bestanden", "Ausfall"], ["DWG-104-A"])
    >>> [content_of(np.array(cells, dtype=object)).name for cells in columns]
    ['DATES', 'DEVICE_TAGS', 'STATUSES', 'OTHER']
    """
    cells = cells[cells != ""][:_CELLS_SAMPLED]
    texts = filled_texts(cells)

    def most(test: Callable[[str], Any]) -> bool:
        return share_of(texts, test) > 0.5

    if most(_DATE.fullmatch) or sum(isinstance(cell, date) for cell in cells) > len(texts) / 2:
        return Content.DATES
    tests: dict[Content, Callable[[str], Any]] = {
        Content.INTERVALS: _INTERVAL.fullmatch,
        Content.SILS: _SIL.fullmatch,
        Content.DEVICE_TAGS: names_devices,
        Content.VOTINGS: _VOTING.search,
        Content.NUMBERS: _NUMBER.fullmatch,
        Content.YES_OR_NO: _YES_OR_NO.fullmatch,
    }
    found = next((content for content, test in tests.items() if most(test)), Content.OTHER)
    return Content.STATUSES if found is Content.OTHER and _are_statuses(texts) else found


def filled_texts(cells: NDArray[Any]) -> list[str]:
    """Return the texts of the cells that hold a value. A word such as "n/a" counts as blank."""
    return [text for text in texts_of(cells) if text.casefold() not in BLANK_WORDS]


def names_devices(text: str) -> bool:
    """Return whether a cell names sensors or final elements by their tags, with few other words."""
    tags = [tag for tag in devices_in(text) if not _VESSEL.match(tag)]
    other_words = re.findall(r"(?<![\w-])[^\W\d]{3,}(?![\w-])", text)
    return bool(tags and type_tagged(" ".join(tags))) and len(other_words) <= 2 + 2 * len(tags)


def _are_statuses(texts: list[str]) -> bool:
    """Return whether the cells are short, and a good part of them say how some work came out."""
    if share_of(texts, lambda text: len(text.split()) <= _MOST_WORDS_OF_A_STATUS) < 0.8:
        return False
    known = (_STATUS.match, FAILURE_WORDS.search, REMOVAL_WORDS.search)
    is_known = passing(texts, lambda text: any(test(text) for test in known)) | are_passes(texts)
    return bool(is_known.mean() >= 0.3)


def are_passes(texts: Sequence[str]) -> BoolArray:
    """Return which cells say that a test was passed: in known words, or in those that others deny.

    >>> are_passes(["sprawny", "niesprawny", "OK", "OK after repair"]).tolist()
    [True, False, True, False]
    """
    denials = filter(None, map(_DENIAL.fullmatch, set(texts)))
    denied = {found["denied"].casefold() for found in denials}
    passed = passing(texts, lambda text: _PASS.fullmatch(text) or text.casefold() in denied)
    return passed & ~passing(texts, FAILURE_WORDS.search)


def numbers_in(cells: NDArray[Any]) -> FloatArray:
    """Return each cell's number, without any unit after it, or NaN. A comma is a decimal mark."""
    texts = texts_of(cells)
    found = {text: _NUMBER.fullmatch(text) for text in set(texts)}
    numbers = {text: float(each[1].replace(",", ".")) for text, each in found.items() if each}
    return np.array([numbers.get(text, np.nan) for text in texts], dtype=float)


def least_of_lists(cells: NDArray[Any]) -> NDArray[Any]:
    """Return the cells, with the least number in place of each list of numbers.

    >>> least_of_lists(np.array(["9.1 / 10 / 5.2", "3/8", "8,4; 8,1"], dtype=object)).tolist()
    ['5.2', '3/8', '8,1']
    """

    def least(cell: Any) -> Any:
        if not (isinstance(cell, str) and _LIST_OF_DECIMALS.fullmatch(cell.strip())):
            return cell
        return min(re.findall(rf"{_DECIMAL}|\d+", cell), key=lambda n: float(n.replace(",", ".")))

    return np.fromiter(map(least, cells), dtype=object, count=len(cells))


def lie_near(numbers: FloatArray, others: FloatArray, lowest: float, highest: float) -> bool:
    """Return whether most numbers lie between these multiples of the other number in their row."""
    both = np.isfinite(numbers) & (others > 0)
    ratios = numbers[both] / others[both]
    return bool(both.any() and ((ratios >= lowest) & (ratios <= highest)).mean() >= 0.5)


def are_pops_in_another_unit(numbers: FloatArray, settings: FloatArray) -> bool:
    """Return whether numbers scatter closely about some set pressures, once they are converted.

    >>> settings = np.array([10.0, 20, 5])
    >>> [are_pops_in_another_unit(settings * 14.5 * x, settings) for x in ([1, 1.02, 1.3], 1)]
    [True, False]
    """
    ratios = (numbers / np.where(settings > 0, settings, np.nan))[np.isfinite(numbers + settings)]
    if len(ratios) < 2 or not np.ptp(ratios) > 0.01 * abs(ratios[0]):  # the setting, said again
        return False
    factors = (first / second for first, second in permutations(_PRESSURES_IN_A_BAR, 2))
    return any(lie_near(numbers / factor, settings, 0.95, 1.1) for factor in factors)
