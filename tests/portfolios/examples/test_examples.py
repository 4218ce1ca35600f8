import pytest

from portfolios.examples import demo_site, synthetic_site
from portfolios.schema.problems import InputError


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
