import pytest

from portfolios.schema.problems import InputError
from portfolios.site import build_site


@pytest.mark.parametrize("column", ["hep_isolation", "hep_test"])
def test_a_hep_cell_that_names_no_task_is_refused(column):
    valve = {"tag": "PSV-1", "test_hours": 8, "lambda_fto_per_hour": 1e-6, column: "bench test"}
    with pytest.raises(InputError, match="neither a number nor a task") as refusal:
        build_site({"relief_valves": [valve]}, None)
    assert column in str(refusal.value)
