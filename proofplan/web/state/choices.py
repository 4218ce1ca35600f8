"""Keeps in `work.json` the choices that the user has made for one piece of work."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

CHOICES_FILE = "work.json"


@dataclass
class Choices:
    """Holds the user's choices that are no part of the site."""

    title: str = ""
    digest: str = ""
    limit: dict[str, Any] = field(default_factory=dict)  # max_risk or budget, as `plan` takes it
    updated_rates: bool = False
    scenarios: dict[str, dict[str, Any]] = field(default_factory=dict)
    unfinished_import: dict[str, Any] = field(default_factory=dict)
    excel_csv: bool = False
    original: str = ""  # the path of the site that this work is a copy of
    original_digest: str = ""

    @classmethod
    def read(cls, folder: Path) -> "Choices":
        with suppress(OSError, ValueError, TypeError):
            kept = json.loads((folder / CHOICES_FILE).read_text(encoding="utf-8"))
            return cls(**{each.name: kept[each.name] for each in fields(cls) if each.name in kept})
        return cls(folder.name)

    def save(self, folder: Path) -> None:
        unfinished = folder / f".{CHOICES_FILE}"
        unfinished.write_text(json.dumps(asdict(self), indent=2), encoding="utf-8")
        unfinished.replace(folder / CHOICES_FILE)
