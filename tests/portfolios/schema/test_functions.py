import pytest

from portfolios.schema.problems import InputError
from tests.support.functions import function_site

GRAPHED = {"class": None, "consequence": "CB", "exposure": "FA", "demand_rate_per_year": 0.1}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"class": None}, "has no class"),
        ({"lambda_du_per_hour": None}, "neither element rows nor"),
        ({"lambda_du_per_hour": 1e-6, "elements": [{}]}, "also has element rows"),
        ({"lambda_du_per_hour": 126}, "looks like FIT"),
        ({"elements": [{}, {"function": "G"}]}, "function has this tag"),
        ({"elements": [{"partial_coverage": 0.9, "full_coverage": 0.8}]}, "finds more than"),
        ({"elements": [{"voting": "1oo2"}]}, "no common-cause factor"),
        ({"elements": [{"voting": "3oo2"}]}, "3oo2"),
        ({"current_partial_interval_months": 6}, "no partial_test_hours"),
        ({"current_partial_interval_months": 6, "current_interval_months": 6}, "not shorter"),
        ({"class": None, "consequence": "CD"}, "one function is not enough"),
        (GRAPHED | {"demand_rate_per_year": 9}, "highest band"),
        ({"settings": {"functions": {"must_test": {"3": {"sil_1": False}}}}}, "No such setting"),
    ],
)
def test_bad_input_is_named(given, message):
    with pytest.raises(InputError, match=message):
        function_site(**given)


def test_the_risk_graph_gives_the_class_and_a_site_can_calibrate_it():
    assert function_site(**GRAPHED).functions["class"][0] == "SIL 1"
    graph = {"CB FA PB": {"w1": "SIL 1", "w2": "SIL 2", "w3": "SIL 3"}}
    site = function_site(settings={"functions": {"risk_graph": graph}}, **GRAPHED)
    assert site.functions["class"][0] == "SIL 2"
