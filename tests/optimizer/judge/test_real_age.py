"""The target binds an asset's mean from its real age. The expected values are worked by hand."""

import math

import pytest
from scipy.integrate import quad

import proofplan
from proofplan.api.views import PlanViews
from tests.support.planning import row_of

SETTINGS = {"start": "2027-01"}
RATE_A_MONTH = 3.1e-7 * 730


def valve_site(history=(), settings=(), job=(), **element):
    """A SIL 2 trip with one valve, whose yearly test finds 70% of its failures."""
    function = {"tag": "F", "class": "SIL 2", "demand_rate_per_year": 0.1, "category": "1"}
    subsystem = {"tag": "XV", "test_hours": 8, "last_test": "2026-10-01"}
    subsystem |= {"current_interval_months": 12} | dict(job)
    common = {"function": "F", "subsystem": "XV", "voting": "1oo1"}
    valve = {"element": "valve", "lambda_du_per_hour": 3.1e-7, "full_coverage": 0.7} | element
    sensor = {"element": "pressure transmitter", "lambda_du_per_hour": 1e-12, "full_coverage": 1}
    tables = {
        "functions": [function | {"test_hours": 0}],
        "subsystems": [subsystem],
        "elements": [common | valve, common | sensor],
        "history": list(history),
    }
    return proofplan.build_site(tables, SETTINGS | dict(settings))


def mean_pfd(age_months):
    """Over ten years of yearly tests, the last of which was three months before the start."""

    def pfd(month):
        return -math.expm1(-RATE_A_MONTH * (0.7 * ((month + 3) % 12) + 0.3 * (age_months + month)))

    return quad(pfd, 0, 120, points=range(9, 120, 12))[0] / 120


def codes(plan):
    return set(plan.exceptions["code"])


def yearly_tests(first_year):
    years = range(first_year, 2027)
    return [{"tag": "XV", "date": f"{y}-10-01", "event": "test", "result": "pass"} for y in years]


def overhaul(date, **cells):
    return {"tag": "XV", "date": date, "event": "overhaul"} | cells


@pytest.mark.parametrize(
    ("given", "age_months"),
    [
        ({"last_overhaul": "2017-02-01"}, 119),
        ({"settings": {"commissioned": "2017-02"}}, 119),
        ({"settings": {"commissioned": "1990-01"}, "last_overhaul": "2017-02-01"}, 119),
        ({"history": [*yearly_tests(1997), overhaul("2017-02-01")]}, 119),
        ({"history": [*yearly_tests(1997), overhaul("2017-02-01", element="valve")]}, 119),
        ({"history": yearly_tests(1997)}, 363),
        ({"history": yearly_tests(1997), "settings": {"commissioned": "2017-02"}}, 351),
    ],
)
def test_an_old_valve_fails_although_its_life_average_meets_the_target(given, age_months):
    today = proofplan.evaluate(valve_site(**given))
    row = row_of(today, "F")
    assert row["value"] == pytest.approx(RATE_A_MONTH * (0.7 * 6 + 0.3 * 120), rel=0.01)
    assert row["horizon_value"] == pytest.approx(mean_pfd(age_months), rel=1e-4)
    assert (row["state"], row["meets_target"]) == ("fails", False)


def test_every_answer_says_that_the_real_age_fails_and_offers_the_cure():
    site = valve_site(last_overhaul="2017-02-01")
    plan = proofplan.plan(site)
    [sheet], [case] = proofplan.sil_sheets(site), proofplan.alarp_cases(site, plan, tags=["F"])
    [change] = proofplan.what_if(site, extend={"XV": 18}).changes
    deferral = proofplan.defer(site, tag="XV", to="2027-11")
    assert (sheet.verdict, case["verdict"]) == ("not met", "not demonstrated")
    assert not change["allowed"]
    assert not deferral.allowed
    for texts in (sheet.broken_rules, case["objections"], plan.exceptions["detail"]):
        assert any("from its real age" in each and "needs an overhaul" in each for each in texts)
    assert sheet.horizon_value == pytest.approx(sheet.over_time.mean, rel=1e-3)
    assert "119 months old" in sheet.age_and_rates[0]
    assert case["horizon_value"] == row_of(plan, "F")["horizon_value"]
    [of_valve] = proofplan.alarp_cases(site, plan, tags=["XV"])
    assert of_valve["probability_within_target"] == case["probability_within_target"] < 0.6
    assert "least probability" in PlanViews(plan).age_and_rates("XV")[0]
    assert "renewal" in [each["kind"] for each in change["remedies"]]


def test_the_planner_books_the_overhaul_that_the_real_age_needs():
    priced = {"overhaul_hours": 8, "overhaul_cost": 50_000}
    plan = proofplan.plan(valve_site(job=priced, settings={"commissioned": "2017-02"}))
    assert row_of(plan, "F")["state"] == "within limits"
    assert row_of(plan, "F")["horizon_value"] <= 0.01
    assert (plan.schedule["test"] == "overhaul").sum() == 1


def test_a_renewal_that_is_not_scheduled_earns_no_credit():
    site = valve_site(last_overhaul="2020-01-01", life_months=96)
    assert row_of(proofplan.evaluate(site), "F")["horizon_value"] == pytest.approx(
        mean_pfd(84), rel=1e-4
    )


@pytest.mark.parametrize(("rate", "state"), [(3.1e-7, "open"), (2e-7, "within limits")])
def test_an_unknown_age_leaves_it_open_only_where_the_oldest_would_fail(rate, state):
    """At the oldest it is 120 months old, and has a mean of 0.0131 or 0.0085."""
    today = proofplan.evaluate(valve_site(yearly_tests(2025), lambda_du_per_hour=rate))
    assert row_of(today, "F")["state"] == state
    assert math.isnan(row_of(today, "F")["horizon_value"])
    assert ("age_unknown" in codes(today)) == (state == "open")


def test_an_unknown_age_does_not_change_the_plan():
    unknown, new = (
        row_of(proofplan.plan(valve_site(**given)), "XV")
        for given in ({}, {"last_overhaul": "2026-10-01"})
    )
    assert unknown["full_interval_months"] == new["full_interval_months"] == 24
    assert (unknown["state"], new["state"]) == ("open", "within limits")


def test_the_end_of_a_cycle_fails_no_asset_as_its_plan_runs_out():
    """Its PFD is about 0.014 in the plan's last month, and its PFDavg is 0.0074."""
    site = valve_site(
        yearly_tests(2026),
        {"commissioned": "2020-01", "horizon_months": 9},
        lambda_du_per_hour=1.7e-6,
        full_coverage=1,
    )
    assert row_of(proofplan.evaluate(site, as_of="2027-09"), "F")["state"] == "within limits"


@pytest.mark.parametrize(("new", "state"), [("2026-01", "within limits"), ("2017-02", "open")])
def test_a_pfh_that_age_takes_past_its_limit_leaves_the_function_open(new, state):
    """A pair's PFH is near rate^2 x 730 x (0.5 x 12 + 0.5 x life), which is 0.92e-6 for 240 months.

    With the mean age of the older pair, the life is 358 months, and the PFH is 1.35e-6.
    """
    pair = {"lambda_du_per_hour": 3.16e-6, "full_coverage": 0.5}
    site = valve_site(settings={"commissioned": new}, **pair)
    functions = site.functions.assign(demand_mode="high")
    elements = site.elements.assign(voting="1oo2", beta=0.001)
    today = proofplan.evaluate(site.replace(functions=functions, elements=elements))
    assert row_of(today, "F")["state"] == state
    assert ("old_for_its_pfh" in codes(today)) == (state == "open")


def pump_site(**cells):
    pump = {"tag": "P", "test_hours": 4, "test_cost": 2000, "last_test": "2026-12-01"}
    pump |= {"current_interval_months": 12, "min_readiness": 0.95, "mean_life_years": 15}
    pump |= {"life_shape": 4, "miss_probability": 0.1, "replacement_hours": 48}
    pump |= {"last_replacement": "2005-01-01"} | cells
    return proofplan.build_site({"equipment": [pump]}, SETTINGS)


def test_a_worn_pump_is_judged_on_its_next_interval():
    scale, age = 180 / math.gamma(1.25), 263
    working = quad(lambda t: math.exp((age / scale) ** 4 - ((age + t) / scale) ** 4), 0, 12)[0]
    today = proofplan.evaluate(pump_site())
    row = row_of(today, "P")
    assert row["horizon_value"] == pytest.approx(working / (12 + 4 / 730), rel=1e-6)
    assert (round(row["horizon_value"], 2), round(row["value"], 2)) == (0.76, 0.96)
    assert row["state"] == "fails"
    assert "Replace it" in today.exceptions["detail"][0]


def test_a_worn_out_pump_with_a_price_is_replaced_at_once():
    site = pump_site(replacement_cost=20_000)
    plan = proofplan.plan(site)
    assert plan.schedule.loc[0, ["month", "replace"]].tolist() == ["2027-01", True]
    assert row_of(plan, "P")["state"] == "within limits"
    later = proofplan.evaluate(site, intervals=plan.intervals, schedule=plan.schedule[1:])
    assert "past_target_until_tested" in codes(later)


def test_a_deferral_keeps_a_worn_out_pump_waiting_and_so_it_fails():
    deferral = {"tag": "P", "due": "2027-12", "deferred_to": "2028-01", "approved_by": "Someone"}
    plan = proofplan.plan(pump_site(replacement_cost=20_000).replace(deferrals=[deferral]))
    assert plan.schedule.loc[0, ["month", "replace"]].tolist() == ["2028-01", True]
    assert row_of(plan, "P")["state"] == "fails"
    assert "replaced in 2027-01" not in row_of(plan, "P")["reason"]
    assert "its deferral puts off its replacement" in row_of(plan, "P")["reason"]
    assert row_of(plan, "P")["horizon_value"] < 0.76  # as it is over one year


def test_a_wearing_pump_is_replaced_before_it_would_miss_its_target():
    locked_in = {"min_interval_months": 12, "last_replacement": "2016-01-01"}
    assert row_of(proofplan.plan(pump_site(**locked_in)), "P")["state"] == "fails"
    plan = proofplan.plan(pump_site(replacement_cost=1e6, **locked_in))
    assert row_of(plan, "P")["state"] == "within limits"
    assert plan.schedule["replace"].sum() == 1
    assert not plan.schedule["replace"][0]


@pytest.mark.parametrize(("life", "state"), [(15, "open"), (40, "within limits")])
def test_a_pump_of_unknown_age_is_tried_at_the_end_of_the_mission(life, state):
    site = pump_site(last_replacement=None, mean_life_years=life)
    assert row_of(proofplan.evaluate(site), "P")["state"] == state


def test_an_unknown_age_is_tried_together_with_a_blank_coverage():
    # A test that finds nothing gives 9e-8 x 730 x 120 = 0.0079 over a life of 240 months, and
    # 0.0118 over its last 120. Over its first 120 it gives 0.0039.
    blank = {"lambda_du_per_hour": 9e-8, "full_coverage": None}
    assert "rests_on_default" in codes(proofplan.evaluate(valve_site(**blank)))
    new = proofplan.evaluate(valve_site(**blank, last_overhaul="2026-10-01"))
    assert row_of(new, "F")["state"] == "within limits"


def case_of_a_trip(last_overhaul, *, voting="1oo1", demands=0.01, tolerable=1, measures=()):
    """Its valves are 314 months old on average if they date from 2003, and 180 over a life."""
    function = {"tag": "F", "class": "SIL 1", "category": "3", "demand_rate_per_year": demands}
    function |= {"escalation_probability": 1, "test_hours": 1, "test_cost": 20}
    function |= {"last_test": "2026-10-01", "current_interval_months": 24}
    function |= {"test_cost": 900} if voting == "1oo1" else {}
    valve = {"element": "valve", "voting": voting, "lambda_du_per_hour": 1e-6, "beta": 0.01}
    valve |= {"full_coverage": 0.7, "last_overhaul": last_overhaul}
    sensor = {"element": "pressure transmitter", "voting": "1oo1", "lambda_du_per_hour": 1e-12}
    elements = [valve | {"function": "F"}, sensor | {"function": "F", "full_coverage": 1}]
    settings = SETTINGS | {"horizon_months": 60, "mission_months": 360, "intervals_months": [24]}
    settings["alarp"] = {"intolerable_events_per_year": {"3": tolerable}}
    tables = {"functions": [function], "elements": elements, "measures": list(measures)}
    site = proofplan.build_site(tables, settings)
    return proofplan.alarp_cases(site, proofplan.evaluate(site))[0]


BUND = {"tag": "F", "measure": "bund", "capital_cost": 7000, "life_years": 10, "risk_reduction": 1}


@pytest.mark.parametrize(
    ("given", "lack"),
    [
        ({"tolerable": 5e-4}, "is intolerable"),  # 0.01 x 0.044 over a life, and 0.01 x 0.073 now
        ({"measures": [BUND]}, "bund"),
        ({"voting": "1oo2", "demands": 0.055}, "a full test every"),
    ],
)
def test_no_case_is_demonstrated_on_a_risk_that_its_age_refutes(given, lack):
    assert case_of_a_trip("2026-01-01", **given)["verdict"] == "demonstrated"
    old = case_of_a_trip("2003-01-01", **given)
    assert old["verdict"] == "incomplete"
    assert lack in old["missing"][0]


def test_age_that_changes_no_weighing_leaves_a_case_demonstrated():
    assert case_of_a_trip("2003-01-01")["verdict"] == "demonstrated"


def test_an_unknown_age_is_tried_against_the_tolerable_frequency():
    assert case_of_a_trip(None, tolerable=5e-4)["state"] == "open"
