import pytest

import proofplan
from tests.support.hazards import built_from, layer, one_hazard, site_with, two_trips

TRIP = {"functions": [layer("TRIP", 1e-6)]}
CAUSE = {"hazard": "H", "cause": "Other", "frequency_per_year": 0.1}
EXPOSED = {"group": "operators", "chance_of_death": 1}


@pytest.mark.parametrize(
    ("table", "row", "column", "words"),
    [
        ("layers", {"hazard": "H", "layer": "TRAP"}, "pfd", "has no pfd"),
        ("layers", {"hazard": "G", "layer": "Bund", "pfd": 0.1}, "hazard", "no hazard"),
        ("layers", {"hazard": "H", "cause": "X", "layer": "B", "pfd": 0.1}, "cause", "no such"),
        (
            "layers",
            {"hazard": "H", "cause": "Cooling is lost", "layer": "trip"},
            "layer",
            "another",
        ),
        ("layers", {"hazard": "H", "layer": "Bund", "pfd": 10}, "pfd", ""),
        ("causes", CAUSE | {"probability": 1.5}, "probability", ""),
        ("causes", CAUSE | {"subsystem": "PT"}, "subsystem", "no subsystem"),
        ("causes", CAUSE | {"hazard": "G"}, "hazard", "no hazard"),
        ("hazards", {"hazard": "G"}, "hazard", "has no cause"),
        ("people", EXPOSED | {"hazard": "G"}, "hazard", "no hazard"),
        ("people", EXPOSED | {"hazard": "TRIP"}, "hazard", "is a layer"),
    ],
)
def test_a_bad_row_is_named(table, row, column, words):
    with pytest.raises(proofplan.InputError) as error:
        site_with(TRIP, one_hazard(["TRIP"]), {table: [row]})
    [problem] = error.value.problems
    assert (problem.table, problem.column) == (table, column)
    assert words in problem.cause


def test_a_limit_for_a_misspelt_group_is_refused():
    limits = {"individual_risk_per_year": {"operator": 1e-4}}
    with pytest.raises(proofplan.InputError, match="No such group"):
        site_with(TRIP, one_hazard(["TRIP"]), {"people": [EXPOSED | {"hazard": "H"}]}, alarp=limits)


@pytest.mark.parametrize(("layers", "tests", "words"), [(11, 1, "10 tested"), (9, 9, "50,000 cut")])
def test_a_hazard_that_is_too_large_is_refused(layers, tests, words):
    functions = {f"F{n}": [f"S{n}-{m}" for m in range(tests)] for n in range(layers)}
    rates = {tag: 1e-6 for own in functions.values() for tag in own}
    with pytest.raises(proofplan.InputError, match=words):
        site_with(built_from(functions, rates), one_hazard(functions))


def test_a_loop_or_an_alarm_that_claims_too_much_gets_a_warning():
    claims = {"BPCS loop": 0.01, "High level alarm": 0.1, "Bund": 0.01}
    layers = [{"hazard": "H", "layer": name, "pfd": pfd} for name, pfd in claims.items()]
    site = site_with(TRIP, one_hazard(["TRIP"]), {"layers": layers})
    [note] = [each for each in site.notes if each.table == "layers"]
    assert note.cause.endswith("may claim: BPCS loop.")


@pytest.mark.parametrize("name", ["site", "site.xlsx"])
def test_the_tables_are_saved_and_read_back(tmp_path, name):
    site = two_trips(lopa={"timing_factor": False})
    assert proofplan.load_site(proofplan.write_site(site, tmp_path / name)) == site


def test_sheets_of_the_same_names_that_hold_something_else_are_left_alone(tmp_path):
    site = site_with({"functions": [layer("TRIP", 1e-6) | {"class": "SIL 1"}]})
    folder = proofplan.write_site(site, tmp_path / "site")
    (folder / "Hazards.csv").write_text("Hazard,Description,Category\nFire,In the bund,High\n")
    (folder / "causes.csv").write_text("Cause,Close XV-1,Stop P-1\nPZHH-1,X,X\n")
    (folder / "people.csv").write_text("Name,Group,Telephone\nA. Person,Operators,1\n")
    assert proofplan.load_site(folder).digest == site.digest


def test_an_import_takes_a_register_on_a_sheet_called_causes_for_a_register(tmp_path):
    register = tmp_path / "causes.csv"
    register.write_text("Tag,SIL,Test hours,Lambda DU (per hour),Cause\nPZHH-1,1,4,1e-6,Blockage\n")
    proofplan.import_register(register, tmp_path / "site")
    assert proofplan.load_site(tmp_path / "site").functions["tag"].tolist() == ["PZHH-1"]
