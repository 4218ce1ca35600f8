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

_FEWEST_ROWS = 8_000  # fewer are written in the time that a process takes to start
Waiter = Callable[[], list[bytes]]


@contextmanager
def workbook_maker(rows: int) -> Iterator[Callable[[list[Book]], Waiter]]:
    """For books of about so many rows. The process starts at once, to be ready when they are.

    Gives a function that hands them over. If the process fails, waiting for them makes them here.
    """
    with ExitStack() as stack:
        process = None
        if _is_worth_a_process(rows):
            with suppress(OSError):
                made = stack.enter_context(TemporaryFile())
                process = stack.enter_context(_started(made))
                stack.callback(process.kill)

        def begin(books: list[Book]) -> Waiter:
            if process and process.stdin:
                with suppress(OSError), process.stdin:
                    pickle.dump(books, process.stdin)

            def finished() -> list[bytes]:
                if process and process.wait() == 0:
                    made.seek(0)
                    return list(pickle.load(made))
                from proofplan.files.xlsx import workbook_bytes  # slow to load

                return list(map(workbook_bytes, books))

            return finished

        yield begin


def _is_worth_a_process(rows: int) -> bool:
    # Inside another program, such as a spreadsheet, sys.executable is that program.
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    return rows >= _FEWEST_ROWS and is_python and (os.cpu_count() or 1) > 1


def _started(made: IO[bytes]) -> "subprocess.Popen[bytes]":
    """It answers in a file, since a pipe would need a thread to drain it."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=made,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
    )


if __name__ == "__main__":
    from proofplan.files.xlsx import workbook_bytes

    given = pickle.loads(sys.stdin.buffer.read())
    pickle.dump(list(map(workbook_bytes, given)), sys.stdout.buffer)
