"""Lists the names of the files that each command writes."""

from collections.abc import Mapping
from dataclasses import dataclass, field

SUMMARY_FILE = "summary.json"
WORKBOOK_FILE = "plan.xlsx"
YEARS_FILE = "spend_by_year.csv"
TABLE_FILES = {
    "intervals": "plan.csv",
    "schedule": "schedule.csv",
    "crew_load": "crew_load.csv",
    "exceptions": "exceptions.csv",
    "replan_changes": "replan_changes.csv",
    "hazard_frequencies": "hazard_frequencies.csv",
}
READ_BACK = (SUMMARY_FILE, WORKBOOK_FILE, *TABLE_FILES.values())


@dataclass(frozen=True)
class OutputSet:
    """Names files that are written together. Sets of different names can share a folder."""

    name: str
    files: tuple[str, ...]  # the first leaves first and arrives last: a set that has it is whole
    folders: tuple[str, ...] = ()
    filled_in: tuple[str, ...] = ()  # folders of files that people write their results in
    resembles_site_tables: bool = True
    # Release 1 kept no record of its files. Those in `folders` are known by name and content.
    signatures: Mapping[str, bytes] = field(default_factory=dict)


_PACK_HEADER = (
    rb"\Atag,month,test,unit,crew,hours,needs_shutdown,outage,replace,description,in_shutdown"
    rb"(,last_test,[\w,]+)?\r?\n"
)
PLAN_OUTPUT = OutputSet(
    "plan",
    (*READ_BACK, "change_list.csv", YEARS_FILE, "report.html"),
    folders=("work_packs", "calendars"),
    filled_in=("work_packs",),
    signatures={
        "work_packs/crews/*/????-??.csv": _PACK_HEADER,
        "work_packs/shutdowns/* ????-??.csv": _PACK_HEADER,
        "calendars/*.ics": rb"PRODID:-//proofplan//EN",
    },
)
ALARP_OUTPUT = OutputSet(
    "alarp",
    ("index.html", "register.csv"),
    folders=("cases",),
    signatures={"cases/*.html": rb"proofplan \S+ Digest of the inputs"},
)
FRONTIER_OUTPUT = OutputSet(
    "frontier",
    ("frontier.csv", "crew_hour_worth.csv", "frontier.png"),
    resembles_site_tables=False,
)
