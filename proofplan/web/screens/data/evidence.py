"""What the plant's own records say of failure rates and demands, and today's compliance."""

import pandas as pd
from nicegui import ui

import proofplan
from proofplan.web.parts import grids
from proofplan.web.parts import widgets as w
from proofplan.web.parts.answers import Answer
from proofplan.web.parts.grids import column
from proofplan.web.parts.tab import Tab

_RATES = [
    column("device_type", "Type of device", 150, "wide"),
    column("equipment_group", "Group", 120, "wide"),
    column("devices", "Devices", 85, "whole"),
    column("hours", "Device-hours", 110, "whole"),
    column("failures", "Failures", 85, "figure"),
    column("design_per_hour", "Design rate, an hour", 110, "figure"),
    column("updated_per_hour", "Updated rate, an hour", 115, "figure"),
    column("factor", "Factor", 80, "figure"),
    column("verdict", "Verdict", 200, "wide"),
]


def draw(tab: Tab) -> None:
    site, answer = tab.work.require_site(), Answer(tab)

    def tables() -> list[pd.DataFrame]:
        # The records would count twice against rates that they have already updated.
        found = proofplan.rate_evidence(site), proofplan.demand_evidence(site)
        return [*found, proofplan.compliance(tab.work.as_planned())]

    ui.timer(0, lambda: answer.ask(tables, lambda found: _draw_tables(*found)), once=True)


def _draw_tables(rates: pd.DataFrame, demands: pd.DataFrame, compliance: pd.DataFrame) -> None:
    w.heading("Failure rates against the plant's records")
    if rates.empty:
        w.text("There are no records yet. Enter or import them under Schedule.", "soft")
    else:
        grids.grid("Failure rates", grids.with_content(_RATES, rates), rates)
        w.text("To plan with the updated rates, tick that option under Plan.", "soft")
    for title, table in (
        ("Assumed demand rates against the demands on record", demands),
        ("Today's functions: tested, exempt and overdue", compliance),
    ):
        if not table.empty:
            w.heading(title)
            columns = grids.with_content(grids.columns_of(table), table)
            grids.grid(title, columns, table).classes("fill").style("min-height: 256px")
