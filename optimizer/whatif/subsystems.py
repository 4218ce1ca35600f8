"""What a change to a subsystem does to each function that it serves, and the other way round."""

from dataclasses import dataclass

import numpy as np

from models.arrays import IntArray
from optimizer.assets.protections import Outcomes
from optimizer.judge.score import Score
from optimizer.kinds.site_assets import Assets
from optimizer.whatif.allowed import Judge, Longest
from portfolios.number_formats import interval_text


@dataclass(frozen=True)
class ServedFunction:
    tag: str
    value_before: float
    value_after: float
    target: float | None
    margin: float | None
    meets_target: bool
    longest_interval_months: int | None  # of the subsystem, for this function's sake alone
    has_a_limit: bool  # False: no interval within the search breaks it


@dataclass(frozen=True)
class SubsystemOfFunction:
    tag: str
    share: float  # of the function's PFDavg
    full_interval_months: int | None
    longest_interval_months: int | None
    longest_limited_by: str
    spend_per_year: float


@dataclass(frozen=True)
class FunctionAdvice:
    tag: str
    subsystems: list[SubsystemOfFunction]  # the largest share first
    subsystem_to_change: str | None
    advice: str


def served_functions(
    assets: Assets,
    protection: IntArray,
    before: Outcomes,
    after: Outcomes,
    longest: IntArray,
    end: int,
) -> list[ServedFunction]:
    """The first to break comes first. The arrays have an entry for each `protection`."""
    tags, targets = assets.protections.tags[protection], assets.protections.targets[protection]
    values, used, meets = (
        (before.value.tolist(), after.value.tolist()),
        after.target_used,
        after.meets_target,
    )
    return [
        ServedFunction(
            tags[each],
            values[0][each],
            values[1][each],
            None if np.isnan(targets[each]) else float(targets[each]),
            float(1 - used[each]) if used[each] else None,
            bool(meets[each]),
            int(longest[each]) or None,
            bool(longest[each] < end),
        )
        for each in np.lexsort((-used, longest)).tolist()
    ]


def first_to_break(functions: list[ServedFunction]) -> str | None:
    return functions[0].tag if functions and functions[0].has_a_limit else None


def advise(scored: Score, functions: IntArray) -> list[FunctionAdvice]:
    """For each of these protections that has subsystems: which of them to change."""
    assets, parts = scored.assets, scored.assets.parts
    _, part = parts.of_protections(functions)
    part = part[assets.jobs.is_subsystem[parts.job[part]]]
    if not len(part):
        return []
    jobs, position = np.unique(parts.job[part], return_inverse=True)
    longest = Judge(assets, scored.by_part, jobs).longest(scored.policies.take(jobs))
    share = (
        scored.by_part.summed_value
        / np.maximum(scored.standing.summed_value, 1e-300)[parts.protection]
    )
    rows: dict[int, list[SubsystemOfFunction]] = {}
    for each, place in zip(part.tolist(), position.tolist(), strict=True):
        row = _subsystem(scored, int(jobs[place]), float(share[each]), longest, place)
        rows.setdefault(int(parts.protection[each]), []).append(row)
    meets = scored.standing.meets_target
    return [
        _advice(
            assets.protections.tags[function],
            sorted(own, key=lambda row: -row.share),
            meets[function],
        )
        for function, own in rows.items()
    ]


def _subsystem(
    scored: Score, job: int, share: float, longest: Longest, place: int
) -> SubsystemOfFunction:
    return SubsystemOfFunction(
        scored.assets.jobs.tags[job],
        share,
        int(scored.policies.full_months[job]) or None,
        int(longest.months[place]) or None,
        longest.limited_by[place],
        float(scored.assessment.spend_per_year[job]),
    )


def _advice(tag: str, subsystems: list[SubsystemOfFunction], meets_target: bool) -> FunctionAdvice:
    def saving(row: SubsystemOfFunction) -> float:
        if not (row.full_interval_months and row.longest_interval_months):
            return 0
        return row.spend_per_year * (1 - row.full_interval_months / row.longest_interval_months)

    largest, best = subsystems[0], max(subsystems, key=saving)
    to_lower = f"{largest.tag}, which is {largest.share:.0%} of its PFDavg"
    if not meets_target:
        return FunctionAdvice(
            tag, subsystems, largest.tag, f"It misses its target. Change {to_lower}."
        )
    if saving(best) <= 0:
        text = f"None of its subsystems can go longer. To make room, change {to_lower}."
        return FunctionAdvice(tag, subsystems, largest.tag, text)
    text = (
        f"To save most, change {best.tag}: alone, it can go to "
        f"{interval_text(best.longest_interval_months or 0)}. To lower "
        f"the figure, change {to_lower}."
    )
    return FunctionAdvice(tag, subsystems, best.tag, text)
