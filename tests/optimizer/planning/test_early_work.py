"""Work that comes early: to level the years, to fit a crew, or to spread overhauls."""

import numpy as np
import pandas as pd
import pytest

import proofplan
from tests.support.planning import crew, months_of, row_of, site_of, trip
from tests.support.sharing import shared_site, subsystem

LEVEL = {"practice": {"level_work": True}}
TARGETS = {"objective": "targets", "horizon_months": 72}


def hours_by_year(plan):
    return plan.schedule.groupby(plan.schedule["month"].str[:4])["hours"].sum()


def gaps(plan):
    tests = plan.schedule[plan.schedule["test"] == "full"]
    months = pd.Series(pd.PeriodIndex(tests["month"], freq="M").asi8, tests.index)
    return months.groupby(tests["tag"]).diff().dropna()


def loops(**settings):
    """Each of 36 loops has had one visit a year, and can go to 36 months."""
    jobs = [
        subsystem(f"{kind}{n}", 1e-7, test_hours=hours, last_test=f"2026-{n % 12 + 1:02}-15")
        for n in range(36)
        for kind, hours in (("PT", 2), ("XV", 4))
    ]
    functions = {f"F{n}": ([f"PT{n}", f"XV{n}"], {}) for n in range(36)}
    return shared_site(jobs, functions, intervals_months=[12, 36], **TARGETS | settings)


@pytest.fixture(scope="module")
def level():
    return proofplan.plan(loops(**LEVEL))


def test_level_work_needs_no_crews_and_changes_no_interval(level):
    plain = proofplan.plan(loops())
    assert hours_by_year(plain).to_dict() == {"2029": 216, "2032": 216}
    assert len(years := hours_by_year(level)) == 6 and years.max() <= 1.2 * years.mean()
    assert level.meets_all_rules and gaps(level).between(18, 36).all()
    assert level.summary["cost_per_year"] == plain.summary["cost_per_year"]
    added = level.summary["levelling"]
    assert added["extra_tests"] == len(level.schedule) - len(plain.schedule)
    assert added["extra_hours"] == years.sum() - 432


def test_level_work_keeps_most_of_a_functions_tests_in_one_visit(level):
    shared = [set(months_of(level, f"PT{n}")) & set(months_of(level, f"XV{n}")) for n in range(36)]
    assert sum(map(len, shared)) >= 0.75 * 72


@pytest.mark.parametrize("partial", [{}, {"partial_test_hours": 0.1, "partial_coverage": 0.6}])
def test_tests_that_are_due_together_do_not_return_together(partial):
    """2e-6 x 730 x 24 / 2 is 0.0175, which a partial test every 6 months brings to 0.0096."""
    due = {"last_test": "2025-03-15", "current_interval_months": 24, "lambda_du_per_hour": 2e-6}
    trips = [
        trip(f"T{n}", target_pfd=0.01 if partial else 0.02, **due | partial) for n in range(24)
    ]
    if partial:
        trips = [each | {"last_partial_test": "2026-09-15"} for each in trips]
    plan = proofplan.plan(site_of(*trips, hours=200, **TARGETS | LEVEL))
    assert set(plan.intervals["full_interval_months"]) == {24} and plan.meets_all_rules
    years = hours_by_year(plan)
    assert len(years) == 6 and years[1:].max() <= 1.2 * years.mean()
    assert proofplan.plan(plan.site, earlier=plan).replan_changes.empty


def test_a_crew_lacks_hours_only_in_the_month_that_no_plan_can_ease():
    due = {"last_test": "2025-01-15", "current_interval_months": 24, "max_interval_months": 24}
    plan = proofplan.plan(site_of(*(trip(tag, **due) for tag in "ABCD"), hours=4, **TARGETS))
    assert plan.summary["shortfall"] == [{"crew": "instrument", "month": "2027-01", "hours": 12}]
    assert set(plan.intervals["full_interval_months"]) == {24}


def overhauled(count, tables=None, **settings):
    """Each valve is due for an overhaul of 20 hours and 1,000 in 2032-01, after 120 months."""
    overhaul = {"overhaul_hours": 20, "overhaul_cost": 1000, "last_overhaul": "2022-01-15"}
    own = {"crew": "instrument", "test_hours": 1, "life_months": 120, "full_coverage": 0.8}
    valves = [subsystem(f"XV{n}", 1e-7, **overhaul | own) for n in range(count)]
    functions = {f"F{n}": ([f"XV{n}"], {}) for n in range(count)}
    return shared_site(valves, functions, tables, intervals_months=[24], **TARGETS | settings)


def test_overhauls_are_spread_at_the_price_of_the_life_given_up():
    plan = proofplan.plan(overhauled(6, {"crews": [crew(26)]}))
    months = plan.schedule.loc[plan.schedule["test"] == "overhaul", "month"].tolist()
    assert months == [*(f"2031-{month:02}" for month in range(8, 13)), "2032-01"]
    given_up = (1 + 2 + 3 + 4 + 5) / 120 * 2000
    assert plan.summary["cost_per_year"] == pytest.approx(6 * (550 / 2 + 2000 / 10) + given_up / 6)
    assert plan.intervals["overhaul_spend_per_year"].sum() == pytest.approx(1200 + given_up / 6)
    assert proofplan.plan(plan.site, earlier=plan).replan_changes.empty


def test_level_work_spreads_overhauls_and_says_what_that_costs():
    plan = proofplan.plan(overhauled(12, **LEVEL))
    years = hours_by_year(plan)
    assert years.max() <= years.mean() + 20 and plan.meets_all_rules
    assert "Early overhauls give up life" in plan.summary["levelling"]["text"]
    assert set(plan.intervals["moved_by"].dropna()) == {"", "level work"}


@pytest.mark.parametrize("horizon_months", [24, 60, 120, 240])
def test_outages_are_priced_whatever_the_horizon(horizon_months):
    """A test every 48 months, with a shutdown every 72, needs an outage in every 72."""
    valve = trip("XV", needs_shutdown=True, outage_cost=7200, max_interval_months=48)
    stops = [f"{year}-07" for year in range(2029, 2054, 6)]
    settings = TARGETS | {"horizon_months": horizon_months}
    plan = proofplan.plan(site_of(valve, shutdowns=stops, **settings))
    assert row_of(plan, "XV")["spend_per_year"] == pytest.approx(300 / 4 + 7200 / 6)


@pytest.mark.parametrize("horizon_months", [36, 120])
def test_one_listed_shutdown_serves_one_test_of_the_mission(horizon_months):
    """Of five tests in 240 months, four need an outage."""
    valve = trip("XV", needs_shutdown=True, outage_cost=7200, max_interval_months=48)
    settings = TARGETS | {"horizon_months": horizon_months}
    plan = proofplan.plan(site_of(valve, shutdowns=["2029-07"], **settings))
    assert row_of(plan, "XV")["spend_per_year"] == pytest.approx(300 / 4 + 4 * 7200 / 20)


def test_each_year_has_the_spend_and_hours_of_its_own_work(tmp_path):
    site = site_of(
        trip("A", last_test="2026-03-15", max_interval_months=24, test_hours=6),
        hours=4,
        overtime=2,
        **TARGETS | {"horizon_months": 30, "practice": {"change_cost": 50}},
    )
    table = pd.read_csv(proofplan.write(proofplan.plan(site), tmp_path) / "spend_by_year.csv")
    test = 4 * 50 + 2 * 80 + 100
    assert table["last_month"].tolist() == ["2027-12", "2028-12", "2029-06"]
    assert table[["spend", "hours"]].to_numpy().tolist() == [[50, 0], [test, 6], [0, 0]]
    assert np.allclose(table["today_spend"], test) and np.allclose(table["hours_per_year"], 3)
    assert "Jan 2029 to Jun 2029" in (tmp_path / "report.html").read_text(encoding="utf-8")
