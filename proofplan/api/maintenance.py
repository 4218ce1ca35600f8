"""Holds the public functions that compare a plan with the maintenance system that runs it."""

from os import PathLike
from pathlib import Path

import pandas as pd

from optimizer.programme.change_list import maintenance_changes
from optimizer.programme.reconciling import disagreements
from optimizer.results.plan import Plan
from portfolios.cells.reader import Style
from portfolios.importing.maintenance_systems.intervals import intervals_in_force
from portfolios.schema.problems import InputError
from portfolios.site import Site
from proofplan.plan_files.by_path import Place, plan_of
from proofplan.plan_files.change_list import with_system_headers


def change_list(
    plan: Plan | Place, *, system: str | None = None, site: Site | Place | None = None
) -> pd.DataFrame:
    """List what must change in the maintenance system to put a plan in force.

    Parameters:
        plan: The plan, or the path of its folder.
        system: "sap" or "maximo", for that system's column names and units. Neither has been tried
            on a live system. Default: the names of the site's [export] settings.
        site: The plan's site, or its path. It is needed only where `plan` is a path.

    Returns:
        A row for each test whose interval or next month changes, with its key, action, intervals
        and next due date. Only a withdrawn test has no date.

    Raises:
        InputError: There is no such system, or the plan is a path and its site is not given.

    Example:
        >>> changes = proofplan.change_list(plan, system="maximo")
        >>> changes.query("LOCATION == 'PSV-104'")[["FREQUENCY", "FREQUNIT"]].values.tolist()
        [[24, 'MONTHS']]
    """
    plan = plan_of(plan, site)
    return with_system_headers(maintenance_changes(plan), plan.site.settings.export, system)


def reconcile(
    plan: Plan | Place,
    export: str | PathLike[str],
    *,
    date_order: str | None = None,
    encoding: str | None = None,
    site: Site | Place | None = None,
) -> pd.DataFrame:
    r"""List where a maintenance system's intervals and due dates differ from a plan's.

    Parameters:
        plan: The plan, or the path of its folder.
        export: SAP PM's plans or Maximo's PMs, as a workbook or a CSV file.
        date_order: "dmy" or "mdy", where a date such as 01/02/2027 could be read either way.
        encoding: The code page of a file that is not Unicode, such as "cp1250".
        site: The plan's site, or its path. It is needed only where `plan` is a path.

    Returns:
        A row for each `finding`, the gravest first. `is_unsafe` marks those by which an asset is
        tested less than the plan says.

    Raises:
        InputError: The file is missing or has no intervals, or a cell cannot be read.

    Example:
        >>> _ = Path("sap.csv").write_text("WARPL;TPLNR;ZYKL1;ZEIEH\n1;PSV-104;5;YR\n")
        >>> found = proofplan.reconcile(plan, "sap.csv").query("tag == 'PSV-104'")
        >>> found[["finding", "is_unsafe"]].values.tolist()
        [['longer in the system', True]]
    """
    if not (file := Path(export).expanduser()).is_file():
        raise InputError(f"There is no file {file}.")
    if date_order not in (None, "dmy", "mdy"):
        raise InputError("The order of dates is dmy or mdy.")
    plan = plan_of(plan, site)
    style = Style(date_order=date_order or "")
    return disagreements(plan, intervals_in_force(plan.site, file, style, encoding or ""))
