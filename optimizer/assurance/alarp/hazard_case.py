"""Declares the keys of a hazard's ALARP case, which is a plain dict. docs/hazards.md has them."""

from typing import TypedDict


class LayerOfCause(TypedDict):
    layer: str
    pfd: float
    is_tested: bool
    is_credited: bool


class CutSet(TypedDict):
    tests: list[str]
    pfds: list[float]
    timing_factor: float
    value: float


class CauseOfCase(TypedDict):
    """Holds one cause, with the sum that gives its share of the hazard's frequency."""

    cause: str
    frequency_per_year: float
    probability: float
    layers: list[LayerOfCause]
    cut_sets: list[CutSet]  # the greatest first
    cut_sets_left_out: int
    sum_left_out: float
    tested_layers_fail: float
    events_per_year: float


class TestOfHazard(TypedDict):
    tag: str
    policy: str
    today: str


class OptionOfHazard(TypedDict):
    """Holds a safer policy of one test, or a measure. Its benefit counts in all that it helps."""

    tag: str
    description: str
    basis: str
    frequency_per_year: float | None  # the hazard's, with that policy
    extra_cost: float
    benefit: float
    ratio: float
    factor: float
    reasonably_practicable: bool


class HazardCase(TypedDict):
    hazard: str
    description: str
    unit: str
    category: str
    verdict: str
    state: str
    as_of: str
    objections: list[str]
    missing: list[str]
    frequency_per_year: float
    today_frequency_per_year: float | None
    plain_product_per_year: float
    difference: str
    tolerable_per_year: float | None
    broadly_acceptable_per_year: float | None
    region: str
    harm: dict[str, float]  # the counts that are given
    people: dict[str, float]  # by group, the chance of death in one event
    event_cost: float
    disproportion_factor: float
    risk_per_year: float | None
    causes: list[CauseOfCase]
    tests: list[TestOfHazard]
    options: list[OptionOfHazard]
    further_layer_worth_per_year: float | None  # of one that never failed
    further_layer_worth_once: float | None
    years: float
    present_value_of_1_a_year: float
    input_digest: str
    fingerprint: str
    plan_matches_inputs: bool
