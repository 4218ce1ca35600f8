"""Forms for crews, shutdowns, categories, guard-rails and settings. The site checks every value."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from functools import partial
from typing import Any

from nicegui import ui

import proofplan
from portfolios.schema.settings import Settings
from portfolios.schema.settings.plain import as_plain, as_text
from portfolios.schema.settings.practice import (
    CAPPED_NAMES,
    RECOMMENDED_PRACTICE,
    PracticeSettings,
)
from portfolios.writing import given_settings
from proofplan.api.editing import Row, given_rows, with_rows, with_settings
from proofplan.web.parts import widgets as w
from proofplan.web.parts import wording
from proofplan.web.parts.tab import Tab

Edit = Callable[[proofplan.Site], proofplan.Site]
_ROWS_AT_ONCE = 60
_GUARD_RAILS = {
    "longest_step": "Longest step, times today's interval",
    "target_margin": "Target margin, as 0.1 or 10%",
    "longest_overrun": "Longest overrun, as 0.1 or 10%",
    "change_cost": "Cost of a change",
}
_SETTINGS = {
    "name": "Name of the site",
    "start": "First month",
    "horizon_months": "Months to schedule",
    "mission_months": "Mission life, months",
    "catch_up_months": "Months to catch up",
    "intervals_months": "Accepted intervals, months",
    "currency": "Currency",
    "objective": "Objective",
    "pfd_method": "PFD method",
}


def draw_crews(tab: Tab) -> None:
    currency = tab.work.require_site().settings.currency
    labels = {
        "crew": "Crew",
        "hours_per_month": "Hours a month",
        "rate_per_hour": f"Rate, {currency} an hour",
        "overtime_hours_per_month": "Overtime hours a month",
        "overtime_rate_per_hour": f"Overtime rate, {currency} an hour",
    }
    _draw_table(tab, "crews", labels, "With no crew, hours are unlimited.")


def draw_shutdowns(tab: Tab) -> None:
    labels = {
        "unit": "Unit",
        "month": "Month",
        "crew": "Crew that gains hours",
        "extra_hours": "Extra hours",
    }
    _draw_table(tab, "shutdowns", labels, "Give a row for each crew that gains hours then.")


def _draw_table(tab: Tab, table: str, labels: Mapping[str, str], advice: str) -> None:
    def edit(rows: list[Row], site: proofplan.Site) -> proofplan.Site:
        return with_rows(site, table, rows)

    _draw_rows(tab, labels, given_rows(tab.work.require_site(), table), edit, advice)


def draw_categories(tab: Tab) -> None:
    settings = tab.work.require_site().settings
    limits = settings.alarp.intolerable_events_per_year
    labels = {
        "category": "Category",
        "cost": f"Cost of one event, {settings.currency}",
        "disproportion": "Disproportion factor",
        "limit": "Intolerable above, events a year",
    }

    def edit(rows: list[Row], site: proofplan.Site) -> proofplan.Site:
        if len({row["category"] for row in rows} - {None}) < len(rows):
            raise proofplan.InputError("Give each category a name of its own.")
        categories = {r["category"]: _given(r, ("cost", "disproportion")) for r in rows}
        wanted = {row["category"]: row["limit"] for row in rows if row["limit"]}
        alarp = given_settings(site).get("alarp", {}) | {"intolerable_events_per_year": wanted}
        return with_settings(site, {"categories": categories, "alarp": alarp})

    rows = [
        {"category": name, "limit": limits.get(name)} | as_plain(each)
        for name, each in settings.categories.items()
    ]
    _draw_rows(tab, labels, rows, edit, "An ALARP case needs a limit for its asset's category.")


def _given(row: Mapping[str, Any], names: Sequence[str]) -> Row:
    return {name: row[name] for name in names if row[name] not in (None, "")}


def _draw_rows(
    tab: Tab,
    labels: Mapping[str, str],
    given: list[Row],
    edit: Callable[[list[Row], proofplan.Site], proofplan.Site],
    advice: str,
) -> None:
    rows = [{name: as_text(row[name]) for name in labels} for row in given]

    def draw_row(row: Row) -> None:
        with lines:
            _draw_line(labels, row)

    def add() -> None:
        rows.append(dict.fromkeys(labels, ""))
        draw_row(rows[-1])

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
        lines = w.box("form-rows")
        for row in rows[:_ROWS_AT_ONCE]:
            draw_row(row)
        if rest := rows[_ROWS_AT_ONCE:]:
            more = w.button(f"Show the other {len(rest):,}", partial(draw_rest, rest), "quiet")
        _draw_save(tab, entered, partial(w.button, "Add a row", add, icon="add"))


def _draw_line(labels: Mapping[str, str], row: Row) -> None:
    """A row that is removed becomes blank, and blank rows are not saved."""

    def remove() -> None:
        row.update(dict.fromkeys(row, ""))
        line.delete()

    with w.box("form-row") as line:
        for name, label in labels.items():
            entry = ui.input(value=row[name], placeholder="2027-09" if name == "month" else None)
            w.named(entry, label).on_value_change(lambda e, n=name: row.update({n: e.value}))
        w.icon_button("Remove the row", "delete_outline", remove)


def _draw_save(tab: Tab, edit: Edit, draw_other: Callable[[], object] | None = None) -> None:
    async def save() -> None:
        if await tab.change("Checking", partial(tab.work.change, edit)):
            tab.tell("good", "Saved.")

    with w.box("line form-foot"):
        w.button("Save", save, "main")
        if draw_other:
            draw_other()


def draw_guard_rails(tab: Tab) -> None:
    practice = as_plain(tab.work.require_site().settings.practice)

    def recommend() -> None:
        advised: dict[str, Any] = RECOMMENDED_PRACTICE
        for name, entry in entries.items():
            entry.set_value(as_text(advised[name]))
        for name, entry in caps.items():
            entry.set_value(as_text(advised["longest_interval_months"].get(name)))

    def edit(site: proofplan.Site) -> proofplan.Site:
        rails = _entered(entries) | {"longest_interval_months": _entered(caps)}
        return with_settings(site, {"practice": rails})

    with w.card():
        w.text(
            "Limits on what a plan may do, whatever the figures allow. Blank is no limit.", "soft"
        )
        entries = _draw_fields(PracticeSettings, _GUARD_RAILS, practice)
        w.heading("The longest full-test interval, months", 3)
        with w.box("fields six"):
            longest = practice["longest_interval_months"]
            caps = {
                n: ui.input(wording.words(n), value=as_text(longest.get(n))) for n in CAPPED_NAMES
            }
        _draw_save(tab, edit, partial(w.button, "Fill in the recommended values", recommend))


def draw_settings(tab: Tab) -> None:
    now = as_plain(tab.work.require_site().settings)

    def edit(site: proofplan.Site) -> proofplan.Site:
        """What is left alone stays a default, if it was one."""
        values = _entered(entries)
        changed = (name for name in entries if values.get(name) != as_text(now[name]))
        return with_settings(site, {name: values.get(name) for name in changed})

    with w.card():
        entries = _draw_fields(Settings, _SETTINGS, now)
        _draw_save(tab, edit)


def _draw_fields(section: type, labels: Mapping[str, str], now: Row) -> dict[str, Any]:
    declared = {each.name: each.metadata for each in fields(section)}
    entries: dict[str, Any] = {}
    with w.box("fields"):
        for name, label in labels.items():
            with w.box():
                value, choices = as_text(now.get(name)), declared[name]["column"].choices
                entries[name] = (
                    ui.select(list(choices), label=label, value=value)
                    if choices
                    else ui.input(label, value=value)
                )
                w.text(declared[name]["help"], "soft small")
    return entries


def _entered(entries: Mapping[str, Any]) -> Row:
    return {name: text for name, entry in entries.items() if (text := entry.value.strip())}
