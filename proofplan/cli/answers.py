"""Prints the answers to what-if questions."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from optimizer.assets.findings import PAST_TARGET
from optimizer.judge.judgement import State
from optimizer.presentation.text_tables import table_lines
from optimizer.whatif.answer_types import (
    Change,
    FunctionAdvice,
    FunctionEffect,
    WhatIfSummary,
)
from optimizer.whatif.extension import WhatIf
from portfolios.number_formats import figure_text, interval_text, percent_text
from portfolios.schema.outputs import OUTPUTS
from portfolios.schema.problems import counted, listed
from proofplan.wording.answers import (
    allowed_text,
    changes_text,
    grounds,
    hazard_texts,
    reliance_text,
)

_MOST_IN_FULL = 3
_ALLOWED: dict[str, str] = {State.WITHIN_LIMITS: "yes", State.OPEN: "open", State.FAILS: "NO"}
_SHOWN_ONLY_IF_NOT_ZERO = ("leaks_per_year", "past_target_until_tested")
_TOTALS = (
    "risk_per_year spend_per_year cost_per_year hours_per_year shortfall_hours targets_missed gap"
)
_LABELS = {
    "full_interval_months": "Full test, months",
    "partial_interval_months": "Partial test, months",
    "overhaul_interval_months": "Overhaul, months",
    "value": "{measure}",
    "horizon_value": "From its real age",
    "meets_target": "Keeps its limits on the given data",
    "past_target_until_tested": "Past it until tested",
    "margin": "Margin",
    "leaks_per_year": OUTPUTS["plan"]["leaks_per_year"].label,
} | {name: OUTPUTS["scenarios"][name].heading("{currency}") for name in _TOTALS.split()}


def side_by_side(columns: Mapping[str, Mapping[str, Any]], **words: str) -> Iterator[str]:
    """Yield a table of figures, with a column for each of these sets of them."""
    rows = [["", *columns]]
    for key, label in _LABELS.items():
        values = [column.get(key) for column in columns.values()]
        if (
            key == "risk_per_year"
            and all(key in column for column in columns.values())
            and pd.isna(values).all()
        ):
            rows.append([label.format(**words), *["not priced"] * len(values)])
        elif any(
            values if key in _SHOWN_ONLY_IF_NOT_ZERO else (each is not None for each in values)
        ):
            rows.append([label.format(**words), *(cell(each, key) for each in values)])
    return aligned(rows)


def aligned(rows: Sequence[Sequence[str]], indent: int = 2) -> Iterator[str]:
    """Yield the lines of a table whose first column is text and whose others are numbers."""
    return table_lines(rows, [False, *[True] * (len(rows[0]) - 1)], indent)


def cell(value: Any, key: str = "") -> str:
    """Return a value as a table shows it. `key` names the figure, for its format."""
    if value is None or value != value:
        return "-"
    if key == "past_target_until_tested":
        return "YES" if value else "no"
    if isinstance(value, bool):
        return "yes" if value else "NO"
    if key in ("margin", "gap"):
        return percent_text(value, 1 if key == "margin" else 2)
    return figure_text(value)


def extension_lines(answer: WhatIf) -> Iterator[str]:
    summary, changes = answer.summary, answer.changes
    yield f"{summary['site']}: compared with {summary['compared_with']}, as of {summary['as_of']}"
    if len(changes) <= _MOST_IN_FULL:
        for change in changes:
            yield from _in_full(change, summary)
    else:
        yield from _in_brief(changes)
    for function in answer.functions:
        yield from _advice(function)
    yield from ("", "The whole site")
    yield from side_by_side(_before_and_after(summary), currency=summary["currency"])
    yield from (f"Warning: {warning}" for warning in summary["warnings"])


def _before_and_after(record: Change | WhatIfSummary) -> dict[str, Any]:
    return {"Before": record["before"], "After": record["after"]}


def _in_full(change: Change, summary: WhatIfSummary) -> Iterator[str]:
    """Yield the answer for one asset: its verdict, its figures and its remedies."""
    after, longest = change["after"], change["longest_interval_months"]
    wanted = (
        interval_text(after["full_interval_months"])
        if after["full_interval_months"]
        else "no full test"
    )
    if after["overhaul_interval_months"]:
        wanted += f", overhauled every {interval_text(after['overhaul_interval_months'])}"
    verdict = allowed_text(change["state"], change["ruled_out_by"])
    yield from ("", f"{change['tag']} at {wanted}: {verdict}")
    measure = "Its largest PFDavg" if change["functions"] else change["measure"]
    target = "" if change["target"] is None else f" (target {figure_text(change['target'])})"
    yield from side_by_side(
        _before_and_after(change), currency=summary["currency"], measure=measure + target
    )
    yield from (f"  {text}" for text in grounds(change["findings"], change["tag"]))
    yield from (f"  {text}" for text in hazard_texts(change["hazards"]))
    yield (
        f"  Longest interval allowed: {interval_text(longest) if longest else 'none'}, "
        f"set by {change['longest_limited_by']}."
    )
    if (change["shortest_interval_months"] or 0) > 1:
        yield f"  Shortest interval allowed: {interval_text(change['shortest_interval_months'])}."
    yield from served_lines(change["functions"], "interval")
    if not change["allowed"]:
        yield f"  To allow {wanted}:"
        yield from (f"    {text}" for text in _remedies(change))
    yield f"  {reliance_text(summary['as_of'], change['coming_tests'])}"
    yield from (f"  Note: {note}" for note in change["notes"])


def served_lines(functions: Sequence[FunctionEffect], span: str) -> Iterator[str]:
    """Yield a table of the functions that a subsystem serves. `span` is "interval" or "gap"."""
    if not functions:
        return
    first = functions[0]
    past = (
        f", past {interval_text(first['longest_interval_months'])}"
        if first["longest_interval_months"]
        else ", at any interval"
    )
    breaks = (
        f"The first to break is {first['tag']}{past}."
        if first["has_a_limit"]
        else "None limits it."
    )
    yield f"  It serves {counted(len(functions), 'function')}. {breaks}"
    rows = [["Function", "PFDavg before", "After", "Target", "Within it", f"Longest {span}"]]
    for each in functions:
        figures = each["value_before"], each["value_after"], each["target"], each["meets_target"]
        longest = cell(each["longest_interval_months"]) if each["has_a_limit"] else "no limit"
        rows.append([each["tag"], *map(cell, figures), longest])
    yield from aligned(rows, indent=4)


def _advice(function: FunctionAdvice) -> Iterator[str]:
    """Yield the subsystems whose intervals decide a function that has no test of its own."""
    yield from ("", f"{function['tag']} relies on subsystems. {function['advice']}")
    rows = [["Subsystem", "Share of PFDavg", "Months now", "Longest, alone"]]
    for each in function["subsystems"]:
        months = (each["full_interval_months"], each["longest_interval_months"])
        rows.append([each["tag"], cell(each["share"], "margin"), *map(cell, months)])
    yield from aligned(rows)


def _in_brief(changes: Sequence[Change]) -> Iterator[str]:
    """Yield the answers for many assets, as one table."""
    refused = [change for change in changes if not change["allowed"]]
    yield from ("", changes_text(changes))
    rows = [["Tag", "Months", "Figure", "Target", "Margin", "Allowed", "Longest"]]
    for change in sorted(changes, key=lambda change: change["allowed"]):
        moves = [
            " -> ".join(cell(side[key]) for side in _before_and_after(change).values())
            for key in ("full_interval_months", "value")
        ]
        margin = cell(change["after"]["margin"], "margin")
        verdict = [_ALLOWED[change["state"]], cell(change["longest_interval_months"])]
        rows.append([change["tag"], *moves, cell(change["target"]), margin, *verdict])
    yield from aligned(rows)
    if refused:
        yield from ("", "To allow the others")
    for change in refused:
        yield f"  {change['tag']}, ruled out by {change['ruled_out_by']}: {_remedies(change)[0]}"
    noted: dict[str, list[str]] = {}
    for change in changes:
        for note in (*change["rests_on"], *change["notes"]):
            noted.setdefault(note, []).append(change["tag"])
    for note, tags in noted.items():
        yield f"Note on {listed(tags, 5)}: {note}"


def _remedies(change: Change) -> list[str]:
    found = [remedy["text"] for remedy in change["remedies"]]
    if {each["code"] for each in change["findings"] if each["effect"] == "fails"} == {
        PAST_TARGET.code
    }:
        return ["Test it first, and record the date."]
    return found or ["No change to its test does it."]
