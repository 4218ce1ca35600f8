"""A header that is not understood never makes a plan look better in silence.

Each header of a sample is replaced in turn by a word that means nothing. All the data is invented.
"""

import csv
from pathlib import Path

import numpy as np
import pytest

import proofplan
from portfolios.importing.job import ImportOptions, RegisterImport
from portfolios.schema.problems import InputError
from tests.support.registers import register

EXAMPLES = Path(__file__).parents[3] / "docs" / "examples"
NONSENSE = "Blorp"
SAMPLES = {
    "valves": """
        Tag   | Fluid    | Type         | Set pressure | Last test  | Interval (months) | Maker
        PSV-1 | Steam    | Conventional | 12.5         | 2025-03-10 | 24                | Acme
        PSV-2 | Nitrogen | Pilot        | 40           | 2026-01-19 | 6                 | Acme
        PSV-3 | Crude    | Bellows      | 7            | 2022-06-01 | 12                | Bolt
    """,
    "certificates": """
        PSV No | Last test  | Next due   | Target PFD | Locked | Max interval (years)
        PSV-1  | 2026-03-10 | 2027-03-10 | 0.015      | no     | 3
        PSV-2  | 2026-01-19 | 2027-07-19 | 0.04       | yes    | 5
        PSV-3  | 2026-02-11 | 2028-02-11 | 0.04       | no     | 2
    """,
    "survey": """
        CML | Nominal (mm) | Tmin (mm) | Actual (mm) | CR (mm/yr) | Last inspection | Target POF
        C-1 | 9.5          | 5.5       | 7.1         | 0.15       | 2019-05-14      | 0.0001
        C-2 | 12.7         | 8         | 11.9        | 0.3        | 2025-09-23      | 0.0001
    """,
    "trips": """
        Tag  | SIL | Sensor  | Logic | Final element      | Final element type | Test interval
        SF-1 | 1   | PT-1    | DCS   | XV-1, XV-2         | Ball valve         | 6 months
        SF-2 | 2   | LT-2A/B | PLC-1 | Stop P-7, shut V12 | Control valve      | 1 year
    """,
    "rates": """
        SIF | SIL   | Test hours | Voting | λDU (FIT) | Beta | PTC % | RRF | Mode of operation
        S-1 | SIL 2 | 4          | 1oo2   | 4000      | 0.1  | 70    | 400 | low demand
        S-2 | SIL 1 | 6          | 2oo2   | 900       | 0.05 | 95    | 60  | high demand
    """,
    "hazards": """
        SIF | SIL | Test hours | Test cost | Lambda DU (/h) | Category | Demands per year
        S-1 | 1   | 4          | 100       | 4e-7           | 4        | 0.5
        S-2 | 1   | 2          | 300       | 2e-7           | 3        | 2
    """,
}
FILES = {
    "valve-list.csv": (0, {}),
    "sil-verification.csv": (2, {"fill": {"class": "SIL 2", "test_hours": 4}}),
    "tutorial/trips.csv": (1, {"columns": {"Cycle": "interval (years)"}, "ignore": "Crew"}),
}
WORST_FIRST = ["fails", "open", "within limits"]


def outcome(site):
    """By asset, the rank of its state and its longest interval, or its subsystems' shortest."""
    rows = proofplan.plan(site).intervals.set_index("tag")
    months = rows["full_interval_months"].astype(float)
    uses = site.elements[site.elements["subsystem"] != ""]
    served = months.reindex(uses["subsystem"]).groupby(uses["function"].to_numpy()).min()
    return rows["state"].map(WORST_FIRST.index), months.fillna(served).fillna(np.inf)


def silent_gains(path, folder, header_row=0, **options):
    """Yields each header whose loss lengthens an interval or betters a state, unasked."""
    options = {"starting_values": True} | options
    whole = proofplan.import_register(path, **options)
    assert not whole.questions
    states, months = outcome(whole.site)
    rows = list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
    for index, header in enumerate(rows[header_row]):
        with (changed := folder / f"{index}.csv").open("w", encoding="utf-8", newline="") as file:
            renamed = [NONSENSE if n == index else text for n, text in enumerate(rows[header_row])]
            csv.writer(file).writerows([*rows[:header_row], renamed, *rows[header_row + 1 :]])
        job = RegisterImport(changed, ImportOptions.of(**options), site=None, given_mappings=None)
        try:
            job.propose()
            site = job.read()
        except InputError:
            continue
        if site != whole.site and not any(NONSENSE in each.column for each in job.questions):
            new_states, new_months = outcome(site)
            is_better = new_states.reindex(states.index) > states
            if (is_better | (new_months.reindex(months.index) > months)).any():
                yield header


@pytest.mark.parametrize("name", SAMPLES)
def test_no_header_of_a_small_register_is_lost_in_silence(tmp_path, name):
    assert list(silent_gains(register(tmp_path, SAMPLES[name]), tmp_path)) == []


@pytest.mark.thorough
@pytest.mark.parametrize("name", FILES)
def test_no_header_of_the_manuals_registers_is_lost_in_silence(tmp_path, name):
    header_row, options = FILES[name]
    assert list(silent_gains(EXAMPLES / name, tmp_path, header_row, **options)) == []
