"""Follows a page of the manual as a reader would, for the tests and for the pictures.

The page's fenced blocks are taken in order:

- `shell`: commands. Those of proofplan are run.
- `text`: lines that the commands just before have printed. A line may be left out or wrapped.
- `python`: a program, which is run.
- any with `title="PATH"`: a file that the reader saves.
"""

import re
import shlex
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from markdown_it import MarkdownIt
from typer.testing import CliRunner

from proofplan.cli import app

DOCS = Path(__file__).parent


@dataclass(frozen=True)
class Step:
    command: str
    status: int
    output: str


def blocks(page: Path) -> list[tuple[str, str]]:
    """Each fenced block's heading, such as `shell`, and its text."""
    tokens = MarkdownIt().parse(page.read_text(encoding="utf-8"))
    return [(token.info, token.content) for token in tokens if token.type == "fence"]


def follow(page: Path) -> Iterator[Step]:
    """In the current folder. Raises AssertionError where the page misquotes an output."""
    printed, names = "", {}
    for kind, text in blocks(page):
        if title := re.search(r'title="(.+)"', kind):
            Path(title[1]).write_text(text, encoding="utf-8")
        elif kind == "python":
            exec(compile(text, page.name, "exec"), names)
        elif kind == "shell":
            steps = [_run(line) for line in text.splitlines() if line.startswith("proofplan ")]
            printed = "\n".join(step.output for step in steps)
            yield from steps
        elif kind == "text":
            flowing = f" {_flowing(printed)} "
            lines = filter(None, map(_flowing, text.splitlines()))
            if absent := [line for line in lines if f" {line} " not in flowing]:
                raise AssertionError(f"{page.name} quotes {absent}, but it printed:\n{printed}")


def _run(command: str) -> Step:
    result = CliRunner().invoke(app, shlex.split(command)[1:], catch_exceptions=False)
    return Step(command, result.exit_code, result.output)


def _flowing(text: str) -> str:
    return " ".join(text.split())
