"""Corrosion rates, remaining lives and intervals from wall readings. All are worked by hand."""

from math import exp, log
from statistics import NormalDist

import numpy as np
import pytest

import proofplan
from optimizer.assets.policies import Policies
from optimizer.kinds.pipelines import PipelineEvaluator
from portfolios.site import build_site
from tests.support.planning import row_of

SETTINGS = {"start": "2027-01", "objective": "targets", "intervals_months": [3, 6, 12, 24, 48]}
LINE = {"test_hours": 8, "test_cost": 900, "current_interval_months": 24, "target_pof": 0.01}
LINE |= {"wall_thickness_mm": 10, "min_wall_mm": 5, "rate_shape": 4, "rate_scale_mm_per_year": 0.1}
NO_RATE = {"rate_shape": None, "rate_scale_mm_per_year": None}


def read(month, wall, **more):
    return {"date": f"{month}-01", "event": "test", "measured_wall_mm": wall} | more


def renewal(month, **more):
    return {"date": f"{month}-01", "event": "overhaul"} | more


def site_of(lines, **settings):
    """`lines` maps each tag to its own cells and its records."""
    tables = {
        "pipelines": [LINE | cells | {"tag": tag} for tag, (cells, _) in lines.items()],
        "history": [each | {"tag": tag} for tag, (_, own) in lines.items() for each in own],
    }
    return build_site(tables, SETTINGS | settings)


STEADY = [read("2018-07", 9.8), read("2022-07", 9.6), read("2026-07", 9.4)]
LINES = {
    "STEADY": ({}, STEADY),
    "LONG": ({}, [read("2018-07", 10), read("2022-07", 8.2), read("2026-07", 8)]),
    "SHORT": ({}, [read("2016-07", 9), read("2025-07", 8.6), read("2026-07", 8)]),
    "REPEATED": ({}, [read("2024-07", 9), read("2026-05", 8), read("2026-07", 8)]),
    "TOO CLOSE": ({}, [read("2026-02", 9), read("2026-07", 8)]),
    "REREAD": ({}, [read("2026-06", 8), read("2026-07", 8.6)]),
    "INSTALLED": ({"installed": "2016-07-01"}, [read("2026-07", 8)]),
    "GROWN": ({}, [read("2022-07", 7.4), read("2024-07", 7), read("2026-07", 7.8)]),
    "GROWN ONCE": ({}, [read("2022-07", 7.4), read("2024-07", 9), read("2026-07", 7)]),
    "RENEWED": (
        {},
        [read("2022-07", 7), read("2024-07", 6.5), renewal("2026-07"), read("2026-07", 10)],
    ),
    "POINTS": (
        {},
        [
            *(read(month, 7, element="Straight") for month in ("2024-07", "2026-07")),
            *(read(month, mm, element="Bend") for month, mm in (("2024-07", 10), ("2026-07", 9))),
        ],
    ),
    "UNSTATED": (NO_RATE, STEADY),
    "NO LOSS": (NO_RATE, [read("2024-07", 9), read("2026-07", 9)]),
    "ONE READING": (NO_RATE, [read("2026-07", 9)]),
    "UNREAD": ({"last_test": "2026-07-01"}, []),
    "ONLY PASSED": (
        {},
        [read("2008-07", None, result="pass"), read("2026-07", None, result="pass")],
    ),
    "UNREAD AND OLD": ({"last_test": "2026-07-01", "installed": "1996-07-01"}, []),
}
FAST, UNREAD = "fast_corrosion", "no_wall_reading"
# The measured rate, the remaining life in months, and the findings.
BY_HAND = {
    "STEADY": (0.05, 4.4 / 0.1 * 12, set()),
    "LONG": (2 / 8, 3 / 0.25 * 12, {FAST}),
    "SHORT": (0.6, 3 / 0.6 * 12, {FAST}),
    "REPEATED": (0.5, 3 / 0.5 * 12, {FAST}),
    "TOO CLOSE": (None, 3 / 0.1 * 12, {"fast_corrosion"}),
    "REREAD": (None, 3 / 0.1 * 12, set()),
    "INSTALLED": (0.2, 3 / 0.2 * 12, {FAST}),
    "GROWN": (0.2, 2 / 0.2 * 12, {FAST, UNREAD, "reading_set_aside"}),
    "GROWN ONCE": (0.1, 2 / 0.1 * 12, {"reading_superseded"}),
    "RENEWED": (0.25, 5 / 0.25 * 12, {FAST}),  # the old wall's rate, until the new one has its own
    "POINTS": (0.5, 4 / 0.5 * 12, {FAST}),  # the thicker point wears out first
    "UNSTATED": (0.05, 4.4 / 0.05 * 12, set()),
    "NO LOSS": (0, 4 / 0.05 * 12, set()),  # 0.1 mm could be hidden in those two years
    "ONE READING": (None, 4 / 0.5 * 12, {"corrosion_rate_unknown"}),
    "UNREAD": (None, 5 / 0.1 * 12, {UNREAD}),
    "ONLY PASSED": (None, (5 / 0.1 - 18 - 2) * 12, {UNREAD}),  # an interval before its first record
    "UNREAD AND OLD": (None, (5 / 0.1 - 30) * 12, {UNREAD}),
}


@pytest.fixture(scope="module")
def plan():
    return proofplan.plan(site_of(LINES))


@pytest.mark.parametrize("tag", LINES)
def test_rates_lives_and_findings(plan, tag):
    rate, life, codes = BY_HAND[tag]
    row = row_of(plan, tag)
    expected = pytest.approx(float("nan") if rate is None else rate, nan_ok=True)
    assert row["measured_rate_mm_per_year"] == expected
    assert row["remaining_life_months"] == round(life)
    assert set(plan.exceptions.query("tag == @tag")["code"]) - {"repair_due"} == codes
    is_in_doubt = bool(codes - {"reading_superseded"})
    assert (row["full_interval_months"] <= 24) == is_in_doubt
    assert (row["state"] == "open") == is_in_doubt


def test_the_governing_rate_gives_the_probability_of_failure(plan):
    today = plan.intervals.set_index("tag")["today_value"]
    assert today["SHORT"] == pytest.approx(exp(-((3 / (0.6 * 2)) ** 4)), rel=1e-3)
    assert today["POINTS"] == pytest.approx(exp(-((4 / (0.5 * 2)) ** 4)), rel=1e-3, abs=0)
    assert today["ONE READING"] == pytest.approx(exp(-4 / (0.5 * 2)), rel=1e-3)
    assert today["UNREAD AND OLD"] == pytest.approx(exp(-((5 / (0.1 * 32)) ** 4)), rel=1e-3)


def test_the_rates_of_a_published_exercise():
    # MSTS's study guide for API 570, exercise 10: 0.00246 and 0.004 inches a year.
    inches = {"1990-06": 0.750, "1997-06": 0.742, "2003-06": 0.718}
    cells = NO_RATE | {"wall_thickness_mm": 19.05}
    site = site_of({"L": (cells, [read(month, 25.4 * wall) for month, wall in inches.items()])})
    [case] = proofplan.alarp_cases(site, proofplan.evaluate(site))
    long_term, short_term = (each["result"] / 25.4 for each in case["working"][0]["steps"][:2])
    assert (round(long_term, 5), round(short_term, 5)) == (0.00246, 0.004)


def test_half_the_measured_life_limits_every_answer():
    # 1.5 mm at 0.5 mm a year is 36 months. The stated rate is slower, but finds that credible.
    cells = {"rate_scale_mm_per_year": 0.49, "rate_shape": 20, "depth_exponent": 1}
    site = site_of(
        {
            "L": (
                cells | {"current_interval_months": 18},
                [read("2024-07", 7.5), read("2026-07", 6.5)],
            )
        }
    )
    assert row_of(proofplan.evaluate(site), "L")["state"] == "within limits"
    assert proofplan.what_if(site, extend={"L": 19}).changes[0]["longest_interval_months"] == 18
    assert not proofplan.defer(site, tag="L", to="2028-02").allowed


def test_a_measured_rate_gets_no_credit_for_slowing_and_scales_with_the_others():
    cells = {"depth_exponent": 0.5, "rate_scale_mm_per_year": 0.6, "rate_shape": 2}
    site = site_of({"L": (cells, [read("2024-07", 9), read("2026-07", 8)])})
    model, policy = PipelineEvaluator(site), Policies(*np.array([[0], [24], [0]]))
    assert model.figures(policy).value == pytest.approx(exp(-((3 / (0.5 * 2)) ** 2)))
    doubled = model.with_rates_times(np.array([2.0])).figures(policy)
    assert doubled.value == pytest.approx(exp(-((3 / (1.0 * 2)) ** 2)))


def test_a_line_with_nothing_to_give_a_rate_is_refused():
    with pytest.raises(proofplan.InputError, match="put its readings in history"):
        site_of({"L": (NO_RATE | {"measured_wall_mm": 9}, [])})


def test_the_case_plots_the_readings_the_trend_and_the_minimum(plan, tmp_path):
    [case] = proofplan.alarp_cases(plan.site, plan, tags=["GROWN"])
    wall = case["wall"]
    assert [each["is_set_aside"] for each in wall["readings"]] == [False, False, True]
    assert wall["trend"][0] == {"month": "2024-07", "wall_mm": 7}
    assert wall["trend"][1]["month"] in ("2034-07", "2034-08")
    assert wall["trend"][1]["wall_mm"] == pytest.approx(wall["min_wall_mm"], abs=0.02)
    proofplan.write_alarp_cases(plan.site, [case], tmp_path)
    [page] = (each.read_text(encoding="utf-8") for each in (tmp_path / "cases").glob("*.html"))
    assert page.count("<circle") >= 3
    assert "Minimum wall, 5 mm" in page


def test_a_great_loss_that_is_too_recent_for_a_rate_bars_a_longer_interval():
    walls = {"SUDDEN": 7.5, "SCATTER": 9.2}
    lines = {tag: ({}, [read("2026-02", 9.8), read("2026-07", mm)]) for tag, mm in walls.items()}
    found = proofplan.plan(site_of(lines)).intervals.set_index("tag")
    assert found["state"].to_dict() == {"SUDDEN": "open", "SCATTER": "within limits"}
    assert found["full_interval_months"].to_dict() == {"SUDDEN": 24, "SCATTER": 48}
    assert found["measured_rate_mm_per_year"].isna().all()


def test_the_sites_commissioning_dates_a_wall_that_has_no_date_of_its_own():
    site = site_of({"L": ({}, [read("2026-07", 8)])}, commissioned="2022-07")
    row = row_of(proofplan.evaluate(site), "L")
    assert (row["measured_rate_mm_per_year"], row["state"]) == (pytest.approx(2 / 4), "open")


def test_a_line_has_a_probability_within_target_and_keeps_the_sites_confidence():
    # With 3 mm to lose in 2 years, the target of 0.01 is reached at a scale of 1.5 / ln(100)^0.25.
    line = {"L": ({"rate_scale_mm_per_year": 0.9, "error_factor": 2}, [read("2026-07", 8)])}
    factor, spread = 1.5 / log(100) ** 0.25 / 0.9, log(2) / 1.644854
    expected = NormalDist().cdf(log(factor) / spread + spread / 2)
    for confidence, is_met in ((expected - 0.02, True), (expected + 0.02, False)):
        site = site_of(line, practice={"confidence": confidence, "target_margin": 0})
        found = proofplan.evaluate(site)
        assert row_of(found, "L")["probability_within_target"] == pytest.approx(expected)
        assert ("target_missed" not in set(found.exceptions["code"])) == is_met
