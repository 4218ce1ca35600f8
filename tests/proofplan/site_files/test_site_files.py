"""Writing a site, and the check, init and import commands."""

from datetime import date

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from portfolios.loading import load_site
from portfolios.site import build_site
from proofplan import write_site
from proofplan.cli import app
from tests.support.registers import clean_site, rows, save_folder

TEXT = st.sampled_from(["=1+1", "'=x", "-5", "@a", "007", "n/a", "<r>a</r>", '="7"', "[a]", ""])
TEXT |= st.text("aλé 0,;\t\n\"'=+_x<&", max_size=12)
FUNCTION = st.fixed_dictionaries(
    {
        "description": TEXT,
        "unit": TEXT,
        "class": st.sampled_from(["SIL 1", "M/L"]),
        "category": st.sampled_from(["2/3", "4", None]),
        "test_hours": st.floats(0, 1e4) | st.just(1.125),
        "lambda_du_per_hour": st.floats(0, 1e-3),
        "locked": st.booleans(),
        "last_test": st.none() | st.dates(date(1990, 1, 1), date(2026, 12, 31)),
    }
)


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["site", "site.xlsx"])
@settings(max_examples=20, derandomize=True, deadline=None, database=None)
@given(functions=st.lists(FUNCTION, min_size=1, max_size=4), title=TEXT)
def test_a_random_site_reads_back_equal(tmp_path_factory, name, functions, title):
    tagged = [{"tag": f"{row['unit']}0{n}", **row} for n, row in enumerate(functions)]
    site = build_site({"functions": tagged}, {"name": title, "start": "2027-01"})
    back = load_site(write_site(site, tmp_path_factory.mktemp("written") / name))
    assert back == site
    assert set(back.defaults) - set(site.defaults) == set()


def test_the_template_checks_has_lists_and_is_not_overwritten(tmp_path):
    path = tmp_path / "site.xlsx"
    assert run("init", path).exit_code == 0
    assert "invented row" in run("check", path).output
    lists = openpyxl.load_workbook(path)["functions"].data_validations.dataValidation
    assert any("SIL 2" in (item.formula1 or "") for item in lists)
    assert run("init", path).exit_code == 2


def test_check_lists_conversions_and_exits_2_on_errors(tmp_path):
    table = rows(["target_pfd"], {"RRF": [20, 10], "Owner": ["a", "b"]})
    output = run("check", save_folder(tmp_path, functions=table)).output
    assert "1 / RRF" in output
    assert "column Owner: not a column" in output
    bad = run("check", save_folder(tmp_path, functions=rows(changes={"class": ["SIL 7", "M/L"]})))
    assert bad.exit_code == 2
    assert 'functions, row 2, column class, value "SIL 7"' in bad.output


def test_import_saves_a_mapping_that_the_next_export_uses(tmp_path):
    def export(name, years):
        own = {"Loop Ref": ["007", "SIF-2"], "Freq": years}
        table = rows(["tag", "current_interval_months"], own)
        return save_folder(tmp_path / "in", **{name: table}) / f"{name}.csv"

    out = save_folder(tmp_path / "site")
    first = run(
        "import", export("q1", [3, 1]), "--out", out, "--force", "--map", "Freq=interval (y)"
    )
    assert "Check these guesses before you plan: Loop Ref" in first.output
    assert run("import", export("q2", [2, 1]), "--out", out).exit_code == 2
    assert run("import", export("q2", [2, 1]), "--out", out, "--force").exit_code == 0
    assert load_site(out) == clean_site(tmp_path)
    assert run("import", export("q3", ["x", 1]), "--out", out, "--force").exit_code == 2
    assert load_site(out) == clean_site(tmp_path)
