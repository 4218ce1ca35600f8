"""Writes a plan's folder."""

import json
from concurrent.futures import ThreadPoolExecutor
from os import PathLike
from pathlib import Path

from optimizer.results.plan import Plan
from portfolios.schema.problems import InputError
from proofplan.documents.report import write_report
from proofplan.files.atomic import staged_folder
from proofplan.files.csv_files import write_csv
from proofplan.files.layout import SUMMARY_FILE, TABLE_FILES
from proofplan.files.work_packs import write_change_list, write_work_packs
from proofplan.files.workbook import plan_sheets
from proofplan.files.xlsx import workbook_bytes
from proofplan.version import __version__


def write(plan: Plan, folder: str | PathLike[str]) -> Path:
    """Write every file of a plan, or on any failure none. Other files in the folder are kept."""
    if plan.summary.get("input_digest") != plan.site.digest:
        raise InputError(
            "This plan was made from other inputs. Score it with evaluate, and write that."
        )
    with (
        staged_folder(
            Path(folder),
            source=plan.site.source,
            marker=SUMMARY_FILE,
            stale=(*TABLE_FILES.values(),),
        ) as staging,
        ThreadPoolExecutor(1) as background,
    ):
        workbook = background.submit(workbook_bytes, plan_sheets(plan))
        for name, file in TABLE_FILES.items():
            if (table := getattr(plan, name)) is not None:
                write_csv(table, staging / file)
        summary = {**plan.summary, "proofplan_version": __version__}
        text = json.dumps(summary, indent=2, allow_nan=False)
        (staging / SUMMARY_FILE).write_text(text + "\n", encoding="utf-8", newline="\n")
        write_change_list(plan, staging / "change_list.csv")
        write_work_packs(plan, staging / "work_packs", staging / "calendars")
        write_report(plan, staging / "report.html")
        (staging / "plan.xlsx").write_bytes(workbook.result())
    return Path(folder)
