"""Keeps the frontier and the scenarios' comparison over a restart, as they are slow to make."""

import json
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

import proofplan
from optimizer.presentation.blanks import with_none_for_blanks
from proofplan.web.state.drafts import json_digest

_FILE = "answers.json"


@dataclass(frozen=True)
class Answers:
    frontier: proofplan.Frontier | None = None
    frontier_was_stopped: bool = False
    comparison: proofplan.ScenarioComparison | None = None

    @property
    def has_any(self) -> bool:
        return self.frontier is not None or self.comparison is not None

    def save(self, folder: Path, key: str) -> None:
        """Save the answers under `key`, which identifies their inputs and their plan."""
        kept: dict[str, object] = {"basis": key, "stopped": self.frontier_was_stopped}
        if self.frontier:
            kept["frontier"] = _plain(self.frontier.points, self.frontier.crews)
        if self.comparison:
            kept["comparison"] = _plain(self.comparison.summary, self.comparison.broken)
            kept["warnings"] = self.comparison.warnings
            kept["judged"] = self.comparison.as_of, self.comparison.verdicts, self.comparison.notes
        with suppress(OSError):  # they can be made again, so they must not hold up an edit
            (folder / _FILE).write_text(
                json.dumps(kept | {"digest": json_digest(kept)}), encoding="utf-8"
            )

    @classmethod
    def saved(cls, folder: Path, key: str) -> "Answers":
        """Return the answers saved under `key`, if any. The scenarios' own plans are not kept."""
        with suppress(OSError, ValueError, TypeError, KeyError):
            kept = json.loads((folder / _FILE).read_text(encoding="utf-8"))
            recorded = kept.pop("digest", None)  # release 2 kept none
            if kept["basis"] == key and recorded in (None, json_digest(kept)):
                frontier = comparison = None
                if "frontier" in kept:
                    frontier = proofplan.Frontier(*map(pd.DataFrame, kept["frontier"]))
                if "comparison" in kept:
                    summary, broken = map(pd.DataFrame, kept["comparison"])
                    warnings = tuple(kept["warnings"])
                    as_of, verdicts, notes = kept.get("judged", ("", [], ()))  # not in release 2
                    comparison = proofplan.ScenarioComparison(
                        summary, broken, {}, warnings, as_of, verdicts, tuple(notes)
                    )
                return cls(frontier, kept["stopped"], comparison)
        return cls()


def _plain(*tables: pd.DataFrame) -> list[dict[str, list[object]]]:
    return [{name: with_none_for_blanks(table[name]) for name in table.columns} for table in tables]
