"""A programme's status in words, and as a page for the monthly meeting."""

from typing import Any

from optimizer.programme.status import Status
from portfolios.schema.outputs import OUTPUTS
from proofplan.documents.templates import render

LABELS = {name: each.label for name, each in OUTPUTS["status_counts"].columns.items()}
FAULTS = ("past_target", "failed", "overdue", "missed")  # the counts that need action
_TREND_MONTHS = 24


def verdict(status: Status) -> str:
    counts = status.counts
    faults = [f"{counts[name]:,} {LABELS[name].lower()}" for name in FAULTS if counts[name]]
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
        is_clear=not any(counts[name] for name in FAULTS),
        labels=LABELS,
        on_time_share=counts["done_on_time"] / fell_due if fell_due else None,
        trend=trend,
        highest=max(1, *heights),
        digest=status.input_digest,
    )
