"""Turn users' names into names for files."""

import hashlib
import re
from collections.abc import Iterable

# Windows allows a whole path 260 characters, and most of them should be left to the user's folders.
LONGEST_NAME = 32
WINDOWS_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)")


def file_names(names: Iterable[str]) -> dict[str, str]:
    """Return a short name for each that every file system takes. No two differ only in case."""
    safe: dict[str, str] = {}
    taken: set[str] = set()
    for name in sorted(set(names)):
        stem = re.sub(r"[^\w-]+", "_", name).strip("_") or "unnamed"
        code = name
        while (
            len(stem) > LONGEST_NAME or stem.casefold() in taken or WINDOWS_DEVICE.fullmatch(stem)
        ):
            code = short_hash(code)
            stem = f"{stem[: LONGEST_NAME - len(code) - 1]}-{code}"
        safe[name] = stem
        taken.add(stem.casefold())
    return safe


def short_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:10]
