"""Words a schedule's years for the terminal, the report and the application."""

from typing import NamedTuple

from portfolios.number_formats import month_text, total_text
from portfolios.schema.outputs import OUTPUTS
from portfolios.schema.outputs.summary import Summary, Totals, Year

YEARS_TITLE = "Spend and hours by year"
YEARS_NOTE = (
    "Each year counts the work that its schedule holds. The long run counts 12 / interval tests a "
    "year, and spreads overhauls, outages and changes of interval."
)


class YearsTable(NamedTuple):
    headers: list[str]
    rows: list[list[str]]  # one for each year, and then the long run


def years_table(summary: Summary) -> YearsTable | None:
    """Return each year's spend and hours above the long-run ones. Release 2's plans have none."""
    if not (years := summary.get("years")):
        return None
    shows_today = summary["intervals_from"] != "today" and years[0]["today_spend"] is not None
    names = ["spend", "hours", *(["today_spend", "today_hours"] * shows_today)]
    totals: list[Totals] = [summary, *([summary["today"]] * shows_today)]
    long_run = [n for each in totals for n in (each["spend_per_year"], each["hours_per_year"])]
    rows = [[_span(year), *(total_text(year.get(name)) for name in names)] for year in years]
    return YearsTable(
        ["Year", *(OUTPUTS["years"][name].heading(summary["currency"]) for name in names)],
        [*rows, ["Long run, a year", *map(total_text, long_run)]],
    )


def _span(year: Year) -> str:
    first, last = year["first_month"], year["last_month"]
    is_calendar_year = first.endswith("-01") and last.endswith("-12")
    return first[:4] if is_calendar_year else f"{month_text(first)} to {month_text(last)}"
