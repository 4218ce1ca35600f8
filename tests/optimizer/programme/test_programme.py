"""A programme from one year to the next: status, re-planning and rolling forward."""

import random
import shutil

import pandas as pd
import pytest

import proofplan
from portfolios.site import build_site
from tests.support.planning import months_of, row_of, site_of, trip
from tests.support.sharing import shared_site, subsystem

YEARLY = {
    "class": "SIL 2",
    "category": "4",
    "lambda_du_per_hour": 2e-6,
    "escalation_probability": 1,
}
YEARLY |= {"demand_rate_per_year": 0.01, "test_hours": 8, "test_cost": 1500}
LAST_TESTS = {"DONE": 3, "LATE": 4, "MISSED": 5, "FAILED": 6, "EARLY": 9}
DEMAND = {"tag": "CREDIT", "date": "2026-06-10", "event": "demand", "result": "pass"}
DEMAND |= {"output_confirmed": True, "trip_point_confirmed": True}


def first_year():
    functions = [trip(tag, last_test=f"2026-{n:02}-15", **YEARLY) for tag, n in LAST_TESTS.items()]
    credited = {"class": "SIL E", "category": "3", "lambda_du_per_hour": 1e-6}
    credited |= {"last_test": "2023-03-15", "current_interval_months": 48}
    functions.append(trip("CREDIT", **YEARLY | credited))
    return build_site({"functions": functions, "history": [DEMAND]}, {"start": "2027-01"})


@pytest.fixture(scope="module")
def year():
    site = first_year()
    done = {"DONE": (3, "pass"), "LATE": (9, ""), "FAILED": (6, "fail"), "EARLY": (7, "pass")}
    tests = [
        {"tag": tag, "date": f"2027-{month:02}-15", "event": "test", "result": result}
        for tag, (month, result) in done.items()
    ]
    return site.replace(history=[DEMAND, *tests]), proofplan.plan(site)


def test_status_sorts_the_years_tests(year):
    found = proofplan.status(*year, as_of="2027-12")
    states = found.tests[["tag", "state", "months_late"]].to_numpy().tolist()
    assert states == [
        ["DONE", "on time", 0],
        ["LATE", "late", 5],
        ["MISSED", "overdue", 7],
        ["FAILED", "on time", 0],
        ["EARLY", "on time", 0],
        ["DONE", "due", 0],
    ]
    assert found.failed["tag"].tolist() == ["FAILED"]
    # 19 months at 2e-6 an hour.
    assert found.past_target["value"].tolist() == pytest.approx([2e-6 * 19 * 730 / 2], rel=0.02)
    assert found.trend["overdue_at_its_end"].tolist() == [0, 0, 0, 1, 2, 2, 2, 2, 1, 1, 1, 1]
    assert found.by_crew.drop(columns="crew").iloc[0].to_dict() == found.counts
    assert "no pass: LATE" in found.notes[0]


def test_status_lists_an_old_failure_of_a_subsystem_that_was_recorded_against_its_function():
    record = {"tag": "F", "element": "XV", "date": "2026-09-10", "event": "test", "result": "fail"}
    valves = [subsystem("XV", 2e-6), subsystem("PT", 1e-7)]
    site = shared_site(valves, {"F": (["XV", "PT"], {})}, {"history": [record]}, start="2027-01")
    found = proofplan.status(site, proofplan.evaluate(site), as_of="2027-01-01")
    assert found.failed[["tag", "date"]].to_numpy().tolist() == [["F", "2026-09-10"]]


def test_status_knows_only_what_had_happened_by_then(year):
    counts = proofplan.status(*year, as_of="2027-06-14").counts
    assert [counts[name] for name in ("done_on_time", "overdue", "failed")] == [1, 2, 0]
    with pytest.raises(proofplan.InputError, match="starts in 2027-01"):
        proofplan.status(*year, as_of="2026-12")


def test_a_plan_from_last_years_tests_what_was_missed_and_keeps_its_credit(year):
    site, earlier = year[0].replace(settings={"start": "2028-01"}), year[1]
    plan = proofplan.plan(site, earlier=earlier)
    changes = plan.replan_changes.set_index("tag")
    assert changes["change"].to_dict() == {"MISSED": "missed", "EARLY": "dates", "FAILED": "dates"}
    assert changes["cause"].tolist() == [
        "Not on record: the full test of 2027-05. Now in 2028-01.",
        "Failures on record: FAILED failed a test on 2027-06-15, and has passed no test since. "
        "Repair it and retest it. Its intervals may not grow.",
        "Its interval now counts from a test in 2027-07.",
    ]
    scored = proofplan.evaluate(site, intervals=plan.intervals, schedule=plan.schedule)
    for each in (plan, scored):
        assert row_of(each, "CREDIT")[["last_test", "overdue"]].tolist() == ["2026-06", False]
    assert row_of(proofplan.plan(site), "CREDIT")["last_test"] == "2023-03"


def test_a_rolled_site_stands_on_its_own():
    site = site_of(trip("A", last_test=None, next_due="2027-03-01"))
    plan = proofplan.plan(site)
    rolled = proofplan.roll_forward(site, plan, to="2027-07")
    row = row_of(proofplan.evaluate(rolled.site), "A")
    assert row[["last_test", "full_interval_months"]].tolist() == ["2026-03", 48]
    changed = {"start", "current_interval_months", "next_due", "was_relaxed"}
    assert set(rolled.site_changes["column"]) == changed
    with pytest.raises(proofplan.InputError, match="later month"):
        proofplan.roll_forward(site, plan, to="2027-01")


def test_a_roll_does_not_stand_in_for_a_justification(tmp_path):
    site = site_of(trip("A"), trip("SAME", max_interval_months=12))
    rolled = proofplan.roll_forward(site, proofplan.plan(site), to="2027-02")
    saved = proofplan.load_site(proofplan.write_site(rolled.site, tmp_path))
    argued = saved.replace(
        justifications=[
            {
                "applies_to": "A",
                "justification": "Invented.",
                "author": "Invented group",
                "date": "2026-12-01",
            }
        ]
    )
    asked = [
        any("justification" in text for text in case["missing"])
        for each in (saved, argued)
        for case in proofplan.alarp_cases(each, proofplan.plan(each), tags=["A", "SAME"])
    ]
    assert asked == [True, False, False, False]


def test_credit_is_written_into_the_rolled_site(year):
    rolled = proofplan.roll_forward(*year, to="2028-01")
    assert row_of(proofplan.plan(rolled.site), "CREDIT")["last_test"] == "2026-06"


@pytest.mark.parametrize("freeze", [0, 3])
def test_frozen_months_keep_their_work_under_a_risk_cap(freeze):
    dear = {"category": "3", "escalation_probability": 0.1, "current_interval_months": 48}
    site = site_of(trip("A", **dear), trip("B", **dear, last_test="2026-02-15"))
    earlier = proofplan.plan(site)
    assert not (earlier.schedule["month"] < "2027-04").any()
    plan = proofplan.plan(site, earlier=earlier, freeze_months=freeze, max_risk=0)
    assert (plan.schedule["month"] < "2027-04").any() == (not freeze)
    assert plan.summary["risk_per_year"] < earlier.summary["risk_per_year"]


def test_a_missed_test_enters_a_frozen_month_and_says_so(year):
    plan = proofplan.roll_forward(*year, to="2028-01", freeze_months=6).plan
    assert months_of(plan, "MISSED")[0] == "2028-01"
    assert "frozen month" in plan.replan_changes.set_index("tag")["cause"]["MISSED"]


def a_year_of_work(plan, end, draw):
    """Records of the tests before `end`, and the tags of those that were never done."""
    rows, missed = [], set()
    due = plan.schedule[plan.schedule["month"] < end]
    for tag, tests in due.groupby("tag"):
        fate = draw.choice(["on time"] * 6 + ["late", "missed", "failed"])
        for n, (month, kind) in enumerate(tests[["month", "test"]].to_numpy()):
            is_last = n == len(tests) - 1
            day = pd.Timestamp(f"{month}-12") + pd.DateOffset(months=is_last and fate == "late")
            if is_last and (fate == "missed" or f"{day:%Y-%m}" >= end):
                missed.add(tag)
                continue
            result = "fail" if is_last and fate == "failed" else "pass"
            event = "test" if kind == "full" else "partial test"
            rows.append({"tag": tag, "date": day, "event": event, "result": result})
    return pd.DataFrame(rows), missed


@pytest.mark.thorough
def test_three_years_lose_no_record_and_hide_no_miss(demo_plan, demo_folder, tmp_path):
    draw, folder = random.Random(3), shutil.copytree(demo_folder, tmp_path / "2027")
    site = demo_plan.site
    expected, unpaid = len(site.history), set()
    for year in (2028, 2029, 2030):
        plan = proofplan.load_plan(folder / "plan", proofplan.load_site(folder / "site"))
        records, missed = a_year_of_work(plan, f"{year}-01", draw)
        records.to_csv(log := tmp_path / f"log {year}.csv", index=False)
        site = proofplan.import_records(folder / "site", log).site
        assert missed and proofplan.import_records(folder / "site", log).added.empty

        found = proofplan.status(site, plan, as_of=f"{year}-01-01")
        # A test that missed its shutdown waits for the next, and stays overdue until then.
        unpaid -= set(records.loc[records["event"] == "test", "tag"])
        assert missed | unpaid == set(found.tests.loc[found.tests["state"] == "overdue", "tag"])
        failed = set(records.loc[records["result"] == "fail", "tag"])
        assert failed <= set(found.failed["tag"])

        rolled = proofplan.roll_forward(site, plan, to=f"{year}-01", freeze_months=2)
        changes, tests = rolled.plan.replan_changes, rolled.plan.schedule
        assert missed == set(changes.loc[changes["cause"].str.startswith("Not on record"), "tag"])
        soon = tests.loc[tests["month"] < f"{year}-07", "tag"]
        # Level work may have planned a test early. If that is missed, it is still due in time.
        rows = plan.intervals.set_index("tag")
        removed = set(rolled.plan.intervals.query("change == 'withdrawn'")["tag"])
        for tag in missed - set(tests.loc[tests["needs_shutdown"], "tag"]) - set(soon) - removed:
            last = site.history.loc[site.history["tag"] == tag, "date"].max().to_period("M")
            months = rows.loc[tag, ["full_interval_months", "partial_interval_months"]].min()
            assert tests.loc[tests["tag"] == tag, "month"].min() <= str(last + int(months)), tag
        issued, now = (
            {
                tuple(row)
                for row in each[["tag", "month", "test"]].to_numpy()
                if f"{year}-01" <= row[1] < f"{year}-03"
            }
            for each in (plan.schedule, tests)
        )
        thawed = set(changes.loc[changes["cause"].str.contains("frozen"), "tag"])
        assert {tag for tag, *_ in issued ^ now} == thawed
        assert failed <= set(rolled.plan.exceptions["tag"])

        folder = proofplan.write_rolled(rolled, tmp_path / str(year))
        expected += len(records)
        waiting = found.tests[(found.tests["state"] == "overdue") & (found.tests["test"] == "full")]
        unpaid = set(waiting["tag"]) & set(tests.loc[tests["needs_shutdown"], "tag"])
        assert len(proofplan.load_site(folder / "site").history) == expected


def test_an_overhaul_is_followed_like_a_test():
    valve = {"tag": "V", "voting": "1oo1", "lambda_du_per_hour": 2e-6, "full_coverage": 0.5}
    valve |= {"test_hours": 1, "last_test": "2026-12-01", "current_interval_months": 24}
    valve |= {
        "overhaul_hours": 9,
        "overhaul_cost": 0,
        "last_overhaul": "2022-06-01",
        "locked": True,
    }
    tables = {
        "functions": [{"tag": "F", "class": "SIL 1"}],
        "subsystems": [valve | {"current_overhaul_interval_months": 60}],
        "elements": [{"function": "F", "subsystem": "V"}],
    }
    plan = proofplan.plan(site := build_site(tables, {"start": "2027-01"}))
    done = site.replace(history=[{"tag": "V", "date": "2027-08-02", "event": "overhaul"}])
    states = [proofplan.status(each, plan, as_of="2027-12").tests for each in (site, done)]
    assert [each[["test", "state"]].to_numpy().tolist() for each in states] == [
        [["overhaul", "overdue"]],
        [["overhaul", "late"]],
    ]
    [cause] = proofplan.roll_forward(site, plan, to="2028-01").plan.replan_changes["cause"]
    assert cause.startswith("Not on record: the overhaul of 2027-06. Now in 2028-0")


@pytest.mark.parametrize("rail", [{}, {"practice": {"longest_step": 1.5}}])
def test_a_missed_shutdown_stays_overdue_and_its_gap_never_becomes_the_interval(rail):
    valve = trip(
        "V", **YEARLY | {"lambda_du_per_hour": 5e-7, "test_cost": 0, "needs_shutdown": True}
    )
    valve |= {"last_test": "2025-10-10", "current_interval_months": 24}
    site = site_of(valve, shutdowns=("2027-10", "2029-10", "2031-10"), **rail)
    plan = proofplan.plan(site)
    assert months_of(plan, "V")[0] == "2027-10"
    for start in ("2027-12", "2028-01", "2028-02"):
        rolled = proofplan.roll_forward(site, plan, to=start)
        site, plan = rolled.site, rolled.plan
        assert site.functions["current_interval_months"].item() == 24
        assert proofplan.status(site, plan, as_of="2028-06").counts["overdue"] == 1
        assert proofplan.change_list(plan)["new_interval_months"].tolist() == [24]


@pytest.mark.parametrize(("sensor_due", "is_past"), [("2027-03", False), ("2027-09", True)])
def test_status_and_plan_agree_on_what_is_past_its_target(sensor_due, is_past):
    # The valve has waited 16 months. With the sensor's 6 or 12, against 27.4 that 0.01 allows.
    parts = [
        subsystem("XV", 1e-6, last_test="2025-09-15"),
        subsystem("PT", 1e-6, last_test="2026-09-15"),
    ]
    site = shared_site(parts, {"A": (["XV", "PT"], {"target_pfd": 0.01})})
    today = proofplan.evaluate(site)
    tests = pd.DataFrame({"tag": ["XV", "PT"], "month": ["2027-01", sensor_due], "test": "full"})
    plan = proofplan.evaluate(site, intervals=today.intervals, schedule=tests)
    assert plan.summary["past_target_until_tested"] == is_past
    assert proofplan.status(site, plan, as_of="2027-01-01").counts["past_target"] == is_past


def test_status_counts_a_test_that_was_overdue_before_the_plan_relaxed_it():
    # Eight months after its last test, it is late by today's three months and not by the plan's 24.
    cells = {"current_interval_months": 3, "last_test": "2026-05-01", "min_interval_months": 24}
    site = site_of(trip("A", target_pfd=0.05, **cells))
    plan = proofplan.plan(site)
    found = proofplan.status(site, plan, as_of="2027-01-01")
    assert "overdue" in set(plan.exceptions["problem"]) and found.counts["overdue"] == 1
    assert found.tests["due"].iloc[0] == "2026-08"
    assert proofplan.defer(site, tag="A", to="2027-06", plan=plan).due == "2026-08"


def test_status_lists_an_old_failure_of_a_subsystem_that_was_recorded_under_its_function():
    record = {"tag": "A", "date": "2026-09-01", "event": "test", "result": "fail", "element": "XV"}
    site = shared_site([subsystem("XV", 1e-6)], {"A": (["XV"], {})}, {"history": [record]})
    found = proofplan.status(site, proofplan.evaluate(site), as_of="2027-02")
    assert found.failed[["tag", "date"]].to_numpy().tolist() == [["A", "2026-09-01"]]
