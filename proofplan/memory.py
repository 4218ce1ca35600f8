"""Recognising that the computer has run out of memory, which libraries report in many ways."""

import errno

OUT_OF_MEMORY = (
    "The computer ran out of memory. Close other programs, or make the problem smaller: "
    "fewer allowed intervals, a shorter horizon, or one part of the site at a time."
)
_SIGNS = ("failed to map segment", "paging file is too small", "can't start new thread")


def is_out_of_memory(error: BaseException | None) -> bool:
    while error is not None:
        if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
            return True
        if isinstance(error, ImportError | OSError | RuntimeError) and any(
            sign in str(error) for sign in _SIGNS
        ):
            return True
        error = error.__cause__ or error.__context__
    return False
