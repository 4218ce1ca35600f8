"""Words a plan's summary for the terminal, the report, the workbook and the application."""

from collections.abc import Iterator
from typing import NamedTuple, get_args

import pandas as pd

from optimizer.assets.findings import HOURS_MISSING
from optimizer.hazards.risk import SOCIETAL_DEATHS
from optimizer.whatif.answer_types import SiteTotalName
from portfolios.number_formats import figure_text, percent_text, total_text, whole_text
from portfolios.schema.outputs import OUTPUTS
from portfolios.schema.outputs.summary import Summary, TotalName, Totals
from portfolios.schema.problems import counted, listed
from proofplan.wording.approvals import approval_remarks

FIGURE_LABELS: dict[TotalName, str] = {
    **{name: OUTPUTS["totals"][name].heading("{currency}") for name in get_args(TotalName)},
    "overtime_premium_per_year": "  of which overtime premium",
    "cost_per_year": "Cost a year (spend + weighted risk)",
}
TILE_TOTALS: tuple[SiteTotalName, ...] = get_args(SiteTotalName)
_ASSUMPTIONS_FIRST = 5


def headline_text(figures: Totals, key: TotalName) -> str:
    """Return one total as text. `figures` is a summary, or its part for the current intervals."""
    return "unknown" if figures.get("is_mostly_unknown") else total_text(figures[key])


class Tile(NamedTuple):
    label: str
    figure: str
    beside_today: str
    fell: bool | None  # None where there is no change, or none that is known


def tiles(summary: Summary) -> list[Tile]:
    """Return the few totals that a manager asks for first, each set against today's."""
    labels = figure_labels(summary)
    if summary["intervals_from"] == "today":
        return [
            Tile(labels[key], headline_text(summary["today"], key), "", None) for key in TILE_TOTALS
        ]
    return [
        Tile(labels[key], headline_text(summary, key), *_beside_today(summary, key))
        for key in TILE_TOTALS
    ]


def _beside_today(summary: Summary, key: TotalName) -> tuple[str, bool | None]:
    """Return how a total compares with today's, in words, and whether it fell."""
    today, was = summary["today"], headline_text(summary["today"], key)
    planned, current = summary[key], today[key]
    if planned is None:
        return "The objective is targets alone", None
    if today.get("is_mostly_unknown") or current is None:
        return "Today's is unknown", None
    if today.get("figures_unknown"):
        return f"Today {was}, where known", None
    if was == headline_text(summary, key):
        return "The same as today", None
    fell, has_share = bool(planned < current), current and key.endswith("per_year")
    size = f" {percent_text(abs(planned / current - 1))}" if has_share else ""
    return f"{'▼' if fell else '▲'}{size} from {was} today", fell


def problem_title(problem: str) -> str:
    """Return a problem's title for use before a count, which must not read as a number of hours."""
    return "crew-months short of hours" if problem == HOURS_MISSING.title else problem


def of_assets(exceptions: pd.DataFrame, form: str) -> str:
    """Return `form` filled with the number of assets if any has two rows, and otherwise ""."""
    tags = exceptions["tag"]
    is_repeated = tags.ne("").all() and not tags.is_unique
    return form.format(counted(tags.nunique(), "asset")) if is_repeated else ""


def with_owner(owner: str, detail: str) -> str:
    """Return the detail after its tag or crew, unless it starts with that already."""
    return f"{owner}: {detail}" if owner and not detail.startswith(f"{owner} ") else detail


def to_check_first(summary: Summary) -> list[str]:
    return [each["text"] for each in summary.get("assumptions", ())[:_ASSUMPTIONS_FIRST]]


def figure_labels(summary: Summary) -> dict[TotalName, str]:
    """Return the label of each total that this summary has. An earlier release's lacks some."""
    labels = {key: text for key, text in FIGURE_LABELS.items() if key in summary}
    if summary["risk_per_year"] is None:
        del labels["cost_per_year"]
    return {key: text.format(currency=summary["currency"]) for key, text in labels.items()}


def summed_risk_remarks(summary: Summary) -> Iterator[str]:
    """Yield the hazards that are intolerable, and the sums for people and society."""
    if count := summary.get("hazards_intolerable"):
        yield f"Above the tolerable frequency: {counted(count, 'hazard')}."
    if groups := summary.get("individual_risk_per_year"):
        risks = listed(f"{group} {figure_text(risk, 2)}" for group, risk in groups.items())
        yield f"Individual risk, as a chance of death in a year: {risks}."
    if events := summary.get("societal_events_per_year"):
        yield f"Events with {SOCIETAL_DEATHS} deaths or more: {figure_text(events, 2)} a year."


def remarks(summary: Summary) -> Iterator[str]:
    """Yield what a reader of the plan's totals must also know."""
    if unknown := summary["today"].get("figures_unknown"):
        left_out = (
            "" if summary["today"]["is_mostly_unknown"] else " Today's totals leave them out."
        )
        yield f"Today's interval is unknown for {counted(unknown, 'asset')}.{left_out}"
    if (trips := summary.get("spurious_trips")) and trips["per_year"] is not None:
        units = listed(
            f"{unit} {figure_text(n, 2)}" for unit, n in trips["by_unit"].items() if unit
        )
        lacking = trips["functions_left_out"]
        yield (
            f"Spurious trips: {figure_text(trips['per_year'], 2)} a year"
            + f" ({units})" * bool(units)
            + f", without {counted(lacking, 'function')} with no safe failure rate or repair time"
            * bool(lacking)
            + "."
        )
    yield from summed_risk_remarks(summary)
    if summary["intervals_from"] == "today":
        return
    yield from approval_remarks(summary)
    if "undated_wait" in summary:
        yield summary["undated_wait"]["text"]
    if "levelling" in summary:
        yield summary["levelling"]["text"]
    if summary.get("intervals_that_could_go_further") or (
        summary.get("guard_rails_cost_per_year", 0) >= 0.5
    ):
        further = summary["intervals_that_could_go_further"]
        yield (
            f"The guard-rails cost about {summary['currency']} "
            f"{whole_text(max(summary['guard_rails_cost_per_year'], 0))} a year."
            + f" After further reviews, {counted(further, 'interval')} could go further."
            * bool(further)
        )
    if not summary.get("limits_steps") and summary.get("intervals_more_than_doubled"):
        yield (
            f"{summary['intervals_more_than_doubled']:,} intervals more than double in one step. "
            "Set practice.longest_step to hold them back."
        )
    if cases := summary.get("alarp_cases"):
        yield (
            f"ALARP cases: {cases['not_demonstrated']:,} will not be demonstrated, "
            f"{cases['incomplete']:,} will be "
            f"incomplete and {cases['demonstrated']:,} demonstrated."
        )
