"""LOPA sheets, all invented."""

import openpyxl
import pytest

import proofplan
from tests.support.hazards import layer, site_with, valve

BY_CAUSE = """\
Scenario,SIF tag,Initiating event,Frequency (/yr),IPL 1,IPL 1 PFD,Ignition,TMEL,Required RRF
4.1,LZHH-7,Level loop fails,0.2,Alarm,0.1,0.3,1e-4,60
4.2,LZHH-7,Wrong tank lined up,0.2,Alarm,0.1,0.3,1e-4,60
"""
BY_SAFEGUARD = """\
Consequence,Fatalities,Tolerable frequency,Cause,Cause frequency,Safeguard,PFD,Remarks
Drum bursts,2,1e-5,Outlet shut,0.1,pzhh 1,0.01,
,,,,,Relief valve PSV-1,0.01,
,,,Fire,0.001,Deluge,0.1,
,,,Fire,0.001,Training,,
Line leaks,,1e-2,Corrosion,0.003,,,
"""


def imported(folder, text, **options):
    (folder / "study.csv").write_text(text)
    return proofplan.import_register(folder / "study.csv", folder / "site", **options).site


@pytest.fixture
def folder(tmp_path):
    assets = {"functions": [layer("PZHH-1", 1e-6) | {"class": "SIL 2"}]}
    proofplan.write_site(site_with(assets, {"relief_valves": [valve("PSV-1")]}), tmp_path / "site")
    return tmp_path


def test_the_causes_of_one_sif_are_summed(tmp_path):
    site = imported(tmp_path, BY_CAUSE, starting_values=True)
    assert (len(site.hazards), len(site.causes), site.functions["class"][0]) == (1, 2, "SIL 2")
    assert any("RRF of 120, which is SIL 2" in note.cause for note in site.notes)
    assert 1 / proofplan.evaluate(site).intervals["required_pfd"][0] == pytest.approx(120)


def test_a_row_for_each_safeguard_joins_the_sites_assets(folder):
    site = imported(folder, BY_SAFEGUARD, overwrite=True)
    assert site.causes["frequency_per_year"].tolist() == [0.1, 0.001, 0.003]
    assert site.layers[["cause", "layer", "pfd"]].fillna(0).to_numpy().tolist() == [
        ["Outlet shut", "PZHH-1", 0],
        ["Outlet shut", "PSV-1", 0],
        ["Fire", "Deluge", 0.1],
    ]
    assert any("earn no credit" in note.cause and "Training" in note.cause for note in site.notes)
    assert proofplan.load_site(folder / "site") == site


def test_a_layer_that_a_later_study_drops_loses_its_credit(folder):
    imported(folder, BY_SAFEGUARD, overwrite=True)
    later = BY_SAFEGUARD.replace(",,,,,Relief valve PSV-1,0.01,\n", "")
    assert imported(folder, later, overwrite=True).layers["layer"].tolist() == ["PZHH-1", "Deluge"]


def test_a_bad_cell_is_named_by_its_place_in_the_sheet(folder):
    with pytest.raises(proofplan.InputError, match="row 4, column PFD"):
        imported(folder, BY_SAFEGUARD.replace("Deluge,0.1", "Deluge,10"), overwrite=True)


def test_a_users_own_file_called_hazards_is_not_written_over(folder):
    own = folder / "site" / "Hazards.csv"
    own.write_text("Hazard,Owner\nFire,Operations\n")
    with pytest.raises(proofplan.InputError, match="Rename that first"):
        imported(folder, BY_SAFEGUARD, overwrite=True)
    assert "Operations" in own.read_text()


def test_a_workbook_gains_the_tables_unless_it_has_a_sheet_of_its_own_by_that_name(folder):
    (folder / "study.csv").write_text(BY_SAFEGUARD)
    site = proofplan.load_site(folder / "site")
    plain, own = (proofplan.write_site(site, folder / name) for name in ("a.xlsx", "b.xlsx"))
    book = openpyxl.load_workbook(own)
    book.create_sheet("Causes").append(["Cause", "Close XV-1", "Stop P-1"])
    book.save(own)
    assert (
        len(proofplan.import_register(folder / "study.csv", plain, overwrite=True).site.causes) == 3
    )
    with pytest.raises(proofplan.InputError, match="Rename that first"):
        proofplan.import_register(folder / "study.csv", own, overwrite=True)
