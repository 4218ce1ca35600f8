"""An invented site and its plan, as release 1 saved them. Never save them again.

The plan lacks its report and most of the crews' work packs, to keep the folder small.
"""

import csv
import json
import shutil
from pathlib import Path

import pytest

import proofplan

SAVED = Path(__file__).with_name("release_1")
SUMMARY = json.loads((SAVED / "plan/summary.json").read_text(encoding="utf-8"))


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def site():
    return proofplan.load_site(SAVED / "site")


@pytest.fixture(scope="module")
def saved(site):
    return proofplan.load_plan(SAVED / "plan", site)


@pytest.mark.parametrize("form", ["site", "site.xlsx"])
def test_the_site_opens_whole_and_keeps_its_digest(form):
    site = proofplan.load_site(SAVED / form)
    assert site.digest == SUMMARY["input_digest"]
    for path in (SAVED / "site").glob("*.csv"):
        rows, table = rows_of(path), site.table(path.stem)
        assert len(table) == len(rows)
        assert set(rows[0]) <= set(table)


@pytest.mark.parametrize("ending", [b"\n", b"\r\n"])
def test_line_endings_make_no_difference(saved, tmp_path, ending):
    copy = shutil.copytree(SAVED, tmp_path / "copy")
    for path in copy.glob("*/*"):
        if path.suffix in (".csv", ".toml", ".json"):
            path.write_bytes(path.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", ending))
    site = proofplan.load_site(copy / "site")
    assert site.digest == SUMMARY["input_digest"]
    assert proofplan.load_plan(copy / "plan", site).schedule.equals(saved.schedule)


def test_the_plan_opens_whole_and_is_written_again_unchanged(saved, tmp_path):
    assert saved.summary == SUMMARY
    proofplan.write(saved, tmp_path)
    for name in ("plan.csv", "schedule.csv", "crew_load.csv", "exceptions.csv"):
        assert rows_of(tmp_path / name) == rows_of(SAVED / "plan" / name)


def test_the_plan_is_scored_with_every_test(site, saved):
    scored = proofplan.evaluate(site, intervals=saved.intervals, schedule=saved.schedule)
    tests = ["tag", "month", "test"]
    assert scored.schedule[tests].to_dict("records") == saved.schedule[tests].to_dict("records")
    assert scored.summary["hours_per_year"] == pytest.approx(SUMMARY["hours_per_year"])


def test_a_new_plan_starts_from_it(site, saved):
    again = proofplan.plan(site, earlier=saved)
    unchanged = sorted(set(saved.intervals["tag"]) - set(again.replan_changes["tag"]))
    old, new = (plan.intervals.set_index("tag")["full_interval_months"] for plan in (saved, again))
    assert set(saved.intervals) <= set(again.intervals)
    assert unchanged
    assert new[unchanged].equals(old[unchanged])


def test_every_asset_gets_an_alarp_case(site, saved):
    cases = proofplan.alarp_cases(site, saved)
    assert [case["tag"] for case in cases] == saved.intervals["tag"].tolist()
    assert all(case["plan_matches_inputs"] for case in cases)
