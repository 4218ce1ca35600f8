"""Puts the judge's verdict on a question into the words that every answer shares."""

from collections.abc import Iterator, Sequence
from typing import Literal

from optimizer.judge.judgement import State
from optimizer.whatif.answer_types import (
    AnswerFinding,
    Change,
    HazardTouched,
    ScenarioVerdict,
    TestReliedOn,
)
from portfolios.schema.problems import listed

OPEN_ENDING = ", but the answer is open"
_TESTS_NAMED = 8
_TONES: dict[str, Literal["good", "warn", "bad"]] = {
    State.WITHIN_LIMITS: "good",
    State.OPEN: "warn",
    State.FAILS: "bad",
}


def tone_of(state: str) -> Literal["good", "warn", "bad"]:
    return _TONES[state]


def allowed_text(state: str, ruled_out_by: str) -> str:
    """Return "allowed", or how an answer falls short of that."""
    if state == State.FAILS:
        return f"NOT allowed, by {ruled_out_by}"
    return "allowed" + OPEN_ENDING * (state == State.OPEN)


def changes_text(changes: Sequence[Change]) -> str:
    """Return how many of these changes are allowed, and how many of those are open."""
    allowed = sum(each["allowed"] for each in changes)
    left_open = sum(each["state"] == State.OPEN for each in changes)
    ending = f" The answer is open for {left_open:,} of them." if left_open else ""
    return f"{allowed:,} of {len(changes):,} changes are allowed.{ending}"


def open_verdicts(verdicts: Sequence[ScenarioVerdict]) -> list[ScenarioVerdict]:
    return [each for each in verdicts if each["state"] == State.OPEN]


def grounds(findings: Sequence[AnswerFinding], about: str = "") -> Iterator[str]:
    """Yield a sentence for each blocking issue, and then for each point that is open."""
    for effect, label in (("fails", "Blocking issue"), ("open", "Open point")):
        for each in findings:
            if each["effect"] == effect:
                whose = "" if each["tag"] == about else f" of {each['tag']}"
                yield f"{label}{whose}: {each['text']}"


def hazard_texts(hazards: Sequence[HazardTouched]) -> list[str]:
    return [each["text"] for each in hazards]


def reliance_text(as_of: str, coming_tests: Sequence[TestReliedOn]) -> str:
    """Return the month of an answer, with the tests that it takes to be done on time."""
    tests = [f"{each['tag']} ({each['test']}, {each['month']})" for each in coming_tests]
    relies = f" It relies on these coming tests: {listed(tests, _TESTS_NAMED)}." if tests else ""
    return f"The answer is as of {as_of}.{relies}"
