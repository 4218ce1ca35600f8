"""Declares the keys of a plan's summary, a plain dict in Python and summary.json on disk.

A plan that was read from a folder has only the keys that its release wrote, and none at all if
summary.json is missing. So code that may be given such a plan reads the summary with `get`.
"""

from typing import Literal, NotRequired, TypedDict

# The totals that are shown beside today's. columns.toml has their labels and meanings.
TotalName = Literal[
    "spend_per_year",
    "overtime_premium_per_year",
    "risk_per_year",
    "cost_per_year",
    "hours_per_year",
    "targets_missed",
    "past_target_until_tested",
    "overloaded_crew_months",
    "shortfall_hours",
]


class PointOfCurve(TypedDict):
    deaths: float
    events_per_year: float  # with so many deaths or more


class SummedRisk(TypedDict):
    """Holds the risk to people and to society. A figure is None if it rests on an unknown one."""

    individual_risk_per_year: dict[str, float | None]  # by group of people
    societal_events_per_year: float | None  # with 50 deaths or more
    fn_curve: list[PointOfCurve]
    hazards_intolerable: int


class Totals(SummedRisk):
    """Holds the whole site's figures under one set of intervals.

    Money is in the site's currency.
    """

    cost_per_year: float
    spend_per_year: float
    risk_per_year: float | None  # None where risk is not priced
    hours_per_year: float
    overtime_premium_per_year: float
    shortfall_hours: float
    overloaded_crew_months: int
    targets_missed: int
    past_target_until_tested: int
    assets_with_failures: int
    assets_overdue: int
    last_tests_unknown: int
    figures_unknown: int
    is_mostly_unknown: bool
    rules_broken: int


class LimitReached(TypedDict):
    """Says how a plan stands against its risk cap or its budget."""

    on: str  # "risk_per_year" or "spend_per_year"
    amount: float
    reached: float
    kept: bool
    text: str


class Levelling(TypedDict):
    """Describes the early tests that were added to level the crews' load."""

    assets: int
    extra_tests: int
    extra_hours: float
    extra_spend: NotRequired[float]  # over the horizon; a plan of release 2 lacks it
    text: str


class UndatedWait(TypedDict):
    """Describes the assets with no last test whose first one comes after the catch-up months."""

    assets: int
    longest_months: int  # from the start to the end of the month of the last such test
    text: str


class Year(TypedDict):
    """Holds what the schedule takes in one year. columns.toml has the meanings."""

    first_month: str
    last_month: str
    spend: float
    hours: float
    today_spend: float | None  # None where most of today's intervals are unknown
    today_hours: float | None


class Assumption(TypedDict):
    table: str
    column: str
    value: str
    rows: int
    origin: str  # "assumed" or "default"
    targets_at_stake: int
    cost_at_stake_per_year: float
    text: str


class SpuriousTrips(TypedDict):
    per_year: float | None  # None where no function gives a safe failure rate
    by_unit: dict[str, float]  # the unit of the function that trips; the most first
    functions_counted: int
    functions_left_out: int  # for want of lambda_s_per_hour or mttr_hours


class Step(TypedDict):
    """Holds what one kind of change adds to the site's spend and risk."""

    change: str  # as in plan.csv, or one of the finer kinds of optimizer/results/waterfall.py
    tests: int
    spend_per_year: float
    risk_per_year: float


class MainChange(TypedDict):
    """Holds one test's current and planned intervals in words, and what the change adds."""

    tag: str
    change: str  # of its step
    current: str
    planned: str
    spend_per_year: float
    risk_per_year: float


class Waterfall(TypedDict):
    steps: list[Step]  # which add up from today's totals to the plan's
    main_changes: list[MainChange]  # by their effect on the spend and on the weighted risk


class Shortfall(TypedDict):
    crew: str
    month: str
    hours: float


class PlanningFacts(TypedDict, total=False):
    """Says where the intervals came from, and what only the planner knows of them."""

    intervals_from: Literal["planner", "given", "today"]
    minimised: str
    lower_bound: float | None
    gap: float | None
    gap_meaning: str
    stopped_by: str
    limit: LimitReached
    levelling: Levelling
    approved_only: bool  # it was asked to relax no test beyond what is approved
    guard_rails_cost_per_year: float
    intervals_that_could_go_further: int


class Summary(Totals, PlanningFacts):
    """Holds a plan's totals, with today's under `today`, and what they rest on."""

    open_questions: NotRequired[list[str]]  # of the imports; each names its column
    judged_as_of: NotRequired[str]  # the month; a plan of release 2 lacks this and the next
    states: NotRequired[dict[str, int]]  # the number of assets in each state
    approvals: NotRequired[dict[str, int]]  # the relaxed intervals: proposed, approved and lapsed
    requires_approval: NotRequired[bool]  # only if true: the change list holds back the unapproved
    undated_wait: NotRequired[UndatedWait]
    years: NotRequired[list[Year]]  # a plan of release 2 lacks them
    format_version: int
    site: str
    input_digest: str
    start: str
    horizon_months: int
    currency: str
    pfd_method: str
    objective: str
    assets: int
    subsystems: int
    intervals_longer: int | None  # None where no current interval is known
    intervals_shorter: int | None
    tests_withdrawn: int
    intervals_more_than_doubled: int
    limits_steps: bool
    today: Totals
    waterfall: NotRequired[Waterfall]  # unless the current intervals are the plan, or unknown
    shortfall: list[Shortfall]
    spurious_trips: SpuriousTrips
    assumptions: list[Assumption]
    conversions: list[str]
    defaults: list[str]
    warnings: list[str]
    ignored: list[str]
    alarp_cases: NotRequired[dict[str, int]]  # the number of cases with each verdict
    due_dates_digest: NotRequired[str]  # of the schedule, where only the intervals were given
    # A re-plan has these.
    changes_from_earlier_plan: NotRequired[int]
    frozen_months: NotRequired[int]
    revision: NotRequired[int]
    emptied_months: NotRequired[dict[str, list[str]]]  # by crew, the months that lost their work
    # A plan that was read from a folder has these.
    decisions_digest: NotRequired[str]
    proofplan_version: NotRequired[str]
