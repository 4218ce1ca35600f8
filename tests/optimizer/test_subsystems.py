"""One valve that two functions share, through every command."""

import pandas as pd
import pytest

import proofplan
from tests.support import by_hand
from tests.support.planning import months_of, row_of
from tests.support.sharing import one_valve_site, shared_site, subsystem


@pytest.fixture(scope="module")
def site():
    return one_valve_site()


@pytest.fixture(scope="module")
def plan(site):
    return proofplan.plan(site)


def test_a_subsystem_is_tested_and_paid_for_once(plan):
    assert plan.intervals.set_index("tag")["full_interval_months"].dropna().to_dict() == {
        "XV": 24,
        "PT": 24,
        "LT": 48,
    }
    assert set(plan.schedule["tag"]) == {"XV", "PT", "LT"}
    assert plan.summary["spend_per_year"] == pytest.approx(740 * (1 / 2 + 1 / 2 + 1 / 4))
    assert row_of(plan, "A")["value"] == pytest.approx(by_hand.pfd(24) + by_hand.pfd(24, 2e-7))
    assert plan.intervals["cost_per_year"].sum() == pytest.approx(plan.summary["cost_per_year"])
    assert row_of(plan, "XV")["risk_per_year"] == 0


def test_reasons_name_the_function_and_the_shares(plan):
    valve = row_of(plan, "XV")
    assert (valve["limited_by"], valve["set_by_function"], valve["functions_served"]) == (
        "target",
        "A",
        "A; B",
    )
    assert (
        f"XV {by_hand.pfd(24) / 0.011:.1%}; PT {by_hand.pfd(24, 2e-7) / 0.011:.1%}"
        in row_of(plan, "A")["reason"]
    )


def test_a_function_may_mix_its_own_test_with_shared_ones(site):
    own = {"function": "B", "element": "switch", "voting": "1oo1", "lambda_du_per_hour": 5e-7}
    mixed = site.replace(
        functions=site.functions.assign(test_hours=[None, 1], current_interval_months=[None, 6]),
        elements=pd.concat([site.elements, pd.DataFrame([own])]),
    )
    expected = by_hand.pfd(6, 5e-7) + by_hand.pfd(12) + by_hand.pfd(12, 2e-7)
    assert row_of(proofplan.evaluate(mixed), "B")["value"] == pytest.approx(expected)
    assert months_of(proofplan.plan(mixed), "B")


def test_a_target_out_of_reach_names_what_dominates():
    valve = subsystem("XV", 1e-6, partial_test_hours=1, partial_coverage=0.9, locked=False)
    tight = {"A": (["XV", "PT"], {"target_pfd": 1e-4}), "B": (["PT"], {"target_pfd": 0.05})}
    plan = proofplan.plan(shared_site([valve, subsystem("PT", 2e-7)], tight))
    assert plan.intervals.set_index("tag").loc[["A", "B"], "meets_target"].tolist() == [False, True]
    assert "No choice meets the target of A" in row_of(plan, "PT")["reason"]
    assert "What dominates: XV" in row_of(plan, "A")["reason"]


def test_an_unused_subsystem_keeps_todays_interval():
    site = shared_site([subsystem("XV", 1e-6), subsystem("spare", 1e-6)], {"A": (["XV"], {})})
    assert row_of(proofplan.plan(site), "spare")["full_interval_months"] == 12


def test_an_edited_plan_is_judged_by_its_functions(site, plan):
    edited = plan.intervals.copy()
    edited.loc[edited["tag"] == "XV", "full_interval_months"] = 48
    found = proofplan.evaluate(site, intervals=edited).exceptions
    assert found.loc[found["problem"] == "target missed", "tag"].tolist() == ["A"]
    edited.loc[edited["tag"] == "A", "full_interval_months"] = 12
    with pytest.raises(proofplan.InputError, match="no test of its own"):
        proofplan.evaluate(site, intervals=edited)


def test_a_replan_changes_the_fewest_subsystems(site, plan):
    assert proofplan.plan(site, earlier=plan).replan_changes.empty
    tighter = site.replace(functions=site.functions.assign(target_pfd=[0.01, 0.05]))
    again = proofplan.plan(tighter, earlier=plan)
    assert again.meets_all_rules
    assert len(again.replan_changes) == 1
    assert again.replan_changes["cause"][0].startswith("For A. Target missed")


def test_a_risk_cap_a_budget_and_the_frontier_keep_every_target(site, plan):
    capped = proofplan.plan(site, max_risk=0.7 * plan.summary["risk_per_year"])
    assert (
        capped.meets_all_rules
        and capped.summary["risk_per_year"] <= 0.7 * plan.summary["risk_per_year"]
    )
    assert proofplan.plan(site, budget=1).summary["targets_missed"] == 0
    least = proofplan.frontier(site, points=3).points["spend_per_year"].min()
    assert least == pytest.approx(plan.summary["spend_per_year"])


def test_what_if_on_a_valve_names_the_first_function_to_break(site):
    [change] = proofplan.what_if(site, extend={"XV": 36}).changes
    assert (change["allowed"], change["ruled_out_by"], change["first_to_break"]) == (
        False,
        "the target of A",
        "A",
    )
    assert [(each["tag"], each["meets_target"]) for each in change["functions"]] == [
        ("A", False),
        ("B", True),
    ]
    longest, sensor = change["longest_interval_months"], by_hand.pfd(12, 2e-7)
    assert by_hand.pfd(longest) + sensor <= 0.011 < by_hand.pfd(longest + 1) + sensor


def test_what_if_on_a_function_judges_its_subsystems_together(site):
    answer = proofplan.what_if(site, extend={"A": 26})
    assert by_hand.pfd(26) + by_hand.pfd(12, 2e-7) < 0.011 < by_hand.pfd(26) + by_hand.pfd(26, 2e-7)
    assert {each["tag"]: each["allowed"] for each in answer.changes} == {"PT": False, "XV": False}
    assert answer.functions[0]["subsystem_to_change"] == "PT"
    assert "To lower the figure, change XV" in answer.functions[0]["advice"]


def test_a_deferral_of_a_valve_adds_risk_in_every_function(site):
    deferral = proofplan.defer(site, tag="XV", to="2029-07")
    assert (deferral.allowed, deferral.first_to_break, deferral.figures_of) == (False, "A", "A")
    assert [each.tag for each in deferral.added] == ["A", "B"]
    assert deferral.added_risk == pytest.approx(2 * deferral.added[0].risk)
    with pytest.raises(proofplan.InputError, match=r"Defer one of its subsystems: XV \(83%"):
        proofplan.defer(site, tag="A", to="2028-01")


def test_an_alarp_option_counts_its_cost_once_and_every_benefit(site, plan):
    function, valve = proofplan.alarp_cases(site, plan, tags=["XV", "A"])
    benefit = (by_hand.events(24, 0.1) - by_hand.events(12, 0.1)) * 0.01 * 207_200
    for case in (valve, function):
        option = next(
            each for each in case["options"] if each["tag"] == "XV" and each["is_current"]
        )
        assert (option["extra_cost"], option["benefit"]) == pytest.approx((370, 2 * benefit))
    assert option["own_benefit"] == pytest.approx(benefit)
    assert "PT" in proofplan.alarp_html(site, function) and "B" in proofplan.alarp_html(site, valve)


def test_compliance_and_scenarios_count_functions(site):
    late = site.replace(
        subsystems=site.subsystems.assign(last_test=["2025-01-01", "2026-07-01", "2026-07-01"])
    )
    assert proofplan.compliance(late)[["functions", "tested", "overdue"]].sum().tolist() == [
        2,
        2,
        2,
    ]
    worse = {"worse": {"failure_rates": {"assets": "XV", "factor": 2}}}
    assert proofplan.compare_scenarios(site, worse).broken["tag"].tolist() == ["A"]


def test_with_targets_alone_risk_is_not_priced(tmp_path):
    site = one_valve_site(objective="targets")
    plan = proofplan.plan(site)
    assert plan.summary["risk_per_year"] is None and plan.intervals["risk_per_year"].isna().all()
    assert plan.summary["cost_per_year"] == plan.summary["spend_per_year"] == pytest.approx(925)
    proofplan.write(plan, tmp_path)
    assert "not priced" in (tmp_path / "report.html").read_text(encoding="utf-8")
    saved = proofplan.load_plan(tmp_path, site)
    assert (
        proofplan.what_if(site, extend={"XV": 12}, plan=saved).summary["after"]["risk_per_year"]
        is None
    )
    assert proofplan.defer(site, tag="XV", to="2028-01").added_risk is None
    cases = proofplan.alarp_cases(site, saved)
    assert {case["verdict"] for case in cases} == {"incomplete"}
    assert all("not priced" in proofplan.alarp_html(site, case) for case in cases)
    with pytest.raises(proofplan.InputError, match="prices none"):
        proofplan.plan(site, max_risk=10)


def test_a_function_whose_figure_is_unknown_has_no_shares_of_it():
    unknown = {"current_interval_months": None, "assumed": "current_interval_months"}
    subsystems = [subsystem("XV", 1e-6), subsystem("PT", 2e-7, **unknown)]
    site = shared_site(subsystems, {"A": (["PT", "XV"], {}), "B": (["XV"], {})})
    shares = proofplan.evaluate(site).intervals.set_index("tag")["subsystem_shares"]
    assert shares["A"] == ""
    assert shares["B"].startswith("Of its target: XV")
