"""Prints scenarios side by side."""

from collections.abc import Iterator

from optimizer.whatif.comparison import BASE, ScenarioComparison
from proofplan.cli.answers import aligned, cell, side_by_side
from proofplan.wording.answers import open_verdicts

_ROWS_SHOWN = 20


def comparison_lines(comparison: ScenarioComparison) -> Iterator[str]:
    answer, settings = comparison.to_dict(), comparison.plans[BASE].site.settings
    yield f"{settings.name}: each scenario planned afresh, as of {comparison.as_of}"
    columns = {row["scenario"]: row for row in answer["scenarios"]}
    yield from side_by_side(columns, currency=settings.currency)
    for name in list(columns)[1:]:
        own = [row for row in answer["broken"] if row["scenario"] == name]
        left = [row for row in own if not row["mended"]]
        mended = [row for row in own if row["mended"]]
        description = columns[name]["description"]
        yield from ("", f"{name}: {description}" if description else name)
        yield f"  Assets that break even after re-planning: {len(left):,}"
        for row in left[:_ROWS_SHOWN]:
            yield f"    {row['tag']}: {row['problem']}. {row['detail']}"
        yield f"  Assets that re-planning mends: {len(mended):,}"
        has_overhauls = any("new_overhaul_interval_months" in row for row in mended)
        kinds = ["full", "partial", *["overhaul"] * has_overhauls]
        rows = [["Tag", "Problem", *(f"{kind.capitalize()}, months" for kind in kinds)]]
        for row in mended[:_ROWS_SHOWN]:
            moves = (
                " -> ".join(
                    cell(row.get(f"{age}_{test}_interval_months")) for age in ("old", "new")
                )
                for test in kinds
            )
            rows.append([row["tag"], row["problem"], *moves])
        if mended:
            yield from aligned(rows, indent=4)
        if max(len(left), len(mended)) > _ROWS_SHOWN:
            yield f"  The first {_ROWS_SHOWN} are shown; --json lists them all."
        if left_open := [
            each for each in open_verdicts(comparison.verdicts) if each["scenario"] == name
        ]:
            yield f"  Assets that are then open: {len(left_open):,}"
            for each in left_open[:_ROWS_SHOWN]:
                yield f"    {each['tag']}: {' '.join(each['rests_on'])}"
    yield from (f"Note: {note}" for note in comparison.notes)
    yield from (f"Warning: {warning}" for warning in comparison.warnings)
