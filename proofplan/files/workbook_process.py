"""Makes large workbooks on another core: in a thread they would wait for Python's lock."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from proofplan.files.books import Book

_FEWEST_CELLS = 100_000  # fewer are written in the time that a process takes to start


@contextmanager
def workbooks_under_way(books: list[Book]) -> Iterator[Callable[[], list[bytes]]]:
    """Gives a function that waits for them. If the process fails, that makes them itself."""
    with ExitStack() as stack:
        process = None
        if _is_worth_a_process(books):
            with suppress(OSError):
                made = stack.enter_context(TemporaryFile())
                process = stack.enter_context(_started(books, made))
                stack.callback(process.kill)

        def finished() -> list[bytes]:
            if process and process.wait() == 0:
                made.seek(0)
                return list(pickle.load(made))
            return _made(books)

        yield finished


def _made(books: list[Book]) -> list[bytes]:
    from proofplan.files.xlsx import workbook_bytes  # only the process that needs it loads it

    return list(map(workbook_bytes, books))


def _is_worth_a_process(books: list[Book]) -> bool:
    sheets = (sheet for book in books for sheet in book["sheets"].values())
    cells = sum(len(column["cells"]) for sheet in sheets for column in sheet)
    # Inside another program, such as a spreadsheet, sys.executable is that program.
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    return cells >= _FEWEST_CELLS and is_python and (os.cpu_count() or 1) > 1


def _started(books: list[Book], made: IO[bytes]) -> "subprocess.Popen[bytes]":
    """Through files, since a pipe would need a thread to feed it."""
    with TemporaryFile() as given:
        pickle.dump(books, given)
        given.seek(0)
        return subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=given,
            stdout=made,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        )


if __name__ == "__main__":
    pickle.dump(_made(pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
