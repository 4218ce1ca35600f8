"""Moving a site and its plan on to a new start."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from os import PathLike
from pathlib import Path
from threading import Event

import pandas as pd

from optimizer.planning.rolling import rolled_site
from optimizer.records.evidence import with_updated_rates
from optimizer.results.plan import Plan
from optimizer.results.shown import Shown
from optimizer.solver.control import Progress
from portfolios.schema.months import day_given
from portfolios.schema.problems import InputError
from portfolios.site import Site
from proofplan.api.planning import plan as make_plan
from proofplan.files.atomic import staged_folder
from proofplan.files.by_path import taking_paths
from proofplan.files.csv_files import write_csv
from proofplan.files.folder import write
from proofplan.files.guards import check_folder
from proofplan.files.site_files import is_in_use, write_site

SITE_CHANGES_FILE = "site_changes.csv"


@dataclass(frozen=True, eq=False, repr=False)
class Rolled(Shown):
    """The new site and plan. The plan's own changes are in `plan.replan_changes`."""

    site: Site
    plan: Plan
    site_changes: pd.DataFrame  # a row for each cell that changed, with its cause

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
        site: The site, with its history up to date.
        plan: The plan that has been in force.
        to: The new first month, such as "2028-01".
        freeze_months: Keep the plan's tests in this many first months as they are.
        max_risk: As for `plan`.
        budget: As for `plan`.
        updated_rates: Plan with rates updated from the records. The new site keeps its design
            rates, so that no record is counted twice at the next roll.
        on_progress: As for `plan`.
        stop: As for `plan`.

    Returns:
        The new site, its plan, and every change with its cause.

    Raises:
        InputError: The month is not after the plan's start.

    Example:
        >>> import proofplan
        >>> trip = {"tag": "T", "class": "SIL 2", "lambda_du_per_hour": 2e-6, "test_hours": 4}
        >>> trip |= {"last_test": "2026-06-15"}
        >>> settings = {"start": "2027-01", "objective": "targets"}
        >>> site = proofplan.build_site({"functions": [trip]}, settings)
        >>> roll_forward(site, proofplan.plan(site), to="2028-01").plan.replan_changes["cause"][0]
        'Not on record: the full test of 2027-06. Now in 2028-01.'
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
    if taken := [name for name in ("site", "plan") if is_in_use(folder / name)]:
        raise InputError(
            f"{folder / taken[0]} is already there. Name a new folder, so that the earlier site "
            "and plan stay on record."
        )


def write_rolled(rolled: Rolled, folder: str | PathLike[str], *, excel_csv: bool = False) -> Path:
    """Save the new site in `folder`/site and its plan in `folder`/plan, or on a failure neither.

    Parameters:
        rolled: What `roll_forward` gave.
        folder: Where they go, with the list of the site's changes.
        excel_csv: As for `write`.

    Returns:
        The folder.

    Raises:
        InputError: The folder already holds a site or a plan.

    Example::

        write_rolled(roll_forward(site, plan, to="2028-01"), "2028")
    """
    target = Path(folder).expanduser()
    check_roll_folder(target)
    with staged_folder(target, source=rolled.site.source) as staging:
        write_site(rolled.site, staging / "site")
        write(rolled.plan, staging / "plan", excel_csv=excel_csv)
        write_csv(rolled.site_changes, staging / SITE_CHANGES_FILE, for_excel=True)
    return target
