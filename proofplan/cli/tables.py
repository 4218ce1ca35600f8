"""Plain tables on the terminal."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import typer


def plain(text: str) -> str:
    """Users' text must not steer the terminal."""
    return "".join(each if each.isprintable() else " " for each in text)


def echo_lines(lines: Iterable[str]) -> None:
    typer.echo("\n".join(map(plain, lines)))


def cell_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.5g}"
    return "-" if value is None else plain(str(value))


def echo_table(rows: Sequence[Mapping[str, Any]]) -> None:
    if not rows:
        return
    lines = [[plain(name).replace("_", " ") for name in rows[0]]]
    lines += [[cell_text(value) for value in row.values()] for row in rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        typer.echo("  ".join(map(str.ljust, line, widths)).rstrip())
