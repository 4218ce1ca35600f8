"""Finds which rows below a header are data."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from portfolios.cells.reader import PADDING
from portfolios.checking.drafts import ProblemLog
from portfolios.headers.matching import Match
from portfolios.layouts.cell_contents import DATE_START
from portfolios.layouts.header_rows import Header, texts_of
from portfolios.schema.columns import Kind
from portfolios.schema.problems import Problem, listed, quoted, rows_text
from portfolios.schema.settings.plain import as_text
from portfolios.sources.sheets import Grid

_HEADING = "a heading or remark"
_BAND = re.compile(r"((process|plant) )?(area|unit|plant|section|system)\b[\s:=]*", re.IGNORECASE)
_FOOTER = re.compile(
    r"(printed|generated|exported|(page|sheet) \d+|(prepared|checked|approved|reviewed) by)[ :/]",
    re.IGNORECASE,
)
_PAGE_NUMBER = re.compile(
    r"(?i)(page|sheet|seite|blatt|p[áa]g(ina)?|blad|sid[ae]|sivu|strona)[.:]? ?\d+( ?(\w+|/) ?\d+)?"
)
_LONG_DATE = re.compile(r"\w+,? \w+,? (19|20)\d\d\b")
_TOTAL = re.compile(
    r"(grand |sub[ -]?)?(totals?|sum|summe|gesamt|average|count)( \(?[\w ]*\)?)? ?:?", re.IGNORECASE
)
_COUNT = re.compile(
    r"((grand |sub[ -]?)?totals?|count|(no\.?|number) of)\b[\w .]*[:=] ?\d.*"
    r"|(total:? )?\d+ (valves|p[sr]vs|sifs|items|records|rows|tags|lines|functions|assets)"
    r"\b[a-z .]*",
    re.IGNORECASE,
)
_RULED = re.compile(r"[-=_\u2013\u2014]*")  # a row of dashes is as good as empty
_REMARK = re.compile(r"[#*(]|(notes?|source|end)\b|\S+ \S+ \S+|.*: ", re.IGNORECASE)


@dataclass(frozen=True)
class Body:
    """Holds a sheet's data rows, and the band rows that name the plant unit of those below."""

    positions: NDArray[np.int64]  # of the data rows in the grid
    bands: dict[int, str]  # the unit, by the band row's position in the grid


def find_body(
    grid: Grid, header: Header, matches: dict[int, Match], label: str, log: ProblemLog
) -> Body:
    """Return the rows below the header, less empty rows, totals, remarks and repeated headers."""
    rows = np.arange(header.first_data_row, len(grid.cells))
    body = grid.cells[header.first_data_row :]
    filled = body != ""
    counts = filled.sum(axis=1)
    if not counts.any():
        return Body(rows[:0], {})
    leading = body[np.arange(len(body)), filled.argmax(axis=1)].tolist()
    titles = {
        text for row in grid.cells[header.top_row : header.first_data_row] for text in texts_of(row)
    }
    # Only rows that start oddly, or are nearly empty, need a closer look.
    firsts = {cell for cell in set(leading) if isinstance(cell, str)}
    odd = {cell for cell in firsts if cell in titles or cell[:1] in PADDING or " " in cell}
    for looks_odd in (_TOTAL.fullmatch, _BAND.match, _RULED.fullmatch):
        odd.update(filter(looks_odd, firsts))
    keep = counts > 0
    suspects = np.fromiter(map(odd.__contains__, leading), bool) | (counts == 1)
    suspects |= ~filled[:, list(matches)].any(axis=1)
    suspects[np.flatnonzero(keep)[-1]] = True
    if tag_at := [index for index, match in matches.items() if match.column.name == "tag"]:
        suspects |= ~filled[:, tag_at[0]]
    skipped: dict[str, list[tuple[int, str]]] = {}
    bands = {}
    for index in np.flatnonzero(suspects & keep).tolist():
        texts, position = texts_of(body[index]), int(rows[index])
        if all(map(_RULED.fullmatch, texts)):
            keep[index] = False
            continue
        why = _why_not_data(texts, titles, matches) or _unlabelled_total(
            texts, matches, body[:index]
        )
        if unit := _band_name(texts, matches, is_heading=why == _HEADING):
            bands[position], why = unit, _HEADING
        if why:
            keep[index] = False
            skipped.setdefault(why, []).append((position + 1, next(filter(None, texts))))
    log.notes += [Problem.note("ignored", label, "", _skipped(*each)) for each in skipped.items()]
    if (grid.cells[: header.top_row] != "").any():
        above = f"what stands above the header, which is in row {header.row + 1}"
        log.note("ignored", label, "", above)
    _check_lengths(grid, header, rows[keep], label, log)
    return Body(np.asarray(rows[keep]), bands)


def _skipped(why: str, rows: list[tuple[int, str]]) -> str:
    firsts = listed([quoted(text) for _, text in rows], 3)
    return f"{rows_text(row for row, _ in rows)}, {why}: {firsts}"


def _band_name(texts: list[str], matches: dict[int, Match], is_heading: bool) -> str:
    """Return the plant unit that a row such as `AREA

    Kiln` or `Unit 12: Crude` names, or "".
    """
    distinct = list(dict.fromkeys(filter(None, texts)))
    if len(distinct) > 2 or not (found := _BAND.match(distinct[0])):
        return ""
    rest = distinct[0][found.end() :]
    if len(distinct) == 2:
        first_read = min(matches, default=0)
        is_label = matches and matches[first_read].column.name == "unit"
        return "" if rest or is_label else distinct[1]
    if not is_heading and " " not in distinct[0]:
        return ""
    return rest if re.search(r"[:=]", found[0]) else distinct[0] if rest else ""


def _why_not_data(texts: list[str], titles: set[str], matches: dict[int, Match]) -> str:
    """Return what a row is if it is not data, such as "a total", or else ""."""
    present = [text for text in texts if text]
    if not any(texts[index] for index in matches):
        return "with nothing in the columns read"
    if len(present) == 1 and len(matches) > 3 and re.fullmatch(r"\d+\.?", present[0]):
        return "with only a serial number"
    tags = {texts[index] for index, match in matches.items() if match.column.name == "tag"}
    if _is_a_footer(present, tags):
        return "a footer"
    if len(present) > 1 and titles.issuperset(present):
        return "the header again"
    labels = [texts[index] for index, match in matches.items() if match.column.kind is Kind.TEXT]
    if _COUNT.fullmatch(present[0]) and set(labels) <= {"", present[0]}:
        return "a total"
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
        return _HEADING
    return ""


def _is_a_footer(present: list[str], tags: set[str]) -> bool:
    """Return whether a row's few cells say when it was printed, or number its page, with no tag."""
    if _FOOTER.match(present[0]) and tags <= {"", present[0]}:
        return len(set(present)) <= 4
    # The day of printing, such as "Friday, March 14, 2025", may stand under the tags.
    are_no_tags = all(
        _PAGE_NUMBER.fullmatch(text) or DATE_START.match(text) or _LONG_DATE.search(text)
        for text in tags - {""}
    )
    return (
        bool(tags)
        and are_no_tags
        and len(set(present)) <= 3
        and any(map(_PAGE_NUMBER.fullmatch, present))
    )


def _unlabelled_total(texts: list[str], matches: dict[int, Match], above: NDArray[Any]) -> str:
    """Return "a total" if a row has no label and one of its numbers sums its column, or ""."""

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
    grid: Grid, header: Header, rows: NDArray[np.int64], label: str, log: ProblemLog
) -> None:
    """Report rows of a text file with too many or too few cells, since these may be shifted."""
    if grid.row_lengths is None or not len(rows):
        return
    width, lengths = int(grid.row_lengths[header.row]), grid.row_lengths[rows]
    spills = (grid.cells[rows, width:] != "").any(axis=1)
    if (lengths > width).any() and lengths.min() < lengths.max():
        spills |= lengths > max(width, int(lengths.min()))
    if grid.delimiter == "\t" and spills.any():  # nobody types a tab, and a shift leaves no gap
        in_margin = spills & (grid.cells[rows, width] == "")
        in_margin &= (grid.cells[rows, width:] != "").any(axis=1)
        if in_margin.any():
            where = rows_text((rows[in_margin] + 1).tolist())
            text = f"Cells that stand apart, past the last header, are not read: {where}."
            log.note("warning", label, "", text)
        spills &= ~in_margin
    for row, length in zip(rows[spills].tolist(), lengths[spills].tolist(), strict=True):
        log.problems.append(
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
        log.note("warning", label, "", text)
