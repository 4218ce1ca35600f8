"""Writes some of a large plan's files on another core. A thread would wait for Python's lock."""

import gc
import importlib
import json
import os
import pickle
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

Task = Callable[[], None]

_FEWEST_ROWS = 8_000  # fewer are written in the time that a process takes to start
_DONE = b"\x06"
_standing_by: ContextVar["subprocess.Popen[bytes] | None"] = ContextVar("process", default=None)


class SharedWork:
    """Tasks that write files, and that may be done twice. The second process should not need pandas
    for them, which is slow to load.

    They are handed over in files: a pipe would hold this process up until the other is free.
    """

    def __init__(self, process: "subprocess.Popen[bytes] | None", staging: Path) -> None:
        self._process, self._folder, self._tasks = process, staging / ".tasks", dict[Path, Task]()

    def add(self, task: Task) -> None:
        if not (self._process and self._process.stdin):
            task()
            return
        self._folder.mkdir(exist_ok=True)
        self._tasks[file := self._folder / str(len(self._tasks))] = task
        file.write_bytes(pickle.dumps(task))
        with suppress(OSError):  # it has ended, as `finish` will find
            self._process.stdin.write(f"{json.dumps(str(file))}\n".encode())

    def finish(self) -> None:
        """Takes back what the other process has not begun, and all of it if that has failed."""
        if not self._tasks:
            return
        given = []
        for file, task in reversed(self._tasks.items()):
            if _claim(file):
                task()
            else:
                given.append(task)
        if not self._is_done():
            for task in given:
                task()
        shutil.rmtree(self._folder)

    def _is_done(self) -> bool:
        if not (self._process and self._process.stdin and self._process.stdout):
            return False
        self._process.stdin.close()
        is_done = self._process.stdout.read(len(_DONE)) == _DONE
        if not is_done:
            _end(self._process)
        return is_done


@contextmanager
def second_process(rows: int) -> Iterator["subprocess.Popen[bytes] | None"]:
    """For tables of about so many rows; None where it would not pay, or cannot start.

    Inside another such block, it takes over that one's process, which has had longer to start.
    """
    process = _standing_by.get()
    if (process is None or process.poll() is not None) and _is_worth_a_process(rows):
        with suppress(OSError):
            process = _started()
    token = _standing_by.set(process)
    try:
        yield process if process and process.poll() is None else None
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


def _claim(task_file: Path) -> bool:
    """Only one process can make a folder."""
    try:
        task_file.with_suffix(".begun").mkdir()
    except FileExistsError:
        return False
    return True


def _serve() -> None:
    gc.disable()
    for name in ("xlsx", "plain_writers", "calendars"):  # while the first task is on its way
        importlib.import_module(f"proofplan.plan_files.{name}")
    for line in sys.stdin:
        if _claim(file := Path(json.loads(line))):
            pickle.loads(file.read_bytes())()
    os.write(sys.stdout.fileno(), _DONE)


if __name__ == "__main__":
    _serve()
