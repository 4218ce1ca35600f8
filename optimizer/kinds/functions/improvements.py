"""Turns the usual changes to a function's hardware and upkeep into changes to the model's data."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from models.arrays import BoolArray, IntArray
from models.ragged import starts_of_sorted
from models.safety_function.groups import Intervals, VotedGroups
from optimizer.assets.evaluator import EARLIER_OVERHAUL, NEW_CHANNEL_BETA
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.kinds.functions.inputs import Structure
from portfolios.number_formats import percent_text

# These are the project's own estimates. They are favourable, since they set an upper limit.
PARTIAL_TEST_MONTHS = 3
PARTIAL_TEST_SHARE = 0.7  # of the failures that a full test finds

Change = tuple[str, VotedGroups, Policies]


def changes_to(structure: Structure, policies: Policies, intervals: Intervals) -> Iterator[Change]:
    """Yield each change that applies to the parts of one job: its words, rows and policies."""
    position, rows = structure.groups.members(policies.job)
    groups = structure.groups.take(rows, starts_of_sorted(position, len(policies)))
    job = structure.job_rows.iloc[structure.parts.job[policies.job[0]]]

    has_partial_test = groups.has_partial_coverage.any() and not np.isnan(job["partial_test_hours"])
    if not has_partial_test and policies.full_gap_months[0] > PARTIAL_TEST_MONTHS:
        coverage = np.maximum(groups.partial_coverage, PARTIAL_TEST_SHARE * groups.full_coverage)
        months = np.minimum(policies.any_gap_months, PARTIAL_TEST_MONTHS).astype(np.int64)
        yield (
            f"a partial test every {months[0]} months, which finds "
            f"{percent_text(PARTIAL_TEST_SHARE)} of what a full test finds",
            replace(groups, partial_coverage=coverage),
            policies.with_tests(policies.full_months, months),
        )

    # A subsystem is one device, whatever each function calls it.
    names = structure.element_names[rows]
    names = np.full(len(rows), job["tag"]) if job["table"] == "subsystems" else names
    can_double = _can_take_a_channel(groups)
    for name in dict.fromkeys(names[can_double].tolist()):
        yield (
            f"a second channel for {name}, with a beta of {NEW_CHANNEL_BETA:g}",
            _with_a_spare_channel(groups, can_double & (names == name)),
            policies,
        )

    if structure.worsens_with_age[rows].any() or policies.full_months[0] == NO_TEST:
        lives = intervals.take(position).with_life(groups.life_months).mission
        yield EARLIER_OVERHAUL, replace(groups, life_months=np.ceil(lives / 2)), policies


def _can_take_a_channel(groups: VotedGroups) -> BoolArray:
    """Return which rows are in a vote whose channels are alike, with none to spare."""
    are_alike = groups.greatest_in_vote(groups.channel_number)[groups.vote] == 0
    return np.asarray((groups.spare_channels == 0) & are_alike)


def _with_a_spare_channel(groups: VotedGroups, rows: BoolArray) -> VotedGroups:
    channels: IntArray = groups.channels + rows
    beta, beta_d = (np.where(rows, NEW_CHANNEL_BETA, each) for each in (groups.beta, groups.beta_d))
    return replace(groups, channels=channels, beta=beta, beta_d=beta_d)
