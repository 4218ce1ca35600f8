"""Writing into a folder that is in use loses nothing."""

import codecs
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import proofplan
from proofplan.cli import app
from proofplan.storage.atomic import staged_folder, write_text_file
from tests.support.planning import site_of, trip

ROOT = Path(__file__).parents[3]
RELEASE_1 = ROOT / "tests/proofplan/release_1"
PACK = "work_packs/crews/instrument/2027-07.csv"


def scored(*tags, **changes):
    """Today's plan: each trip is tested every July."""
    return proofplan.evaluate(site_of(*(trip(tag, **changes) for tag in tags)))


def files_in(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def without_calendars(files):
    """They carry the time of writing, and cancel what an earlier plan had."""
    return {
        name: each
        for name, each in files.items()
        if not name.endswith(("instrument.ics", "inspection.ics", "mechanical.ics", "plan.json"))
    }


def kept_in(folder):
    return {name.split("/", 1)[1]: b for name, b in files_in(folder / "proofplan-kept").items()}


def add_to(path, text=b"passed, J. Doe\r\n"):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("ab") as file:
        file.write(text)
    return path.read_bytes()


def run(*arguments):
    return CliRunner().invoke(app, [str(each) for each in arguments])


@pytest.fixture
def out(tmp_path):
    return proofplan.write(scored("A"), tmp_path / "out")


def test_untouched_output_is_replaced_without_a_trace(out, tmp_path):
    later = scored("B", last_test="2026-09-01")
    again, fresh = (files_in(proofplan.write(later, each)) for each in (out, tmp_path / "b"))
    assert without_calendars(again) == without_calendars(fresh) and again.keys() == fresh.keys()


def test_the_users_files_stay(out):
    names = ("calendars/holidays.ics", "work_packs/crews/old/notes.txt", "notes.txt", PACK)
    mine = {name: add_to(out / name) for name in names}
    proofplan.write(scored("B", last_test="2026-09-01"), out)
    assert mine.items() <= files_in(out).items()


def test_a_filled_in_pack_keeps_its_name_and_new_work_goes_beside_it(out, caplog):
    filled, beside = add_to(out / PACK), (out / PACK).with_stem("2027-07 (new plan)")
    proofplan.write(scored("A"), out)
    assert not beside.exists()
    for tag in "BC":
        proofplan.write(scored(tag), out)
        assert beside.read_text(encoding="utf-8").splitlines()[1].startswith(f"{tag},2027-07")
    assert "2027-07 (new plan).csv" in caplog.text
    also_filled = add_to(beside)
    proofplan.write(scored("D"), out)
    assert ((out / PACK).read_bytes(), beside.read_bytes()) == (filled, also_filled)
    assert len(list(beside.parent.glob("2027-07*"))) == 3


def test_an_edited_table_is_kept(out, caplog):
    edited = add_to(out / "plan.csv")
    proofplan.write(scored("B"), out)
    assert kept_in(out) == {"plan.csv": edited}
    assert "proofplan-kept" in caplog.text


@pytest.mark.parametrize("manifest", ["{", '{"files": 3}', '{"files": {"../mine": "DIGEST"}}'])
def test_a_damaged_manifest_removes_nothing(out, manifest):
    before, record = files_in(out), out / ".proofplan/plan.json"
    digest = json.loads(record.read_bytes())["files"]["plan.csv"]
    shutil.copy(out / "plan.csv", out.parent / "mine")
    record.write_text(manifest.replace("DIGEST", digest), encoding="utf-8")
    proofplan.write(scored("B"), out)
    assert (out.parent / "mine").exists()
    assert kept_in(out)[PACK] == before[PACK]


def test_release_1s_files_make_way_and_none_is_lost(tmp_path):
    out = shutil.copytree(RELEASE_1 / "plan", tmp_path / "plan")
    mine = add_to(out / "calendars/holidays.ics")
    before = files_in(out)
    new = files_in(proofplan.write(scored("A"), tmp_path / "fresh"))
    after = files_in(proofplan.write(scored("A"), out))
    assert set(before.values()) <= set(after.values())
    in_use = {name: each for name, each in after.items() if not name.startswith("proofplan-kept")}
    assert without_calendars(in_use) == without_calendars(new) | {"calendars/holidays.ics": mine}


def test_alarp_cases_share_a_folder_and_keep_what_is_signed(out):
    plan, before = scored("A", "B", "C"), files_in(out)
    cases = proofplan.alarp_cases(plan.site, plan)
    proofplan.write_alarp_cases(plan.site, cases, out)
    signed = {name: add_to(out / name) for name in ("cases/A.html", "cases/B.html", "cases/x.pdf")}
    proofplan.write_alarp_cases(plan.site, cases[:1], out)
    assert kept_in(out) == {"cases/A.html": signed.pop("cases/A.html")}
    assert (before | signed).items() <= files_in(out).items()
    assert not (out / "cases/C.html").exists()


def test_a_file_held_open_undoes_every_move(out, monkeypatch, no_pauses):
    add_to(out / "plan.csv")
    before, replace = files_in(out), Path.replace

    def in_use(self, target):
        if target == out / "summary.json" and "-earlier" not in str(self):
            raise PermissionError(13, "in use", str(self))
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", in_use)
    with pytest.raises(OSError, match="Nothing there was changed"):
        proofplan.write(scored("B", last_test="2026-09-01"), out)
    assert files_in(out) == before
    assert not (out / "proofplan-kept").exists()


@pytest.mark.parametrize("command", [("plan", "--from"), ("evaluate", "--plan")])
def test_a_plan_written_over_the_one_it_read_keeps_that(out, tmp_path, command):
    site, before = proofplan.write_site(scored("A").site, tmp_path / "site"), files_in(out)
    assert run(command[0], site, command[1], out, "--out", out).exit_code == 0
    read = {before[name] for name in ("plan.csv", "schedule.csv", "summary.json", "plan.xlsx")}
    assert read <= set(files_in(out).values())


@pytest.mark.parametrize(
    "line",
    [
        "plan site --out site",
        "plan site/site.toml --out site/../site",
        "plan register/plan.xlsx --out register",
        "plan site --out site/crews.csv/plan",
        "evaluate site --out site",
        "frontier site --out out/plan.csv",
        "alarp site --plan out --all --out site",
        "alarp site --plan out --all --out out/summary.json",
        "defer site A --to 2027-09 --plan out --out out/report.html",
    ],
)
def test_an_out_that_spoils_an_input_is_refused_before_any_work(out, tmp_path, monkeypatch, line):
    site = line.split()[1].removesuffix("/site.toml")
    proofplan.write_site(site_of(trip("A")), tmp_path / site)
    before = files_in(tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(proofplan, "load_site", None)
    result = run(*line.split())
    assert (result.exit_code, "Name a" in result.stderr) == (2, True)
    assert files_in(tmp_path) == before


def test_python_refuses_the_sites_folder_too(tmp_path):
    site = proofplan.load_site(proofplan.write_site(scored("A").site, tmp_path / "site"))
    with pytest.raises(proofplan.InputError, match="holds the site"):
        proofplan.write(proofplan.evaluate(site), tmp_path / "site")


def test_a_single_file_keeps_a_different_earlier_one(tmp_path):
    for text in ("signed", "new", "new"):
        write_text_file(tmp_path / "record.html", text)
    assert (tmp_path / "record.html").read_bytes() == b"new"
    assert list(files_in(tmp_path / "proofplan-kept").values()) == [b"signed"]


def test_a_killed_run_is_cleared_and_what_it_was_replacing_is_kept(tmp_path):
    (tmp_path / "a").write_bytes(b"earlier")
    script = f"""
import os, pathlib
from proofplan.storage.staging import staging_for, swap
replace, folder = pathlib.Path.replace, pathlib.Path({str(tmp_path)!r})
pathlib.Path.replace = lambda *paths: (replace(*paths), os._exit(9))
with staging_for(folder) as staging:
    (staging / "a").write_bytes(b"unfinished")
    swap(staging, folder, ["a"], [], [(staging / "a", folder / "a")])
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 9
    write_text_file(tmp_path / "b", "next")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["b", "proofplan-kept"]
    assert kept_in(tmp_path) == {"a": b"earlier"}


def test_a_run_that_is_still_going_is_left_alone(tmp_path):
    with staged_folder(tmp_path) as staging:
        (staging / "a").write_bytes(b"slow")
        write_text_file(tmp_path / "b", "quick")
    assert files_in(tmp_path) == {"a": b"slow", "b": b"quick"}


@pytest.mark.parametrize(("excel_csv", "also"), [(False, set()), (True, {"plan.csv"})])
def test_only_files_for_people_get_a_byte_order_mark(tmp_path, excel_csv, also):
    plan = scored("A", description="Kühler, 80 °C")
    files = files_in(proofplan.write(plan, tmp_path, excel_csv=excel_csv))
    marked = {name for name, content in files.items() if content.startswith(codecs.BOM_UTF8)}
    assert marked == {name for name in files if re.fullmatch(r"work_packs.*csv", name)} | also
    assert "Kühler, 80 °C" in files[PACK].decode("utf-8-sig")
