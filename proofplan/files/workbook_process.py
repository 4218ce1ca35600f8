"""Makes large workbooks on another core: in a thread they would wait for Python's lock."""

import gc
import json
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from proofplan.files.books import Book

_FEWEST_ROWS = 8_000  # fewer are written in the time that a process takes to start
_DONE = b"\x06"
_standing_by: ContextVar["subprocess.Popen[bytes] | None"] = ContextVar("process", default=None)


class WorkbookWriter:
    """Books are handed over in files: a pipe would hold this process up until the other is free."""

    def __init__(self, process: "subprocess.Popen[bytes] | None") -> None:
        self._process, self._books, self._batches = process, dict[Path, Book](), list[Path]()

    def begin(self, books: dict[Path, Book]) -> None:
        """Their folders are made at once, and their files by the end of `finish`."""
        self._books |= books
        for path in books:
            path.parent.mkdir(parents=True, exist_ok=True)
        if books and self._process and self._process.stdin:
            self._batches.append(batch := next(iter(books)).with_suffix(".batch"))
            batch.write_bytes(pickle.dumps(books))
            with suppress(OSError):  # it has ended, as `finish` will find
                self._process.stdin.write(f"{json.dumps(str(batch))}\n".encode())

    def finish(self) -> None:
        """If the process has failed, they are written here."""
        if not self._is_done():
            _write(self._books)
        for batch in self._batches:
            batch.unlink()

    def _is_done(self) -> bool:
        if not (self._process and self._process.stdin and self._process.stdout):
            return False
        self._process.stdin.close()
        is_done = self._process.stdout.read(len(_DONE)) == _DONE
        if not is_done:
            _end(self._process)
        return is_done


@contextmanager
def workbook_writer(rows: int) -> Iterator[WorkbookWriter]:
    """For books of about so many rows. The process starts at once, to be ready when they are.

    Inside another such block, it takes over that one's process, which has had longer to start.
    """
    process = _standing_by.get()
    if (process is None or process.poll() is not None) and _is_worth_a_process(rows):
        with suppress(OSError):
            process = _started()
    token = _standing_by.set(process)
    try:
        yield WorkbookWriter(process if process and process.poll() is None else None)
    finally:
        _standing_by.reset(token)
        if process:
            _end(process)


def _is_worth_a_process(rows: int) -> bool:
    # Inside another program, such as a spreadsheet, sys.executable is that program.
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    return rows >= _FEWEST_ROWS and is_python and (os.cpu_count() or 1) > 1


def _started() -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
    )


def _end(process: "subprocess.Popen[bytes]") -> None:
    with process:
        process.kill()


def _write(books: dict[Path, Book]) -> None:
    from proofplan.files.xlsx import workbook_bytes  # slow to load

    for path, book in books.items():
        path.write_bytes(workbook_bytes(book))


def _serve() -> None:
    gc.disable()
    _write({})  # loads the library while the first books are on their way
    for batch in sys.stdin:
        _write(pickle.loads(Path(json.loads(batch)).read_bytes()))
    os.write(sys.stdout.fileno(), _DONE)


if __name__ == "__main__":
    _serve()
