"""The options that each case shows, with how near each verdict is to flipping."""

from dataclasses import replace
from typing import Any

import numpy as np

from optimizer.assurance.alarp.options import Option
from optimizer.assurance.alarp.sensitivity import WeighedOptions, flip_factors, is_marginal
from optimizer.assurance.alarp.verdicts import Subject, Verdicts
from optimizer.judge.score import Score


class CaseOptions:
    """The options of some cases. The best for each job, and each measure, has its sensitivity."""

    def __init__(self, scored: Score, verdicts: Verdicts) -> None:
        self._safer, self._tags = verdicts.safer, scored.assets.jobs.tags
        jobs = sorted({job for each in verdicts.subjects for job in each.jobs})
        self._policies = {job: self._safer.of(job) for job in jobs}
        self._best = {
            job: min(options, key=lambda n: options[n].ratio / options[n].factor)
            for job, options in self._policies.items()
            if options
        }
        wanted = {each.protection for each in verdicts.subjects}
        measures = [
            (own, each) for own, some in verdicts.measures.items() if own in wanted for each in some
        ]
        weighed = [
            *(self._policies[job][n] for job, n in self._best.items()),
            *(each for _, each in measures),
        ]
        options = WeighedOptions(
            self._safer.candidates.policies.take(
                np.array(list(self._best.values()), dtype=np.int64)
            ),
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
        """Return an asset's own safer policies, each subsystem's best one, and its measures."""
        options = []
        for job in subject.jobs:
            is_own = self._tags[job] == subject.tag
            for number, option in self._policies[job].items():
                if is_own or number == self._best[job]:
                    effect = (
                        {}
                        if subject.protection is None
                        else self._safer.effect_on(number, subject.protection)
                    )
                    fields: dict[str, Any] = vars(option) | effect
                    options.append(Option(**fields))
        options += self._measures.get(subject.protection, [])
        return [replace(each, marginal=_is_close(each)) for each in options]


def _is_close(option: Option) -> bool:
    return any(map(is_marginal, [option.ratio / option.factor, *option.flips_at_factor.values()]))
