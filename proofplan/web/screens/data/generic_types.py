"""Shows the generic data that each service or type was given, and corrects it by a pattern."""

from functools import partial

from nicegui import ui

from portfolios.importing.job import ImportOptions
from portfolios.schema.device_types import DEVICE_TYPES
from proofplan.web.parts import widgets as w
from proofplan.web.parts.drafts import kept_input
from proofplan.web.parts.rules import draw_removable
from proofplan.web.parts.tab import Tab
from proofplan.web.screens.data.import_options import Choose
from proofplan.web.state.intake import Intake
from proofplan.wording.questions import GENERIC_TYPE_HEADERS, generic_type_rows

_ROWS_SHOWN = 200


def draw(tab: Tab, intake: Intake, choose: Choose) -> None:
    given, options = intake.attempt.generic_types, intake.options or ImportOptions()
    if not given:
        return

    async def add() -> None:
        if (text := pattern.value.strip()) and kind.value:
            pattern.set_value("")
            others = {each: name for each, name in options.types.items() if each != text}
            await choose(types=others | {text: kind.value})

    w.heading("Generic data", 3)
    w.text(
        "No list of words is complete, so check each type. Click a row to correct it.", "soft small"
    )
    with w.box("form-row"):
        label = "Service, type or tag"
        pattern = kept_input(tab, label, label, placeholder="*DAMPF*, where * is any text")
        roles = {each.role for each in given}
        kind = ui.select([each.name for each in DEVICE_TYPES if each.role in roles], label="Is a")
        w.named(w.button("Correct", add), "Correct the type")
    in_force = {p: n for own in intake.attempt.proposed.values() for p, n in own.types.items()}
    for text, name in in_force.items():
        draw_removable(f"{text} is a {name}", partial(choose, types={**options.types, text: ""}))
    rows = generic_type_rows(given)
    w.table(GENERIC_TYPE_HEADERS, rows[:_ROWS_SHOWN], pattern.set_value)
    if rest := len(rows[_ROWS_SHOWN:]):
        w.text(f"And {rest:,} more, each with fewer rows.", "soft small")
