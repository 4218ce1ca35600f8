import itertools
import math
from collections import Counter

import numpy as np
import pytest

from models.human_error.dempster import combine_judgements

SETS = (frozenset("y"), frozenset("n"), frozenset("yn"))


@pytest.mark.parametrize("experts", [1, 2, 3, 5])
def test_it_equals_the_sum_over_every_intersection(experts):
    judgements = np.random.default_rng(experts).dirichlet([1, 1, 1], experts)
    mass = Counter()
    for picks in itertools.product(range(3), repeat=experts):
        meet = frozenset.intersection(*(SETS[pick] for pick in picks))
        mass[meet] += math.prod(judgements[expert, pick] for expert, pick in enumerate(picks))
    conflict = mass[frozenset()]
    belief = combine_judgements(judgements)
    assert belief.conflict == pytest.approx(conflict)
    assert [belief.yes, belief.no, belief.dont_know] == pytest.approx(
        [mass[each] / (1 - conflict) for each in SETS]
    )


def test_a_large_divided_panel_is_not_mistaken_for_total_conflict():
    belief = combine_judgements([(0.9, 0.1, 0), (0.1, 0.9, 0)] * 400)
    assert belief.yes == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("judgements", "message"),
    [
        ([(1, 0, 0), (0.5, 0.3, 0.2), (0, 1, 0)], "total conflict"),
        ([(12, 72, 16)], "sum to 1"),
        ([(1.2, -0.2, 0)], "sum to 1"),
        ([(math.nan, 0.5, 0.5)], "sum to 1"),
        ([(0.5, 0.5)], "three shares"),
        ([], "three shares"),
    ],
)
def test_refusals(judgements, message):
    with pytest.raises(ValueError, match=message):
        combine_judgements(judgements)
