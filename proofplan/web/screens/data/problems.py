"""Shows the errors in a user's files, grouped by cause, with a field to fix each cell."""

from collections.abc import Mapping
from functools import partial

from portfolios.schema.problems import Code, Problem, quoted, rows_text
from proofplan.api.intake import Cell
from proofplan.web.parts import widgets as w
from proofplan.web.parts.drafts import kept_input
from proofplan.web.parts.reading import READING
from proofplan.web.parts.tab import Tab
from proofplan.web.state.intake import Intake
from proofplan.wording import screens as wording
from proofplan.wording.labels import name_in_words, upper_first

_SETTLED_BY = {Code.AMBIGUOUS_DATE_ORDER: "date_order", Code.AMBIGUOUS_SEPARATOR: "decimal_mark"}
_REMEDIES_HERE = {
    Code.UNREAD_INTERVAL: "Choose what it is read as, or Leave out",
    Code.UNREAD_FAILURE_DATA: "Choose what it is read as, or Leave out",
    Code.COLUMN_GIVEN_TWICE: "Keep one: leave the other out",
}
_CELLS_SHOWN = 5
_CAUSES_SHOWN = 25


def draw(tab: Tab, intake: Intake) -> None:
    """Draw the errors by cause: those of a whole table or column first, and then the commonest."""
    groups: dict[tuple[str, str, str], list[Problem]] = {}
    found = intake.attempt.problems
    missing = [each for each in found if intake.options and each.code is Code.MISSING_COLUMN]
    if missing:
        with w.box("problem"):
            w.text("A plan needs columns that are missing", "strong")
            w.bullets(dict.fromkeys(name_in_words(each.column) for each in missing), "small")
            w.text("Read one of your columns as each, or fill it above.", "small")
    for problem in (each for each in found if each not in missing):
        groups.setdefault((problem.table, problem.column, problem.cause), []).append(problem)
    ranked = sorted(groups.values(), key=lambda like: (like[0].row is not None, -len(like)))
    for like in ranked[:_CAUSES_SHOWN]:
        with w.box("problem"):
            _draw_group(tab, intake, like)
    if ranked[_CAUSES_SHOWN:]:
        w.text(f"And {len(ranked) - _CAUSES_SHOWN:,} more causes, shown once these are settled.")


def _draw_group(tab: Tab, intake: Intake, like: list[Problem]) -> None:
    first, rows = like[0], [each.row for each in like if each.row]
    w.text(upper_first(wording.on_screen(first.cause)), "strong lines")
    place = (wording.on_screen(first.table), first.column, rows_text(rows) if rows else "")
    w.text(" · ".join(filter(None, place)), "soft small")
    if intake.options and (setting := _SETTLED_BY.get(first.code)):
        _draw_readings(tab, intake, intake.options.reading, setting, like)
        return
    if first.remedy:
        w.text(_REMEDIES_HERE.get(first.code) or wording.on_screen(first.remedy), "small lines")
    cells = [(each, intake.attempt.cell_of(each)) for each in like[:_CELLS_SHOWN]]
    for problem, cell in cells:
        if cell:
            alike = [each.row for each in like if each.row and each.value == problem.value]
            _draw_cell(tab, intake, cell, alike if alike[0] == cell.row else [])
        elif problem.value:
            row = f"Row {problem.row}: " if problem.row else ""
            w.text(row + quoted(problem.value), "small")
    if like[_CELLS_SHOWN:] and any(cell for _, cell in cells):
        w.text(
            f"And {len(like) - _CELLS_SHOWN:,} more, which move up as these are mended.",
            "soft small",
        )


def _draw_readings(
    tab: Tab, intake: Intake, chosen: Mapping[str, str], setting: str, like: list[Problem]
) -> None:
    """Draw a button for each way to read these cells. One choice settles them all."""
    examples = list(dict.fromkeys(quoted(each.value) for each in like))[:_CELLS_SHOWN]
    w.text(f"Say how this file writes {', '.join(examples)}.", "small")
    with w.box("line"):
        for value, label in READING[setting][1].items():
            choose = partial(intake.choose, reading={**chosen, setting: value})
            w.button(label, partial(tab.change, "Reading again", choose))


def _draw_cell(tab: Tab, intake: Intake, cell: Cell, rows_alike: list[int]) -> None:
    async def fix(rows: list[int]) -> None:
        cells = [cell._replace(row=row) for row in rows]
        await tab.change("Reading again", partial(intake.fix, cells, entry.value.strip()))

    with w.box("form-row narrow"):
        name, label = f"{cell} of {intake.path}", f"{cell.header}, row {cell.row}"
        entry = kept_input(tab, name, label, intake.attempt.text_in(cell))
        entry.on("keydown.enter", partial(fix, [cell.row]), [])
        w.named(w.button("Mend", partial(fix, [cell.row])), f"Mend row {cell.row}")
        if rows_alike[1:]:
            w.button(f"All {len(rows_alike):,} like it", partial(fix, rows_alike))
