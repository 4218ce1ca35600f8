"""Declares the parts of a turnaround's answer. Months are year-month texts."""

from dataclasses import asdict, dataclass, field
from typing import Any

import pandas as pd

from optimizer.assurance.dossier import Working
from optimizer.presentation.shown import Shown
from optimizer.whatif.added_risk import AddedRisk
from optimizer.whatif.answer_types import AnswerFinding, HazardTouched, TestReliedOn


@dataclass(frozen=True)
class LimitingTest:
    """Describes a test that stops the shutdown from slipping past some month."""

    tag: str
    latest_month: str | None  # None: no month keeps its limits
    limited_by: str
    is_broken_already: bool  # with the shutdown where it is


@dataclass(frozen=True)
class Measure:
    """Describes extra tests of one asset that let the shutdown wait."""

    tag: str
    kind: str  # partial tests, earlier tests or outage
    text: str
    full_tests: tuple[str, ...]
    partial_tests: tuple[str, ...]
    hours: float  # those that it adds
    cost: float


@dataclass(frozen=True)
class Obstacle:
    """Describes a limit that no measure can keep."""

    tag: str
    by: str


@dataclass(frozen=True)
class DeferredWork:
    """Describes a test or an overhaul that slips with the shutdown."""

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
    """Describes a function or other asset whose test slips."""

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
    state: str  # with the measures


@dataclass(frozen=True)
class Wanted:
    """Holds the answer for one month."""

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
    added: tuple[AddedRisk, ...]  # how the events and the risk are made up
    months_at_risk: int  # from the present to the new month


@dataclass(frozen=True)
class ScopeItem:
    tag: str
    crew: str
    hours: float
    is_in_the_plan: bool  # for this shutdown
    reason: str


@dataclass(frozen=True)
class ShutdownScope:
    """Lists the least work that the shutdown must hold, and what can wait for the next."""

    month: str
    next_shutdown: str | None
    must_test: tuple[ScopeItem, ...]
    can_wait: tuple[ScopeItem, ...]
    hours: float
    hours_in_the_plan: float


@dataclass(frozen=True, repr=False, kw_only=True)
class Turnaround(Shown):
    """Says how far a unit's next shutdown can slip, as `turnaround` finds it.

    Months are texts such as "2027-10". docs/turnaround.md explains the method.

    Attributes:
        site: The site's name.
        input_digest: The site's `digest`, which shows later what data this was made from.
        currency: The currency of every amount of money.
        compared_with: Whether the intervals in force are today's or a plan's.
        as_of: The month that was taken as the present.
        fingerprint: A code that changes with anything that could change the verdict.
        state: The worst state of the assets whose work moves: "within limits", "open" or "fails".
            It is for the wanted month with its measures, or else for the latest month.
        findings: The findings behind that state, each with its `code`, `tag`, `effect` and `text`.
        rests_on: In sentences, what leaves the answer open.
        coming_tests: The `tag`, `test` and `month` of each test that the answer relies on.
        hazards: Each hazard, group of people and societal sum that it bears on, with its `name`,
            its figure `per_year` and its `limit_per_year`.
        unit: The plant unit.
        shutdown: The month in which its next shutdown now stands.
        latest_month: The last month that keeps every limit. It is before `shutdown` if that is too
            late already, and None if no month does.
        latest_month_otherwise: The same, leaving aside the tests that break a limit with no slip.
        has_a_limit: False if nothing limits the slip, so that `latest_month` is only where the
            search ends.
        limiting: Each test's `tag`, `latest_month`, `limited_by` and `is_broken_already`, the
            soonest first.
        wanted: The answer for the month `to`, or None if none was given. It says whether the month
            is `allowed_as_it_is`, or `allowed` with the `measures` at their `cost`, or what it is
            `ruled_out_by`, and gives the `added_risk`.
        scope: The shutdown's smallest scope: what it `must_test`, what `can_wait`, and the `hours`.
        cautions: What is wrong whatever the date. Settle these before relying on the answer.
        notes: What else a reader must know.

    Example:
        >>> answer = proofplan.turnaround(site, unit="Separation", plan=plan, to="2028-10")
        >>> answer.wanted.allowed, answer.limiting[0].limited_by
        (False, 'practice.longest_overrun')
    """

    site: str
    input_digest: str
    currency: str
    compared_with: str
    as_of: str
    fingerprint: str = ""
    state: str = ""
    findings: list[AnswerFinding] = field(default_factory=list)
    rests_on: list[str] = field(default_factory=list)
    coming_tests: list[TestReliedOn] = field(default_factory=list)
    hazards: list[HazardTouched] = field(default_factory=list)
    unit: str
    shutdown: str
    latest_month: str | None
    latest_month_otherwise: str | None
    has_a_limit: bool
    limiting: tuple[LimitingTest, ...]
    wanted: Wanted | None
    scope: ShutdownScope
    cautions: tuple[str, ...]
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """Return the answer as plain values, as `proofplan turnaround --json` prints it.

        Returns:
            A mapping of every field, with the inner records as mappings too.

        Example:
            >>> answer.to_dict()["wanted"]["month"]
            '2028-10'
        """
        return asdict(self)

    def shown(self) -> tuple[str, pd.DataFrame]:
        heading = f"{self.unit}: shutdown in {self.shutdown}, at the latest {self.latest_month}"
        heading += f" ({self.state}, as of {self.as_of})"
        return heading, pd.DataFrame(map(asdict, self.limiting))
