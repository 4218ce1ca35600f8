"""What holds for every command: help, examples, JSON, and tables that fit a terminal."""

import errno
import json
import re
import shutil
import socket
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

from proofplan.cli import app, terminal
from proofplan.cli.help import GROUPS, MODEL_EXAMPLES

pytestmark = pytest.mark.thorough

EXAMPLES = {name: words for group in GROUPS.values() for name, words in group.items()}
WITHOUT_A_RESULT = {"init", "serve", "model"}
RUNS = [f"{name} {words}" for name, words in EXAMPLES.items() if name not in WITHOUT_A_RESULT]
RUNS += [f"model {name} {words}" for name, words in MODEL_EXAMPLES.items()]
SCENARIO = '[slip]\nmove_shutdown = { unit = "Separation", month = "2027-10", by_months = 12 }'
WITH_WIDE_TABLES = ("status", "evidence", "changes", "reconcile", "compliance", "defer", "verify")
REGISTER = Path(__file__).parents[3] / "docs" / "examples" / "valve-list.csv"


def run(line):
    return CliRunner().invoke(app, line.split(), prog_name="proofplan")


@pytest.fixture
def here(demo_folder, tmp_path, monkeypatch):
    without_monthly_packs = shutil.ignore_patterns("*20??-??.csv")
    monkeypatch.chdir(shutil.copytree(demo_folder, tmp_path / "here", ignore=without_monthly_packs))
    Path("scenarios.toml").write_text(SCENARIO, "utf-8")
    Path("export.csv").write_text("WARPL;TPLNR;ZYKL1;ZEIEH\n1;PSV-104;5;YR\n", "utf-8")
    return Path()


def test_the_help_groups_every_command_with_an_example():
    assert set(EXAMPLES) == set(typer.main.get_command(app).commands)
    text = run("-h").stdout
    assert text.index("Start here:") < text.index("Justify:")
    assert max(map(len, text.splitlines())) <= 80
    for name in EXAMPLES:
        assert f"proofplan {name}" in text
        assert f"proofplan {name}" in run(f"{name} -h").stdout.partition("Example:")[2]


def test_a_long_example_can_be_copied_whole():
    for name, words in MODEL_EXAMPLES.items():
        assert f"proofplan model {name} {words}\n" in run(f"model {name} -h").stdout


@pytest.mark.parametrize("line", RUNS)
def test_each_example_runs_and_gives_json(line, here):
    if line.startswith("import"):
        line = f"import {REGISTER} --out imported --starting-values"
    if line.startswith(("revisions", "restore")):
        run("init site --force")
    result = run(f"{line} --points 2 --json" if "frontier" in line else f"{line} --json")
    assert result.exit_code in (0, 3), result.stderr
    assert json.loads(result.stdout)


@pytest.mark.parametrize(
    "line",
    [each for each in RUNS if each.startswith(WITH_WIDE_TABLES)]
    + ["whatif site --extend PSV-*=+12", f"import {REGISTER} --out imported --starting-values"],
)
def test_tables_fit_80_columns(line, here):
    lines = run(line).stdout.splitlines()
    assert lines
    assert [each for each in lines if len(each) > 80 and re.search(r"\S  +\S", each)] == []


def test_a_table_too_wide_goes_on_below_and_loses_nothing(capsys):
    row = {"tag": "T", "words": "word " * 30} | {f"figure_{n}": n * 1.2345e-7 for n in range(1, 9)}
    terminal.echo_table([row])
    text = capsys.readouterr().out
    assert max(map(len, text.splitlines())) <= 80
    assert text.split().count("word") == 30 and text.split().count("T") == 2
    assert {"1.2345e-07", "9.876e-07"} <= set(text.split())


def test_check_leads_with_its_verdict_and_gives_errors_as_json(here):
    assert run("check site").stdout.startswith("Demo works (invented data): no errors")
    Path("bad.csv").write_text("tag,class,lambda_du_per_hour,test_hours\nT,SIL 2,x,4\n", "utf-8")
    result = run("check bad.csv --json")
    assert result.exit_code == 2
    assert json.loads(result.stdout)["errors"][0]["column"] == "lambda_du_per_hour"


def test_repeated_tags_each_get_a_case(here):
    both = "alarp site --plan plan --tag PSV-103 --tag PSV-104 --out"
    assert run(f"{both} two").exit_code == 0
    assert sorted(each.stem for each in Path("two/cases").iterdir()) == ["PSV-103", "PSV-104"]
    Path("new").mkdir()
    Path("new/case-PSV-104.html").write_text("signed", "utf-8")
    assert "case-TAG.html" in run(f"{both} new/case.html").stdout
    links = re.findall(r'href="(case-.*?)"', Path("new/case.html").read_text("utf-8"))
    assert sorted(links) == ["case-PSV-103.html", "case-PSV-104.html"]
    for link in links:
        assert Path("new", link).read_bytes() == Path("two/cases", link[5:]).read_bytes()
    [kept] = Path("new/proofplan-kept").rglob("*.html")
    assert kept.read_text("utf-8") == "signed"


@pytest.mark.parametrize(
    "line",
    [
        "alarp site --plan plan --tag PSV-104",
        "plan site",
        "sheet site",
        "demo",
        "roll site --plan plan --to 2028-01",
    ],
)
def test_a_pdf_is_refused_with_the_way_to_make_one(line, here):
    result = run(f"{line} --out case.pdf")
    assert result.exit_code == 2 and "print it to a file" in result.stderr
    assert not Path("case.pdf").exists()


@pytest.mark.parametrize("line", ["init", f"import {REGISTER} --starting-values --out"])
def test_a_site_is_never_a_folder_named_as_a_pdf(line, here):
    result = run(f"{line} site.pdf")
    assert result.exit_code == 2 and "as a folder or as .xlsx" in result.stderr
    assert not Path("site.pdf").exists()


def test_the_terminal_and_the_pages_give_the_same_counts_and_hours(here):
    printed = run("plan site --out new").stdout
    [tests] = re.findall(r"Overdue: (\d+)</h3>", Path("new/report.html").read_text("utf-8"))
    assert f"Overdue at the start: {tests} tests of" in printed
    printed = run("turnaround site --unit Reaction --plan plan --to 2028-01 --out t.html").stdout
    [hours] = re.findall(r"tested: \d+, for (\d+\.\d+) hours", Path("t.html").read_text("utf-8"))
    assert f"for {hours} of the" in printed


@pytest.mark.parametrize(
    ("code", "advice"),
    [(errno.EACCES, "is read-only"), (errno.EROFS, "is read-only"), (errno.ENOSPC, "disk is full")],
)
def test_a_folder_that_refuses_files_gets_the_advice_for_its_cause(code, advice, here, monkeypatch):
    """On Windows, only writing shows that a folder is read-only."""

    def refuse(path, *rest, **options):
        raise OSError(code, "Refused", str(path))

    monkeypatch.setattr("os.open", refuse)
    result = run("init new.xlsx")
    assert result.exit_code == 2
    assert advice in result.stderr and "Close any file" not in result.stderr


def test_a_busy_port_gets_the_option_that_takes_a_free_one():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = run(f"serve --port {taken.getsockname()[1]}")
    assert result.exit_code == 2 and "--port 0" in result.stderr
