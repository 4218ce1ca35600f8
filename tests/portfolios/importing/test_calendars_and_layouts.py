"""Calendars of shutdowns, and tables that are laid out oddly. All data is invented."""

from datetime import datetime

import pytest

import proofplan
from tests.support.registers import by_tag, notes, register, register_book, save_folder

VALVES = [
    ["tag", "unit", "test_hours", "lambda_fto_per_hour", "needs_shutdown", "last_test"],
    ["RV-1", "Kiln", 30, 1e-6, "yes", "2025-06-01"],
    ["RV-2", "Oil & Gas", 4, 1e-6, "yes", "2025-06-01"],
]


@pytest.fixture
def stops(tmp_path):
    """Imports a calendar, and returns each stop's unit, month and hours."""
    folder = save_folder(tmp_path / "site", relief_valves=VALVES)

    def run(text, **options):
        file = register(tmp_path, text, "export")
        table = proofplan.import_register(file, folder, overwrite=True, **options).site.shutdowns
        return (
            table[["unit", "month", "duration_hours"]].astype(object).fillna("").to_numpy().tolist()
        )

    return run


@pytest.mark.parametrize(
    ("headers", "cells", "hours"),
    [
        ("planned_start|planned_end|planned_hours", "2027-09-13|2027-09-27|330", 330),
        ("Loppu|Alku|Kesto", "27.9.2027|13.9.2027|14", 336),
        ("Loppu|Alku", "27.9.2027|13.9.2027", 336),
        ("Planned from|Planned to", "46643|46645", 48),
        ("From|To", "2027-09-13 22:00|2027-09-14 4:30 AM", 6.5),
        ("Start|Downtime (days)", "2027-09-13|2", 48),
        ("Start|Pituus", "2027-09-13|2 weeks", 336),
        ("Start|End", "2027-09|2027-09", ""),
        ("Start|Crew hours", "2027-09-13|900", ""),
    ],
)
def test_a_calendar_is_known_with_its_lengths(stops, headers, cells, hours):
    assert stops(f"Nimi|{headers}|Alue\nStop|{cells}|oil & gas, Kiln") == [
        ["Oil & Gas", "2027-09", hours],
        ["Kiln", "2027-09", hours],
    ]


def test_numbers_that_may_be_lengths_are_asked_about(stops):
    calendar = "Unit|Start|Kesto\nKiln|2027-05-18|6"
    with pytest.raises(proofplan.InputError, match=r"Kesto=duration \(hours\)"):
        stops(calendar)
    assert stops(calendar, columns={"Kesto": "duration (hours)"}) == [["Kiln", "2027-05", 6]]


def test_a_stop_that_is_called_off_is_left_out(stops):
    assert stops("Unit|Start|State\nKiln|2027-05-18|Cancelled\nKiln|2027-09-13|Planned") == [
        ["Kiln", "2027-09", ""]
    ]


def test_a_sites_own_shutdown_may_list_its_units(tmp_path, stops):
    listed = [["unit", "month"], ["kiln, Oil & Gas", "2027-06"]]
    site = proofplan.load_site(save_folder(tmp_path / "site", shutdowns=listed))
    assert by_tag(proofplan.plan(site).schedule, "month") == {"RV-1": "2027-06", "RV-2": "2027-06"}
    assert "unit" not in notes(site, "warning")
    # A calendar that moves one unit's stop leaves the other's.
    assert sorted(stops("Unit|Start\nKiln|2027-09-13")) == [
        ["Kiln", "2027-09", ""],
        ["Oil & Gas", "2027-06", ""],
    ]


def test_a_table_is_known_by_its_tags_wherever_they_stand(read):
    site = read("Drawing|Area|Valve No\nD-1001|Kiln|PSV-11\nD-1002|Mill|PSV-12")
    assert site.relief_valves["tag"].tolist() == ["PSV-11", "PSV-12"]


def test_a_printed_report_has_merged_tags_and_a_footer(tmp_path):
    table = [
        ["Tag Number", None, None, "PM Due", "Service"],
        ["PSV-1", None, None, datetime(2027, 3, 1), "Air"],
        [None, "PSV-2", None, datetime(2027, 4, 1), "Air"],
        [None, "Monday, May 5, 2025", None, None, "Page 1 of 2"],
        ["PSV-3", None, None, datetime(2027, 5, 1), "Air"],
    ]
    book = register_book(tmp_path, ["A1:C1", "A2:C2", "B4:D4"], Report=table)
    site = proofplan.import_register(book, starting_values=True).site
    assert site.relief_valves["tag"].tolist() == ["PSV-1", "PSV-2", "PSV-3"]
    assert "row 4, a footer" in notes(site, "ignored")


def test_dates_that_were_counted_from_a_blank_are_blank(read):
    site = read("Tag|PM Due\nRV-1|1900-04-02\nRV-2|1901-06-21\nRV-3|1902-02-13\nRV-4|2027-06-15")
    assert site.relief_valves["next_due"].isna().tolist() == [True, True, True, False]
    assert "from 1901 to 1929 is taken as blank" in notes(site, "warning")


def test_a_list_with_no_tag_gets_the_usual_message(read):
    with pytest.raises(proofplan.InputError, match="No column is known as the tag"):
        read("Title|SIL|Sensors|Logic\nTrip one|2|PT-1|PLC-1\nTrip two|1|LT-2|PLC-1")
