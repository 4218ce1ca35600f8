import openpyxl
import pytest

from portfolios.schema.kinds import RECOMMENDED_PRACTICE
from portfolios.schema.settings.plain import as_plain
from proofplan import load_site
from proofplan.site_files.template import write_template


@pytest.mark.parametrize("name", ["site", "site.xlsx"])
def test_the_template_shares_a_valve_and_states_guard_rails(tmp_path, name):
    write_template(tmp_path / name)
    site = load_site(tmp_path / name)
    assert as_plain(site.settings.practice) == RECOMMENDED_PRACTICE | {"require_approval": False}
    served = site.elements.query("subsystem == 'EXAMPLE-XV-1'")["function"]
    assert served.tolist() == ["EXAMPLE-SIF-1", "EXAMPLE-SIF-2"]
    assert all("invented row" in note.text for note in site.notes if note.kind == "warning")


def test_a_rate_typed_over_a_subsystems_reaches_every_function(tmp_path):
    write_template(tmp_path)
    path = tmp_path / "subsystems.csv"
    path.write_text(path.read_text("utf-8").replace("6e-07", "9e-07"), "utf-8")
    valves = load_site(tmp_path).elements.query("subsystem == 'EXAMPLE-XV-1'")
    assert valves["lambda_du_per_hour"].tolist() == [9e-7, 9e-7]


def test_the_workbook_opens_on_its_guide_and_folds_only_optional_columns(tmp_path):
    write_template(tmp_path / "site.xlsx")
    book = openpyxl.load_workbook(tmp_path / "site.xlsx")
    assert book.active.title == "Start here"
    sheet = book["pipelines"]
    fold = min(each.min for each in sheet.column_dimensions.values() if each.hidden)
    headers = [cell.value for cell in sheet[1]]
    assert {"tag", "target_pof", "wall_thickness_mm"} <= set(headers[: fold - 1])
    assert "glycol_percent" in headers[fold - 1 :]
    assert not any(cell.value for cell in sheet[2][fold - 1 :])
    assert not [note for note in load_site(tmp_path / "site.xlsx").notes if note.kind == "ignored"]


def test_categories_typed_on_their_sheet_replace_the_defaults(tmp_path):
    write_template(tmp_path / "site.xlsx")
    book = openpyxl.load_workbook(tmp_path / "site.xlsx")
    book["categories"].append(["3", 500_000, 4])
    book.save(tmp_path / "site.xlsx")
    categories = as_plain(load_site(tmp_path / "site.xlsx").settings.categories)
    assert categories == {"3": {"cost": 500_000, "disproportion": 4}}
