"""Declares the keys of a what-if's answer, whose parts are plain dicts.

docs/what-if.md explains them.
"""

from typing import Literal, TypedDict


class AnswerFinding(TypedDict):
    """Holds one of the judge's findings that bears on an answer."""

    code: str
    tag: str  # of the asset that it was made on
    effect: str  # fails, open or notice
    text: str


class TestReliedOn(TypedDict):
    """Describes a test that is still to be done, and that an answer relies on."""

    tag: str
    test: str  # full or partial
    month: str


class HazardTouched(TypedDict):
    """Holds a hazard, or a sum for people or society, that an answer bears on."""

    name: str
    scope: str  # hazard, group or society
    per_year: float  # in the long run or while a test waits, whichever is more
    limit_per_year: float | None
    text: str


class Verdict(TypedDict):
    """Holds the judge's verdict on what was asked, as every answer carries it."""

    state: str  # within limits, open or fails
    findings: list[AnswerFinding]
    rests_on: list[str]  # what leaves it open
    coming_tests: list[TestReliedOn]
    hazards: list[HazardTouched]


class ScenarioVerdict(Verdict):
    """Holds the verdict on one asset in a scenario's own plan."""

    scenario: str
    tag: str


class Figures(TypedDict):
    """Holds one test's intervals and yearly figures, before or after a change."""

    value: float
    horizon_value: float | None  # from its real age
    meets_target: bool
    past_target_until_tested: bool
    margin: float | None
    full_interval_months: int | None
    partial_interval_months: int | None
    overhaul_interval_months: int | None
    leaks_per_year: float
    risk_per_year: float | None
    spend_per_year: float
    cost_per_year: float
    hours_per_year: float


class Remedy(TypedDict):
    """Describes one way to make a refused interval allowed.

    A key that does not apply to its kind is None.
    """

    # It is longer_interval, partial_test, overhaul, renewal, partial_coverage, full_coverage or
    # bypass.
    kind: str
    text: str
    partial_interval_months: int | None
    coverage: float | None
    value: float | None
    extra_spend_per_year: float | None  # a site holds no price for better coverage
    full_interval_months: int | None
    overhaul_interval_months: int | None
    bypass_hours: float | None


class FunctionEffect(TypedDict):
    """Says what a change to a subsystem does to one function that it serves."""

    tag: str
    value_before: float
    value_after: float
    target: float | None
    margin: float | None
    meets_target: bool
    longest_interval_months: int | None  # of the subsystem, for this function's sake alone
    has_a_limit: bool  # False if no interval within the search takes it past a limit


class Change(Verdict):
    """Holds the answer for one test whose interval is changed."""

    tag: str
    before: Figures
    after: Figures
    longest_interval_months: int | None
    shortest_interval_months: int | None
    longest_limited_by: str
    allowed: bool
    ruled_out_by: str
    remedies: list[Remedy]
    measure: str
    target: float | None
    crew: str
    notes: list[str]
    functions: list[FunctionEffect]  # empty unless it is a subsystem
    first_to_break: str | None


SiteTotalName = Literal[
    "spend_per_year", "risk_per_year", "hours_per_year", "targets_missed", "shortfall_hours"
]


class SiteTotals(TypedDict):
    leaks_per_year: float
    risk_per_year: float | None
    spend_per_year: float
    cost_per_year: float
    hours_per_year: float
    shortfall_hours: float
    targets_missed: int


class WhatIfSummary(TypedDict):
    site: str
    compared_with: str
    as_of: str
    currency: str
    before: SiteTotals
    after: SiteTotals
    warnings: list[str]


class SubsystemOfFunction(TypedDict):
    tag: str
    share: float  # of the function's PFDavg
    full_interval_months: int | None
    longest_interval_months: int | None
    longest_limited_by: str
    spend_per_year: float


class FunctionAdvice(TypedDict):
    """Says which of a function's subsystems is the best to change."""

    tag: str
    subsystems: list[SubsystemOfFunction]  # the largest share first
    subsystem_to_change: str | None
    advice: str
