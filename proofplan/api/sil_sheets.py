"""Holds the public functions that make and write SIL verification sheets."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from os import PathLike

import numpy as np
import pandas as pd

from optimizer.assurance.sil_sheet import SilSheet
from optimizer.assurance.sil_sheet_writer import SheetWriter
from optimizer.judge.judgement import judge
from optimizer.presentation.shown import ShownList
from optimizer.results.approvals.fingerprints import with_approval_point
from optimizer.results.issued_plans import to_issue
from optimizer.results.plan import Plan
from optimizer.whatif.baseline import baseline_of
from portfolios.schema.problems import InputError, listed, quoted
from portfolios.site import Site
from proofplan.documents.sil_sheets import sil_sheets_html
from proofplan.plan_files.by_path import taking_paths
from proofplan.storage.atomic import write_text_file
from proofplan.storage.guards import page_path

__all__ = ["SilSheet", "sil_sheets", "write_sil_sheets"]

_OTHER_INPUTS = "The plan was made from other inputs; its figures are recalculated here."


@taking_paths
def sil_sheets(
    site: Site,
    plan: Plan | None = None,
    *,
    tags: str | Iterable[str] | None = None,
    as_of: str | date | None = None,
) -> list[SilSheet]:
    """Verify safety functions: figure, architecture, spurious trips and PFD over the schedule.

    Parameters:
        site: The site, or the path of its folder or workbook.
        plan: The plan whose intervals and dates to verify, or the path of its folder. Default:
            today's intervals, tested when due.
        tags: Each is a tag, a pattern such as "PZHH-1*", or "unit:NAME", "class:NAME" or
            "crew:NAME". Default: every function.
        as_of: The month to judge from, such as "2027-06". Default: the later of the site's start
            and its latest record.

    Returns:
        A sheet for each function, in the site's order. Where the site requires approval, one that
        rests on an interval which is not approved is at best open.

    Raises:
        InputError: The site has no function, or a name matches none.

    Example:
        >>> [sheet] = proofplan.sil_sheets(site, plan, tags="PZHH-101")
        >>> sheet.required, sheet.achieved_sil, sheet.verdict
        ('SIL 2', 2, 'met')
    """
    baseline = baseline_of(site, plan, as_of)
    if site.functions.empty:
        raise InputError("The site has no safety function, so there is no sheet to write.")
    known = pd.Index(site.functions["tag"])
    wanted = np.full(len(known), tags is None)
    for name in [tags] if isinstance(tags, str) else tags or ():
        if not (named := known.isin(baseline.tags(name))).any():
            raise InputError(
                f"{quoted(name)} names no safety function, and only those have sheets."
            )
        wanted |= named
    if not wanted.any():
        return []
    is_stale = plan is not None and plan.summary.get("input_digest", site.digest) != site.digest
    functions = np.flatnonzero(wanted)
    writer = SheetWriter(judge(baseline.score, as_of, functions), baseline.name, site.digest)
    sheets = writer.sheets(functions, [_OTHER_INPUTS] * is_stale)
    if plan is not None and (held_back := set(to_issue(plan, site).held_back)):
        sheets = [_with_unapproved(sheet, held_back) for sheet in sheets]
    return ShownList(sheets, "SIL sheets", "tag required pfd_avg target_pfd achieved_sil verdict")


def _with_unapproved(sheet: SilSheet, held_back: set[str]) -> SilSheet:
    """Return the sheet, left open if any of its tests has an interval that awaits approval."""
    if not (tags := [job.tag for job in sheet.jobs if job.tag in held_back]):
        return sheet
    point = (
        f"It rests on intervals that are not approved, those of {listed(tags)}. This sheet "
        "verifies the proposal, and not the intervals in force."
    )
    verdict = "open" if sheet.verdict == "met" else sheet.verdict
    return replace(
        sheet,
        verdict=verdict,
        open_points=[point, *sheet.open_points],
        unapproved=tuple(tags),
        fingerprint=with_approval_point(sheet.fingerprint, point),
    )


def write_sil_sheets(sheets: Sequence[SilSheet], path: str | PathLike[str]) -> None:
    """Write sheets as one web page that needs no other file. Each prints on a page of its own.

    Parameters:
        sheets: What `sil_sheets` gave.
        path: A file whose name ends in .html. A different earlier file of that name moves to
            proofplan-kept/.

    Raises:
        InputError: There is no sheet, or the name does not end in .html.
        OSError: A file is open in another program, or the disk is full.

    Example:
        >>> sheets = proofplan.sil_sheets(site, plan, tags="PZHH-1*")
        >>> proofplan.write_sil_sheets(sheets, "pressure-trips.html")
    """
    path = page_path(path)
    if not sheets:
        raise InputError("There is no sheet to write.")
    write_text_file(path, sil_sheets_html(sheets))
