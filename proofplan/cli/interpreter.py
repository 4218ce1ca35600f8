"""Python's own settings, for a process that runs one command and ends."""

import gc
import os
from collections.abc import Callable
from contextlib import suppress

_LARGEST_REUSED_BYTES = 30 * 2**20  # fresh pages for every array take a fiftieth of a run
_STACK_WORDS = 2**15  # gives a block twice this size, whose pages cost nothing until they are used


def run_tuned(command: Callable[[], object]) -> None:
    gc.set_threshold(3_000_000)  # a run makes millions of small objects, and next to no cycles
    # The matrices are small, and idle BLAS threads would spin on the core that the solver needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with suppress(MemoryError):
        bytes(_LARGEST_REUSED_BYTES)  # once it has freed this, glibc reuses smaller blocks

    def in_a_large_frame() -> None:
        command()

    # Python keeps its frames in blocks of 16 kB, and asks the system for a new one at each call
    # that crosses a block's end. Deep in an import, that can happen thousands of times.
    in_a_large_frame.__code__ = in_a_large_frame.__code__.replace(co_stacksize=_STACK_WORDS)
    try:
        in_a_large_frame()
    finally:
        gc.freeze()  # spares the interpreter a last search for cycles
