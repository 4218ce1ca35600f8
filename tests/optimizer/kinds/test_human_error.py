import pandas as pd
import pytest

import proofplan
from optimizer.assets.human_error import describe_heps, resolve_heps, task_assessments
from tests.support.judgements import TASK, VALVE, judgement, task_site

CELLS = pd.Series([0.2, "refit"], index=[5, 9], dtype=object)


def test_a_cell_holds_a_number_or_names_a_task():
    site = task_site(judgement())
    assert resolve_heps(site, CELLS) == pytest.approx([0.2, 0.01])
    assert describe_heps(site, CELLS).to_dict() == {
        5: "",
        9: "task 'refit': HEP 0.01 (anchors 0.001 to 0.1), driven by fatigue",
    }


def test_weights_and_observations_need_be_on_only_one_of_a_factors_rows():
    site = task_site(
        judgement(yes=0.5, no=0.5, weight=3),
        judgement(expert="engineer", yes=0.2, no=0.8),
        judgement("noise", yes=0.1, no=0.9),
        judgement("noise", "engineer", yes=0.1, no=0.9, observed="present"),
    )
    task = task_assessments(site, {"refit"})["refit"]
    assert task.index == pytest.approx((3 * 0.2 + 1) / 4)
    assert task.conflict == pytest.approx(0.5)
    assert task.driving_factor == "noise"


def test_a_site_may_choose_the_papers_index():
    site = task_site(judgement(), task=TASK | {"unknown_is_adverse": False})
    assert task_assessments(site, {"refit"})["refit"].index == pytest.approx(0.4)


def test_strong_conflict_is_reported():
    site = task_site(judgement(yes=0.9, no=0.1), judgement(expert="engineer", yes=0.1, no=0.9))
    assert "conflict strongly (0.82)" in describe_heps(site, CELLS)[9]


def test_a_valves_note_has_a_sentence_for_each_task():
    valve = VALVE | {"hep_isolation": "refit", "hep_test": "refit", "current_interval_months": 12}
    task = "task 'refit': HEP 0.01 (anchors 0.001 to 0.1), driven by fatigue"
    assert proofplan.evaluate(task_site(judgement(), valve=valve)).intervals["note"][0] == (
        f"The chance of an error in isolation is of {task}. "
        f"The chance of an error in the test is of {task}."
    )
