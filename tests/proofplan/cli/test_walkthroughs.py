"""The manual's walks through the product, run as they are printed."""

import csv
import re
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

from proofplan.cli import app

pytestmark = pytest.mark.thorough

DOCS = Path(__file__).parents[3] / "docs"


def run(line, status=0):
    result = CliRunner().invoke(app, line.split())
    assert result.exit_code == status, (result.output, result.exception)
    return result.stdout


def test_the_inspector_is_shown_a_case(demo_folder, tmp_path, monkeypatch):
    (alarp,) = re.findall(r"^proofplan (.*)$", (DOCS / "alarp.md").read_text("utf-8"), flags=re.M)
    monkeypatch.chdir(tmp_path)
    shutil.copytree(demo_folder, "proofplan-demo")

    run(alarp)
    page = Path("case.html").read_text(encoding="utf-8")
    assert "For a full test every 24 months" in page

    run("alarp proofplan-demo/site --plan proofplan-demo/plan --all --out all")
    links = re.findall(r'href="(cases/[^"]+)"', Path("all/index.html").read_text(encoding="utf-8"))
    assert len(links) == 80 and all((Path("all") / link).exists() for link in links)
    with Path("all/register.csv").open(encoding="utf-8-sig") as register:
        verdicts = {row["verdict"] for row in csv.DictReader(register)}
    assert verdicts == {"demonstrated", "incomplete", "not demonstrated"}
    assert "today" in run("frontier proofplan-demo/site --points 2 --out frontier")
    assert "exempt" in run("compliance proofplan-demo/site")


def commands_in(page):
    return re.findall(r"^proofplan (.*)$", (DOCS / page).read_text("utf-8"), flags=re.M)


def test_a_months_routine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(DOCS / "examples/january.csv", tmp_path)
    said = {
        line.split()[0]: run(line, 3 if line.startswith("roll") else 0)
        for line in commands_in("records.md")
    }
    assert "6 records added: 4 pass, 1 fail, 1 unknown" in said["record"]
    assert "Failed: LZHH-107." in said["status"]
    assert "shut-off valve; FTC" in Path("status.html").read_text("utf-8")
    assert re.search(r"any shutdown valve .* rises", said["evidence"])
    changes = Path("february/plan/replan_changes.csv").read_text("utf-8")
    assert "ZZO-304,missed" in changes and "XV-304,missed" not in changes
    assert Path("changes.csv").read_text("utf-8").startswith("WARPL,TPLNR,ZYKL1")


def test_a_turnaround(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    said = "".join(run(line) for line in commands_in("turnaround.md"))
    [answers] = re.findall(r"```text\n(.*?)```", (DOCS / "turnaround.md").read_text("utf-8"), re.S)
    assert set(answers.splitlines()) <= set(said.splitlines())
    assert Path("pack.html").read_text("utf-8").count(">full test<") == 5
