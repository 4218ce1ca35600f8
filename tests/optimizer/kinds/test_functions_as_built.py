"""Architecture, trips, lives, bypass and channels, from a site's tables to its plan."""

import numpy as np
import pytest

import proofplan
from optimizer.analysis.spurious_trips import spurious_trips
from optimizer.kinds.site_assets import Assets
from tests.support import by_hand
from tests.support.functions import function_site
from tests.support.printed_working import work_out
from tests.support.sharing import shared_site, subsystem

TODAY = {"current_interval_months": 12, "last_test": "2026-07-01"}


def site_of(*elements, sil="SIL 1", settings=None, **columns):
    return function_site(elements, settings=settings, **{"class": sil} | TODAY | columns)


def today(site):
    return proofplan.evaluate(site).intervals.iloc[0]


def exceptions(site, problem):
    found = proofplan.evaluate(site).exceptions
    return found[found["problem"] == problem]


def refusal(*elements, **options):
    with pytest.raises(proofplan.InputError) as caught:
        site_of(*elements, **options)
    return str(caught.value)


def test_an_architecture_that_falls_short_is_an_exception_and_an_objection():
    site = site_of({"lambda_du_per_hour": 1e-8, "full_coverage": 1}, sil="SIL 3")
    plan = proofplan.plan(site)
    row, [found] = plan.intervals.iloc[0], plan.exceptions.to_dict("records")
    assert row["value"] < 1e-3 and (row["architecture_sil"], row["achieved_sil"]) == (2, 2)
    assert (found["problem"], found["breaks_rule"]) == ("architecture falls short", True)
    assert "e0 has a fault tolerance of 0, which allows SIL 2" in found["detail"]
    [case] = proofplan.alarp_cases(site, plan)
    assert case["verdict"] == "not demonstrated"
    assert any("No testing can cure" in each for each in case["objections"])


def test_route_1h_and_systematic_capability():
    solver = {"lambda_du_per_hour": 1e-8, "lambda_s_per_hour": 1e-6, "hardware_type": "B"}
    assert today(site_of(solver, sil="SIL 3"))["achieved_sil"] == 3
    assert exceptions(site_of(solver, sil="SIL 3"), "architecture falls short").empty
    site = site_of(solver | {"systematic_capability": 2}, sil="SIL 3")
    assert (today(site)["architecture_sil"], today(site)["achieved_sil"]) == (3, 2)
    assert (
        "systematic capability of 2" in exceptions(site, "architecture falls short").iloc[0].detail
    )
    assert "needs the rate of safe failures" in refusal({"hardware_type": "A"})


def test_a_shared_device_trips_once_in_the_total():
    rates = {"XV": 4e-6, "PT": 1e-6, "LT": 2e-6, "TT": None}
    jobs = [subsystem(tag, 1e-7, lambda_s_per_hour=rate) for tag, rate in rates.items()]
    functions = {
        "A": (["PT", "XV"], {"unit": "U1"}),
        "B": (["LT", "XV"], {"unit": "U1"}),
        "C": (["TT", "XV"], {"unit": "U2"}),
        "D": (["TT"], {"unit": "U3"}),
    }
    site = shared_site(jobs, functions)
    rows = proofplan.evaluate(site).intervals.set_index("tag").loc[list("ABCD")]
    per_hour = rows["spurious_trips_per_year"].to_numpy() / 8760
    assert per_hour == pytest.approx([5e-6, 6e-6, 4e-6, np.nan], nan_ok=True)
    assert rows["note"].str.contains("trips are too few").tolist() == [False, False, True, False]
    found = spurious_trips(Assets(site))
    assert found["per_year"] == pytest.approx(7e-6 * 8760)
    assert found["by_unit"] == pytest.approx({"U1": 7e-6 * 8760, "U2": 4e-6 * 8760})
    assert (found["functions_counted"], found["functions_left_out"]) == (3, 1)
    assert spurious_trips(Assets(site_of()))["per_year"] is None


def test_a_detected_failure_that_only_alarms_counts_in_pfh():
    element = {"lambda_dd_per_hour": 2e-5, "mttr_hours": 8}
    for answer, pfh in ((None, 1e-6), ("yes", 1e-6), ("no", 2.1e-5)):
        row = today(site_of(element | {"trips_on_detected_failure": answer}, demand_mode="high"))
        assert (row["pfh_per_hour"], row["meets_target"]) == (pytest.approx(pfh), pfh < 1e-5)


VALVE = {"lambda_du_per_hour": 2e-6, "full_coverage": 0.9, "life_months": 120}


def test_a_short_life_is_a_promise_that_the_plan_states():
    row = today(site_of(VALVE))
    assert row["value"] == pytest.approx(1.64812e-2, rel=1e-5)
    assert "after a life of 120 months, which this plan does not schedule" in row["note"]
    assert "does not schedule" not in today(site_of(VALVE | {"life_months": 240}))["note"]


def test_a_life_earns_no_credit_where_nothing_renews():
    untested = site_of(
        {"life_months": 12}, settings={"horizon_months": 60}, current_interval_months=None
    )
    assert today(untested)["value"] == pytest.approx(by_hand.pfd(66))
    missed = site_of(VALVE | {"last_overhaul": "2012-01-01"}, settings={"horizon_months": 60})
    assert today(missed)["value"] == pytest.approx(2.50218e-2, rel=1e-5)
    assert "ended in 2022-01" in exceptions(missed, "overhaul due").iloc[0].detail


def test_an_overhaul_and_the_end_of_a_useful_life_are_dated():
    dated = VALVE | {"last_overhaul": "2020-03-01", "useful_life_months": 96}
    site = site_of(dated, settings={"horizon_months": 60})
    assert exceptions(site, "overhaul due")["month"].tolist() == ["2030-03"]
    assert exceptions(site, "past useful life")["month"].tolist() == ["2028-03"]
    [case] = proofplan.alarp_cases(site, proofplan.evaluate(site))
    assert any("useful life" in each for each in case["missing"])
    young = site_of(dated | {"last_overhaul": "2026-03-01"}, settings={"horizon_months": 60})
    assert proofplan.evaluate(young).exceptions.empty
    assert len(exceptions(site_of({"useful_life_months": 120}), "past useful life")) == 1


def test_the_figure_over_time_credits_no_overhaul_that_is_not_scheduled():
    functions = Assets(site_of(VALVE | {"last_overhaul": "2018-01-01"})).functions
    curve = functions.over_time(0, np.array([0.0, 12]), np.array([0.0]), np.array([6.0, 18]))
    months = 0.9 * 6 + 0.1 * np.array([114, 126])
    assert curve == pytest.approx(-np.expm1(-2e-6 * 730 * months))


@pytest.mark.parametrize(
    ("columns", "hours_a_year"),
    [
        ({}, 8),
        ({"needs_shutdown": True}, 0),
        ({"needs_shutdown": True, "outage_cost": 1000}, 8),
        (
            {"needs_shutdown": True, "partial_test_hours": 1, "current_partial_interval_months": 3},
            24,
        ),
    ],
)
def test_only_a_test_that_must_fall_in_a_shutdown_needs_no_bypass(columns, hours_a_year):
    row = today(site_of({"bypass_hours": 8}, **columns))
    assert row["bypass_share"] == pytest.approx(hours_a_year / 8760)


def test_tests_that_earn_no_credit_still_take_their_bypass():
    row = today(site_of({"bypass_hours": 8, "stated_interval_months": 48}))
    assert row["bypass_share"] == pytest.approx(8 / 8760)
    assert row["value"] > by_hand.pfd(48)


def window_site(**columns):
    """PFDavg is about 48 / T + 1e-6 T with T in hours, and within 0.0146 from 7 to 13 months."""
    element = {"lambda_du_per_hour": 2e-6, "bypass_hours": 48}
    settings = {"intervals_months": [1, 3, 6, 9, 12, 18, 24], "horizon_months": 48}
    return site_of(element, settings=settings, target_pfd=0.0146, **columns)


@pytest.mark.parametrize(("test_cost", "escalation", "months"), [(5000, 0, 12), (0, 1, 9)])
def test_the_plan_stays_inside_a_window(test_cost, escalation, months):
    site = window_site(
        test_cost=test_cost,
        escalation_probability=escalation,
        category="4",
        demand_rate_per_year=0.1,
    )
    plan = proofplan.plan(site)
    assert plan.meets_all_rules and plan.intervals.iloc[0]["full_interval_months"] == months
    if test_cost:
        assert "With a full test every 18 months, PFDavg is" in plan.intervals.iloc[0]["reason"]


def test_what_if_finds_the_far_end_of_a_window():
    for months, allowed in ((3, False), (6, False), (7, True), (13, True), (14, False)):
        [change] = proofplan.what_if(window_site(), extend={"F": months}).changes
        assert (change["allowed"], change["longest_interval_months"]) == (allowed, 13)
        assert any("testing more often" in each for each in change["notes"]) == (months < 10)


def test_an_interval_that_is_too_short_has_remedies():
    """At 3 months, failures leave 0.0124 of the target: 27.2 hours of 2,190 in bypass."""
    [change] = proofplan.what_if(window_site(), extend={"F": 3}).changes
    longer, bypass = change["remedies"]
    assert longer["full_interval_months"] == change["shortest_interval_months"] == 7
    assert "too short" in longer["text"]

    def pfd(hours):
        return hours / 2190 + (1 - hours / 2190) * by_hand.pfd(3 - hours / 730, 2e-6)

    assert pfd(bypass["bypass_hours"]) <= 0.0146 < pfd(bypass["bypass_hours"] + 0.1)


def test_a_case_gives_each_part_of_a_vote_its_own_heading(tmp_path):
    vote = {"element": "valves", "voting": "1oo2", "beta": 0.1, "lambda_du_per_hour": 1e-6}
    site = site_of(
        vote | {"part": "solenoid"}, *(vote | {"part": "body", "channel": each} for each in "AB")
    )
    [case] = proofplan.alarp_cases(site, proofplan.plan(site))
    rates = [each["of"] for each in case["inputs"] if each["name"] == "lambda_du_per_hour"]
    assert rates == ["valves / solenoid", *(f"valves / body in channel {each}" for each in "AB")]


def test_events_count_the_bypass_and_what_an_assessed_task_leaves_behind():
    task = {"task": "refit", "best_hep": 0.001, "worst_hep": 0.1}
    judgement = {
        "task": "refit",
        "factor": "fatigue",
        "expert": "E",
        "yes": 0,
        "no": 1,
        "dont_know": 0,
    }
    site = site_of({"bypass_hours": 8}, demand_rate_per_year=0.2)
    elements = site.elements.assign(hep_left_failed="refit")
    site = site.replace(elements=elements, tasks=[task], judgements=[judgement])
    assets = Assets(site)
    events = assets.figures(0, assets.jobs.today).failures_per_year[0]
    assert events == pytest.approx(by_hand.events(12, 0.2) + 0.2 * (8 / 8760 + 0.001))
    assert "task 'refit'" in today(site)["note"]
    assert "neither a number nor a task" in refusal({"hep_left_failed": "refit"})


PAIR = {"element": "valves", "voting": "1oo2", "beta": 0.1}


def test_rows_of_one_vote_may_lie_apart_and_state_voting_and_beta_once():
    motor = {"element": "valves", "voting": "", "channel": "B", "lambda_du_per_hour": 4e-6}
    row = today(site_of(PAIR | {"channel": "A"}, {"lambda_du_per_hour": 0}, motor))
    assert row["value"] == pytest.approx(9.51986e-4, rel=1e-5)
    assert row["element_shares"] == "valves 100.0%; e1 0.0%"


def test_a_device_lends_every_kind_of_figure():
    data = {"hardware_type": "B", "lambda_s_per_hour": 1e-6, "life_months": 96}
    data |= {"trips_on_detected_failure": False, "hep_left_failed": 0.01}
    site = site_of({}).replace(
        devices=[{"device": "T"} | data],
        elements=[PAIR | {"function": "F", "device": "T", "lambda_du_per_hour": 1e-6}],
    )
    assert site.elements.iloc[0][list(data)].to_dict() == data


def test_rows_that_form_no_vote_are_refused():
    assert "The same function and element as another row" in refusal(PAIR, PAIR)
    assert "as another row" in refusal(PAIR | {"part": "a"}, PAIR | {"part": "a"})
    assert "differ in their voting" in refusal(PAIR, PAIR | {"part": "a", "voting": "2oo3"})
    assert "only in case" in refusal(*(PAIR | {"channel": name} for name in "Aa"))
    assert "its rows name 1" in refusal(PAIR | {"channel": "A"})
    assert "its rows name 3" in refusal(*(PAIR | {"channel": name} for name in "ABC"))
    site = shared_site([subsystem("XV", 1e-6), subsystem("M", 1e-6)], {"F": (["XV", "M"], {})})
    with pytest.raises(proofplan.InputError, match="different tests cover them"):
        site.replace(elements=site.elements.assign(**PAIR, channel=["A", "B"]))


def test_a_site_scales_beta_by_the_voting():
    def pfd(beta, **settings):
        group = {"voting": "2oo3", "beta": beta}
        return today(site_of(group, settings={"functions": settings}))["value"]

    assert pfd(0.05, beta_scaling="pds") == pytest.approx(pfd(0.1))
    assert pfd(0.05, beta_scaling="pds", beta_factors={"2oo3": 3}) == pytest.approx(pfd(0.15))
    scaled = {"functions": {"beta_scaling": "iec"}}
    assert "has no factor" in refusal({"voting": "2oo5", "beta": 0.1}, settings=scaled)
    assert "MooN" in refusal({}, settings={"functions": {"beta_factors": {"two": 2}}})


EVERYTHING = {
    "beta": 0.1,
    "beta_d": 0.05,
    "lambda_dd_per_hour": 2e-6,
    "mttr_hours": 24,
    "partial_coverage": 0.5,
    "full_coverage": 0.9,
    "hep_left_failed": 0.002,
    "beta_left_failed": 0.5,
    "trips_on_detected_failure": False,
}


@pytest.mark.parametrize("method", ["exact", "iec"])
@pytest.mark.parametrize("demands", [0.3, 4])
def test_the_printed_equations_work_out_to_the_figures(method, demands):
    rows = [
        {"element": "a", "voting": "2oo3", "part": "cell", "life_months": 60, "bypass_hours": 4},
        {"element": "a", "voting": "2oo3", "part": "barrier"},
        {"element": "b", "voting": "1oo2", "channel": "A", "lambda_du_per_hour": 3e-6},
        {"element": "b", "voting": "1oo2", "channel": "B", "life_months": 120},
        {"element": "c", "voting": "1oo2D", "trips_on_detected_failure": True},
        {"element": "d", "voting": "1oo2"},
        {"element": "e", "life_months": 90},
        {"element": "f", "voting": "2oo3"},
        {"element": "f", "voting": "2oo3", "channel": "A", "lambda_du_per_hour": 9e-6},
        {"element": "f", "voting": "2oo3", "channel": "B", "lambda_du_per_hour": 4e-6},
    ]
    site = site_of(
        *(EVERYTHING | each for each in rows),
        settings={"pfd_method": method},
        demand_rate_per_year=demands,
        partial_test_hours=1,
        current_partial_interval_months=4,
    )
    assets, chances = Assets(site), {}
    steps = assets.working(0, assets.jobs.today)
    for label, equation, result in steps:
        if result is None:
            chances[label.split("(")[0]] = lambda t, text=equation: work_out(text, t=t)
        elif equation.startswith("mean of "):
            product, cycles = equation.removeprefix("mean of ").split(" over ")
            whole, rest = divmod(float(cycles.split()[0]), 1)
            below, above = (
                work_out(product, t=(np.arange(600 * n) + 0.5) / 50, **chances).mean()
                for n in (whole, whole + 1)
            )
            assert below + rest * (above - below) == pytest.approx(result, rel=3e-4), label
        else:
            assert work_out(equation) == pytest.approx(result, rel=1e-4), label

    def total(*endings):
        return sum(each.result for each in steps if each.label.endswith(endings))

    figures = assets.figures(0, assets.jobs.today)
    pfd = total("PFDavg") if method == "exact" else total("by IEC 61508-6", "and their hours")
    assert pfd == pytest.approx(figures.value[0])
    assert total("demands a year", "a year in bypass") == pytest.approx(
        figures.failures_per_year[0]
    )
    assert total("PFH") == pytest.approx(np.nan_to_num(today(site)["pfh_per_hour"]))


def test_a_remedy_holds_for_a_vote_of_several_rows():
    rows = [PAIR | VALVE | {"channel": name, "full_coverage": 0.6} for name in "AB"]
    site = site_of(*rows, target_pfd=0.005)
    [remedy] = proofplan.what_if(site, extend={"F": 24}).changes[0]["remedies"][-1:]
    for less, allowed in ((0, True), (0.01, False)):
        better = site.replace(
            elements=site.elements.assign(full_coverage=remedy["coverage"] - less)
        )
        assert proofplan.what_if(better, extend={"F": 24}).changes[0]["allowed"] == allowed
