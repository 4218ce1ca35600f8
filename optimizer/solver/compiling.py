"""Run an inner loop in Python while the work is small, and compiled by Numba after that."""

import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from optimizer.solver.free_memory import LIBRARY_BYTES, require_free_memory

# Loading Numba takes half a second, and its first use after installing some seconds more. Up to
# this many steps in all, about a fifth of a second, Python itself runs a loop, to the same result.
_MOST_STEPS_IN_PYTHON = 400_000


class Kernel:
    """A kernel is a function of arrays that gives the same result compiled or not."""

    _lock, _steps_so_far = threading.Lock(), 0

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._compiled: Any = None

    def for_steps(self, steps: int) -> Callable[..., Any]:
        """Return the form of the function that is quicker for about so many more steps."""
        with Kernel._lock:
            Kernel._steps_so_far += steps
            is_small = Kernel._steps_so_far <= _MOST_STEPS_IN_PYTHON
            return self._in_python if is_small else self.compiled()

    def compiled(self) -> Any:
        if self._compiled is None:
            if "numba" not in sys.modules:
                require_free_memory(LIBRARY_BYTES)  # with too little, OpenBLAS retries for ever
            import numba

            self._compiled = numba.njit(nogil=True)(self._function)
            # With no folder to write in, or a Numba that caches in another way, each run compiles.
            with suppress(RuntimeError, OSError, ImportError, AttributeError):
                from optimizer.solver.numba_cache import CheckedCache

                self._compiled._cache = CheckedCache(self._function)
        return self._compiled

    def _in_python(self, *arguments: Any) -> Any:
        return self._function(*_as_memory_views(arguments))


def as_array(values: np.ndarray, dtype: type) -> np.ndarray:
    """Return a contiguous, writable array, since any other layout would be compiled anew."""
    return np.require(values, dtype, ("C", "W"))


def _as_memory_views(given: Any) -> Any:
    """Return arrays as views, whose plain numbers Python adds up much faster than numpy's."""
    if isinstance(given, tuple):
        return tuple(map(_as_memory_views, given))
    return given.data if isinstance(given, np.ndarray) else given
