"""What chooses a figure, or is returned beside it, is never passed over in silence."""

import pytest

import proofplan
from optimizer.kinds.relief_valves import EVALUATOR
from portfolios.schema.columns import Role
from portfolios.schema.kinds import STANDALONE_TABLES
from portfolios.schema.relief_valves import RELIEF_VALVES
from tests.optimizer.kinds.test_every_kind import case_of, site_of


@pytest.mark.parametrize("column", ["device", "equipment_group"])
def test_an_assumed_name_that_chooses_failure_data_holds_the_case_open(column):
    devices = {"devices": [{"device": "D", "lambda_fto_per_hour": 8e-7}]}
    cells = {"lambda_fto_per_hour": None, "device": "D", "equipment_group": "G"}
    assert case_of(site_of(RELIEF_VALVES, devices, **cells))["verdict"] == "demonstrated"
    case = case_of(site_of(RELIEF_VALVES, devices, assumed=column, **cells))
    assert case["verdict"] == "incomplete"
    assert case["missing"] == [f"Its {column} is assumed."]


def test_an_undeclared_column_of_details_raises(monkeypatch):
    details = EVALUATOR.details
    monkeypatch.setattr(EVALUATOR, "details", lambda *given: details(*given).assign(notes=""))
    with pytest.raises(KeyError, match="notes"):
        proofplan.evaluate(site_of(RELIEF_VALVES))


def test_an_implausible_rate_of_any_kind_is_warned_of():
    for table in STANDALONE_TABLES:
        for rate in table.names_with(Role.FAILURE_RATE):
            notes = site_of(table, **{rate: 1e-13}).notes
            assert ("warning", rate) in [(note.kind, note.column) for note in notes]
