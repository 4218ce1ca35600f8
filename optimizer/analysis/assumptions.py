"""Ranks each assumed value by what it puts at stake, to show what to check first."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from models.arrays import BoolArray, IntArray
from optimizer.judge.hazard_risk import HazardRisk
from optimizer.judge.score import Score
from optimizer.kinds.site_assets import Assets
from portfolios.changes.variants import unchecked_variant
from portfolios.number_formats import whole_text
from portfolios.schema.assumed import UNKNOWN, assumed_cells, value_text
from portfolios.schema.columns import Column, Kind, Stress
from portfolios.schema.kinds import MODEL_TABLES
from portfolios.schema.outputs.summary import Assumption
from portfolios.schema.problems import counted, listed
from portfolios.site import Site

# Past this many values of one column they are weighed together, which bounds the work.
_MOST_VALUES_APART = 6
_TABLES = {table.name: table for table in MODEL_TABLES}


_DESIGN = {
    "element": "Groups that the register does not have ({}) are assumed in {}.",
    "voting": "A voting ({}) is assumed in {}.",
}


class _Stake(NamedTuple):
    """Holds what changes when an assumed value is stressed."""

    targets: int  # met now, and missed then
    cost_per_year: float = 0.0
    targets_won: int = 0  # missed now, and met then


def assumptions(score: Score) -> list[Assumption]:
    """Return the assumed values, by the targets that they put at stake and then by the cost.

    Each is changed alone, with the plan's intervals kept. Assumed groups and votings come first,
    since the other figures rest on them. Values whose column declares no stress come last.
    """
    site, found = score.assets.site, list(_of_blanks(score))
    for table, column, origin, rows in _assumed(site):
        cells = site.table(table)[column.name].to_numpy()[rows]
        codes, values = pd.factorize(cells)
        apart = len(values) <= _MOST_VALUES_APART
        for code in range(len(values)) if apart else (None,):
            own = rows[codes == code] if apart else rows
            value = value_text(values[code or 0]) if apart else f"{min(values)} to {max(values)}"
            if value == "0":
                continue
            stake, stress = _most_at_stake(score, table, column, own)
            if stake.targets or stake.targets_won or stake.cost_per_year >= 0.5:
                how = "assumed" if origin == "assumed" else "a default"
                text = (
                    f"{stress.words.format(value)} is {how} in {_rows_text(table, len(own))}. "
                    f"If {stress.otherwise}, {_stake_text(stake, site.settings.currency)}."
                )
                found.append(_assumption(table, column.name, value, len(own), origin, stake, text))
    found.sort(key=lambda each: (-each["targets_at_stake"], -each["cost_at_stake_per_year"]))
    return [*_of_design(score), *found, *_not_weighed(site)]


def _assumption(
    table: str, column: str, value: str, rows: int, origin: str, stake: _Stake, text: str
) -> Assumption:
    return Assumption(
        table=table,
        column=column,
        value=value,
        rows=rows,
        origin=origin,
        targets_at_stake=stake.targets + stake.targets_won,
        cost_at_stake_per_year=stake.cost_per_year,
        text=text,
    )


def _of_design(score: Score) -> Iterator[Assumption]:
    """Yield the assumed groups and votings. At stake are the targets that are missed on them."""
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
        yield _assumption("elements", column, value, len(rows), "assumed", _Stake(targets), text)


def _of_blanks(score: Score) -> Iterator[Assumption]:
    """Yield what each model assumes where a cell is blank, such as a wall with no reading."""
    for model in score.assets.evaluators:
        for blank in model.blank_assumptions():
            jobs = score.assets.jobs.tags.get_indexer(pd.Index(model.job_rows["tag"]))
            policies = replace(score.policies.take(jobs), job=np.arange(len(jobs)))
            now, then = (each.figures(policies).target_used <= 1 for each in (model, blank.worse))
            stake = _Stake(int((now & ~then).sum()))
            outcome = _stake_text(stake, "") or "no more targets would be missed"
            table = model.table.name
            text = f"{blank.words} is assumed in {_rows_text(table, blank.rows)}. "
            text += f"If {blank.otherwise}, {outcome}."
            yield _assumption(table, blank.column, UNKNOWN, blank.rows, "default", stake, text)


def _not_weighed(site: Site) -> Iterator[Assumption]:
    """Yield the assumed values whose columns declare no stress."""
    for table in _TABLES:
        frame = site.table(table)
        for column, rows in assumed_cells(frame):
            declared = _TABLES[table].column(column)
            if declared.stresses or declared.kind is Kind.TEXT or column in _DESIGN:
                continue
            if len(cells := frame.loc[rows, column].dropna()):
                value = listed(map(_cell_text, cells.drop_duplicates().tolist()))
                text = f"{column} ({value}) is assumed in {_rows_text(table, len(cells))}. "
                text += "What it puts at stake is not weighed."
                yield _assumption(table, column, value, len(cells), "assumed", _Stake(0), text)


def _cell_text(cell: object) -> str:
    return ("yes" if cell else "no") if isinstance(cell, bool) else value_text(cell)


def _assumed(site: Site) -> Iterator[tuple[str, Column, str, IntArray]]:
    """Yield the table, column, origin and rows of the assumed and default values to weigh."""
    for table in MODEL_TABLES:
        for name, rows in assumed_cells(site.table(table.name)):
            if (column := table.column(name)).stresses:
                yield table.name, column, "assumed", np.flatnonzero(rows)
    for each in site.defaults:
        if each.table in _TABLES and (column := _TABLES[each.table].column(each.column)).stresses:
            yield each.table, column, "default", np.array(each.rows)


def _most_at_stake(
    score: Score, table: str, column: Column, rows: IntArray
) -> tuple[_Stake, Stress]:
    """Return the largest stake among a column's stresses, and the stress that gives it."""
    tried = [(_at_stake(score, table, column.name, rows, each), each) for each in column.stresses]
    return max(tried, key=lambda each: (each[0].targets + each[0].targets_won, each[0]))


def _at_stake(score: Score, table: str, column: str, rows: IntArray, stress: Stress) -> _Stake:
    """Return what would change if one stress were applied to these rows of a column."""
    site, standing = score.assets.site, score.standing
    frame = site.table(table)
    if stress.change is None:
        own: BoolArray = score.assets.protections.tags.isin(frame["tag"].take(rows))
        exceeds = standing.target_used * stress.tightens_target_by > 1
        risk = float(standing.weighted_risk_per_year[own].sum()) * (column == "category")
        return _Stake(int((own & standing.within_target & exceeds).sum()), risk / 2)
    cells = frame[column].to_numpy(copy=True)
    rows = rows[[not isinstance(cell, str) for cell in cells[rows]]]  # a task's name is no number
    cells[rows] = stress.change(cells[rows].astype(float))
    variant = unchecked_variant(site, **{table: frame.assign(**{column: cells})})
    varied = Assets(variant, as_today=score.assets.as_today)
    found = varied.assess(score.policies, score.outage_share)
    found = found.dearer_by(score.early_overhaul_spend_per_year)
    whole = varied.by_protection(found.outcomes.take(np.argsort(found.part)))
    moved = found.cost_per_year.sum() - score.assessment.cost_per_year.sum()
    now, then = standing.within_limits, whole.within_limits
    if lopa := score.assets.lopa:
        risks = (
            score.hazards,
            HazardRisk.of(score.assets, found.outcomes.take(np.argsort(found.part))),
        )
        moved += risks[1].weighted_risk_per_year - risks[0].weighted_risk_per_year
        now, then = (
            own & ~lopa.relied_on_by(each.exceeds)
            for own, each in zip((now, then), risks, strict=True)
        )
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
        outcomes.append(
            f"the cost would move by {currency} {whole_text(stake.cost_per_year)} a year"
        )
    return " and ".join(outcomes)
