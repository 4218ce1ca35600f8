import pytest

from portfolios.changes.scenarios import build_scenarios
from proofplan import InputError, demo_site

SITE = demo_site()


def changed(**definition):
    return build_scenarios(SITE, {"it": definition})["it"].site


def storage_shutdowns(site):
    return site.shutdowns.query("unit == 'Storage'")["month"].tolist()


def test_shutdowns_move_and_drop():
    moved = changed(move_shutdown={"unit": "Storage", "by_months": 12})
    assert storage_shutdowns(moved) == ["2029-06", "2032-06", "2036-06"]
    merged = changed(move_shutdown={"unit": "Storage", "to": "2032-06"})
    assert storage_shutdowns(merged) == ["2032-06", "2036-06"]
    dropped = changed(drop_shutdown={"unit": "Storage", "month": "2032-06"})
    assert storage_shutdowns(dropped) == ["2028-06", "2036-06"]
    assert storage_shutdowns(SITE) == ["2028-06", "2032-06", "2036-06"]


def test_rates_targets_and_costs():
    site = changed(
        failure_rates={"assets": "unit:Separation", "factor": 2},
        target={"assets": "PSV-101", "target": 0.02},
        event_cost={"category": "2", "factor": 2},
    )
    assert site.elements["lambda_du_per_hour"][0] == 3e-7
    assert site.relief_valves["lambda_fto_per_hour"][[0, 5]].tolist() == [2.4e-6, 1.5e-6]
    assert site.equipment["mean_life_years"][0] == 6
    assert site.relief_valves["target_pfd"][:2].tolist() == [0.02, 0.04]
    assert site.settings.categories["2"].cost == 41_000


def test_a_scenario_included_twice_applies_once():
    definitions = {
        "half": {"crew": {"crew": "instrument", "factor": 0.5}},
        "both": {"include": ["half"], "crew": {"crew": "mechanical", "hours_per_month": 30}},
    }
    site = build_scenarios(SITE, definitions, ["half+both"])["half+both"].site
    assert site.crews["hours_per_month"].tolist() == [10, 30, 24]


@pytest.mark.parametrize(
    ("definition", "message"),
    [
        ({}, "changes nothing"),
        ({"include": "it"}, "includes itself"),
        ({"crews": {}}, 'Nearest matches: "crew"'),
        ({"crew": {"crew": "instrument"}}, "either hours_per_month or factor"),
        ({"crew": {"crew": "instrument", "factor": "big"}}, "must be a number"),
        ({"drop_shutdown": {"unit": "Storage", "month": "2028-07"}}, "2028-06"),
        ({"move_shutdown": {"unit": "Storage", "to": "2020-01"}}, "before the plan's start"),
        ({"failure_rates": {"assets": "PL-*", "factor": 2}}, "pipeline"),
        ({"target": {"assets": "*", "target": 0.5}}, "unlike targets"),
    ],
)
def test_bad_scenarios(definition, message):
    with pytest.raises(InputError, match=f'Scenario "it".*{message}'):
        changed(**definition)
