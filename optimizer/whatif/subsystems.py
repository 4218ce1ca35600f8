"""Finds what a change to a subsystem does to the functions it serves, and the other way round."""

from dataclasses import asdict, dataclass
from typing import cast

import numpy as np

from models.arrays import IntArray
from optimizer.assets.protections import Outcomes
from optimizer.kinds.site_assets import Assets
from optimizer.presentation.blanks import or_none
from optimizer.whatif.answer_types import FunctionAdvice, FunctionEffect, SubsystemOfFunction
from optimizer.whatif.baseline import Baseline
from optimizer.whatif.intervals import IntervalSearch, allowed_ranges
from portfolios.number_formats import interval_text, percent_text


@dataclass(frozen=True)
class ServedFunction:
    """Holds a `FunctionEffect` with attributes in place of keys, for a `Deferral`."""

    tag: str
    value_before: float
    value_after: float
    target: float | None
    margin: float | None
    meets_target: bool
    longest_interval_months: int | None
    has_a_limit: bool

    def as_dict(self) -> FunctionEffect:
        return cast(FunctionEffect, asdict(self))


def served_functions(
    assets: Assets,
    protection: IntArray,
    before: Outcomes,
    after: Outcomes,
    longest: IntArray,
    end_of_search: int,
) -> list[ServedFunction]:
    """Return the effect on each of these protections, the first to reach its limit first.

    `longest` is the longest interval or gap, in months, that each one's own limits allow.
    """
    tags, targets = assets.protections.tags[protection], assets.protections.targets[protection]
    values_before, values_after = before.value.tolist(), after.value.tolist()
    used, meets = after.target_used, after.meets_target
    return [
        ServedFunction(
            tag=tags[each],
            value_before=values_before[each],
            value_after=values_after[each],
            target=or_none(targets[each]),
            margin=float(1 - used[each]) if used[each] else None,
            meets_target=bool(meets[each]),
            longest_interval_months=int(longest[each]) or None,
            has_a_limit=bool(longest[each] < end_of_search),
        )
        for each in np.lexsort((-used, longest)).tolist()
    ]


def first_to_break(functions: list[ServedFunction]) -> str | None:
    return functions[0].tag if functions and functions[0].has_a_limit else None


def advise(baseline: Baseline, functions: IntArray) -> list[FunctionAdvice]:
    """Return advice on which subsystem to change, for each of these functions that has any."""
    scored, assets, parts = baseline.score, baseline.assets, baseline.assets.parts
    _, part = parts.of_protections(functions)
    part = part[assets.jobs.is_subsystem[parts.job[part]]]
    if not len(part):
        return []
    jobs, position = np.unique(parts.job[part], return_inverse=True)
    judged, search = baseline.judged_with(scored.policies, jobs), IntervalSearch(scored, jobs)
    longest = allowed_ranges(baseline, judged, search, scored.policies.take(jobs))
    share = (
        scored.by_part.summed_value
        / np.maximum(scored.standing.summed_value, 1e-300)[parts.protection]
    )
    rows: dict[int, list[SubsystemOfFunction]] = {}
    for each, place in zip(part.tolist(), position.tolist(), strict=True):
        row = SubsystemOfFunction(
            tag=assets.jobs.tags[jobs[place]],
            share=float(share[each]),
            full_interval_months=int(scored.policies.full_months[jobs[place]]) or None,
            longest_interval_months=int(longest.months[place]) or None,
            longest_limited_by=longest.limited_by[place],
            spend_per_year=float(scored.assessment.spend_per_year[jobs[place]]),
        )
        rows.setdefault(int(parts.protection[each]), []).append(row)
    meets = scored.standing.meets_target
    tags = assets.protections.tags
    return [_advice(tags[function], own, meets[function]) for function, own in rows.items()]


def _advice(tag: str, subsystems: list[SubsystemOfFunction], meets_target: bool) -> FunctionAdvice:
    def saving_per_year(row: SubsystemOfFunction) -> float:
        months, longest = row["full_interval_months"], row["longest_interval_months"]
        return row["spend_per_year"] * (1 - months / longest) if months and longest else 0

    subsystems = sorted(subsystems, key=lambda row: -row["share"])
    chosen, best = subsystems[0], max(subsystems, key=saving_per_year)
    largest = f"{chosen['tag']}, which is {percent_text(chosen['share'])} of its PFDavg"
    if not meets_target:
        text = f"It misses its target. Change {largest}."
    elif saving_per_year(best) <= 0:
        text = f"None of its subsystems can go longer. To make room, change {largest}."
    else:
        chosen, longest = best, interval_text(best["longest_interval_months"])
        text = (
            f"To save most, change {best['tag']}: alone, it can go to {longest}. "
            f"To lower the figure, change {largest}."
        )
    return FunctionAdvice(
        tag=tag, subsystems=subsystems, subsystem_to_change=chosen["tag"], advice=text
    )
