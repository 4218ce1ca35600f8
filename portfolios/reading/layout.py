"""Where the table is in a sheet: its header, and which rows below are data."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from portfolios.cells.reader import PADDING
from portfolios.checking.drafts import Findings
from portfolios.reading.headers import Match, match_header, split_group
from portfolios.reading.sheets import Grid
from portfolios.schema.columns import Kind
from portfolios.schema.problems import Note, Problem, quoted
from portfolios.schema.settings.plain import as_text
from portfolios.schema.units import parse_unit

HEADER_SEARCH_ROWS = 50
_TOTAL = re.compile(
    r"(grand |sub[ -]?)?(totals?|sum|summe|gesamt|average|count)( \(?[\w ]*\)?)? ?:?", re.IGNORECASE
)
_REMARK = re.compile(r"[#*(]|(notes?|source|end)\b|\S+ \S+ \S+|.*: ", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    texts: list[str]  # for each column, with any group above it and unit below it
    row: int
    first_data_row: int
    known: int  # how many columns it names


def _texts(row: NDArray[Any]) -> list[str]:
    return [" ".join(as_text(cell).strip(PADDING).split()) for cell in row]


def find_header(grid: Grid, is_known: Callable[[str], Any]) -> Header | None:
    """The row that names most known columns or, in an unknown register, has most words."""
    filled = np.flatnonzero((grid.cells[:5000] != "").any(axis=1))[:HEADER_SEARCH_ROWS]
    best, most = None, (0, 0)
    for row in filled.tolist():
        texts = _texts(grid.cells[row])
        worded = {text for text in texts if text and not re.match(r"[\d.+-]", text)}
        known = sum(bool(is_known(text)) for text in worded)
        score = (known, 0) if known > 1 else (0, len(worded))
        if score > most:
            best, most = row, score
        if known > 2 and known >= sum(map(bool, texts)) * 0.8:
            break
    if best is None:
        return None
    texts = _with_row_above(grid, best)
    first = best + 1
    below = _texts(grid.cells[first]) if first < len(grid.cells) else []
    if _is_unit_row(texts, below):
        texts = [
            f"{text} ({unit.strip('()[]')})" if unit.strip("-") and unit != text else text
            for text, unit in zip(texts, below, strict=True)
        ]
        first += 1
    elif below and _is_group_row(_texts(grid.cells[best])) and _names_elements(texts, below):
        best, first, texts = best + 1, best + 2, _with_row_above(grid, best + 1)
    return Header(texts, best, first, sum(bool(is_known(text)) for text in texts if text))


def _is_group_row(texts: list[str]) -> bool:
    return any(group and not rest for group, rest in map(split_group, texts))


def _names_elements(above: list[str], texts: list[str]) -> bool:
    return sum(bool(match_header(text, "elements")) for text in set(texts) - set(above)) > 1


def _with_row_above(grid: Grid, row: int) -> list[str]:
    """In the wide layout, a row above may name each block of columns: Sensor, Logic, ..."""
    texts = _texts(grid.cells[row])
    above = _texts(grid.cells[row - 1]) if row else []
    if not _is_group_row(above):
        return texts
    combined, group = [], ""
    for top, text in zip(above, texts, strict=True):
        if top:
            group = top if _is_group_row([top]) else ""
        match = match_header(f"{group} {text}", "functions") if group and text else None
        combined.append(f"{group} {text}" if match and match.group else text or top)
    return combined


def _is_unit_row(headers: list[str], below: list[str]) -> bool:
    cells = [cell for cell, header in zip(below, headers, strict=False) if cell != header]
    cells = [cell.strip("()[]") for cell in cells if cell.strip("-")]
    units = [
        parse_unit(cell) or re.fullmatch(r"(?i)y(es)?/no?|[dmy]+([./-][dmy]+)+|text|date", cell)
        for cell in cells
    ]
    return bool(units) and all(units)


def data_rows(
    grid: Grid, header: Header, matches: dict[int, Match], label: str, findings: Findings
) -> NDArray[np.int64]:
    """Positions in the grid, less empty rows, totals, remarks and repeats of the header."""
    rows = np.arange(header.first_data_row, len(grid.cells))
    body = grid.cells[header.first_data_row :]
    filled = body != ""
    counts = filled.sum(axis=1)
    if not counts.any():
        return rows[:0]
    leading = body[np.arange(len(body)), filled.argmax(axis=1)].tolist()
    titles = set(_texts(grid.cells[header.row]))
    # Only rows that start oddly, or are nearly empty, need a closer look.
    odd = {
        cell
        for cell in set(leading)
        if isinstance(cell, str)
        and (cell in titles or cell[:1] in PADDING or " " in cell or _TOTAL.fullmatch(cell))
    }
    keep = counts > 0
    suspects = np.array([cell in odd for cell in leading]) | (counts == 1)
    suspects |= ~filled[:, list(matches)].any(axis=1)
    suspects[np.flatnonzero(keep)[-1]] = True
    for index in np.flatnonzero(suspects & keep).tolist():
        texts = _texts(body[index])
        why = _not_data(texts, titles, matches) or _bare_totals(texts, matches, body[:index])
        keep[index] = any(texts) and not why
        if why and any(texts):
            first = quoted(next(filter(None, texts)))
            findings.notes.append(
                Note("ignored", label, "", f"row {rows[index] + 1}, {why}: {first}")
            )
    if header.row and (grid.cells[: header.row] != "").any():
        findings.notes.append(Note("ignored", label, "", f"the header is in row {header.row + 1}"))
    _check_lengths(grid, header, rows[keep], label, findings)
    return np.asarray(rows[keep])


def _not_data(texts: list[str], titles: set[str], matches: dict[int, Match]) -> str:
    present = [text for text in texts if text]
    if not any(texts[index] for index in matches):
        return "with nothing in the columns read"
    if len(present) > 1 and titles.issuperset(present):
        return "the header again"
    labels = [texts[index] for index, match in matches.items() if match.column.kind is Kind.TEXT]
    if _TOTAL.fullmatch(present[0]) and set(labels) <= {"", present[0]}:
        # Only the bare word is sure: a crew may be called "Total Services".
        required = (texts[index] for index, match in matches.items() if match.column.required)
        if (
            " " not in present[0].rstrip(" :")
            or not all(required)
            or "total" in present[0][3:].lower()
        ):
            return "a total"
    merged_across = len(present) > 2 and len(set(present)) == 1 and not present[0][0].isdigit()
    if merged_across or (len(present) == 1 and _REMARK.match(present[0])):
        return "a heading or remark"
    return ""


def _bare_totals(texts: list[str], matches: dict[int, Match], above: NDArray[Any]) -> str:
    """A row with no label, in which a number is the sum of its column."""

    def number(cell: Any) -> float:
        try:
            return float(as_text(cell).replace(",", "."))
        except ValueError:
            return 0.0

    numeric = [i for i, match in matches.items() if match.column.kind in (Kind.NUMBER, Kind.WHOLE)]
    if len(above) < 2 or any(texts[index] for index in matches if index not in numeric):
        return ""
    sums = ((number(texts[i]), sum(map(number, above[:, i]))) for i in numeric if texts[i])
    return "a total" if any(x and np.isclose(x, total, atol=0) for x, total in sums) else ""


def _check_lengths(
    grid: Grid, header: Header, rows: NDArray[np.int64], label: str, findings: Findings
) -> None:
    """A stray delimiter shifts every cell after it into the wrong column."""
    if grid.row_lengths is None or not len(rows):
        return
    width, lengths = int(grid.row_lengths[header.row]), grid.row_lengths[rows]
    spills = (grid.cells[rows, width:] != "").any(axis=1)
    if (lengths > width).any() and lengths.min() < lengths.max():
        spills |= lengths > max(width, int(lengths.min()))
    for row, length in zip(rows[spills].tolist(), lengths[spills].tolist(), strict=True):
        findings.problems.append(
            Problem(
                label,
                row + 1,
                value=grid.delimiter.join(grid.cells[row, :length]),
                cause=f"The row has more cells than the header's {width}",
                remedy=f"Put quotes round any cell that holds {quoted(grid.delimiter)}",
            )
        )
    named = max(index for index, text in enumerate(header.texts) if text) + 1
    if len(short := rows[lengths < named]):
        text = (
            f"Row {short[0] + 1} has fewer cells than the header ({len(short):,} such in all). "
            "The last ones are read as blank: check that none is missing further left."
        )
        findings.notes.append(Note("warning", label, "", text))
