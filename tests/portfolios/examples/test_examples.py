import re
from pathlib import Path

import pytest

from portfolios.examples import demo_site
from portfolios.examples.synthetic import synthetic_site
from portfolios.loading import load_site
from portfolios.schema.kinds import RECOMMENDED_PRACTICE
from portfolios.schema.problems import InputError
from portfolios.schema.settings.plain import as_plain


def test_the_demo_has_task_names_and_operating_conditions():
    site = demo_site()
    assert "invented" in site.settings.name
    assert site.relief_valves["hep_test"].isin(site.tasks["task"].tolist()).any()
    assert site.pipelines["temperature_c"].notna().any()


def test_the_mix_of_functions_is_woods_table_1():
    counts = synthetic_site(0.1).functions["class"].value_counts().to_dict()
    assert counts == {"SIL 2": 14, "SIL 1": 112, "SIL E": 190, "M/L": 130}


def test_one_seed_gives_one_site():
    assert synthetic_site(0.02, 3) == synthetic_site(0.02, 3) != synthetic_site(0.02, 4)


@pytest.mark.parametrize("name", ["scale", "seed", "staffing"])
def test_a_negative_argument_is_named(name):
    with pytest.raises(InputError, match=name):
        synthetic_site(**{name: -1})


def kinds_of_function(site):
    """Whether each function has (an element in a subsystem, an element of its own)."""
    shared = (site.elements["subsystem"] != "").groupby(site.elements["function"])
    return set(zip(shared.any(), ~shared.all(), strict=True))


@pytest.mark.parametrize("make", [demo_site, lambda: synthetic_site(0.05, shared=True)])
def test_functions_share_all_some_or_none_of_their_elements(make):
    site = make()
    assert kinds_of_function(site) == {(True, False), (True, True), (False, True)}
    assert [note for note in site.notes if note.kind == "warning"] == []
    links = site.elements.merge(site.subsystems, left_on="subsystem", right_on="tag")
    homes = links["function"].map(site.functions.set_index("tag")["unit"])
    assert (links["unit"] == homes).all()
    served = links.groupby("subsystem")["function"].nunique()
    assert {tag.split("-")[0] for tag in served[served > 1].index} >= {"PLC", "XV"}


@pytest.mark.parametrize("seed", [0, 4, 19])  # with 4 no trip keeps its sensor; with 19 all do
def test_the_smallest_shared_site_is_sound(seed):
    site = synthetic_site(0.0001, seed, shared=True)
    assert set(site.subsystems["tag"]) == set(site.elements["subsystem"]) - {""}


def test_sharing_leaves_the_hazards_and_the_other_assets_alone():
    alone, shared = synthetic_site(0.02), synthetic_site(0.02, shared=True)
    assert shared == synthetic_site(0.02, shared=True)
    assert alone.subsystems.empty
    assert shared.relief_valves.equals(alone.relief_valves)
    hazards = ["tag", "class", "category", "demand_rate_per_year", "escalation_probability"]
    assert shared.functions[hazards].equals(alone.functions[hazards])


def test_guard_rails_are_the_recommended_ones_in_the_demo_and_on_request():
    expected = RECOMMENDED_PRACTICE | {"require_approval": False}
    assert as_plain(demo_site().settings.practice) == expected
    assert as_plain(synthetic_site(0.01, practice=True).settings.practice) == expected
    assert synthetic_site(0.01).settings.practice.longest_step is None


def test_the_demo_states_its_own_criteria_and_hazards():
    site = demo_site()
    assert set(site.settings.alarp.intolerable_events_per_year) == set(site.settings.categories)
    hazards = {"categories", "category", "escalation_probability", "demand_rate_per_year"}
    assert not hazards & {default.column for default in site.defaults}
    assert site.justifications["justification"].str.startswith("Invented").all()


def test_the_manuals_example_of_subsystems_loads(tmp_path):
    page = (Path(__file__).parents[3] / "docs" / "site-format.md").read_text(encoding="utf-8")
    for name, rows in re.findall(r"`(\w+\.csv)`[^`]*```csv\n(.*?)```", page, re.S):
        (tmp_path / name).write_text(rows, encoding="utf-8")
    (tmp_path / "site.toml").write_text('start = "2027-01"', encoding="utf-8")
    site = load_site(tmp_path)
    assert [note for note in site.notes if note.kind == "warning"] == []
    assert site.elements.query("subsystem == 'XV-1'")["lambda_du_per_hour"].tolist() == [6e-7] * 2
