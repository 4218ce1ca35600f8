"""Invented registers with a row for each device of each function."""

import csv

import pytest

import proofplan

HEADER = ["", "Tag nos.", "Component", "λSD (FIT)", "λSU (FIT)", "λDU (FIT)", "Voting", "T1 (h)"]
ROWS = [
    ["1.1.1", "PT-10A/B/C", "Pressure transmitter", 5, 50, 80, "2oo3", 8760],
    ["1.1.2", "Barrier", "Barrier", "", 20, 40, "2oo3", 8760],
    ["1.1.3", "Logic solver", "Model Q", "", "", 10, "1oo1", 8760],
    ["1.1.4", "Barrier", "Barrier", 30, "", 15, "1oo2", 8760],
    ["1.1.5", "XY-11,12", "Solenoid", "", 500, 200, "1oo2", 8760],
    ["1.1.6", "XV-11,12", "Ball valve", "", "", 1200, "1oo2", 8760],
    ["1.10.1", "LT-20", "Level transmitter", "", "", 90, "1oo1", 8760],
    ["1.10.2", "Logic solver", "Model Q", "", "", 10, "1oo1", 8760],
    ["1.10.3", "Relay", "Relay", "", "", 5, "1oo1", 8760],
    ["1.10.4", "SOV-7", "Solenoid", "", "", 200, "1oo1", 8760],
    ["1.10.5", "XV-11", "Ball valve", "", "", 1200, "1oo1", 8760],
    ["1.10.6", "SOV-8", "Solenoid", "", "", 200, "1oo1", 8760],
    ["1.10.7", "XV-30", "Ball valve", "", "", 900, "1oo1", 8760],
]
FILL = {"class": "SIL 1", "test_hours": 4, "beta": 0.1}


def imported(tmp_path, rows=ROWS, header=HEADER, **options):
    with (tmp_path / "parts.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    return proofplan.import_register(
        tmp_path / "parts.csv", tmp_path / "site", **{"fill": FILL} | options
    ).site


def votes(site):
    rows = site.elements.groupby(["function", "element", "voting"], sort=False)["part"]
    return [(function, voting, list(parts)) for (function, _, voting), parts in rows]


VOTES = [
    ("1.1", "2oo3", ["Pressure transmitter", "Barrier"]),
    ("1.1", "1oo1", ["Model Q"]),
    ("1.1", "1oo2", ["Barrier", "Solenoid", "Ball valve"]),
    ("1.10", "1oo1", ["Level transmitter"]),
    ("1.10", "1oo1", ["Model Q"]),
    ("1.10", "1oo1", ["Relay", "Solenoid", "Ball valve"]),
    ("1.10", "1oo1", ["Solenoid", "Ball valve"]),
]


def test_parts_become_channels_whose_rates_add(tmp_path):
    site = imported(tmp_path)
    assert votes(site) == VOTES
    assert site.elements["lambda_s_per_hour"][:4].tolist() == pytest.approx(
        [55e-9, 20e-9, float("nan"), 30e-9], nan_ok=True
    )
    assert "SOV-7 + XV-11 + XV-12 + XY-11 + XY-12" in set(site.subsystems["tag"])
    assert not [note for note in site.notes if "far below" in note.text]
    summed = [("2oo3", 120), ("1oo1", 10), ("1oo2", 1415)]
    by_hand = proofplan.build_site(
        {
            "functions": [
                {"tag": "F", "class": "SIL 1", "test_hours": 1, "current_interval_months": 12}
            ],
            "elements": [
                {"function": "F", "element": voting, "voting": voting, "beta": 0.1}
                | {"lambda_du_per_hour": fit * 1e-9}
                for voting, fit in summed
            ],
        }
    )
    ours, theirs = (proofplan.evaluate(each).intervals["value"][0] for each in (site, by_hand))
    assert theirs <= ours <= theirs * 1.001


def test_a_column_of_functions_does_as_well_as_item_numbers(tmp_path):
    rows = [
        ["SIF-" + row[0].rpartition(".")[0] if row[0][-2:] == ".1" else "", *row[1:]]
        for row in ROWS
    ]
    site = imported(tmp_path, rows, ["SIF No", "Tag No", *HEADER[2:]])
    assert votes(site) == [("SIF-" + function, *rest) for function, *rest in VOTES]


def test_without_a_logic_solver_the_sensor_and_the_valve_stay_apart(tmp_path):
    rows = [row for row in ROWS if row[2] != "Model Q"]
    assert votes(imported(tmp_path, rows))[:2] == [VOTES[0], VOTES[2]]


def test_a_part_with_no_rate_is_refused_or_takes_a_starting_value(tmp_path):
    rows = [[*row[:5], "", "", 8760] if row[2] == "Model Q" else row for row in ROWS]
    with pytest.raises(proofplan.InputError, match=r"row 4, column λDU"):
        imported(tmp_path, rows)
    site = imported(tmp_path, rows, starting_values=True)
    assert votes(site) == VOTES
    assert "lambda_du_per_hour" in site.elements["assumed"][2]


def test_the_next_export_is_read_by_the_saved_mapping(tmp_path):
    first = imported(tmp_path)
    assert imported(tmp_path, overwrite=True).digest == first.digest
