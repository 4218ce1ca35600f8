"""Reads a voting that is written beside a group's tags or type, as in `PT-1A/B/C (2oo3)`."""

import re
from functools import lru_cache

import numpy as np

from portfolios.cells import read_column
from portfolios.cells.device_tags import devices_in
from portfolios.headers.matching import header_in_group
from portfolios.headers.tables import GROUP
from portfolios.layouts.columns import SheetColumns, Source, is_filled
from portfolios.schema.problems import listed, quoted
from portfolios.schema.settings.plain import as_text

_VOTE = r"(?<![\w-])(\d) ?(?:oo|out of) ?(\d)(?!\d)"
_VOTING = re.compile(_VOTE, re.IGNORECASE)
# One valve with 1oo2 solenoids is still one valve.
_OF_A_PART = re.compile(
    rf"(?i)\w.*{_VOTE}\W*(solenoid|sov|relay|contact)|\w.*(solenoid|sov)s?\W*(in )?{_VOTE}"
)
_NOT_IN_FORCE = re.compile(
    r"(?i)\b(future|planned|proposed|to be|was|were|not|formerly|previously|until|degrade\w*)\b"
)
_SOLENOID = re.compile(r"(?:\d+-)?(?:SO?V|[A-Z]Z?Y)-?(\d+[A-Z]?)")


def votings_in(text: str) -> list[tuple[int, int]]:
    """Return M and N of every MooN in a text."""
    return [(int(needed), int(fitted)) for needed, fitted in _VOTING.findall(text)]


@lru_cache(maxsize=1024)
def voting_of(cell: str) -> tuple[int, int] | None:
    """Return M and N from a voting cell, which may have a remark or a form such as "2 of 3"."""
    read = read_column(np.array([cell], dtype=object), GROUP.column("voting")).values[0]
    return next(iter(votings_in(as_text(read)) or votings_in(cell)), None)


def channels_in(cell: str) -> int:
    """Return how many devices a cell names. A solenoid with its valve's number is not counted."""
    tags = devices_in(cell)
    solenoids = [found[1] for tag in tags if (found := _SOLENOID.fullmatch(tag))]
    numbers = {re.split(r"[A-Z]-?(?=\d)", tag)[-1] for tag in tags if not _SOLENOID.fullmatch(tag)}
    return len(tags) - sum(number in numbers for number in solenoids)


def _covers_the_cell(cell: str, fitted: int) -> bool:
    """Return whether a cell's voting is in force and is a vote of all the devices that it names."""
    channels = channels_in(cell)
    is_of_all = channels == fitted or (channels <= 1 and not _OF_A_PART.search(cell))
    return is_of_all and not _NOT_IN_FORCE.search(cell)


def read_written_votings(columns: SheetColumns) -> None:
    """Read each voting that covers its whole cell. Any other could hide a further device."""
    for source in columns.sources_for("element", "device"):
        texts = source.texts
        if not any(map(votings_in, texts)) or not (voting := _voting_column(columns, source)):
            continue
        read, doubtful = [], []
        is_given, voting.cells = is_filled(voting.cells), voting.cells.astype(object)
        for row, (text, given) in enumerate(zip(texts, voting.texts, strict=True)):
            found = votings_in(text)
            if not found or (is_given[row] and found == votings_in(given)):
                continue
            needed, fitted = found[0]
            if is_given[row] or len(found) > 1 or not _covers_the_cell(text, fitted):
                doubtful.append(quoted(text))
            else:
                voting.cells[row] = f"{needed}oo{fitted}"
                read.append(f"{voting.cells[row]} from {quoted(text)}")
        if read:
            columns.note_conversion(source.header, f"read the voting {listed(dict.fromkeys(read))}")
        if doubtful:
            columns.warn(
                source.header,
                f"The voting in {listed(dict.fromkeys(doubtful))} is not read: it differs from "
                "the voting column, or is not one vote of the devices named.",
            )


def _voting_column(columns: SheetColumns, beside: Source) -> Source | None:
    """Return the voting column of a source's group, added blank if the sheet lacks it."""
    group = beside.match.group
    own = (source for source in columns.sources_for("voting") if source.match.group == group)
    return next(own, None) or columns.add_blank(header_in_group(group, "voting"))
