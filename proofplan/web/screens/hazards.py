"""Draws the Hazards screen: each hazard against its limit, and the risk to people and society."""

from optimizer.results.hazard_overview import ranked_hazards, risk_by_group, risk_matrix
from optimizer.results.plan import Plan
from portfolios.number_formats import figure_text, percent_text, scientific_text
from proofplan.documents.fn_chart import fn_steps
from proofplan.web.parts import charts, grids
from proofplan.web.parts import widgets as w
from proofplan.web.parts.tab import Tab
from proofplan.web.state.work import Work
from proofplan.wording.answers import tone_of


def prepare(work: Work) -> None:
    _plan_today(work)


def _plan_today(work: Work) -> Plan:
    return work.require_views().verdicts_today().plan


def draw(tab: Tab) -> None:
    plan = _plan_today(tab.work)
    hazards, groups = ranked_hazards(plan), risk_by_group(plan)
    today, planned = (
        fn_steps(e.get("fn_curve", [])) for e in (plan.summary["today"], plan.summary)
    )
    w.title_bar("Hazards", "" if hazards.empty else "By the share of their limit that they use")
    if hazards.empty:
        message = "Import your LOPA, or fill in the tables Hazards, Causes and Layers under Data."
        w.placeholder("warning_amber", "The site lists no hazards", message)
    else:
        shown = grids.grid(
            "Hazards", grids.declared("hazards"), hazards, lambda row: show(row["hazard"])
        )
        shown.style(f"flex: none; height: {min(90 + 32 * len(hazards), 400)}px")
        panel = w.named(w.box("card", "aside"), "Hazard")

        def show(name: str) -> None:
            with panel.clear():
                _draw_hazard(tab, plan, name)

        show(hazards["hazard"].iloc[0])
    if not (matrix := risk_matrix(plan)).empty:
        with w.card("The risk matrix", "Hazards by frequency and category, today → as planned"):
            cells = matrix.map(lambda pair: "{} → {}".format(*pair) if any(pair) else "-")
            w.table(
                ["A year", *(f"Category {e}" for e in matrix)],
                cells.reset_index().to_numpy().tolist(),
            )
    if planned:
        with w.card("Societal risk", "Events a year with N deaths or more"):
            charts.fn_curve(today, planned)
    if groups:
        with w.card("Individual risk", "The chance of death in a year"):
            rows = ([group, *map(scientific_text, figures)] for group, *figures in groups)
            w.table(["Group", "Today", "Plan", "Limit"], rows)


def _draw_hazard(tab: Tab, plan: Plan, name: str) -> None:
    row = ranked_hazards(plan).set_index("hazard").loc[name].to_dict()
    w.heading(f"{name} {row['description']}")
    w.banner(
        tone_of(row["state"]),
        f"Its state is: {row['state']}. It happens {figure_text(row['frequency_per_year'], 3)} "
        f"times a year, against a limit of {figure_text(row['tolerable_per_year'], 3)}.",
    )
    dominant = row["dominant"] or "a cause that no tested layer guards"
    w.text(
        f"What dominates, with {percent_text(row['dominant_share'])}: {dominant}. The plain "
        f"product of a LOPA sheet is {figure_text(row['plain_product_per_year'], 3)}. "
        + row["difference"]
    )
    layers = plan.site.layers
    own = plan.intervals[plan.intervals["tag"].isin(layers.loc[layers["hazard"] == name, "layer"])]
    if len(own):
        rows = (
            [each["tag"], each["state"], figure_text(each["required_pfd"], 3), each["required_sil"]]
            for each in own.fillna({"required_sil": ""}).to_dict("records")
        )
        w.table(["Tested layer", "State", "PFDavg required", "SIL required"], rows, tab.show_asset)
    with w.box("line"):
        w.link_button("Open its ALARP case", tab.address("case", tag=name), "open_in_new")
