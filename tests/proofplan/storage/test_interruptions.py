"""Runs that are killed, that find the disk full, or that write at the same time."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import proofplan
from portfolios.loading.site_files import SiteFiles
from proofplan.api.editing import with_new_row
from proofplan.storage.site_store import locked_site
from proofplan.web.state.workspace import Workspace
from tests.support.saved_sites import files_of, record_days, save_folder, save_log

pytestmark = pytest.mark.thorough

ROOT = Path(__file__).parents[3]
SEED = os.environ.get("PROOFPLAN_SEED", "1")


@pytest.mark.skipif(not hasattr(os, "fork"), reason="each run is a fork of one process")
@pytest.mark.parametrize(
    ("writer", "name"),
    [
        ("record", "site"),
        ("import", "site.xlsx"),
        ("import", "site"),
        ("import new", "site"),
        ("init", "site"),
        ("restore", "site"),
        ("application", "Invented-works/site"),
        ("roll", "february/site"),
    ],
)
def test_a_run_that_stops_at_any_operation_leaves_the_old_site_or_the_new(
    tmp_path, monkeypatch, writer, name
):
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)
    script = [sys.executable, "-m", "tests.support.interrupting", tmp_path, writer, name, SEED]
    subprocess.run(script, cwd=ROOT, check=True, capture_output=True)
    old, new = (SiteFiles.read(tmp_path / state / name).own for state in ("old", "new"))
    assert old != new
    outcomes = set()
    for folder in tmp_path.glob("*-*"):
        found = SiteFiles.read(site := folder / name).own  # as `load_site` and every command reads
        assert found in (old, new), folder.name
        if folder.name.startswith("full") and writer != "application":
            assert (found == new) == (folder / "succeeded").exists(), folder.name
        outcomes.add(found == new)
        with locked_site(site) as locked:  # the next change finds the same, and finishes the rest
            assert locked.files.own == found
            if found:
                locked.commit(locked.files, "The next change")
        if found:
            assert sorted(files_of(site).values()) == sorted(found.values())
            assert not list(folder.rglob("*.proofplan-*new"))
            assert not proofplan.revisions(site)["what"].str.contains("outside").any()
    assert outcomes == {False, True}


def test_a_record_that_was_killed_before_its_rename_is_read_by_every_command(tmp_path, monkeypatch):
    site, replace = save_folder(tmp_path / "site"), Path.replace

    def killed(self, target):
        if target.name == "history.csv":
            raise KeyboardInterrupt
        return replace(self, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "replace", killed)
        proofplan.import_records(site, save_log(tmp_path), by="Shift lead")
    assert record_days(site) == ["2026-03-02", "2026-04-20", "2026-11-11"]
    proofplan.import_records(site, save_log(tmp_path, 12), by="Planner")
    assert proofplan.revisions(site)["who"].tolist() == ["unknown", "Shift lead", "Planner"]


def test_commands_and_the_application_together_lose_no_change(tmp_path):
    work = Workspace(tmp_path / "work").add(proofplan.load_site(save_folder(tmp_path / "first")))
    script = (
        "import sys; from tests.support.saved_sites import run; "
        "import proofplan.api.importing_records; "
        "print(flush=True); "
        "sys.exit(max(run('record', sys.argv[1], log).exit_code for log in sys.argv[2:]))"
    )
    logs = [save_log(tmp_path, day) for day in range(10, 22)]
    commands = [
        subprocess.Popen(
            [sys.executable, "-c", script, work.site_folder, *own], cwd=ROOT, stdout=subprocess.PIPE
        )
        for own in (logs[::2], logs[1::2])
    ]

    def enter(day):
        row = {"tag": "PSV-1", "date": f"2026-11-{day}", "event": "test", "result": "pass"}
        work.change(lambda site: with_new_row(site, "history", row), "Entered a result")
        return record_days(work.site_folder)  # a reader takes no lock

    for command in commands:
        with command.stdout:
            command.stdout.readline()  # it is ready
    with ThreadPoolExecutor(2) as tabs:
        for day, seen in zip(range(22, 30), tabs.map(enter, range(22, 30)), strict=True):
            assert f"2026-11-{day}" in seen
    assert [command.wait() for command in commands] == [0, 0]
    assert sorted(record_days(work.site_folder)[2:]) == [f"2026-11-{day}" for day in range(10, 30)]
    assert len(proofplan.revisions(work.site_folder)) == 21
