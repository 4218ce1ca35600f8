"""Matches cells that name a row elsewhere, though typed in another case or turned into a date."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from portfolios.cells.dates import month_number
from portfolios.cells.reader import BLANK_WORDS
from portfolios.checking.drafts import Draft, ProblemLog
from portfolios.schema.kinds import ASSET_NAMES
from portfolios.schema.problems import folded_name, quoted

_FREE_NAMES = ("unit", "layer")  # these need name no row elsewhere, so "none" may be a name


def match_references(
    drafts: Mapping[str, Draft], categories: Iterable[str], log: ProblemLog
) -> None:
    """Correct the spelling of each crew, unit, asset, category and hazard that a row names."""

    def names(table: str, column: str) -> list[str]:
        return list(drafts[table].values[column].tolist())

    targets = {
        "crew": (["crews"], names("crews", "crew")),
        "unit": (["shutdowns"], _first_spellings(names("shutdowns", "unit"))),
        "function": ([], names("functions", "tag")),
        "tag": (ASSET_NAMES, [tag for table in ASSET_NAMES for tag in names(table, "tag")]),
    }
    match_names(drafts["shutdowns"], "unit", targets["unit"][1], log)
    for table, draft in drafts.items():
        for column, (own_tables, known) in targets.items():
            if column in draft.values and table not in own_tables and known:
                match_names(draft, column, known, log)
        if "category" in draft.values:
            match_names(draft, "category", list(categories), log, _category_spellings)
    hazards, tags = names("hazards", "hazard"), targets["tag"][1]
    for table, column, known in (
        ("causes", "hazard", hazards),
        ("causes", "subsystem", tags),
        ("layers", "hazard", hazards),
        ("layers", "cause", names("causes", "cause")),
        ("layers", "layer", tags),
        ("people", "hazard", hazards + tags),
        ("people", "group", _first_spellings(names("people", "group"))),
    ):
        if len(drafts[table]):
            match_names(drafts[table], column, known, log)


def _first_spellings(names: list[str]) -> list[str]:
    """Return the first spelling of each name, where case and spaces make no difference."""
    return list({folded_name(name): name for name in reversed(names)}.values())


def match_names(
    draft: Draft,
    column: str,
    known: Sequence[str],
    log: ProblemLog,
    spellings: Callable[[str], list[str]] = lambda name: [name],
) -> None:
    """Replace each unknown name that can mean only one known name, and note the change."""
    values = draft.values[column]
    unknown = set(values.tolist()).difference(known, [""])
    if not unknown:
        return
    candidates: dict[str, set[str]] = {}
    for name in known:
        candidates.setdefault(folded_name(name), set()).add(name)
    meant = {}
    for name in sorted(unknown):
        found = {
            match for text in spellings(name) for match in candidates.get(folded_name(text), ())
        }
        if len(found) == 1:
            meant[name] = found.pop()
        elif not found and column not in _FREE_NAMES and name.casefold() in BLANK_WORDS:
            meant[name] = ""
    if meant:
        counts = Counter(values.tolist())
        draft.values[column] = np.array([meant.get(name, name) for name in values], dtype=object)
        examples = ", ".join(f"{quoted(a)} as {quoted(b)}" for a, b in list(meant.items())[:6])
        text = f"read {examples} ({sum(counts[name] for name in meant):,} in all)"
        log.note("converted", draft.label, column, text)


def _category_spellings(text: str) -> list[str]:
    """Return what a category's cell may mean. A spreadsheet turns 2/3 into a date."""
    if found := re.fullmatch(r"\d{4}-(\d\d)-(\d\d)( 00:00(:00)?)?", text) or re.fullmatch(
        r"(\d\d?)[./-](\d\d?)[./-](?:\d\d|\d{4})", text
    ):
        first, second = int(found[1]), int(found[2])
    elif (day := re.search(r"\d\d?", text)) and (
        month := month_number(re.sub(r"[\W\d]", "", text))
    ):
        first, second = int(day[0]), month
    else:
        bare = re.sub(r"(?i)^cat(egory)?\.?|(?<=\d)[.,]0+$|^'", "", text)
        return [text, bare]
    return [f"{first}/{second}", f"{second}/{first}"]
