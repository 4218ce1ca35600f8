"""An invented site, its plan and the application's work, as release 2 saved them.

Never save them again. The plans lack their work packs, to keep the folder small.
"""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import proofplan
from proofplan.web.state.workspace import Workspace
from tests.support.saved_sites import files_of, save_log

SAVED = Path(__file__).with_name("release_2")
SUMMARY = json.loads((SAVED / "plan/summary.json").read_text(encoding="utf-8"))


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(SAVED, tmp_path / "copy")


@pytest.mark.parametrize("form", ["site", "site.xlsx"])
def test_the_site_opens_whole_and_keeps_its_digest(form):
    site = proofplan.load_site(SAVED / form)
    assert site.digest == SUMMARY["input_digest"]
    for path in (SAVED / "site").glob("*.csv"):
        assert len(site.table(path.stem)) == len(pd.read_csv(path))


@pytest.mark.parametrize("form", ["site", "site.xlsx"])
def test_the_site_takes_a_record_and_gives_it_back(copy, form):
    before = files_of(copy / form)
    assert len(proofplan.import_records(copy / form, save_log(copy, tag="PSV-1")).site.history) == 3
    proofplan.restore(copy / form, 1)
    assert files_of(copy / form) == before


def test_the_plan_opens_whole_and_is_scored_with_every_test():
    site = proofplan.load_site(SAVED / "site")
    saved = proofplan.load_plan(SAVED / "plan", site)
    assert saved.summary == SUMMARY
    scored = proofplan.evaluate(site, intervals=saved.intervals, schedule=saved.schedule)
    tests = ["tag", "month", "test"]
    assert scored.schedule[tests].equals(pd.read_csv(SAVED / "plan/schedule.csv")[tests])


def test_the_applications_work_opens_with_its_plan_and_its_frontier(copy):
    work = Workspace(copy / "work").open("Invented-works")
    saved = pd.read_csv(SAVED / "work/Invented-works/plan/plan.csv")
    assert work.site.digest == SUMMARY["input_digest"]
    for column in ("tag", "full_interval_months"):
        assert work.plan.intervals[column].fillna(0).tolist() == saved[column].fillna(0).tolist()
    assert work.warning == ""
    assert len(work.answers.frontier.points)
