"""Finds how long each test that needs a shutdown can wait, while the others slip with it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from models.arrays import BoolArray, IntArray
from optimizer.judge.judgement import Judgement
from optimizer.whatif.search import Trials, confirmed, latest_confirmed
from optimizer.whatif.turnaround.slip import Slip
from optimizer.whatif.turnaround.slipped_work import judge_slip
from optimizer.whatif.verdicts import lasting_obstacles, ruled_out_by

_MONTHS_AT_ONCE = 24


@dataclass(frozen=True)
class Limit:
    """Says how long one test can wait while the others slip with it."""

    position: int  # among the jobs that slip
    latest: int | None  # None: not even the first month will do
    limited_by: str
    is_broken_already: bool  # with the shutdown where it is


class LimitFinder:
    """Proposes each test's latest month by the array rules, and has the judge confirm it."""

    def __init__(self, slip: Slip) -> None:
        self.slip = slip
        self.judged_in = cache(self._judged_in)

    def _judged_in(self, month: int) -> Judgement:
        return judge_slip(self.slip, month)

    def refusals(self, month: int, positions: Iterable[int]) -> dict[int, str]:
        """Return, by position, what the judge holds against those of these jobs that move."""
        judged, moves = self.judged_in(month), self.slip.moves(month)
        found = {
            n: ruled_out_by(judged, self.slip.tags[n], is_deferred=True)
            for n in positions
            if moves[n]
        }
        return {n: text for n, text in found.items() if text}

    def limits(self) -> list[Limit]:
        """Return the limit of each test that some month rules out, the soonest first."""
        found = self._proposed()
        found |= self._each_confirmed(found)
        every = range(len(self.slip.jobs))
        unbroken = [n for n in every if n not in found or not found[n].is_broken_already]
        for positions in dict.fromkeys((tuple(unbroken), tuple(every))):
            found |= self._confirmed(found, positions)
        return sorted(found.values(), key=lambda each: -1 if each.latest is None else each.latest)

    def _proposed(self) -> dict[int, Limit]:
        slip, count = self.slip, len(self.slip.jobs)
        if not count:
            return {}
        as_it_is, now = self.judged_in(slip.shutdown), self._tried(np.array([slip.shutdown]))
        found: dict[int, Limit] = {}
        for n, tag in enumerate(slip.tags):
            if text := ruled_out_by(as_it_is, tag, is_deferred=True):
                is_broken = bool(slip.moves(slip.shutdown)[n])
                if is_broken or now.allowed[n] or lasting_obstacles(as_it_is, tag):
                    found[n] = Limit(
                        n, None if is_broken else int(slip.soonest[n]), text, is_broken
                    )
        curable = [
            n
            for n, each in found.items()
            if each.is_broken_already
            and not (now.allowed[n] or lasting_obstacles(as_it_is, slip.tags[n]))
        ]
        if curable and slip.shutdown:
            months = np.arange(slip.shutdown)
            works = self._tried(months).allowed.reshape(-1, count) & self._are_ahead(months)
            for n in curable:
                found[n] = replace(found[n], latest=max(months[works[:, n]].tolist(), default=None))
        for start in range(slip.shutdown + 1, slip.end + 1, _MONTHS_AT_ONCE):
            if len(found) == count:
                break
            months = np.arange(start, min(start + _MONTHS_AT_ONCE, slip.end + 1))
            trials = self._tried(months)
            fails = ~trials.allowed.reshape(-1, count) & slip.moves(months[:, None])
            new = np.setdiff1d(np.flatnonzero(fails.any(axis=0)), list(found)).astype(np.int64)
            first = fails.argmax(axis=0)[new]
            texts = trials.obstacles(first * count + new)
            for n, month, text in zip(new.tolist(), months[first].tolist(), texts, strict=True):
                found[n] = Limit(n, month - 1, text, False)
        return dict(sorted(found.items()))

    def _are_ahead(self, months: IntArray) -> BoolArray:
        return np.asarray((months[:, None] > self.slip.previous) | ~self.slip.has_test)

    def _tried(self, months: IntArray) -> Trials:
        """Return how every job fares with the shutdown in each of these months in turn."""
        slip, count = self.slip, len(self.slip.jobs)
        position = np.tile(np.arange(count), len(months))
        return slip.search.tried(
            slip.openings_at(months),
            slip.bars(position, slip.gaps_at(months[:, None])),
            is_deferred=True,
            together=np.arange(len(months)).repeat(count),
        )

    def _each_confirmed(self, found: dict[int, Limit]) -> dict[int, Limit]:
        """Return the limits that must come sooner, for the judge to allow each test its own."""
        slip = self.slip
        months = {n: each.latest for n, each in found.items() if each.latest is not None}
        position, most = np.array(list(months.items()), dtype=np.int64).reshape(-1, 2).T
        least = np.where(most >= slip.shutdown, slip.shutdown, 0)

        def refusals(rows: IntArray, tried: IntArray) -> list[str]:
            asked = zip(position[rows].tolist(), tried.tolist(), strict=True)
            return [self.refusals(month, [n]).get(n, "") for n, month in asked]

        latest, objections = confirmed(least, most, refusals)
        return {
            n: Limit(n, month if month >= first else None, text, month < slip.shutdown)
            for n, first, month, text in zip(
                months, least.tolist(), latest.tolist(), objections, strict=True
            )
            if text
        }

    def _confirmed(self, found: dict[int, Limit], positions: tuple[int, ...]) -> dict[int, Limit]:
        """Return any limits that must come sooner, for the judge to allow the least of these."""
        slip, months = self.slip, [found[n].latest for n in positions if n in found]
        if None in months or not positions:
            return {}
        least = min((each for each in months if each is not None), default=slip.end)
        first = slip.shutdown if least >= slip.shutdown else 0
        latest, objection = latest_confirmed(
            range(first, least + 1), lambda month: "".join(self.refusals(month, positions).values())
        )
        if not objection:
            return {}
        refused = self.refusals(first if latest is None else latest + 1, positions)
        is_broken = latest is None or latest < slip.shutdown
        return {n: Limit(n, latest, text, is_broken) for n, text in refused.items()}
