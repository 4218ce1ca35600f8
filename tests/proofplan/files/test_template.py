import pytest

from portfolios.schema.settings.plain import as_plain
from portfolios.schema.settings.practice import RECOMMENDED_PRACTICE
from proofplan import load_site
from proofplan.files.template import write_template


@pytest.mark.parametrize("name", ["site", "site.xlsx"])
def test_the_template_shares_a_valve_and_states_guard_rails(tmp_path, name):
    write_template(tmp_path / name)
    site = load_site(tmp_path / name)
    assert as_plain(site.settings.practice) == RECOMMENDED_PRACTICE
    served = site.elements.query("subsystem == 'EXAMPLE-XV-1'")["function"]
    assert served.tolist() == ["EXAMPLE-SIF-1", "EXAMPLE-SIF-2"]
    assert all("invented row" in note.text for note in site.notes if note.kind == "warning")


def test_a_rate_typed_over_a_subsystems_reaches_every_function(tmp_path):
    write_template(tmp_path)
    path = tmp_path / "subsystems.csv"
    path.write_text(path.read_text("utf-8").replace("6e-07", "9e-07"), "utf-8")
    valves = load_site(tmp_path).elements.query("subsystem == 'EXAMPLE-XV-1'")
    assert valves["lambda_du_per_hour"].tolist() == [9e-7, 9e-7]
