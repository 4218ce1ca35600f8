import json
import shutil
import signal
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from portfolios.examples import DEMO_FOLDER
from proofplan import InputError, write_site
from proofplan.cli import app
from proofplan.cli.solving import stop_on_ctrl_c
from proofplan.memory import is_out_of_memory
from tests.support.planning import site_of, trip


def run(*arguments):
    return CliRunner().invoke(app, [str(each) for each in arguments])


def summary_in(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


@pytest.mark.thorough
def test_the_demo_plan_scores_the_same_when_read_back(demo_folder, tmp_path):
    demo = run("demo", "--out", shutil.copytree(demo_folder, tmp_path / "demo"))  # a second time
    assert demo.exit_code == 0
    assert "Today" in demo.stdout and not demo.stderr
    site, plan = tmp_path / "demo" / "site", tmp_path / "demo" / "plan"
    assert run("evaluate", site, "--plan", plan, "--out", tmp_path / "again").exit_code == 0
    assert summary_in(tmp_path / "again")["cost_per_year"] == summary_in(plan)["cost_per_year"]
    assert run("plan", site, "--from", plan, "--out", tmp_path / "next").exit_code == 0
    assert summary_in(tmp_path / "next")["changes_from_earlier_plan"] == 0


@pytest.mark.parametrize(
    ("tag", "options", "is_told"),
    [("Kühler", [], True), ("Kühler", ["--excel-csv"], False), ("A", [], False)],
)
def test_a_user_is_told_when_excel_would_garble_a_file(tmp_path, tag, options, is_told):
    site = write_site(site_of(trip(tag, target_pfd=0.01)), tmp_path / "site")
    result = run("plan", site, "--out", tmp_path / "plan", *options)
    assert result.exit_code == 0 and ("--excel-csv" in result.stdout) == is_told


def test_missed_targets_exit_3(tmp_path):
    result = run("evaluate", DEMO_FOLDER, "--out", tmp_path)
    assert result.exit_code == 3
    assert "Target missed" in result.stdout


def test_bad_input_exits_2_and_writes_nothing(tmp_path):
    result = run("plan", tmp_path / "nowhere", "--out", tmp_path / "out")
    assert result.exit_code == 2
    assert "nowhere" in result.stderr
    assert not list(tmp_path.iterdir())


def test_the_first_ctrl_c_only_asks_to_stop():
    with stop_on_ctrl_c() as stop:
        signal.raise_signal(signal.SIGINT)
    assert stop.is_set()


@pytest.mark.parametrize(
    "error", [MemoryError(), ImportError("x.so: failed to map segment from shared object")]
)
def test_running_out_of_memory_gives_a_message(error, tmp_path, monkeypatch):
    def exhausted(*_, **__):
        raise error

    monkeypatch.setattr("proofplan.plan", exhausted)
    result = run("plan", DEMO_FOLDER, "--out", tmp_path / "plan")
    assert result.exit_code == 1
    assert result.stderr.startswith("The computer ran out of memory.")
    assert not (tmp_path / "plan").exists()


def test_no_numerical_library_is_loaded_without_room():
    program = (
        "import sys, proofplan.memory, proofplan.cli;"
        "proofplan.memory.LIBRARY_BYTES = sys.maxsize; proofplan.cli.main()"
    )
    command = [sys.executable, "-c", program, "check", DEMO_FOLDER]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr[:31]) == (1, "The computer ran out of memory.")


def test_an_error_that_names_no_cause_is_put_down_to_memory_only_if_that_is_short(monkeypatch):
    unexplained = RuntimeError("can't allocate lock")
    assert not is_out_of_memory(unexplained)
    monkeypatch.setattr("proofplan.memory.LIBRARY_BYTES", sys.maxsize)  # more than any computer has
    assert is_out_of_memory(unexplained)
    assert not is_out_of_memory(InputError("There is no such file."))
