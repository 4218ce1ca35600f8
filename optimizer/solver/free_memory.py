"""Check for free memory before steps that would hang or abort without it."""

import mmap
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

# A larger figure makes a hang less likely, and refuses more runs that would just have fitted.
LIBRARY_BYTES = 256 * 2**20  # about what Numba needs to load, with the BLAS that it brings
THREAD_BYTES = 4 * 2**20
MODEL_BYTES, BYTES_A_COLUMN = 64 * 2**20, 2000  # to state a model in Pyomo, or to start HiGHS on it


def has_free_memory(size_bytes: int) -> bool:
    try:
        mmap.mmap(-1, size_bytes).close()
    except (OSError, MemoryError):
        return False
    return True


def require_free_memory(size_bytes: int) -> None:
    if not has_free_memory(size_bytes):
        raise MemoryError


def require_free_memory_for_model(columns: int) -> None:
    require_free_memory(MODEL_BYTES + BYTES_A_COLUMN * columns)


class Workers(ThreadPoolExecutor):
    """This pool checks for memory first: Python waits for ever for a thread that had none."""

    def submit(self, work: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        require_free_memory(THREAD_BYTES)
        return super().submit(work, *args, **kwargs)
