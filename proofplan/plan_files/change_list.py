"""Gives the change list, in a site's own names or in those of a maintenance system."""

import pandas as pd

from portfolios.schema.problems import InputError
from portfolios.schema.settings.export import ExportSettings

SYSTEMS = ("sap", "maximo")


def with_system_headers(
    changes: pd.DataFrame, export: ExportSettings, system: str | None = None
) -> pd.DataFrame:
    """Return the change list with the headers and dates of `system`, or else of `export`."""
    if system is not None and (system := system.casefold()) not in SYSTEMS:
        raise InputError(f"The system is one of: {', '.join(SYSTEMS)}.")
    date_format = {"sap": "%d.%m.%Y", "maximo": "%Y-%m-%d"}.get(system or "", export.date_format)
    codes, days = pd.factorize(changes["next_due_date"])
    texts = pd.array([day.strftime(date_format) for day in days], dtype="str")
    due = pd.Series(texts.take(codes, allow_fill=True), changes.index)
    if system is None:
        added = [name + "_" * (name in export.headers) for name in changes.columns[-2:]]
        return changes.assign(next_due_date=due).set_axis([*export.headers, *added], axis=1)
    key, months = changes["maintenance_key"], changes["new_interval_months"]
    is_active = months.notna()
    if system == "sap":
        units = is_active.map({True: "MON", False: ""})
        theirs = {
            "WARPL": key,
            "TPLNR": changes["tag"],
            "ZYKL1": months,
            "ZEIEH": units,
            "NPLDA": due,
        }
    else:
        theirs = {
            "PMNUM": key,
            "LOCATION": changes["tag"],
            "FREQUENCY": months,
            "FREQUNIT": is_active.map({True: "MONTHS", False: ""}),
            "NEXTDATE": due,
            "STATUS": is_active.map({True: "ACTIVE", False: "INACTIVE"}),
        }
    return pd.DataFrame(theirs).join(changes[["action", "test", "old_interval_months"]])
