"""Finds rows that are not of their table's kind of asset, and so must get no generic data."""

import re

import numpy as np

from models.arrays import BoolArray
from portfolios.headers.vocabulary import DEVICE_TYPE
from portfolios.layouts.cell_contents import passing
from portfolios.layouts.columns import SheetColumns, is_filled
from portfolios.layouts.header_rows import texts_of
from portfolios.layouts.recognising import RELIEF_TAG
from portfolios.messages import joined, message, option
from portfolios.schema.problems import listed

_RELIEF_WORDS = r"relief|safety valve|\bps?rv\b|\bpsv\b|spring|conventional|bellows|pilot"
# By table: what it holds, and the types and the tags' letters that are something else.
_OTHER_DEVICES = {
    "relief_valves": (
        "relief valves",
        rf"^(?!.*({_RELIEF_WORDS})).*(ruptur|burst|reducing|regulator|arrest[eo]r|check valve"
        r"|non.?return|control valve|explosion (panel|vent))",
        r"RD|BD|PSE|PCV|NRV",
    ),
    "functions": (
        "safety functions",
        r"^(pressure )?((safety|relief) )+valve$|^(rupture|bursting) dis[ck]$"
        r"|^(pressure|temperature|sight) gau?ge$|^thermowell$",
        r"(P[SR]V|[TS]RV)(-[A-Z]+)?|PSE|[PTL]G|TW",
    ),
}
_OTHER_VALVE = re.compile(r"(?i)(?<![A-Z])[A-Z]{1,3}V(?![A-Z])|^VS\b")
_OWN_DATA = {"lambda_fto_per_hour", "lambda_du_per_hour", "stated_pfd", "element"}


def skip_other_devices(columns: SheetColumns, own_devices: list[str]) -> None:
    """Leave out other kinds of device, unless the row has failure data or a group of its own."""
    if columns.table not in _OTHER_DEVICES or not (tag := columns.own("tag")):
        return
    holds, words, letters = _OTHER_DEVICES[columns.table]
    headers = (text.replace("_", " ") for text in columns.header.texts)
    typed = [index for index, text in enumerate(headers) if DEVICE_TYPE.search(text)]
    tags, own = np.array(tag.texts), {name.casefold() for name in own_devices}

    def is_other(tag: str, types: list[str]) -> bool:
        by_tag = re.fullmatch(rf"(\d+[ -]?)?({letters})[ _-]?\d[\w-]*", tag, re.IGNORECASE)
        by_type = any(re.search(words, text, re.IGNORECASE) for text in types)
        return bool(by_tag or by_type) and own.isdisjoint(text.casefold() for text in types)

    types = map(texts_of, columns.cells[:, typed])
    other = np.array([is_other(*row) for row in zip(tags, types, strict=True)], dtype=bool)
    for source in columns.sources_for(*_OWN_DATA):
        other &= ~is_filled(source.cells)
    if other.any():
        columns.warn(
            tag.header,
            f"Left out of the site, as they seem not to be {holds}: {listed(tags[other], 40)}. "
            "To plan one here, give its failure rate. To add them as another kind, import the "
            "file again with ",
            joined(", ", [option(overwrite=True), option(table="")]),
            " and ",
            option(keep=""),
            ".",
        )
        columns.skip_rows(other, f"which are not {holds}")


def warn_of_odd_tags(columns: SheetColumns) -> None:
    """Warn of relief valves with unusual tags. A tag is too weak a reason to leave one out."""
    if columns.table != "relief_valves" or not (tag := columns.own("tag")):
        return
    tags = np.array(tag.texts)
    is_valve = passing(tags, RELIEF_TAG.search)
    odd = ~is_valve & ~passing(tags, _OTHER_VALVE.search) & (tags != "")
    if rate := columns.own("lambda_fto_per_hour"):
        odd &= ~is_filled(rate.cells)
    if odd.any() and is_valve.sum() > odd.sum():
        columns.warn(
            tag.header,
            f"These are planned as relief valves, but their tags are unlike the others: "
            f"{listed(tags[odd])} ({odd.sum():,} in all). If they are something else, leave them "
            "out by ",
            _rule_for(columns, is_valve, odd),
            ".",
        )


def _rule_for(columns: SheetColumns, is_valve: BoolArray, odd: BoolArray) -> str:
    """Return an option that keeps the valves, by a column whose words tell them from the rest."""
    for header, cells in columns.cells_by_header():
        texts = np.array(texts_of(cells))
        kind, *others = set(texts[is_valve].tolist())
        if header and not others and re.search(r"[^\W\d]{3}", kind) and kind not in texts[odd]:
            return option(keep={header: kind})
    return message(option(keep=""), " or ", option(skip=""))
