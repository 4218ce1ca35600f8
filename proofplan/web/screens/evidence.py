"""What the plant's own records say: failure rates by group, and today's compliance."""

from functools import partial

import proofplan
from proofplan.web.parts import grids
from proofplan.web.parts import widgets as w
from proofplan.web.parts.tab import Tab
from proofplan.web.state.work import Work


def draw(tab: Tab) -> None:
    site = tab.work.require_site()
    rates, compliance = proofplan.rate_evidence(site), proofplan.compliance(site)
    with w.card("Failure rates against the plant's records"):
        if rates.empty:
            w.text("There are no records yet. Enter or import them under Schedule.", "soft")
        else:
            grids.grid("Failure rates", grids.columns_of(rates), rates)
            with w.box("line"):
                w.button("Open a copy with the updated rates", partial(_open_updated, tab))
                w.text("This site keeps its design rates.", "soft")
    if not (demands := proofplan.demand_evidence(site)).empty:
        with w.card("Assumed demand rates against the demands on record"):
            grids.grid("Demand rates", grids.columns_of(demands), demands)
    if not compliance.empty:
        w.heading("Today's functions: tested, exempt and overdue")
        grids.grid("Compliance", grids.columns_of(compliance), compliance).classes("fill")


async def _open_updated(tab: Tab) -> None:
    def copy() -> None:
        site = proofplan.with_updated_rates(tab.work.require_site())
        named = site.replace(settings={"name": f"{site.settings.name}, updated rates"})
        made.append(tab.workspace.add(named))

    made: list[Work] = []
    if await tab.run("Updating the rates", copy):
        await tab.open(made[0])
