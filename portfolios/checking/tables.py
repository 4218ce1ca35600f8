"""Checks typed drafts for required cells, repeated keys and broken rules, and makes the tables."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from portfolios.checking.checked import CheckedTables, Statement
from portfolios.checking.defaults import with_defaults
from portfolios.checking.devices import INPUT_TABLES, lend_failure_data
from portfolios.checking.drafts import Draft, ProblemLog, empty_draft
from portfolios.checking.references import match_references
from portfolios.checking.settings import ReadSettings
from portfolios.checking.site_rules import shared_problems
from portfolios.checking.warnings import dates_after_the_start, site_warnings
from portfolios.schema import ASSET_TABLES, TABLES
from portfolios.schema.functions import has_own_test
from portfolios.schema.problems import Code, InputError, Problem, folded_name, listed
from portfolios.schema.table import Table, Tables


def check_tables(
    given: Mapping[str, Draft], settings: ReadSettings, log: ProblemLog
) -> CheckedTables:
    """Return the checked tables, or raise InputError with every problem found here or earlier."""
    if "format_version" in settings.failed:
        raise InputError(settings.problems)
    drafts = {
        name: given[name].copy() if name in given else empty_draft(table)
        for name, table in INPUT_TABLES.items()
    }
    stated = {name: dict(draft.values) for name, draft in drafts.items()}
    match_references(drafts, settings.settings.categories, log)
    lend_failure_data(drafts, log)
    problems = [*settings.problems, *log.problems, *_unknown_criteria(settings)]
    functions, elements = drafts["functions"], drafts["elements"].values
    # Such a function needs no hours, so its blank is passed over as if it had been reported.
    own_test = has_own_test(functions.values["tag"], elements["function"], elements["subsystem"])
    functions.unread["test_hours"] = ~functions.was_read("test_hours") | ~own_test
    for name, draft in drafts.items():
        problems += table_problems(draft, INPUT_TABLES[name])
    repeats = list(_repeats([drafts[table.name] for table in ASSET_TABLES], ("tag",)))
    # A repeated row repeats its groups too, which is no further problem.
    at = {(problem.table, problem.row) for problem in repeats}
    problems = [
        p for p in problems if (p.table, p.row) not in at or p.code is not Code.REPEATED_KEY
    ] + repeats
    site = with_defaults(drafts, settings)
    # With a whole table or its names lost, the rules would blame every row that refers to it.
    if not log.unreadable and not any(map(_has_no_names, drafts.values())):
        for name, broken in _rule_problems(site, settings.failed, already_bad=bool(problems)):
            problems += _placed(drafts[name], broken)
    problems += _unknown_groups(site)
    if not problems and not any(len(drafts[table.name]) for table in ASSET_TABLES):
        names = ", ".join(table.name for table in ASSET_TABLES)
        problems.append(Problem(cause="The site has no assets", remedy=f"Fill in one of: {names}"))
    if problems:
        raise InputError(_in_reading_order(problems))
    warnings = [*dates_after_the_start(site, drafts), *site_warnings(site)]
    notes = tuple(dict.fromkeys([*log.notes, *warnings]))
    return replace(site, notes=notes, _statement=Statement(stated, site))


def _unknown_criteria(read: ReadSettings) -> Iterator[Problem]:
    """Yield each tolerability criterion that names no category of the site."""
    categories = read.settings.categories
    for name in read.settings.alarp.intolerable_events_per_year:
        if name not in categories and "categories" not in read.failed:
            place, remedy = "alarp.intolerable_events_per_year", f"Use one of: {listed(categories)}"
            yield Problem("settings", None, place, name, "No such category", remedy)


def _unknown_groups(site: Tables) -> Iterator[Problem]:
    """Yield each limit on individual risk that names no group of people."""
    groups = {folded_name(each) for each in site.people["group"].unique()}
    for name in site.settings.alarp.individual_risk_per_year:
        if groups and folded_name(name) not in groups:
            remedy = f"Use one of: {listed(site.people['group'].unique())}"
            place = "alarp.individual_risk_per_year"
            yield Problem("settings", None, place, name, "No such group of people", remedy)


def _in_reading_order(problems: list[Problem]) -> list[Problem]:
    tables = {name: order for order, name in enumerate(dict.fromkeys(p.table for p in problems))}
    return sorted(dict.fromkeys(problems), key=lambda p: (tables[p.table], p.row or 0))


def _has_no_names(draft: Draft) -> bool:
    """Return whether no row's first cell, which is its name, could be read."""
    first_column = next(iter(draft.values), "")
    return len(draft) > 1 and not draft.was_read(first_column).any()


def table_problems(draft: Draft, table: Table) -> Iterator[Problem]:
    """Yield the required cells that are blank, and the keys that are there twice."""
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


def _repeats(drafts: list[Draft], key: tuple[str, ...]) -> Iterator[Problem]:
    """Yield each row, of any of these drafts, that has the key of an earlier row."""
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


def _rule_problems(
    site: Tables, failed: set[str], already_bad: bool
) -> Iterator[tuple[str, Problem]]:
    """Yield each problem that the rules find, with the name of its table."""
    yield from shared_problems(site, failed)
    for name, table in TABLES.items():
        for rule in table.rules if len(site.table(name)) else ():  # a rule judges only rows
            try:
                found = list(rule(site))
            except (ValueError, LookupError, TypeError, pd.errors.InvalidIndexError):
                # A rule may trip over input that is already reported; it runs once that is fixed.
                if not already_bad:
                    raise
            else:
                yield from ((name, problem) for problem in found)


def _placed(draft: Draft, broken: Problem) -> Iterator[Problem]:
    """Yield a rule's problem at its place in the file, unless that cell is reported already."""
    position = (broken.row or 0) - 1
    if broken.column not in draft.unread or not draft.unread[broken.column][position]:
        yield draft.problem(position, broken.column, broken.cause, broken.remedy, broken.code)
