from decimal import Decimal

import pytest

from models.safety_function.published import annex_b_cells, exact_groups, wood_examples


@pytest.mark.parametrize("case", [*wood_examples(), *exact_groups(), *annex_b_cells()])
def test_the_model_rounds_to_the_printed_figure(case):
    printed = Decimal(case.printed)
    assert Decimal(case.computed).quantize(printed) == printed
