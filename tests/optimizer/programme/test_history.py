"""What a record does to the dates, the figures and the rates."""

from math import exp

import pytest
from scipy.stats import gamma

import proofplan
from portfolios.site import build_site
from tests.support.planning import row_of, trip

START = {"start": "2027-01"}
VALVE = {"tag": "V", "lambda_fto_per_hour": 1e-6, "test_hours": 4, "current_interval_months": 24}
LINE = {"tag": "L", "test_hours": 8, "wall_thickness_mm": 10, "min_wall_mm": 4, "target_pof": 0.01}
LINE |= {"rate_shape": 3, "rate_scale_mm_per_year": 0.5, "depth_exponent": 1}
LINE |= {"last_test": "2023-01-10", "measured_wall_mm": 9, "current_interval_months": 48}


def record(tag, date, result="pass", event="test", **more):
    return {"tag": tag, "date": date, "event": event, "result": result} | more


def today(tables, **settings):
    return proofplan.evaluate(build_site(tables, START | settings))


def problems(plan):
    return set(plan.exceptions["problem"])


@pytest.mark.parametrize("result", ["pass", "fail", "unknown", ""])
@pytest.mark.parametrize(
    ("table", "asset"),
    [
        ("functions", trip("A")),
        ("relief_valves", VALVE),
        ("pipelines", LINE),
        (
            "equipment",
            {
                "tag": "E",
                "test_hours": 1,
                "mean_life_years": 9,
                "min_readiness": 0,
                "miss_probability": 0,
                "replacement_hours": 1,
                "current_interval_months": 6,
            },
        ),
    ],
)
def test_a_test_on_record_is_the_last_test(table, asset, result):
    history = [record(asset["tag"], "2026-11-03", result), record(asset["tag"], "2027-05-01")]
    plan = today({table: [asset | {"last_test": "2020-01-01"}], "history": history})
    assert row_of(plan, asset["tag"])[["last_test", "overdue"]].tolist() == ["2026-11", False]


def test_a_partial_test_restarts_only_the_partial_interval():
    partial = {
        "partial_test_hours": 1,
        "partial_coverage": 0.5,
        "current_partial_interval_months": 3,
    }
    tables = {
        "functions": [trip("A", **partial)],
        "history": [record("A", "2026-12-02", event="PST")],
    }
    row = row_of(today(tables), "A")
    assert row[["next_partial_test", "next_full_test"]].tolist() == ["2027-03", "2027-07"]


def loops(history, count=10):
    """Ten functions, each tested yearly from 2016 to 2026, with 2oo3 sensors and a valve."""
    tags = [f"F{n}" for n in range(count)]
    functions = [trip(tag, equipment_group="G", lambda_du_per_hour=None) for tag in tags]
    sensors = {"element": "sensors", "voting": "2oo3", "lambda_du_per_hour": 2e-6, "beta": 0.02}
    valve = {"element": "valve", "voting": "1oo1", "lambda_du_per_hour": 1e-6, "full_coverage": 0.6}
    elements = [each | {"function": tag} for tag in tags for each in (sensors, valve)]
    tests = {(tag, year): {} for tag in tags for year in range(2016, 2027)} | history
    rows = [record(tag, f"{year}-07-15") | more for (tag, year), more in tests.items()]
    return build_site({"functions": functions, "elements": elements, "history": rows}, START)


def rates(site):
    return proofplan.with_updated_rates(site).elements["lambda_du_per_hour"][:2].tolist()


HOURS = 10 * 3652 * 24


def test_a_valves_failures_raise_its_rate_by_the_time_that_its_tests_cover():
    site = loops({(f"F{n}", 2020): {"result": "fail", "element": "Valve"} for n in range(3)})
    sensors, valve = rates(site)
    assert valve == pytest.approx((1 + 3) / (1e6 + 0.6 * HOURS))
    assert sensors == pytest.approx(1e-6)  # their own record supports more, but one step halves
    assert "type of device, G: valve" in proofplan.plan(site).exceptions["detail"].str.cat()


def test_a_failure_of_no_named_element_lowers_nothing():
    sensors, valve = rates(loops({(f"F{n}", 2020): {"result": "fail"} for n in range(3)}))
    assert (sensors, valve) == pytest.approx((2e-6, 4 / (1e6 + 0.6 * HOURS)))


def test_a_rate_falls_only_to_its_upper_bound_and_only_with_enough_evidence():
    assert rates(loops({}, count=3)) == [2e-6, 1e-6]
    bound = gamma.ppf(0.95, 1) / (1 / 2e-6 + 3 * 0.6 * HOURS)
    assert rates(loops({}, count=6)) == pytest.approx([bound, 1e-6])


def test_unknown_results_and_safe_failures_are_no_failures_and_only_the_latter_add_time():
    site = loops(
        {("F0", 2020): {"result": ""}, ("F1", 2020): {"result": "fail", "dangerous": "no"}}
    )
    row = proofplan.rate_evidence(site).set_index("device_type").loc["G: sensors"]
    assert (row["failures"], row["hours"]) == (0, 3 * (HOURS - 366 * 24))


def test_a_pass_of_one_element_is_no_test_of_the_whole():
    def last_test(*elements):
        site = loops({}, count=1)
        rows = [record("F0", "2026-12-01", element=each) for each in elements]
        return row_of(proofplan.evaluate(site.replace(history=rows)), "F0")["last_test"]

    assert (last_test("sensors"), last_test("sensors", "valve")) == ("2026-07", "2026-12")
    with pytest.raises(proofplan.InputError, match="no element, subsystem, part or channel"):
        last_test("pump")


def test_a_test_with_no_result_clears_no_failure():
    history = [record("A", "2025-07-01", "fail"), record("A", "2026-07-15", "")]
    assert "failures on record" in problems(today({"functions": [trip("A")], "history": history}))


@pytest.mark.parametrize(("pop", "fails"), [(11, False), (11.1, True)])
def test_a_valve_that_lifts_too_high_has_failed_whatever_its_result(pop, fails):
    history = [record("V", "2026-10-01", pop_pressure=pop, set_pressure=10)]
    plan = today({"relief_valves": [VALVE], "history": history})
    assert ("failures on record" in problems(plan)) == fails


@pytest.mark.parametrize(("wall", "left", "years"), [(7.5, 3.5, 4), (None, 5, 7.5)])
def test_a_lines_figure_counts_from_its_last_reading(wall, left, years):
    history = [record("L", "2026-07-01", measured_wall_mm=wall)]
    plan = today({"pipelines": [LINE], "history": history})
    assert row_of(plan, "L")["value"] == pytest.approx(exp(-((left / (0.5 * years)) ** 3)))
    assert "corrodes faster than its rate" not in problems(plan)


def test_a_line_that_outruns_its_rate_is_an_exception():
    history = [record("L", "2024-01-10", measured_wall_mm=8)]  # 0.5 x 3^(1/3) = 0.72 mm is credible
    assert "corrodes faster than its rate" in problems(
        today({"pipelines": [LINE], "history": history})
    )


def test_demands_are_set_against_the_assumed_rate():
    history = [record("A", f"{year}-01-05", event="demand") for year in (2023, 2024, 2025, 2026)]
    site = build_site({"functions": [trip("A")], "history": history}, START)
    [row] = proofplan.demand_evidence(site).to_dict("records")
    assert (row["observed_per_year"], row["verdict"]) == (1, "understated")
    assert row["observed_low_per_year"] == pytest.approx(1.366 / 4, rel=1e-3)  # chi-square tables


@pytest.mark.parametrize(
    ("second", "failures"),
    [
        ({"date": "2026-07-18"}, 1),
        ({"element": "valve", "reference": "41"}, 1),
        ({"element": "valve"}, 2),
        ({"date": "2026-08-18"}, 2),
    ],
)
def test_two_reports_of_one_failure_count_once(second, failures):
    first = record("F0", "2026-07-15", "fail", element="valve")
    site = loops({}, count=1).replace(history=[first, first | {"element": ""} | second])
    table = proofplan.rate_evidence(site).set_index("device_type")
    assert table["failures"]["G: valve"] == failures


def test_a_failure_mode_beside_a_pass_is_refused():
    history = [record("A", "2026-07-15", failure_mode="FTC")]
    with pytest.raises(proofplan.InputError, match="names a failure"):
        today({"functions": [trip("A")], "history": history})
