"""Handles Ctrl-C and shows the progress while a plan is solved."""

from __future__ import annotations

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from optimizer.solver.control import Progress


@contextmanager
def stop_on_ctrl_c() -> Iterator[threading.Event]:
    """Yield an event that the first Ctrl-C sets, to stop with the best plan. A second aborts."""
    stop = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield stop
        return

    def on_ctrl_c(_number: int, _frame: FrameType | None) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    earlier = signal.signal(signal.SIGINT, on_ctrl_c)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, earlier)


@contextmanager
def progress_display() -> Iterator[Callable[[Progress], None] | None]:
    """Yield a function that shows progress on one line of a terminal, or None in a pipe."""
    if not (sys.stdout.isatty() and sys.stderr.isatty()):
        yield None
        return
    from rich.console import Console
    from rich.text import Text

    from portfolios.number_formats import percent_text, whole_text

    with Console(stderr=True).status("Starting") as status:

        def show(progress: Progress) -> None:
            costs = {"cost": progress.cost_per_year, "bound": progress.lower_bound}
            known = [f"{name} {whole_text(n)}" for name, n in costs.items() if n is not None]
            if progress.gap is not None:
                known.append(f"gap {percent_text(progress.gap, 3)}")
            status.update(Text("  ".join([progress.stage, *known, "(Ctrl-C: stop and write)"])))

        yield show
