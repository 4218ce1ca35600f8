"""Draws forms for crews, shutdowns, categories and site rules. The site checks every value."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from nicegui import ui

import proofplan
from portfolios.schema.kinds import CAPPED_NAMES, RECOMMENDED_PRACTICE
from portfolios.schema.settings.plain import as_plain, as_text
from portfolios.schema.settings.practice import PracticeSettings
from portfolios.writing import given_settings
from proofplan.api.editing import Row, given_rows, with_crews, with_rows, with_settings
from proofplan.web.parts import widgets as w
from proofplan.web.parts.drafts import Draft
from proofplan.web.parts.forms import draw_fields, draw_rows, draw_save
from proofplan.web.parts.tab import Tab
from proofplan.wording.labels import name_in_words

_SITE_RULES = {
    "longest_step": "Longest step, times today's interval",
    "target_margin": "Target margin, as 0.1 or 10%",
    "confidence": "Confidence in rates, as 0.7 or 70%",
    "longest_overrun": "Longest overrun, as 0.1 or 10%",
    "change_cost": "Cost of a change",
}
_SITE_FLAGS = {
    "require_approval": "Issue no relaxed interval until it is approved",
    "level_work": "Level the work over the years",
}


def draw_crews(tab: Tab) -> None:
    site = tab.work.require_site()
    currency = site.settings.currency
    labels = {
        "crew": "Crew",
        "hours_per_month": "Hours a month",
        "rate_per_hour": f"Rate, {currency} an hour",
        "overtime_hours_per_month": "Overtime hours a month",
        "overtime_rate_per_hour": f"Overtime rate, {currency} an hour",
    }
    rows = given_rows(site, "crews")
    advice = (
        "A crew that you rename keeps its work."
        if rows
        else "With no crew, hours are unlimited. Assets that name no crew go to the first row's."
    )
    draw_rows(tab, labels, rows, lambda rows, site: with_crews(site, rows), advice)


def draw_shutdowns(tab: Tab) -> None:
    labels = {
        "unit": "Unit",
        "month": "Month",
        "crew": "Crew that gains hours",
        "extra_hours": "Extra hours",
    }
    rows = given_rows(tab.work.require_site(), "shutdowns")
    advice = "Give a row for each crew that gains hours then."
    draw_rows(tab, labels, rows, lambda rows, site: with_rows(site, "shutdowns", rows), advice)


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
        now = as_plain(site.settings.categories)
        if categories == {
            name: {k: as_text(v) for k, v in row.items()} for name, row in now.items()
        }:
            return with_settings(site, {"alarp": alarp})  # so defaults still follow the harm values
        return with_settings(site, {"categories": categories, "alarp": alarp})

    rows = [
        {"category": name, "limit": limits.get(name)} | as_plain(each)
        for name, each in settings.categories.items()
    ]
    draw_rows(tab, labels, rows, edit, "An ALARP case needs a limit for its asset's category.")


def _given(row: Mapping[str, Any], names: Sequence[str]) -> Row:
    return {name: row[name] for name in names if row[name] not in (None, "")}


def draw_site_rules(tab: Tab) -> None:
    def texts(practice: Mapping[str, Any]) -> Row:
        longest = practice["longest_interval_months"]
        rules = {name: as_text(practice.get(name)) for name in _SITE_RULES}
        return rules | {name: as_text(longest.get(name)) for name in CAPPED_NAMES}

    def recommend() -> None:
        for name, text in texts(RECOMMENDED_PRACTICE).items():
            entries[name].set_value(text)
        flags["level_work"].set_value(True)

    def edit(site: proofplan.Site) -> proofplan.Site:
        typed = {name: draft.values[name].strip() for name in entries}
        rules = _given(typed, list(_SITE_RULES))
        rules["longest_interval_months"] = _given(typed, CAPPED_NAMES)
        rules |= {name: True for name in _SITE_FLAGS if draft.values[name]}
        return with_settings(site, {"practice": rules})

    saved = as_plain(tab.work.require_site().settings.practice)
    draft = Draft(tab, "practice", texts(saved) | {name: saved[name] for name in _SITE_FLAGS})
    with w.card():
        w.text(
            "Limits on what a plan may do, whatever the figures allow. Blank is no limit.", "soft"
        )
        entries = draw_fields(PracticeSettings, _SITE_RULES, draft.values)
        flags = {
            name: w.bound_field(draft.values, name, ui.checkbox, text=label).props("dense")
            for name, label in _SITE_FLAGS.items()
        }
        w.heading("The longest full-test interval, months", 3)
        with w.box("fields six"):
            for name in CAPPED_NAMES:
                entries[name] = draft.field(name, ui.input, name_in_words(name))
        draw_save(tab, draft, edit, partial(w.button, "Fill in the recommended values", recommend))
