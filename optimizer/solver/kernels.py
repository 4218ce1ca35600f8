"""These are the solver's inner loops, written so that Numba can compile them.

Compiled, a move takes about a thirtieth of its time in numpy, and holds no lock of Python's.
"""

import math

import numpy as np

from models.arrays import FloatArray, IntArray
from optimizer.solver.compiling import Kernel


@Kernel
def sweep(  # noqa: C901  # one function compiles in half the time of several
    jobs: IntArray,
    choice: IntArray,
    over: FloatArray,
    columns: tuple[IntArray, IntArray, IntArray, FloatArray],
    calendars: tuple[IntArray, IntArray],
    hours: tuple[FloatArray, FloatArray],
    penalty: tuple[float, float, float, float, float, float],
    noise: tuple[FloatArray, IntArray, float],
    shares: FloatArray,
    least_gain: float,
    scratch: tuple[FloatArray, FloatArray],
) -> int:
    """Move each job in turn to its best column, and return how many moved.

    `choice`, and `over`, the load less the penalty's origin, are changed in place. `calendars`
    are a book's `slots`. Where `shares` has rows, they are what the jobs now take in place of
    their columns. `scratch` has three rows of months, and two such rows end to end.
    """
    starts, calendar, booking, cost = columns
    slot_starts, slots = calendars
    test_hours, booked = hours
    first_width, first_price, second_start, second_width, second_price, half_stiffness = penalty
    draws, offsets, heat = noise
    months, moved = len(over), 0
    levels, rises = scratch
    for turn in range(len(jobs)):
        job = jobs[turn]
        now = choice[job]
        for month in range(months):
            over[month] -= shares[job, month] if len(shares) else booked[booking[now], month]
        for entry in range(slot_starts[calendar[now]], slot_starts[calendar[now] + 1]):
            kind = int(slots[entry] >= months)
            over[slots[entry] - kind * months] -= 0.0 if len(shares) else test_hours[job, kind]

        best, least, staying, row, of_booking = now, np.inf, np.inf, -1, 0.0
        for column in range(starts[job], starts[job + 1]):
            if booking[column] != row:
                row = booking[column]
                for level in range(3):
                    added = test_hours[job, level - 1] if level else 0.0
                    for month in range(months):
                        load = float(over[month] + booked[row, month] + added)
                        if load <= 0.0:  # as in most months
                            levels[level, month] = 0.0
                            continue
                        # Uncompiled, `min` and `max` would take most of the time.
                        first = load if load < first_width else first_width
                        past = load - second_start if load > second_start else 0.0
                        second = past if past < second_width else second_width
                        levels[level, month] = (
                            half_stiffness * (first * first + second * second)
                            + first_price * (load - first)
                            + second_price * (past - second)
                        )
                for month in range(months):
                    rises[month] = levels[1, month] - levels[0, month]
                    rises[months + month] = levels[2, month] - levels[0, month]
                of_booking = 0.0
                for month in range(months if len(booked) > 1 else 0):
                    of_booking += levels[0, month]
            total = cost[column] + of_booking
            if heat:
                total -= heat * draws[(offsets[turn] + column) & (len(draws) - 1)]
            if total >= least and column != now:
                continue  # no test lowers the penalty
            for entry in range(slot_starts[calendar[column]], slot_starts[calendar[column] + 1]):
                total += rises[slots[entry]]
            if column == now:
                staying = total
            if total < least:
                best, least = column, total

        if len(shares) or least < staying - least_gain:
            choice[job] = now = best
            moved += 1
        for month in range(months):
            over[month] += booked[booking[now], month]
        for entry in range(slot_starts[calendar[now]], slot_starts[calendar[now] + 1]):
            kind = int(slots[entry] >= months)
            over[slots[entry] - kind * months] += test_hours[job, kind]
    return moved


@Kernel
def soften(  # noqa: C901
    prices: FloatArray,
    temperatures: tuple[float, float],
    used: IntArray,
    calendars: tuple[IntArray, IntArray],
    entries: tuple[IntArray, IntArray, FloatArray],
    options: tuple[IntArray, IntArray, IntArray, FloatArray],
    cost: FloatArray,
    found: tuple[FloatArray, FloatArray, FloatArray],
) -> float:
    """Return the sum of the jobs' smoothed least costs, in money a year.

    Each bundle spreads over its calendars at the first temperature, and each job over its options
    at the second.

    `found` is filled in: each entry's weight, each option's, and the load that they make.
    """
    slot_starts, slots = calendars
    starts, calendar, partial_share = entries
    job_starts, use_starts, bundle_of, hours = options
    entry_weight, option_weight, load = found
    months, bundles = len(prices), len(partial_share)
    by_calendar = np.zeros((len(slot_starts) - 1, 2))  # first its price, and later its hours
    for own in used:
        for slot in slots[slot_starts[own] : slot_starts[own + 1]]:
            kind = int(slot >= months)
            by_calendar[own, kind] += prices[slot - kind * months]

    def softmin(costs: FloatArray, first: int, end: int, temperature: float) -> float:
        """Return the soft minimum of these costs, and replace each by its weight."""
        least, total = np.inf, 0.0
        for at in range(first, end):
            least = min(least, costs[at])
        for at in range(first, end):
            exponent = (least - costs[at]) / temperature
            costs[at] = math.exp(exponent) if exponent > -30 else 0.0
            total += costs[at]
        for at in range(first, end):
            costs[at] /= total
        return least - temperature * math.log(total)

    hour_cost, bundle_hours, value = np.empty(bundles), np.zeros(bundles), 0.0
    for bundle in range(bundles):
        first, end, partial = starts[bundle], starts[bundle + 1], partial_share[bundle]
        for entry in range(first, end):
            own = calendar[entry]
            of_fulls, of_partials = by_calendar[own, 0], by_calendar[own, 1]
            entry_weight[entry] = (1 - partial) * of_fulls + partial * of_partials
        hour_cost[bundle] = softmin(entry_weight, first, end, temperatures[0])
    for job in range(len(job_starts) - 1):
        first, end = job_starts[job], job_starts[job + 1]
        for option in range(first, end):
            option_weight[option] = cost[option]
            for use in range(use_starts[option], use_starts[option + 1]):
                option_weight[option] += hours[use] * hour_cost[bundle_of[use]]
        value += softmin(option_weight, first, end, temperatures[1])
        for option in range(first, end):
            for use in range(use_starts[option], use_starts[option + 1]):
                bundle_hours[bundle_of[use]] += hours[use] * option_weight[option]

    by_calendar.fill(0.0)
    for bundle in range(bundles):
        if bundle_hours[bundle]:
            for entry in range(starts[bundle], starts[bundle + 1]):
                taken = bundle_hours[bundle] * entry_weight[entry]
                by_calendar[calendar[entry], 0] += taken * (1 - partial_share[bundle])
                by_calendar[calendar[entry], 1] += taken * partial_share[bundle]
    for own in used:
        if by_calendar[own, 0] or by_calendar[own, 1]:
            for slot in slots[slot_starts[own] : slot_starts[own + 1]]:
                kind = int(slot >= months)
                load[slot - kind * months] += by_calendar[own, kind]
    return value


@Kernel
def spread(
    bundles: IntArray,
    hours: FloatArray,
    entries: tuple[IntArray, IntArray, FloatArray],
    weight: FloatArray,
    calendars: tuple[IntArray, IntArray],
    least_weight: float,
    loads: FloatArray,
    products: FloatArray,
) -> None:
    """Add each bundle's mean load for one hour of work to its row of `loads`.

    For each pair of months, also add to `products` the mean product of their loads, times the
    bundles' `hours`.
    """
    starts, calendar, partial_share = entries
    slot_starts, slots = calendars
    months = len(products)
    by_calendar = np.zeros((len(slot_starts) - 1, 3))  # by how many of the two tests are partial
    for row in range(len(bundles)):
        partial = partial_share[bundles[row]]
        first, end, total = starts[bundles[row]], starts[bundles[row] + 1], 0.0
        for entry in range(first, end):
            total += weight[entry] if weight[entry] > least_weight else 0.0
        for entry in range(first, end):
            if weight[entry] <= least_weight:
                continue
            own, share = calendar[entry], weight[entry] / total
            by_calendar[own, 0] += hours[row] * share * (1 - partial) * (1 - partial)
            by_calendar[own, 1] += hours[row] * share * (1 - partial) * partial
            by_calendar[own, 2] += hours[row] * share * partial * partial
            for slot in slots[slot_starts[own] : slot_starts[own + 1]]:
                kind = int(slot >= months)
                loads[row, slot - kind * months] += share * (partial if kind else 1 - partial)
    for own in range(len(by_calendar)):
        if by_calendar[own, 0] + by_calendar[own, 2] > 0:
            tests = slots[slot_starts[own] : slot_starts[own + 1]]
            for one in tests:
                kind = int(one >= months)
                for other in tests:
                    also = int(other >= months)
                    product = by_calendar[own, kind + also]
                    products[one - kind * months, other - also * months] += product
