"""Users' names as the names of files and sheets."""

import hashlib
import re
from collections.abc import Iterable

_WINDOWS_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)")


def file_names(names: Iterable[str]) -> dict[str, str]:
    """Names that every file system takes, and that differ even where case is ignored."""
    safe: dict[str, str] = {}
    taken: set[str] = set()
    for name in sorted(names):
        stem = re.sub(r"[^\w-]+", "_", name)[:40].strip("_") or "unnamed"
        if stem.casefold() in taken or _WINDOWS_DEVICE.fullmatch(stem):
            stem += f"-{short_hash(name)}"
        safe[name] = stem
        taken.add(stem.casefold())
    return safe


def short_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:10]
