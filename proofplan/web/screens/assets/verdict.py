"""Shows an asset's state in its panel, with what lies behind it."""

from collections.abc import Mapping
from typing import Any

from optimizer.assets.findings import DEFERRED, REPAIR_DUE
from optimizer.judge.judgement import Judgement, State
from portfolios.number_formats import is_blank, month_text, percent_text
from proofplan.web.parts import widgets as w

_MOST_LISTED = 6


def draw_state(row: Mapping[str, Any], state: State, month: str) -> None:
    as_of = f"as of {month_text(month)}"
    if state is State.FAILS:
        text = f"It fails, {as_of}."
    elif state is State.OPEN:
        text = f"It is open, {as_of}. It breaks no rule, but cannot be called within limits."
    elif is_blank(row["margin"]):
        text = f"Within limits, {as_of}."
    else:
        text = f"Within limits, {as_of}, with a margin of {percent_text(row['margin'], 1)}."
    w.banner(w.TONES_OF_STATES[state], text)


def draw_findings(judgement: Judgement, tag: str) -> None:
    """Draw why an asset fails or is open, and the coming tests that its verdict relies on."""
    for point in judgement.points(tag):
        if point.kind is REPAIR_DUE:  # a line's figure holds only to its next inspection
            w.banner("warn", f"A repair is due. {point.detail}")
    tests = [
        f"The {each.test} test{f' of {each.tag}' * (each.tag != tag)} in {month_text(each.month)}"
        for each in judgement.coming_tests(tag)
    ]
    for title, lines in (
        ("Blocking issues", judgement.blocking_issues(tag)),
        ("What it rests on", judgement.rests_on(tag)),
        ("Deferrals", [each.text(tag) for each in judgement.points(tag) if each.kind is DEFERRED]),
        ("Coming tests that it relies on", tests),
    ):
        if lines:
            with w.box():
                w.heading(title, 3)
                w.bullets(lines[:_MOST_LISTED], "small")
                if rest := lines[_MOST_LISTED:]:
                    with w.fold(f"{len(rest):,} more"):
                        w.text("\n".join(rest), "small lines")
