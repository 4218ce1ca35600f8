"""From typed drafts to a site: required cells, defaults, keys and rules."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from portfolios.cells import is_blank
from portfolios.checking.checked import CheckedTables, Default, Statement
from portfolios.checking.devices import INPUT_TABLES, lend_failure_data
from portfolios.checking.drafts import Draft, Findings, empty_draft
from portfolios.checking.references import match_references
from portfolios.checking.settings import ReadSettings
from portfolios.checking.site_rules import site_faults
from portfolios.checking.warnings import dates_after_the_start, site_warnings
from portfolios.schema import ASSET_TABLES, TABLES
from portfolios.schema.columns import Column, Derived, Kind
from portfolios.schema.functions import has_own_test
from portfolios.schema.problems import Code, InputError, Problem, listed
from portfolios.schema.settings.plain import as_text
from portfolios.schema.table import Table, Tables

_TEXT_KINDS = (Kind.TEXT, Kind.CHOICE, Kind.VOTING, Kind.MONTH)


def check_tables(
    given: Mapping[str, Draft], settings: ReadSettings, findings: Findings
) -> CheckedTables:
    """Raises InputError with the problems found so far and all that are found here."""
    if "format_version" in settings.failed:
        raise InputError(settings.problems)
    drafts = {
        name: given[name].copy() if name in given else empty_draft(table)
        for name, table in INPUT_TABLES.items()
    }
    stated = {name: dict(draft.values) for name, draft in drafts.items()}
    match_references(drafts, settings.settings.categories, findings)
    lend_failure_data(drafts, findings)
    problems = [*settings.problems, *findings.problems, *_unknown_criteria(settings)]
    functions, elements = drafts["functions"], drafts["elements"].values
    # Such a function needs no hours, so its blank is passed over as if it had been reported.
    own_test = has_own_test(functions.values["tag"], elements["function"], elements["subsystem"])
    functions.unread["test_hours"] = ~functions.was_read("test_hours") | ~own_test
    for name, draft in drafts.items():
        problems += table_problems(draft, INPUT_TABLES[name])
    repeats = list(_repeats([drafts[table.name] for table in ASSET_TABLES], ("tag",)))
    # A repeated row repeats its groups too, which is no further fault.
    at = {(problem.table, problem.row) for problem in repeats}
    problems = [
        p for p in problems if (p.table, p.row) not in at or p.code is not Code.REPEATED_KEY
    ] + repeats
    site = _with_defaults(drafts, settings)
    # With a whole table or its names lost, the rules would blame every row that refers to it.
    if not findings.unreadable and not any(map(_has_no_names, drafts.values())):
        for name, broken in _faults(site, settings.failed, already_bad=bool(problems)):
            problems += _placed(drafts[name], broken)
    if not problems and not any(len(drafts[table.name]) for table in ASSET_TABLES):
        names = ", ".join(table.name for table in ASSET_TABLES)
        problems.append(Problem(cause="The site has no assets", remedy=f"Fill in one of: {names}"))
    if problems:
        raise InputError(_in_reading_order(problems))
    warnings = [*dates_after_the_start(site, drafts), *site_warnings(site)]
    notes = tuple(dict.fromkeys([*findings.notes, *warnings]))
    return replace(site, notes=notes, _statement=Statement(stated, site))


def _unknown_criteria(read: ReadSettings) -> Iterator[Problem]:
    categories = read.settings.categories
    for name in read.settings.alarp.intolerable_events_per_year:
        if name not in categories and "categories" not in read.failed:
            place, remedy = "alarp.intolerable_events_per_year", f"Use one of: {listed(categories)}"
            yield Problem("settings", None, place, name, "No such category", remedy)


def _in_reading_order(problems: list[Problem]) -> list[Problem]:
    tables = {name: order for order, name in enumerate(dict.fromkeys(p.table for p in problems))}
    return sorted(dict.fromkeys(problems), key=lambda p: (tables[p.table], p.row or 0))


def _has_no_names(draft: Draft) -> bool:
    first_column = next(iter(draft.values), "")
    return len(draft) > 1 and not draft.was_read(first_column).any()


def table_problems(draft: Draft, table: Table) -> Iterator[Problem]:
    """Required cells that are blank, and keys that are there twice."""
    yield from _missing_cells(draft, table)
    if table.unique:
        yield from _repeats([draft], table.unique)


def _missing_cells(draft: Draft, table: Table) -> Iterator[Problem]:
    for column in table.columns:
        if not column.required or not (missing := draft.left_blank(column.name)).any():
            continue
        draft.unread[column.name] = missing | ~draft.was_read(column.name)
        if not any(column.name in raw.cells for raw in draft.origins):
            remedy = f"Add it, or give its header this name. It holds: {column.help}"
            for raw in draft.origins:
                header = raw.headers.get(column.name, column.name)
                yield Problem(
                    raw.label,
                    None,
                    header,
                    "",
                    "The column is missing",
                    remedy,
                    Code.MISSING_COLUMN,
                    schema_column=column.name,
                )
            continue
        for position in np.flatnonzero(missing).tolist():
            remedy = f"Fill it in: {column.help}"
            yield draft.problem(position, column.name, "It is blank", remedy, Code.BLANK)


def _stored(values: NDArray[Any], kind: Kind) -> Any:
    if kind is Kind.FLAG:
        return values == 1
    if kind in _TEXT_KINDS:
        return pd.array(values, dtype="str")
    return pd.Series(values, dtype=object) if kind is Kind.NUMBER_OR_NAME else values


@cache
def _without_rows(name: str) -> pd.DataFrame:
    """Shared by every site that lacks the table, since a site hands out only copies."""
    table, values = TABLES[name], empty_draft(INPUT_TABLES[name]).values
    return pd.DataFrame(
        {each.name: _stored(values[each.name], each.kind) for each in table.columns}
    )


def _with_defaults(drafts: Mapping[str, Draft], settings: ReadSettings) -> CheckedTables:
    """Fixed defaults go in first, so that derived ones can rest on them."""
    defaults = [
        Default("settings", ".".join(path), as_text(value))
        for path, value in settings.defaults.items()
    ]

    def filled(name: str, column: Column, site: Tables | None = None) -> Any:
        values, default = drafts[name].values[column.name], column.default
        if default is None or (isinstance(default, Derived) and site is None):
            return _stored(values, column.kind)
        rows = np.flatnonzero(drafts[name].left_blank(column.name))
        if len(rows):
            values, text = values.copy(), as_text(default) if site is None else ""
            if isinstance(default, Derived) and site is not None:
                computed = default.compute(site, name)
                single = np.ndim(computed) == 0
                values[rows] = computed if single else np.asarray(computed)[rows]
                text = f"{as_text(computed)} ({default.meaning})" if single else default.meaning
                rows = rows[~is_blank(values[rows])]
            else:
                values[rows] = default
            if len(rows):
                defaults.append(Default(name, column.name, text, tuple(rows.tolist())))
        return _stored(values, column.kind)

    frames = {
        name: pd.DataFrame({column.name: filled(name, column) for column in table.columns})
        if len(drafts[name])
        else _without_rows(name)
        for name, table in TABLES.items()
    }
    site = CheckedTables(settings.settings, frames)
    for name, table in TABLES.items():
        for column in table.columns:
            if isinstance(column.default, Derived) and len(drafts[name]):
                frames[name][column.name] = filled(name, column, site)
    return replace(site, defaults=tuple(defaults))


def _repeats(drafts: list[Draft], key: tuple[str, ...]) -> Iterator[Problem]:
    columns = [np.concatenate([draft.values[name] for draft in drafts]) for name in key]
    keys = list(zip(*(column.tolist() for column in columns), strict=True))
    if len(set(keys)) == len(keys):
        return
    places = [(draft, position) for draft in drafts for position in range(len(draft))]
    read = np.concatenate([np.all([d.was_read(name) for name in key], axis=0) for d in drafts])
    first_seen: dict[tuple[Any, ...], int] = {}
    for index in np.flatnonzero(read).tolist():
        first = first_seen.setdefault(keys[index], index)
        if first != index:
            earlier = places[first][0].problem(places[first][1], key[-1], "", "")
            draft, position = places[index]
            named = [name for name, cell in zip(key, keys[index], strict=True) if cell != ""] or key
            yield draft.problem(
                position,
                named[-1],
                f"The same {' and '.join(named)} as another row",
                f"Rename or remove this one or {earlier.table}, row {earlier.row}",
                Code.REPEATED_TAG if list(named) == ["tag"] else Code.REPEATED_KEY,
            )


def _faults(site: Tables, failed: set[str], already_bad: bool) -> Iterator[tuple[str, Problem]]:
    yield from site_faults(site, failed)
    for name, table in TABLES.items():
        for rule in table.rules if len(site.table(name)) else ():  # a fault is in a row
            try:
                faults = list(rule(site))
            except (ValueError, LookupError, TypeError, pd.errors.InvalidIndexError):
                # A rule may trip over input that is already reported; it runs once that is mended.
                if not already_bad:
                    raise
            else:
                yield from ((name, fault) for fault in faults)


def _placed(draft: Draft, broken: Problem) -> Iterator[Problem]:
    """Yield a rule's problem at its place in the file, unless that cell is reported already."""
    position = (broken.row or 0) - 1
    if broken.column not in draft.unread or not draft.unread[broken.column][position]:
        yield draft.problem(position, broken.column, broken.cause, broken.remedy, broken.code)
