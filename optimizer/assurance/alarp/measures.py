"""Weighs each measure that a site proposes, in present values."""

import pandas as pd

from models.cost_benefit import present_value
from models.working import TIMES
from optimizer.assurance.alarp.options import Option, is_practicable
from optimizer.assurance.alarp.unlisted import LEAST_AMOUNT
from optimizer.judge.score import Score
from portfolios.number_formats import equation_text, percent_text, whole_text


def proposed_measures(scored: Score) -> dict[int | None, list[Option]]:
    """Return the weighed measures, by protection. There are none where risk is not priced."""
    protections, settings = scored.assets.protections, scored.assets.site.settings.alarp
    found: dict[int | None, list[Option]] = {}
    for row in scored.assets.site.measures.to_dict("records") if protections.is_priced else ():
        own, years = int(protections.tags.get_indexer(pd.Index([row["tag"]]))[0]), row["life_years"]
        hazards, failures = protections.hazards, scored.standing.failures_per_year[own]
        events, risk = float(hazards.events(failures, own)), float(hazards.risk(failures, own))
        factor = float(hazards.disproportion[own])
        if protections.is_layer[own]:
            events, risk, weighted = (float(each[own]) for each in scored.hazards.guarded)
            factor = weighted / risk if risk else 1.0
        share = row["risk_reduction"]
        of_costs = present_value(1, years, settings.cost_discount_rate)
        of_benefits = present_value(1, years, settings.benefit_discount_rate)
        cost = row["capital_cost"] + row["running_cost_per_year"] * of_costs
        benefit = max(risk * share * of_benefits, LEAST_AMOUNT)
        plain_cost = row["capital_cost"] + row["running_cost_per_year"] * years
        plain_benefit = max(risk * share * years, LEAST_AMOUNT)
        practicable = is_practicable(cost, factor * benefit)
        text = (
            f"{row['measure']} (capital {whole_text(row['capital_cost'])}, "
            f"{whole_text(row['running_cost_per_year'])} a year for {years:g} "
            f"years, prevents {percent_text(share)})"
        )
        working = [
            f"cost = {equation_text(row['capital_cost'])} "
            f"+ {equation_text(row['running_cost_per_year'])} {TIMES} {equation_text(of_costs)}",
            f"benefit = {equation_text(risk)} {TIMES} {equation_text(share)} "
            f"{TIMES} {equation_text(of_benefits)}",
        ]
        found.setdefault(own, []).append(
            Option(
                text,
                "present value",
                cost,
                benefit,
                cost / benefit,
                factor,
                practicable,
                events_per_year=events * (1 - share),
                working=working,
                undiscounted_ratio=plain_cost / plain_benefit,
                discounting_decides=practicable
                != is_practicable(plain_cost, factor * plain_benefit),
            )
        )
    return found
