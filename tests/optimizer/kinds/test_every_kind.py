"""The contract that every kind of asset keeps. A new kind is tested here by its `example` row."""

import numpy as np
import pandas as pd
import pytest

import proofplan
from optimizer.assets.evaluator import Evaluator
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.kinds.site_assets import Assets
from portfolios.changes.scenarios import build_scenarios
from portfolios.changes.variants import scaled_rates, unchecked_variant
from portfolios.schema.columns import Role
from portfolios.schema.common import ASSET_COLUMNS
from portfolios.schema.functions import FUNCTIONS
from portfolios.schema.kinds import STANDALONE_TABLES
from proofplan.site_files.template import write_template

TAG = "A-1"
RATES = (Role.FAILURE_RATE, Role.CORROSION_RATE, Role.MEAN_LIFE)
TRIP = {"class": "SIL 1", "test_hours": 4, "lambda_du_per_hour": 1e-6, "full_coverage": 1}
SETTINGS = {
    "start": "2027-01",
    "horizon_months": 36,
    "intervals_months": [6, 12, 24],
    "alarp": {"intolerable_events_per_year": {"2": 1}},
}


@pytest.fixture(params=[FUNCTIONS, *STANDALONE_TABLES], ids=lambda table: table.name)
def table(request):
    return request.param


def row_of(table, **cells):
    """An asset that is tested yearly, and whose ALARP case lacks nothing."""
    row = dict(TRIP if table is FUNCTIONS else table.example)
    row |= {"tag": TAG, "last_test": "2026-07-15", "current_interval_months": 12}
    if table.name == "pipelines":
        row |= {table.reading: 12, "min_wall_mm": 8}
    if table.has_hazard:
        row |= {"category": "2", "escalation_probability": 0.05}
    if table.acts_on_demand:
        row |= {"demand_rate_per_year": 0.1}
    return row | cells


def site_of(table, others=None, settings=None, **cells):
    tables = {table.name: [row_of(table, **cells)], **(others or {})}
    return proofplan.build_site(tables, SETTINGS | (settings or {}))


def every(*months):
    return Policies(np.zeros(len(months), int), np.array(months), np.zeros(len(months), int))


def target_used(site):
    return Assets(site).assess(every(12)).outcomes.target_used.item()


def may_extend(site):
    return proofplan.what_if(site, extend={TAG: 13}).to_dict()["changes"][0]["allowed"]


def case_of(site):
    [case] = proofplan.alarp_cases(site, proofplan.evaluate(site))
    return case


def test_its_table_declares_a_target_and_a_rate(table):
    assert all(a.name == b.name for a, b in zip(table.columns, ASSET_COLUMNS, strict=False))
    assert len(table.names_with(Role.TARGET)) == len(table.names_with(*RATES)) == 1


def test_its_evaluator_answers_for_any_policy(table):
    assets = Assets(site_of(table))
    [evaluator] = assets.evaluators
    assert evaluator.table is table
    figures = evaluator.figures(every(NO_TEST, 1, 12, 1200))
    assert all(np.isfinite(values).all() for values in vars(figures).values())
    assert {"dominant", "good_practice", "note"} <= set(evaluator.details(every(12)))
    steps = [step.result for step in evaluator.working(every(12))]
    assert pytest.approx(figures.value[2]) in steps
    curve = evaluator.over_time(0, np.array([-6.0, 6]), np.array([-6.0]), np.arange(18.0))
    assert curve.shape == (18,)
    assert ((curve >= 0) & (curve <= 1)).all()


@pytest.mark.parametrize("table", STANDALONE_TABLES, ids=lambda table: table.name)
def test_its_public_methods_are_those_that_the_optimiser_calls(table):
    """A misspelt method would never be called, and its findings or caps would be lost."""
    [evaluator] = Assets(site_of(table)).evaluators
    own = {name for name in vars(type(evaluator)) if not name.startswith("_")}
    for_the_wall_chart = {"shortest_lived_course"}
    assert own - {*dir(Evaluator), *Evaluator.__annotations__} - for_the_wall_chart == set()
    assert ("ages" in own) == ("horizon_means" in own)


def test_a_higher_rate_uses_more_of_its_target(table):
    site = site_of(table)
    worse = unchecked_variant(site, **scaled_rates(site, pd.Series({TAG: 10.0})))
    assert target_used(worse) > target_used(site)


def test_an_assumed_rate_holds_its_case_open_and_is_listed_to_check(table):
    [rate] = table.names_with(*RATES)
    assert case_of(site_of(table))["verdict"] == "demonstrated"
    site = site_of(table, assumed=rate)
    assert case_of(site)["verdict"] == "incomplete"
    assert table.column(rate).stresses
    if table.acts_on_demand:  # then the rate puts some risk at stake, whatever the example
        listed = proofplan.evaluate(site).summary["assumptions"]
        assert rate in [each["column"] for each in listed]


def test_only_its_decisive_columns_are_asked_for_when_assumed(table):
    given = [table.column(name) for name in row_of(table)]
    missing = case_of(site_of(table, assumed="; ".join(row_of(table))))["missing"]
    named = {
        each.name
        for each in given
        if any(f"{each.name} is" in text.replace(")", "") for text in missing)
    }
    assert named == {each.name for each in given if each.is_decisive}


def test_a_pin_and_a_site_rule_bind_its_plan_which_can_be_saved(table, tmp_path):
    pinned = proofplan.plan(site_of(table, {"pins": [{"tag": TAG, "full_interval_months": 6}]}))
    proofplan.write(pinned, tmp_path / "plan")
    [row] = proofplan.load_plan(tmp_path / "plan", pinned.site).intervals.to_dict("records")
    assert (row["asset_kind"], row["full_interval_months"]) == (table.kind, 6)
    capped = site_of(table, settings={"practice": {"longest_interval_months": {table.name: 12}}})
    assert may_extend(site_of(table))
    assert not may_extend(capped)


def test_a_failure_on_record_bars_a_longer_interval_and_raises_its_rate(table):
    record = {"tag": TAG, "date": "2026-12-01", "event": "test", "result": "fail"}
    site = site_of(table, {"history": [record]})
    assert not may_extend(site)
    for rate in table.names_with(Role.FAILURE_RATE):
        updated = proofplan.with_updated_rates(site)
        assert updated.table(table.name)[rate].item() > row_of(table)[rate]


def test_a_scenario_changes_its_target(table):
    change = {"tighter": {"target": {"assets": TAG, "target": 0.005}}}
    site = build_scenarios(site_of(table), change)["tighter"].site
    assert Assets(site).protections.targets.tolist() == [0.005]


def test_its_risk_is_priced_if_it_has_a_hazard(table):
    if table.has_hazard:
        measure = {"tag": TAG, "measure": "Bund", "capital_cost": 0, "life_years": 10}
        site = site_of(table, {"measures": [measure | {"risk_reduction": 0.5}]})
        assert case_of(site)["verdict"] == "not demonstrated"
        assert proofplan.defer(site, tag=TAG, to="2028-01").added_risk > 0
    else:
        assert case_of(site_of(table))["risk_per_year"] == 0


def test_it_can_be_a_layer_unless_its_failure_is_the_event(table):
    lopa = {
        "hazards": [{"hazard": "Burst", "category": "2"}],
        "causes": [{"hazard": "Burst", "cause": "Blocked outlet", "frequency_per_year": 0.1}],
        "layers": [{"hazard": "Burst", "layer": TAG}],
    }
    if table.failure_is_the_event:
        with pytest.raises(proofplan.InputError, match="can be a tested layer"):
            site_of(table, lopa)
    else:
        plan = proofplan.evaluate(site_of(table, lopa, settings={"lopa": {"timing_factor": False}}))
        figure = plan.intervals["value"].item()
        pfd = 1 - figure if table.measure == "readiness" else figure
        assert plan.hazard_frequencies["frequency_per_year"].item() == pytest.approx(0.1 * pfd)


def test_a_register_of_them_is_recognised_by_its_columns(table, tmp_path):
    pd.DataFrame([row_of(table)]).to_csv(tmp_path / "register.csv", index=False)
    site = proofplan.import_register(tmp_path / "register.csv").site
    assert site.table(table.name)["tag"].tolist() == [TAG]


def test_the_template_has_a_row_of_every_kind(tmp_path):
    write_template(tmp_path / "site")
    site = proofplan.load_site(tmp_path / "site")
    assert all(len(site.table(table.name)) for table in STANDALONE_TABLES)
