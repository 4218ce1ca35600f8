"""Lists the options that each case shows, with how near each verdict is to flipping."""

from dataclasses import replace
from typing import Any

import numpy as np

from optimizer.assets.policies import NO_TEST, Policies
from optimizer.assurance.alarp.options import Option, SaferPolicies
from optimizer.assurance.alarp.sensitivity import WeighedOptions, flip_factors, is_marginal
from optimizer.assurance.alarp.verdicts import Subject
from optimizer.judge.score import Score


class CaseOptions:
    """Lists the options of some cases.

    The best for each job, and each measure, has its sensitivity.
    """

    def __init__(
        self,
        scored: Score,
        subjects: list[Subject],
        safer: SaferPolicies,
        proposed: dict[int | None, list[Option]],
    ) -> None:
        self._tags = scored.assets.jobs.tags
        jobs = sorted({job for each in subjects for job in each.jobs})
        self._safer = {job: safer.of(job) for job in jobs}
        self._policies = {job: [each.option for each in self._safer[job]] for job in jobs}
        self._best = {
            job: int(np.argmin([each.ratio / each.factor for each in options]))
            for job, options in self._policies.items()
            if options
        }
        wanted = {each.protection for each in subjects}
        measures = [(own, each) for own, some in proposed.items() if own in wanted for each in some]
        weighed = [
            *(self._policies[job][n] for job, n in self._best.items()),
            *(each for _, each in measures),
        ]
        options = WeighedOptions(
            _policies_of(list(self._best), weighed[: len(self._best)]),
            np.array([own for own, _ in measures], dtype=np.int64),
            np.array([each.extra_cost for each in weighed]),
            np.array([each.benefit * each.factor for each in weighed]),
        )
        flips = flip_factors(scored, options)
        tested = iter(
            replace(each, flips_at_factor=own) for each, own in zip(weighed, flips, strict=True)
        )
        for job, number in self._best.items():
            self._policies[job][number] = next(tested)
        self._measures: dict[int | None, list[Option]] = {}
        for (own, _), each in zip(measures, tested, strict=True):
            self._measures.setdefault(own, []).append(each)

    def of(self, subject: Subject) -> list[Option]:
        """Return an asset's safer policies and measures, and each subsystem's best and current."""
        options = []
        for job in subject.jobs:
            is_own = self._tags[job] == subject.tag
            for number, option in enumerate(self._policies[job]):
                if is_own or number == self._best[job] or option.is_current:
                    effect = (
                        {}
                        if subject.protection is None
                        else self._safer[job][number].effect_on(subject.protection)
                    )
                    fields: dict[str, Any] = vars(option) | effect
                    options.append(Option(**fields))
        options += self._measures.get(subject.protection, [])
        return [replace(each, marginal=_is_close(each)) for each in options]


def _policies_of(jobs: list[int], options: list[Option]) -> Policies:
    rows = [
        (
            job,
            each.full_interval_months,
            each.partial_interval_months,
            each.overhaul_interval_months,
        )
        for job, each in zip(jobs, options, strict=True)
    ]
    months = np.array([[each or NO_TEST for each in row] for row in rows], dtype=np.int64)
    return Policies(*months.reshape(-1, 4).T)


def _is_close(option: Option) -> bool:
    return any(map(is_marginal, [option.ratio / option.factor, *option.flips_at_factor.values()]))
