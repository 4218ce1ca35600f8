"""Finds the device tags in a cell, whatever verbs, case, spacing or list marks surround them."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

from portfolios.schema.units import plain_text

TOGETHER = " + "  # between the devices in a subsystem's tag
LOGIC_SOLVER = "Logic solver"  # the tag of a logic solver that has none
_ACTIONS = re.compile(
    r"\b(?:(?:SHUT|TRIP|SWITCH|TURN|CUT)[ -]?(?:DOWN|OFF|ON|IN)|CLOS(?:E[SD]?|ING)|OPEN(?:S|ING)?"
    r"|SHUTS?|TRIPS?|STOPS?|STARTS?|(?:DE-?)?ENERGI[SZ]ES?|ISOLATES?|ACTIVATES?|VENTS?|RESETS?)"
    r"\b[ :-]*"
)
_VOTING = re.compile(r"\b\d+ ?OO ?\d+D?\b")
# A closing time, a size or a setting, whose number and unit could pass for a tag.
_MEASURE = re.compile(
    r"(?:\b(?:WITHIN|IN|AFTER|UNDER|FOR|MAX\.?)|[<>=]) ?\d+(?:\.\d+)? ?(?:S|M|H|IN)\b"
    r"|(?<![\w-])\d+(?:[./]\d+)? ?(?:(?:SEC|MIN|INCH|SECOND|MINUTE|HOUR)(?:E?S)?\b"
    r"|(?:MS|MM|M?BAR[GA]?|PSI[GA]?|[KM]PA|KW|KV|VDC|VAC|DEG ?[CF]?)\b|[\"%]|°[CF])"
    r"|(?<=\d )\d+ ?S\b|\b(?:DN|NPS|PN|CLASS|SIL) ?\d+\b"
)
_IN_A_VESSEL = re.compile(r"\b(?:IN|ON|AT) (?:[VRDTE]|TK)-\d+[A-Z]?(?![\w/-])")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_SEPARATOR = re.compile(r"(\.{2,}|~|\b(?:TO|THRU)\b)|[,;/&+\n]|\b(?:AND|OR)\b")
# Words that stand before a number without being a tag's letters.
_NOUNS = r"(?!(?:PUMP|FAN|LINE|UNIT|NOTE|NO|ITEM|AREA|TANK|ZONE|GAS|OIL|AIR|ON|IN|AT|OF|SEE)\b)"
_TAG = re.compile(
    rf"(?<![\w-])(?:\d+[A-Z]? (?=[A-Z]{{1,5}}[ -]?\d))?(?:{_NOUNS}[A-Z]{{1,5}} "
    r"(?=\d+[A-Z]?(?![\w-])))?"
    r"[A-Z\d]+(?:[-_.][A-Z\d]+)*(?: [A-Z](?![\w-]))?"
)
_ENDING = re.compile(r"(.*?)(\d+)-?([A-Z]*)")


@lru_cache(maxsize=20_000)
def devices_in(cell: str, longest_range: int = 16) -> tuple[str, ...]:
    """Return the tags in a cell, written out in full. A cell of words alone has none.

    >>> devices_in("Shut UV-1801,1802"), devices_in("pt 1705 A/B")
    (('UV-1801', 'UV-1802'), ('PT-1705A', 'PT-1705B'))
    """
    text = re.sub(r"[\u2010-\u2015]", "-", plain_text(cell).upper())
    text = _BRACKETS.sub(_unbracketed, text)
    text = _ACTIONS.sub(" ", _VOTING.sub(" ", _MEASURE.sub(" ", text)))
    if re.search(r"[A-Z]-\d", elsewhere := _IN_A_VESSEL.sub(" ", text)):
        text = elsewhere
    text = re.sub(r"(?<=\d)( ?[A-Z])-(?=[A-Z](?![\w-]))", r"\1~", text)  # 1705A-C
    text = re.sub(r"(?<=[A-Z]) ?- ?(?=\d)|(?<=\d)- | -(?=[A-Z])", "-", re.sub(r"[ \t]+", " ", text))
    tags: list[str] = []
    parts = _SEPARATOR.split(text)
    for part, ranged in zip(parts[::2], [None, *parts[1::2]], strict=True):
        part = part.strip(" .:*")
        if ranged and tags and (last := _ENDING.fullmatch(tags[-1])) and last[1]:
            part = re.sub(rf"^{re.escape(last[1])}(?=\d+$)", "", part)  # GD-1 to GD-6
        short = re.fullmatch(r"(\d*) ?([A-Z]?)", re.sub(r"(?<=\d) [A-Z]{2,}[ A-Z]*$", "", part))
        if part and short and tags and (last := _ENDING.fullmatch(tags[-1])):
            tags += _continued(last, short[1], short[2], longest_range if ranged else 0)
        else:
            tags += [tag for found in _TAG.findall(part) for tag in _written_out(found)]
    return tuple(dict.fromkeys(tags))


def _unbracketed(found: re.Match[str]) -> str:
    """Return the channels, as in (A/B), or the tags that stand in brackets. Drop any remark."""
    if re.fullmatch(r"[A-Z]( ?[,/&] ?[A-Z])+", found[1]):
        return f"{found[1]} "
    bare = re.sub(r"\b(AND|OR|ALSO|PLUS|WITH)\b|\+", ",", _ACTIONS.sub(" ", found[1]))
    return f",{bare}," if re.fullmatch(r"[ ,&]*([A-Z]+-\d+[A-Z]?[ ,/&]*)+", bare) else " "


def _written_out(found: str) -> list[str]:
    """Return the tags that one word stands for: none, one, or one for each channel of PT-1ABC."""
    tag = re.sub(r"(?<=\d)[ -](?=[A-Z]$)", "", found).replace(" ", "-")
    if not (re.search(r"\d", tag) and re.search(r"[A-Z]", tag)):
        return []
    ending = _ENDING.fullmatch(tag)
    if ending and len(ending[3]) > 1 and "ABCDEF".startswith(ending[3]):
        return [ending[1] + ending[2] + letter for letter in ending[3]]
    return [tag]


def _continued(last: re.Match[str], digits: str, letter: str, longest_range: int) -> list[str]:
    """Return the tags meant by a short form, such as 1802, 02 or B, after a whole tag.

    `longest_range` is 0 if the two are items of a list, and not the ends of a range.
    """
    stem, number, suffix = last.groups()
    if not digits:
        first = ord(suffix) + 1 if longest_range and len(suffix) == 1 else ord(letter)
        return [stem + number + chr(code) for code in range(first, ord(letter) + 1)]
    digits = number[: max(len(number) - len(digits), 0)] + digits
    if 0 < int(digits) - int(number) <= longest_range:
        numbers = range(int(number) + 1, int(digits) + 1)
        return [f"{stem}{each:0{len(number)}}{letter}" for each in numbers]
    return [stem + digits + letter]


def name_in(cell: str) -> str:
    """Return the name of one device in a cell with no tag, or "" if it could be a type."""
    text = " ".join(cell.upper().split())
    bare = _ACTIONS.sub("", text).strip()
    return bare if bare != text or re.search(r"\d", bare) else ""


def device_key(tag: str) -> str:
    """Return a key that is the same for every spelling of one tag."""
    return "-".join(re.findall(r"\d+|[^\W\d_]+", tag.upper()))


def repeated_devices(cells: Iterable[str]) -> list[str]:
    """Return the key of each device that more than one of these cells names."""
    counts = Counter(device_key(tag) for cell in cells for tag in devices_in(cell))
    return [key for key, count in counts.items() if count > 1]
