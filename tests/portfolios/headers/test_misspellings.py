import pytest

from portfolios.headers.misspellings import similar_columns
from portfolios.loading import load_site
from portfolios.schema.problems import InputError
from tests.support.registers import notes, rows, save_folder


def resembled(header, table):
    """Each column that the header resembles, and whether an import may guess it."""
    found = {}
    for column, may_be_guessed in similar_columns(header, table):
        found[column.name] = found.get(column.name, False) or may_be_guessed
    return found


@pytest.mark.parametrize(
    ("header", "table", "expected"),
    [
        ("Insp interval", "pipelines", {"current_interval_months": True}),
        ("Corosion rate (mpy)", "pipelines", {"rate_scale_mm_per_year": True}),
        ("Corrosion date", "pipelines", {"rate_scale_mm_per_year": False}),
        ("Time betwen demands", "functions", {"demand_rate_per_year": False}),  # a reciprocal
        ("lambda_sd_per_hour", "functions", {}),
        ("Wall loss", "pipelines", {}),
        ("#Corosion rate", "pipelines", {}),
    ],
)
def test_only_a_header_that_is_like_a_name_word_for_word_may_be_guessed(header, table, expected):
    assert resembled(header, table) == expected


@pytest.mark.parametrize("header", ["taregt_pfd", "Targ PFD", "target_pfdd"])
def test_a_site_refuses_a_misspelt_header_and_does_not_take_the_default(tmp_path, header):
    table = rows(without=["target_pfd"], changes={header: [0.05, 0.1]})
    with pytest.raises(InputError, match=f"{header}.*very like target_pfd"):
        load_site(save_folder(tmp_path, functions=table))


def test_a_similar_header_over_other_cells_is_only_left_out(tmp_path):
    table = rows(changes={"Escalator": ["North", "South"]})
    assert "Escalator" in notes(load_site(save_folder(tmp_path, functions=table)), "ignored")
