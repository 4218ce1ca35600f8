"""A calendar for each crew, which supersedes those of earlier plans as RFC 5546 orders it."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any, NamedTuple

import icalendar

from optimizer.results.plan import Plan
from proofplan.files.names import file_names, short_hash

# A sequence counts seconds, so that a later plan's is the higher even where it knows of no other.
_FIRST_SECOND = datetime(2025, 1, 1, tzinfo=UTC)
_CANCELLED = "CANCELLED"


class _Event(NamedTuple):
    month: str
    summary: str
    description: str
    is_cancelled: bool = False


Events = dict[str, _Event]  # by UID


class _Issued(NamedTuple):
    events: Events
    sequence: int
    content: bytes


def write_calendars(plan: Plan, folder: Path, earlier_folders: Iterable[Path]) -> None:
    """`earlier_folders` may hold calendars that people have imported."""
    issued = [(path.stem, _read(path)) for each in earlier_folders for path in each.glob("*.ics")]
    now = datetime.now(UTC).replace(microsecond=0)
    seconds = int((now - _FIRST_SECOND).total_seconds())
    sequence = max(
        [seconds + plan.summary.get("revision", 0), *(o.sequence + 1 for _, o in issued)]
    )
    calendars = _planned(plan)
    for name, earlier in issued:
        for uid, event in earlier.events.items():
            if event.month >= plan.site.settings.start and all(
                uid not in c for c in calendars.values()
            ):
                calendars.setdefault(name, {})[uid] = _cancelled(event.month)
    folder.mkdir()
    for name, events in calendars.items():
        newest = max((o for n, o in issued if n == name), key=lambda o: o.sequence, default=None)
        is_same = newest is not None and newest.events == events
        content = newest.content if newest and is_same else _as_text(events, sequence, now)
        (folder / f"{name}.ics").write_bytes(content)


def _planned(plan: Plan) -> dict[str, Events]:
    """By file name: one all-day event on the first of each month that has work, or had."""
    work: dict[tuple[str, str], list[tuple[str, str, float]]] = {
        (crew, month): []
        for crew, months in plan.summary.get("emptied_months", {}).items()
        for month in months
    }
    for crew, month, *test in (
        plan.schedule[["crew", "month", "tag", "test", "hours"]].to_numpy().tolist()
    ):
        work.setdefault((crew, month), []).append((test[0], test[1], test[2]))
    names, calendars = file_names({crew for crew, _ in work}), dict[str, Events]()
    for (crew, month), tests in work.items():
        total = sum(hours for _, _, hours in tests)
        summary = f"{crew or 'Proof tests'}: {len(tests)} due this month, {total:g} h"
        event = _Event(month, summary, "\n".join(f"{tag} {test}" for tag, test, _ in tests))
        uid = f"proofplan-{short_hash(plan.site.settings.name + chr(0) + crew)}-{month}"
        calendars.setdefault(names[crew], {})[uid] = event if tests else _cancelled(month)
    return calendars


def _cancelled(month: str) -> _Event:
    return _Event(month, "Cancelled: no proof test is due this month", "", is_cancelled=True)


def _read(path: Path) -> _Issued:
    """Another program's calendar, or a damaged one, holds nothing to supersede."""
    content, events, sequence = path.read_bytes(), Events(), 0
    with suppress(ValueError, KeyError):
        calendar: Any = icalendar.Calendar.from_ical(content)
        for each in calendar.walk("VEVENT"):
            if (uid := str(each["uid"])).startswith("proofplan-"):
                texts = str(each["summary"]), str(each.get("description", ""))
                events[uid] = _Event(uid[-7:], *texts, each.get("status") == _CANCELLED)
                sequence = max(sequence, int(each.get("sequence", 0)))
    return _Issued(events, sequence, content)


def _as_text(events: Events, sequence: int, stamp: datetime) -> bytes:
    calendar = icalendar.Calendar()
    calendar.add("prodid", "-//proofplan//EN")
    calendar.add("version", "2.0")
    for uid, own in sorted(events.items(), key=lambda each: each[1].month):
        event = icalendar.Event()
        event.add("uid", uid)
        event.add("sequence", sequence)
        event.add("dtstamp", stamp)
        event.add("dtstart", date.fromisoformat(f"{own.month}-01"))
        event.add("status", _CANCELLED if own.is_cancelled else "CONFIRMED")
        event.add("summary", own.summary)
        event.add("description", own.description)
        event.add("transp", "TRANSPARENT")
        calendar.add_component(event)
    return bytes(calendar.to_ical())
