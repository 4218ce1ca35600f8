import pytest

from portfolios.schema.pipelines import operating_conditions
from portfolios.schema.problems import InputError
from portfolios.site import build_site
from tests.support.corrosion import CONDITIONS, CONDITIONS_ROW, RATE_ROW


def test_a_row_becomes_its_operating_conditions():
    site = build_site({"pipelines": [CONDITIONS_ROW]})
    assert operating_conditions(site.pipelines) == [CONDITIONS]


def test_a_row_with_a_rate_may_note_a_temperature_that_m506_would_refuse():
    rows = [RATE_ROW | {"tag": "hot", "temperature_c": 300}, CONDITIONS_ROW]
    assert len(build_site({"pipelines": rows}).pipelines) == 2


@pytest.mark.parametrize(
    ("row", "changes", "column", "cause"),
    [
        (CONDITIONS_ROW, {"max_temperature_c": 160}, "max_temperature_c", "5 to 150 C"),
        (CONDITIONS_ROW, {"min_co2_pressure_bar": 0.05}, "min_co2_pressure_bar", "0.1 to 10"),
        (CONDITIONS_ROW, {"min_velocity_m_per_s": 0.2}, "shear_stress_pa", "from velocity"),
        (CONDITIONS_ROW, {"bicarbonate_mg_per_l": 9000}, "ph", "3.5 to 6.5"),
        (CONDITIONS_ROW, {"h2s_pressure_bar": 0.1}, "h2s_pressure_bar", "does not apply"),
        (CONDITIONS_ROW, {"min_pressure_bar": 66}, "min_pressure_bar", "above pressure_bar"),
        (CONDITIONS_ROW, {"max_shear_stress_pa": 5}, "max_shear_stress_pa", "no usual"),
        (CONDITIONS_ROW, {"inner_diameter_mm": None}, "inner_diameter_mm", "needs inner"),
        (CONDITIONS_ROW, {"co2_pressure_bar": "abc"}, "co2_pressure_bar", "number"),
        (CONDITIONS_ROW, RATE_ROW, "rate_scale_mm_per_year", "both"),
        (RATE_ROW, {"rate_shape": None}, "rate_shape", "both its shape and its scale"),
        (
            RATE_ROW,
            {"rate_shape": None, "rate_scale_mm_per_year": None},
            "rate_scale_mm_per_year",
            "neither",
        ),
        (RATE_ROW, {"measured_depth_mm": 12}, "measured_depth_mm", "whole wall"),
    ],
)
def test_a_bad_row_is_one_problem_at_its_own_cell(row, changes, column, cause):
    with pytest.raises(InputError) as error:
        build_site({"pipelines": [RATE_ROW | {"tag": "sound"}, row | changes]})
    (problem,) = error.value.problems
    assert (problem.table, problem.row, problem.column) == ("pipelines", 2, column)
    assert cause in problem.cause
