"""Puts a programme's status into words, and makes its page for the monthly meeting."""

from typing import Any

from optimizer.judge.judgement import State
from optimizer.programme.status import Status
from portfolios.schema.outputs import OUTPUTS
from portfolios.schema.problems import counted
from proofplan.documents.templates import render

_COLUMNS = OUTPUTS["status_counts"].columns
_COUNTS = "done_on_time done_late missed overdue deferred due_soon failed past_target"
LABELS = {name: _COLUMNS[name].label for name in _COUNTS.split()}
FAULTS = ("past_target", "failed", "overdue", "missed")  # the counts that need action
_TREND_MONTHS = 24
_PAGE_TONES = {State.WITHIN_LIMITS: "pass", State.OPEN: "open", State.FAILS: "fail"}


def overall_state(status: Status) -> State:
    """Return the state whose colour the headline has. Overdue work is as red as a broken rule."""
    if status.states[State.FAILS] or any(status.counts[name] for name in FAULTS):
        return State.FAILS
    return State.OPEN if status.states[State.OPEN] else State.WITHIN_LIMITS


def verdict(status: Status) -> str:
    counts, failing, unsure = status.counts, status.states[State.FAILS], status.states[State.OPEN]
    faults = [f"{counts[name]:,} {LABELS[name].lower()}" for name in FAULTS if counts[name]]
    sentences = {
        f"Needs action: {', '.join(faults)}.": faults,
        f"{counted(failing, 'asset')} {'fails' if failing == 1 else 'fail'}.": failing,
        f"{_are(unsure, 'asset')} open.": unsure,
        "Nothing is overdue, failed or past its target.": not faults and not failing,
        f"{_are(int(counts['deferred']), 'test')} deferred.": counts["deferred"],
    }
    return " ".join(text for text, applies in sentences.items() if applies)


def _are(count: int, noun: str) -> str:
    return f"{counted(count, noun)} {'is' if count == 1 else 'are'}"


def hours_note(status: Status, name: str) -> str:
    """Return the crew hours behind one of the counts, or "" if it has none."""
    hours = status.counts.get(f"{name}_hours")
    return f"{hours:,g} h" if hours else ""


def status_html(status: Status) -> str:
    plain: dict[str, Any] = status.to_dict()
    counts, trend = status.counts, plain["trend"][-_TREND_MONTHS:]
    fell_due = sum(counts[name] for name in ("done_on_time", "done_late", "missed", "overdue"))
    heights = (
        max(row["done_on_time"] + row["done_late"], row["overdue_at_its_end"]) for row in trend
    )
    return render(
        "status.html",
        status=plain,
        verdict=verdict(status),
        tone=_PAGE_TONES[overall_state(status)],
        hours={name: hours_note(status, name) for name in LABELS},
        labels=LABELS,
        on_time_share=counts["done_on_time"] / fell_due if fell_due else None,
        trend=trend,
        highest=max(1, *heights),
        digest=status.input_digest,
    )
