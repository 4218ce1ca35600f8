"""What shows only in a process of its own: its standard output, and its imports."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

NOISY_COMMAND = """
import os, sys, proofplan
from proofplan.cli import main
stream, load_site = sys.stdout, proofplan.load_site

def noisy(path):
    print("printed")
    stream.write("logged")
    os.write(1, b"from a solver")
    return load_site(path)

proofplan.load_site = noisy
main()
"""


def python(folder, script, *arguments):
    (folder / "script.py").write_text(script, encoding="utf-8")
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    command = [sys.executable, folder / "script.py", *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def test_only_json_reaches_standard_output(tmp_path):
    site = Path(__file__).with_name("release_1") / "site"
    done = python(tmp_path, NOISY_COMMAND, "compliance", site, "--json")
    assert json.loads(done.stdout)
    assert all(noise in done.stderr for noise in ("printed", "logged", "from a solver"))


@pytest.mark.parametrize("name", ["models", "optimizer", "portfolios"])
@pytest.mark.parametrize("form", ["{}.py", "{}/__init__.py"])
def test_a_module_that_hides_ours_is_named_with_the_cure(tmp_path, name, form):
    path = tmp_path / form.format(name)
    path.parent.mkdir(exist_ok=True)
    path.touch()
    error = python(tmp_path, "import proofplan").stderr.splitlines()[-1]
    assert error.startswith(f"ImportError: {tmp_path / name}")
    assert "Rename it" in error


def test_a_plain_folder_of_that_name_does_no_harm(tmp_path):
    (tmp_path / "models").mkdir()
    assert python(tmp_path, "import proofplan, models.checks").returncode == 0


@pytest.mark.parametrize("command", ["plan", "whatif", "defer", "model", "programme"])
def test_a_command_that_is_set_up_alone_is_the_same(tmp_path, command):
    alone, among_all = (
        python(tmp_path, f"from proofplan import cli; {call}", command, "--help")
        for call in ("cli.main()", "cli.app(prog_name='proofplan')")
    )
    assert (alone.stdout, alone.stderr) == (among_all.stdout, among_all.stderr)
    assert alone.returncode == (2 if command == "programme" else 0)
