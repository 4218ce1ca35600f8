"""Turns the errors that one choice would cure, however many they are, into questions."""

from collections.abc import Iterator, Sequence

from portfolios.importing.advice import may_list_no_functions
from portfolios.importing.proposing import MappedColumn
from portfolios.messages import Options
from portfolios.schema.problems import Code, Problem
from portfolios.schema.questions import Answer, Question, first_values

_MOST_COLUMNS = 6
_GENERIC: dict[str, Options] = {"Use generic data, marked as assumed": {"starting_values": True}}
_CHOICES: dict[Code, tuple[str, dict[str, Options]]] = {
    Code.AMBIGUOUS_DATE_ORDER: (
        "Which comes first in these dates?",
        {"Day first": {"date_order": "dmy"}, "Month first": {"date_order": "mdy"}},
    ),
    Code.AMBIGUOUS_SEPARATOR: (
        "Which is the decimal mark in these numbers?",
        {"The point": {"decimal_mark": "point"}, "The comma": {"decimal_mark": "comma"}},
    ),
    Code.REPEATED_TAG: (
        "Several rows have one tag. What are they?",
        {
            "One asset: keep its worst values": {"repeated_tags": "join"},
            "Different assets: number them": {"repeated_tags": "number"},
            "Assets in different units": {"repeated_tags": "unit"},
        },
    ),
    Code.NO_CLASS: (
        "Some functions have no target SIL. Which is to be assumed?",
        {f"SIL {level}": {"fill": {"class": f"SIL {level}"}} for level in (1, 2, 3)},
    ),
    Code.NO_FAILURE_DATA: ("Failure data is missing. Is it to be assumed?", _GENERIC),
}
_HAS_GENERIC_DATA = ("lambda_fto_per_hour", "test_hours", "target_pof", "rate_shape")
_TABLES = {
    "relief_valves": "Relief valves",
    "pipelines": "Lines, or the points of a thickness survey",
    "equipment": "Standby equipment",
    "functions": "Safety functions, or their devices",
}


def question_on_the_table(
    problems: Sequence[Problem], columns: Sequence[MappedColumn]
) -> list[Question]:
    """Return the question of what a register lists, if it was read as SIFs for want of a sign."""
    if not may_list_no_functions(problems, columns):
        return []
    samples = first_values(each.sample for each in columns if each.target == "tag")
    answers = (Answer(label, {"table": table}) for table, label in _TABLES.items())
    return [Question(columns[0].sheet, "", "What does the register list?", samples, (*answers,))]


def questions_for_errors(
    problems: Sequence[Problem], columns: Sequence[MappedColumn], has_generic_data: bool
) -> Iterator[Question]:
    """Yield a question for each kind of error that has a short list of cures."""
    missing = {p.schema_column: p for p in problems if p.code is Code.MISSING_COLUMN}
    unused = [each for each in columns if each.basis == "not used" and each.sample]
    if "tag" in missing and unused:
        answers = (
            Answer(f"{each.header}, such as {each.sample}", {"columns": {each.header: "tag"}})
            for each in unused[:_MOST_COLUMNS]
        )
        yield Question(missing["tag"].table, "", "Which column names the asset?", (), (*answers,))
        return
    for code, (asks, choices) in _CHOICES.items():
        like = [each for each in problems if each.code is code]
        if choices is _GENERIC:
            lacking = [missing[name] for name in _HAS_GENERIC_DATA if name in missing]
            like = [] if has_generic_data else like or lacking
        if like:
            samples = first_values(each.value for each in like)
            answers = (Answer(label, options) for label, options in choices.items())
            yield Question(
                like[0].table, like[0].column * bool(samples), asks, samples, (*answers,)
            )
