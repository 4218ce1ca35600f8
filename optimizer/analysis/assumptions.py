"""What to check first: each assumed value, ranked by what it puts at stake."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray, IntArray
from optimizer.judge.score import Score
from optimizer.kinds.pipelines import PipelineEvaluator
from optimizer.kinds.site_assets import Assets
from portfolios.changes.variants import unchecked_variant
from portfolios.schema import ASSET_TABLES, TABLES
from portfolios.schema.assumed import UNKNOWN, assumed_cells, value_text
from portfolios.schema.columns import Kind
from portfolios.schema.outputs.summary import Assumption
from portfolios.schema.problems import counted, listed
from portfolios.site import Site

# Past this many values of one column they are weighed together, which bounds the work.
_MOST_VALUES_APART = 6
_TABLES = (*(table.name for table in ASSET_TABLES), "elements")


class _Doubt(NamedTuple):
    words: str  # with a place for the value
    otherwise: str
    change: Callable[[FloatArray], FloatArray] | None = None
    tightens_by: float = 1.0


def _doubled(words: str, most: float = np.inf) -> _Doubt:
    return _Doubt(words, "it were twice that", lambda values: np.minimum(2 * values, most))


def _halved(words: str) -> _Doubt:
    return _Doubt(words, "it were half that", lambda values: values / 2)


_DESIGN = {
    "element": "Groups that the register does not have ({}) are assumed in {}.",
    "voting": "A voting ({}) is assumed in {}.",
}
_DOUBTS = {
    "lambda_du_per_hour": _doubled("A failure rate of {} an hour"),
    "lambda_fto_per_hour": _doubled("A failure rate of {} an hour"),
    "rate_scale_mm_per_year": _doubled("A corrosion scale of {} mm a year"),
    "mean_life_years": _halved("A mean life of {} years"),
    "miss_probability": _doubled("A chance of {} that an inspection misses a failure", 0.99),
    "beta": _doubled("A common-cause factor of {}", 1),
    "full_coverage": _Doubt(
        "A full test's coverage of {}",
        "the test missed twice as many failures, and at least 10% of them",
        lambda values: np.clip(2 * values - 1, 0, 0.9),
    ),
    "partial_coverage": _halved("A partial test's coverage of {}"),
    "hep_test": _doubled("A chance of {} that a test misses a failure", 0.99),
    "hep_isolation": _doubled("A chance of {} that an isolation leaks", 0.99),
    "test_hours": _doubled("A test that takes {} hours"),
    "test_cost": _doubled("A test cost of {}"),
    "demand_rate_per_year": _halved("A demand rate of {} a year"),
    "escalation_probability": _halved("An escalation probability of {}"),
    "category": _Doubt("Hazard category {}", "its events cost half as much"),
    "target_pfd": _Doubt("A PFDavg target of {}", "it were half that", tightens_by=2),
    "target_pof": _Doubt(
        "A target probability of failure of {}", "it were half that", tightens_by=2
    ),
    "class": _Doubt("The class {}", "it were one SIL higher", tightens_by=10),
}
# Which way these harm depends on the row: a thicker nominal wall means that more has been lost.
_EITHER_WAY = {
    "wall_thickness_mm": "A nominal wall of {} mm",
    "min_wall_mm": "A retirement wall of {} mm",
    "measured_wall_mm": "A measured wall of {} mm",
    "measured_depth_mm": "A measured loss of {} mm",
    "rate_shape": "A corrosion shape of {}",
}


class _Stake(NamedTuple):
    targets: int
    cost_per_year: float
    targets_won: int = 0  # that are missed now


def assumptions(score: Score) -> list[Assumption]:
    """Those that put most targets at stake come first, then those that move the cost most.

    Each is changed alone, with the plan's intervals kept. Assumed groups and votings lead, since
    the other figures rest on them, and those that cannot be doubled or halved come last.
    """
    site, found = score.assets.site, list(_of_unread_walls(score))
    for table, column, origin, rows in _assumed(site):
        cells = site.table(table)[column].to_numpy()[rows]
        codes, values = pd.factorize(cells)
        apart = len(values) <= _MOST_VALUES_APART
        for code in range(len(values)) if apart else (None,):
            own = rows[codes == code] if apart else rows
            value = value_text(values[code or 0]) if apart else f"{min(values)} to {max(values)}"
            if value == "0":
                continue
            stake, doubt = _most_at_stake(score, table, column, own)
            if stake.targets or stake.targets_won or stake.cost_per_year >= 0.5:
                how = "assumed" if origin == "assumed" else "a default"
                text = (
                    f"{doubt.words.format(value)} is {how} in {_rows_text(table, len(own))}. "
                    f"If {doubt.otherwise}, {_stake_text(stake, site.settings.currency)}."
                )
                each = Assumption(
                    table=table,
                    column=column,
                    value=value,
                    rows=len(own),
                    origin=origin,
                    targets_at_stake=stake.targets + stake.targets_won,
                    cost_at_stake_per_year=stake.cost_per_year,
                    text=text,
                )
                found.append(each)
    found.sort(key=lambda each: (-each["targets_at_stake"], -each["cost_at_stake_per_year"]))
    return [*_of_design(score), *found, *_not_weighed(site)]


def _of_design(score: Score) -> Iterator[Assumption]:
    """At stake are the targets that are missed on these assumptions, and might be met."""
    elements = score.assets.site.elements
    marked = dict(assumed_cells(elements))
    missed = score.assets.protections.tags[~score.standing.within_target]
    for column, words in _DESIGN.items():
        if column not in marked:
            continue
        rows = elements[marked[column]]
        value = listed(rows[column].replace("logic", "logic solver").unique())
        functions = rows["function"].drop_duplicates()
        targets = int(functions.isin(missed).sum())
        text = words.format(value, counted(len(functions), "function"))
        if targets:
            text += f" On that design, {counted(targets, 'target')} would be missed."
        yield Assumption(
            table="elements",
            column=column,
            value=value,
            rows=len(rows),
            origin="assumed",
            targets_at_stake=targets,
            cost_at_stake_per_year=0.0,
            text=text,
        )


def _of_unread_walls(score: Score) -> Iterator[Assumption]:
    lines = next((e for e in score.assets.evaluators if isinstance(e, PipelineEvaluator)), None)
    if lines is None or not (count := int(lines.lacks_a_reading.sum())):
        return
    own = score.policies.take(score.assets.jobs.tags.get_indexer(pd.Index(lines.rows["tag"])))
    policies = replace(own, job=np.arange(len(own)))
    now, then = (each.figures(policies).target_used <= 1 for each in (lines, lines.half_worn()))
    targets = int((now & ~then).sum())
    outcome = _stake_text(_Stake(targets, 0.0), "") or "no more targets would be missed"
    yield Assumption(
        table="pipelines",
        column="measured_wall_mm",
        value=UNKNOWN,
        rows=count,
        origin="default",
        targets_at_stake=targets,
        cost_at_stake_per_year=0.0,
        text=f"With no reading, a wall as thick as new is assumed in "
        f"{_rows_text('pipelines', count)}. If half of what it may lose were gone, {outcome}.",
    )


def _not_weighed(site: Site) -> Iterator[Assumption]:
    for table in _TABLES:
        frame, kinds = site.table(table), {each.name: each.kind for each in TABLES[table].columns}
        for column, rows in assumed_cells(frame):
            is_weighed = column in _DOUBTS | _EITHER_WAY | _DESIGN
            if is_weighed or kinds.get(column, Kind.TEXT) == Kind.TEXT:
                continue
            if len(cells := frame.loc[rows, column].dropna()):
                value = listed(map(_cell_text, cells.drop_duplicates().tolist()))
                yield Assumption(
                    table=table,
                    column=column,
                    value=value,
                    rows=len(cells),
                    origin="assumed",
                    targets_at_stake=0,
                    cost_at_stake_per_year=0.0,
                    text=f"{column} ({value}) is assumed in {_rows_text(table, len(cells))}. "
                    "What it puts at stake is not weighed.",
                )


def _cell_text(cell: object) -> str:
    return ("yes" if cell else "no") if isinstance(cell, bool) else value_text(cell)


def _assumed(site: Site) -> Iterator[tuple[str, str, str, IntArray]]:
    for table in _TABLES:
        for column, rows in assumed_cells(site.table(table)):
            if column in _DOUBTS or column in _EITHER_WAY:
                yield table, column, "assumed", np.flatnonzero(rows)
    for each in site.defaults:
        if each.table in _TABLES and each.column in _DOUBTS:
            yield each.table, each.column, "default", np.array(each.rows)


def _most_at_stake(score: Score, table: str, column: str, rows: IntArray) -> tuple[_Stake, _Doubt]:
    words = _EITHER_WAY.get(column)
    doubts = [_halved(words), _doubled(words)] if words else [_DOUBTS[column]]
    tried = [(_at_stake(score, table, column, rows, doubt), doubt) for doubt in doubts]
    return max(tried, key=lambda each: (each[0].targets + each[0].targets_won, each[0]))


def _at_stake(score: Score, table: str, column: str, rows: IntArray, doubt: _Doubt) -> _Stake:
    site, standing = score.assets.site, score.standing
    frame = site.table(table)
    if doubt.change is None:
        own: BoolArray = score.assets.protections.tags.isin(frame["tag"].take(rows))
        passes = own & standing.within_target & (standing.target_used * doubt.tightens_by > 1)
        risk = float(standing.weighted_risk_per_year[own].sum()) * (column == "category")
        return _Stake(int(passes.sum()), risk / 2)
    cells = frame[column].to_numpy(copy=True)
    rows = rows[[not isinstance(cell, str) for cell in cells[rows]]]  # a task's name has no double
    cells[rows] = doubt.change(cells[rows].astype(float))
    varied = Assets(
        unchecked_variant(site, **{table: frame.assign(**{column: cells})}),
        as_today=score.assets.as_today,
    )
    found = varied.assess(score.policies, score.outage_share)
    whole = varied.by_protection(found.outcomes.take(np.argsort(found.part)))
    moved = found.cost_per_year.sum() - score.assessment.cost_per_year.sum()
    now, then = standing.within_limits, whole.within_limits
    return _Stake(int((now & ~then).sum()), abs(float(moved)), int((then & ~now).sum()))


def _rows_text(table: str, rows: int) -> str:
    return f"{counted(rows, 'row')} of {table.replace('_', ' ')}"


def _stake_text(stake: _Stake, currency: str) -> str:
    outcomes = []
    if stake.targets:
        outcomes.append(f"{counted(stake.targets, 'more target')} would be missed")
    if stake.targets_won:
        outcomes.append(f"{counted(stake.targets_won, 'missed target')} would be met")
    if stake.cost_per_year >= 0.5:
        outcomes.append(f"the cost would move by {currency} {stake.cost_per_year:,.0f} a year")
    return " and ".join(outcomes)
