"""Asks about a log's unknown words, and about unread columns that could change its records."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.arrays import FloatArray
from portfolios.cells.reader import fold
from portfolios.cells.words import yes_or_no
from portfolios.checking.drafts import Draft
from portfolios.headers import vocabulary
from portfolios.headers.log_headers import DESCRIPTION, KEY, LOCATION, RENEWED, STATUS, TASK
from portfolios.headers.matching import plain_words
from portfolios.importing.contents import (
    IN_ANOTHER_UNIT,
    Content,
    are_pops_in_another_unit,
    content_of,
    filled_texts,
    lie_near,
    numbers_in,
)
from portfolios.importing.logs import words
from portfolios.importing.logs.progress import READINGS
from portfolios.importing.logs.rows import Cell, Log, Row
from portfolios.importing.logs.words import Says, said_by
from portfolios.importing.maintenance_systems.job_finder import JobFinder
from portfolios.layouts.cell_contents import share_of
from portfolios.layouts.header_rows import texts_of
from portfolios.schema.kinds import ASSET_NAMES
from portfolios.schema.problems import quoted, rows_text
from portfolios.schema.questions import Answer, Question, first_values
from portfolios.sources.sheets import column_letters

_MOST_WORDS_ASKED = 12  # of one column at a time; more may mean that it is free text
_MOST_STATUSES = 8  # different ones, in a column whose words are all unknown
_MEANINGS = {
    STATUS: {
        "The work was not done": "not done",
        "The work was done": "done",
        "It was done, and passed": "pass",
        "It was done, and failed": "fail",
    },
    "result": {
        "It failed": "fail",
        "It passed, with no repair before": "pass",
        "The work was not done": "not done",
        "The result is not known": "unknown",
    },
    "event": {
        "It is no test": "other",
        "It is a full test": "test",
        "It is a partial test": "partial test",
        "It is an overhaul": "overhaul",
        "It is a real demand": "demand",
    },
}
_ASKS = {
    STATUS: "Does {} mean that the work was done?",
    "result": "What result is {}?",
    "event": "What kind of work is {}?",
}
_PERSON = re.compile(r"\w\. ?[^\W\d]{2,}|[^\W\d]+,? \w\.|[A-Z]\w+ [A-Z][a-z]\w*")
_MM_IN = {"mm": 1.0, "in": 25.4, "mil": 0.0254}
_LOWEST_POP, _HIGHEST_POP = 0.5, 2.0  # times the set pressure, for most valves
_THINNEST, _THICKEST = 0.2, 1.3  # times the nominal wall, for most readings

Doubt = tuple[str, list[Answer]]  # a question's sentences, and its likely answers


def about_unknown_words(
    log: Log, unknown: Mapping[tuple[str, Cell], list[int]]
) -> Iterator[Question]:
    """Yield a question for each unknown status, result or event. `unknown` has their rows."""
    columns, asked = log.columns, list[str]()
    for (name, (header, word)), rows in unknown.items():
        asked.append(header)
        if asked.count(header) > _MOST_WORDS_ASKED:
            continue
        meanings = _MEANINGS[name]
        if name == STATUS and len(log.indices_of(STATUS)) > 1:
            meanings = meanings | {"It says nothing about the work": ""}
        answers = [Answer(text, {"values": {header: {word: to}}}) for text, to in meanings.items()]
        asks = (
            f"{_ASKS[name].format(quoted(word))} It is in {rows_text(columns.rows[rows].tolist())}."
        )
        texts = columns.texts_under(header)
        # Without a column that tells of bad news, its rows would count as tests that passed.
        answers += [] if any(map(_bad_news_in, set(texts))) else [_leave_out(header)]
        yield Question(columns.label, header, asks, first_values(texts), tuple(answers))


def about_doubtful_tests(log: Log, tests: Sequence[Row]) -> Iterator[Question]:
    """Yield a question on texts that may deny the rows which count as tests only by default."""
    if log.lists_orders or log.is_a_work_pack or log.fills_the_event or log.has_rule_to_keep:
        return
    tests = [row for row in tests if not row.text("event")]
    names_a_test = [any(map(words.NAMES_A_TEST.search, row.every(DESCRIPTION))) for row in tests]
    unlike = [row for row, names in zip(tests, names_a_test, strict=True) if not names]
    bare = [row for row in tests if not any(map(row.text, (STATUS, "result", *READINGS)))]
    doubts = (
        (
            unlike * any(names_a_test),
            DESCRIPTION,
            "Other rows name a test here, but these do not. What do their texts say?",
            {"event": "What kind of work it was"},
        ),
        (
            bare,
            "remarks",
            "Some rows have a remark, but no status or result. What do their remarks say?",
            {STATUS: "Whether the work was done, or passed"},
        ),
    )
    for rows, name, asks, labels in doubts:
        if cells := [row.cells(name)[0] for row in rows if row.text(name)]:
            header, samples = cells[0].header, first_values(cell.text for cell in cells)
            every = Answer("Nothing against them: each row is a test", {"fill": {"event": "test"}})
            answers = (*_read_as(header, **labels), every)
            yield Question(log.columns.label, header, asks, samples, answers)


def _leave_out(header: str) -> Answer:
    return Answer("The column can be left out", {"ignore": header})


def about_names_of_assets(log: Log, finder: JobFinder) -> Iterator[Question]:
    """Yield a question for each unread column of the site's tags or keys, if none gives them."""
    tests: dict[str, Callable[[str], Any]] = {}
    if not (log.columns.own("tag") or log.indices_of(LOCATION)):
        tests[LOCATION] = lambda text: finder.by_name([text])
    if log.lists_orders and not log.indices_of(KEY):
        tests[KEY] = lambda text: len(text) > 2 and finder.by_key([text], [])
    for header, cells in _unread(log).items():
        texts = filled_texts(cells)
        for target in (name for name, test in tests.items() if share_of(texts, test) > 0.5):
            asks = "It is not read, but its cells name assets of the site. Is it to be used?"
            answers = (*_read_as(header, **{target: "It names the asset"}), _leave_out(header))
            yield Question(log.columns.label, header, asks, first_values(texts), answers)


def _unread(log: Log) -> dict[str, NDArray[Any]]:
    """Return the cells of each column that is neither read nor left out, by header or letter."""
    columns, mapping = log.columns, log.mapping
    settled = columns.header.columns_called_any([*mapping.ignore, *mapping.used_otherwise()])
    read = {source.header for source in columns.sources}
    return {
        name: columns.grid.cells[columns.positions, index]
        for index, header in enumerate(columns.header.texts)
        if index not in settled and header not in read and not header.startswith("#")
        if (name := header or column_letters(index)) not in mapping.ignore
    }


def about_unread_columns(
    log: Log, tag_of_row: Mapping[int, str], site: Mapping[str, Draft]
) -> Iterator[Question]:
    """Yield a question for each unread column whose cells could be something that the log lacks.

    Only the rows in `tag_of_row` count, which are those of the site's assets.
    """
    unread = _UnreadColumns(log, tag_of_row, site)
    for header, cells in unread.cells.items():
        if doubt := unread.doubt_about(header, cells):
            asks, answers = doubt
            samples = first_values(texts_of(cells))
            yield Question(log.columns.label, header, asks, samples, (*answers, _leave_out(header)))


def _read_as(header: str, **labels: str) -> list[Answer]:
    """Return the answers that read a column as each of these."""
    return [Answer(label, {"columns": {header: target}}) for target, label in labels.items()]


class _UnreadColumns:
    """Holds the unread columns of a log, in the rows that are about the site's assets."""

    def __init__(self, log: Log, tag_of_row: Mapping[int, str], site: Mapping[str, Draft]) -> None:
        self._log, self._site = log, site
        self._rows, self._tags = np.array(list(tag_of_row), dtype=np.int64), [*tag_of_row.values()]
        self.cells = {name: cells[self._rows] for name, cells in _unread(log).items()}

    def _lacks(self, name: str) -> bool:
        return not self._log.columns.own(name) and not self._log.indices_of(name)

    def _numbers_read(self, name: str) -> FloatArray:
        source = self._log.columns.own(name)
        return numbers_in(source.cells[self._rows]) if source else np.full(len(self._rows), np.nan)

    def _of_assets(self, table: str, name: str) -> list[Any]:
        """Return a value of each row's asset, or None where that is not in this table."""
        if table not in self._site:
            return [None] * len(self._tags)
        values = self._site[table].values
        return list(map(dict(zip(values["tag"], values[name], strict=True)).get, self._tags))

    def doubt_about(self, header: str, cells: NDArray[Any]) -> Doubt | None:
        texts, content = filled_texts(cells), content_of(cells)
        if not texts:
            return None
        if content is Content.DATES:
            return self._about_dates(header)
        if self._log.is_a_work_pack and fold(header) in map(fold, vocabulary.FACTS_OF_A_WORK_PACK):
            return None
        if doubt := self._about_bad_news(header, cells):
            return doubt
        plain = plain_words(header)
        if any(
            each.search(plain)
            for each in (vocabulary.SAYS_NOTHING_OF_THE_WORK, vocabulary.AFTER_THE_WORK)
        ):
            return None
        if doubt := self._about_order_numbers(header, cells):
            return doubt
        if all(yes_or_no(text) is not None for text in texts) or content is Content.YES_OR_NO:
            return self._about_yes_or_no(header, texts)
        if content is Content.NUMBERS:
            doubt = self._about_walls(header, cells) or self._about_valves(header, cells)
            return doubt or self._about_codes(header, cells)
        return self._about_words(header, cells)

    def _about_dates(self, header: str) -> Doubt | None:
        is_other = vocabulary.NOT_THE_DAY_OF_THE_WORK.search(plain_words(header))
        if not (self._lacks("date") or (self._log.has_only_planned_dates and not is_other)):
            return None
        asks = "No column gives the date of the work, and this one holds dates. Is it that date?"
        return asks, _read_as(header, date="It is the day on which the work was done")

    def _about_bad_news(self, header: str, cells: NDArray[Any]) -> Doubt | None:
        """Ask about a column that tells of a failure, or of work not done, which no other does."""
        if vocabulary.SAYS_NOTHING_OF_THE_WORK.search(plain_words(header)):
            return None
        read = self._log.texts()
        told = [texts for name in (STATUS, "result") for _, texts in read.get(name, ())]
        for row, text in zip(self._rows.tolist(), texts_of(cells), strict=True):
            news = _bad_news_in(text)
            if news - {each for texts in told for each in _bad_news_in(texts[row])}:
                what = "a failure" if Says.FAILED in news else "work that was not done"
                asks = (
                    f"It is not read, but {quoted(text)} in row {self._log.columns.rows[row]} may "
                    f"tell of {what}. What does the column hold?"
                )
                labels = {
                    STATUS: "It is a status or a result",
                    DESCRIPTION: "It describes the work",
                }
                return asks, _read_as(header, **labels)
        return None

    def _about_order_numbers(self, header: str, cells: NDArray[Any]) -> Doubt | None:
        """Ask about numbers that, if they are those of orders, show one test to be listed twice."""
        pairs = [pair for pair in zip(self._tags, texts_of(cells), strict=True) if pair[1]]
        if not self._lacks("reference") or not all(re.search(r"\d\d", text) for _, text in pairs):
            return None
        history = self._site["history"].values if "history" in self._site else {}
        known = set(zip(history.get("tag", ()), history.get("reference", ()), strict=True))
        tags, texts = ({pair[n] for pair in pairs} for n in (0, 1))
        is_repeated = len(set(pairs)) < len(pairs) and len(texts) >= max(len(tags), len(pairs) / 2)
        is_whole = not any(re.search(r"[.,]", text) for text in texts)
        if not (known.intersection(pairs) or (is_repeated and is_whole)):
            return None
        asks = "If these are the numbers of orders, one test is listed twice. Are they?"
        return asks, _read_as(header, reference="They are the numbers of orders")

    def _about_yes_or_no(self, header: str, texts: list[str]) -> Doubt:
        def translated(label: str, target: str, yes: str, no: str) -> Answer:
            meanings = {
                text: yes if yes_or_no(text) else no
                for text in texts
                if yes_or_no(text) is not None
            }
            return Answer(label, {"columns": {header: target}, "values": {header: meanings}})

        others = {"as_left": "Yes is a check after repair", RENEWED: "Yes is a renewal"}
        others |= {TASK: "Yes is a task within an order"} if self._log.lists_orders else {}
        return "It is not read, and holds yes or no. What does yes mean?", [
            translated("The work was done", STATUS, "done", "not done"),
            translated("It passed", STATUS, "pass", "fail"),
            translated("It failed", STATUS, "fail", "pass"),
            *_read_as(header, **others),
        ]

    def _about_walls(self, header: str, cells: NDArray[Any]) -> Doubt | None:
        """Ask about numbers that could be a line's wall, and are thinner than any that is read."""
        nominal, least = (
            np.array(self._of_assets("pipelines", name), dtype=float)
            for name in ("wall_thickness_mm", "min_wall_mm")
        )
        numbers = numbers_in(cells)
        is_thinner = (
            self._lacks("measured_wall_mm")
            or (numbers < self._numbers_read("measured_wall_mm")).any()
        )
        for unit, mm in _MM_IN.items():
            is_the_lines_own = any(
                lie_near(numbers * mm, own, 0.995, 1.005) for own in (nominal, least)
            )
            if is_thinner and lie_near(numbers * mm, nominal, _THINNEST, _THICKEST):
                if is_the_lines_own and not self._lacks("measured_wall_mm"):
                    return None
                asks = "It is not read, and holds numbers near the lines' walls. Are they readings?"
                target = {f"measured wall ({unit})": f"They are wall readings, in {unit}"}
                return asks, _read_as(header, **target)
        return None

    def _about_valves(self, header: str, cells: NDArray[Any]) -> Doubt | None:
        """Ask about numbers that could be a valve's pop pressure, or the share that was blocked."""
        is_a_valve = np.array([tag is not None for tag in self._of_assets("relief_valves", "tag")])
        numbers = np.where(is_a_valve, numbers_in(cells), np.nan)
        pop, setting = map(self._numbers_read, ("pop_pressure", "set_pressure"))
        others = [numbers_in(own) for name, own in self.cells.items() if name != header]
        beside = [pop, *others] if self._lacks("set_pressure") else [setting]
        is_higher = self._lacks("pop_pressure") or (numbers > np.fmax(pop, setting)).any()
        if (is_higher or self._lacks("set_pressure")) and any(
            lie_near(numbers, own, _LOWEST_POP, _HIGHEST_POP) for own in beside
        ):
            labels = {"pop_pressure": "It is where the valve lifted, before any repair"}
            labels |= (
                {"set_pressure": "It is the set pressure"} if self._lacks("set_pressure") else {}
            )
            asks = "It is not read, and its numbers could be a valve's pressures. Which are they?"
            return asks, _read_as(header, **labels)
        if self._lacks("pop_pressure") and any(
            are_pops_in_another_unit(numbers, own) for own in beside
        ):
            return IN_ANOTHER_UNIT, _read_as(header)
        are_shares = np.nanmax(numbers, initial=0) <= 1 or "%" in header + "".join(texts_of(cells))
        if self._lacks("plugged") and np.nanmax(numbers, initial=0) > 0 and are_shares:
            asks = "It is not read, and holds shares. Are they how far the valves were blocked?"
            return asks, _read_as(header, plugged="It is the share that was blocked")
        return None

    def _about_codes(self, header: str, cells: NDArray[Any]) -> Doubt | None:
        """Ask about a few small numbers that repeat, where nothing says how the work came out."""
        texts = filled_texts(cells)
        are_codes = 1 < len(set(texts)) < len(texts) and all(
            re.fullmatch(r"\d\d?", t) for t in texts
        )
        is_untold = all(map(self._lacks, (STATUS, "result", *READINGS)))
        return self._about_words(header, cells) if are_codes and is_untold else None

    def _about_words(self, header: str, cells: NDArray[Any]) -> Doubt | None:
        """Ask about a few unknown words, which in any language could be statuses or results."""
        texts = filled_texts(cells)
        facts = {
            fold(str(fact))
            for table in ASSET_NAMES
            for name in ("tag", "unit", "crew", "description")
            for fact in self._of_assets(table, name)
        }
        if (
            share_of(
                texts, lambda t: fold(t) in facts or (_PERSON.fullmatch(t) and not t.isupper())
            )
            > 0.5
        ):
            return None
        are_few = len(set(texts)) <= _MOST_STATUSES and not any(
            re.search(r"\d{3}", t) for t in texts
        )
        says_the_same = len(set(texts_of(cells))) == 1 and not self._lacks("result")
        if not are_few or says_the_same:
            return None
        labels = {
            STATUS: "It says whether the work was done, or passed",
            "event": "It says what kind of work it was",
            "failure_mode": "It says how the asset failed",
        }
        labels = {
            name: label for name, label in labels.items() if name == STATUS or self._lacks(name)
        }
        asks = "It is not read, and its few values could say how the work came out. What are they?"
        return asks, _read_as(header, **labels)


def _bad_news_in(text: str) -> set[Says]:
    """Return FAILED if a cell tells of a failure, and PUT_OFF if it tells of work not done."""
    says = said_by(text, True) if len(text.split()) <= words.MOST_IN_A_STATUS else frozenset()
    news = {
        Says.FAILED: Says.FAILED in says or words.FAILED_IN_A_TEXT.search(text),
        Says.PUT_OFF: says & words.NOT_DONE or words.PUT_OFF_IN_A_TEXT.search(text),
    }
    return {each for each, is_told in news.items() if is_told}
