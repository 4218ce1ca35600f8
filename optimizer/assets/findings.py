"""What can be wrong with an asset or a plan: each kind of finding, declared once."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from models.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class FindingKind:
    """One kind of finding, with its code and the words that each reader sees.

    Attributes:
        code: Its name for programs.
        title: Its `problem` in exceptions.csv, which users rely on. Kinds may share a title, and
            one that is never listed there has none.
        breaks_rule: False if it is only a notice.
        obstacle: What follows "NOT allowed, by" in the answer to a question.
        obstacle_elsewhere: The same where the limit is another asset's, with {} for its tag.
        case_lacks: What an ALARP case then lacks, with {} for the test.
    """

    code: str
    title: str = ""
    breaks_rule: bool = True
    obstacle: str = ""
    obstacle_elsewhere: str = ""
    case_lacks: str = ""


@dataclass(frozen=True)
class Finding:
    """One kind of finding at any number of places: assets by `tags`, or else a crew's months.

    `details` has a sentence for each place. Months are counted from the site's start.
    """

    kind: FindingKind
    details: Sequence[str]
    tags: pd.Index | None = None
    crew: IntArray | None = None
    month: IntArray | None = None
    hours: FloatArray | None = None


def of_kind(findings: pd.DataFrame, *kinds: FindingKind) -> pd.DataFrame:
    """Return the rows of these kinds, from a score's findings or a plan's exceptions."""
    return findings[findings["problem"].isin([kind.title for kind in kinds])]


# An asset's figures.
TARGET_MISSED = FindingKind(
    "target_missed", "target missed", obstacle="its target", obstacle_elsewhere="the target of {}"
)
BELOW_GOOD_PRACTICE = FindingKind(
    "below_good_practice",
    "target missed",
    obstacle="good practice",
    obstacle_elsewhere="good practice for {}",
)
INTOLERABLE = FindingKind(
    "risk_intolerable",
    "risk intolerable",
    obstacle="tolerability",
    obstacle_elsewhere="tolerability in {}",
)
MARGIN_LOST = FindingKind(
    "margin_lost",
    "target margin not kept",
    obstacle="practice.target_margin",
    obstacle_elsewhere="practice.target_margin in {}",
)
PAST_TARGET = FindingKind(
    "past_target_until_tested",
    "past target until tested",
    obstacle="its being past a limit until it is tested",
)
SHORT_ARCHITECTURE = FindingKind("short_architecture", "architecture falls short")
FAST_CORROSION = FindingKind("fast_corrosion", "corrodes faster than its rate")
REPAIR_DUE = FindingKind("repair_due", "repair due", breaks_rule=False)

# Its records.
FAILURES_ON_RECORD = FindingKind(
    "failures_on_record", "failures on record", obstacle="its failures on record"
)
FAILURES_IN_FUNCTION = FindingKind(
    "failures_in_function", obstacle="failures on record in a function that it serves"
)
INTERVAL_UNKNOWN = FindingKind(
    "interval_unknown",
    "interval unknown",
    case_lacks="Today's interval for {}: it has a last test but no interval, so the plan may "
    "relax it.",
)
LAST_TEST_UNKNOWN = FindingKind(
    "last_test_unknown",
    "last test unknown",
    breaks_rule=False,
    obstacle="its unknown last test",
    case_lacks="The date on which {} was last done.",
)
OVERDUE = FindingKind("overdue", "overdue", breaks_rule=False)
LONG_OVERDUE = FindingKind(
    "long_overdue",
    breaks_rule=False,
    case_lacks="A result from {}, which is overdue by more than a whole interval.",
)

# Its intervals.
LOCK_BROKEN = FindingKind("lock_broken", "lock not kept", obstacle="its lock")
TOO_SHORT = FindingKind("too_short", "outside interval limits", obstacle="its min_interval_months")
TOO_LONG = FindingKind("too_long", "outside interval limits", obstacle="its max_interval_months")
RAIL_BROKEN = FindingKind("rail_broken", "guard-rail not kept")
DEFERRED_TOO_LONG = FindingKind("deferred_too_long", obstacle="practice.longest_overrun")
INTERVAL_NOT_ACCEPTED = FindingKind("interval_not_accepted", "interval not accepted")
NO_PARTIAL_TEST = FindingKind("no_partial_test", "no such partial test")
PARTIAL_TOO_LONG = FindingKind("partial_too_long", "partial interval too long")

# The dates of its tests.
LATE_TEST = FindingKind("late_test", "late test")
TESTED_TWICE = FindingKind("tested_twice", "tested twice")
TEST_NOT_COSTED = FindingKind("test_not_costed", "test not costed")
OUTSIDE_HORIZON = FindingKind("outside_horizon", "outside the horizon")
OUTSIDE_SHUTDOWN = FindingKind("outside_shutdown", "outside a shutdown")
NO_SHUTDOWN_FOR_TEST = FindingKind(
    "no_shutdown_for_test",
    breaks_rule=False,
    case_lacks="A shutdown in which {} can be done: none is listed.",
)

# Its overhauls.
LATE_OVERHAUL = FindingKind("late_overhaul", "late overhaul", obstacle="its life between overhauls")
PAST_LIFE = FindingKind("past_life", "overhaul past its life", obstacle="its life")
NO_SUCH_OVERHAUL = FindingKind("no_such_overhaul", "no such overhaul")
OVERHAUL_NOT_COSTED = FindingKind("overhaul_not_costed", "overhaul not costed")
OVERHAUL_DUE = FindingKind("overhaul_due", "overhaul due", breaks_rule=False)
PAST_USEFUL_LIFE = FindingKind(
    "past_useful_life",
    "past useful life",
    breaks_rule=False,
    obstacle="its useful life",
    case_lacks="An overhaul within the useful life of what {} covers.",
)
NO_SHUTDOWN_FOR_OVERHAUL = FindingKind(
    "no_shutdown_for_overhaul",
    "no shutdown for overhaul",
    breaks_rule=False,
    case_lacks="A shutdown for the next overhaul of what {} covers: none is known.",
)
OVERHAUL_IN_BYPASS = FindingKind(
    "overhaul_in_bypass",
    "overhaul in bypass",
    breaks_rule=False,
    case_lacks="The time that {} spends in bypass for its overhaul, which is not in the figures.",
)

# The plan as a whole.
HOURS_MISSING = FindingKind("hours_missing", "crew hours missing")
LIMIT_OUT_OF_REACH = FindingKind("limit_out_of_reach", "limit out of reach")
