"""A plan that was saved before a deferral shows the test in its new month."""

import pandas as pd
import pytest

import proofplan
from proofplan.documents.status import status_html
from tests.support.deferrals import deferral, deferring
from tests.support.planning import site_of, trip

STROKED = {"partial_test_hours": 1, "partial_coverage": 0.6, "current_partial_interval_months": 3}
TO_OCTOBER = deferral("A", "2027-07", "2027-10", last_test="2026-07", date="2027-06-20")


def recording(site, *days):
    done = [{"tag": "A", "date": day, "event": "full test", "result": "pass"} for day in days]
    return site.replace(history=pd.DataFrame(done))


def states(status, tag="A"):
    tests = status.tests[(status.tests["tag"] == tag) & (status.tests["state"] != "due")]
    return tests[["test", "state", "due"]].to_numpy().tolist()


@pytest.fixture(scope="module")
def saved():
    return proofplan.evaluate(site_of(trip("A"), trip("B", test_hours=6), commissioned="2026-01"))


def test_deferred_tests_and_hours_are_counted_beside_overdue_ones(saved):
    site = deferring(saved.site, TO_OCTOBER)
    status = proofplan.status(site, saved, as_of="2027-09")
    assert states(status) == [["full", "deferred", "2027-10"]]
    assert (status.counts["deferred"], status.counts["overdue"]) == (1, 1)
    assert (status.counts["overdue_hours"], status.counts["deferred_hours"]) == (6, 4)
    assert status.by_crew[["overdue_hours", "deferred_hours"]].to_numpy().tolist() == [[6, 4]]
    assert status.assets[["tag", "state"]].to_numpy().tolist() == [
        ["B", "open"],
        ["A", "within limits"],
    ]
    counts = proofplan.compliance(site, as_of="2027-09")
    assert counts[["overdue", "deferred"]].to_numpy().tolist() == [[1, 1]]


@pytest.mark.parametrize(
    ("changes", "done", "as_of", "expected"),
    [
        ({}, None, "2027-11", ["full", "overdue", "2027-10"]),
        ({}, "2027-08-02", "2027-11", ["full", "on time", "2027-10"]),
        ({}, "2027-10-02", "2027-11", ["full", "on time", "2027-10"]),
        ({}, "2027-11-02", "2027-11", ["full", "late", "2027-10"]),
        ({"approved_by": ""}, None, "2027-09", ["full", "overdue", "2027-07"]),
        ({"date": "2027-09-15"}, None, "2027-08", ["full", "overdue", "2027-07"]),
    ],
)
def test_what_becomes_of_a_deferred_test(saved, changes, done, as_of, expected):
    site = deferring(saved.site, TO_OCTOBER | changes)
    status = proofplan.status(recording(site, done) if done else site, saved, as_of=as_of)
    assert states(status) == [expected] and status.counts["deferred"] == 0


def test_a_second_years_deferral_leaves_the_first_years_test(saved):
    site = recording(saved.site, "2027-06-02")
    site = deferring(site, deferral("A", "2028-06", "2028-09", last_test="2027-06"))
    assert states(proofplan.status(site, saved, as_of="2028-08")) == [
        ["full", "on time", "2027-07"],
        ["full", "deferred", "2028-09"],
    ]


def test_a_partial_test_is_still_due_while_the_full_one_waits():
    plan = proofplan.evaluate(site_of(trip("A", last_test="2026-12-01", **STROKED)))
    done = [
        {"tag": "A", "date": f"2027-0{month}-02", "event": "partial test", "result": "pass"}
        for month in (3, 6, 9)
    ]
    site = plan.site.replace(history=pd.DataFrame(done))
    site = deferring(site, deferral("A", "2027-12", "2028-02"))
    assert states(proofplan.status(site, plan, as_of="2028-01"))[3:] == [
        ["partial", "overdue", "2027-12"],
        ["full", "deferred", "2028-02"],
    ]


def test_an_overdue_test_that_is_then_done_is_late():
    site = site_of(trip("A", last_test="2025-10-01"))  # due in 2026-10, and planned for 2027-01
    plan = proofplan.evaluate(site)
    assert states(proofplan.status(site, plan, as_of="2027-01")) == [["full", "overdue", "2026-10"]]
    after = proofplan.status(recording(site, "2027-01-10"), plan, as_of="2027-01")
    assert states(after) == [["full", "late", "2026-10"]] and after.tests["months_late"][0] == 3


@pytest.mark.parametrize(
    ("changes", "tone"),
    [
        ({}, "pass"),
        ({"assumed": "lambda_du_per_hour"}, "open"),
        ({"max_interval_months": 6}, "fail"),
    ],
)
def test_the_page_is_green_only_if_every_asset_is_within_limits(changes, tone):
    plan = proofplan.evaluate(site_of(trip("A", **changes), commissioned="2026-01"))
    status = proofplan.status(plan.site, plan, as_of="2027-01")
    assert status.assets["state"].tolist() == plan.intervals["state"].tolist()
    assert f'class="verdict {tone}"' in status_html(status)


def test_the_change_list_and_reconcile_have_the_new_month(saved, tmp_path):
    site = deferring(saved.site, TO_OCTOBER)
    plan = proofplan.load_plan(proofplan.write(saved, tmp_path / "plan"), site)
    for each in (plan, proofplan.evaluate(site)):
        changes = proofplan.change_list(each, system="maximo")
        assert changes[["LOCATION", "NEXTDATE"]].to_numpy().tolist() == [["A", "2027-10-01"]]
    export = tmp_path / "sap.csv"
    export.write_text(
        "WARPL;TPLNR;ZYKL1;ZEIEH;NPLDA\n1;A;12;MON;15.07.2027\n2;B;12;MON;15.07.2027\n"
    )
    found = proofplan.reconcile(plan, export)[["tag", "finding", "plan_due"]]
    assert found.to_numpy().tolist() == [["A", "due sooner in the system", "2027-10"]]


def test_a_failure_that_is_not_cleared_ends_a_deferral(saved):
    site = deferring(saved.site, TO_OCTOBER)
    failed = {"tag": "A", "date": "2027-06-25", "event": "demand", "result": "fail"}
    since = site.replace(history=[failed])
    assert states(proofplan.status(since, saved, as_of="2027-09")) == [
        ["full", "overdue", "2027-07"]
    ]
    tests = proofplan.roll_forward(since, saved, to="2027-08").plan.schedule
    assert tests.loc[tests["tag"] == "A", "month"].min() == "2027-08"
    # The deferred test itself is on time, whatever it finds.
    found = site.replace(history=[failed | {"date": "2027-10-02", "event": "full test"}])
    assert states(proofplan.status(found, saved, as_of="2027-11")) == [
        ["full", "on time", "2027-10"]
    ]


def test_after_a_late_test_the_judge_and_the_status_keep_the_month_of_the_plan(saved):
    """A was due in July and done in September. Its plan has the next test in July all the same."""
    site, asked = recording(saved.site, "2027-09-10"), {"as_of": "2028-08"}
    assert states(proofplan.status(site, saved, **asked))[-1] == ["full", "overdue", "2028-07"]
    planned = proofplan.evaluate(site, intervals=saved.intervals, schedule=saved.schedule, **asked)
    assert planned.exceptions.query("tag == 'A' and code == 'overdue'")["detail"].tolist() == [
        "The full test planned for 2028-07 is not on record."
    ]
    late = proofplan.defer(site, tag="A", to="2028-09", plan=saved, **asked)
    assert late.due == "2028-07" and "overdue" not in {each["code"] for each in late.findings}
    site = site.replace(settings={"practice": {"longest_overrun": 0.1}})
    late = proofplan.defer(site, tag="A", to="2028-10", plan=saved)
    assert late.allowed and late.delay_months == 3
    assert any("counts from 2028-09" in note and "is 8" in note for note in late.notes)
    assert proofplan.defer(site, tag="A", to="2028-10", **asked).due == "2028-09"


def test_the_planner_keeps_hours_free_for_a_deferral_that_follows_a_later_record():
    """The crew can do one test a month. B is due in September, where A has been deferred to."""
    site = site_of(
        trip("A", test_hours=5), trip("B", test_hours=5, last_test="2026-09-01"), hours=8
    )
    site = recording(site.replace(settings={"intervals_months": [12]}), "2027-07-10")
    plan = proofplan.plan(deferring(site, deferral("A", "2028-07", "2028-09", last_test="2027-07")))
    assert plan.schedule.query("month == '2028-09'")["tag"].tolist() == ["A"]
    assert plan.meets_all_rules
