"""Runs the examples of internal helpers. test_python_reference.py runs the public ones."""

import doctest
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_helpers_examples_hold():
    modules = [
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        for package in ("proofplan", "optimizer", "portfolios")
        for path in sorted((ROOT / package).rglob("*.py"))
        if ">>>" in path.read_text(encoding="utf-8")
    ]
    runner, report = doctest.DocTestRunner(), []
    for name in modules:
        for test in doctest.DocTestFinder().find(import_module(name)):
            if "Example:" not in test.docstring:
                runner.run(test, out=report.append)
    assert runner.tries and not runner.failures, "".join(report)
