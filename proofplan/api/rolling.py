"""Holds the public functions that move a site and its plan on to a later start."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from os import PathLike
from pathlib import Path
from threading import Event

import pandas as pd

from optimizer.planning.rolling import rolled_site
from optimizer.presentation.shown import Shown
from optimizer.programme.evidence import with_updated_rates
from optimizer.results.plan import Plan
from optimizer.solver.control import Progress
from portfolios.schema.months import day_given
from portfolios.schema.problems import InputError
from portfolios.site import Site
from proofplan.api.planning import plan as make_plan
from proofplan.formats.csv_files import write_csv
from proofplan.plan_files.by_path import taking_paths
from proofplan.plan_files.folder import write
from proofplan.site_files.saving import is_in_use, save_as_successor
from proofplan.storage.atomic import staged_folder
from proofplan.storage.guards import check_folder, check_not_pdf

SITE_CHANGES_FILE = "site_changes.csv"


@dataclass(frozen=True, eq=False, repr=False)
class Rolled(Shown):
    """Holds the site at its new start, its plan, and what `roll_forward` changed.

    Attributes:
        site: The site at its new start.
        plan: Its plan. What changed from the old plan is in `plan.replan_changes`.
        site_changes: A row for each cell of the site that changed: `tag`, `column`, `old`, `new`
            and `cause`.

    Example:
        >>> rolled = proofplan.roll_forward(site, plan, to="2027-02")
        >>> rolled.site_changes.query("tag == 'PSV-104'")["column"].tolist()
        ['current_interval_months', 'was_relaxed']
    """

    site: Site
    plan: Plan
    site_changes: pd.DataFrame

    def shown(self) -> tuple[str, pd.DataFrame]:
        changes = self.plan.replan_changes
        table = pd.DataFrame() if changes is None else changes[["tag", "change", "cause"]]
        return f"{self.site.settings.name}, from {self.site.settings.start}", table


@taking_paths
def roll_forward(
    site: Site,
    plan: Plan,
    *,
    to: str | date,
    freeze_months: int = 0,
    max_risk: float | str | None = None,
    budget: float | str | None = None,
    updated_rates: bool = False,
    on_progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
) -> Rolled:
    """Move a site and its plan to a later start, changing as little as the records allow.

    The plan's intervals become today's, and tests that were missed come first.

    Parameters:
        site: The site with its history up to date, or its path.
        plan: The plan that has been in force, or the path of its folder.
        to: The new first month, such as "2028-01".
        freeze_months: Keep the plan's tests in this many first months as they are.
        max_risk: A cap on the risk a year: an amount of money, or "today".
        budget: A spend a year for which to find the least risk: an amount, or "today".
        updated_rates: Plan with rates updated from the records. The new site keeps its design
            rates, so that no record is counted twice at the next roll.
        on_progress: A function that is called with a `Progress` at each stage of the work.
        stop: Set this event, from any thread, to finish early with the best found so far.

    Returns:
        The new site, its plan, and every change with its cause. Nothing is saved until
        `write_rolled`.

    Raises:
        InputError: The month is not after the plan's start, or an option is one that `plan`
            refuses.

    Example:
        >>> rolled = proofplan.roll_forward(site, plan, to="2027-02")
        >>> rolled.site.settings.start
        '2027-02'
    """
    moved, changes = rolled_site(site, plan, f"{day_given(to):%Y-%m}")
    new_plan = make_plan(
        with_updated_rates(moved) if updated_rates else moved,
        earlier=plan,
        freeze_months=freeze_months,
        max_risk=max_risk,
        budget=budget,
        on_progress=on_progress,
        stop=stop,
    )
    return Rolled(moved, new_plan, changes)


def check_roll_folder(folder: Path) -> None:
    check_folder(folder)
    check_not_pdf(folder)
    if taken := [name for name in ("site", "plan") if is_in_use(folder / name)]:
        raise InputError(
            f"{folder / taken[0]} is already there. Name a new folder, so that the earlier site "
            "and plan stay on record."
        )


def write_rolled(
    rolled: Rolled, folder: str | PathLike[str], *, excel_csv: bool = False, by: str | None = None
) -> Path:
    """Save the new site in `folder`/site and its plan in `folder`/plan, or on a failure neither.

    A site that was read from a folder takes its files and revisions along, own columns included.

    Parameters:
        rolled: What `roll_forward` gave.
        folder: Where they go, with the list of the site's changes.
        excel_csv: Start each CSV file that is not plain ASCII with the byte-order mark that Excel
            on Windows needs.
        by: Who the new site's revision is recorded under. Default: the login name.

    Returns:
        The folder.

    Raises:
        InputError: The folder already holds a site or a plan, or the old site's files have changed
            since they were read.
        OSError: A file is open in another program, or the disk is full.

    Example:
        >>> rolled = proofplan.roll_forward(site, plan, to="2027-02")
        >>> folder = proofplan.write_rolled(rolled, "february")
        >>> proofplan.load_site(folder / "site") == rolled.site
        True
    """
    target = Path(folder).expanduser()
    check_roll_folder(target)
    with staged_folder(target, source=rolled.site.source) as staging:
        save_as_successor(
            rolled.site, staging / "site", f"Rolled forward to {rolled.site.settings.start}", by
        )
        write(rolled.plan, staging / "plan", excel_csv=excel_csv)
        write_csv(rolled.site_changes, staging / SITE_CHANGES_FILE, for_excel=True)
    return target
