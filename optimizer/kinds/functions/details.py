"""Fills a safety function's own columns of plan.csv."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import first_least, starts_of_sorted
from models.safety_function.groups import Intervals
from models.safety_function.integrity import achieved_sil
from models.safety_function.reliability import Reliability
from models.safety_function.warnings import (
    data_warnings,
    trip_warnings,
)
from optimizer.assets.human_error import describe_heps
from optimizer.assets.lives import Remark
from optimizer.kinds.functions.hardware import Hardware
from optimizer.kinds.functions.inputs import Structure, Texts
from optimizer.kinds.functions.rules import FunctionRules
from portfolios.number_formats import percent_text
from portfolios.site import Site

# From about here, demands find a large share of the failures before a test does.
_DEMANDS_A_GAP_TO_NOTE = 0.5
_MODE_OVERRULED = "Its demand_mode says low, but more than one demand a year is high demand."
_MEETS_A_DEMAND = "Every dangerous failure is taken to meet a demand, so its events are its PFH."
_EXEMPT = (
    "With more than {:g} demands a year, good practice asks for no test; the rate must be an "
    "observed one."
)
_UNNAMED_CATEGORY = (
    "The test-or-not table does not name its category, so the strictest row applies."
)
_NO_COVERAGE = "A partial test of it has no coverage, so it earns no credit: give partial_coverage."


class FunctionDetails:
    """Makes the functions' columns and notes. What no interval changes is found once."""

    def __init__(
        self,
        site: Site,
        structure: Structure,
        reliability: Reliability,
        rules: FunctionRules,
        hardware: Hardware,
        demand_credits: pd.DataFrame,
    ) -> None:
        self._site, self._structure = site, structure
        self._reliability, self._rules, self._hardware = reliability, rules, hardware
        unused = {
            "systematic_capability": np.isnan(hardware.systematic_capability).all(),
            "bypass_share": reliability.bypasses is None,
        }
        self._unused_columns = [name for name, applies in unused.items() if applies]
        self._notes = self._standing_notes(demand_credits)

    def table(self, part: IntArray, intervals: Intervals) -> pd.DataFrame:
        """Return a row for each function. `part` holds all their parts, in order.

        Its `note` repeats no finding.
        """
        rules, reliability = self._rules, self._reliability
        function, owner = np.unique(self._structure.parts.protection[part], return_inverse=True)

        def total(of_parts: FloatArray | BoolArray) -> FloatArray:
            return np.bincount(owner, of_parts).astype(float)

        high, demands = rules.high_demand[function], rules.demands_per_year[function]
        part_pfd = reliability.pfd_avg(part, intervals)
        pfd = np.minimum(total(part_pfd), 1)
        pfh_demands = rules.pfh_demands_per_year[function]
        pfh = total(reliability.pfh_per_hour(part, intervals, pfh_demands[owner]))
        band, hardware = achieved_sil(np.where(high, pfh, pfd), high_demand=high), self._hardware
        figures = reliability.vote_figures(part, intervals, high[owner], pfh_demands[owner])
        dominant, shares = self._element_shares(part, owner, figures)
        bypass = np.minimum(total(reliability.bypass_share(part, intervals)), 1)
        table_says = np.select(
            [rules.sil_rated | rules.needs_some_test, rules.exempt], ["test", "exempt"], "no test"
        )
        notes = self._notes[function]
        frequent = demands[owner] * intervals.full / 12 >= _DEMANDS_A_GAP_TO_NOTE
        _add_sentence(
            notes,
            rules.sil_rated[function] & ~high & (total(frequent) > 0),
            "Its demands come about as often as its full tests, or more often, so a test may not "
            "come before the next demand: check that low-demand mode is right for it.",
        )
        _add_sentence(
            notes,
            (2 * bypass > pfd) & ~high,
            "Time in bypass is most of its PFDavg, so testing more often would make it worse.",
        )
        table = pd.DataFrame(
            {
                "class": self._site.functions["class"].to_numpy()[function],
                "demand_mode": rules.demand_mode[function],
                "achieved_sil": np.minimum(band, hardware.highest_sil[function]),
                "architecture_sil": hardware.architecture_sil[function],
                "systematic_capability": hardware.systematic_capability[function],
                "spurious_trips_per_year": hardware.spurious_trips_per_year[function],
                "bypass_share": bypass,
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
                "note": notes,
            }
        )
        return table.drop(columns=self._unused_columns)

    def _element_shares(
        self, part: IntArray, owner: IntArray, figure: FloatArray
    ) -> tuple[Texts, list[str]]:
        """Return what dominates each function's PFDavg or PFH, and each element's share in words.

        In a function of several jobs the dominant one is a job, as a planner can change nothing
        smaller.
        """
        structure = self._structure
        position, vote = structure.groups.votes_of(part)
        total = np.bincount(owner[position], figure)[owner[position]]
        share = figure / np.where(total > 0, total, 1)
        names = structure.element_names[structure.groups.vote_starts[vote]]
        starts = starts_of_sorted(owner[position], 0)
        texts = [
            f"{name} {percent_text(each, 1)}"
            for name, each in zip(names, share.tolist(), strict=True)
        ]
        in_words = ["; ".join(texts[start:stop]) for start, stop in pairwise(starts.tolist())]

        largest_part = first_least(
            -np.bincount(position, share).astype(float), starts_of_sorted(owner, 0)
        )
        largest_element = names[first_least(-share, starts_of_sorted(position, 0))]
        job = structure.job_rows.take(structure.parts.job[part[largest_part]])
        dominant = np.where(job["table"] == "subsystems", job["tag"], largest_element[largest_part])
        return dominant, in_words

    def _binding_rules(self) -> Texts:
        """Return, in words, the rule of good practice that binds each function, or ""."""
        rules, rows = self._rules, self._site.functions
        classes, categories = rows["class"].to_numpy(object), rows["category"].to_numpy(object)
        some_test = f" needs a test at least every {rules.longest_gap_months} months"
        texts: Texts = np.select(
            [rules.has_no_class, rules.sil_rated, rules.needs_some_test],
            [
                "A layer of a hazard needs a full test",
                classes + " needs a full test",
                classes + " in category " + categories + some_test,
            ],
            "",
        )
        return texts

    def _standing_notes(self, credits: pd.DataFrame) -> Texts:
        """Return what a reader must know of each function, whatever its intervals."""
        rules, site, structure = self._rules, self._site, self._structure
        parts, groups = structure.parts, structure.groups
        notes = np.full(len(site.functions), "", dtype=object)

        def in_any_part(applies: BoolArray) -> BoolArray:
            return np.bincount(parts.protection, applies) > 0

        for warning, applies in data_warnings(groups, rules.high_demand[parts.protection]).items():
            _add_sentence(notes, in_any_part(applies), warning)
        for sentence, applies in {
            _MODE_OVERRULED: rules.mode_overruled,
            _MEETS_A_DEMAND: rules.always_meets_a_demand,
            _EXEMPT.format(site.settings.functions.exempt_above_demands_per_year): rules.exempt,
            _UNNAMED_CATEGORY: rules.unnamed_category,
            _NO_COVERAGE: in_any_part(rules.partial_finds_nothing),
        }.items():
            _add_sentence(notes, applies, sentence)
        for warning, applies in trip_warnings(groups, structure.ratings).items():
            in_any_row = np.logical_or.reduceat(applies, structure.first_rows)
            _add_sentence(notes, in_any_row & self._hardware.counts_trips, warning)
        self._add_remarks(
            notes,
            structure.lives.supported_renewals(structure.row_names, structure.worsens_with_age),
        )
        self._add_remarks(notes, self._assessed_tasks())
        for row, date, refusal in zip(
            credits.index, credits["date"], credits["refusal"], strict=True
        ):
            verdict = f"earns no credit: {refusal}" if refusal else "counts as its last full test"
            notes[row] = f"{notes[row]} The demand of {date:%Y-%m-%d} {verdict}.".lstrip()
        return notes

    def _assessed_tasks(self) -> list[Remark]:
        structure = self._structure
        cells = self._site.elements["hep_left_failed"].dropna()
        tasks, row_of = describe_heps(self._site, cells), np.argsort(structure.table_row)
        tasks = tasks[tasks != ""]
        return [
            Remark(
                row,
                f"The chance that a test leaves {structure.row_names[row]} failed is of {task}.",
            )
            for row, task in zip(row_of[tasks.index.to_numpy(int)], tasks, strict=True)
        ]

    def _add_remarks(self, notes: Texts, remarks: Iterable[Remark]) -> None:
        for each in remarks:
            function = self._structure.function[each.device]
            notes[function] = f"{notes[function]} {each.text}".lstrip()


def _add_sentence(notes: Texts, where: BoolArray, sentence: str) -> None:
    notes[where] = [f"{note} {sentence}".lstrip() for note in notes[where]]
