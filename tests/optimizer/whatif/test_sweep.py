import pytest

import proofplan
from optimizer.assurance.alarp.register import verdict_register
from optimizer.whatif.sweep import linked_assets, sweep


@pytest.fixture(scope="module")
def plan(demo_plan):
    return demo_plan


@pytest.mark.parametrize("tag", ["LZHH-103", "KM-101", "PSV-104", "PL-101", "P-101B"])
def test_a_sweep_agrees_with_what_if(plan, tag):
    found = sweep(plan, tag)
    for months in (1, 12, 25, 49, 120):
        [change] = proofplan.what_if(plan.site, extend={tag: months}, plan=plan).changes
        of_functions = {each["tag"]: each["value_after"] for each in change["functions"]}
        value = of_functions.get(found.figures_of, change["after"]["value"])
        assert found.values[months - 1] == pytest.approx(value)
        assert found.allowed[months - 1] == change["allowed"]


def test_a_subsystem_is_swept_for_any_function_that_it_serves(plan):
    [change] = proofplan.what_if(plan.site, extend={"XV-201": 31}, plan=plan).changes
    assert len(change["functions"]) == 4
    for each in change["functions"]:
        found = sweep(plan, "XV-201", each["tag"])
        assert (found.figures_of, found.target) == (each["tag"], each["target"])
        assert found.values[30] == pytest.approx(each["value_after"])
        assert found.allowed == sweep(plan, "XV-201").allowed


def test_a_function_with_no_test_of_its_own_has_only_its_subsystems(plan):
    assert sweep(plan, "TZHH-201") is None
    assert all("TZHH-201" in linked_assets(plan, each) for each in linked_assets(plan, "TZHH-201"))
    assert sorted(linked_assets(plan, "LZHH-103")) == ["KM-101", "PLC-101"]


def test_the_register_has_the_verdicts_of_the_cases(plan):
    register = verdict_register(plan).drop_duplicates("verdict")
    cases = proofplan.alarp_cases(plan.site, plan, tags=register["tag"].tolist())
    assert len(cases) == 3
    assert register.to_dict("records") == [{name: c[name] for name in register} for c in cases]
