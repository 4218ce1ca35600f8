"""Makes one record of the rows that repeat it, or that share the number of one order."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from portfolios.cells import is_blank
from portfolios.checking.drafts import Draft, ProblemLog
from portfolios.importing.maintenance_systems.job_finder import bare_key
from portfolios.messages import message, option
from portfolios.schema.history import FAIL, OTHER, RECORD_KEY, TESTS
from portfolios.schema.problems import listed

_WORST = {"measured_wall_mm": np.fmin, "plugged": np.fmax}
_PRESSURES = ("pop_pressure", "set_pressure")


def without_repeats(new: Draft, old: Draft | None, log: ProblemLog) -> Draft:
    """Return a log's records, with one for each order. An earlier date also corrects `old`.

    An order that was closed twice is one test, on its first date, with the worst that was found.
    """
    both = Draft.joined([new] if old is None else [old, new])
    first_new, values = len(both) - len(new), both.values
    dropped, reclosed = _exact_repeats(both, first_new), []
    days_of: dict[str, list[Any]] = {}
    for tag, day in sorted(zip(values["tag"], values["date"].astype(np.int64), strict=True)):
        days_of.setdefault(tag, []).append(day)
    for rows in _orders(both, dropped):
        known, added = [n for n in rows if n < first_new], [n for n in rows if n >= first_new]
        # A site that an earlier release let list the order twice stays as it is.
        added = [
            n for n in added if len(known) < 2 or values["date"][n] not in values["date"][known]
        ]
        rows = sorted([*known[:1], *added], key=lambda n: values["date"][n])
        if len(rows) < 2:
            continue
        tag, first, days = values["tag"][rows[0]], values["date"][rows[0]], values["date"][rows]
        if days[-1] != first or len(set(values["result"][rows]) - {""}) > 1:
            reclosed.append(f"{values['reference'][rows[0]]} for {tag} on {str(first)[:10]}")
        for row in _failures_after_other_records(both, rows, days_of[tag]):
            values["event"][row] = OTHER
            rows.remove(row)
        kept = min(rows)
        _merge(values, rows, kept)
        dropped |= set(rows) - {kept}
        if old is not None and kept < first_new:
            for name, own in old.values.items():
                old.values[name] = np.concatenate(
                    [own[:kept], values[name][[kept]], own[kept + 1 :]]
                )
    if reclosed:
        _warn(new, reclosed, log)
    stays = [n for n in range(first_new, len(both)) if n not in dropped]
    return Draft.joined([both], np.array(stays, dtype=np.int64))


def _keys(records: Draft, names: Iterable[str]) -> list[tuple[str, ...]]:
    return list(zip(*(records.values[name].astype(str).tolist() for name in names), strict=True))


def _exact_repeats(records: Draft, first_new: int) -> set[int]:
    """Return the new rows that say just the same as an earlier new one."""
    names = [*RECORD_KEY, "as_left", "result", "failure_mode", "reference", *_PRESSURES, *_WORST]
    keys = _keys(records, names)[first_new:]
    first = {key: row for row, key in reversed(list(enumerate(keys, first_new)))}
    return set(range(first_new, len(records))) - set(first.values())


def _orders(records: Draft, dropped: set[int]) -> Iterable[list[int]]:
    """Return the rows of each test that has an order's number: a reference with a digit."""
    values, orders = records.values, dict[tuple[Any, ...], list[int]]()
    is_as_left = (values["as_left"] > 0).tolist()
    is_read = (~np.isnat(values["date"]) & np.isin(values["event"], TESTS)).tolist()
    for row, (*key, number) in enumerate(_keys(records, ("tag", "event", "element", "reference"))):
        if is_read[row] and row not in dropped and re.search(r"[1-9]", number):
            orders.setdefault((*key, bare_key(number), is_as_left[row]), []).append(row)
    return orders.values()


def _failures_after_other_records(
    records: Draft, rows: list[int], days: Sequence[int]
) -> list[int]:
    """Return the failures that keep their own date, or a test in between would clear them."""
    own = records.values["date"][rows].astype(np.int64).tolist()
    return [
        row
        for row, day in zip(rows, own, strict=True)
        if records.values["result"][row] == FAIL
        if set(days[bisect_right(days, own[0]) : bisect_right(days, day)]) - set(own)
    ]


def _merge(values: dict[str, Any], rows: list[int], kept: int) -> None:
    """Give the row that is kept the first date of these rows, and the worst of what they say."""
    failed = [row for row in rows if values["result"][row] == FAIL]
    dangerous = [row for row in failed if values["dangerous"][row] != "no"]
    merged = {name: worst.reduce(values[name][rows]) for name, worst in _WORST.items()}
    merged["date"] = values["date"][rows[0]]
    ratios = np.nan_to_num(values["pop_pressure"][rows] / values["set_pressure"][rows], nan=-1)
    ratios[ratios == 0] = np.inf  # it did not lift
    if ratios.max() >= 0:
        merged |= {name: values[name][rows[int(ratios.argmax())]] for name in _PRESSURES}
    if failed:
        merged |= {name: values[name][(dangerous or failed)[0]] for name in ("result", "dangerous")}
    for name, own in values.items():
        filled = own[[*failed, *rows]]
        own[kept] = merged.get(name, filled[np.argmin(is_blank(filled))])


def _warn(new: Draft, orders: list[str], log: ProblemLog) -> None:
    header = new.origins[0].headers.get("reference", "reference")
    text = message(
        "One order is one test, so an order that is listed again keeps its first date and the "
        f"worst that was found: {listed(orders)}. If these are no numbers of orders, give ",
        option(ignore=header),
        ".",
    )
    log.note("warning", new.label, header, text)
