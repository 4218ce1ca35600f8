"""The declared output tables against the tables that proofplan really gives."""

import ast
import runpy
from dataclasses import fields
from pathlib import Path
from typing import get_args

import pandas as pd
import pytest

import proofplan
from optimizer.kinds.site_assets import Assets
from optimizer.whatif.answer_types import FunctionEffect
from portfolios.schema.columns import Kind
from portfolios.schema.lookups import column_or, has_column, is_declared, select_columns
from portfolios.schema.outputs import OUTPUTS
from portfolios.schema.outputs.summary import Summary, TotalName, Totals
from portfolios.schema.settings import Settings
from proofplan.plan_files.plan_headers import PLAN_COLUMNS, column_name
from tests.support.planning import crew
from tests.support.sharing import shared_site, subsystem

ROOT = Path(__file__).parents[3]
DTYPE_KINDS = {Kind.NUMBER: "fi", Kind.WHOLE: "fi", Kind.FLAG: "b", Kind.DATE: "MO"}


@pytest.fixture(scope="module")
def tables(demo_plan, tmp_path_factory):
    """By its key in the declaration, an example of each table."""
    site, folder = demo_plan.site, tmp_path_factory.mktemp("cases")
    overhaul = {"overhaul_hours": 20, "overhaul_cost": 3000, "last_overhaul": "2024-01-10"}
    valve = subsystem("XV", 2e-6, full_coverage=0.7, crew="instrument", **overhaul)
    small = shared_site([valve], {"F": (["XV"], {"target_pfd": 0.03})}, {"crews": [crew(40)]})
    overhauled = proofplan.plan(small)
    compared = proofplan.compare_scenarios(small, {"worse": {"failure_rates": {"factor": 3}}})
    status = proofplan.status(site, demo_plan, as_of="2029-06")
    frontier = proofplan.frontier(small, points=2)
    proofplan.write_alarp_cases(
        site, proofplan.alarp_cases(site, demo_plan, tags=["PSV-104"]), folder
    )
    return [
        ("plan", demo_plan.intervals),
        ("plan", overhauled.intervals),
        ("schedule", overhauled.schedule),
        ("crew_load", demo_plan.crew_load),
        ("exceptions", demo_plan.exceptions),
        ("change_list", proofplan.change_list(demo_plan)),
        ("replan_changes", proofplan.plan(small, earlier=overhauled).replan_changes),
        ("alarp_register", pd.read_csv(folder / "register.csv", nrows=0)),
        ("what_if_load", proofplan.what_if(small, extend={"XV": 24}).crew_load),
        ("scenarios", compared.summary),
        ("broken_by_scenarios", compared.broken),
        ("frontier", frontier.points),
        ("crew_hour_worth", frontier.crews),
        ("status_counts", status.by_unit.drop(columns="unit")),
        ("status_trend", status.trend),
        ("status_tests", status.tests),
        ("status_failed", status.failed),
        ("status_past_target", status.past_target),
        ("rate_evidence", proofplan.rate_evidence(site)),
        ("demand_evidence", proofplan.demand_evidence(site)),
        ("compliance", proofplan.compliance(site)),
    ]


def test_each_table_has_the_declared_columns_in_the_declared_order(tables):
    for key, table in tables:
        declared = [name for name in OUTPUTS[key].names if key != "plan" or name in table]
        assert list(table.columns) == declared, key


def test_each_column_holds_its_declared_kind(tables):
    for key, table in tables:
        for name in table.columns if len(table) else ():
            assert table[name].dtype.kind in DTYPE_KINDS.get(OUTPUTS[key][name].kind, "O"), name


def test_a_sheet_or_a_screen_shows_only_declared_columns():
    for table in OUTPUTS.values():
        assert {*table.workbook, *table.workbook_unprinted, *table.screen} <= set(table.names)


def test_each_header_of_the_workbook_reads_back_as_its_column():
    for key in ("plan", "schedule", "crew_load", "exceptions"):
        for name, column in OUTPUTS[key].columns.items():
            assert column_name(column.header("GBP")) == name
    assert column_name("Full interval (years)") not in PLAN_COLUMNS


def test_the_summary_and_the_answers_have_the_keys_of_their_types(demo_plan):
    assert set(demo_plan.summary) <= set(Summary.__annotations__)
    assert set(demo_plan.summary["today"]) == set(Totals.__annotations__)
    assert list(get_args(TotalName)) == OUTPUTS["totals"].names
    [change] = proofplan.what_if(demo_plan.site, extend={"XV-201": 36}).changes
    assert list(change["functions"][0]) == list(FunctionEffect.__annotations__)


def test_a_misspelt_column_raises_and_one_that_is_only_absent_does_not(demo_plan):
    jobs, table = Assets(demo_plan.site).jobs, demo_plan.intervals
    for look_up in (
        lambda: jobs.numbers("needs_shutdwn", 0),
        lambda: jobs.texts("descripton"),
        lambda: has_column(table, "overhaul_interval"),
        lambda: column_or(table.iloc[0], "pfh", None),
        lambda: select_columns(table, ["tag", "valeu"]),
        lambda: OUTPUTS["schedule"]["value"],
    ):
        with pytest.raises(KeyError):
            look_up()
    assert list(select_columns(table, ["overhaul_interval_months", "tag"])) == ["tag"]
    assert column_or(table, "overhaul_interval_months", 7) == 7


def _names_looked_up(holder):
    """Each text in `x.get("text")` or `"text" in x`, where the name of x ends in `holder`."""
    for package in ("proofplan", "optimizer", "portfolios"):
        for path in (ROOT / package).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                match node:
                    case ast.Call(ast.Attribute(owner, "get"), [ast.Constant(str(name)), *_]) | (
                        ast.Compare(ast.Constant(str(name)), [ast.In() | ast.NotIn()], [owner])
                    ):
                        yield from [(path.name, name)] * ast.unparse(owner).endswith(holder)


def test_no_look_up_that_could_be_silent_has_a_misspelt_name():
    """mypy passes over these two forms, and the readers' raw tables hold only the given columns."""
    holders = ("summary", ".cells", ".values", "rows", "details", "intervals", "schedule")
    found = set(_names_looked_up(holders))
    assert len(found) > 20
    # Registers may have these, which become other columns in reading. Settings are read so too.
    known = {
        *Summary.__annotations__,
        "stated_pfd",
        "device",
        *(each.name for each in fields(Settings)),
    }
    assert not {each for each in found if each[1] not in known and not is_declared(each[1])}


def test_the_manual_is_current():
    script = runpy.run_path(str(ROOT / "docs" / "update_plan_format.py"))
    page = script["PAGE"].read_text(encoding="utf-8")
    assert page == script["updated"](page), "run python docs/update_plan_format.py"
