"""Draws forms that change the site. They hand it text, and it checks every value."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import partial
from typing import Any

from nicegui import ui

import proofplan
from portfolios.schema.problems import listed
from portfolios.schema.settings.plain import as_text
from proofplan.api.editing import Row, changed_parts
from proofplan.web.parts import widgets as w
from proofplan.web.parts.drafts import Draft
from proofplan.web.parts.tab import Tab

Edit = Callable[[proofplan.Site], proofplan.Site]
_ROWS_AT_ONCE = 60
_POLL_SECONDS = 0.25


def draw_rows(
    tab: Tab,
    labels: Mapping[str, str],
    given: list[Row],
    edit: Callable[[list[Row], proofplan.Site], proofplan.Site],
    advice: str,
) -> None:
    saved = [{name: as_text(row[name]) for name in labels} for row in given]
    draft = Draft(tab, " ".join(labels), saved)
    rows = draft.values

    def draw_row(row: Row, takes_focus: bool = False) -> None:
        with lines:
            _draw_line(labels, row, takes_focus)

    def add() -> None:
        rows.append(dict.fromkeys(labels, ""))
        draw_row(rows[-1], takes_focus=True)  # which brings it into view

    def draw_rest(rest: list[Row]) -> None:
        more.delete()
        for row in rest:
            draw_row(row)

    def entered(site: proofplan.Site) -> proofplan.Site:
        cells = [{name: text.strip() or None for name, text in row.items()} for row in rows]
        return edit([row for row in cells if any(row.values())], site)

    with w.card():
        w.text(advice, "soft")
        with w.box("form-row form-head"):
            for label in labels.values():
                w.text(label, "grow soft small strong")
        lines, filled = w.box("form-rows"), [row for row in rows if any(row.values())]
        for row in filled[:_ROWS_AT_ONCE]:
            draw_row(row)
        if rest := filled[_ROWS_AT_ONCE:]:
            more = w.button(f"Show the other {len(rest):,}", partial(draw_rest, rest), "quiet")
        draw_save(tab, draft, entered, partial(w.button, "Add a row", add, icon="add"))


def _draw_line(labels: Mapping[str, str], row: Row, takes_focus: bool) -> None:
    """Draw one row's fields. Removing the row blanks it, and blank rows are not saved."""

    def remove() -> None:
        row.update(dict.fromkeys(row, ""))
        line.delete()

    with w.box("form-row") as line:
        for name, label in labels.items():
            example = "2027-09" if name == "month" else None
            w.named(w.bound_field(row, name, ui.input, placeholder=example), label)
        w.icon_button("Remove the row", "delete_outline", remove)
    if takes_focus:
        line.client.run_javascript(f"focusInput({line.id})")


def draw_fields(section: type, labels: Mapping[str, str], texts: Row) -> dict[str, Any]:
    """Draw a field with its help for each of these settings. What is typed goes into `texts`."""
    declared = {each.name: each for each in fields(section)}
    entries: dict[str, Any] = {}
    with w.box("fields"):
        for name, label in labels.items():
            with w.box():
                setting = declared[name]
                choices, help_text = setting.metadata["column"].choices, setting.metadata["help"]
                is_one_of = choices and isinstance(setting.default, str)
                field = partial(ui.select, list(choices)) if is_one_of else ui.input
                entries[name] = w.bound_field(texts, name, field, label=label)
                if help_text != f"{label}.":
                    w.text(help_text, "soft small")
    return entries


def draw_save(
    tab: Tab, draft: Draft, edit: Edit, draw_other: Callable[[], object] | None = None
) -> None:
    drawn_from = tab.work.require_site()

    def keep() -> None:
        with tab.work.changing() as change:
            now = change.opened.site
            parts = changed_parts(now, edited := edit(now))
            # A form states whole tables, so it would undo what another has changed in them.
            if clashing := [each for each in changed_parts(drawn_from, now) if each in parts]:
                raise proofplan.InputError(
                    f"The site's {listed(clashing)} changed elsewhere while this form was open, so "
                    "the form was not saved. Look at the new values, and enter your change again."
                )
            change.save(edited, f"Changed {listed(parts)}")
        draft.discard()

    async def save() -> None:
        if await tab.change("Checking", keep):
            tab.tell("good", "Saved.")

    with w.box("line form-foot"):
        w.button("Save", save, "main")
        if draw_other:
            draw_other()
        with w.box("line") as unsaved:
            w.text("Not saved yet, so no figure uses it.", "warn strong")
            w.button("Undo", partial(tab.change, "Undoing", draft.discard), "quiet")
    unsaved.set_visibility(draft.is_changed)
    ui.timer(_POLL_SECONDS, lambda: unsaved.set_visibility(draft.is_changed))
