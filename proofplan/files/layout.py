"""The names of a plan's files."""

SUMMARY_FILE = "summary.json"
TABLE_FILES = {
    "intervals": "plan.csv",
    "schedule": "schedule.csv",
    "crew_load": "crew_load.csv",
    "exceptions": "exceptions.csv",
    "replan_changes": "replan_changes.csv",
}
