"""A site's revisions in words, for the terminal and the application."""

from collections import Counter
from collections.abc import Iterable

from portfolios.schema.problems import counted


def revision_time(when: str) -> str:
    """Return an ISO time as its day and minute, by the clock of whoever made the revision."""
    return when[:16].replace("T", " ")


def change_totals(changes: Iterable[str]) -> str:
    """Return how many rows and cells a revision changed, such as "2 rows added"."""
    nouns = {"added": "row", "removed": "row", "changed": "cell"}
    counts = Counter(changes)
    totals = (
        f"{counted(counts[each], noun)} {each}" for each, noun in nouns.items() if counts[each]
    )
    return ", ".join(totals) or "no file changed"
