"""Checks tables that are given in memory."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from portfolios.checking.checked import CheckedTables
from portfolios.checking.devices import INPUT_TABLES
from portfolios.checking.drafts import Draft, ProblemLog, RawTable, read_cells
from portfolios.checking.row_matching import Values
from portfolios.checking.settings import ReadSettings, read_settings
from portfolios.checking.stating import stated_after_edit, typed_cells
from portfolios.checking.tables import check_tables
from portfolios.checking.warnings import site_warnings
from portfolios.schema.problems import Code, Problem, nearest
from portfolios.schema.settings import Settings
from portfolios.schema.settings.plain import as_plain
from portfolios.schema.table import MARK_HEADER

TableInput = pd.DataFrame | Sequence[Mapping[str, Any]]


def check_given(
    tables: Mapping[str, TableInput], settings: Mapping[str, Any] | Settings | None = None
) -> CheckedTables:
    log = ProblemLog()
    if isinstance(settings, Settings):
        usual = read_settings({}).defaults
        read = _keeping_defaults(as_plain(settings), usual)
    else:
        read = read_settings(settings or {})
    return check_tables(_drafts(tables, log), read, log)


def check_changed(
    site: CheckedTables,
    tables: Mapping[str, TableInput],
    settings: Mapping[str, Any] | Settings | None,
) -> CheckedTables:
    """Return the site with these tables and settings changed, checked again."""
    stale = set(site_warnings(site)) if site.notes else set()  # these are found afresh
    kept = (
        note for note in site.notes if note not in stale and note.code is not Code.DATE_AFTER_START
    )
    log = ProblemLog(notes=list(kept))
    changed = _drafts(tables, log)
    stated = stated_after_edit(site, {name: draft.values for name, draft in changed.items()})
    drafts = {
        name: replace(changed.get(name, Draft.typed(name, values)), values=dict(values))
        for name, values in stated.items()
    }
    checked = check_tables(drafts, _changed_settings(site, settings), log)
    # Lending is done again, and its notes are there already under the names of the files.
    said = {note.cause for note in site.notes if note not in stale}
    notes = (note for note in checked.notes if note in site.notes or note.cause not in said)
    return replace(checked, notes=tuple(notes))


def check_restated(
    stated: Mapping[str, Values], tables: Mapping[str, TableInput], settings: Mapping[str, Any]
) -> CheckedTables:
    """Return a site's stated tables checked again, with some of them and the settings replaced."""
    log = ProblemLog()
    drafts = {name: Draft.typed(name, values) for name, values in stated.items()}
    return check_tables(drafts | _drafts(tables, log), read_settings(settings), log)


def _changed_settings(
    site: CheckedTables, settings: Mapping[str, Any] | Settings | None
) -> ReadSettings:
    before = as_plain(site.settings)
    after = as_plain(settings) if isinstance(settings, Settings) else _merged(before, settings)
    paths = [tuple(d.column.split(".")) for d in site.defaults if d.table == "settings"]
    if isinstance(settings, Mapping) and "catch_up_months" in settings:
        paths = [path for path in paths if path != ("catch_up_months",)]  # stating it has an effect
    return _keeping_defaults(after, {path: _at(before, path) for path in paths})


def _drafts(tables: Mapping[str, TableInput], log: ProblemLog) -> dict[str, Draft]:
    drafts = {}
    for name, given in tables.items():
        if name not in INPUT_TABLES:
            log.problems.append(
                Problem(name, None, "", "", "No such table", _use(name, INPUT_TABLES))
            )
            continue
        frame = (
            given if isinstance(given, pd.DataFrame) else pd.DataFrame(list(given), dtype=object)
        )
        known = [column.name for column in INPUT_TABLES[name].columns]
        cells = {}
        for header, column in frame.items():
            if header in known and header not in cells:
                cells[str(header)] = typed_cells(column)
            elif str(header).lstrip("\ufeff") != MARK_HEADER:
                cause = "The column is there twice" if header in cells else "No such column"
                remedy = "Remove one" if header in cells else _use(str(header), known)
                log.problems.append(Problem(name, None, str(header), "", cause, remedy))
        raw = RawTable(name, np.arange(1, len(frame) + 1), cells)
        drafts[name] = read_cells(raw, INPUT_TABLES[name], log)
    return drafts


def _use(name: str, known: Any) -> str:
    like = nearest(name, known)
    return f"Did you mean {like}?" if like else f"Use one of: {', '.join(known)}"


def _merged(before: Mapping[str, Any], changes: Mapping[str, Any] | None) -> dict[str, Any]:
    merged = dict(before)
    for name, value in (changes or {}).items():
        both = isinstance(value, Mapping) and isinstance(before.get(name), Mapping)
        merged[name] = _merged(before[name], value) if both else value
    return merged


def _at(plain: Any, path: tuple[str, ...]) -> Any:
    for name in path:
        plain = plain.get(name) if isinstance(plain, Mapping) else None
    return plain


def _keeping_defaults(
    plain: Mapping[str, Any], defaults: Mapping[tuple[str, ...], Any]
) -> ReadSettings:
    """Read a full set of settings; those that still equal these defaults count as defaults."""
    read = read_settings(plain)
    now = as_plain(read.settings)
    read.defaults |= {
        path: value for path, value in defaults.items() if _at(now, path) == as_plain(value)
    }
    if ("categories",) in read.defaults:
        read.follow_values_of_harm()
    return read
