"""Splits a site into one problem for each crew, since no asset needs two."""

from dataclasses import dataclass

import numpy as np

from models.arrays import FloatArray, IntArray
from models.ragged import entries_of, starts_of
from optimizer.candidates.book import CalendarBook
from optimizer.candidates.options import Candidates
from optimizer.evaluators.assets import Assets
from optimizer.solver.problem import Columns, CrewProblem


@dataclass(frozen=True)
class CrewPart:
    """A crew's problem, and the site's numbers for the things in it."""

    crew: int
    assets: IntArray
    options: IntArray
    calendars: IntArray
    problem: CrewProblem


def split_by_crew(
    assets: Assets, candidates: Candidates, cost: FloatArray, overtime_weight: float = 1.0
) -> list[CrewPart]:
    """`cost` prices each candidate; `overtime_weight` is what the premium counts for beside it."""
    policies, crews = candidates.policies, assets.crews
    is_today = (policies.full_months == assets.today.full_months[policies.asset]) & (
        policies.partial_months == assets.today.partial_months[policies.asset]
    )
    parts = []
    for crew in np.unique(assets.crew).tolist():
        options = np.flatnonzero(candidates.usable & (assets.crew[policies.asset] == crew))
        options = options[np.lexsort((~is_today[options], policies.asset[options]))]
        members, asset = np.unique(policies.asset[options], return_inverse=True)
        families, family = np.unique(candidates.family[options], return_inverse=True)
        calendars, book = _own_book(candidates.book, families)
        hours = assets.test_hours[members], assets.partial_hours[members]
        # More hours than all its tests together stand in for no limit.
        normal_hours = np.minimum(crews.normal_hours[crew], np.maximum(*hours).sum() + 1)
        overtime_hours = np.full_like(normal_hours, crews.overtime_hours[crew])
        overtime_price = overtime_weight * float(crews.premium_per_year[crew])
        problem = CrewProblem(
            asset, cost[options], family, *hours, book, normal_hours, overtime_hours, overtime_price
        )
        parts.append(CrewPart(crew, members, options, calendars, problem))
    return parts


def join_choices(parts: list[CrewPart], choices: list[Columns]) -> tuple[IntArray, IntArray]:
    """Each asset's candidate and calendar, in the site's numbers."""
    count = sum(len(part.assets) for part in parts)
    option, calendar = np.empty(count, np.int64), np.empty(count, np.int64)
    for part, chosen in zip(parts, choices, strict=True):
        option[part.assets] = part.options[chosen.option]
        calendar[part.assets] = part.calendars[chosen.calendar]
    return option, calendar


def _own_book(book: CalendarBook, families: IntArray) -> tuple[IntArray, CalendarBook]:
    _, entries = entries_of(book.family_starts, families)
    calendars, members = np.unique(book.members[entries], return_inverse=True)
    starts = starts_of(np.diff(book.family_starts)[families])
    return calendars, CalendarBook(book.full[calendars], book.partial[calendars], members, starts)
