import math

import numpy as np
import pytest

import proofplan
from models.pipeline.conditions import RATE, corrosion_runs
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.kinds.pipelines import PipelineEvaluator
from portfolios.site import build_site
from tests.support.corrosion import CONDITIONS, CONDITIONS_ROW, RATE_ROW


def evaluator(*rows):
    lines = [row | {"tag": f"PL-{n}"} for n, row in enumerate(rows)]
    return PipelineEvaluator(build_site({"pipelines": lines}))


def every(*months, asset=0):
    full = np.array(months, dtype=np.int64)
    return Policies(np.full_like(full, asset), full, np.zeros_like(full))


def published_pof(years, allowance_mm=3.6):
    return math.exp(-((allowance_mm / (2.6 * years**0.6)) ** 3.5))


def test_figures_follow_the_papers_equation_14():
    figures = evaluator(RATE_ROW).figures(every(6, 36, NO_TEST))
    expected = np.array([published_pof(years) for years in (0.5, 3, 20)])
    assert figures.value == pytest.approx(expected)
    assert figures.failures_per_year == pytest.approx(expected / [0.5, 3, 20])
    assert figures.target_used == pytest.approx(expected / 0.01)
    assert figures.good_practice.tolist() == [True, True, False]


def test_a_measured_depth_comes_off_the_allowance_and_is_stated():
    pitted = evaluator(RATE_ROW | {"measured_depth_mm": 2})
    assert pitted.figures(every(6)).value == pytest.approx(published_pof(0.5, 1.6))
    details = pitted.details(every(6)).iloc[0]
    assert details["dominant"] == "measured depth"
    assert "1.6 mm left to lose" in details["note"]


def test_a_line_with_no_reading_is_not_passed_in_silence():
    row = RATE_ROW | {"category": "3", "escalation_probability": 0.05, "current_interval_months": 6}
    lines = [row | {"tag": "read", "measured_wall_mm": 12}, row | {"tag": "unread"}]
    site = build_site({"pipelines": lines})
    scored = proofplan.evaluate(site)
    assert scored.intervals["note"].str.contains("no reading").tolist() == [False, True]
    assert any("there is none for unread" in text for text in scored.summary["warnings"])
    assert published_pof(0.5) < 0.01 < published_pof(0.5, 1.8)
    first = scored.summary["assumptions"][0]
    assert (first["column"], first["rows"], first["targets_at_stake"]) == ("measured_wall_mm", 1, 1)
    assert scored.exceptions.query("code == 'no_wall_reading'")["tag"].tolist() == ["unread"]


def test_where_failure_is_certain_the_shortest_interval_ranks_best():
    spent = evaluator(RATE_ROW | {"measured_depth_mm": 4})
    figures = spent.figures(every(3, 12, 120))
    assert figures.value.tolist() == [1, 1, 1]
    assert np.all(np.diff(figures.target_used) > 0)
    assert "repair the line now" in spent.details(every(3))["note"][0]


def test_conditions_go_through_the_chain_and_err_safe():
    mixed = evaluator(RATE_ROW, CONDITIONS_ROW)
    months = np.array([6, 12, 15, 18, 24])
    depths = corrosion_runs(CONDITIONS)[RATE][:, None] * (months / 12) ** 0.6
    found = mixed.figures(every(*months, asset=1)).value
    assert np.all(found >= (depths >= 3.6).mean(axis=0))
    assert found[0] < 1e-9  # even the fastest run is only 2.3 mm deep by then

    details = mixed.details(every(12, asset=1)).iloc[0]
    assert "243 runs" in details["note"]
    assert "organic acids" in details["note"]
    reported = evaluator(RATE_ROW | details[["rate_shape", "rate_scale_mm_per_year"]].to_dict())
    assert reported.figures(every(*months)).value == pytest.approx(found)


def test_a_slow_line_is_not_held_back_by_coarse_bins():
    dosed = {f"{end}inhibitor_percent": 98 for end in ("min_", "", "max_")}
    slow = evaluator(CONDITIONS_ROW | dosed | {"depth_exponent": 1})
    assert slow.figures(every(120)).target_used[0] <= 1


def test_a_perfect_inhibitor_gives_finite_figures():
    perfect = {f"{end}inhibitor_percent": 100 for end in ("min_", "", "max_")}
    assert evaluator(CONDITIONS_ROW | perfect).figures(every(120)).value.tolist() == [0]


def test_an_inspection_repairs_nothing():
    curve = evaluator(RATE_ROW).over_time(
        0, np.array([-12.0, 12]), np.array([]), np.array([0, 6, 12, 24.0])
    )
    assert curve == pytest.approx([published_pof(years) for years in (1, 1.5, 2, 3)])


def test_no_policies_give_no_rows():
    assert evaluator(CONDITIONS_ROW).details(every()).empty
