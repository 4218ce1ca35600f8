import pandas as pd
import pytest

import proofplan
from tests.support.planning import site_of, trip

DUE = ["2027-07", "2028-07", "2029-07", "2030-07"]


def scored(site, months, full=12, partial=None):
    intervals = {"tag": ["A"], "full_interval_months": [full], "partial_interval_months": [partial]}
    schedule = pd.DataFrame({"tag": "A", "month": months, "test": "full"})
    return proofplan.evaluate(site, intervals=pd.DataFrame(intervals), schedule=schedule)


@pytest.mark.parametrize(
    ("asset", "months", "problems"),
    [
        ({}, DUE, []),
        ({}, ["2027-08", *DUE[1:]], ["late test"]),
        ({}, DUE[:-1], ["late test"]),
        ({}, [*DUE, "2031-01"], ["outside the horizon"]),
        ({}, [*DUE, "2030-07"], ["tested twice"]),
        ({"needs_shutdown": True}, DUE, ["outside a shutdown"] * 3),
        ({"target_pfd": 0.001}, DUE, ["target missed"]),
        ({"locked": True, "current_interval_months": 6}, DUE, ["lock not kept"]),
        ({"max_interval_months": 6}, DUE, ["outside interval limits"]),
        ({"test_hours": 41}, DUE, ["crew hours missing"] * 4),
    ],
)
def test_each_broken_rule_is_named(asset, months, problems):
    plan = scored(site_of(trip("A", **asset), shutdowns=["2027-07"]), months)
    assert plan.exceptions.query("breaks_rule")["problem"].tolist() == problems


def test_today_is_costed_with_its_overtime_premium():
    plan = proofplan.evaluate(site_of(trip("A"), hours=3, overtime=2))
    assert plan.schedule["month"].tolist() == DUE
    assert plan.summary["spend_per_year"] == pytest.approx(4 * 50 + 100 + 1 * (80 - 50))


def test_a_bad_table_names_its_row():
    with pytest.raises(proofplan.InputError, match=r"schedule, row 3, column month"):
        scored(site_of(trip("A")), ["2027-07", "soon"])
    with pytest.raises(proofplan.InputError, match="Not an interval"):
        scored(site_of(trip("A")), DUE, full=1.5)


@pytest.mark.parametrize(
    ("mark", "own_rate", "is_assumed"),
    [
        ("", None, False),
        ("lambda_du_per_hour", None, True),
        ("lambda_du_per_hour=1e-6", None, True),
        ("lambda_du_per_hour=5e-6", None, False),
        ("lambda_du_per_hour", 1e-6, False),
    ],
)
def test_a_rate_that_a_subsystem_assumes_is_assumed_where_it_is_taken(mark, own_rate, is_assumed):
    subsystem = {"tag": "XV", "test_hours": 1, "voting": "1oo1", "lambda_du_per_hour": 1e-6}
    subsystem |= {"last_test": "2026-07-01", "current_interval_months": 12, "full_coverage": 1}
    tables = {
        "functions": [{"tag": "A", "class": "SIL 1"}],
        "subsystems": [subsystem | {"assumed": mark}],
        "elements": [{"function": "A", "subsystem": "XV", "lambda_du_per_hour": own_rate}],
    }
    site = proofplan.build_site(tables, {"start": "2027-01"})
    assert not [note for note in site.notes if "nothing is marked" in str(note)]
    problems = proofplan.evaluate(site).exceptions.query("tag == 'A'")["problem"].tolist()
    assert ("rests on an assumed value" in problems) == is_assumed
