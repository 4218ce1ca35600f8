"""Holds what the terminal, the plan's files and the application say about approvals."""

from collections.abc import Iterator, Sequence

from portfolios.schema.outputs.summary import Summary
from portfolios.schema.problems import counted, listed


def approved_text(tags: Sequence[str]) -> str:
    if not tags:
        return "Nothing was added: these intervals are approved already, or need no approval."
    return f"Approved the intervals of {counted(len(tags), 'asset')}: {listed(tags)}."


def approval_counts_text(summary: Summary) -> str:
    """Return how many relaxed intervals have each approval, or "" if none is relaxed."""
    counts = [f"{n:,} {word}" for word, n in summary.get("approvals", {}).items() if n]
    return f"Relaxed intervals: {', '.join(counts)}." if counts else ""


def unapproved_count(summary: Summary) -> int:
    """Return how many relaxed intervals the plan's change list holds back."""
    counts = summary.get("approvals", {})
    holds_back = summary.get("approved_only") or summary.get("requires_approval")
    return counts.get("proposed", 0) + counts.get("lapsed", 0) if holds_back else 0


def held_back_text(count: int) -> str:
    """Return what a change list lacks for want of approval, or "" if it lacks nothing."""
    text = f"The change list holds back {counted(count, 'relaxed interval')}, for want of approval."
    return text if count else ""


def approval_remarks(summary: Summary) -> Iterator[str]:
    """Yield what a plan's reader must know of its approvals, on a site that uses them."""
    counts, is_approved_only = summary.get("approvals", {}), summary.get("approved_only")
    if waiting := unapproved_count(summary):
        yield (
            f"{approval_counts_text(summary)} {held_back_text(waiting)} The work packs that rest "
            "on them are marked as a proposal."
        )
    elif is_approved_only:
        yield f"No test is relaxed beyond what is approved. {approval_counts_text(summary)}".strip()
    elif counts.get("approved") or counts.get("lapsed"):
        yield approval_counts_text(summary)
