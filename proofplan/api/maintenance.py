"""A plan and the maintenance system that carries it out."""

from os import PathLike
from pathlib import Path

import pandas as pd

from optimizer.records.reconciling import disagreements
from optimizer.results.plan import Plan
from portfolios.cells.reader import Style
from portfolios.importing.records.intervals import intervals_in_force
from portfolios.schema.problems import InputError
from portfolios.site import Site
from proofplan.files.by_path import Place, plan_of
from proofplan.files.change_list import change_table


def change_list(
    plan: Plan | Place, *, system: str | None = None, site: Site | Place | None = None
) -> pd.DataFrame:
    """What must change in the maintenance system: a row for each test.

    Parameters:
        plan: The plan.
        system: "sap" or "maximo", for that system's column names and units. Neither has been
            tried on a live system. Default: the names of the site's [export] settings.
        site: The plan's site, needed only where `plan` is a path.

    Returns:
        Each test's key, action, intervals and next due date. Only a withdrawn test has no date.

    Raises:
        InputError: There is no such system.

    Example:
        >>> import proofplan
        >>> trip = {"tag": "T", "class": "SIL 2", "lambda_du_per_hour": 1e-6, "test_hours": 4}
        >>> site = proofplan.build_site({"functions": [trip]}, {"objective": "targets"})
        >>> change_list(proofplan.plan(site), system="maximo")["FREQUENCY"].tolist()
        [24]
    """
    return change_table(plan_of(plan, site), system)


def reconcile(
    plan: Plan | Place,
    export: str | PathLike[str],
    *,
    date_order: str | None = None,
    encoding: str | None = None,
    site: Site | Place | None = None,
) -> pd.DataFrame:
    """List where a maintenance system's intervals and due dates differ from a plan's.

    Parameters:
        plan: The plan.
        export: SAP PM's plans or Maximo's PMs, as a workbook or a CSV file.
        date_order: "dmy" or "mdy".
        encoding: The code page of a file that is not Unicode.
        site: The plan's site, needed only where `plan` is a path.

    Returns:
        A row for each `finding`, the gravest first. `is_unsafe` marks those by which an asset is
        tested less than the plan says.

    Raises:
        InputError: The file has no intervals, or a cell cannot be read.

    Example::

        reconcile(load_plan("plan", site), "pm-export.csv")
    """
    if not (file := Path(export).expanduser()).is_file():
        raise InputError(f"There is no file {file}.")
    if date_order not in (None, "dmy", "mdy"):
        raise InputError("The order of dates is dmy or mdy.")
    plan = plan_of(plan, site)
    style = Style(date_order=date_order or "")
    return disagreements(plan, intervals_in_force(plan.site, file, style, encoding or ""))
