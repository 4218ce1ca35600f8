"""Declares what an ALARP case holds. It is a plain mapping, so that it can be written as JSON."""

from typing import Any, TypedDict

from optimizer.analysis.wall_trend import WallTrend
from optimizer.assurance.alarp.engineering import EngineeringOption
from optimizer.assurance.alarp.requirements import Justification
from optimizer.assurance.alarp.sensitivity import Flips
from optimizer.assurance.dossier import Input, Record, Working


class Test(TypedDict):
    """Describes one job that the case relies on."""

    tag: str
    policy: str
    today: str
    change: str
    last_test: str
    full_tests: list[str]
    overhauls: list[str]
    spend_per_year: float
    spend_working: str
    failures_on_record: str


class Served(TypedDict):
    """Describes a function that a subsystem serves.

    Its events and risk are those of the subsystem's part.
    """

    tag: str
    value: float
    target: float | None
    meets_target: bool
    part_value: float
    demand_rate_per_year: float
    escalation_probability: float
    event_cost: float
    disproportion_factor: float
    events_per_year: float
    risk_per_year: float | None


class HazardOfCase(TypedDict):
    """Describes a hazard that the asset guards against, or that a function of it does."""

    hazard: str
    description: str
    frequency_per_year: float
    tolerable_per_year: float | None
    state: str
    event_cost: float
    disproportion_factor: float
    other_layers: list[str]  # that it leans on
    per_unit_pfd: dict[
        str, float
    ]  # by test of the case, the frequency's rise for a unit of its PFDavg


class Case(TypedDict):
    """Holds one asset's ALARP case. docs/alarp.md explains each key."""

    tag: str
    verdict: str
    state: str
    as_of: str
    coming_tests: list[dict[str, str]]
    hazards: list[HazardOfCase]
    sums: list[str]
    is_layer: bool
    objections: list[str]
    missing: list[str]
    marginal: bool
    marginal_because: list[str]
    longer_than_today: bool
    withdrawn: bool
    hours_to_cure: float | None
    asset_kind: str
    description: str
    unit: str
    category: str
    policy: str
    today: str
    good_practice: str
    meets_good_practice: bool
    measure: str
    value: float
    today_value: float
    today_is_unknown: bool
    horizon_value: float | None
    probability_within_target: float | None
    age_and_rates: list[str]
    first_gap_value: float | None
    past_target_until_tested: bool
    target: float | None
    margin: float | None
    within_target: bool
    pfh_per_hour: float | None
    pfh_limit_per_hour: float | None
    note: str
    events_per_year: float
    escalation_probability: float | None
    event_cost: float | None
    harm_from_numbers: bool
    intolerable_events_per_year: float | None
    leaks_per_year: float
    leak_cost: float
    risk_per_year: float | None
    today_risk_per_year: float | None
    site_risk_per_year: float | None
    today_site_risk_per_year: float | None
    spend_per_year: float
    rate_per_hour: float | None
    disproportion_factor: float | None
    options: list[dict[str, Any]]
    engineering_options: list[EngineeringOption]
    flips_at_factor: Flips
    justifications: list[Justification]
    tests: list[Test]
    functions: list[Served]
    working: list[Working]
    history: list[Record]
    wall: WallTrend | None
    inputs: list[Input]
    default_settings: list[str]
    input_digest: str
    fingerprint: str
    plan_input_digest: str | None
    plan_matches_inputs: bool
