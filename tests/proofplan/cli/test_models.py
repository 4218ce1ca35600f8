import json
import re
from pathlib import Path

import pytest
from typer.testing import CliRunner

from proofplan.cli import app
from proofplan.verification import DISAGREES, verdict
from proofplan.verification.comparison import Comparison

PAGE = (Path(__file__).parents[3] / "docs" / "verification.md").read_text(encoding="utf-8")
EXAMPLES = dict(re.findall(r"\| \[`([\w-]+)`\]\S+ \| `([^`]+)`", PAGE))


def run(line, *more):
    return CliRunner().invoke(app, [*line.split(), *map(str, more)])


def test_every_published_value_agrees():
    result = run("verify --json")
    assert [row for row in json.loads(result.stdout) if row["verdict"] == DISAGREES] == []
    assert result.exit_code == 0


def test_a_wrong_value_disagrees_even_where_the_source_is_misprinted():
    assert verdict(Comparison("", "", "0.011", 0.0116)) == DISAGREES
    assert verdict(Comparison("", "", "3.2", 3.2, corrected="3.01")) == DISAGREES


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("safety-function", "0.00268"),  # as the repyability package gives
        ("relief-valve", "0.01313"),
        ("inspection", "0.83461"),
        ("pipeline", "4.929"),  # the M-506 run of Khakzad et al.'s figure 2
        ("human-error", "0.01"),  # midway between the anchors, on a log scale
    ],
)
def test_the_documented_examples_run(name, expected, tmp_path):
    line = f"model {name} {EXAMPLES[name]}" + " --ph 4.3" * (name == "pipeline")
    assert expected in run(line, "--plot", tmp_path / "plot.svg").stdout
    assert (tmp_path / "plot.svg").stat().st_size > 1000
    assert json.loads(run(line, "--json").stdout)


def test_input_outside_a_models_range_exits_2_by_name():
    result = run(f"model pipeline {EXAMPLES['pipeline']} --temperature-c 200")
    assert (result.exit_code, "temperature_c" in result.stderr) == (2, True)
