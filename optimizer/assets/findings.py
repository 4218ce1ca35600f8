"""Declares each kind of finding, which is something that can be wrong with an asset or a plan."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import pandas as pd

from models.arrays import FloatArray, IntArray
from portfolios.schema.lookups import has_column


class Effect(Enum):
    """Says what a finding does to the state of its asset."""

    FAILS = auto()  # it breaks a rule
    LEAVES_OPEN = auto()  # it breaks none, but the asset cannot be called within its limits
    INFORMS = auto()


_OPEN, _NOTICE = Effect.LEAVES_OPEN, Effect.INFORMS


@dataclass(frozen=True)
class FindingKind:
    """Declares one kind of finding, with its code and the words that each reader sees.

    Attributes:
        code: Its name for programs.
        title: Its `problem` in exceptions.csv, which users rely on. Kinds may share a title, and
            one that is never listed there has none.
        effect: What it does to the state of its asset.
        obstacle: What follows "NOT allowed, by" in the answer to a question.
        obstacle_elsewhere: The same where the limit is another asset's, with {} for its tag.
    """

    code: str
    title: str = ""
    effect: Effect = Effect.FAILS
    obstacle: str = ""
    obstacle_elsewhere: str = ""

    @property
    def breaks_rule(self) -> bool:
        return self.effect is Effect.FAILS


def _its(limit: str) -> dict[str, Any]:
    """Return both obstacles for a limit that an asset has, such as its lock."""
    return {"obstacle": f"its {limit}", "obstacle_elsewhere": f"{limit} of {{}}"}


def _shared(limit: str) -> dict[str, Any]:
    """Return both obstacles for a limit that belongs to no one asset."""
    return {"obstacle": limit, "obstacle_elsewhere": limit}


@dataclass(frozen=True)
class Finding:
    """Records one kind of finding at any number of places: assets by `tags`, or a crew's months.

    `details` has a sentence for each place. Months are counted from the site's start.
    """

    kind: FindingKind
    details: Sequence[str]
    tags: pd.Index | None = None
    crew: IntArray | None = None
    month: IntArray | None = None
    hours: FloatArray | None = None


def tags_of(findings: Iterable[Finding]) -> set[str]:
    return {tag for each in findings if each.tags is not None for tag in each.tags}


def notes_with(findings: Iterable[Finding], tags: Iterable[str], notes: Iterable[str]) -> list[str]:
    """Return each asset's note as plan.csv gives it, after the sentences of these findings."""
    said: dict[str, list[str]] = {}
    for each in findings:
        for tag, detail in zip(() if each.tags is None else each.tags, each.details, strict=False):
            said.setdefault(tag, []).append(detail)
    return [
        " ".join([*said.get(tag, ()), note]).strip() for tag, note in zip(tags, notes, strict=True)
    ]


def of_kind(findings: pd.DataFrame, *kinds: FindingKind) -> pd.DataFrame:
    """Return the rows of these kinds, from a score's findings or a plan's exceptions."""
    if has_column(findings, "code"):
        return findings[findings["code"].isin([kind.code for kind in kinds])]
    return findings[findings["problem"].isin([kind.title for kind in kinds])]  # of release 2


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
MARGIN_OUT_OF_REACH = FindingKind("margin_out_of_reach", "target margin out of reach", _OPEN)
PAST_TARGET = FindingKind(
    "past_target_until_tested",
    "past target until tested",
    obstacle_elsewhere="{}, which is past a limit until it is tested",
    obstacle="its being past a limit until it is tested",
)
SHORT_ARCHITECTURE = FindingKind(
    "short_architecture", "architecture falls short", **_its("architecture")
)
FAST_CORROSION = FindingKind(
    "fast_corrosion", "corrodes faster than its rate", _OPEN, **_its("measured corrosion")
)
REPAIR_DUE = FindingKind("repair_due", "repair due", effect=_NOTICE)

# The hazards that it is a layer of, and the sums for people and society that it counts in.
HAZARD_INTOLERABLE = FindingKind(
    "hazard_intolerable", "hazard intolerable", **_shared("a hazard's tolerable frequency")
)
INDIVIDUAL_RISK = FindingKind(
    "individual_risk_intolerable",
    "individual risk intolerable",
    **_shared("the limit on individual risk"),
)
SOCIETAL_RISK = FindingKind(
    "societal_risk_intolerable",
    "societal risk intolerable",
    **_shared("the limit on societal risk"),
)
INTOLERABLE_UNTIL_TESTED = FindingKind(
    "intolerable_until_tested",
    "intolerable until tested",
    **_shared("a risk that is intolerable while a test waits"),
)
LAYER_FAILED = FindingKind("layer_failed", "layer has failed", **_its("failures on record"))
NO_HAZARD_LIMIT = FindingKind("no_hazard_limit", "hazard has no limit", _OPEN)
CRITERION_IN_DOUBT = FindingKind("criterion_in_doubt", "tolerability in doubt", _OPEN)
BELOW_HAZARDS_SIL = FindingKind("below_hazards_sil", "SIL below its hazards' need", _OPEN)
DEMANDS_UNDERSTATED = FindingKind("demands_understated", "demands understated", _OPEN)

# Its records.
FAILURES_ON_RECORD = FindingKind(
    "failures_on_record", "failures on record", **_its("failures on record")
)
REPAIR_UNPROVEN = FindingKind("repair_unproven", "repair not yet proven", _NOTICE)
REMARK_IN_QUESTION = FindingKind("remark_in_question", "remark speaks of a failure", _OPEN)
REMARK_RETESTED = FindingKind("remark_retested", REMARK_IN_QUESTION.title, _NOTICE)
LIFTS_LOW = FindingKind("lifts_low", "lifts far too low", _NOTICE)
INTERVAL_UNKNOWN = FindingKind("interval_unknown", "interval unknown")
LAST_TEST_UNKNOWN = FindingKind(
    "last_test_unknown", "last test unknown", effect=_OPEN, **_its("unknown last test")
)
OVERDUE = FindingKind("overdue", "overdue", effect=_OPEN)
DUE_BY_NEW_INTERVAL = FindingKind("due_by_new_interval", "overdue", _NOTICE)
RESULT_UNKNOWN = FindingKind("result_unknown", "result unknown", _OPEN)

# Its inputs.
QUESTION_OPEN = FindingKind("question_open", "question open", _OPEN)
ASSUMED_INPUT = FindingKind("assumed_input", "rests on an assumed value", _OPEN)
ASSUMED_CLASS = FindingKind("assumed_class", ASSUMED_INPUT.title, _OPEN)
ASSUMED_RATE = FindingKind("assumed_rate", ASSUMED_INPUT.title, _OPEN)
ASSUMED_STRUCTURE = FindingKind("assumed_structure", ASSUMED_INPUT.title, _OPEN)
RESTS_ON_BLANK = FindingKind("rests_on_default", "rests on a default", _OPEN)
AGE_UNKNOWN = FindingKind("age_unknown", "age unknown", _OPEN)
OLD_FOR_ITS_RISK = FindingKind("old_for_its_risk", "tolerability in doubt at its age", _OPEN)
OLD_FOR_ITS_PFH = FindingKind("old_for_its_pfh", "PFH in doubt at its age", _OPEN)
CURRENT_INTERVAL_UNKNOWN = FindingKind(
    "current_interval_unknown", "rests on an unknown interval", _OPEN
)
NO_WALL_READING = FindingKind("no_wall_reading", "no wall reading", _OPEN)
READING_SET_ASIDE = FindingKind("reading_set_aside", "wall reading set aside", _OPEN)
READING_SUPERSEDED = FindingKind("reading_superseded", READING_SET_ASIDE.title, _NOTICE)
CORROSION_RATE_UNKNOWN = FindingKind("corrosion_rate_unknown", "corrosion rate unknown", _OPEN)
BELOW_RISK_GRAPH = FindingKind("below_risk_graph", "class below the risk graph", _OPEN)
ZERO_RATE = FindingKind("zero_rate", "failure rate of 0", _OPEN)
ZERO_BETA = FindingKind("zero_beta", "no common cause", _OPEN)
NO_SENSOR = FindingKind("no_sensor", "no sensor", _OPEN)
NO_FINAL_ELEMENT = FindingKind("no_final_element", "no final element", _OPEN)
NO_REPAIR_TIME = FindingKind("no_repair_time", "no repair time", _OPEN)
UNSUPPORTED_RENEWAL = FindingKind("unsupported_renewal", "renewal not scheduled", _OPEN)
OUTSIDE_EQUATIONS = FindingKind("outside_equations", "outside the equations' range", _OPEN)
SERVES_NO_FUNCTION = FindingKind("serves_no_function", "serves no function", _OPEN)

# Its intervals.
LOCK_BROKEN = FindingKind("lock_broken", "lock not kept", **_its("lock"))
TOO_SHORT = FindingKind("too_short", "outside interval limits", **_its("min_interval_months"))
TOO_LONG = FindingKind("too_long", "outside interval limits", **_its("max_interval_months"))
RAIL_BROKEN = FindingKind("rail_broken", "guard-rail not kept")
DEFERRED_TOO_LONG = FindingKind(
    "deferred_too_long", "deferred too long", obstacle="practice.longest_overrun"
)
INTERVAL_NOT_ACCEPTED = FindingKind("interval_not_accepted", "interval not accepted", _NOTICE)
NO_PARTIAL_TEST = FindingKind("no_partial_test", "no such partial test")
PARTIAL_TOO_LONG = FindingKind("partial_too_long", "partial interval too long")

# The dates of its tests.
LATE_TEST = FindingKind(
    "late_test",
    "late test",
    obstacle="a test that comes late",
    obstacle_elsewhere="a late test of {}",
)
MADE_LATE_BY_CREW = FindingKind("made_late_by_crew", "late for lack of hours", _OPEN)
DEFERRED = FindingKind("deferred", "deferred", _NOTICE)
DEFERRAL_NOT_APPROVED = FindingKind("deferral_not_approved", "deferral not approved", _OPEN)
UNDATED_DEFERRAL = FindingKind(
    "undated_deferral", "deferred with no last test", **_its("unknown last test")
)
TESTED_TWICE = FindingKind("tested_twice", "tested twice")
TEST_NOT_COSTED = FindingKind("test_not_costed", "test not costed")
OUTSIDE_HORIZON = FindingKind("outside_horizon", "outside the horizon")
OUTSIDE_SHUTDOWN = FindingKind(
    "outside_shutdown", "outside a shutdown", **_its("need of a shutdown")
)
NO_SHUTDOWN_FOR_TEST = FindingKind("no_shutdown_for_test", "no shutdown for test", _OPEN)

# Its overhauls.
LATE_OVERHAUL = FindingKind("late_overhaul", "late overhaul", **_its("life between overhauls"))
PAST_LIFE = FindingKind("past_life", "overhaul past its life", **_its("life"))
OVERHAUL_PAST_USEFUL_LIFE = FindingKind(
    "overhaul_past_useful_life", "overhaul past its life", **_its("useful life")
)
OVERHAUL_OVERDUE = FindingKind("overhaul_overdue", "overhaul due", _OPEN)
NO_SUCH_OVERHAUL = FindingKind("no_such_overhaul", "no such overhaul")
OVERHAUL_NOT_COSTED = FindingKind("overhaul_not_costed", "overhaul not costed")
OVERHAUL_DUE = FindingKind("overhaul_due", "overhaul due", effect=_NOTICE)
PAST_USEFUL_LIFE = FindingKind(
    "past_useful_life", "past useful life", effect=_OPEN, **_its("useful life")
)
NO_SHUTDOWN_FOR_OVERHAUL = FindingKind(
    "no_shutdown_for_overhaul", "no shutdown for overhaul", effect=_OPEN
)
OVERHAUL_IN_BYPASS = FindingKind("overhaul_in_bypass", "overhaul in bypass", effect=_OPEN)

# The plan as a whole.
HOURS_MISSING = FindingKind("hours_missing", "crew hours missing")
LIMIT_OUT_OF_REACH = FindingKind("limit_out_of_reach", "limit out of reach")
LIMIT_NOT_KEPT = FindingKind("limit_not_kept", "no plan found within the limit")
