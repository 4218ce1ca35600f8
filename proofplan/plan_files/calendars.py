"""Write a calendar for each crew, which updates those of earlier plans by RFC 5546."""

import re
from collections.abc import Collection, Iterable
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from optimizer.results.plan import Plan
from proofplan.formats.names import file_names, short_hash

# A sequence counts seconds, so that a later plan's is the higher even where it knows of no other.
_FIRST_SECOND = datetime(2025, 1, 1, tzinfo=UTC)
_METHOD = "METHOD:PUBLISH"
# Publishing requires an organizer. Nobody replies to one, and no mail can reach this domain.
_ORGANIZER = "ORGANIZER;CN=proofplan:mailto:no-reply@proofplan.invalid"
_CONFIRMED, _TENTATIVE, _CANCELLED = "CONFIRMED", "TENTATIVE", "CANCELLED"
_NOT_APPROVED = " (its interval is not approved)"
_MAY_LACK_TESTS = "This calendar rests on intervals that are not approved, and may lack tests."
_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f]")
_ESCAPES = str.maketrans({"\\": "\\\\", ";": "\\;", ",": "\\,", "\n": "\\n"})


class _Event(NamedTuple):
    month: str
    summary: str  # escaped, like the description
    description: str
    status: str


Events = dict[str, _Event]  # by UID


class _Issued(NamedTuple):
    events: Events
    sequence: int
    content: bytes


def write_calendars(
    plan: Plan, folder: Path, earlier_folders: Iterable[Path], held_back: Collection[str]
) -> None:
    """Write the calendars. `earlier_folders` may hold some that people have imported.

    That of a crew with an asset in `held_back` is a proposal, since it may lack tests that are due.
    """
    issued = [(path.stem, _read(path)) for each in earlier_folders for path in each.glob("*.ics")]
    now = datetime.now(UTC).replace(microsecond=0)
    seconds = int((now - _FIRST_SECOND).total_seconds())
    sequence = max(
        [seconds + plan.summary.get("revision", 0), *(each.sequence + 1 for _, each in issued)]
    )
    calendars = _planned(plan, set(held_back))
    planned = {uid for events in calendars.values() for uid in events}
    for name, earlier in issued:
        for uid, event in earlier.events.items():
            if event.month >= plan.site.settings.start and uid not in planned:
                calendars.setdefault(name, {})[uid] = _cancelled(event.month)
    folder.mkdir(exist_ok=True)
    for name, events in calendars.items():
        own = (earlier for stem, earlier in issued if stem == name)
        newest = max(own, key=lambda earlier: earlier.sequence, default=None)
        if newest and newest.events == events and _METHOD.encode() in newest.content:
            content = newest.content
        else:
            content = _as_text(events, sequence, now)
        (folder / f"{name}.ics").write_bytes(content)


def _planned(plan: Plan, held_back: set[str]) -> dict[str, Events]:
    """Return, by file name, an all-day event on the first of each month that has or had work."""
    emptied_months = plan.summary.get("emptied_months", {})
    work: dict[tuple[str, str], list[tuple[str, str, float]]] = {
        (crew, month): [] for crew, months in emptied_months.items() for month in months
    }
    columns = (plan.schedule[name].tolist() for name in ("crew", "month", "tag", "test", "hours"))
    for crew, month, tag, test, hours in zip(*columns, strict=True):
        work.setdefault((crew, month), []).append((tag, test, hours))
    names, calendars = file_names({crew for crew, _ in work}), dict[str, Events]()
    waiting = set(plan.intervals.loc[plan.intervals["tag"].isin(held_back), "crew"])
    for (crew, month), tests in work.items():
        total = sum(hours for _, _, hours in tests)
        summary = f"{crew or 'Proof tests'}: {len(tests)} due this month, {total:g} h"
        lines = [f"{tag} {test}" + _NOT_APPROVED * (tag in held_back) for tag, test, _ in tests]
        if is_proposal := crew in waiting:
            summary, lines = f"PROPOSAL: {summary}", [_MAY_LACK_TESTS, *lines]
        status = _TENTATIVE if is_proposal else _CONFIRMED
        event = _Event(month, _escaped(summary), _escaped("\n".join(lines)), status)
        uid = f"proofplan-{short_hash(plan.site.settings.name + chr(0) + crew)}-{month}"
        calendars.setdefault(names[crew], {})[uid] = event if tests else _cancelled(month)
    return calendars


def _cancelled(month: str) -> _Event:
    return _Event(month, "Cancelled: no proof test is due this month", "", status=_CANCELLED)


# The text is written and read here: a library takes half a millisecond an event, and a site of
# many crews has ten thousand. Only this module's own few properties are read.


def _read(path: Path) -> _Issued:
    """Return the events that proofplan wrote. Another program's or a damaged file has none."""
    content, events, sequence = path.read_bytes(), Events(), 0
    text = re.sub(r"\n[ \t]", "", content.decode("utf-8", "replace").replace("\r\n", "\n"))
    for block in text.split("BEGIN:VEVENT")[1:]:
        own = dict(re.findall(r"\n([A-Z]+):([^\r\n]*)", block))
        if re.fullmatch(r"proofplan-\w+-\d{4}-\d\d", uid := own.get("UID", "")):
            texts = own.get("SUMMARY", ""), own.get("DESCRIPTION", "")
            events[uid] = _Event(uid[-7:], *texts, own.get("STATUS", _CONFIRMED))
            if (number := own.get("SEQUENCE", "")).isdecimal():
                sequence = max(sequence, int(number))
    return _Issued(events, sequence, content)


def _as_text(events: Events, sequence: int, stamp: datetime) -> bytes:
    lines = ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//proofplan//EN", _METHOD]
    revision = f"SEQUENCE:{sequence}", f"DTSTAMP:{stamp:%Y%m%dT%H%M%SZ}"
    for uid, own in sorted(events.items(), key=lambda each: each[1].month):
        lines += [
            "BEGIN:VEVENT",
            f"UID:{uid}",
            _ORGANIZER,
            *revision,
            f"DTSTART;VALUE=DATE:{own.month.replace('-', '')}01",
            f"STATUS:{own.status}",
            _folded(f"SUMMARY:{own.summary}"),
            _folded(f"DESCRIPTION:{own.description}"),
            "TRANSP:TRANSPARENT",
            "END:VEVENT",
        ]
    return "\r\n".join([*lines, "END:VCALENDAR", ""]).encode()


def _escaped(text: str) -> str:
    return _CONTROLS.sub(" ", text).translate(_ESCAPES)


def _folded(line: str) -> str:
    """Return the line in pieces of 75 bytes at most, where a character takes up to four."""
    width = 74 if line.isascii() else 18
    return "\r\n ".join(line[start : start + width] for start in range(0, len(line), width))
