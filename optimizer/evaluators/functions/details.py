"""A safety function's own columns of plan.csv."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from models.arrays import BoolArray
from models.ragged import first_least, starts_of_sorted
from models.safety_function.integrity import SIL_CLASSES, achieved_sil
from models.safety_function.risk_graph import REDESIGN
from models.safety_function.warnings import OUT_OF_RANGE, data_warnings
from optimizer.evaluators.base import Policies
from optimizer.evaluators.functions.cost_benefit import cost_benefit
from portfolios.schema.functions import risk_graph_outcomes

if TYPE_CHECKING:
    from optimizer.evaluators.functions.evaluator import FunctionEvaluator

Texts = NDArray[Any]

_RANK = {name: rank for rank, name in enumerate(("M/L", "SIL E", *SIL_CLASSES, REDESIGN))}


def function_details(evaluator: FunctionEvaluator, policies: Policies) -> pd.DataFrame:
    asset, intervals = policies.asset, evaluator.intervals(policies)
    rules, reliability = evaluator.rules, evaluator.reliability
    pfd, pfh = reliability.pfd_avg(asset, intervals), evaluator.pfh_per_hour(policies)
    high = rules.high_demand[asset]
    dominant, shares = _element_shares(evaluator, policies, high)
    table_says = np.select(
        [rules.sil_rated | rules.needs_some_test, rules.exempt], ["test", "exempt"], "no test"
    )
    notes = _standing_notes(evaluator)[asset]
    _add(notes, reliability.out_of_range(asset, intervals, pfd), OUT_OF_RANGE)
    return pd.DataFrame(
        {
            "class": evaluator.rows["class"].to_numpy()[asset],
            "demand_mode": np.where(high, "high", np.where(rules.sil_rated[asset], "low", "")),
            "achieved_sil": achieved_sil(np.where(high, pfh, pfd), high_demand=high),
            "risk_reduction_factor": 1 / np.where(pfd > 0, pfd, np.nan),
            "pfh_per_hour": np.where(high, pfh, np.nan),
            "pfh_limit_per_hour": np.where(high, rules.pfh_limit[asset], np.nan),
            "demand_aware_pfd": reliability.demand_aware_pfd(
                asset, intervals, rules.demands_per_year[asset], pfd
            ),
            "element_shares": shares,
            "table_says": table_says[asset],
            **{str(name): column for name, column in cost_benefit(evaluator, policies).items()},
            "dominant": dominant,
            "good_practice": _binding_rules(evaluator)[asset],
            "note": notes,
        }
    )


def _element_shares(
    evaluator: FunctionEvaluator, policies: Policies, high_demand: BoolArray
) -> tuple[Texts, list[str]]:
    """The element with the largest share of the judged figure, and every share in words."""
    owner, group = evaluator.reliability.groups.members(policies.asset)
    share = evaluator.reliability.shares(policies.asset, evaluator.intervals(policies), high_demand)
    names, starts = evaluator.element_names[group], starts_of_sorted(owner, len(policies))
    parts = [f"{name} {each:.1%}" for name, each in zip(names, share.tolist(), strict=True)]
    in_words = ["; ".join(parts[start:stop]) for start, stop in pairwise(starts.tolist())]
    return names[first_least(-share, starts)], in_words


def _binding_rules(evaluator: FunctionEvaluator) -> Texts:
    rules, rows = evaluator.rules, evaluator.rows
    classes, categories = rows["class"].to_numpy(object), rows["category"].to_numpy(object)
    some_test = f" needs a test at least every {rules.longest_gap_months} months"
    return np.select(
        [rules.sil_rated, rules.needs_some_test],
        [classes + " needs a full test", classes + " in category " + categories + some_test],
        "",
    )


def _standing_notes(evaluator: FunctionEvaluator) -> Texts:
    """What a reader must know of each function, whatever its intervals."""
    rules, groups, site = evaluator.rules, evaluator.reliability.groups, evaluator.site
    notes = np.full(len(evaluator.rows), "", dtype=object)
    for warning, applies in data_warnings(groups, rules.high_demand).items():
        _add(notes, applies, warning)
    _add(
        notes,
        rules.exempt,
        f"With more than {site.settings.functions.exempt_above_demands_per_year:g} demands a "
        "year, good practice asks for no test; the rate must be an observed one.",
    )
    _add(
        notes,
        rules.unnamed_category,
        "The test-or-not table does not name its category, so the strictest row applies.",
    )
    _add(
        notes,
        rules.partial_finds_nothing,
        "Its partial test has no coverage, so it earns no credit: give partial_coverage.",
    )
    graph = risk_graph_outcomes(site)
    underrated = graph.map(_RANK) > evaluator.rows["class"].map(_RANK)
    for outcome in graph[underrated].unique():
        asks = (underrated & (graph == outcome)).to_numpy()
        _add(notes, asks, f"The risk graph asks for more than its class: {outcome}.")
    credits = evaluator.demand_credits
    for row, date, refusal in zip(credits.index, credits["date"], credits["refusal"], strict=True):
        verdict = f"earns no credit: {refusal}" if refusal else "counts as its last full test"
        notes[row] = f"{notes[row]} The demand of {date:%Y-%m-%d} {verdict}.".lstrip()
    return notes


def _add(notes: Texts, where: BoolArray, sentence: str) -> None:
    notes[where] = [f"{note} {sentence}".lstrip() for note in notes[where]]
