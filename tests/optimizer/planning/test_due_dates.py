"""Stated due dates, and the work of a site that has no last tests."""

import pandas as pd
import pytest

import proofplan
from optimizer.planning.rolling import rolled_site
from portfolios.site import build_site
from tests.support.registers import by_tag, notes

SETTINGS = {"start": "2027-01", "objective": "targets", "horizon_months": 108}
VALVE = {"test_hours": 8, "lambda_fto_per_hour": 1.7e-6}
UNKNOWN = {"assumed": "current_interval_months=unknown"}


def valves(*rows, **tables):
    rows = [VALVE | {"tag": f"V{number}"} | row for number, row in enumerate(rows)]
    return build_site({"relief_valves": rows, **tables}, SETTINGS)


def test_a_last_test_and_a_due_date_give_todays_interval():
    site = valves(UNKNOWN | {"last_test": "2024-04-01", "next_due": "2025-03-31"})
    row = proofplan.plan(site).intervals.iloc[0]
    assert (row["current_interval_months"], row["change"]) == (12, "longer")
    assert (row["overdue"], row["next_full_test"]) == (True, "2027-01")


def test_an_interval_from_the_dates_outlasts_a_roll():
    site = valves({"last_test": "2026-04-01", "next_due": "2029-04-01", "locked": True})
    rolled, _ = rolled_site(site, proofplan.plan(site), "2027-06")
    assert rolled.relief_valves["current_interval_months"][0] == 36


def test_a_due_date_alone_is_kept_and_its_job_is_not_added():
    dates = ["2029-11-15", "2024-02-15", "2027-01-15", "2027-02-15", "2029-06-15", "2029-06-15"]
    table = proofplan.plan(valves(*(UNKNOWN | {"next_due": each} for each in dates))).intervals
    assert table["overdue"].tolist() == [False, True, False, False, False, False]
    assert (table["next_full_test"][1:4] <= ["2027-01", "2027-01", "2027-02"]).all()
    assert set(table["action"]) == {"change"}


def test_of_two_due_dates_the_earlier_holds_until_a_test_meets_it():
    dated = {"last_test": "2026-03-01", "current_interval_months": 36, "locked": True}
    test = {"tag": "V2", "date": "2026-12-01", "event": "test", "result": "pass"}
    dates = ("2027-03-01", "2031-03-01", "2027-03-01")
    site = valves(*(dated | {"next_due": each} for each in dates), history=[test])
    assert "not one interval after the last test for V0, V1" in notes(site, "warning")
    months = by_tag(proofplan.plan(site).intervals, "next_full_test")
    assert months == {"V0": "2027-03", "V1": "2029-03", "V2": "2029-12"}


@pytest.fixture(scope="module")
def undated():
    return proofplan.plan(valves(*[UNKNOWN] * 72))


def test_unknown_last_tests_do_not_return_in_a_bunch(undated):
    months = pd.PeriodIndex(undated.schedule["month"], freq="M").asi8 - pd.Period("2027-01").ordinal
    tests = pd.Series(months)
    assert set(undated.intervals["full_interval_months"]) == {36}
    # 72 valves are 12 a month in the catch-up, and 2 a month if level over 36 months.
    assert tests[tests >= 6].value_counts().max() <= 4
    gaps = tests.groupby(undated.schedule["tag"].to_numpy()).diff().dropna()
    assert gaps.between(18, 36).all() and undated.meets_all_rules
    assert undated.summary["levelling"]["extra_tests"] == len(tests) - 72 * 3


@pytest.mark.parametrize("freeze_months", [0, 30])
def test_a_replan_keeps_the_early_tests(undated, freeze_months):
    again = proofplan.plan(undated.site, earlier=undated, freeze_months=freeze_months)
    assert again.replan_changes.empty
