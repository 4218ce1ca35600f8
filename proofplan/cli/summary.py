"""Prints a plan's summary, with the current programme beside it."""

from codecs import BOM_UTF8
from collections.abc import Iterator
from pathlib import Path

import typer

from optimizer.assets.findings import LAST_TEST_UNKNOWN, OVERDUE
from optimizer.presentation.blanks import records
from optimizer.presentation.text_tables import plain
from optimizer.results.plan import Plan
from portfolios.number_formats import total_text
from portfolios.schema.outputs.summary import Summary, Totals
from portfolios.schema.problems import counted
from proofplan.cli import EXIT_NOT_MET
from proofplan.cli.json_output import echo_json
from proofplan.cli.reading_report import question_lines
from proofplan.cli.terminal import echo, first_few
from proofplan.storage.output_sets import TABLE_FILES
from proofplan.wording.headline import figure_labels, headline_text, remarks, to_check_first
from proofplan.wording.states import state_counts_text, verdict_text
from proofplan.wording.years import years_table

_ROWS_SHOWN = 5
_CUT_SHORT = {"interrupt": "Stopped on request", "time limit": "Stopped at the time limit"}


def finish(plan: Plan, folder: Path, as_json: bool = False) -> None:
    """Print the summary, and exit with 3 if the plan breaks a rule."""
    if as_json:
        found = {"meets_all_rules": plan.meets_all_rules, "exceptions": records(plan.exceptions)}
        echo_json({**plan.summary, **found, "folder": str(folder.resolve())})
    else:
        echo("\n".join(_lines(plan)))
        echo(f"\nThe files are in {folder.resolve()}. Open report.html first.")
        if _is_garbled_in_excel(folder / TABLE_FILES["intervals"]):
            echo("In Excel, open plan.xlsx: the CSV files' accents need --excel-csv there.")
    if not plan.meets_all_rules:
        raise typer.Exit(EXIT_NOT_MET)


def _is_garbled_in_excel(file: Path) -> bool:
    """Return whether a CSV file has accents but no byte-order mark, so that Excel misreads it."""
    content = file.read_bytes()
    return not (content.isascii() or content.startswith(BOM_UTF8))


def _lines(plan: Plan) -> Iterator[str]:
    summary = plan.summary
    yield (
        f"{plain(summary['site'])}: {counted(summary['assets'], 'asset')}, "
        f"{summary['horizon_months']} months from {summary['start']}\n"
    )
    yield from question_lines(summary.get("open_questions", ()))
    if first := to_check_first(summary):
        yield "These values are not the site's own, and decide the figures. Check them first:"
        yield from (f"  {plain(line)}" for line in first)
        yield ""
    only_today = summary["intervals_from"] == "today"
    columns: dict[str, Totals] = {"Today": summary["today"]}
    columns |= {} if only_today else {"Plan": summary}
    yield " " * 38 + "".join(f"{name:>14}" for name in columns)
    for key, label in figure_labels(summary).items():
        cells = (f"{headline_text(column, key):>14}" for column in columns.values())
        yield f"{plain(label):38}" + "".join(cells)
    if not only_today:
        yield f"{'Intervals longer than today':52}" + _right_aligned(summary["intervals_longer"])
        yield f"{'Intervals shorter than today':52}" + _right_aligned(summary["intervals_shorter"])
        yield f"{'Tests withdrawn':52}" + _right_aligned(summary["tests_withdrawn"])
    yield from _year_lines(summary)
    yield f"\n{verdict_text(summary)}.\n{state_counts_text(summary)}"
    yield from _solver_lines(summary)
    yield from map(plain, remarks(summary))
    yield from _exception_lines(plan)
    if summary["warnings"]:
        yield f"\nWarnings ({len(summary['warnings'])}):"
        yield from _first_few(summary["warnings"], "summary.json")
    if summary["ignored"]:
        yield f"\nIgnored in the input ({len(summary['ignored'])}):"
        yield from _first_few(summary["ignored"], "summary.json")
    if summary.get("conversions"):
        yield (
            "\nThe report lists what the import converted and assumed "
            f"({len(summary['conversions'])} notes)."
        )
    if summary["defaults"]:
        yield f"\nThe figures rely on {len(summary['defaults'])} defaults, listed in summary.json."


def _year_lines(summary: Summary) -> Iterator[str]:
    if table := years_table(summary):
        yield ""
        rows = [list(map(plain, table.headers)), *table.rows]
        first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
        for year, *cells in rows:
            aligned = (f"{cell:>{n + 3}}" for cell, n in zip(cells, widths, strict=True))
            yield f"{year:{first}}{''.join(aligned)}"


def _solver_lines(summary: Summary) -> Iterator[str]:
    if summary["lower_bound"] is not None:
        yield f"\n{summary['gap_meaning']}"
    if summary.get("limit", {}).get("kept"):
        yield summary["limit"]["text"]
    if "changes_from_earlier_plan" in summary:
        count = summary["changes_from_earlier_plan"]
        yield f"{counted(count, 'asset')} changed from the earlier plan: see replan_changes.csv."
    if summary.get("stopped_by") in _CUT_SHORT:
        hours = " A longer search may need fewer hours." if summary["shortfall_hours"] else ""
        yield f"{_CUT_SHORT[summary['stopped_by']]}: this is the best plan found so far.{hours}"


def _exception_lines(plan: Plan) -> Iterator[str]:
    for problem, rows in plan.exceptions.groupby("problem", sort=False):
        if problem == LAST_TEST_UNKNOWN.title:
            yield (
                f"\nThe last test of {counted(len(rows), 'asset')} is unknown. Until an asset is "
                "tested, its figure does not hold."
            )
            continue
        if problem == OVERDUE.title and plan.summary["intervals_from"] == "planner":
            yield (
                f"\nOverdue at the start: {counted(len(rows), 'test')} of "
                f"{counted(rows['tag'].nunique(), 'asset')}, by today's interval or the new one. "
                "exceptions.csv says what the plan does about each."
            )
            continue
        yield f"\n{str(problem).capitalize()} ({len(rows):,}):"
        lines = [
            f"{' '.join(filter(None, (tag or crew, month))) or 'Site'}: {detail}"
            for tag, crew, month, detail in rows[["tag", "crew", "month", "detail"]].to_numpy()
        ]
        yield from _first_few(lines, "exceptions.csv")


def _first_few(lines: list[str], file: str) -> Iterator[str]:
    return map(plain, first_few(lines, _ROWS_SHOWN, f" in {file}"))


def _right_aligned(number: float | None) -> str:
    return f"{'unknown' if number is None else total_text(number):>14}"
