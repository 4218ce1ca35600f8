"""Joins the groups of a register into subsystems, one for each set of devices tested together."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from portfolios.cells import is_blank
from portfolios.cells.device_tags import LOGIC_SOLVER, TOGETHER, device_key
from portfolios.checking.drafts import Draft, ProblemLog
from portfolios.schema import ASSET_TABLES
from portfolios.schema.assumed import marks_in, marks_text
from portfolios.schema.problems import Problem, counted, listed, quoted
from portfolios.schema.settings.plain import as_text


@dataclass(frozen=True)
class _Choice:
    """Holds the rule that picks the cautious one of several values for one subsystem."""

    pick: Callable[[Iterable[Any]], Any]
    word: str = ""  # how a warning names it; with none, a difference needs no warning
    blank_is_worst: bool = False


def _all_marks(cells: Iterable[str]) -> str:
    """Return all the cells' marks of assumed values. Of two for one column, the larger stays."""
    marks = sorted(
        (mark for cell in cells for mark in marks_in(cell).items()),
        key=lambda mark: (len(mark[1]), mark[1]),
    )
    return marks_text(dict(marks))


_LONGEST, _EARLIEST = _Choice(max, "longest", True), _Choice(min, "earliest", True)
_FIRST = _Choice(lambda values: next(iter(values)), "first")
_CHOICES = {
    "current_interval_months": _LONGEST,
    "current_partial_interval_months": _LONGEST,
    "last_test": _EARLIEST,
    "last_partial_test": _EARLIEST,
    "next_due": _EARLIEST,
    "min_interval_months": _Choice(min),
    "max_interval_months": _Choice(min),
    "description": _Choice(_FIRST.pick),
    "assumed": _Choice(_all_marks),
    **dict.fromkeys(
        ("test_hours", "partial_test_hours", "test_cost", "outage_cost"), _Choice(max, "largest")
    ),
    **dict.fromkeys(("needs_shutdown", "locked", "was_relaxed"), _Choice(max)),
}


def join_subsystems(drafts: dict[str, Draft], log: ProblemLog) -> None:
    """Replace the row for each use of a subsystem by one row, so that it is tested once."""
    uses, elements = drafts["subsystems"], drafts["elements"]
    names = uses.values["tag"].tolist()
    tag_of = _joined_tags(list(dict.fromkeys(names)))
    assets = [drafts[t.name] for t in ASSET_TABLES if t.name in drafts and t.name != "subsystems"]
    in_use = {tag for draft in assets for tag in draft.values["tag"].tolist()}
    tag_of = {name: f"{tag} (subsystem)" if tag in in_use else tag for name, tag in tag_of.items()}
    members: dict[str, list[int]] = {}
    for position, name in enumerate(names):
        members.setdefault(tag_of[name], []).append(position)

    joined = Draft.joined([uses], np.array([rows[0] for rows in members.values()], dtype=np.int64))
    joined.values["tag"] = np.array(list(members), dtype=object)
    for name in uses.values.keys() - {"tag"}:
        unread = [not uses.was_read(name)[rows].all() for rows in members.values()]
        joined.unread[name] = np.array(unread, dtype=bool)
    for name in (name for name in uses.values if name != "tag"):
        _choose_cautious_values(name, uses, members, joined, log)
    _reconcile_limits(joined, log)
    named = elements.values["subsystem"]
    elements.values["subsystem"] = np.array([tag_of.get(n, n) for n in named], dtype=object)
    drafts["subsystems"] = joined
    log.notes += _notes_on_joins(elements, set(members), uses.label)


def _joined_tags(names: list[str]) -> dict[str, str]:
    """Return, for each name, the tag of the subsystem of all the names that share its devices."""
    from scipy.cluster.hierarchy import DisjointSet

    spelling: dict[str, str] = {}
    for name in names:
        for device in name.split(TOGETHER):
            spelling.setdefault(device_key(device), device)
    sets = DisjointSet(spelling)
    for name in names:
        first, *others = map(device_key, name.split(TOGETHER))
        for other in others:
            sets.merge(first, other)
    for key in spelling:  # PT-1705 stands for its channels PT-1705A, B and C
        whole, _, channel = key.rpartition("-")
        if len(channel) == 1 and channel.isalpha() and whole in spelling:
            sets.merge(whole, key)
    tags = {
        sets[next(iter(keys))]: TOGETHER.join(spelling[key] for key in sorted(keys))
        for keys in sets.subsets()
    }
    return {name: tags[sets[device_key(name.split(TOGETHER)[0])]] for name in names}


def _choose_cautious_values(
    name: str, uses: Draft, members: dict[str, list[int]], joined: Draft, log: ProblemLog
) -> None:
    """Give each subsystem the cautious value of one column, and warn where its rows differ."""
    values, choice = uses.values[name], _CHOICES.get(name, _FIRST)
    blank = is_blank(values)
    differing = []
    for position, (tag, rows) in enumerate(members.items()) if not blank.all() else ():
        given = [row for row in rows if not blank[row]]
        distinct = list(dict.fromkeys(values[given]))
        unknown = choice.blank_is_worst and _devices(uses, given) != _devices(uses, rows)
        if distinct and unknown:
            joined.values[name][position] = values[blank][0]
            differing.append(f"{tag} (one device has none, so it is blank)")
        elif distinct:
            joined.values[name][position] = choice.pick(distinct)
            if len(distinct) > 1:
                differing.append(f"{tag} ({listed([_shown(value) for value in distinct], 4)})")
    if differing and choice.word:
        text = f"Rows differ for one subsystem, and the {choice.word} is taken: "
        log.note("warning", uses.label, name, f"{text}{listed(differing, 40)}.")


def _shown(value: Any) -> str:
    return (
        str(value.astype("datetime64[D]")) if isinstance(value, np.datetime64) else as_text(value)
    )


def _devices(uses: Draft, rows: list[int]) -> set[str]:
    names = set(uses.values["tag"][rows].tolist())
    return {device_key(device) for name in names for device in name.split(TOGETHER)}


def _reconcile_limits(joined: Draft, log: ProblemLog) -> None:
    """Keep the longest allowed interval where limits from different rows contradict each other."""
    shortest, longest = joined.values["min_interval_months"], joined.values["max_interval_months"]
    crossed: NDArray[np.bool_] = shortest > longest
    if crossed.any():
        shortest[crossed] = longest[crossed]
        tags = listed(joined.values["tag"][crossed])
        text = f"The rows' limits cross, so max_interval_months is kept: {tags}."
        log.note("warning", joined.label, "min_interval_months", text)
    locked = (joined.values["locked"] == 1) & ~np.isnan(
        joined.values["current_partial_interval_months"]
    )
    shortest[locked] = np.nan  # a lock is the stricter, and a partial test may be below the limit


def _notes_on_joins(elements: Draft, tags: set[str], label: str) -> list[Problem]:
    spellings: dict[str, dict[str, None]] = {}
    served: dict[str, set[str]] = {}
    columns = (elements.values[name].tolist() for name in ("subsystem", "element", "function"))
    for tag, element, function in zip(*columns, strict=True):
        if tag in tags:
            spellings.setdefault(tag, {})[" ".join(element.split())] = None
            served.setdefault(tag, set()).add(function)
    shared = sum(len(functions) > 1 for functions in served.values())
    texts = [f"{counted(len(tags), 'subsystem')}, with {shared:,} shared between functions"]
    if LOGIC_SOLVER in served:
        texts.append(
            f"the logic solver has no tag, so it is one subsystem, {quoted(LOGIC_SOLVER)}, "
            f"for {counted(len(served[LOGIC_SOLVER]), 'function')}"
        )
    texts += [
        f"joined {listed([quoted(text) for text in written])} as the subsystem {tag}, "
        f"tested once for {counted(len(served[tag]), 'function')}"
        for tag, written in spellings.items()
        if len(written) > 1
    ]
    return [Problem.note("converted", label, "", text) for text in texts]
