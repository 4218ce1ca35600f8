"""Gives the equations that add up to a protection's figure while its tests wait."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from models.arrays import BoolArray
from models.working import step
from optimizer.assets.policies import Policies
from optimizer.assurance.dossier import Dossiers, Working
from optimizer.judge.first_gaps import Openings
from optimizer.judge.score import Score
from portfolios.number_formats import interval_text


def working_at_its_worst(
    dossiers: Dossiers, scored: Score, protection: int, in_first_gap: BoolArray
) -> list[Working]:
    """Return the equations of each part of a protection, in its first gap or at its intervals."""
    parts, gaps = scored.assets.parts, scored.first_gaps
    return [
        working_in_first_gap(dossiers, gaps.openings, protection, int(parts.job[part]))
        if in_first_gap[part]
        else dossiers.working(protection, scored.policies, int(parts.job[part]))[0]
        for part in range(*parts.starts[protection : protection + 2])
    ]


def working_in_first_gap(
    dossiers: Dossiers, openings: Openings, protection: int, job: int
) -> Working:
    """Return the equations of one job's part in its first gap. `openings` has every job."""
    spans = openings.spans

    def working(policies: Policies) -> Working:
        return dossiers.working(protection, spans.usual.replaced(policies), job)[0]

    usual = working(spans.usual)
    if not spans.is_late[job]:
        return usual
    late = int(np.searchsorted(spans.all_long.job, job))
    all_long, up_to_it = working(spans.all_long), working(spans.up_to_it)
    weight, gap = float(spans.weight[late]), interval_text(spans.all_long.partial_months[late])
    value = usual["value"] + (all_long["value"] - usual["value"]) * weight
    events = usual["events_per_year"] * (1 - weight) + all_long["events_per_year"] * weight
    if up_to_it["value"] > value:
        ending = f", which is the time up to a partial test that comes after {gap}"
        return up_to_it | {"policy": up_to_it["policy"] + ending}
    combined = step(
        "With the one late partial test, weighed by its share of the cycle",
        "{usual} + ({long} - {usual}) * {weight}",
        value,
        usual=usual["value"],
        long=all_long["value"],
        weight=weight,
    )
    steps = _labelled(all_long["steps"], usual["steps"], f"at {gap} between partial tests")
    return usual | {
        "policy": f"{usual['policy']}, of which the next comes after {gap}",
        "value": value,
        "events_per_year": events,
        "steps": [*usual["steps"], *steps, combined._asdict()],
    }


def _labelled(
    steps: list[dict[str, Any]], shown: list[dict[str, Any]], condition: str
) -> Iterator[dict[str, Any]]:
    """Yield the steps from the first that differs from those `shown`, each with the condition."""
    for each in steps[next((n for n, each in enumerate(steps) if each not in shown), 0) :]:
        yield each | {"label": f"{each['label']}, {condition}"}
