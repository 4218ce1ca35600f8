"""Reads the columns whose meaning the user has given in answer to a question."""

from dataclasses import replace

import numpy as np

from portfolios.cells import read_column
from portfolios.cells.reader import Style
from portfolios.checking.drafts import RawTable, read_cells
from portfolios.headers.matching import header_in_group
from portfolios.headers.wall_headers import MEASURED, NOMINAL
from portfolios.importing.contents import (
    FAILURE_WORDS,
    YES_WORDS,
    Content,
    are_passes,
    content_of,
    least_of_lists,
    numbers_in,
)
from portfolios.importing.mappings import Meaning, RegisterSheet
from portfolios.layouts.cell_contents import passing
from portfolios.layouts.columns import SheetColumns, Source, as_cell, is_filled, recoded
from portfolios.layouts.results import Reading
from portfolios.messages import message, option
from portfolios.schema.history import FAIL, FULL_TEST, HISTORY, PASS
from portfolios.schema.pipelines import PIPELINES
from portfolios.schema.problems import Problem, counted, listed, quoted

_IN_HISTORY = {
    Meaning.RESULT: "result",
    Meaning.POP_PRESSURE: "pop_pressure",
    Meaning.SET_PRESSURE: "set_pressure",
    Meaning.PERCENT_OFF: "pop_pressure",
}


def records_of_last_tests(columns: SheetColumns, mapping: RegisterSheet, style: Style) -> Reading:
    """Return a record of each asset's last test, where the register says how that came out."""
    tag, date = columns.own("tag"), next(iter(columns.sources_for("last_test")), None)
    raw = RawTable(columns.label, columns.rows, {}, style=style)
    for header, meaning in mapping.answers.items():
        if (name := _IN_HISTORY.get(Meaning(meaning))) and (texts := columns.texts_under(header)):
            raw.cells[name] = recoded(np.array(texts, dtype=object), header, mapping)
            raw.headers[name] = header
            if meaning == Meaning.PERCENT_OFF:
                pops = 100 + numbers_in(raw.cells[name])
                raw.cells[name] = np.where(np.isnan(pops), raw.cells[name], pops)
                raw.cells["set_pressure"] = np.full(len(pops), 100, dtype=object)
    if not tag or not raw.cells.keys() - {"set_pressure"}:
        return Reading()
    if not date:
        cause = "A result counts only with the date of its test, and no last test is read"
        remedy = message("Name that column by ", option(columns={"HEADER": "last test"}))
        header = next(iter(raw.headers.values()))
        columns.log.problems.append(Problem(columns.label, None, header, "", cause, remedy))
        return Reading()
    has_outcome = np.zeros(len(tag.cells), dtype=bool)
    if "result" in raw.cells:
        raw.cells["result"] = _as_results(columns, raw.headers["result"], raw.cells["result"])
        has_outcome |= (raw.cells["result"] == FAIL) | (raw.cells["result"] == PASS) & is_filled(
            date.cells
        )
    for name in raw.cells.keys() - {"result"}:  # only their ratio counts, so any unit will do
        numbers = numbers_in(raw.cells[name])
        raw.cells[name] = np.where(np.isnan(numbers), raw.cells[name], numbers)
        has_outcome |= is_filled(raw.cells[name]) & (name == "pop_pressure")
    raw.cells |= {"tag": tag.cells, "date": date.cells}
    raw.cells["event"] = np.full(len(has_outcome), FULL_TEST, dtype=object)
    raw.headers |= {"tag": tag.header, "date": date.header}
    raw.headings["date"] = date.match.heading
    cells = {name: each[has_outcome] for name, each in raw.cells.items()}
    text = f"read as {counted(int(has_outcome.sum()), 'record')} of the last test"
    columns.note_conversion(raw.headers.get("result") or raw.headers["pop_pressure"], text)
    columns.omissions.withdraw(raw.headers.values())
    raw = replace(raw, rows=raw.rows[has_outcome], cells=cells)
    return Reading({HISTORY.name: read_cells(raw, HISTORY, columns.log)})


def _as_results(columns: SheetColumns, header: str, texts: np.ndarray) -> np.ndarray:
    """Return each cell as a pass or a failure. What is not known to be a pass is a failure.

    In a column of remarks, only the words of a failure count.
    """
    passed = are_passes(texts.tolist()) | passing(texts, YES_WORDS.fullmatch)
    is_prose = content_of(texts) is Content.OTHER and not passed.any()
    failed = passing(texts, FAILURE_WORDS.search) if is_prose else is_filled(texts) & ~passed
    if failed.any():
        words = listed(map(quoted, dict.fromkeys(texts[failed])))
        columns.warn(header, f"Taken as failures, since they are not known to be passes: {words}.")
    return np.where(passed, PASS, np.where(failed, FAIL, "")).astype(object)


def take_thinnest_of_lists(columns: SheetColumns) -> None:
    """Read a cell that lists several readings of a wall as the thinnest of them."""
    for source in columns.sources_for(MEASURED):
        if ((thinnest := least_of_lists(source.cells)) != source.cells).any():
            source.cells = thinnest
            columns.note_conversion(
                source.header, "of several readings in a cell, the thinnest is read"
            )


def read_percent_lost(columns: SheetColumns, mapping: RegisterSheet) -> None:
    """Read a loss in percent of the nominal wall as a depth, in that wall's unit."""
    named = [header for header, word in mapping.answers.items() if word == Meaning.PERCENT_LOST]
    for index in columns.header.columns_called_any(named):
        if nominal := columns.own(NOMINAL):
            header, cells = columns.header.texts[index], columns.cells[:, index]
            depths = numbers_in(nominal.cells) * numbers_in(cells) / 100
            match = replace(nominal.match, column=PIPELINES.column("measured_depth_mm"))
            columns.sources.append(Source(header, match, np.where(np.isnan(depths), cells, depths)))
            columns.note_conversion(header, f"read as a percentage of {quoted(nominal.header)}")


def count_strokes_as_tests(columns: SheetColumns, mapping: RegisterSheet, style: Style) -> None:
    """Count as undetected the failures that only a partial stroke finds. Every test finds them."""
    named = [header for header, word in mapping.answers.items() if word == Meaning.PARTIAL_STROKE]
    headers = {columns.header.texts[n] for n in columns.header.columns_called_any(named)}
    for detected in [s for s in columns.sources_for("lambda_dd_per_hour") if s.header in headers]:
        group = detected.match.group or None
        if not (hidden := columns.own("lambda_du_per_hour", group)):
            continue
        found, rate = _values(detected, style), _values(hidden, style)
        rows = (found > 0) & (rate >= 0)
        total = np.where(rows, rate + found, np.nan)
        _put(hidden, total, rows)
        _put(detected, np.zeros(len(rows)), rows)
        for name, if_blank in (("full_coverage", np.nan), ("partial_coverage", 0)):
            own = _own_copy(columns, name, group)
            share = np.nan_to_num(_values(own, style), nan=if_blank)
            _put(own, (share * rate + found) / total, rows & ~np.isnan(share))
        text = f"added to {quoted(hidden.header)}, as failures that a partial or a full test finds"
        columns.note_conversion(detected.header, text)


def _values(source: Source, style: Style) -> np.ndarray:
    return read_column(source.cells, source.match.column, source.match.heading, style).values


def _put(source: Source, values: np.ndarray, rows: np.ndarray) -> None:
    source.cells = source.cells.astype(object)
    source.cells[rows] = [as_cell(value, value, source.match) for value in values[rows].tolist()]


def _own_copy(columns: SheetColumns, name: str, group: str | None) -> Source:
    """Return a group's column. One that it shares with other groups is copied for it first."""
    if own := columns.own(name, group):
        return own
    if shared := columns.own(name):
        columns.sources.append(replace(shared, match=replace(shared.match, group=group)))
        return columns.sources[-1]
    added = columns.add_blank(header_in_group(group, name))
    assert added
    return added
