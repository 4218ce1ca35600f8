"""Safer options than the planned one, each weighed by the gross-disproportion test."""

from dataclasses import dataclass

import numpy as np

from models.arrays import IntArray
from models.cost_benefit import present_value
from optimizer.candidates.options import find_candidates
from optimizer.evaluators.assets import Assets
from optimizer.evaluators.wording import policy_text
from optimizer.scoring.score import Score
from portfolios.changes.variants import only_assets, unchecked_variant

_LEAST_AMOUNT = 1e-6


@dataclass(frozen=True)
class Option:
    description: str
    basis: str  # of the cost and the benefit: "a year" or "present value"
    extra_cost: float
    benefit: float
    ratio: float
    reasonably_practicable: bool
    extra_hours_per_year: float | None = None


def weigh(
    description: str,
    basis: str,
    cost: float,
    benefit: float,
    factor: float,
    hours: float | None = None,
) -> Option:
    practicable = cost <= factor * benefit - _LEAST_AMOUNT
    return Option(description, basis, cost, benefit, cost / benefit, practicable, hours)


class SaferOptions:
    """For some assets of a plan. Locks and least intervals are no defence, so they are lifted."""

    def __init__(self, scored: Score, tags: list[str]) -> None:
        part = only_assets(scored.assets.site, tags)
        unlocked = {
            each.table: part.table(each.table).assign(locked=False, min_interval_months=np.nan)
            for each in scored.assets.evaluators
        }
        self.assets = Assets(unchecked_variant(part, **unlocked))
        self.in_plan: IntArray = scored.assets.tags.get_indexer(self.assets.tags).astype(np.int64)
        self.candidates, self._scored = find_candidates(self.assets), scored
        self._measures = dict(list(part.measures.groupby("tag")))

    def policies(self, asset: int) -> list[tuple[int, Option]]:
        """Each candidate with less risk, and its number; the best value for money first."""
        candidates, planned, own = self.candidates, self._scored.assessment, self.in_plan[asset]
        found, policies, options = candidates.assessment, candidates.policies, []
        for each in range(candidates.starts[asset], candidates.starts[asset + 1]):
            benefit = float(planned.risk_per_year[own] - found.risk_per_year[each])
            if benefit > _LEAST_AMOUNT and candidates.usable[each]:
                share = candidates.outage_share[each]
                text = policy_text(policies.full_months[each], policies.partial_months[each])
                text += f", {share:.0%} in outages" if share else ""
                cost = float(found.spend_per_year[each] - planned.spend_per_year[own])
                hours = float(found.hours_per_year[each] - planned.hours_per_year[own])
                factor = float(self.assets.disproportion[asset])
                options.append((each, weigh(text, "a year", cost, benefit, factor, hours)))
        return sorted(options, key=lambda pair: pair[1].ratio)

    def measures(self, asset: int, event_risk_per_year: float) -> list[Option]:
        rows, settings = (
            self._measures.get(self.assets.tags[asset]),
            self.assets.site.settings.alarp,
        )
        options = []
        for row in [] if rows is None else rows.to_dict("records"):
            years, saved = row["life_years"], event_risk_per_year * row["risk_reduction"]
            running = present_value(
                row["running_cost_per_year"], years, settings.cost_discount_rate
            )
            benefit = max(
                present_value(saved, years, settings.benefit_discount_rate), _LEAST_AMOUNT
            )
            text = (
                f"{row['measure']} (capital {row['capital_cost']:,.0f}, "
                f"{row['running_cost_per_year']:,.0f} a year for {years:g} years, "
                f"prevents {row['risk_reduction']:.0%})"
            )
            factor = float(self.assets.disproportion[asset])
            options.append(
                weigh(text, "present value", row["capital_cost"] + running, benefit, factor)
            )
        return options

    def hours_to_cure(self, asset: int, candidate: int) -> float:
        """The fewest hours that the crew must gain over the horizon, with no new overtime."""
        scored, own, book = self._scored, self.in_plan[asset], self.candidates.book
        assets, family = scored.assets, self.candidates.family[candidate]
        load = scored.load_hours[assets.crew[own]]
        tests = scored.schedule.take(scored.schedule.asset == own).within(len(load))
        hours = np.where(tests.is_full, assets.test_hours[own], assets.partial_hours[own])
        others = load - np.bincount(tests.month, hours, len(load))
        calendars = book.members[book.family_starts[family] : book.family_starts[family + 1]]
        wanted = (
            assets.test_hours[own] * book.full[calendars]
            + assets.partial_hours[own] * book.partial[calendars]
        )
        have = np.maximum(load, assets.crews.normal_hours[assets.crew[own]])
        return round(float(np.maximum(others + wanted - have, 0).sum(axis=1).min()), 6)
