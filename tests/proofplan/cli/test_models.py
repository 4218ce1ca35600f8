import json
import re
from pathlib import Path

import pytest
from typer.testing import CliRunner

from proofplan.cli import app
from proofplan.verification import DISAGREES, verdict, verify
from proofplan.verification.comparison import Comparison
from proofplan.verification.iec_61508 import _PFH_CELLS

PAGE = (Path(__file__).parents[3] / "docs" / "verification.md").read_text(encoding="utf-8")
EXAMPLES = dict(re.findall(r"\| \[`([\w-]+)`\]\S+ \| `([^`]+)`", PAGE))


def run(line, *more):
    return CliRunner().invoke(app, [*line.split(), *map(str, more)])


def test_a_wrong_value_disagrees_even_where_the_source_is_misprinted():
    assert verdict(Comparison("", "", "0.011", 0.0116)) == DISAGREES
    assert verdict(Comparison("", "", "3.2", 3.2, corrected="3.01")) == DISAGREES


def test_every_published_value_agrees_but_those_that_verify_explains():
    table = verify()
    assert set(table.loc[table["source"].str.startswith("IEC"), "basis"]) == {"transcribed"}
    assert set(table.loc[table["source"].str.contains("recomputed|repy"), "basis"]) == {
        "recomputed"
    }
    differing = table[table["verdict"] != "agrees"]
    assert all(differing["reason"])
    assert differing.value_counts(["source", "verdict"]).to_dict() == {
        ("IEC 61508-6, table B.13", "not reproduced"): 4,
        ("Khakzad et al., table 3", "not reproduced"): 3,
        ("Khakzad et al., M-506", "not reproduced"): 1,
        ("Zipoli et al., eq. 8", "not reproduced"): 1,
        ("Lee et al., matrix M3", "known misprint"): 1,
    }


def annex_b_pfh(channels, rate, coverage, beta, second_share):
    """The standard's equation for 1oo2 and 1oo3, at 8,760 hours with 8 hours to repair."""
    hidden = rate * (1 - coverage)
    own = (1 - beta) * hidden + (1 - beta / 2) * rate * coverage
    first, second = ((1 - coverage) * 8760 * share + 8 for share in (1 / 2, second_share))
    exposed = 2 * own * first if channels == 2 else 6 * own**2 * first * second
    return exposed * (1 - beta) * hidden + beta * hidden


@pytest.mark.parametrize("cell", [cell for cell in _PFH_CELLS if cell[-1]])
def test_the_pfh_cells_that_differ_do_so_for_the_reason_given(cell):
    voting, *group, printed, by_equation = cell
    assert f"{annex_b_pfh(int(voting[-1]), *group, 1 / 3):.3e}" == f"{float(by_equation):.3e}"
    if voting == "1oo3":
        assert f"{annex_b_pfh(3, *group, 1 / 4):.1e}" == f"{float(printed):.1e}"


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


def test_a_function_as_it_is_built_and_a_valve_that_wears():
    def figures(line):
        return json.loads(CliRunner().invoke(app, ["model", *line.split(), "--json"]).stdout)

    vote = "--element name=v,voting=1oo2,beta=0.1,trips_on_detected_failure=no,lambda_du_per_hour"
    found = figures(
        f"safety-function {vote}=1e-6,channel=A,lambda_s_per_hour=5e-6 {vote}=4e-6,channel=B "
        "--full-interval-months 12 --beta-scaling pds"
    )
    assert found["pfd_avg"] == pytest.approx(9.51986e-4, rel=1e-5)
    assert found["spurious_trips_per_year"] == pytest.approx(5e-6 * 8760)
    assert found["architecture_sil"] == 3
    found = figures(
        f"relief-valve --lambda-fto-per-hour {1 / 219_000} --hep-isolation 0 --hep-test 0 "
        "--life-shape 2 --life-months 132"
    )
    assert found["long_run_pfd"] == pytest.approx(1.28727e-2, rel=1e-5)
