"""Public functions take paths, and their results print."""

import inspect
import pickle
import shutil

import pytest

import proofplan
from tests.support.planning import site_of, trip

pytestmark = pytest.mark.thorough

MARKUP = "<img src=x>"
ONLY_BY_PATH = (
    "approve",
    "approve_deferral",
    "change_site",
    "restore",
    "revision_changes",
    "revisions",
)
TAKING_A_SITE = {
    "alarp_cases": {"plan": "~/plan", "tags": ["PSV-104"]},
    "compare_scenarios": {"scenarios": "~/scenarios.toml", "plan": "~/plan"},
    "compliance": {},
    "defer": {"tag": "PSV-104", "to": "2028-06", "plan": "~/plan"},
    "demand_evidence": {},
    "evaluate": {},
    "frontier": {"points": 2},
    "plan": {"earlier": "~/plan"},
    "rate_evidence": {},
    "roll_forward": {"plan": "~/plan", "to": "2027-02"},
    "sil_sheets": {"plan": "~/plan", "tags": "FZLL-203"},
    "status": {"plan": "~/plan", "as_of": "2027-03"},
    "turnaround": {"unit": "Reaction", "plan": "~/plan"},
    "what_if": {"extend": {"PSV-104": 36}, "plan": "~/plan"},
}
OTHERS = (
    "alarp_html change_list hazard_cases hazard_html import_records load_plan reconcile "
    "with_updated_rates write write_alarp_cases write_site"
)


@pytest.fixture(scope="module", autouse=True)
def home(demo_folder, tmp_path_factory):
    folder = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        for name in ("HOME", "USERPROFILE"):
            patch.setenv(name, str(folder))
        patch.chdir(tmp_path_factory.mktemp("elsewhere"))
        shutil.copytree(demo_folder, folder, dirs_exist_ok=True)
        slip = 'move_shutdown = { unit = "Separation", month = "2027-10", by_months = 1 }'
        (folder / "scenarios.toml").write_text(f"[slip]\n{slip}", "utf-8")
        yield folder


def test_every_function_that_takes_a_site_is_tried_here():
    functions = filter(inspect.isfunction, (getattr(proofplan, n) for n in proofplan.__all__))
    taking = {
        f.__name__ for f in functions if {"site", "plan"} & set(inspect.signature(f).parameters)
    }
    assert taking == {*TAKING_A_SITE, *OTHERS.split(), *ONLY_BY_PATH}


@pytest.mark.parametrize("name", TAKING_A_SITE)
def test_it_takes_paths_and_its_result_prints_as_a_table(name):
    result = getattr(proofplan, name)("~/site", **TAKING_A_SITE[name])
    assert "<table" in result._repr_html_()
    if not hasattr(result, "columns"):  # pandas prints its own
        lines = repr(result).splitlines()
        assert len(lines) > 2 and max(map(len, lines)) <= 80


def test_the_rest_take_paths_too(home):
    site = proofplan.load_site("~/site")
    assert proofplan.with_updated_rates("~/site") == proofplan.with_updated_rates(site)
    cases = proofplan.alarp_cases(home / "site", home / "plan", tags=["PSV-104"])
    assert pickle.loads(pickle.dumps(cases)) == cases
    assert proofplan.alarp_html("~/site", cases[0]) == proofplan.alarp_html(site, cases[0])
    assert proofplan.write_alarp_cases("~/site", cases, "~/cases") == home / "cases"
    assert proofplan.load_site(proofplan.write_site("~/site", "~/copy.xlsx")) == site
    changes = proofplan.change_list("~/plan", site="~/site")
    assert changes.equals(proofplan.change_list(proofplan.load_plan("~/plan", "~/site")))
    assert (proofplan.write("~/plan", "~/again", site="~/site") / "report.html").exists()
    (home / "pms.csv").write_text("WARPL;TPLNR;ZYKL1;ZEIEH\n1;PSV-104;5;YR\n", "utf-8")
    assert proofplan.reconcile("~/plan", "~/pms.csv", site="~/site")["is_unsafe"].any()
    with pytest.raises(proofplan.InputError, match="name its site too"):
        proofplan.change_list("~/plan")


def test_the_cases_of_hazards_take_paths():
    guarded = proofplan.load_site("~/site").replace(
        hazards=[{"hazard": "Burst", "category": "3", "tolerable_per_year": 1e-3}],
        causes=[{"hazard": "Burst", "cause": "Outlet shut", "frequency_per_year": 0.01}],
        layers=[{"hazard": "Burst", "layer": "PSV-104"}],
    )
    proofplan.write_site(guarded, "~/guarded")
    cases = proofplan.hazard_cases("~/guarded", "~/plan")
    assert proofplan.hazard_html("~/guarded", cases) == proofplan.hazard_html(guarded, cases)


def test_a_function_can_still_be_sent_to_another_process():
    for function in (proofplan.evaluate, proofplan.plan):
        assert pickle.loads(pickle.dumps(function)) is function


def test_a_notebook_shows_a_users_markup_as_text_and_a_broken_plan_says_so():
    plan = proofplan.evaluate(site_of(trip(MARKUP, target_pfd=1e-6), name=MARKUP))
    assert MARKUP not in plan._repr_html_() and "&lt;img" in plan._repr_html_()
    assert "BREAKS RULES" in str(plan)
