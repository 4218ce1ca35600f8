"""Shows what the plant's own records say of failure rates and demands, and today's compliance."""

from datetime import date

import pandas as pd
from nicegui import ui

import proofplan
from proofplan.web.parts import grids
from proofplan.web.parts import widgets as w
from proofplan.web.parts.answers import Answer
from proofplan.web.parts.tab import Tab


def draw(tab: Tab) -> None:
    site, answer = tab.work.require_site(), Answer(tab)

    def tables() -> list[pd.DataFrame]:
        # The records would count twice against rates that they have already updated.
        found = proofplan.rate_evidence(site), proofplan.demand_evidence(site)
        return [*found, proofplan.compliance(tab.work.as_planned(), as_of=date.today())]

    ui.timer(0, lambda: answer.ask(tables, lambda found: _draw_tables(*found)), once=True)


def _draw_tables(rates: pd.DataFrame, demands: pd.DataFrame, compliance: pd.DataFrame) -> None:
    w.heading("Failure rates against the plant's records")
    if rates.empty:
        w.text("There are no records yet. Enter or import them under Schedule.", "soft")
    else:
        grids.grid(
            "Failure rates", grids.with_content(grids.declared("rate_evidence"), rates), rates
        )
        w.text("To plan with the updated rates, tick that option under Plan.", "soft")
    for title, name, table in (
        ("Assumed demand rates against the demands on record", "demand_evidence", demands),
        ("Today's functions: tested, exempt, overdue and deferred", "compliance", compliance),
    ):
        if not table.empty:
            w.heading(title)
            columns = grids.with_content(grids.declared(name), table)
            grids.grid(title, columns, table).classes("fill").style("min-height: 256px")
