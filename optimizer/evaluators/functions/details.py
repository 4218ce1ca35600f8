"""A safety function's own columns of plan.csv."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import first_least, starts_of_sorted
from models.safety_function.groups import Intervals
from models.safety_function.integrity import SIL_CLASSES, achieved_sil, highest_sil_by_tolerance
from models.safety_function.reliability import Reliability
from models.safety_function.risk_graph import REDESIGN
from models.safety_function.warnings import OUT_OF_RANGE, data_warnings
from optimizer.evaluators.functions.inputs import Structure
from optimizer.evaluators.functions.rules import FunctionRules
from portfolios.schema.functions import risk_graph_outcomes
from portfolios.site import Site

Texts = NDArray[Any]

_RANK = {name: rank for rank, name in enumerate(("M/L", "SIL E", *SIL_CLASSES, REDESIGN))}
# From about here, demands find a large share of the failures before a test does.
_DEMANDS_A_GAP_TO_NOTE = 0.5


class FunctionDetails:
    def __init__(
        self,
        site: Site,
        structure: Structure,
        reliability: Reliability,
        rules: FunctionRules,
        demand_credits: pd.DataFrame,
    ) -> None:
        self._site, self._structure = site, structure
        self._reliability, self._rules = reliability, rules
        self._doubts = self._standing_doubts()
        self._notes = self._standing_notes(demand_credits)

    def table(self, part: IntArray, intervals: Intervals) -> pd.DataFrame:
        """A row for each function. `part` holds all their parts, in order."""
        rules, reliability = self._rules, self._reliability
        function, owner = np.unique(self._structure.parts.protection[part], return_inverse=True)

        def total(of_parts: FloatArray | BoolArray) -> FloatArray:
            return np.bincount(owner, of_parts).astype(float)

        high, demands = rules.high_demand[function], rules.demands_per_year[function]
        part_pfd = reliability.pfd_avg(part, intervals)
        pfd = np.minimum(total(part_pfd), 1)
        pfh = total(reliability.pfh_per_hour(part, intervals))
        dominant, shares = self._element_shares(part, owner, intervals, high[owner])
        table_says = np.select(
            [rules.sil_rated | rules.needs_some_test, rules.exempt], ["test", "exempt"], "no test"
        )
        notes, doubts = self._notes[function], self._doubts[function]
        _add(doubts, total(reliability.out_of_range(part, intervals, pfd[owner])) > 0, OUT_OF_RANGE)
        frequent = demands[owner] * intervals.full / 12 >= _DEMANDS_A_GAP_TO_NOTE
        _add(
            notes,
            rules.sil_rated[function] & ~high & (total(frequent) > 0),
            "Its demands come about as often as its full tests, or more often, so a test may not "
            "come before the next demand: check that low-demand mode is right for it.",
        )
        return pd.DataFrame(
            {
                "class": self._site.functions["class"].to_numpy()[function],
                "demand_mode": rules.demand_mode[function],
                "achieved_sil": achieved_sil(np.where(high, pfh, pfd), high_demand=high),
                "risk_reduction_factor": 1 / np.where(pfd > 0, pfd, np.nan),
                "pfh_per_hour": np.where(high, pfh, np.nan),
                "pfh_limit_per_hour": np.where(high, rules.pfh_limit[function], np.nan),
                "demand_aware_pfd": total(
                    reliability.demand_aware_pfd(part, intervals, demands[owner], part_pfd)
                ),
                "element_shares": shares,
                "table_says": table_says[function],
                "dominant": dominant,
                "good_practice": self._binding_rules()[function],
                "note": [f"{a} {b}".strip() for a, b in zip(doubts, notes, strict=True)],
                "doubts": doubts,
            }
        )

    def _element_shares(
        self, part: IntArray, owner: IntArray, intervals: Intervals, high_demand: BoolArray
    ) -> tuple[Texts, list[str]]:
        """What has the largest share of the judged figure, and every element's share in words.

        In a function of several jobs that is the job, since a planner can change nothing smaller.
        """
        job_rows, parts, groups, element_names, _ = self._structure
        position, group = groups.members(part)
        figure = self._reliability.group_figures(part, intervals, high_demand)
        total = np.bincount(owner[position], figure)[owner[position]]
        share = figure / np.where(total > 0, total, 1)
        names, starts = element_names[group], starts_of_sorted(owner[position], 0)
        texts = [f"{name} {each:.1%}" for name, each in zip(names, share.tolist(), strict=True)]
        in_words = ["; ".join(texts[start:stop]) for start, stop in pairwise(starts.tolist())]

        largest_part = first_least(
            -np.bincount(position, share).astype(float), starts_of_sorted(owner, 0)
        )
        largest_element = names[first_least(-share, starts_of_sorted(position, 0))]
        job = job_rows.take(parts.job[part[largest_part]])
        dominant = np.where(job["table"] == "subsystems", job["tag"], largest_element[largest_part])
        return dominant, in_words

    def _binding_rules(self) -> Texts:
        rules, rows = self._rules, self._site.functions
        classes, categories = rows["class"].to_numpy(object), rows["category"].to_numpy(object)
        some_test = f" needs a test at least every {rules.longest_gap_months} months"
        return np.select(
            [rules.sil_rated, rules.needs_some_test],
            [classes + " needs a full test", classes + " in category " + categories + some_test],
            "",
        )

    def _standing_doubts(self) -> Texts:
        site, (_, parts, groups, *_) = self._site, self._structure
        doubts = np.full(len(site.functions), "", dtype=object)
        graph = risk_graph_outcomes(site)
        underrated = graph.map(_RANK) > site.functions["class"].map(_RANK)
        for outcome in graph[underrated].unique():
            asks = (underrated & (graph == outcome)).to_numpy()
            _add(doubts, asks, f"The risk graph asks for more than its class: {outcome}.")
        spare = np.minimum.reduceat(groups.spare_channels, groups.starts[parts.starts[:-1]])
        _add(
            doubts,
            highest_sil_by_tolerance(spare, self._rules.high_demand) < self._rules.sil,
            "A group of it has less fault tolerance than IEC 61511-1 asks of its class.",
        )
        return doubts

    def _standing_notes(self, credits: pd.DataFrame) -> Texts:
        """What a reader must know of each function, whatever its intervals."""
        rules, site, (_, parts, groups, *_) = self._rules, self._site, self._structure
        notes = np.full(len(site.functions), "", dtype=object)

        def in_any_part(applies: BoolArray) -> BoolArray:
            return np.bincount(parts.protection, applies) > 0

        for warning, applies in data_warnings(groups, rules.high_demand[parts.protection]).items():
            _add(notes, in_any_part(applies), warning)
        _add(
            notes,
            rules.mode_overruled,
            "Its demand_mode says low, but more than one demand a year is high demand.",
        )
        _add(
            notes,
            rules.always_meets_a_demand,
            "Every dangerous failure is taken to meet a demand, so its events are its PFH.",
        )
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
            in_any_part(rules.partial_finds_nothing),
            "A partial test of it has no coverage, so it earns no credit: give partial_coverage.",
        )
        for row, date, refusal in zip(
            credits.index, credits["date"], credits["refusal"], strict=True
        ):
            verdict = f"earns no credit: {refusal}" if refusal else "counts as its last full test"
            notes[row] = f"{notes[row]} The demand of {date:%Y-%m-%d} {verdict}.".lstrip()
        return notes


def _add(notes: Texts, where: BoolArray, sentence: str) -> None:
    notes[where] = [f"{note} {sentence}".lstrip() for note in notes[where]]
