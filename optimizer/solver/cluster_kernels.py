"""These are the inner loops of a cluster's search, written so that Numba can compile them."""

import numpy as np

from models.arrays import FloatArray, IntArray
from optimizer.solver.compiling import Kernel

# Sums of the same uses differ by less than this, in whatever order they are added. The search
# stays this far inside a limit, and the bound allows this much beyond it.
ROUNDING = 1e-13


@Kernel
def try_chains(  # noqa: C901  # one function compiles in half the time of several
    firsts: tuple[IntArray, FloatArray],
    state: tuple[IntArray, FloatArray, IntArray, FloatArray],
    options: tuple[IntArray, IntArray, FloatArray],
    parts: tuple[IntArray, IntArray, IntArray, FloatArray],
    stairs: tuple[IntArray, FloatArray, FloatArray],
    prices: tuple[FloatArray, FloatArray],
    answers: tuple[IntArray, IntArray, IntArray],
    chain: tuple[float, FloatArray, IntArray, FloatArray, IntArray],
) -> None:
    """Start a chain of moves with each of some options, and keep it if it adds little enough.

    `firsts` has those options, and the most that each one's chain may add. After each move, the row
    that it has harmed most takes the best of its `answers`: the options of its other jobs.

    `state` is changed in place: each job's option, and each row's load, step and value. A row's
    value is the cost of the last of its `stairs` that fits beside the load. If none fits, it is the
    first one's, with the excess at the second of its `prices`.
    """
    first_options, allowed = firsts
    choice, load, step, value = state
    starts, job_of, cost = options
    parts_of_job, row_of, entry_starts, use = parts
    stair_starts, stair_use, stair_cost = stairs
    price, excess_price = prices
    answer_starts, answer_option, answer_entry = answers
    greatest_rise, draws, undo, settled, last_moved = chain

    def stand(row: int, added: float) -> tuple[int, float]:
        """Return the row's step and value with this much more load."""
        at, room = step[row], 1.0 - ROUNDING - load[row] - added
        while at + 1 < stair_starts[row + 1] and stair_use[at + 1] <= room:
            at += 1
        while stair_use[at] > room:
            if at == stair_starts[row]:
                return at, stair_cost[at] + excess_price[row] * (stair_use[at] - room)
            at -= 1
        return at, stair_cost[at]

    def move(option: int, is_taken: bool) -> float:
        """Return what the option adds to the cost, and take it if so asked."""
        job = job_of[option]
        new, old = option - starts[job], choice[job] - starts[job]
        rise = cost[option] - cost[choice[job]]
        for part in range(parts_of_job[job], parts_of_job[job + 1]):
            row, added = row_of[part], use[entry_starts[part] + new] - use[entry_starts[part] + old]
            at, worth = stand(row, added)
            rise += worth - value[row]
            if is_taken:
                load[row] += added
                step[row], value[row] = at, worth
        if is_taken:
            choice[job] = option
        return float(rise)

    for row in range(len(load)):
        step[row], value[row] = stand(row, 0.0)
        settled[row] = value[row] + price[row] * load[row]
    for turn in range(len(first_options)):
        option, moves = first_options[turn], 0
        if choice[job_of[option]] == option:
            continue
        total = move(option, False)
        while total <= allowed[turn] + greatest_rise:
            undo[moves], last_moved[job_of[option]] = choice[job_of[option]], turn
            moves += 1
            move(option, True)
            if total < allowed[turn] or moves == len(undo):
                break
            worst, most = 0, -np.inf
            for made in range(moves):
                job = job_of[undo[made]]
                for part in range(parts_of_job[job], parts_of_job[job + 1]):
                    row = row_of[part]
                    harm = value[row] + price[row] * load[row] - settled[row]
                    harm *= draws[(turn + row + 97 * moves) & (len(draws) - 1)]
                    if harm > most:
                        worst, most = row, harm
            least = np.inf
            for answer in range(answer_starts[worst], answer_starts[worst + 1]):
                other, entry = answer_option[answer], answer_entry[answer]
                added = use[entry] - use[entry + choice[job_of[other]] - other]
                if added == 0.0 or last_moved[job_of[other]] == turn:
                    continue
                if stand(worst, added)[1] + price[worst] * added < value[worst]:
                    rise = move(other, False)
                    if rise < least:
                        option, least = other, rise
            total += least
        for made in range(moves):
            if total >= allowed[turn]:
                move(undo[made], True)
                continue
            job = job_of[undo[made]]
            for part in range(parts_of_job[job], parts_of_job[job + 1]):
                row = row_of[part]
                settled[row] = value[row] + price[row] * load[row]


@Kernel
def pass_costs(  # noqa: C901
    rows: IntArray,
    members: tuple[IntArray, IntArray],
    parts: tuple[IntArray, IntArray, FloatArray, FloatArray],
    held: tuple[FloatArray, FloatArray, FloatArray],
    prices: FloatArray,
    reach: FloatArray,
    fronts: tuple[FloatArray, FloatArray, IntArray, FloatArray],
    scratch: tuple[IntArray, IntArray, FloatArray],
) -> None:
    """Let each row take its jobs' costs, and hand back a share of what each option would cost it.

    `held` is changed in place: the cost that each option holds, the cost that each entry holds, and
    a bound on the least sum of each row's entries among the choices that keep it.

    A front lists the best choices for some of a row's parts, by rising use and falling cost. Its
    floor is the least of their costs with use at the row's price. A choice that is more than the
    row's `reach` above the floor is left out, and is counted as just that far above it. Front n is
    for the row's last n parts, and the last two fronts take turns for its first parts.
    """
    member_starts, member = members
    first_option, entry_starts, use, share_handed = parts
    of_option, of_entry, of_row = held
    front_use, front_cost, size, floor = fronts
    entries, heads, least_with = scratch

    def extend(source: int, part: int, target: int, row: int) -> None:  # noqa: C901
        """Fill the front `target` with the best of `source` and one more part."""
        price, cheapest, count = prices[row], np.inf, 0
        for entry in range(entry_starts[part], entry_starts[part + 1]):
            cheapest = min(cheapest, of_entry[entry] + price * use[entry])
        floor[target] = floor[source] + cheapest
        for entry in range(entry_starts[part], entry_starts[part + 1]):
            if of_entry[entry] + price * use[entry] <= cheapest + reach[row]:
                entries[count], heads[count] = entry, 0
                count += 1
        points, least, attempts = 0, np.inf, 6
        while reach[row] > 0:
            next_use, next_cost, ceiling = 1.0 + ROUNDING, np.inf, floor[target] + reach[row]
            for own in range(count):
                for at in range(heads[own], size[source]):
                    used = front_use[source, at] + use[entries[own]]
                    cost = front_cost[source, at] + of_entry[entries[own]]
                    if cost < least and cost + price * used <= ceiling:
                        if used < next_use:
                            next_use, next_cost = used, cost
                        break
                    heads[own] = at + 1
            if next_cost == np.inf:
                break
            if points < front_use.shape[1]:
                front_use[target, points] = next_use
                front_cost[target, points] = least = next_cost
                points += 1
            else:  # start again with half the reach, and in the end with none
                points, least, attempts = 0, np.inf, attempts - 1
                reach[row] = reach[row] / 2 if attempts else 0.0
                for own in range(count):
                    heads[own] = 0
        size[target] = points

    for row in rows:
        begin, count = member_starts[row], member_starts[row + 1] - member_starts[row]
        for place in range(count):
            part = member[begin + count - 1 - place]
            for own in range(entry_starts[part + 1] - entry_starts[part]):
                of_entry[entry_starts[part] + own] += of_option[first_option[part] + own]
                of_option[first_option[part] + own] = 0.0
            if place < count - 1:
                extend(place, part, place + 1, row)
        before = 0
        for place in range(count):
            part, after = member[begin + place], count - 1 - place
            first, options = entry_starts[part], entry_starts[part + 1] - entry_starts[part]
            if share_handed[part]:
                least, others = np.inf, floor[before] + floor[after]
                for own in range(options):
                    room = 1.0 + ROUNDING - use[first + own]
                    best, other = others + reach[row] - prices[row] * room, size[after] - 1
                    for at in range(size[before]):
                        while other >= 0 and front_use[after, other] + front_use[before, at] > room:
                            other -= 1
                        if other < 0:
                            break
                        best = min(best, front_cost[before, at] + front_cost[after, other])
                    least_with[own] = best + of_entry[first + own]
                    least = min(least, least_with[own])
                for own in range(options):
                    handed = share_handed[part] * (least_with[own] - least)
                    of_entry[first + own] -= handed
                    of_option[first_option[part] + own] = handed
            target = len(size) - 1 - place % 2
            extend(before, part, target, row)
            before = target
        of_row[row] = floor[before] + reach[row] - prices[row] * (1.0 + ROUNDING)
        if size[before]:
            of_row[row] = min(of_row[row], front_cost[before, size[before] - 1])
