"""Asks about the columns of a register that may say how each asset's last test came out."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from portfolios.headers import vocabulary
from portfolios.headers.matching import place_of
from portfolios.importing.contents import (
    FAILURE_WORDS,
    IN_ANOTHER_UNIT,
    Content,
    are_passes,
    are_pops_in_another_unit,
    filled_texts,
    lie_near,
)
from portfolios.importing.mappings import Meaning
from portfolios.importing.questions.unread import SheetInQuestion, Unread
from portfolios.layouts.cell_contents import passing
from portfolios.layouts.columns import is_filled
from portfolios.schema.history import PASS
from portfolios.schema.problems import quoted
from portfolios.schema.questions import Answer, Question

# Where a valve goes when it loses its air.
_SAFE_POSITION = re.compile(
    r"(?i)fails?[ -](to[ -])?(open|closed?|safe|last|locked|in place|as is)$"
)
_FAILED = re.compile(r"(?i)^fail(ed|s? to (?!open$|close$))|^stuck|^seized")
_OF_WORDS = (Content.STATUSES, Content.OTHER)
# Multiples of the set pressure. An operating pressure lies lower, and few valves lift far higher.
_LOWEST_POP, _USUAL_POP, _HIGHEST_POP = 0.93, 1.1, 2.5
_VERDICT = re.compile(r"[^\W\d]+([ .-]+[^\W\d]+){0,2}\.?")
_MOST_VERDICTS = 4  # different words in one column
_ENDING = 3  # letters
_USUAL_SHARE = 0.6  # of tests that pass, at the least
_LEAST_MISS_PERCENT = 3  # no code fails a valve that lifts nearer to its setting


def ask_about_results(sheet: SheetInQuestion, column: Unread) -> Question | None:
    """Ask about words that tell of failures, or that stand among passes and may do so."""
    if vocabulary.NOT_A_RESULT.search(column.words) or column.content not in _OF_WORDS:
        return None
    passed = are_passes(column.texts)
    failed = passing(column.texts, FAILURE_WORDS.match) & ~passing(
        column.texts, _SAFE_POSITION.match
    )
    if column.content is not Content.STATUSES:
        words = FAILURE_WORDS if vocabulary.POSSIBLE_RESULT.search(column.words) else _FAILED
        doubtful = passing(column.texts, words.search)
    else:
        doubtful = is_filled(column.cells) & ~passed if passed.any() else failed
    if not doubtful.any():
        return None if passed.any() else _ask_about_unknown_verdicts(sheet, column)
    asks = "It is not read, and may tell of failures. What is it?"
    answers = (
        column.meaning("The result of the last test", Meaning.RESULT),
        column.left_out(),
    )
    return sheet.ask(column, asks, answers, doubtful)


def _ask_about_unknown_verdicts(sheet: SheetInQuestion, column: Unread) -> Question | None:
    """Ask about a few unknown words, if they behave as the results of tests do.

    Opposite verdicts often end alike, which makers and places seldom do. Or else most rows have
    one word, and the column follows a date or has the header of a result.
    """
    counts = Counter(text.casefold() for text in filled_texts(column.cells))
    spared = (vocabulary.SAYS_NOTHING_OF_THE_WORK, vocabulary.TYPE_OR_SERVICE, vocabulary.NO_FIGURE)
    if (
        not 1 < len(counts) <= _MOST_VERDICTS
        or not all(map(_VERDICT.fullmatch, counts))
        or any(each.search(column.words) for each in spared)
        or not sheet.could_have_a_last_test
    ):
        return None
    (usual, most), (_, next_most), *_ = counts.most_common()
    is_placed = vocabulary.POSSIBLE_RESULT.search(column.words) or (
        sheet.follows_a_date(column) and most >= _USUAL_SHARE * counts.total()
    )
    if not (is_placed or any(_end_alike(*pair) for pair in combinations(counts, 2))):
        return None
    written = {text.casefold(): text for text in column.values}
    answers = [
        column.meaning(
            f"The result of the last test: {quoted(text)} is a pass", Meaning.RESULT, {text: PASS}
        )
        for text in (written[word] for word, _ in counts.most_common(2))
    ]
    is_usual = passing(column.texts, lambda text: text.casefold() == usual and most > next_most)
    asks = "It is not read, and its few words may be the results of tests. What is it?"
    question = sheet.ask(
        column, asks, [*answers, column.left_out()], is_filled(column.cells) & ~is_usual
    )
    return replace(question, samples=tuple(written.values()))


def _end_alike(first: str, second: str) -> bool:
    """Return whether two words share an ending, though neither is a compound of the other."""
    is_compound = first.endswith(second) or second.endswith(first)
    return first[-_ENDING:] == second[-_ENDING:] and not is_compound and " " not in first + second


def ask_about_deviations(sheet: SheetInQuestion, column: Unread) -> Question | None:
    """Ask about percentages that scatter as a valve's misses of its setting do."""
    settled = {Meaning.POP_PRESSURE, Meaning.PERCENT_OFF} & {*sheet.mapping.answers.values()}
    if sheet.table != "relief_valves" or settled or column.content is not Content.NUMBERS:
        return None
    numbers = column.numbers[np.isfinite(column.numbers)]
    if (
        "%" not in column.header + column.values[0]
        or vocabulary.NO_POP_PRESSURE.search(column.words)
        or not sheet.could_have_a_last_test
        or not ((numbers < 0) | (numbers % 1 > 0)).any()  # an allowance is a whole number
        or not (numbers > _LEAST_MISS_PERCENT).any()
    ):
        return None
    answer = column.meaning("How far above its setting it lifted", Meaning.PERCENT_OFF)
    asks = "It is not read, and holds percentages. What is it?"
    return sheet.ask(
        column, asks, [answer, column.left_out()], column.numbers > _LEAST_MISS_PERCENT
    )


def ask_about_pop_pressures(sheet: SheetInQuestion) -> Iterator[Question]:
    """Ask about numbers that lie near a relief valve's set pressure, but not in a fixed ratio."""
    if sheet.table != "relief_valves" or Meaning.POP_PRESSURE in sheet.mapping.answers.values():
        return
    every = (Unread(n, *each) for n, each in enumerate(sheet.columns.cells_by_header()))
    read = {source.header for source in sheet.columns.sources}
    pressures = [
        each
        for each in every
        if each.header not in read and each.content is Content.NUMBERS and "%" not in each.header
        if not vocabulary.NO_POP_PRESSURE.search(each.words)
        if not vocabulary.NO_FIGURE.search(vocabulary.PRESSURE.sub("", each.words))
    ]
    named = [
        each for each in pressures if place_of(each.header, "history") == (None, "set_pressure")
    ]
    unread = {each.index for each in sheet.unread}
    # A setting is the rounder of two numbers.
    settings = named or sorted(pressures, key=lambda each: len("".join(each.texts)))
    for column in (each for each in pressures if each.index in unread and each not in named[:1]):
        for setting in settings[: 1 if named else settings.index(column)]:
            if _could_be_pops(column, setting, _HIGHEST_POP if named else _USUAL_POP):
                words = {column.header: Meaning.POP_PRESSURE, setting.header: Meaning.SET_PRESSURE}
                options = {"answers": {header: str(word) for header, word in words.items()}}
                answers = Answer("The pop pressure as found", options), column.left_out()
                asks = f"It is not read, and lies near {quoted(setting.header)}. What is it?"
                yield sheet.ask(column, asks, answers)
                break
            if are_pops_in_another_unit(column.numbers, setting.numbers):
                yield sheet.ask(column, IN_ANOTHER_UNIT, [column.left_out()])
                break


def _could_be_pops(column: Unread, setting: Unread, highest: float) -> bool:
    """Return whether numbers scatter about some settings, as measurements do."""
    ratios = column.numbers / np.where(setting.numbers > 0, setting.numbers, np.nan)
    ratios = ratios[np.isfinite(ratios)].round(3)
    is_fixed = len(set(ratios)) == 1 and (ratios[0] == 1 or len(ratios) > 1)
    return not is_fixed and lie_near(column.numbers, setting.numbers, _LOWEST_POP, highest)
