"""Draws forms for the settings of site.toml, except the categories and the site rules."""

from collections.abc import Mapping
from functools import partial

import proofplan
from portfolios.schema.settings import Settings
from portfolios.schema.settings.functions import FunctionSettings
from portfolios.schema.settings.plain import as_plain, as_text
from portfolios.writing import given_settings
from proofplan.api.editing import Row, with_settings
from proofplan.web.parts import widgets as w
from proofplan.web.parts.drafts import Draft
from proofplan.web.parts.forms import draw_fields, draw_rows, draw_save
from proofplan.web.parts.tab import Tab

# By section of site.toml, each setting's label. The top level has no name.
LABELS = {
    "": {
        "name": "Name of the site",
        "start": "First month",
        "horizon_months": "Months to schedule",
        "mission_months": "Mission life, months",
        "commissioned": "Commissioned, as 2012-06",
        "catch_up_months": "Months to catch up",
        "intervals_months": "Accepted intervals, months",
        "overhaul_intervals_months": "Accepted overhaul intervals, months",
        "currency": "Currency",
        "default_rate_per_hour": "Rate an hour, with no crews",
        "objective": "Objective",
        "pfd_method": "PFD method",
    },
    "alarp": {
        "value_of_fatality": "A fatality",
        "value_of_permanent_injury": "A permanent injury",
        "value_of_serious_injury": "A serious injury",
        "value_of_slight_injury": "A slight injury",
        "price_year": "Price year",
        "cost_discount_rate": "Discount rate for costs, as 0.035 or 3.5%",
        "benefit_discount_rate": "Discount rate for benefits, as 0.015 or 1.5%",
    },
    "functions": {
        "longest_gap_months": "Longest gap, months",
        "exempt_above_demands_per_year": "Exempt above, demands a year",
        "demand_credit_months": "Credit for a demand, months",
        "demand_credit_classes": "Classes with credit for a demand",
        "demand_bands_per_year": "Demand bands, a year",
        "beta_scaling": "Beta scaling",
    },
    "lopa": {
        "timing_factor": "Allow for tests that fall due together",
        "broadly_acceptable_share": "Broadly acceptable, as 0.01 or 1% of the limit",
    },
    "evidence": {
        "conservative_factor": "Conservative factor",
        "credibility": "Credibility, as 0.9 or 90%",
        "longest_step": "Longest step, times",
        "highest_pop_ratio": "Highest pop ratio",
    },
    "export": {
        "tag": "Tag",
        "old_interval": "Old interval",
        "new_interval": "New interval",
        "next_due": "Next due date",
        "test": "Kind of test",
        "date_format": "Date format",
    },
}
# The settings that are tables: the label of the key, then those of a row's values.
TABLE_LABELS = {
    "must_test": {
        "key": "Category",
        "sil_e": "Test SIL E: yes or no",
        "m_l": "Test M/L: yes or no",
    },
    "risk_graph": {"key": "Path", "w1": "Class in W1", "w2": "Class in W2", "w3": "Class in W3"},
    "beta_factors": {"key": "Voting, such as 2oo3", "factor": "Factor on beta"},
    "individual_risk_per_year": {"key": "Group of people", "limit": "Chance of death in a year"},
}
_BLANK = "A field left blank takes its default."
_REMOVED = "A row that is removed takes its default."


def draw(tab: Tab) -> None:
    if "categories" in given_settings(tab.work.require_site()):
        harm = (
            "This site's categories do NOT follow these values: set their costs under Categories."
        )
    else:
        harm = "The costs under Categories follow these values."
    section, table = partial(_draw_section, tab), partial(_draw_table, tab)
    pages = {
        "General": partial(section, "", _BLANK),
        "Values of harm": partial(section, "alarp", f"{harm} {_BLANK}"),
        "Safety functions": partial(section, "functions", _BLANK),
        "Test or not": partial(table, "must_test", f"SIL 1 to 4 are always tested. {_REMOVED}"),
        "Risk graph": partial(table, "risk_graph", f"The default is not calibrated. {_REMOVED}"),
        "Beta factors": partial(table, "beta_factors", "Each replaces that of the beta scaling."),
        "Hazards": partial(section, "lopa", _BLANK),
        "Individual risk": partial(_draw_individual_limits, tab),
        "Updating rates": partial(section, "evidence", _BLANK),
        "Change list": partial(section, "export", f"As your system names them. {_BLANK}"),
    }
    w.paged(tab.memory, "settings_page", pages)


def _with_values(site: proofplan.Site, section: str, values: Row) -> proofplan.Site:
    """Return the site with these settings of one section changed. None restores a default."""
    if not section:
        return with_settings(site, values)
    joined = given_settings(site).get(section, {}) | values
    return with_settings(site, {section: {k: v for k, v in joined.items() if v is not None}})


def _draw_section(tab: Tab, section: str, advice: str) -> None:
    settings: Settings = tab.work.require_site().settings
    own = getattr(settings, section) if section else settings
    saved = {name: as_text(getattr(own, name)) for name in LABELS[section]}
    if not section and "catch_up_months" not in given_settings(tab.work.require_site()):
        saved["catch_up_months"] = ""  # so that it can be stated, even as its default
    draft = Draft(tab, f"settings {section}", saved)

    def edit(site: proofplan.Site) -> proofplan.Site:
        """Return the site with the changed fields only, so that a default stays a default."""
        changed = {k: text.strip() or None for k, text in draft.values.items() if text != saved[k]}
        return _with_values(site, section, changed)

    with w.card():
        w.text(advice, "soft")
        draw_fields(type(own), LABELS[section], draft.values)
        draw_save(tab, draft, edit)


def _draw_table(tab: Tab, name: str, advice: str) -> None:
    usual = _rows(FunctionSettings(), name)
    now = usual | _rows(tab.work.require_site().settings.functions, name)

    def edit(rows: list[Row], site: proofplan.Site) -> proofplan.Site:
        typed = _by_key(rows)
        own = {key: row.get("factor", row) for key, row in typed.items() if row != usual.get(key)}
        return _with_values(site, "functions", {name: own or None})

    draw_rows(tab, TABLE_LABELS[name], [{"key": k} | row for k, row in now.items()], edit, advice)


def _draw_individual_limits(tab: Tab) -> None:
    name, limits = (
        "individual_risk_per_year",
        tab.work.require_site().settings.alarp.individual_risk_per_year,
    )

    def edit(rows: list[Row], site: proofplan.Site) -> proofplan.Site:
        own = {group: row["limit"] for group, row in _by_key(rows).items()}
        return _with_values(site, "alarp", {name: own or None})

    advice = "A group with no row has a limit of 0.001, or of 0.0001 if it is named public."
    rows = [{"key": group, "limit": as_text(limit)} for group, limit in limits.items()]
    draw_rows(tab, TABLE_LABELS[name], rows, edit, advice)


def _by_key(rows: list[Row]) -> dict[str, Row]:
    if not all(all(row.values()) for row in rows):
        raise proofplan.InputError("Fill in every cell of a row, or remove the row.")
    typed = {row.pop("key"): row for row in rows}
    if len(typed) < len(rows):
        raise proofplan.InputError("Two rows start with the same name. Remove one.")
    return typed


def _rows(settings: FunctionSettings, name: str) -> dict[str, Row]:
    def texts(row: object) -> Row:
        cells = row if isinstance(row, Mapping) else {"factor": row}
        return {column: as_text(cell) for column, cell in cells.items()}

    return {key: texts(row) for key, row in as_plain(getattr(settings, name)).items()}
