"""The optional device table: failure data given once for each type of device."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from portfolios.cells import is_blank
from portfolios.checking.drafts import Draft, Findings
from portfolios.checking.references import match_names
from portfolios.checking.site_rules import listed
from portfolios.schema import TABLES
from portfolios.schema.columns import Column, Kind
from portfolios.schema.problems import Note
from portfolios.schema.table import Table

DEVICE = Column("device", Kind.TEXT, "Its row in the devices table, which fills its blank cells.")
_USERS = ("elements", "relief_valves")
_FAILURE_DATA = (
    *(column for column in TABLES["elements"].columns if column.kind is Kind.NUMBER),
    *(column for column in TABLES["relief_valves"].columns if column.unit == "per hour"),
)
DEVICES = Table(
    "devices",
    "Failure data for each type of device, for the elements and relief valves that name it.",
    (
        Column("device", Kind.TEXT, "The type's name.", required=True),
        *(replace(column, required=False, default=None) for column in _FAILURE_DATA),
    ),
    unique=("device",),
)

# The tables as users give them. A checked site holds the devices' figures, not the devices.
INPUT_TABLES = {
    name: replace(table, columns=(*table.columns, DEVICE)) if name in _USERS else table
    for name, table in TABLES.items()
} | {DEVICES.name: DEVICES}


def fill_from_devices(drafts: dict[str, Draft], findings: Findings) -> None:
    devices = drafts[DEVICES.name]
    for draft in (drafts[name] for name in _USERS if "device" in drafts[name].values):
        if (draft.values["device"] == "").all():
            continue
        if len(devices):
            _fill(draft, devices, findings)
        else:
            findings.notes.append(Note("ignored", draft.label, "device", "No devices table."))


def _fill(draft: Draft, devices: Draft, findings: Findings) -> None:
    known = devices.values["device"]
    match_names(draft, "device", known.tolist(), findings)
    named = draft.values["device"]
    position_of = {name: position for position, name in enumerate(known) if name}
    source = pd.Series(named).map(position_of).fillna(-1).to_numpy(dtype=np.int64)
    unknown = (named != "") & (source < 0)
    remedy = f"Use one of: {listed(known)}; or add it to the devices table"
    findings.problems += [
        draft.problem(position, "device", "No such device", remedy)
        for position in np.flatnonzero(unknown).tolist()
    ]
    for name in (column.name for column in _FAILURE_DATA if column.name in draft.values):
        theirs, blank = devices.values[name][source], draft.left_blank(name)
        offered = (source >= 0) & ~is_blank(theirs)
        unread = blank & (unknown | ((source >= 0) & ~devices.was_read(name)[source]))
        differs = offered & ~is_blank(draft.values[name]) & (draft.values[name] != theirs)
        draft.values[name] = np.where(offered & blank, theirs, draft.values[name])
        draft.unread[name] = ~draft.was_read(name) | unread
        draft.borrowed[name] = (devices, np.where(offered & blank, source, -1))
        if taken := int((offered & blank).sum()):
            text = f"taken from the devices table ({taken:,} of {len(draft):,} rows)"
            findings.notes.append(Note("converted", draft.label, name, text))
        if differs.any():
            text = f"The row's own value is used, not its device's, in {differs.sum():,} of them."
            findings.notes.append(Note("warning", draft.label, name, text))
