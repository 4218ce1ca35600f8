"""What-if answers on the terminal."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import typer

from optimizer.evaluators.wording import interval_text
from optimizer.whatif.extension import WhatIf
from proofplan.cli.tables import plain

_MOST_IN_FULL = 3
_LABELS = {
    "full_interval_months": "Full test, months",
    "partial_interval_months": "Partial test, months",
    "value": "{measure}",
    "meets_target": "Meets its target",
    "margin": "Margin",
    "leaks_per_year": "Test-induced leaks a year",
    "risk_per_year": "Risk a year, {currency}",
    "spend_per_year": "Spend a year, {currency}",
    "cost_per_year": "Cost a year, {currency}",
    "hours_per_year": "Crew hours a year",
    "shortfall_hours": "Crew hours missing",
    "targets_missed": "Targets missed",
    "gap": "Gap to the best plan, at most",
}


def show(lines: Iterable[str]) -> None:
    typer.echo("\n".join(map(plain, lines)))


def side_by_side(columns: Mapping[str, Mapping[str, Any]], **words: str) -> Iterator[str]:
    rows = [["", *columns]]
    for key, label in _LABELS.items():
        values = [column.get(key) for column in columns.values()]
        if any(values if key == "leaks_per_year" else (each is not None for each in values)):
            rows.append([label.format(**words), *(cell(each, key) for each in values)])
    return aligned(rows)


def aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for first, *rest in rows:
        cells = (text.rjust(width) for text, width in zip(rest, widths[1:], strict=True))
        yield "  " + "   ".join([first.ljust(widths[0]), *cells])


def cell(value: Any, key: str = "") -> str:
    if value is None or value != value:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "NO"
    if key in ("margin", "gap"):
        return f"{value:.{1 if key == 'margin' else 2}%}"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def extension_lines(answer: WhatIf) -> Iterator[str]:
    summary, changes = answer.summary, answer.changes
    yield f"{summary['site']}: compared with {summary['compared_with']}"
    if len(changes) <= _MOST_IN_FULL:
        for change in changes:
            yield from _in_full(change, summary["currency"])
    else:
        yield from _in_brief(changes)
    yield from ("", "The whole site")
    yield from side_by_side(_both(summary), currency=summary["currency"])
    yield from (f"Warning: {warning}" for warning in summary["warnings"])


def _both(record: Mapping[str, Any]) -> dict[str, Any]:
    return {"Before": record["before"], "After": record["after"]}


def _in_full(change: Mapping[str, Any], currency: str) -> Iterator[str]:
    wanted, longest = change["after"]["full_interval_months"], change["longest_interval_months"]
    verdict = "allowed" if change["allowed"] else f"NOT allowed, by {change['ruled_out_by']}"
    yield from ("", f"{change['tag']} at {interval_text(wanted)}: {verdict}")
    target = "" if change["target"] is None else f" (target {change['target']:.4g})"
    yield from side_by_side(_both(change), currency=currency, measure=change["measure"] + target)
    yield (
        f"  Longest interval allowed: {interval_text(longest) if longest else 'none'}, "
        f"set by {change['longest_limited_by']}."
    )
    if not change["allowed"]:
        yield f"  To allow {interval_text(wanted)}:"
        yield from (f"    {text}" for text in _remedies(change))
    yield from (f"  Note: {note}" for note in change["notes"])


def _in_brief(changes: Sequence[Mapping[str, Any]]) -> Iterator[str]:
    refused = [change for change in changes if not change["allowed"]]
    yield from ("", f"{len(changes) - len(refused):,} of {len(changes):,} changes are allowed.")
    rows = [["Tag", "Months", "Figure", "Target", "Margin", "Allowed", "Longest"]]
    for change in sorted(changes, key=lambda change: change["allowed"]):
        moves = [
            " -> ".join(cell(side[key]) for side in _both(change).values())
            for key in ("full_interval_months", "value")
        ]
        margin = cell(change["after"]["margin"], "margin")
        verdict = [cell(change["allowed"]), cell(change["longest_interval_months"])]
        rows.append([change["tag"], *moves, cell(change["target"]), margin, *verdict])
    yield from aligned(rows)
    if refused:
        yield from ("", "To allow the others")
    for change in refused:
        yield f"  {change['tag']}, ruled out by {change['ruled_out_by']}: {_remedies(change)[0]}"
    noted: dict[str, list[str]] = {}
    for change in changes:
        for note in change["notes"]:
            noted.setdefault(note, []).append(change["tag"])
    for note, tags in noted.items():
        more = f" and {len(tags) - 5:,} more" if len(tags) > 5 else ""
        yield f"Note on {', '.join(tags[:5])}{more}: {note}"


def _remedies(change: Mapping[str, Any]) -> list[str]:
    found = [remedy["text"] for remedy in change["remedies"]]
    return found or ["No partial test or better coverage does it."]
