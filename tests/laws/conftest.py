"""The random sites on which the judge's laws are tried. docs/verdicts.md states the laws.

PROOFPLAN_LAW_SITES is the number of sites, and PROOFPLAN_LAW_SEED any text. Sites are judged
PROOFPLAN_LAW_BATCH at a time, with the same settings: more at a time is quicker.
"""

import os
import random

import pytest

from tests.support.random_sites import random_batch

SITES = int(os.environ.get("PROOFPLAN_LAW_SITES", "24"))
SEED = os.environ.get("PROOFPLAN_LAW_SEED", "1")
_MOST_IN_A_BATCH = int(os.environ.get("PROOFPLAN_LAW_BATCH", "50"))
_BATCHES = 2 * -(-SITES // (2 * _MOST_IN_A_BATCH))
_SIZE = -(-SITES // _BATCHES)


@pytest.fixture(params=range(_BATCHES))
def number(request):
    return request.param


@pytest.fixture
def batch(number):
    return random_batch(SEED, number, _SIZE)


@pytest.fixture
def sound_batch(number):
    return random_batch(SEED, number, _SIZE, sound=True)


@pytest.fixture
def shared_batch(number):
    return random_batch(SEED, number, _SIZE, only="shared")


@pytest.fixture
def rng(batch):
    return random.Random(batch.seed)
