"""Prose is wrapped for a terminal, and only for a terminal."""

import sys

import pytest
from typer.testing import CliRunner

from proofplan.cli import app, terminal


def test_prose_breaks_at_words_with_a_hanging_indent():
    text = "- one two three four five\n\n  six seven eight nine"
    assert (
        terminal.wrapped(text, 15) == "- one two three\n  four five\n\n  six seven\n    eight nine"
    )


def test_a_wide_letter_takes_two_columns():
    assert terminal.wrapped("安全弁 安全弁", 10) == "安全弁\n  安全弁"


@pytest.mark.parametrize(
    "whole",
    [
        "`proofplan init site.xlsx`",
        '--map "Test interval=current_interval_months"',
        "--port 0",
        "a/very-long/path-with-hyphens.csv",
        r"C:\Users\My own folder\plan.",
    ],
)
def test_what_may_be_copied_stays_whole(whole):
    assert terminal.wrapped(f"See {whole} now", 8, ["My own folder"]) == f"See\n  {whole}\n  now"


@pytest.mark.parametrize("line", ["PSV-104     36  yes", "  proofplan check site.xlsx"])
def test_tables_and_commands_are_left_alone(line):
    assert terminal.wrapped(line, 8) == line


def test_only_a_terminal_gets_wrapped_lines(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    arguments = ["check", "a site that is not there"]
    monkeypatch.setattr(sys, "argv", ["proofplan", *arguments])
    piped = CliRunner().invoke(app, arguments).stderr
    monkeypatch.setattr(terminal, "_terminal_width", lambda _: 40)
    shown = CliRunner().invoke(app, arguments).stderr
    assert len(piped.splitlines()) == 1 and shown.split() == piped.split()
    assert max(map(len, shown.splitlines())) < 40 and arguments[1] in shown
