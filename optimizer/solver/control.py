"""Decide when a solve ends, and report its progress on the way."""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from threading import Event

# More threads would add memory and no speed, since Python's lock holds them back.
WORKERS = min(os.cpu_count() or 1, 4)
# Narrower takes more rounds, for a saving far below the error in any site's costs.
DEFAULT_GAP = 0.0002
# Each round takes up to a second on 5,000 assets, and gains less than the one before.
DEFAULT_ROUNDS = 4
PATIENT_ROUNDS = 20  # with a gap named: more would reach it oftener, but give up later if none can
GRACE_SECONDS = 0.75  # more lets larger sites finish such a step, further past their time limit


@dataclass(frozen=True)
class Progress:
    """Describes one stage of the solver's work, as it is passed to an `on_progress` function.

    Attributes:
        stage: What is being done, in words.
        cost_per_year: The cost of the best plan so far, or None until there is one.
        lower_bound: A cost a year that no plan can beat, or None until there is one.
        gap: How far the cost is above that bound, as a fraction of it. None until both are known.

    Example:
        >>> stages = []
        >>> _ = proofplan.plan(site, on_progress=stages.append)
        >>> stages[0].stage, stages[0].cost_per_year
        ('Evaluating policies', None)
    """

    stage: str
    cost_per_year: float | None = None
    lower_bound: float | None = None
    gap: float | None = None


def relative_gap(cost: float, bound: float) -> float:
    """Return how far the cost may be above the least possible, as a fraction of the bound."""
    return max(cost - bound, 0) / bound if bound > 0 else float(cost > bound)


@dataclass(frozen=True)
class Control:
    """A control holds the gap, the deadline and the stop signal that end a solve."""

    gap: float = DEFAULT_GAP
    deadline: float | None = None  # by time.monotonic
    stop: Event = field(default_factory=Event)
    on_progress: Callable[[Progress], None] | None = None
    rounds: int = DEFAULT_ROUNDS  # of improvement, before the solver settles for a wider gap
    not_before: float = 0.0  # by time.monotonic: until then, nothing cuts the work short

    @property
    def gap_is_named(self) -> bool:
        return self.rounds >= PATIENT_ROUNDS

    def without_figures(self) -> "Control":
        """Return a control that reports only stages, for a solve whose cost is not the site's."""
        return replace(self, on_progress=self.on_progress and (lambda now: self.report(now.stage)))

    def cut_short_by(self) -> str | None:
        """Return "interrupt" or "time limit" if the work must end now, and otherwise None."""
        if time.monotonic() < self.not_before:
            return None
        if self.stop.is_set():
            return "interrupt"
        if self.deadline is not None and time.monotonic() >= self.deadline:
            return "time limit"
        return None

    def sooner_by(self, seconds: float) -> "Control":
        return self if self.deadline is None else replace(self, deadline=self.deadline - seconds)

    def with_grace(self) -> "Control":
        """Return a control that allows a short, valuable step some time even when none is left."""
        return replace(self, not_before=time.monotonic() + GRACE_SECONDS)

    def should_stop(self) -> bool:
        return self.cut_short_by() is not None

    def report(self, stage: str, cost: float | None = None, bound: float | None = None) -> None:
        if self.on_progress:
            gap = None if cost is None or bound is None else relative_gap(cost, bound)
            self.on_progress(Progress(stage, cost, bound, gap))
