"""Keeps what has been typed into a work's forms and not saved, over a reload or a restart."""

import json
import threading
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

_FILE = ".drafts.json"


class Drafts:
    """Keeps the unsaved values of each form.

    A draft is dropped if the saved values under it change.
    """

    def __init__(self, work_folder: Path) -> None:
        self._path, self._changing = work_folder / _FILE, threading.Lock()
        self._kept: dict[str, tuple[str, Any]] = {}
        with suppress(OSError, ValueError, TypeError, AttributeError):
            found = json.loads(self._path.read_text(encoding="utf-8"))
            self._kept = {name: (over, typed) for name, (over, typed) in found.items()}

    def typed_over(self, name: str, saved: Any) -> Any:
        """Return a form's draft, or else its saved values, as a copy that no other tab changes."""
        over, typed = self._kept.get(name, ("", None))
        return _copy(typed if over == json_digest(saved) else saved)

    def keep(self, name: str, saved: Any, typed: Any) -> None:
        with self._changing:
            if typed == saved:
                self._kept.pop(name, None)
            else:
                self._kept[name] = json_digest(saved), _copy(typed)
            # Typing must go on if the disk refuses. The draft is then held in memory.
            with suppress(OSError):
                self._path.write_text(json.dumps(self._kept), encoding="utf-8")


def _copy(values: Any) -> Any:
    return json.loads(json.dumps(values))


def json_digest(values: Any) -> str:
    return sha256(json.dumps(values).encode()).hexdigest()
