"""Suggests the option that is likely to cure an import's errors."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from portfolios.headers.matching import GROUP_MARK, match_header, place_of
from portfolios.headers.vocabulary import NAMES_A_SIF
from portfolios.importing.proposing import MappedColumn
from portfolios.messages import option
from portfolios.schema.assumed import TODAYS_INTERVAL
from portfolios.schema.device_types import letters_in, type_tagged
from portfolios.schema.kinds import STANDALONE_TABLES
from portfolios.schema.problems import Code, Problem, listed, quoted

_OF_A_FUNCTION = re.compile(r"(?i)lambda|pfd|rrf|mtbf|voting|element|sensor|>")
_EXAMPLES = {
    "class": "SIL 2",
    "test_hours": "4",
    "result": "pass",
    "event": "test",
    "voting": "1oo1",
}
_HAS_GENERIC_DATA = {
    "lambda_du_per_hour",
    "lambda_fto_per_hour",
    "test_hours",
    "voting",
    "target_pof",
}


def advice(
    problems: Sequence[Problem],
    columns: Sequence[MappedColumn],
    tags: Sequence[str],
    table_was_guessed: bool,
) -> Iterator[str]:
    """Yield advice, the likeliest first. `tags` are those of the rows that were read as SIFs."""
    codes = {problem.code for problem in problems}
    has_no_rate, has_no_class = Code.NO_FAILURE_DATA in codes, Code.NO_CLASS in codes
    lacks_class = has_no_class and all(column.target != "class" for column in columns)
    is_undated = all(column.target not in ("date", "month") for column in columns)
    if table_was_guessed and Code.QUESTION in codes and is_undated:
        yield (
            "The file was taken for a log of work. If it is a list of assets, say which, as in "
            f"{option(table=STANDALONE_TABLES[0].name)}."
        )
    if Code.REPEATED_TAG in codes and any(_is_a_result(column) for column in columns):
        yield (
            "Tags are repeated, each with a result, so this may be a log of tests. Import the list "
            "of assets first, and then add this to that site with "
            f"{option(overwrite=True, table='history')}."
        )
    if table_was_guessed and may_list_no_functions(problems, columns):
        first, *others = (each.name for each in STANDALONE_TABLES)
        yield (
            "The register was taken for a list of safety functions, but it has no SIL and no "
            f"failure rates. If it is something else, say so: {option(table=first)}, "
            f"{', '.join([*others, 'history'])} or shutdowns."
        )
        yield from _rows_to_keep(_tag_header(columns), tags)
    yield from _second_interval(problems, columns)
    missing = [p.schema_column for p in problems if p.code is Code.MISSING_COLUMN]
    missing += ["tag"] if Code.NO_HEADER_ROW in codes and columns else []
    missing = list(dict.fromkeys([*missing, *(["class"] if lacks_class else [])]))
    if "tag" in missing:
        unused = listed(quoted(column.header) for column in columns if column.basis == "not used")
        naming = option(columns={"HEADER": "tag"})
        yield f"No column is known as the tag. Name it with {naming}. Unused: {unused}."
    if fills := {name: _EXAMPLES.get(name, "VALUE") for name in missing if name != "tag"}:
        yield (
            "The register lacks values that a plan needs. Give your own, as in "
            f"{option(fill=fills)}; or, if a column has them, name it with "
            f"{option(columns={'HEADER': 'COLUMN'})}."
        )
    if (
        has_no_rate
        or Code.HALF_A_CORROSION_RATE in codes
        or _HAS_GENERIC_DATA.intersection(missing)
    ):
        generic = option(starting_values=True)
        yield f"For a first plan, {generic} assumes generic failure data and test hours."
    yield from _by_code(problems)
    blank = [problem.column for problem in problems if problem.code is Code.BLANK]
    for header in (c.header for c in columns if c.target == "tag" and c.header in blank):
        yield (
            "Some rows have no tag. Unless they go on from the row above, you can leave them out "
            f"by {option(skip={header: '-'})}."
        )
    fillable = {column.header for column in columns if column.target not in ("", "tag", "date")}
    for header in dict.fromkeys(header for header in blank if header in fillable):
        target = next(column.target for column in columns if column.header == header)
        yield f"To fill the blanks of {quoted(header)}, give {option(fill={target: 'VALUE'})}."
    for header in (c.header for c in columns if c.target == "class" and has_no_class):
        yield (
            f"Some rows have no class. Leave them out by {option(skip={header: '-'})}, or give "
            f"them one, as in {option(fill={'class': 'SIL 1'})}."
        )
    yield from _advice_on_unknown_words(problems, columns)


def may_list_no_functions(problems: Sequence[Problem], columns: Sequence[MappedColumn]) -> bool:
    """Return whether a register was read as SIFs, though it has no SIL and no failure rates."""
    codes = {problem.code for problem in problems}
    # Starting values supply the rates, so the columns must say whether the register has any.
    is_bare = not any(c.target == "class" or _OF_A_FUNCTION.search(c.target) for c in columns)
    lacks_both = Code.NO_CLASS in codes and (Code.NO_FAILURE_DATA in codes or is_bare)
    return lacks_both and not NAMES_A_SIF.search(_tag_header(columns))


def _tag_header(columns: Sequence[MappedColumn]) -> str:
    return next((column.header for column in columns if column.target == "tag"), "")


def _by_code(problems: Sequence[Problem]) -> Iterator[str]:
    """Yield the advice that follows from a problem's code alone, or from the column given twice."""
    generic = option(starting_values=True)
    cures = {
        Code.REPEATED_TAG: (
            f"Some tags are repeated. {option(repeated_tags='number')} keeps each row as an asset "
            "of its own, unit puts the unit before the tag, first keeps the first row with the "
            "worst values of all, and join makes the rows one function. A spreadsheet stores "
            "3.10 as 3.1, which repeats a tag too."
        ),
        "min_wall_mm": (
            "If one minimum is the thinnest reading, give "
            f"{option(columns={'HEADER': 'measured wall'})}."
        ),
        "result": (
            f"Keep the result as found, before any repair, and {option(ignore='')} the other."
        ),
        Code.AMBIGUOUS_DATE_ORDER: (
            f"Give {option(date_order='dmy')} or {option(date_order='mdy')}."
        ),
        Code.AMBIGUOUS_SEPARATOR: f"Give {option(decimal_mark='point')} or comma.",
        Code.PFD_WITHOUT_INTERVAL: (
            "Say which interval the PFDavg figures are for, as in "
            f"{option(fill={'test interval': '12 months'})}."
        ),
        Code.NO_PARTIAL_TEST_HOURS: (
            f"{generic} assumes the hours of a partial test where there is one today."
        ),
        Code.NO_CORROSION_RATE: (
            "A corrosion rate is never assumed, and one of zero or less counts as blank. Give one, "
            f"as in {option(fill={'corrosion rate (mm/yr)': '0.1'})}, with {generic} for its "
            "spread."
        ),
    }
    found = {p.schema_column if p.code is Code.COLUMN_GIVEN_TWICE else p.code for p in problems}
    return (text for key, text in cures.items() if key in found)


def _advice_on_unknown_words(
    problems: Sequence[Problem], columns: Sequence[MappedColumn]
) -> Iterator[str]:
    """Yield the ways to read or skip a word such as TBC without editing the register."""
    targets = {c.header: c.target for c in columns if c.target not in ("", "event")}
    # A group's problem in a column that all groups share bears our name for it.
    shared = {target: header for header, target in targets.items()}
    named = (
        p
        if p.column in targets
        else replace(p, column=shared.get(p.column.split(GROUP_MARK)[-1], ""))
        for p in problems
    )
    wordy = (p for p in named if p.column in targets and p.code is Code.WRONG_TYPE)
    if not (first := next(wordy, None)):
        return
    meaning = option(values={first.column: {first.value: "VALUE"}})
    yield f"To say what a cell means, give {meaning}. With no value, it is a blank."
    yield (
        f"Or leave its row out by {option(skip={first.column: first.value})}, or a column that "
        f"means something else by {option(ignore=first.column)}."
    )


def _is_a_result(column: MappedColumn) -> bool:
    match = None if column.target else match_header(column.header, "history")
    return bool(match and match.column.name == "result")


def _rows_to_keep(header: str, tags: Sequence[str]) -> Iterator[str]:
    """Yield advice for an index of instruments or valves, few of which have a safety duty."""
    kinds = Counter(found[0] for tag in tags if (found := letters_in(tag)))
    if sum(type_tagged(tag) is not None for tag in tags) <= len(tags) / 2:
        yield (
            "If it is a list of all kinds of equipment, choose the rows of one kind, as in "
            f"{option(keep={'HEADER': '*switch*'})}."
        )
    elif len(kinds) > 1:
        ranked = [letters for letters, _ in kinds.most_common()]
        trips = [each for each in ranked if re.fullmatch(r"XV|E?SDV|[UZ]V|.S(HH|LL)", each)]
        counts = listed((f"{kinds[each]:,} {each}" for each in ranked), 6)
        yield (
            f"Its tags are those of devices ({counts}), and each would be planned as a safety "
            "function of its own. Keep only those with a safety duty, as in "
            f"{option(keep={header: f'*{(trips or ranked)[0]}*'})}."
        )


def _second_interval(problems: Sequence[Problem], columns: Sequence[MappedColumn]) -> Iterator[str]:
    """Yield advice on a second interval column, since mapping it would leave the first unread."""
    read = [c.header for c in columns if place_of(c.target, "functions") == (None, TODAYS_INTERVAL)]
    for problem in problems:
        if read and problem.code is Code.UNREAD_INTERVAL:
            yield (
                f"{quoted(read[0])} is read as the test interval already. If that is right, give "
                f"{option(ignore=problem.column)}. If not, ignore it and map the other."
            )
