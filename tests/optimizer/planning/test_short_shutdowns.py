"""No job goes into a shutdown that is shorter than the job. All data is invented."""

import pytest

import proofplan
from tests.support.planning import months_of, row_of, site_of, trip

LONG = trip("long", test_hours=30, needs_shutdown=True, last_test="2026-09-15", locked=True)
SHORT = LONG | {"tag": "short", "test_hours": 6, "last_test": "2026-05-15"}
YEARS = range(2027, 2032)


def site_with(may, september, *functions):
    stops = [
        {"unit": "U1", "month": f"{year}-{month}", "duration_hours": hours}
        for year in YEARS
        for month, hours in (("05", may), ("09", september))
    ]
    return site_of(*functions, commissioned="2026-01").replace(shutdowns=stops)


def test_each_test_takes_only_the_shutdowns_that_hold_it():
    plan = proofplan.plan(site_with(6, 336, LONG | {"last_test": "2026-05-15"}, SHORT))
    assert months_of(plan, "long") == [f"{year}-09" for year in YEARS[:4]]
    assert months_of(plan, "short")[0] == "2027-05"


@pytest.mark.parametrize(("hours", "state"), [(None, "within limits"), (29, "fails")])
def test_the_judge_refuses_a_test_in_too_short_a_stop(hours, state):
    plan = proofplan.plan(site_with(6, None, LONG))
    scored = proofplan.evaluate(
        site_with(6, hours, LONG), intervals=plan.intervals, schedule=plan.schedule
    )
    assert row_of(scored, "long")["state"] == state
    assert ("outside_shutdown" in set(scored.exceptions["code"])) == (state == "fails")


def test_a_test_that_no_shutdown_holds_is_not_within_limits():
    plan = proofplan.plan(site_with(6, 12, LONG | {"locked": False}))
    assert not months_of(plan, "long")
    assert row_of(plan, "long")["state"] != "within limits"
    assert "longer than any shutdown" in " ".join(plan.exceptions["detail"])


def test_a_crews_row_with_no_length_does_not_lengthen_the_stop():
    site = site_with(6, 336, LONG | {"last_test": "2026-05-15"})
    extra = {"unit": "U1", "month": "2027-05", "crew": "instrument", "extra_hours": 40}
    site = site.replace(shutdowns=[*site.shutdowns.to_dict("records"), extra])
    assert months_of(proofplan.plan(site), "long")[0] == "2027-09"


def test_a_long_test_does_not_move_with_a_short_stop():
    site = site_with(6, 336, LONG)
    answer = proofplan.turnaround(site, unit="U1", plan=proofplan.plan(site), to="2027-08")
    assert answer.wanted.allowed
