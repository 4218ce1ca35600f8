"""Declares the columns that asset tables share, and shorthands for the usual sorts of column."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models.arrays import FloatArray
from portfolios.schema.assumed import ASSUMED
from portfolios.schema.columns import Column, Derived, Kind, Role, Stress, doubled, halved
from portfolios.schema.harm import HARM_VALUES
from portfolios.schema.months import LONGEST_INTERVAL_MONTHS, month_offsets
from portfolios.schema.table import Tables

# These are the project's own choice for a blank error_factor. No standard sets them.
USUAL_ERROR_FACTOR, GENERIC_ERROR_FACTOR = 3.0, 10.0


def label_column(name: str, help_text: str, **rest: Any) -> Column:
    """Declare a name or a note, which decides no verdict."""
    return Column(name, Kind.TEXT, help_text, role=Role.INFORMATION, **rest)


def amount_column(name: str, help_text: str, unit: str = "", **rest: Any) -> Column:
    """Declare a number that cannot be negative."""
    lowest: dict[str, Any] = {} if "above" in rest else {"at_least": 0}
    return Column(name, Kind.NUMBER, help_text, unit, **lowest | rest)


def cost_column(name: str, help_text: str, unit: str = "money", **rest: Any) -> Column:
    """Declare the price or the crew hours of some work."""
    return amount_column(name, help_text, unit, role=Role.COST, **rest)


def fraction_column(name: str, help_text: str, **rest: Any) -> Column:
    """Declare a share or a probability."""
    highest = {} if "below" in rest else {"at_most": 1}
    return amount_column(name, help_text, "fraction", **highest | rest)


def interval_column(name: str, help_text: str, **rest: Any) -> Column:
    """Declare a whole number of months."""
    most = LONGEST_INTERVAL_MONTHS
    return Column(name, Kind.WHOLE, help_text, "months", at_least=1, at_most=most, **rest)


def planned_interval_column(name: str, help_text: str) -> Column:
    """Declare the months of an interval from a plan, in which shutdowns can stretch a gap."""
    most = 2 * LONGEST_INTERVAL_MONTHS
    return Column(name, Kind.WHOLE, help_text, "months", at_least=1, at_most=most)


def failure_rate_column(name: str, help_text: str, **rest: Any) -> Column:
    """Declare a constant rate of hidden failures, which studies vary and test records update."""
    rest |= {"role": Role.FAILURE_RATE, "stresses": doubled("A failure rate of {} an hour")}
    return amount_column(name, help_text, "per hour", topic="failure rate", **rest)


def target_column(name: str, help_text: str, words: str, **rest: Any) -> Column:
    """Declare the highest probability of failure that is allowed. `words` name it in a sentence."""
    stress = Stress(f"{words} of {{}}", "it were half that", tightens_target_by=2)
    rest |= {"role": Role.TARGET, "topic": "target", "stresses": (stress,)}
    return fraction_column(name, help_text, above=0, **rest)


def _costliest_category(site: Tables, _: str) -> str:
    categories = site.settings.categories
    return max(categories, key=lambda name: categories[name].cost * categories[name].disproportion)


def _one_interval_before_next_due(site: Tables, table: str) -> NDArray[np.datetime64]:
    """Return the first day of the month one interval before `next_due`, which errs early.

    The date is blank where it would lie after the plan's start.
    """
    rows, start = site.table(table), site.settings.start
    months = month_offsets(rows["next_due"], start) - rows["current_interval_months"].to_numpy()
    dates = np.datetime64(start, "M") + np.nan_to_num(months).astype(np.int64)
    return np.where(months <= 0, dates, np.datetime64("NaT")).astype("datetime64[s]")


def months_between(last_test: ArrayLike, next_due: ArrayLike) -> FloatArray:
    """Return the nearest whole months between two dates, or NaN where that is no valid interval."""
    days = (np.asarray(next_due) - np.asarray(last_test)) / np.timedelta64(1, "D")
    months = np.round(days * 12 / 365.25)
    return np.where((months >= 1) & (months <= LONGEST_INTERVAL_MONTHS), months, np.nan)


def _from_last_test_to_next_due(site: Tables, table: str) -> FloatArray:
    return months_between(site.table(table)["last_test"], site.table(table)["next_due"])


SOURCE = label_column("source", "Where its data comes from; printed in its ALARP case.")
DEVICE = Column(
    "device", Kind.TEXT, "Its type. That row of the devices table fills its blank cells."
)
EQUIPMENT_GROUP = Column("equipment_group", Kind.TEXT, "Like assets, whose records are pooled.")
LAST_OVERHAUL = Column(
    "last_overhaul", Kind.DATE, "When it was new, or last made as good as new.", topic="life"
)
ERROR_FACTOR = amount_column(
    "error_factor",
    "The spread of its rates: their 95th percentile over their median. The stated rate is the "
    f"mean. Blank: {USUAL_ERROR_FACTOR:g}, or {GENERIC_ERROR_FACTOR:g} for generic data.",
    at_least=1,
    at_most=100,
    topic="spread of the failure rate",
)
LAST_TEST_TOPIC = "date of the last test"

ASSET_COLUMNS = (
    label_column("tag", "The asset's name, unique on the site.", required=True),
    label_column("description", "Free text, carried into the outputs."),
    Column(
        "unit", Kind.TEXT, "The plant unit, as the shutdowns table names it.", role=Role.PLANNING
    ),
    Column(
        "crew",
        Kind.TEXT,
        "The crew that tests it, as the crews table names it.",
        role=Role.PLANNING,
    ),
    cost_column(
        "test_hours",
        "Crew hours for a full test.",
        "hours",
        required=True,
        stresses=doubled("A test that takes {} hours"),
    ),
    cost_column(
        "test_cost", "Other cost of a full test.", default=0, stresses=doubled("A test cost of {}")
    ),
    Column(
        "needs_shutdown",
        Kind.FLAG,
        "A full test needs the unit shut down.",
        default=False,
        role=Role.PLANNING,
        topic="need of a shutdown",
        cautious_end=lambda rows: 0,  # a test in a shutdown is charged no time in bypass
    ),
    Column(
        "last_test",
        Kind.DATE,
        "The last full test. If it is unknown, a test falls within catch_up_months, or as "
        "level work allows.",
        default=Derived("next_due less today's interval", _one_interval_before_next_due),
        topic=LAST_TEST_TOPIC,
    ),
    interval_column(
        "current_interval_months",
        "Today's full-test interval. With none, it is not tested.",
        default=Derived("from last_test to next_due", _from_last_test_to_next_due),
        topic="current interval",
    ),
    interval_column(
        "min_interval_months",
        "No planned interval, full or partial, is shorter.",
        role=Role.PLANNING,
    ),
    interval_column(
        "max_interval_months", "The planned full-test interval is no longer.", role=Role.PLANNING
    ),
    Column("locked", Kind.FLAG, "Keep today's intervals.", role=Role.PLANNING),
    Column(
        "was_relaxed",
        Kind.FLAG,
        "Today's intervals come from relaxing the test, so its ALARP case needs a justification. "
        "A roll sets this.",
    ),
    cost_column("outage_cost", "Price of a full test outside a shutdown. Blank: not allowed."),
    Column(
        "next_due",
        Kind.DATE,
        "When the next full test is due today. It stands in for last_test or for the interval.",
        topic=LAST_TEST_TOPIC,
    ),
    label_column("maintenance_key", "The job's number in the maintenance system."),
    SOURCE,
    ASSUMED,
)

HAZARD_COLUMNS = (
    Column(
        "category",
        Kind.TEXT,
        "The hazard category, as the settings name it.",
        default=Derived("the costliest category", _costliest_category),
        role=Role.HAZARD,
        topic="hazard category",
        stresses=(Stress("Hazard category {}", "its events cost half as much"),),
    ),
    fraction_column(
        "escalation_probability",
        "Probability that a failure becomes the event.",
        default=1,
        role=Role.HAZARD,
        topic="escalation probability",
        stresses=halved("An escalation probability of {}"),
    ),
    *(
        amount_column(
            name,
            "In one event. Any of these replaces the category's cost.",
            role=Role.HAZARD,
            topic="counts of harm",
        )
        for name in HARM_VALUES
    ),
)

DEMAND_RATE = amount_column(
    "demand_rate_per_year",
    "Demands a year.",
    "per year",
    default=1,
    role=Role.HAZARD,
    topic="demand rate",
    stresses=halved("A demand rate of {} a year"),
)
