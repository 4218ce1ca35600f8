"""Files for those who do the work: the change list, work packs and calendars."""

import hashlib
import re
from collections.abc import Iterable
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

import icalendar
import pandas as pd

from optimizer.results.handover import maintenance_changes, work_orders
from optimizer.results.plan import Plan
from proofplan.files.csv_files import text_rows, write_csv, write_rows

_WINDOWS_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)")


def write_change_list(plan: Plan, path: Path, for_excel: bool) -> None:
    export, changes = plan.site.settings.export, maintenance_changes(plan)
    dates = changes["next_due_date"]
    texts = {day: day.strftime(export.date_format) for day in dates.dropna().unique()}
    changes["next_due_date"] = dates.astype(object).map(texts)
    write_csv(changes.set_axis(list(export.headers), axis=1), path, for_excel)


def write_work_packs(plan: Plan, packs: Path, calendars: Path) -> None:
    orders = work_orders(plan)
    rows = text_rows(orders)
    crews, units = file_names(orders["crew"].unique()), file_names(orders["unit"].unique())

    def write_pack(path: Path, positions: Any) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_rows(
            orders.columns, (rows[each] for each in positions.tolist()), path, for_excel=True
        )

    packs.mkdir()
    calendars.mkdir()
    by_crew: dict[Any, Any] = orders.groupby(["crew", "month"]).indices
    for (crew, month), positions in by_crew.items():
        write_pack(packs / "crews" / crews[crew] / f"{month}.csv", positions)
    by_unit: dict[Any, Any] = orders[orders["in_shutdown"]].groupby(["unit", "month"]).groups
    for (unit, month), positions in by_unit.items():
        write_pack(packs / "shutdowns" / f"{units[unit]} {month}.csv", positions)
    for name, tests in orders.groupby("crew"):
        (calendars / f"{crews[str(name)]}.ics").write_bytes(_calendar(plan, str(name), tests))


def file_names(names: Iterable[str]) -> dict[str, str]:
    """Names that every file system takes, and that differ even where case is ignored."""
    safe: dict[str, str] = {}
    taken: set[str] = set()
    for name in sorted(names):
        stem = re.sub(r"[^\w-]+", "_", name)[:40].strip("_") or "unnamed"
        if stem.casefold() in taken or _WINDOWS_DEVICE.fullmatch(stem):
            stem += f"-{_short_hash(name)}"
        safe[name] = stem
        taken.add(stem.casefold())
    return safe


def _calendar(plan: Plan, crew: str, tests: pd.DataFrame) -> bytes:
    """One all-day event on the first of each month. Importing a later plan updates the events."""
    site = plan.site.settings
    calendar = icalendar.Calendar()
    calendar.add("prodid", "-//proofplan//EN")
    calendar.add("version", "2.0")
    stamp = datetime.strptime(site.start, "%Y-%m").replace(tzinfo=UTC)
    by_month: dict[str, list[tuple[str, str, float]]] = {}
    for month, tag, test, hours in tests[["month", "tag", "test", "hours"]].to_numpy().tolist():
        by_month.setdefault(month, []).append((tag, test, hours))
    for month, work in by_month.items():
        event = icalendar.Event()
        event.add("uid", f"proofplan-{_short_hash(site.name + chr(0) + crew)}-{month}")
        event.add("dtstamp", stamp)
        event.add("dtstart", date.fromisoformat(f"{month}-01"))
        total = sum(hours for _, _, hours in work)
        event.add("summary", f"{crew or 'Proof tests'}: {len(work)} due this month, {total:g} h")
        event.add("description", "\n".join(f"{tag} {test}" for tag, test, _ in work))
        event.add("transp", "TRANSPARENT")
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def _short_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:10]
