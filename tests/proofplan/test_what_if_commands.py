import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import proofplan
from portfolios.examples import DEMO_FOLDER
from proofplan.cli import app

pytestmark = pytest.mark.thorough

PAGE = (Path(__file__).parents[2] / "docs" / "what-if.md").read_text(encoding="utf-8")


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(DEMO_FOLDER, "site")
    Path("scenarios.toml").write_text(re.findall(r"```toml\n(.*?)```", PAGE, re.S)[0], "utf-8")


def run(command):
    return CliRunner().invoke(app, shlex.split(command))


@pytest.mark.parametrize(
    ("command", "shown"), re.findall(r"```console\n\$ proofplan (.*?)\n(.*?)```", PAGE, re.S)
)
def test_the_walk_throughs(command, shown):
    result = run(command)
    assert result.exit_code == 0, result.output
    printed = [line.split() for line in result.output.splitlines()]
    assert [line for line in shown.splitlines() if line.split() not in printed] == []


def test_json_against_a_saved_plan():
    assert run("evaluate site --out today").exit_code == 3
    result = run("whatif site --plan today --extend *=+48 --json")
    changes = {change["tag"]: change for change in json.loads(result.stdout)["changes"]}
    assert changes["PSV-104"]["before"]["meets_target"] is True
    assert changes["PSV-104"]["after"]["meets_target"] is False
    assert changes["PSV-205"]["longest_interval_months"] == 24  # its max_interval_months


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("whatif site --extend PSV-140=12", '"PSV-104"'),
        ("whatif site --extend Reaction=12", '"unit:Reaction"'),
        ("whatif site --extend unit:Reacton=12", '"Reaction"'),
        ("whatif site --extend PSV-104", "TAG=MONTHS"),
        ("whatif site --extend PSV-104=12 --extend PSV-104=24", "two intervals"),
        ("defer site PSV-* --to 2029-01", "is for one"),
        ("defer site PSV-104 --to 2029-01 --out site/functions.csv", ".html"),
        ("scenarios site missing.toml", "no scenario file"),
        ("scenarios site scenarios.toml --only slipp", '"slip"'),
    ],
)
def test_bad_input(command, message):
    result = run(command)
    assert result.exit_code == 2
    assert message in result.stderr


def test_a_refused_deferral_says_so_on_its_record():
    result = run("defer site PL-103 --to 2029-04 --out record.html --reason '<b>wet</b>' --json")
    assert (result.exit_code, json.loads(result.stdout)["allowed"]) == (0, False)
    page = Path("record.html").read_text(encoding="utf-8")
    assert "NOT allowed" in page
    assert "&lt;b&gt;wet" in page


def test_an_asset_that_no_plan_can_mend():
    strict = {"strict": {"target": {"assets": "PSV-104", "target": 1e-6}}}
    comparison = proofplan.compare_scenarios(proofplan.demo_site(), strict)
    assert comparison.summary["targets_missed"].tolist() == [0, 1]
    broken = comparison.to_dict()["broken"]
    assert [(row["tag"], row["mended"]) for row in broken] == [("PSV-104", False)]


def test_a_what_if_loads_no_solver():
    code = (
        "import sys, proofplan as p; p.what_if(p.load_site('site'), extend={'PZHH-101': 48});"
        "print(*{'highspy', 'numba', 'pyomo', 'scipy.optimize'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b""


def test_the_command_line_loads_no_numerical_library_before_it_has_checked_for_memory():
    code = "import sys, proofplan.cli; print(*{'numpy', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b""
