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
