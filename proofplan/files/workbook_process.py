"""Makes large workbooks on another core: in a thread they would wait for Python's lock."""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from proofplan.files.books import Book

_FEWEST_ROWS = 8_000  # fewer are written in the time that a process takes to start
_MADE, _DONE = "made", b"\x06"


@contextmanager
def workbook_maker(rows: int) -> Iterator["WorkbookMaker"]:
    """For books of about so many rows. The process starts at once, to be ready when they are."""
    with ExitStack() as stack:
        process, folder = None, ""
        if _is_worth_a_process(rows):
            with suppress(OSError):
                folder = stack.enter_context(TemporaryDirectory(ignore_cleanup_errors=True))
                process = _started(folder)
                stack.callback(_end, process)
        yield WorkbookMaker(process, Path(folder))


class WorkbookMaker:
    """Books go to and fro in files: a pipe would hold this process up until the other is free."""

    def __init__(self, process: "subprocess.Popen[bytes] | None", folder: Path) -> None:
        self._process, self._folder, self._books = process, folder, dict[str, Book]()

    def begin(self, books: dict[str, Book]) -> None:
        """By their names, which `finished` gives back."""
        batch = str(len(self._books))
        self._books |= books
        if books and self._process and self._process.stdin:
            try:
                (self._folder / batch).write_bytes(pickle.dumps(books))
                self._process.stdin.write(f"{batch}\n".encode())
            except OSError:
                self._process = None

    def finished(self) -> dict[str, bytes]:
        """If the process has failed, they are made here."""
        if self._process and self._process.stdin and self._process.stdout:
            self._process.stdin.close()
            if self._process.stdout.read(len(_DONE)) == _DONE:
                return dict(pickle.loads((self._folder / _MADE).read_bytes()))
        return _made(self._books)


def _made(books: dict[str, Book]) -> dict[str, bytes]:
    from proofplan.files.xlsx import workbook_bytes  # slow to load

    return {name: workbook_bytes(book) for name, book in books.items()}


def _is_worth_a_process(rows: int) -> bool:
    # Inside another program, such as a spreadsheet, sys.executable is that program.
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    return rows >= _FEWEST_ROWS and is_python and (os.cpu_count() or 1) > 1


def _started(folder: str) -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, folder],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
    )


def _end(process: "subprocess.Popen[bytes]") -> None:
    with process:
        process.kill()


def _serve(folder: Path) -> None:
    gc.disable()
    made = _made({})  # loads the writer while the first books are on their way
    for batch in sys.stdin:
        made |= _made(pickle.loads((folder / batch.strip()).read_bytes()))
    (folder / _MADE).write_bytes(pickle.dumps(made))
    os.write(sys.stdout.fileno(), _DONE)


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))
