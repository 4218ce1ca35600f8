"""Codes, and remedies that each front end words in its own way."""

import ast
import pickle
import re
import tomllib
from pathlib import Path

import pytest
from typer.testing import CliRunner

import proofplan
from portfolios.schema.problems import Code
from proofplan.cli import app
from proofplan.web.parts.notes import note_rows

TOP = Path(proofplan.__file__).parent.parent
FLAG = r"(?<![\w(-])--[a-z]{2}"
COMMAND = r"\bproofplan (import|init|check|plan|evaluate|serve|roll|record|status|whatif|alarp)\b"
REGISTER = "Tag,Status\nPSV-1,In use\nPSV-2,Removed\n"


def texts_in(file):
    """Yield each text in a module but its docstrings, which may refer to the manual's commands."""
    nodes = list(ast.walk(ast.parse(file.read_text(encoding="utf-8"))))
    docstrings = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
    for node in nodes:
        if isinstance(node, ast.Constant) and id(node) not in docstrings:
            yield str(node.value)


def test_no_layer_below_the_front_ends_names_a_flag_or_a_command():
    packages = ("models", "portfolios", "optimizer", "proofplan")
    files = [file for name in packages for file in (TOP / name).rglob("*.py")]
    assert len(files) > 100
    named = [
        (file.name, text)
        for file in files
        if file.relative_to(TOP).parts[1] not in ("cli", "wording")
        for text in texts_in(file)
        if re.search(f"{FLAG}|{COMMAND}", text)
    ]
    assert named == []


def test_each_front_end_words_a_saved_remedy_in_its_own_way(tmp_path):
    register, site = tmp_path / "valves.csv", tmp_path / "site"
    register.write_text(REGISTER)
    proofplan.import_register(register, site, starting_values=True)
    loaded = pickle.loads(pickle.dumps(proofplan.load_site(site).notes))
    assert 'give skip={"Status": "WORD"}.' in " ".join(map(str, loaded))
    assert 'give --skip "Status=WORD".' in CliRunner().invoke(app, ["check", str(site)]).output
    shown = " ".join(row["text"] for row in note_rows(proofplan.load_site(site)))
    assert "give a rule to leave out rows whose Status is WORD." in shown


def test_a_note_that_release_2_saved_is_read_and_its_flag_is_reworded_on_screen(tmp_path):
    proofplan.write_site(proofplan.demo_site(), tmp_path / "site")
    text = 'If it was not, give --skip "State=Spare".'
    (tmp_path / "site" / "mapping.toml").write_text(
        'format_version = 2\n[sheets.log]\ntable = "history"\n[[sheets.log.notes]]\n'
        f"kind = 'warning'\ntable = 'log'\ncolumn = 'State'\ntext = '{text}'\n"
    )
    site = proofplan.load_site(tmp_path / "site")
    note = next(note for note in site.notes if note.is_from_import)
    assert (note.kind, note.table, note.column) == ("warning", "log", "State")
    assert note.text == f"(import) {text}"
    assert "If it was not, give a rule to leave out rows whose State is Spare." in [
        row["text"] for row in note_rows(site)
    ]


def test_one_failure_that_is_read_from_its_wording_stays_on_record(tmp_path):
    site, log = tmp_path / "site", tmp_path / "log.csv"
    proofplan.write_site(proofplan.demo_site(), site)
    log.write_text("Tag,Date,Result\nPSV-104,2026-03-02,stuck shut\n")
    proofplan.import_register(log, site, table="history", overwrite=True)
    saved = tomllib.loads((site / "mapping.toml").read_text())["sheets"]["log"]["notes"]
    assert 'read as fail: "stuck shut" in row 2' in [note["text"] for note in saved]


def test_a_problem_has_a_code_and_keeps_its_public_texts():
    trip = {"tag": "T1", "test_hours": "soon", "lambda_du_per_hour": 1e-6}
    with pytest.raises(proofplan.InputError) as error:
        proofplan.build_site({"functions": [trip]})
    word, no_class = error.value.problems
    assert (word.code, no_class.code) == (Code.WRONG_TYPE, Code.NO_CLASS)
    assert word.to_dict() == {
        "table": "functions",
        "row": 1,
        "column": "test_hours",
        "value": "soon",
        "cause": "It is not a number",
        "remedy": "Enter one number, or leave the cell blank",
    }
