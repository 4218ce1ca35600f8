"""All text for people goes out through here. On a terminal, prose is wrapped at words."""

import logging
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TextIO

import typer

_WIDEST = 120  # longer lines are hard to read, however wide the window
_HANGING_INDENT = 2
_TABLE_ROW = re.compile(r"\S {2,}\S")
_COMMAND = re.compile(r"\s+proofplan ")
# What a user may copy: a command in backticks, an option with its value, anything in quotes.
_TO_COPY = (r"`[^`]*`", r'(?<!\S)--[a-z-]+ (?:"[^"]*"|(?!--)\S)', r'"[^"]*"')


def echo(text: str = "", *, err: bool = False) -> None:
    """Print text, wrapped on a terminal. A pipe or a file gets whole lines, for searching."""
    if width := _terminal_width(sys.stderr if err else sys.stdout):
        text = wrapped(text, min(width - 1, _WIDEST), _names_in_paths())
    typer.echo(text, err=err)


class WarningPrinter(logging.Handler):
    """Shows what the library logs, such as where it has kept an earlier file."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)

    def emit(self, record: logging.LogRecord) -> None:
        echo(self.format(record), err=True)


def echo_lines(lines: Iterable[str]) -> None:
    """Print lines with any control characters in users' text made harmless."""
    from optimizer.presentation.text_tables import plain

    echo("\n".join(map(plain, lines)))


def echo_table(rows: Sequence[Mapping[str, Any]]) -> None:
    """Print rows as a table, with their keys as its header."""
    from optimizer.presentation.text_tables import value_lines

    if rows:
        echo_lines(value_lines(list(rows[0]), [list(row.values()) for row in rows]))


def first_few(lines: Sequence[str], most: int, rest: str) -> Iterator[str]:
    """Yield the first lines, indented, and then how many more there are, followed by `rest`."""
    yield from (f"  {line}" for line in lines[:most])
    if len(lines) > most:
        yield f"  and {len(lines) - most:,} more{rest}"


def wrapped(text: str, width: int, names: Iterable[str] = ()) -> str:
    """Return the text wrapped to a width in characters, with hanging indents.

    Tables, commands, words and `names` stay whole, even if they are too long.
    """
    whole = [*_TO_COPY, *map(re.escape, sorted(names, key=len, reverse=True))]
    word = re.compile(rf"(?:{'|'.join(whole)}|[^ ])+")
    return "\n".join(each for line in text.split("\n") for each in _wrapped_line(line, width, word))


def _wrapped_line(line: str, width: int, word: re.Pattern[str]) -> Iterator[str]:
    from rich.cells import cell_len

    if cell_len(line) <= width or _TABLE_ROW.search(line) or _COMMAND.match(line):
        yield line
        return
    piece = line[: len(line) - len(line.lstrip(" "))]
    hanging = piece + " " * _HANGING_INDENT
    for number, each in enumerate(word.findall(line)):
        if not number:
            piece += each
        elif cell_len(f"{piece} {each}") <= width:
            piece += f" {each}"
        else:
            yield piece
            piece = hanging + each
    yield piece


def _terminal_width(stream: TextIO) -> int:
    """Return the width of the terminal in characters, or 0 if the stream is no terminal."""
    try:
        return os.get_terminal_size(stream.fileno()).columns
    except (AttributeError, OSError, ValueError):
        return 0


def _names_in_paths() -> set[str]:
    """Return the names with spaces in the paths that a command may print, to keep them whole."""
    given = [each.rpartition("=")[2] for each in sys.argv[1:]]
    own = [os.environ.get(name, "") for name in ("HOME", "USERPROFILE", "PROOFPLAN_WORK")]
    paths = [Path(os.path.realpath(each)) for each in (".", *given, *own)]
    parts = {part for path in paths for part in path.parts}
    return {name for part in parts for name in (part, Path(part).stem) if " " in name.strip()}
