"""Suggests the option that is likely to cure an import's errors."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from portfolios.headers.matching import GROUP_MARK, match_header, place_of
from portfolios.headers.vocabulary import INTERVAL, NAMES_A_SIF
from portfolios.importing.proposing import MappedColumn
from portfolios.schema.assumed import TODAYS_INTERVAL
from portfolios.schema.device_types import letters_in, type_tagged
from portfolios.schema.kinds import STANDALONE_TABLES
from portfolios.schema.problems import Problem, listed, quoted

_REPEATED = "The same tag as another row"
_OF_A_FUNCTION = re.compile(r"(?i)lambda|pfd|rrf|mtbf|voting|element|sensor|>")
_BY_CAUSE = {
    _REPEATED: (
        "Some tags are repeated. --repeated-tags number keeps each row as an asset of its own, "
        "unit puts the unit before the tag, first keeps the first row, and join makes the rows "
        "one function. A spreadsheet stores 3.10 as 3.1, which repeats a tag too."
    ),
    "both give min_wall_mm": (
        'If one minimum is the thinnest reading, give --map "HEADER=measured wall".'
    ),
    "both give result": "Keep the result as found, before any repair, and --ignore the other.",
    "Day and month could be either way round": "Give --date-order dmy or --date-order mdy.",
    "The separator could mark decimals or thousands": "Give --decimal-mark point or comma.",
    "A PFDavg can stand in for a rate only with the test interval that it is for": (
        'Say which interval the PFDavg figures are for, as in --fill "test interval=12 months".'
    ),
    "there is a partial interval but no partial_test_hours": (
        "--starting-values assumes the hours of a partial test where there is one today."
    ),
    "the row gives neither a corrosion rate nor operating conditions": (
        "A corrosion rate is never assumed, and one of zero or less counts as blank. Give one, as "
        'in --fill "corrosion rate (mm/yr)=0.1", with --starting-values for its spread.'
    ),
}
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
_NOT_OF_ITS_KIND = (
    "It is not a number",
    "It is not a date",
    "It is not a voting",
    "It is not one of",
    "It is neither",
    "The year must be",
    "The date has no",
)
_NO_CLASS, _NO_RATE = "the function has no class", "the function has neither"


def advice(
    problems: Sequence[Problem],
    columns: Sequence[MappedColumn],
    tags: Sequence[str],
    table_was_guessed: bool,
) -> Iterator[str]:
    """Yield advice, the likeliest first. `tags` are those of the rows that were read as SIFs."""
    causes = {problem.cause for problem in problems}
    has_no_rate = any(cause.startswith(_NO_RATE) for cause in causes)
    lacks_class = _NO_CLASS in causes and all(column.target != "class" for column in columns)
    if _REPEATED in causes and any(_is_a_result(column) for column in columns):
        yield (
            "Tags are repeated, each with a result, so this may be a log of tests. Import the list "
            "of assets first, and then add this to that site with --force --table history."
        )
    # Starting values supply the rates, so the columns must say whether the register has any.
    is_bare = not any(_OF_A_FUNCTION.search(column.target) for column in columns)
    tag_header = next((column.header for column in columns if column.target == "tag"), "")
    is_in_doubt = table_was_guessed and not NAMES_A_SIF.search(tag_header)
    if is_in_doubt and _NO_CLASS in causes and (has_no_rate or (lacks_class and is_bare)):
        yield (
            "The register was taken for a list of safety functions, but it has no SIL and no "
            "failure rates. If it is something else, say so: --table "
            f"{', '.join(each.name for each in STANDALONE_TABLES)}, history or shutdowns."
        )
        yield from _rows_to_keep(tag_header, tags)
    yield from _second_interval(problems, columns)
    missing = [p.column.split()[-1] for p in problems if p.cause == "The column is missing"]
    missing += ["tag"] if "No header row found" in causes and columns else []
    missing = list(dict.fromkeys([*missing, *(["class"] if lacks_class else [])]))
    if "tag" in missing:
        unused = listed(quoted(column.header) for column in columns if column.basis == "not used")
        yield f'No column is known as the tag. Name it with --map "HEADER=tag". Unused: {unused}.'
    if fills := [
        f'--fill "{name}={_EXAMPLES.get(name, "VALUE")}"' for name in missing if name != "tag"
    ]:
        yield (
            f"The register lacks values that a plan needs. Give your own, as in {' '.join(fills)}; "
            'or, if a column has them, name it with --map "HEADER=COLUMN".'
        )
    lacks_shape = any("needs both its shape" in cause for cause in causes)
    if has_no_rate or lacks_shape or _HAS_GENERIC_DATA.intersection(missing):
        yield "For a first plan, --starting-values assumes generic failure data and test hours."
    yield from (text for cause, text in _BY_CAUSE.items() if any(c.endswith(cause) for c in causes))
    blank = [problem.column for problem in problems if problem.cause == "It is blank"]
    for header in (c.header for c in columns if c.target == "tag" and c.header in blank):
        yield (
            "Some rows have no tag. Unless they go on from the row above, you can leave them out "
            f'by --skip "{header}=-".'
        )
    fillable = {column.header for column in columns if column.target not in ("", "tag", "date")}
    for header in dict.fromkeys(header for header in blank if header in fillable):
        target = next(column.target for column in columns if column.header == header)
        yield f'To fill the blanks of {quoted(header)}, give --fill "{target}=VALUE".'
    for header in (c.header for c in columns if c.target == "class" and _NO_CLASS in causes):
        yield (
            f'Some rows have no class. Leave them out by --skip "{header}=-", or give them one, '
            'as in --fill "class=SIL 1".'
        )
    yield from _advice_on_unknown_words(problems, columns)
    events = {column.header for column in columns if column.target == "event"}
    for header in events.intersection(problem.column for problem in problems):
        yield f'To take only the tests from a list of all work, give --keep "{header}=TEST".'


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
    wordy = (p for p in named if p.column in targets and p.cause.startswith(_NOT_OF_ITS_KIND))
    if not (first := next(wordy, None)):
        return
    is_result = targets[first.column] == "result"  # which may be a failure, and so must stay
    header, word = (json.dumps(text, ensure_ascii=False) for text in (first.column, first.value))
    yield (
        "To say what a cell means, give --save-mapping map.toml, add a line such as "
        f'values.{header} = {{ {word} = "{"fail" if is_result else ""}" }} there below '
        'table = ..., and import with --mapping map.toml. A meaning of "" is a blank.'
    )
    if not is_result:
        yield (
            f'Or leave its row out by --skip "{first.column}={first.value}", or a column that '
            f'means something else by --ignore "{first.column}".'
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
            '--keep "HEADER=*switch*".'
        )
    elif len(kinds) > 1:
        ranked = [letters for letters, _ in kinds.most_common()]
        trips = [each for each in ranked if re.fullmatch(r"XV|E?SDV|[UZ]V|.S(HH|LL)", each)]
        counts = listed((f"{kinds[each]:,} {each}" for each in ranked), 6)
        yield (
            f"Its tags are those of devices ({counts}), and each would be planned as a safety "
            "function of its own. Keep only those with a safety duty, as in "
            f'--keep "{header}=*{(trips or ranked)[0]}*".'
        )


def _second_interval(problems: Sequence[Problem], columns: Sequence[MappedColumn]) -> Iterator[str]:
    """Yield advice on a second interval column, since mapping it would leave the first unread."""
    read = [c.header for c in columns if place_of(c.target, "functions") == (None, TODAYS_INTERVAL)]
    for problem in problems:
        if read and problem.cause.startswith(f"It looks like {INTERVAL}"):
            yield (
                f"{quoted(read[0])} is read as the test interval already. If that is right, give "
                f'--ignore "{problem.column}". If not, ignore it and map the other.'
            )
