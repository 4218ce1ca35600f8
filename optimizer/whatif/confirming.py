"""Puts each remedy that a search has proposed to the judge, just as the answer states it."""

from copy import copy
from dataclasses import replace
from functools import partial

import numpy as np

from models.safety_function.reliability import Reliability
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.judge.judgement import Judgement
from optimizer.kinds.site_assets import Assets
from optimizer.whatif.answer_types import Remedy
from optimizer.whatif.baseline import Baseline, with_jobs_changed
from optimizer.whatif.intervals import refusals

_OF_INTERVALS = ("partial_test", "overhaul")
_OF_DESIGN = ("partial_coverage", "full_coverage", "bypass")


def confirmed_remedies(
    baseline: Baseline, judged: Judgement, proposed: dict[int, list[Remedy]]
) -> dict[int, list[Remedy]]:
    """Return each job's remedies without those that the judge refuses.

    A longer interval is the shortest of an allowed range, which the judge has confirmed already.
    """
    assets, refused = judged.score.assets, set[tuple[int, str]]()
    for kind in (*_OF_INTERVALS, *_OF_DESIGN):
        own = {job: each for job, some in proposed.items() for each in some if each["kind"] == kind}
        if own:
            changing = partial(_redesigned, assets, own) if kind in _OF_DESIGN else None
            found = refusals(baseline, judged, _policies(judged, own), changing)
            refused |= {(job, kind) for job, why in zip(own, found, strict=True) if why}
    return {
        job: [each for each in some if (job, each["kind"]) not in refused]
        for job, some in proposed.items()
    }


def _policies(judged: Judgement, remedies: dict[int, Remedy]) -> Policies:
    asked = judged.score.policies.take(np.array(list(remedies)))
    partials = [each["partial_interval_months"] or NO_TEST for each in remedies.values()]
    overhauls = np.array([each["overhaul_interval_months"] or 0 for each in remedies.values()])
    return replace(
        asked,
        partial_months=np.array(partials),
        overhaul_months=np.where(overhauls, overhauls, asked.overhaul_months),
    )


def _redesigned(assets: Assets, remedies: dict[int, Remedy], jobs: list[int]) -> Assets:
    """Return the assets with these jobs' tests as good as their remedies ask."""
    functions, has_partial = copy(assets.functions), assets.jobs.has_partial.copy()
    groups = functions.reliability.groups
    job_of_group = functions.parts.job.repeat(np.diff(groups.starts))
    for job in jobs:
        remedy, is_own = remedies[job], job_of_group == job
        if (hours := remedy["bypass_hours"]) is not None:
            ranges = dict.fromkeys(("bypass_hours", "partial_bypass_hours"), (0.0, hours))
        else:
            ranges = dict.fromkeys((remedy["kind"], "full_coverage"), (remedy["coverage"] or 0, 1))
        for name, (least, most) in ranges.items():
            old = getattr(groups, name)
            groups = replace(groups, **{name: np.where(is_own, old.clip(least, most), old)})
        has_partial[job] |= remedy["partial_interval_months"] is not None
    functions.reliability = Reliability(groups, functions.reliability.method)
    changed = with_jobs_changed(assets, has_partial=has_partial)
    changed.functions = functions
    changed.evaluators = [functions if e is assets.functions else e for e in assets.evaluators]
    return changed
