"""Subsystems, guard-rails and dates in a site's input."""

import pytest

import proofplan
from portfolios.changes.scenarios import build_scenarios
from portfolios.site import build_site

START = {"start": "2027-01"}
VALVE = {"tag": "XV-1", "test_hours": 6, "voting": "1oo1", "lambda_du_per_hour": 2e-6}
TRIP = {"tag": "T", "class": "SIL 1", "test_hours": 4, "lambda_du_per_hour": 1e-6}


def tables(**changes):
    sensor = {"function": "B", "element": "PT", "voting": "1oo1", "lambda_du_per_hour": 1e-7}
    return {
        "functions": [
            {"tag": "A", "class": "SIL 1"},
            {"tag": "B", "class": "SIL 1", "test_hours": 2},
        ],
        "subsystems": [VALVE],
        "elements": [
            {"function": "A", "subsystem": "xv-1"},
            sensor,
            {"function": "B", "subsystem": "XV-1"},
        ],
    } | changes


def warnings(site):
    return " ".join(str(note) for note in site.notes if note.kind == "warning")


def test_a_subsystem_fills_the_blank_cells_of_its_elements():
    elements = build_site(tables(), START).elements
    assert elements["element"].tolist() == ["XV-1", "PT", "XV-1"]
    assert elements["lambda_du_per_hour"].tolist() == [2e-6, 1e-7, 2e-6]


def test_a_device_reaches_elements_through_their_subsystem():
    given = tables(
        subsystems=[{"tag": "XV-1", "test_hours": 6, "voting": "1oo1", "device": "ball valve"}],
        devices=[{"device": "Ball valve", "lambda_du_per_hour": 3e-6, "source": "Maker's manual"}],
    )
    row = build_site(given, START).elements.iloc[0]
    assert (row["lambda_du_per_hour"], row["source"]) == (3e-6, "Maker's manual")


@pytest.mark.parametrize("name", ["site", "site.xlsx"])
def test_a_site_with_subsystems_is_saved_whole(tmp_path, name):
    site = build_site(tables(), START | {"objective": "targets", "practice": {"longest_step": 2}})
    proofplan.write_site(site, tmp_path / name)
    assert proofplan.load_site(tmp_path / name) == site == site.replace(crews=[])


def test_an_element_must_name_a_subsystem_that_exists():
    with pytest.raises(
        proofplan.InputError, match=r'row 1, column subsystem, value "xv-1": No such'
    ):
        build_site(tables(subsystems=[VALVE | {"tag": "XV-2"}]), START)


def test_a_function_with_a_test_of_its_own_needs_hours():
    functions = [{"tag": tag, "class": "SIL 1"} for tag in "AB"]
    with pytest.raises(proofplan.InputError, match="test_hours"):
        build_site(tables(functions=functions), START)


def test_an_unused_subsystem_is_reported():
    site = build_site(tables(subsystems=[VALVE, VALVE | {"tag": "XV-9"}]), START)
    assert "No element names XV-9" in warnings(site)


@pytest.mark.parametrize("file", ["elements.csv", "subsystems.csv"])
def test_version_1_could_say_subsystem_for_element(tmp_path, file):
    (tmp_path / "functions.csv").write_text("tag,class,test_hours\nA,SIL 1,4\n")
    (tmp_path / file).write_text(
        "function,subsystem,voting,lambda_du_per_hour\nA,sensor,1oo1,1e-6\n"
    )
    row = proofplan.load_site(tmp_path).elements.iloc[0]
    assert (row["element"], row["subsystem"]) == ("sensor", "")


@pytest.mark.parametrize("assets", ["XV-1", "A"])
def test_a_scenario_scales_a_shared_device_in_every_function(assets):
    change = {"worse": {"failure_rates": {"assets": assets, "factor": 2}}}
    worse = build_scenarios(build_site(tables(), START), change)["worse"].site
    assert worse.elements["lambda_du_per_hour"].tolist() == [4e-6, 1e-7, 4e-6]


def test_a_new_name_enters_the_digest_only_once_it_is_used():
    plain = build_site({"functions": [TRIP]}, START)
    assert plain == build_site(
        {"functions": [TRIP]}, START | {"format_version": 1, "objective": "cost"}
    )
    assert plain != plain.replace(functions=[TRIP | {"demand_mode": "high"}])
    assert plain != plain.replace(settings={"practice": {"target_margin": 0.1}})


def test_a_date_after_the_start_is_named_and_the_site_opens():
    site = build_site({"functions": [TRIP, TRIP | {"tag": "U", "last_test": "2036-06-15"}]}, START)
    assert "functions, column last_test: Row 2: 2036-06-15 is after" in warnings(site)
    assert not warnings(site.replace(settings={"start": "2036-06"}))


def test_the_next_due_date_places_a_blank_last_test():
    trip = TRIP | {"next_due": "2027-05-20", "current_interval_months": 12}
    assert (
        f"{build_site({'functions': [trip]}, START).functions['last_test'][0]:%Y-%m}" == "2026-05"
    )


def test_default_categories_follow_the_values_of_harm():
    site = build_site({"functions": [TRIP]}, START)
    dearer = site.replace(settings={"alarp": {"value_of_fatality": 4 * 1_336_800}})
    costs = {name: each.cost for name, each in dearer.settings.categories.items()}
    assert (costs["3"], costs["3/4"], costs["4"]) == (207_200, 2 * 526_000, 4 * 1_336_800)


def test_a_sites_own_categories_stay_with_a_warning():
    own = {
        "categories": {"4": {"cost": 1e6, "disproportion": 10}},
        "alarp": {"value_of_fatality": 2.5e6},
    }
    site = build_site({"functions": [TRIP]}, START | own)
    assert site.settings.categories["4"].cost == 1e6
    assert "4 costs 1,000,000 against 2,500,000" in warnings(site)


def test_counts_of_harm_far_below_the_category_are_named():
    site = build_site({"functions": [TRIP | {"category": "4", "deaths": 0}]}, START)
    assert "T (0 against 1,336,800 for category 4)" in warnings(site)


def test_a_cap_must_name_a_class_or_a_table():
    with pytest.raises(proofplan.InputError, match="SIL2"):
        build_site({"functions": [TRIP]}, {"practice": {"longest_interval_months": {"SIL2": 48}}})
