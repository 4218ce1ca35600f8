"""A programme's status in words, and as a page for the monthly meeting."""

from typing import Any

from optimizer.programme.status import Status
from proofplan.documents.templates import render

LABELS = {
    "done_on_time": "Done on time",
    "done_late": "Done late",
    "missed": "Missed",
    "overdue": "Overdue",
    "due_soon": "Due in three months",
    "failed": "Failed",
    "past_target": "Past target now",
}
_TREND_MONTHS = 24


def verdict(status: Status) -> str:
    counts = status.counts
    faults = [
        f"{counts[name]:,} {LABELS[name].lower()}"
        for name in ("past_target", "failed", "overdue", "missed")
        if counts[name]
    ]
    return (
        f"Needs action: {', '.join(faults)}."
        if faults
        else "Nothing is overdue, failed or past its target."
    )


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
        is_clear=not any(counts[name] for name in ("past_target", "failed", "overdue", "missed")),
        labels=LABELS,
        on_time_share=counts["done_on_time"] / fell_due if fell_due else None,
        trend=trend,
        highest=max(1, *heights),
        digest=status.input_digest,
    )
