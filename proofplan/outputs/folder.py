"""Writes a plan's folder."""

import json
from os import PathLike
from pathlib import Path

from optimizer.results.plan import Plan
from proofplan.outputs.atomic import staged_folder
from proofplan.outputs.csv_files import write_csv
from proofplan.version import __version__

SUMMARY_FILE = "summary.json"
TABLE_FILES = {
    "intervals": "plan.csv",
    "schedule": "schedule.csv",
    "crew_load": "crew_load.csv",
    "exceptions": "exceptions.csv",
    "replan_changes": "replan_changes.csv",
}


def write(plan: Plan, folder: str | PathLike[str]) -> Path:
    """Write every file of a plan, or on any failure none. Other files in the folder are kept."""
    with staged_folder(
        Path(folder), source=plan.site.source, marker=SUMMARY_FILE, stale=(*TABLE_FILES.values(),)
    ) as staging:
        for name, file in TABLE_FILES.items():
            if (table := getattr(plan, name)) is not None:
                write_csv(table, staging / file)
        summary = {**plan.summary, "proofplan_version": __version__}
        text = json.dumps(summary, indent=2, allow_nan=False)
        (staging / SUMMARY_FILE).write_text(text + "\n", encoding="utf-8", newline="\n")
    return Path(folder)
