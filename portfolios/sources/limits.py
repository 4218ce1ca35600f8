"""Limits the size of the input. A site of 100,000 assets uses under a quarter of each limit."""

from pathlib import Path

from portfolios.number_formats import megabytes_text
from portfolios.schema.problems import InputError, Problem

FILE_BYTES = 250_000_000
SETTINGS_BYTES = 1_000_000
UNPACKED_BYTES = 1_000_000_000
ROWS = 2_000_000
CELLS = 30_000_000  # rows times columns, out to a sheet's furthest value


def check_bytes(name: str, size: int, limit: int, what: str = "The file") -> None:
    if size > limit:
        cause = f"{what} is {megabytes_text(size)}, and the limit is {megabytes_text(limit)}"
        raise InputError(Problem(name, cause=cause, remedy="Remove what the plan does not need"))


def content_of(path: Path) -> bytes:
    """Return a file's bytes, unless there are too many."""
    check_bytes(path.name, path.stat().st_size, FILE_BYTES)
    return path.read_bytes()


def check_extent(name: str, rows: int, columns: int) -> None:
    if rows > ROWS or rows * columns > CELLS:
        cause = (
            f"It reaches row {rows:,} and column {columns:,}; "
            f"the limit is {ROWS:,} rows and {CELLS:,} cells"
        )
        remedy = "Delete any stray cells far below or beside the table, or split the site"
        raise InputError(Problem(name, cause=cause, remedy=remedy))
