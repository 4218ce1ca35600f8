"""Holds the public function that records the approval of a plan's intervals in its site."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from optimizer.presentation.shown import Shown
from optimizer.programme.approving import decide
from optimizer.programme.evidence import with_updated_rates
from optimizer.results.issued_plans import score_on_site, with_current_approvals
from optimizer.results.plan import Plan
from portfolios.schema.problems import InputError, listed
from portfolios.site import Site
from proofplan.api.editing import Row, given_rows, with_rows
from proofplan.api.revisions import saved_site_path
from proofplan.plan_files.by_path import Place
from proofplan.plan_files.loading import plan_as_saved
from proofplan.site_files.changing import SiteChange, changing

_SHOWN = ["tag", "full_interval_months", "partial_interval_months", "open_points"]


@dataclass(frozen=True, eq=False, repr=False)
class Approved(Shown):
    """Holds the result of `approve`.

    Attributes:
        site: The site, with the new approvals.
        plan: The plan, with its `approval` column up to date.
        added: The new rows of the site's approvals table. `open_points` says what was accepted.
        left_out: By tag, why a relaxed interval in a group could not be approved.

    Example:
        >>> folder = proofplan.write_site(site, "works")
        >>> done = proofplan.approve(folder, plan, "PSV-104", by="A. Name", reference="MOC-1")
        >>> done.added["tag"].tolist(), done.left_out
        (['PSV-104'], {})
    """

    site: Site
    plan: Plan
    added: pd.DataFrame
    left_out: dict[str, str]

    def shown(self) -> tuple[str, pd.DataFrame]:
        left_out = f". Left out, since they fail: {listed(self.left_out)}" * bool(self.left_out)
        return f"Approved: {len(self.added):,}{left_out}", self.added[_SHOWN]


def approve(
    site: Place,
    plan: Plan | Place,
    tags: str | Iterable[str],
    *,
    by: str,
    reference: str,
    as_of: str | date | None = None,
    updated_rates: bool = False,
) -> Approved:
    """Add a plan's intervals for some assets to the site's approvals table.

    They are judged on the site's files as they are now, together with all that was approved before.
    This is a record of approval, and not an electronic signature. docs/approvals.md has the rules.

    Parameters:
        site: The path of the site's folder or workbook.
        plan: The plan, or the path of its folder. Its files are not changed.
        tags: Tags, patterns such as "PSV-*", or groups such as "unit:Reaction". Of a group, the
            relaxed intervals are approved, with the shorter ones that they may rest on.
        by: Who approves them.
        reference: The MOC number.
        as_of: The month to judge from. Default: the later of the start and the latest record.
        updated_rates: Judge with failure rates updated from the records.

    Returns:
        The new approvals. An open asset is approved, and its open points are recorded. A member of
        a group that fails is left out. What is approved already is not added again.

    Raises:
        InputError: An asset that is named by its own tag fails, or all that were asked for do; no
            asset has such a tag; or the name or the reference is blank. Nothing is written.
        OSError: A file is open in another program, or the disk is full.

    Example:
        >>> folder = proofplan.write_site(site, "works")
        >>> done = proofplan.approve(folder, plan, "PSV-104", by="A. Name", reference="MOC-1")
        >>> done.plan.intervals.query("tag == 'PSV-104'")["approval"].tolist()
        ['approved']
    """
    with changing(saved_site_path(site), by.strip()) as change:
        return approve_in(change, plan, tags, by, reference, as_of, updated_rates)


def approve_in(
    change: SiteChange,
    plan: Plan | Place,
    tags: str | Iterable[str],
    by: str,
    reference: str,
    as_of: str | date | None,
    updated_rates: bool,
) -> Approved:
    """Judge and save the approvals, while the site's lock is held."""
    names, by, reference = (
        [tags] if isinstance(tags, str) else [*tags],
        by.strip(),
        reference.strip(),
    )
    if not (by and reference):
        raise InputError("An approval needs the name of who gives it, and its MOC number.")
    if not names:
        raise InputError("Name at least one tag or group to approve.")

    def as_planned(site: Site) -> Site:
        return with_updated_rates(site) if updated_rates else site

    site = change.opened.site
    judged_on = as_planned(site)
    plan = plan if isinstance(plan, Plan) else plan_as_saved(plan, judged_on)
    rows, left_out = decide(score_on_site(plan, judged_on), names, site, as_of)
    if rows:
        signed = {"approved_by": by, "date": date.today().isoformat(), "reference": reference}
        what = f"Approved the intervals of {listed(row['tag'] for row in rows)}, under {reference}"
        site = change.save(_with_approvals(site, [row | signed for row in rows]), what)
    approvals = site.approvals
    added = approvals[
        approvals["tag"].isin([row["tag"] for row in rows]) & ~approvals["superseded"]
    ]
    current = with_current_approvals(replace(plan, site=as_planned(site)))
    return Approved(site, current, added.reset_index(drop=True), left_out)


def _with_approvals(site: Site, rows: list[Row]) -> Site:
    """Return the site with these rows added. The same assets' earlier rows stay as a record."""
    tags = {row["tag"] for row in rows}
    earlier = zip(given_rows(site, "approvals"), site.approvals["tag"], strict=True)
    kept = [row | {"superseded": "yes"} if tag in tags else row for row, tag in earlier]
    return with_rows(site, "approvals", [*kept, *rows])
