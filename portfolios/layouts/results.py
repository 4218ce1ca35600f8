"""Declares the rules by which a sheet is read, and the draft tables that it gives."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from portfolios.cells.reader import Style
from portfolios.checking.drafts import Draft
from portfolios.checking.stated_totals import StatedPfd


@dataclass(frozen=True)
class ReadingRules:
    """Holds what reading one sheet needs to know about the site and the other sheets."""

    style: Style
    length_unit: str
    pfd_method: str  # the method that must reproduce a stated PFDavg
    other_tables: frozenset[str]  # the tables that are read with this one
    joins_shared_tags: bool = False  # shared devices become subsystems, even with no own test


@dataclass
class Reading:
    """Holds the draft tables that some sheets gave, and what later steps must know about them."""

    drafts: dict[str, Draft] = field(default_factory=dict)
    figures: list[StatedPfd] = field(default_factory=list)
    has_stated_pfds: bool = False  # some rates are made from them
    has_unjoined_subsystems: bool = False  # that table has a row for each use of one

    @classmethod
    def joined(cls, parts: Iterable[Reading]) -> Reading:
        whole = cls()
        for part in parts:
            for name, draft in part.drafts.items():
                earlier = whole.drafts.get(name)
                whole.drafts[name] = draft if earlier is None else Draft.joined([earlier, draft])
            whole.figures += part.figures
            whole.has_stated_pfds |= part.has_stated_pfds
            whole.has_unjoined_subsystems |= part.has_unjoined_subsystems
        return whole
