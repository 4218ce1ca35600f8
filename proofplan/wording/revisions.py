"""Puts a site's revisions into words for the terminal and the application."""

from collections import Counter

import pandas as pd

from portfolios.loading.site_files import is_table_file
from portfolios.schema.problems import counted


def revision_time(when: str) -> str:
    """Return an ISO time as its day and minute, by the clock of whoever made the revision."""
    return when[:16].replace("T", " ")


def change_totals(changes: pd.DataFrame) -> str:
    """Return how many rows, cells and lines a revision changed, such as "2 rows added"."""
    counts = Counter[tuple[str, str]]()
    for file, has_row, change in zip(
        changes["file"], changes["row"].notna(), changes["change"], strict=True
    ):
        noun = "line" if not is_table_file(file) else "cell" if change == "changed" else "row"
        counts[noun if has_row else "file", change] += 1
    totals = (f"{counted(count, noun)} {change}" for (noun, change), count in counts.items())
    return ", ".join(totals) or "no file changed"
