"""Split a site into one problem for each crew, since no job needs two."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from models.arrays import FloatArray, IntArray
from models.ragged import entries_of, starts_of
from optimizer.candidates.book import CalendarBook
from optimizer.judge.deferral_rules import hours_of_later_deferrals
from optimizer.planning.choices import Choices
from optimizer.planning.ordering import in_order_met, ranks_of, without_noise
from optimizer.solver.control import Control
from optimizer.solver.problem import CrewProblem
from optimizer.solver.shared_solver import SharedSolver
from optimizer.solver.shared_targets import SharedTargets


@dataclass(frozen=True)
class CrewPart:
    """This holds a crew's problem, and the site's numbers for the things in it."""

    crew: int
    jobs: IntArray
    options: IntArray
    calendars: IntArray
    problem: CrewProblem


def split_by_crew(
    choices: Choices, cost: FloatArray, overtime_weight: float = 1.0
) -> list[CrewPart]:
    """Return each crew's problem, with crews in order of name and jobs in order of tag.

    `cost` prices each candidate, and `overtime_weight` scales the overtime premium.
    """
    jobs, candidates = choices.assets.jobs, choices.candidates
    policies, crews = candidates.policies, jobs.crews
    is_today = policies.same_as(jobs.today.take(policies.job))
    parts, reserved = [], hours_of_later_deferrals(jobs)
    place = ranks_of(jobs.tags)[policies.job]
    for crew in sorted(np.unique(jobs.crew).tolist(), key=crews.names.__getitem__):
        options = np.flatnonzero(choices.usable & (jobs.crew[policies.job] == crew))
        options = options[np.lexsort((~is_today[options], place[options]))]
        members, job = in_order_met(policies.job[options])
        families, family = in_order_met(candidates.family[options])
        calendars, book = _own_book(candidates.book, families)
        hours = jobs.test_hours[members], jobs.partial_hours[members]
        rows, booking = in_order_met(np.append(0, candidates.booking[options]))
        booked = booking[1:], candidates.bookings.hours[rows]
        # More hours than all its work together stand in for no limit.
        most_hours = np.maximum(*hours).sum() + jobs.overhauls.hours[members].sum() + 1
        normal_hours = np.clip(crews.normal_hours[crew] - reserved[crew], 0, most_hours)
        overtime_hours = np.full_like(normal_hours, crews.overtime_hours[crew])
        overtime_price = overtime_weight * float(crews.premium_per_year[crew])
        problem = CrewProblem(
            job,
            without_noise(cost[options]),
            family,
            *hours,
            book,
            normal_hours,
            overtime_hours,
            overtime_price,
            *booked,
        )
        parts.append(CrewPart(crew, members, options, calendars, problem))
    return parts


def shared_solver(choices: Choices, parts: list[CrewPart], control: Control) -> SharedSolver | None:
    """Return a solver for all the crews together, or None if no target joins two jobs."""
    if choices.shared_use is None:
        return None
    return SharedSolver([part.problem for part in parts], *shared_targets(choices, parts), control)


def shared_targets(choices: Choices, parts: list[CrewPart]) -> tuple[SharedTargets, IntArray]:
    """Return the targets over the crews' options end to end, and a choice that keeps them all."""
    options = np.concatenate([part.options for part in parts])
    starts = starts_of(np.concatenate([np.diff(part.problem.starts) for part in parts]))
    use = choices.shared_use
    use = sparse.csc_array((0, len(options))) if use is None else use[:, options]
    return SharedTargets(starts, use), np.flatnonzero(np.isin(options, choices.safest))


def _own_book(book: CalendarBook, families: IntArray) -> tuple[IntArray, CalendarBook]:
    """Return the site's numbers of these families' calendars, and a book of those alone."""
    _, entries = entries_of(book.family_starts, families)
    calendars, members = in_order_met(book.members[entries])
    starts = starts_of(np.diff(book.family_starts)[families])
    return calendars, CalendarBook(book.full[calendars], book.partial[calendars], members, starts)
