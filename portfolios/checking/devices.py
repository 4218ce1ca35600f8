"""Lends failure data that is given once, for a device or a subsystem, to the rows that name it."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from portfolios.cells import is_blank
from portfolios.checking.drafts import Draft, ProblemLog
from portfolios.checking.references import match_names
from portfolios.schema import TABLES
from portfolios.schema.assumed import ASSUMED, marks_in, marks_text
from portfolios.schema.columns import Column, Kind, Role
from portfolios.schema.common import DEVICE, SOURCE
from portfolios.schema.elements import VOTE
from portfolios.schema.kinds import ASSET_TABLES, STANDALONE_TABLES
from portfolios.schema.problems import listed
from portfolios.schema.table import Table


def _optional(table: str, *kinds: Kind) -> list[Column]:
    own = (column for column in TABLES[table].columns if column.kind in kinds)
    return [replace(column, required=False, default=None) for column in own]


_FIGURES = (Kind.NUMBER, Kind.WHOLE, Kind.NUMBER_OR_NAME, Kind.FLAG, Kind.CHOICE)
_GROUP_DATA = _optional("elements", Kind.VOTING, Kind.DATE, *_FIGURES)
_KINDS_DATA = (
    column
    for table in STANDALONE_TABLES
    for column in _optional(table.name, Kind.NUMBER)
    if DEVICE in table.columns and (column.role is Role.FAILURE_RATE or column.name == "life_shape")
)
_LENT = (*_optional("elements", *_FIGURES), *_KINDS_DATA, SOURCE)
_DEVICE_DATA = list({column.name: column for column in _LENT}.values())  # kinds may share a name
DEVICES = Table(
    "devices",
    "Failure data for each type of device, for the elements, subsystems and relief valves that "
    "name it.",
    (Column("device", Kind.TEXT, "The type's name.", required=True), *_DEVICE_DATA),
    unique=("device",),
)

# The tables as users give them. A checked site holds lent figures in the rows that took them.
INPUT_TABLES = TABLES | {
    "subsystems": replace(
        TABLES["subsystems"], columns=(*TABLES["subsystems"].columns, *_GROUP_DATA)
    ),
    DEVICES.name: DEVICES,
}
BORROWERS = ("elements", *(table.name for table in ASSET_TABLES if DEVICE in table.columns))


def lend_failure_data(drafts: dict[str, Draft], log: ProblemLog) -> None:
    """Fill each element's blank cells from its own device, and then from its subsystem."""
    devices, elements = drafts[DEVICES.name], drafts["elements"]
    for draft in (drafts[name] for name in BORROWERS if len(devices)):
        match_names(draft, "device", devices.values["device"].tolist(), log)
        _lend(devices, "device", draft, "device", [each.name for each in _DEVICE_DATA], log)

    subsystems = drafts["subsystems"]
    match_names(elements, "subsystem", subsystems.values["tag"].tolist(), log)
    if "subsystems" not in log.unreadable:
        lent = [*(each.name for each in _GROUP_DATA), "device", SOURCE.name]
        _lend(subsystems, "tag", elements, "subsystem", lent, log)
    unnamed = elements.left_blank("element")
    elements.values["element"] = np.where(
        unnamed, elements.values["subsystem"], elements.values["element"]
    )
    _lend_within_votes(elements)


def _lend_within_votes(elements: Draft) -> None:
    """Fill a blank voting or beta from the other rows of its vote, taking the greatest beta."""
    values = elements.values
    if is_blank(values["part"]).all() and is_blank(values["channel"]).all():
        return
    vote = [values[name] for name in VOTE]
    votings = pd.Series(values["voting"]).where(~is_blank(values["voting"])).groupby(vote)
    betas = pd.Series(values["beta"]).groupby(vote)
    for name, theirs in (("voting", votings.transform("first")), ("beta", betas.transform("max"))):
        takes = elements.left_blank(name) & theirs.notna().to_numpy()
        values[name] = np.where(takes, theirs.to_numpy(values[name].dtype), values[name])


def _lend_marks(lender: Draft, draft: Draft, name: str, source: NDArray[np.int64]) -> None:
    """Mark a lent cell as assumed in each row whose lender marks it."""
    cells = enumerate(lender.values.get(ASSUMED.name, ()))
    marks = {row: own[name] for row, cell in cells if cell and name in (own := marks_in(cell))}
    if len(rows := np.flatnonzero(np.isin(source, list(marks)))):
        texts = draft.values[ASSUMED.name] = draft.values[ASSUMED.name].copy()
        for row in rows:
            texts[row] = marks_text(marks_in(texts[row]) | {name: marks[source[row]]})


def _lend(
    lender: Draft, key: str, draft: Draft, what: str, columns: list[str], log: ProblemLog
) -> None:
    """Fill blanks of `draft` from the lender's row whose `key` is in the column `what`."""
    known, named = lender.values[key], draft.values[what]
    if (named == "").all():
        return
    position_of = {name: position for position, name in enumerate(known) if name}
    source = pd.Series(named).map(position_of).fillna(-1).to_numpy(dtype=np.int64)
    unknown = (named != "") & (source < 0)
    remedy = f"Add it to the {what}s table"
    remedy += f"; or use one of: {listed(known)}" if len(known) else ", or clear the cell"
    log.problems += [
        draft.problem(position, what, f"No such {what}", remedy)
        for position in np.flatnonzero(unknown).tolist()
    ]
    for name in (name for name in columns if name in draft.values and name in lender.values):
        blank = draft.left_blank(name)
        draft.unread[name] = ~draft.was_read(name) | (blank & unknown)
        if not len(lender):
            continue
        theirs = lender.values[name][source]
        offered = (source >= 0) & ~is_blank(theirs)
        differs = offered & ~is_blank(draft.values[name]) & (draft.values[name] != theirs)
        draft.values[name] = np.where(offered & blank, theirs, draft.values[name])
        draft.unread[name] |= blank & (source >= 0) & ~lender.was_read(name)[source]
        draft.borrowed.setdefault(name, []).append((lender, np.where(offered & blank, source, -1)))
        if taken := int((offered & blank).sum()):
            _lend_marks(lender, draft, name, np.where(offered & blank, source, -1))
            text = f"taken from the {what}s table ({taken:,} of {len(draft):,} rows)"
            log.note("converted", draft.label, name, text)
        if differs.any() and name not in ("voting", "device", SOURCE.name):
            text = f"The row's own value is used, not its {what}'s, in {differs.sum():,} of them."
            log.note("warning", draft.label, name, text)
