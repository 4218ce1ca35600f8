"""Finds rows that are not of their table's kind of asset, and so must get no generic data."""

import re
from collections.abc import Mapping

import numpy as np

from portfolios.headers.vocabulary import DEVICE_TYPE
from portfolios.importing.given_types import type_given
from portfolios.layouts.columns import SheetColumns, is_filled
from portfolios.layouts.header_rows import texts_of
from portfolios.messages import joined, option
from portfolios.schema.device_types import RELIEF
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
_OWN_DATA = {"lambda_fto_per_hour", "lambda_du_per_hour", "stated_pfd", "element"}


def names_another_device(table: str, text: str) -> bool:
    """Return whether a cell names a type of device that this table does not hold."""
    return bool(re.search(_OTHER_DEVICES[table][1], text, re.IGNORECASE))


def skip_other_devices(
    columns: SheetColumns, own_devices: list[str], given_types: Mapping[str, str]
) -> None:
    """Leave out other kinds of device, unless the row has failure data, a group or a given type."""
    if columns.table not in _OTHER_DEVICES or not (tag := columns.own("tag")):
        return
    holds, _, letters = _OTHER_DEVICES[columns.table]
    headers = (text.replace("_", " ") for text in columns.header.texts)
    typed = [index for index, text in enumerate(headers) if DEVICE_TYPE.search(text)]
    tags, own = np.array(tag.texts), {name.casefold() for name in own_devices}

    def is_other(tag: str, types: list[str]) -> bool:
        by_tag = re.fullmatch(rf"(\d+[ -]?)?({letters})[ _-]?\d[\w-]*", tag, re.IGNORECASE)
        by_type = any(names_another_device(columns.table, text) for text in types)
        if type_given(given_types, RELIEF * (columns.table == "relief_valves"), [tag, *types]):
            return False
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
