"""The calendars keep the constraints of RFC 5546, section 3.2.1, on a published event."""

import re

import icalendar

import proofplan
from tests.support.planning import site_of, trip

REQUIRED_ONCE = ("DTSTAMP", "DTSTART", "ORGANIZER", "SUMMARY", "UID", "SEQUENCE")
FORBIDDEN = ("ATTENDEE", "REQUEST-STATUS", "RECURRENCE-ID")


def write_calendar(folder, last_test):
    plan = proofplan.plan(site_of(trip("A", locked=True, last_test=last_test)))
    return proofplan.write(plan, folder) / "calendars/instrument.ics"


def read(file):
    return icalendar.Calendar.from_ical(file.read_bytes())


def test_planned_and_cancelled_events_are_published_as_the_rfc_requires(tmp_path):
    write_calendar(tmp_path, "2026-07-01")
    calendar = read(write_calendar(tmp_path, "2026-03-01"))
    assert calendar["METHOD"] == "PUBLISH"
    assert {event["STATUS"] for event in calendar.events} == {"CONFIRMED", "CANCELLED"}
    for event in calendar.subcomponents:
        assert event.name == "VEVENT"
        assert not any(isinstance(event[name], list) for name in REQUIRED_ONCE)
        assert not any(name in event for name in FORBIDDEN)
        assert event["ORGANIZER"].startswith("mailto:")


def test_unchanged_work_is_issued_again_only_if_its_calendar_had_no_method(tmp_path):
    file = write_calendar(tmp_path, "2026-07-01")
    content, sequence = file.read_bytes(), read(file).events[0]["SEQUENCE"]
    assert write_calendar(tmp_path, "2026-07-01").read_bytes() == content
    file.write_bytes(re.sub(rb"(METHOD|ORGANIZER).*\n", b"", content))  # as release 2 wrote it
    again = read(write_calendar(tmp_path, "2026-07-01"))
    assert again["METHOD"] == "PUBLISH"
    assert again.events[0]["SEQUENCE"] > sequence
