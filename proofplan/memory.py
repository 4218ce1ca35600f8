"""Recognise that the computer has run out of memory, which libraries report in many ways."""

import errno
import mmap

from optimizer.solver.free_memory import LIBRARY_BYTES, has_free_memory, require_free_memory

OUT_OF_MEMORY = (
    "The computer ran out of memory. Close other programs, or make the problem smaller: "
    "fewer allowed intervals, a shorter horizon, or one part of the site at a time."
)
_SIGNS = ("failed to map segment", "paging file is too small", "can't start new thread")
_RESERVE_BYTES = 8 * 2**20


class RoomForLibraries:
    """This import hook checks for memory before libraries whose BLAS hangs or aborts without it."""

    def find_spec(self, name: str, *_: object, **__: object) -> None:
        if name in ("numpy", "scipy.linalg", "scipy.special"):
            require_free_memory(LIBRARY_BYTES)


def reserve() -> mmap.mmap:
    """Return some memory that is freed on leaving its `with`, so that a message can be shown."""
    return mmap.mmap(-1, _RESERVE_BYTES)


def is_out_of_memory(error: BaseException) -> bool:
    # A lock that cannot be made, or a module that another thread failed to load, names no cause.
    has_no_known_cause = not isinstance(error, ValueError | OSError)
    return _names_lack_of_memory(error) or (
        has_no_known_cause and not has_free_memory(LIBRARY_BYTES)
    )


def _names_lack_of_memory(error: BaseException | None) -> bool:
    while error is not None:
        if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
            return True
        if isinstance(error, ImportError | OSError | RuntimeError) and any(
            sign in str(error) for sign in _SIGNS
        ):
            return True
        error = error.__cause__ or error.__context__
    return False
