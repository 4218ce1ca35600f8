"""The manual, followed as it is printed."""

import csv
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections import Counter
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import httpx
import pytest
from markdown_it import MarkdownIt

import proofplan
from docs.walkthrough import DOCS, blocks, follow

ROOT = DOCS.parent
README = ROOT / "README.md"
PAGES = sorted(DOCS.rglob("*.md"))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def failures(page):
    return [(step.command, step.status) for step in follow(page) if step.status]


def shell_lines(page):
    return [line for kind, text in blocks(page) if kind == "shell" for line in text.splitlines()]


def test_the_tutorial(folder):
    shutil.copytree(DOCS / "examples/tutorial", folder, dirs_exist_ok=True)
    assert failures(DOCS / "tutorial.md") == [("proofplan import trips.csv --out site", 2)]

    # What its prose says.
    site = proofplan.load_site("site")
    plan = proofplan.load_plan("final", site)
    jobs = plan.intervals.set_index("tag").dropna(subset="full_interval_months")
    valve, others = jobs.loc["XV-110"], jobs.drop("XV-110")
    assert (valve["full_interval_months"], valve["next_full_test"]) == (12, "2027-02")
    assert others["full_interval_months"].tolist() == [24] * 7
    with Path("plan/plan.csv").open(encoding="utf-8") as rows:
        limits = {row["tag"]: row["limited_by"] for row in csv.DictReader(rows)}
    assert limits["XV-110"] == "cost-benefit"
    assert {limits[tag] for tag in others.index} == {"guard-rail"}

    case, shared = proofplan.alarp_cases(site, plan, tags=["PZHH-101", "PLC-1"])
    sooner = case["options"][-1]
    weighed = [round(sooner[key]) for key in ("extra_cost", "benefit", "ratio", "factor")]
    assert weighed == [223, 10, 22, 9]
    assert case["plan_matches_inputs"] and shared["verdict"] == "incomplete"
    assert site.digest in Path("case.html").read_text(encoding="utf-8")


def test_a_misquoted_output_is_noticed(folder):
    page = folder / "page.md"
    page.write_text("```shell\nproofplan init a.xlsx\n```\n```text\nWrote b.xlsx.\n```", "utf-8")
    with pytest.raises(AssertionError, match=r"Wrote b\.xlsx"):
        failures(page)


def test_the_readme_in_order(folder):
    shutil.copytree(DOCS / "examples", "docs/examples")
    assert failures(README) == []
    for plan in ("proofplan-demo/plan", "plan", "valve-plan", "plan-from-python"):
        assert Path(plan, "report.html").exists()


def test_the_readme_leads_to_the_application(folder):
    install, serve, test = (line for line in shell_lines(README) if line.startswith("python"))
    # CI installs the package, by the README's own test command.
    assert install == "python -m pip install ."
    assert test in (ROOT / ".ci/run").read_text(encoding="utf-8").replace("install -q", "install")

    command = [sys.executable, *shlex.split(serve)[1:], "--port", "0"]  # the usual one may be busy
    environment = os.environ | {"PROOFPLAN_WORK": str(folder)}
    with subprocess.Popen(
        command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            [address] = re.findall(r"http://\S+", server.stdout.readline())
            assert "Try the demo" in httpx.get(address, timeout=120, trust_env=False).text
        finally:
            server.terminate()


@pytest.mark.thorough
@pytest.mark.parametrize(
    "page",
    [
        "python.md",
        "sil-sheets.md",
        "models/safety-functions.md",
        "models/relief-valves.md",
        "models/inspection.md",
    ],
)
def test_a_pages_examples_run(page, folder):
    assert {"shell", "python"} & {kind for kind, _ in blocks(DOCS / page)}
    assert failures(DOCS / page) == []


@cache
def parsed(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def links(page):
    """Each link or picture within the project, as a file and an anchor."""
    for child in (child for token in parsed(page) for child in token.children or ()):
        address = urlsplit(child.attrGet("href") or child.attrGet("src") or "")
        if not address.scheme and (address.path or address.fragment):
            file = page.parent / unquote(address.path) if address.path else page
            yield file.resolve(), address.fragment


def anchors(page):
    """As GitHub makes them from the headings, with a number for each repeat."""
    tokens = parsed(page)
    titles = [tokens[n + 1].content for n, each in enumerate(tokens) if each.type == "heading_open"]
    names = Counter(re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles)
    return {*names, *(f"{name}-{n}" for name, count in names.items() for n in range(1, count))}


def test_every_link_leads_somewhere():
    broken = [
        f"{page.name}: {file.name}#{anchor}"
        for page in (README, *PAGES)
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert broken == []


def test_the_index_lists_every_page():
    index = DOCS / "README.md"
    assert {index, *(file for file, _ in links(index))} == set(PAGES)
