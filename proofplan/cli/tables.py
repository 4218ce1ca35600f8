"""Plain tables on the terminal."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import typer

from optimizer.results.text_tables import plain, value_lines

__all__ = ["echo_lines", "echo_table", "plain"]


def echo_lines(lines: Iterable[str]) -> None:
    typer.echo("\n".join(map(plain, lines)))


def echo_table(rows: Sequence[Mapping[str, Any]]) -> None:
    if rows:
        echo_lines(value_lines(list(rows[0]), [list(row.values()) for row in rows]))
