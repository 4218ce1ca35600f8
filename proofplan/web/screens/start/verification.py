"""Draws the dialog that compares the models with published and independent values."""

from functools import partial

import pandas as pd

from proofplan.verification import DISAGREES, verify
from proofplan.web.parts import grids
from proofplan.web.parts import widgets as w
from proofplan.web.parts.answers import Answer
from proofplan.web.parts.grids import column
from proofplan.web.parts.tab import Tab

_COLUMNS = [
    column("source", "Source", 170, "wide"),
    column("basis", "Basis", 110),
    column("quantity", "Quantity", 190, "wide"),
    column("published", "Its value", 100),
    column("computed", "Computed", 110, "figure"),
    column("verdict", "Verdict", 120, "state"),
    column("reason", "Why it differs", 160, "wide"),
]


def draw_button(tab: Tab) -> None:
    w.button("Check the models", partial(_show, tab), icon="fact_check")


async def _show(tab: Tab) -> None:
    with tab.dialog("large"):
        w.heading("The models beside published and independent values")
        answer = Answer(tab)
    await answer.ask(verify, _draw_table)


def _draw_table(table: pd.DataFrame) -> None:
    counts = "; ".join(f"{word}: {n}" for word, n in table["verdict"].value_counts().items())
    tone: w.Tone = "bad" if (table["verdict"] == DISAGREES).any() else "good"
    w.banner(tone, f"{len(table)} values were compared ({counts}).")
    grids.grid("Comparisons", _COLUMNS, table).classes("tall")
