"""Bad news never helps, no news never helps, and spelling changes nothing.

Each plant is judged beside copies of itself, and each copy differs from it in one way.
"""

from dataclasses import replace

import pytest

import proofplan
from portfolios.schema import TABLES
from tests.support.planning import site_of, trip
from tests.support.random_records import GROWS
from tests.support.random_sites import (
    AMPLE_HOURS,
    GREEN,
    STATES,
    by_plant,
    day,
    month,
    offset_of,
    states_of,
)

pytestmark = pytest.mark.thorough

# Here a blank says that there is no such thing, which docs/verdicts.md gives as a limit.
NO_SUCH_THING = {
    *("target_pfd", "min_interval_months", "max_interval_months", "locked", "needs_shutdown"),
    *("useful_life_months", "life_months", "demand_mode", "current_partial_interval_months"),
    *("lambda_dd_per_hour", "bypass_hours", "hep_left_failed", "life_shape"),
    *("error_factor", "as_left", "remarks", "plugged", "pop_pressure", "installed", "element"),
}
# A site with one of these blank, and the rest as it was, is refused.
NEEDED = {
    *("class", "lambda_du_per_hour", "beta", "subsystem", "partial_test_hours", "crew", "unit"),
    *("rate_shape", "rate_scale_mm_per_year", "overhaul_hours", "overhaul_cost", "set_pressure"),
}
MOST_BLANKS = 16  # of one plant
DATA_TABLES = ("functions", "subsystems", "elements", "relief_valves", "pipelines", "equipment")


def changed(plant, table, row, name, value):
    """A copy with one cell changed or, for None, blank. A subsystem's rows change together."""
    other = plant.copy()
    other.change = (
        f"{table} {row.get('tag') or row.get('function') or row['hazard']}: {name}={value}"
    )
    for own, copied in zip(plant.tables[table], other.tables[table], strict=True):
        if own is row or ("subsystem" in row and own.get("subsystem") == row["subsystem"]):
            copied.pop(name, None)
            copied.update({} if value is None else {name: value})
    return other


def with_row(plant, table, row):
    other = plant.copy()
    other.change = f"{table} gains {other.add(table, row)}"
    return other


def breaches(batch, copies_of, is_breach):
    """Judge the plants with their copies, and describe each asset whose two states break a law."""
    copies = [(n, each) for n, plant in enumerate(batch.plants) for each in copies_of(plant)]
    plan = batch.evaluate([*batch.plants, *(each for _, each in copies)])
    states = by_plant(states_of(plan))
    codes = by_plant(plan.exceptions.query("tag != ''").groupby("tag")["code"].agg(set))
    assert len(copies) >= len(batch.plants)
    return [
        f"Site {batch.plants[n].seed}, {each.change}. {tag} was {was}, and is {states[m][tag]}. "
        f"Findings before: {codes.get(n)}, and after: {codes.get(m)}"
        for m, (n, each) in enumerate(copies, start=len(batch.plants))
        for tag, was in states[n].items()
        if is_breach(STATES.index(was), STATES.index(states[m][tag]))
    ]


def bad_news(plant, rng):
    # A rate that the records refute is put right by raising it, so that is no bad news.
    has_failed = any(row["result"] == "fail" for _, row in plant.rows("history"))
    for table, row in plant.rows(*DATA_TABLES):
        factor = rng.choice([1.05, 1.15, 1.4, 3])
        for name in ("lambda_du_per_hour", "lambda_fto_per_hour", "rate_scale_mm_per_year"):
            if name in row and not has_failed and "description" not in row:
                yield changed(plant, table, row, name, row[name] * factor)
        if "mean_life_years" in row:
            yield changed(plant, table, row, "mean_life_years", row["mean_life_years"] / factor)
        for name in ("last_overhaul", "last_replacement"):
            if name in row:
                older = day(offset_of(row[name]) - rng.choice([6, 30, 90]))
                yield changed(plant, table, row, name, older)
    for table, row in plant.rows("causes", "layers"):
        for name in row.keys() & {"frequency_per_year", "pfd"}:
            yield changed(plant, table, row, name, row[name] * rng.choice([1.1, 2]))
    yield from bad_records(plant, rng)


def bad_records(plant, rng):
    # A failure moves its own test, which may leave a short crew the hours for another asset.
    if "deferrals" in plant.tables and plant.tables["crews"][0]["hours_per_month"] != AMPLE_HOURS:
        return
    # A failure just before a remark explains it, and a thinner wall corrects one that grew.
    remarked = {row["tag"] for _, row in plant.rows("history") if "remarks" in row}
    has_grown = any(job.get("description") == GROWS for job in plant.jobs())
    for job in (each for each in plant.jobs() if each["tag"] not in remarked):
        found = {"tag": job["tag"], "date": day(-rng.randrange(40)), "event": "other"}
        yield with_row(plant, "history", found | {"result": "fail"})
    for _, row in plant.rows("history"):
        if row["result"] == "pass":
            yield changed(plant, "history", row, "result", "fail")
        if row.get("pop_pressure") and row["tag"] not in remarked:
            yield changed(
                plant, "history", row, *rng.choice([("pop_pressure", 0), ("plugged", 0.5)])
            )
    if (readings := wall_readings(plant)) and not has_grown:
        table, row = readings[-1]
        thinner = row["measured_wall_mm"] * rng.choice([0.95, 0.7, 0.2])
        yield changed(plant, table, row, "measured_wall_mm", thinner)


def wall_readings(plant):
    """The rows that hold a wall, the latest last."""
    rows = [each for each in plant.rows() if "measured_wall_mm" in each[1]]
    return sorted(rows, key=lambda each: each[1].get("date") or each[1]["last_test"])


def test_bad_news_never_helps(batch, rng):
    assert not breaches(batch, lambda plant: bad_news(plant, rng), lambda was, now: now < was)


def is_no_younger_when_blank(settings, row, name):
    """Whether a blank date leaves the device at least as old, or with a life in doubt."""
    if "commissioned" in settings:
        return settings["commissioned"] <= row[name]
    mission, age = settings["mission_months"], -offset_of(row[name])
    has_a_short_life = min(row.get(f"{n}life_months", mission) for n in ("", "useful_")) < mission
    ages = row.get("life_shape", 1) > 1 or row.get("full_coverage", 1) < 1
    return has_a_short_life or (ages and age + settings["horizon_months"] <= mission)


def can_be_blank(settings, plant, table, row, name):
    """Whether the law covers a blank in this cell. docs/verdicts.md gives the limits."""
    if name in ("last_overhaul", "last_replacement"):
        planned = [own["tag"] for _, own in plant.rows("subsystems") if "overhaul_cost" in own]
        return is_no_younger_when_blank(settings, row, name) and row.get("subsystem") not in planned
    if name == "result" and "pop_pressure" in row:
        return False
    if "measured_wall_mm" in row and name in ("result", "measured_wall_mm"):
        return name != "result" and row is wall_readings(plant)[-1][1] and "element" not in row
    if name in ("last_test", "current_interval_months", "last_partial_test"):
        # The tests then move, which may leave a short crew the hours for another asset.
        return plant.tables["crews"][0]["hours_per_month"] == AMPLE_HOURS
    return name not in NEEDED | NO_SUCH_THING and not TABLES[table].column(name).required


def no_news(settings, plant, rng, marked):
    cells = [
        (table, row, name, None)
        for table, row in plant.rows(*DATA_TABLES, "history", "deferrals", "causes")
        for name in row
        if can_be_blank(settings, plant, table, row, name) and name != "test_cost"
    ]
    for table, row in plant.rows(*DATA_TABLES):
        cells += [(table, row, "assumed", marked)] * (marked in row)
    return [changed(plant, *cell) for cell in rng.sample(cells, min(len(cells), MOST_BLANKS))]


def test_no_news_never_helps(batch, rng):
    states = by_plant(states_of(batch.evaluate(batch.plants)))
    # Only one column is marked as assumed, since a plan's summary studies each such column.
    marked = rng.choice([name for _, row in batch.plants[0].rows(*DATA_TABLES) for name in row])
    doubtful = [each for n, each in enumerate(batch.plants) if set(states[n].values()) != {GREEN}]
    assert not breaches(
        replace(batch, plants=doubtful),
        lambda plant: no_news(batch.settings, plant, rng, marked),
        lambda was, now: now == STATES.index(GREEN) < was,
    )


def other_spellings(plant, rng):
    shuffled = plant.copy()
    shuffled.change = "its rows in another order"
    for rows in shuffled.tables.values():
        rng.shuffle(rows)
    yield shuffled
    for _, row in plant.rows("history"):
        if row["result"] == "pass" and row["event"] != "demand" and "remarks" not in row:
            yield with_row(plant, "history", row)
    recorded = {row["tag"] for _, row in plant.rows("history")}
    for table, job in plant.rows(*DATA_TABLES):
        if "last_test" not in job:
            continue
        last, months = offset_of(job["last_test"]), job["current_interval_months"]
        by_due_date = changed(plant, table, job, "next_due", day(last + months))
        [own] = [row for row in by_due_date.jobs() if row["tag"] == job["tag"]]
        yield by_due_date
        yield changed(by_due_date, table, own, "current_interval_months", None)
        if job["tag"] not in recorded:  # records count their hours from the day of last_test
            yield changed(by_due_date, table, own, "last_test", None)
        # A lock also keeps the partial tests, overhauls and replacements as they are.
        if "locked" in job and not job.keys() & {
            *("partial_test_hours", "overhaul_cost", "replacement_cost")
        }:
            limited = changed(plant, table, job, "locked", None)
            [own] = [row for row in limited.jobs() if row["tag"] == job["tag"]]
            own |= {"min_interval_months": months, "max_interval_months": months}
            yield limited
    for _, row in plant.rows("deferrals"):
        yield changed(plant, "deferrals", row, "test", "full")
        if (halfway := month(offset_of(row["due"]) + 1)) < row["deferred_to"]:
            first = changed(plant, "deferrals", row, "deferred_to", halfway)
            yield with_row(first, "deferrals", row | {"due": halfway})


def test_spelling_changes_nothing(batch, rng):
    assert not breaches(
        batch, lambda plant: other_spellings(plant, rng), lambda was, now: now != was
    )


def test_a_blank_current_interval_does_not_hide_an_overdue_test():
    cells = {"class": "M/L", "full_coverage": 1, "last_test": "2025-01-15"}
    cells |= {"partial_test_hours": 1, "partial_coverage": 0.6, "last_partial_test": "2026-12-15"}
    site = site_of(
        trip("A", **cells, current_interval_months=None, current_partial_interval_months=3)
    )
    assert "current_interval_unknown" in set(proofplan.evaluate(site).exceptions["code"])
