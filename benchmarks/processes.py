"""Measure the time and peak memory of a whole process, under caps on both."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Thread

import psutil


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    output: str
    capped_by: str | None


def run_python(
    *arguments: object, seconds: float = 900, megabytes: float = 8000, cwd: Path | None = None
) -> Run:
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        started, peak, capped_by = time.perf_counter(), 0.0, None
        process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=output, cwd=cwd)
        watched = psutil.Process(process.pid)
        waiter = Thread(target=process.wait)  # so that the end is seen at once
        waiter.start()
        while waiter.is_alive():
            with suppress(psutil.Error):
                peak = max(peak, watched.memory_info().rss / 1e6)
            if peak > megabytes or time.perf_counter() - started > seconds:
                capped_by = "memory" if peak > megabytes else "time"
                process.kill()
            waiter.join(0.02)
        elapsed = time.perf_counter() - started
        if capped_by is None and process.returncode not in (0, 3):
            raise RuntimeError(f"{arguments} failed with status {process.returncode}")
        output.seek(0)
        return Run(elapsed, peak, output.read(), capped_by)
