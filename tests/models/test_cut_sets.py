import random
from itertools import combinations

import pytest

from models.cut_sets import count_cut_sets, cut_sets


@pytest.mark.parametrize("seed", range(3))
def test_the_cut_sets_are_those_that_trying_every_set_finds(seed):
    rng = random.Random(seed)
    for _ in range(40):
        layers = [rng.sample(range(7), rng.randint(1, 4)) for _ in range(rng.randint(0, 5))]
        every = (set(each) for size in range(8) for each in combinations(range(7), size))
        defeating = [each for each in every if all(each.intersection(own) for own in layers)]
        minimal = [sorted(a) for a in defeating if not any(b < a for b in defeating)]
        assert sorted(map(sorted, cut_sets(layers))) == sorted(minimal)
        assert count_cut_sets(layers) == len(minimal)
