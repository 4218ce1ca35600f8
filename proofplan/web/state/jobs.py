"""Runs a long task in the background, with its progress and its Stop."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import replace

import proofplan
from proofplan.memory import OUT_OF_MEMORY, is_out_of_memory


class Job:
    """Runs one work's background task. All share `solve_lock`, so that one solve runs at a time."""

    def __init__(self, solve_lock: threading.Lock) -> None:
        self._solve_lock = solve_lock
        self.title, self.error, self.is_running = "", "", False
        self.stop = threading.Event()
        self.progress: proofplan.Progress | None = None
        self.finished_count = 0
        self._started = 0.0

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def report(self, progress: proofplan.Progress) -> None:
        """Record the progress. A stage with no figures keeps the last ones."""
        if progress.cost_per_year is None and self.progress:
            progress = replace(self.progress, stage=progress.stage)
        self.progress = progress

    def require_idle(self) -> None:
        if self.is_running:
            raise proofplan.InputError("A solve is running. Stop it, or wait for it.")

    def start(self, title: str, task: Callable[[], None]) -> None:
        if not self._solve_lock.acquire(blocking=False):
            raise proofplan.InputError("A solve is running. Stop it, or wait for it.")
        self.title, self.error, self.progress = title, "", None
        self.stop, self._started, self.is_running = threading.Event(), time.monotonic(), True
        threading.Thread(target=self._run, args=(task,), daemon=True).start()

    def _run(self, task: Callable[[], None]) -> None:
        try:
            task()
        except Exception as error:  # whatever fails, the page must stay usable
            self.error = error_text(error)
        finally:
            self._solve_lock.release()
            self.finished_count += 1
            self.is_running = False


def error_text(error: Exception) -> str:
    """Return an error in words for the user, and log one that is no fault of the input."""
    if isinstance(error, proofplan.InputError):
        return str(error)
    if is_out_of_memory(error):
        return OUT_OF_MEMORY
    if isinstance(error, OSError) and error.filename:
        advice = "If another program has it open, close it and try again."
        return f"Could not use {error.filename}: {error.strerror}. {advice}"
    logging.getLogger(__name__).error("A task failed", exc_info=error)
    return f"proofplan failed: {error or type(error).__name__}"
