"""Under --json, standard output holds the JSON alone. All else goes to standard error."""

import ctypes
import json
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from typing import Any

import typer

_STDOUT, _STDERR = 1, 2
_diversion = ExitStack()


def divert_if_json(context: typer.Context, as_json: bool) -> bool:
    """Under --json, send standard output to standard error until `echo_json` or the end."""
    if as_json:
        context.find_root().call_on_close(_diversion.close)
        _diversion.enter_context(_stdout_to_stderr())
    return as_json


def echo_json(answer: Any, indent: int | None = 2) -> None:
    """Print the answer as JSON on the real standard output."""
    text = json.dumps(answer, indent=indent, allow_nan=False)
    _diversion.close()
    typer.echo(text)


@contextmanager
def _stdout_to_stderr() -> Iterator[None]:
    """Divert standard output, and its file descriptor too, since code in C writes to that."""
    _flush()
    saved = os.dup(_STDOUT)
    os.dup2(_STDERR, _STDOUT)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        _flush()
        os.dup2(saved, _STDOUT)
        os.close(saved)


def _flush() -> None:
    sys.stdout.flush()
    with suppress(OSError, AttributeError):
        ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
