"""Overhauls that the planner chooses, on invented valves."""

import random
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import proofplan
from optimizer.analysis.curves import Curves
from optimizer.candidates.overhauls import OverhaulTiming
from optimizer.results.rescoring import score_of_plan
from tests.support.planning import crew, months_of, row_of
from tests.support.sharing import shared_site, subsystem
from tests.support.simulation import Cause, share_of_time_failed

VALVE = subsystem(
    "XV",
    2e-6,
    full_coverage=0.7,
    crew="instrument",
    overhaul_hours=20,
    overhaul_cost=3000,
    last_overhaul="2024-01-10",
)
SHUTDOWNS = ("2028-04", "2031-04", "2034-04", "2037-04")


def valve_site(target=0.03, shutdowns=(), hours=40, valves=None, settings=None, **changes):
    valves = valves or [VALVE | changes]
    return shared_site(
        valves,
        {f"F{n}": ([each["tag"]], {"target_pfd": target}) for n, each in enumerate(valves)},
        {
            "crews": [crew(hours)],
            "shutdowns": [{"unit": "U1", "month": m} for m in shutdowns],
            "elements": [
                {"function": f"F{n}", "element": "whole loop", "subsystem": each["tag"]}
                for n, each in enumerate(valves)
            ],
        },
        **{"horizon_months": 120, "intervals_months": [12]} | (settings or {}),
    )


def problems(plan):
    return set(plan.exceptions["problem"])


def rescored(plan, intervals=None, schedule=None):
    return proofplan.evaluate(
        plan.site,
        intervals=plan.intervals if intervals is None else intervals,
        schedule=plan.schedule if schedule is None else schedule,
    )


@pytest.fixture(scope="module")
def planned():
    return proofplan.plan(valve_site())


def test_it_takes_the_longest_overhaul_that_keeps_the_target_and_counts_from_the_last(planned):
    """2e-6 x 730 x (0.7 x 12 + 0.3 x life) / 2 is 0.0272 for 96 months and 0.0324 for 120."""
    row = row_of(planned, "XV")
    assert (row["full_interval_months"], row["overhaul_interval_months"]) == (12, 96)
    assert months_of(planned, "XV", "overhaul") == ["2032-01"]
    assert row["spend_per_year"] == pytest.approx(4 * 50 + 500 + (20 * 50 + 3000) / 8)
    assert row["hours_per_year"] == pytest.approx(4 + 20 / 8)
    assert planned.crew_load["hours"].sum() == 10 * 4 + 20
    assert "With an overhaul every 120 months, for F0 PFDavg is 0.03" in row["reason"]
    assert planned.exceptions.empty
    assert planned.summary["today"]["targets_missed"] == 1


@pytest.mark.parametrize("voting", ["1oo1", "1oo2"])
def test_the_planned_figure_matches_a_simulation(voting):
    count = int(voting[-1])
    plan = proofplan.plan(valve_site(0.03 / count**3, voting=voting, beta=0.1))
    full, life = row_of(plan, "XV")[["full_interval_months", "overhaul_interval_months"]]
    assert life < 240

    def cause(channels, share):
        return Cause(channels, 2e-6 * share, full_coverage=0.7, life=life)

    causes = (
        [cause((0,), 1)] if count == 1 else [cause((0,), 0.9), cause((1,), 0.9), cause((0, 1), 0.1)]
    )
    simulated = share_of_time_failed([(1, count, causes)], full, months=4 * life, histories=100_000)
    assert row_of(plan, "F0")["value"] == pytest.approx(simulated, rel=0.03)


def test_the_curves_drop_at_each_overhaul(planned):
    months, pfd = Curves(score_of_plan(planned)).over_time("F0")
    before, after = pfd[np.isclose(months, 60, atol=1e-3)]
    last_test = max(m for m in Curves(score_of_plan(planned)).tests("XV")[0] if m < 60)
    assert before == pytest.approx(
        -np.expm1(-2e-6 * 730 * (0.7 * (60 - last_test) + 0.3 * 96)), 1e-4
    )
    assert after < 2e-6 * 730 * 12
    [sheet] = proofplan.sil_sheets(planned.site, planned)
    assert (sheet.jobs[0].last_overhaul, sheet.jobs[0].next_overhaul) == ("2024-01", "2032-01")
    assert sheet.over_time.peak == pytest.approx(pfd.max(), 1e-4)


def test_in_shutdowns_it_pays_for_the_gaps_that_they_leave():
    plan = proofplan.plan(valve_site(shutdowns=SHUTDOWNS))
    assert months_of(plan, "XV", "overhaul") == ["2031-04"]
    assert plan.meets_all_rules
    tight = proofplan.plan(valve_site(0.0195, shutdowns=SHUTDOWNS, last_overhaul="2025-04-01"))
    assert row_of(tight, "XV")["overhaul_interval_months"] == 36
    assert months_of(tight, "XV", "overhaul") == list(SHUTDOWNS[:3])
    running = proofplan.plan(valve_site(shutdowns=SHUTDOWNS, overhaul_while_running=True))
    assert months_of(running, "XV", "overhaul") == ["2032-01"]


def test_every_programme_keeps_its_own_interval_among_uneven_shutdowns():
    rng = random.Random(1)
    for _ in range(3000):
        shutdowns = tuple(sorted(rng.sample(range(1, 90), rng.randint(0, 6))))
        expected = rng.choice([range(0), range(rng.randint(90, 120), 9999, rng.randint(6, 60))])
        timing = OverhaulTiming(-rng.randint(0, 50), shutdowns, 60, 5, 240, expected)
        wanted = rng.randint(6, 80)
        for interval, months in (*timing.programmes(wanted), timing.nearest_programme(wanted)):
            dues = [timing.deadline(interval), *(month + interval for month in months)]
            assert all(done <= due for done, due in zip([*months, 60], dues, strict=True))
            assert set(months) <= set(shutdowns)
            later = [*(month for month in shutdowns if month >= 60), *expected[:20]]
            assert not later or later[0] <= dues[-1]
            assert all(after - before <= interval for before, after in pairwise(later))


EVERY_48 = {"shutdowns": ("2027-10", "2031-10", "2035-10"), "last_overhaul": "2023-10-10"}


@pytest.mark.parametrize(
    ("target", "interval", "months"),
    [(0.022, 48, ["2027-10", "2031-10", "2035-10"]), (0.03, 96, ["2031-10"])],
)
def test_the_horizons_end_does_not_stand_in_for_a_shutdown(target, interval, months):
    """The first target allows 72 months, which shutdowns every 48 cannot keep."""
    plan = proofplan.plan(valve_site(target, **EVERY_48))
    assert row_of(plan, "XV")["overhaul_interval_months"] == interval
    assert months_of(plan, "XV", "overhaul") == months
    assert plan.exceptions.empty


def test_an_edited_plan_may_not_skip_the_last_shutdown_in_reach():
    plan = proofplan.plan(valve_site(0.022, **EVERY_48))
    tests = plan.schedule
    skipped = tests[(tests["test"] != "overhaul") | (tests["month"].astype(str) != "2035-10")]
    edited = rescored(plan, plan.intervals.replace({"overhaul_interval_months": {48: 63}}), skipped)
    assert "due by 2037-01 finds no shutdown until 2039-10" in edited.exceptions["detail"][0]
    assert not edited.meets_all_rules


def test_a_lone_shutdown_is_not_skipped_and_a_past_one_gives_the_spacing():
    short = {"settings": {"horizon_months": 36}, "last_overhaul": "2024-04-01"}
    plan = proofplan.plan(valve_site(shutdowns=["2028-04"], **short))
    assert months_of(plan, "XV", "overhaul") == ["2028-04"]
    assert problems(plan) == {"no shutdown for overhaul"}
    assert proofplan.sil_sheets(plan.site, plan)[0].verdict == "open"
    [case] = proofplan.alarp_cases(plan.site, plan, tags=["XV"])
    assert any("needs a shutdown" in each for each in case["missing"])
    spaced = proofplan.plan(valve_site(shutdowns=["2024-04", "2028-04"], **short))
    assert row_of(spaced, "XV")["overhaul_interval_months"] == 96
    assert months_of(spaced, "XV", "overhaul") == [] and spaced.exceptions.empty


@pytest.mark.parametrize("shutdowns", [(), SHUTDOWNS])
def test_an_overhaul_in_bypass_is_not_called_safe(shutdowns):
    plan = proofplan.plan(valve_site(shutdowns=shutdowns, bypass_hours=2))
    assert problems(plan) == (set() if shutdowns else {"overhaul in bypass"})
    assert proofplan.sil_sheets(plan.site, plan)[0].verdict == ("met" if shutdowns else "open")
    [case] = proofplan.alarp_cases(plan.site, plan, tags=["XV"])
    assert any("need a bypass" in each for each in case["missing"]) == (not shutdowns)


def test_an_overdue_one_takes_the_first_shutdown_and_the_wait_is_judged():
    plan = proofplan.plan(valve_site(shutdowns=SHUTDOWNS, last_overhaul="2010-04-01"))
    assert months_of(plan, "XV", "overhaul")[0] == "2028-04"
    assert problems(plan) == {"past target until tested", "overhaul due"}
    assert "waits 216 months for its overhaul in 2028-04" in plan.exceptions["detail"][0]
    assert row_of(plan, "F0")["first_gap_value"] == pytest.approx(
        2e-6 * 730 * (0.7 * 12 + 0.3 * 216) / 2, rel=0.05
    )


def test_with_no_shutdown_to_do_it_in_no_overhaul_is_credited():
    site = valve_site(0.09, needs_shutdown=True, outage_cost=100, life_months=60)
    plan = proofplan.plan(site)
    assert row_of(plan, "XV")["overhaul_interval_months"] == 36 + 120
    assert problems(plan) == {"overhaul past its life", "no shutdown for overhaul"}


@pytest.mark.parametrize(
    ("changes", "months"),
    [
        ({"life_months": 84}, 84),
        ({"useful_life_months": 66}, 66),
        ({"locked": True, "current_overhaul_interval_months": 50}, 50),
        (
            {"current_overhaul_interval_months": 24, "settings": {"practice": {"longest_step": 2}}},
            48,
        ),
    ],
)
def test_lives_locks_and_guard_rails_cap_it(changes, months):
    plan = proofplan.plan(valve_site(**changes))
    assert row_of(plan, "XV")["overhaul_interval_months"] == months
    assert plan.exceptions.empty


def test_overhauls_that_fall_due_together_are_spread_to_fit_the_crew():
    valves = [VALVE | {"tag": f"XV{n}"} for n in range(5)]
    plan = proofplan.plan(valve_site(valves=valves, hours=24))
    assert plan.meets_all_rules
    assert plan.crew_load["hours"].max() <= 24


def test_an_edited_plan_is_held_to_its_overhauls(planned):
    assert rescored(planned).summary["cost_per_year"] == planned.summary["cost_per_year"]
    tests = planned.schedule
    assert problems(rescored(planned, schedule=tests[tests["test"] != "overhaul"])) >= {
        "late overhaul"
    }
    longer = planned.intervals.replace({"overhaul_interval_months": {96: 180}})
    assert "target missed" in problems(rescored(planned, longer))
    in_shutdowns = proofplan.evaluate(
        valve_site(shutdowns=SHUTDOWNS), intervals=planned.intervals, schedule=tests
    )
    assert "outside a shutdown" in problems(in_shutdowns)
    unpriced = valve_site(overhaul_hours=None, overhaul_cost=None)
    scored = proofplan.evaluate(unpriced, intervals=planned.intervals, schedule=tests)
    assert {"no such overhaul", "target missed"} <= problems(scored)


def test_a_saved_plan_keeps_them_and_a_new_plan_moves_none(tmp_path):
    plan = proofplan.plan(valve_site(shutdowns=SHUTDOWNS))
    proofplan.write(plan, tmp_path)
    for source in (tmp_path, tmp_path / "plan.xlsx"):
        saved = proofplan.load_plan(source, plan.site)
        assert rescored(saved).summary["cost_per_year"] == plan.summary["cost_per_year"]
        assert proofplan.plan(plan.site, earlier=saved).replan_changes.empty
    pack = pd.read_csv(tmp_path / "work_packs" / "shutdowns" / "U1 2031-04.csv")
    assert pack.loc[pack["test"] == "overhaul", "hours"].tolist() == [20]
    assert "overhaul" in (tmp_path / "change_list.csv").read_text()


def test_an_overhauls_sheet_asks_for_the_proof_test_that_the_figures_rely_on(tmp_path):
    proofplan.write(proofplan.plan(valve_site(shutdowns=SHUTDOWNS[1:])), tmp_path)
    sheet = pd.read_excel(tmp_path / "work_packs" / "shutdowns" / "U1.xlsx", engine="calamine")
    asks = sheet["Description"].str.endswith("End with a proof test.")
    assert sheet.loc[asks, "Test"].tolist() == ["overhaul"]


def test_what_if_tries_an_overhaul_and_offers_one_as_a_remedy(planned):
    [later] = proofplan.what_if(planned.site, overhaul={"F0": "+24"}, plan=planned).changes
    assert (later["allowed"], later["after"]["overhaul_interval_months"]) == (False, 120)
    [longer] = proofplan.what_if(planned.site, extend={"XV": 24}, plan=planned).changes
    remedy = longer["remedies"][0]  # 0.0280 with an overhaul every 72 months
    assert (remedy["kind"], remedy["overhaul_interval_months"]) == ("overhaul", 72)
    assert remedy["extra_spend_per_year"] == pytest.approx(4000 / 6 - 4000 / 8)


def test_an_alarp_case_weighs_an_earlier_overhaul(planned):
    [case] = proofplan.alarp_cases(planned.site, planned, tags=["XV"])
    [option] = [
        each
        for each in case["options"]
        if (each["full_interval_months"], each["overhaul_interval_months"]) == (12, 48)
    ]
    assert option["extra_cost"] == pytest.approx(4000 / 4 - 4000 / 8)
    assert not case["objections"]
    assert case["tests"][0]["overhauls"] == ["2032-01"]


@pytest.mark.parametrize("blank", ["overhaul_cost", "overhaul_hours", "last_overhaul"])
def test_an_overhaul_needs_its_cost_its_hours_and_its_last_date(blank):
    with pytest.raises(proofplan.InputError, match=blank):
        valve_site(**{blank: None})


def test_an_overhaul_on_record_is_the_last_one():
    record = {"tag": "XV", "date": "2026-03-01", "event": "overhaul"}
    tables = {"history": [record], "crews": [crew()]}
    for valve in (VALVE, VALVE | {"last_overhaul": None}):
        functions = {"F": (["XV"], {"target_pfd": 0.03})}
        site = shared_site([valve], functions, tables, horizon_months=120, intervals_months=[12])
        assert months_of(proofplan.plan(site), "XV", "overhaul") == ["2034-03"]


def test_the_status_names_an_overdue_overhaul(planned):
    found = proofplan.status(planned.site, planned, as_of="2032-03")
    overdue = found.tests[found.tests["state"] == "overdue"]
    assert overdue.loc[overdue["test"] == "overhaul", "tag"].tolist() == ["XV"]


def test_rolling_forward_keeps_the_interval_and_catches_up_a_missed_overhaul(planned):
    rolled = proofplan.roll_forward(planned.site, planned, to="2032-06")
    assert rolled.site.subsystems["current_overhaul_interval_months"].tolist() == [96]
    assert months_of(rolled.plan, "XV", "overhaul")[0] == "2032-06"


def test_a_planned_overhaul_counts_although_another_device_has_a_life():
    overhaul = {"overhaul_hours": 4, "overhaul_cost": 100, "current_overhaul_interval_months": 48}
    valve = subsystem("XV", 1e-7, full_coverage=0.6, last_overhaul="2026-01-01", **overhaul)
    sensor = subsystem("PT", 1e-7, life_months=100)
    site = shared_site([valve, sensor], {"A": (["XV"], {}), "B": (["PT"], {})})
    [sheet] = proofplan.sil_sheets(site, tags="A")
    assert sheet.pfd_avg == pytest.approx(1e-7 * 730 * (0.6 * 12 + 0.4 * 48) / 2, rel=2e-3)
    assert 0 < sheet.over_time.mean < sheet.over_time.peak
