"""Write a plan's folder."""

import json
from codecs import BOM_UTF8
from os import PathLike
from pathlib import Path

from optimizer.programme.change_list import maintenance_changes
from optimizer.results.breakdowns import spend_by_year
from optimizer.results.issued_plans import to_issue
from optimizer.results.plan import Plan
from portfolios.schema.problems import InputError
from portfolios.site import Site
from proofplan.documents.report import write_report
from proofplan.formats.csv_files import write_csv
from proofplan.formats.xlsx import Book, write_book
from proofplan.plan_files.by_path import Place, plan_of
from proofplan.plan_files.calendars import write_calendars
from proofplan.plan_files.change_list import with_system_headers
from proofplan.plan_files.table_reader import decisions_digest
from proofplan.plan_files.work_packs import write_work_packs
from proofplan.plan_files.workbook import plan_sheets
from proofplan.storage.output_sets import (
    PLAN_OUTPUT,
    READ_BACK,
    SUMMARY_FILE,
    TABLE_FILES,
    WORKBOOK_FILE,
    YEARS_FILE,
)
from proofplan.storage.outputs import staged_output
from proofplan.version import __version__


def write(
    plan: Plan | Place,
    folder: str | PathLike[str],
    *,
    excel_csv: bool = False,
    made_from: str | PathLike[str] | None = None,
    site: Site | Place | None = None,
) -> Path:
    """Write every file of a plan, or on any failure none.

    Only files that proofplan wrote, and that nobody has changed since, are removed. Any other file
    that is in the way moves to proofplan-kept/, and a warning is logged. docs/plan-format.md lists
    the files.

    Parameters:
        plan: The plan, made or scored for its site, or the path of its folder.
        folder: Where the files go. It is made if need be.
        excel_csv: Start every CSV file that is not plain ASCII with the byte-order mark that Excel
            needs. Without it only the work packs get one.
        made_from: The saved plan that this one scores or re-plans. If that is in `folder`, or is
            not given for such a plan, the plan in `folder` is kept too.
        site: The plan's site, or its path. It is needed only where `plan` is a path.

    Returns:
        The folder.

    Raises:
        InputError: The files would replace or spoil the site, or the plan is another site's.
        OSError: A file is open in another program, or the disk is full.

    Example:
        >>> folder = proofplan.write(plan, "plan")
        >>> (folder / "report.html").exists(), (folder / "plan.xlsx").exists()
        (True, True)
    """
    if not isinstance(plan, Plan):
        made_from = made_from or plan
    plan, folder = plan_of(plan, site), Path(folder).expanduser()
    if plan.summary.get("input_digest") != plan.site.digest:
        raise InputError(
            "This plan was made from other inputs. Score it with evaluate, and write that."
        )
    read = READ_BACK if _replaces_its_origin(plan, folder, made_from) else ()
    with staged_output(folder, PLAN_OUTPUT, source=plan.site.source, read=read) as staging:
        for name, file in TABLE_FILES.items():
            if (table := getattr(plan, name)) is not None:
                write_csv(table, staging / file, excel_csv)
        summary = {
            **plan.summary,
            "decisions_digest": decisions_digest(plan.intervals, plan.schedule),
            "proofplan_version": __version__,
        }
        text = json.dumps(summary, indent=2, allow_nan=False)
        (staging / SUMMARY_FILE).write_text(text + "\n", encoding="utf-8", newline="\n")
        changes = maintenance_changes(plan)
        change_list = with_system_headers(changes, plan.site.settings.export)
        write_csv(change_list, staging / "change_list.csv", excel_csv)
        write_csv(spend_by_year(plan), staging / YEARS_FILE, excel_csv)
        book = Book(title=plan.site.settings.name, is_form=False, sheets=plan_sheets(plan, changes))
        write_book(book, staging / WORKBOOK_FILE)
        write_report(plan, staging / "report.html")
        held_back = to_issue(plan).held_back
        write_work_packs(plan, staging / "work_packs", held_back)
        earlier = {folder, *([_folder_of(made_from)] if made_from else [])}
        issued = [each / "calendars" for each in sorted(earlier)]
        write_calendars(plan, staging / "calendars", issued, held_back)
    return folder


def has_marks_for_excel(folder: Path) -> bool:
    """Return whether a plan's tables were written with `excel_csv`, as far as that shows."""
    files = (folder / name for name in TABLE_FILES.values())
    return any(file.is_file() and file.read_bytes().startswith(BOM_UTF8) for file in files)


def _replaces_its_origin(plan: Plan, folder: Path, made_from: str | PathLike[str] | None) -> bool:
    if made_from is None:
        return plan.replan_changes is not None or plan.summary.get("intervals_from") == "given"
    return folder.resolve() == _folder_of(made_from)


def _folder_of(plan: str | PathLike[str]) -> Path:
    origin = Path(plan).expanduser().resolve()
    return origin.parent if origin.is_file() else origin
