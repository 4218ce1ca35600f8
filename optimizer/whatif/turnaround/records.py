"""The parts of a turnaround's answer. Months are year-month texts."""

from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from optimizer.results.dossier import Working
from optimizer.results.shown import Shown


@dataclass(frozen=True)
class LimitingTest:
    tag: str
    latest_month: str | None  # None: no month keeps its limits
    limited_by: str
    is_broken_already: bool  # with the shutdown where it is


@dataclass(frozen=True)
class Measure:
    tag: str
    kind: str  # partial tests, earlier tests or outage
    text: str
    full_tests: tuple[str, ...]
    partial_tests: tuple[str, ...]
    hours: float  # those that it adds
    cost: float


@dataclass(frozen=True)
class Obstacle:
    tag: str
    by: str


@dataclass(frozen=True)
class DeferredWork:
    tag: str
    work: str  # full test or overhaul
    description: str
    interval_months: int
    last_done: str
    planned: str
    gap_months: int | None  # the longest, with the measures
    failures_on_record: str


@dataclass(frozen=True)
class Affected:
    """A function or other asset whose test slips."""

    tag: str
    measure: str
    target: float | None
    value_on_time: float
    value_deferred: float
    value_with_measures: float
    shares: dict[str, float]  # of the last, by job
    keeps_limits: bool  # with the measures
    added_events: float
    added_risk: float | None


@dataclass(frozen=True)
class Wanted:
    """The answer for one month."""

    month: str
    allowed_as_it_is: bool
    allowed: bool  # with the measures
    measures: tuple[Measure, ...]
    cost: float
    ruled_out_by: tuple[Obstacle, ...]
    added_events: float
    added_risk: float | None  # with the measures; None where the site prices no risk
    deferred: tuple[DeferredWork, ...]
    affected: tuple[Affected, ...]  # the nearest to a limit first
    working: dict[str, list[Working]]  # the equations of the first few


@dataclass(frozen=True)
class ScopeItem:
    tag: str
    crew: str
    hours: float
    is_in_the_plan: bool  # for this shutdown
    reason: str


@dataclass(frozen=True)
class ShutdownScope:
    month: str
    next_shutdown: str | None
    must_test: tuple[ScopeItem, ...]
    can_wait: tuple[ScopeItem, ...]
    hours: float
    hours_in_the_plan: float


@dataclass(frozen=True, repr=False, kw_only=True)
class Turnaround(Shown):
    """How far a unit's next shutdown can slip. docs/turnaround.md explains each field."""

    site: str
    input_digest: str
    currency: str
    compared_with: str
    as_of: str
    unit: str
    shutdown: str
    latest_month: str | None  # None: no month keeps every limit
    latest_month_otherwise: str | None  # leaving aside what is broken already
    has_a_limit: bool  # if not, `latest_month` is where the search ends
    limiting: tuple[LimitingTest, ...]
    wanted: Wanted | None
    scope: ShutdownScope
    cautions: tuple[str, ...]  # to settle before the answer is relied on
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as `--json` prints them."""
        return asdict(self)

    def shown(self) -> tuple[str, pd.DataFrame]:
        heading = f"{self.unit}: shutdown in {self.shutdown}, at the latest {self.latest_month}"
        return heading, pd.DataFrame(map(asdict, self.limiting))
