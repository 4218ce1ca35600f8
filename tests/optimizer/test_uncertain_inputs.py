"""Which unknown inputs leave an asset open, and how a verdict moves with the month."""

import pandas as pd
import pytest

import proofplan
from tests.support import by_hand
from tests.support.planning import SETTINGS, trip

JOB = {"tag": "A", "test_hours": 4, "last_test": "2026-07-15", "current_interval_months": 12}
LINE = JOB | {"target_pof": 0.01, "wall_thickness_mm": 10, "rate_shape": 2}
PUMP = JOB | {"min_readiness": 0.9, "mean_life_years": 30, "miss_probability": 0.1}


def verdict(tables, as_of=None, months=None, **settings):
    """The state of asset A, and the codes of its findings."""
    site, intervals = proofplan.build_site(tables, SETTINGS | settings), None
    if months:
        columns = {"tag": "A", "full_interval_months": [months], "partial_interval_months": None}
        intervals = pd.DataFrame(columns)
    plan = proofplan.evaluate(site, intervals=intervals, as_of=as_of)
    return plan.intervals["state"][0], set(plan.exceptions["code"])


def known_trip(**changes):
    return {"functions": [trip("A", full_coverage=1, **changes)]}


def records(*rows):
    return {
        "history": [
            {"tag": "A", "date": date, "event": "full test", "result": result}
            for date, result in rows
        ]
    }


@pytest.mark.parametrize(
    ("name", "expected"),
    [("SIL 1", ("within limits", set())), ("SIL 2", ("open", {"rests_on_default"}))],
)
def test_a_blank_coverage_matters_only_if_a_test_that_finds_nothing_would(name, expected):
    assert by_hand.pfd(12) < 0.01 < by_hand.pfd(240) < 0.1  # the mission is 240 months
    tables = {"functions": [trip("A", **{"class": name})]}
    assert verdict(tables, commissioned="2026-07") == expected


@pytest.mark.parametrize(("hours", "state"), [(1, "within limits"), (100, "open")])
def test_an_assumed_shutdown_matters_if_the_bypass_would(hours, state):
    assert by_hand.pfd(12) + 1 / 8760 < 0.01 < 100 / 8760
    row = trip("A", target_pfd=0.01, needs_shutdown=True, assumed="needs_shutdown")
    channel = {"lambda_du_per_hour": row.pop("lambda_du_per_hour"), "full_coverage": 1}
    channel |= {"function": "A", "voting": "1oo1", "bypass_hours": hours, "element": "whole loop"}
    shutdowns = [{"unit": "U1", "month": f"{year}-07"} for year in range(2027, 2032)]
    assert verdict({"functions": [row], "elements": [channel], "shutdowns": shutdowns})[0] == state


def test_assumed_test_hours_matter_only_where_they_enter_the_availability():
    assert verdict(known_trip(assumed="test_hours"))[0] == "within limits"
    pump = PUMP | {"replacement_hours": 24, "assumed": "test_hours"}
    assert verdict({"equipment": [pump]}) == ("open", {"assumed_input"})


@pytest.mark.parametrize(("scale", "state"), [(0.1, "within limits"), (0.5, "open")])
def test_a_blank_minimum_wall_is_tried_at_nine_tenths_of_the_wall(scale, state):
    # Of a 9.8 mm wall, 2.8 mm may be lost by default, and 0.8 mm at the cautious end.
    assert by_hand.line_pof(1, 2.8, 2, 0.5) < 0.01 < by_hand.line_pof(1, 0.8, 2, 0.5)
    line = LINE | {"measured_wall_mm": 9.8, "rate_scale_mm_per_year": scale}
    assert verdict({"pipelines": [line]})[0] == state


@pytest.mark.parametrize(("blanks", "state"), [(1, "within limits"), (2, "open")])
def test_old_blank_results_matter_once_they_could_be_too_many_failures(blanks, state):
    earlier = [(f"{2025 - back}-07-15", "") for back in range(blanks)]
    assert verdict(known_trip() | records(*earlier, ("2026-07-15", "pass")))[0] == state


def test_a_margin_that_is_out_of_reach_allows_only_the_nearest_interval():
    rate, practice = 4.2e-6, {"target_margin": 0.6}
    assert 0.4 < by_hand.pfd(6, rate) / 0.02 < by_hand.pfd(12, rate) / 0.02 < 1
    tables = known_trip(lambda_du_per_hour=rate, target_pfd=0.02)
    assert verdict(tables, practice=practice) == ("fails", {"margin_lost"})
    assert verdict(tables, months=6, practice=practice) == ("open", {"margin_out_of_reach"})
    planned = proofplan.plan(proofplan.build_site(tables, SETTINGS | {"practice": practice}))
    assert planned.intervals["full_interval_months"][0] == 6 and planned.meets_all_rules


@pytest.mark.parametrize(
    ("as_of", "done", "state"),
    [
        ("2027-07", [], "within limits"),
        ("2027-08", [], "open"),
        ("2028-10", [], "open"),
        ("2028-11", [], "fails"),
        ("2028-08", ["2027-09-10"], "within limits"),
        ("2028-10", ["2027-09-10"], "open"),
        ("2032-01", ["2031-06-10"], "within limits"),  # after the horizon
    ],
)
def test_only_work_on_record_counts_in_a_later_month(as_of, done, state):
    assert by_hand.pfd(27) < 0.01 < by_hand.pfd(28)  # 2028-11 is 28 months after the last test
    tables = known_trip(target_pfd=0.01) | records(*((date, "pass") for date in done))
    assert verdict(tables, as_of)[0] == state


def test_with_no_month_the_latest_record_sets_it():
    site = proofplan.build_site(known_trip() | records(("2027-07-10", "pass")), SETTINGS)
    assert proofplan.evaluate(site).summary["judged_as_of"] == "2027-07"
