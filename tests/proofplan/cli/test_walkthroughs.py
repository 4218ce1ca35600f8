"""The manual's ALARP question, run as it is printed."""

import csv
import re
from pathlib import Path

from typer.testing import CliRunner

from proofplan.cli import app

DOCS = Path(__file__).parents[3] / "docs"


def run(line):
    result = CliRunner().invoke(app, line.split())
    assert result.exit_code == 0, (result.output, result.exception)
    return result.stdout


def test_the_inspector_is_shown_a_case(tmp_path, monkeypatch):
    (alarp,) = re.findall(r"^proofplan (.*)$", (DOCS / "alarp.md").read_text("utf-8"), flags=re.M)
    monkeypatch.chdir(tmp_path)
    run("demo")

    run(alarp)
    page = Path("case.html").read_text(encoding="utf-8")
    assert "For a full test every 24 months" in page

    run("alarp proofplan-demo/site --plan proofplan-demo/plan --all --out all")
    links = re.findall(r'href="(cases/[^"]+)"', Path("all/index.html").read_text(encoding="utf-8"))
    assert len(links) == 80 and all((Path("all") / link).exists() for link in links)
    with Path("all/register.csv").open(encoding="utf-8-sig") as register:
        verdicts = {row["verdict"] for row in csv.DictReader(register)}
    assert verdicts == {"demonstrated", "incomplete", "not demonstrated"}
    assert "today" in run("frontier proofplan-demo/site --points 3 --out frontier")
    assert "exempt" in run("compliance proofplan-demo/site")
