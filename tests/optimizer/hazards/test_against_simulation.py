"""Causes strike random plants at random moments, with no cut set and no code of the model."""

from math import gamma

import numpy as np
import pytest

import proofplan
from tests.support.hazards import TESTED, one_hazard, site_with, valve

DRAWS, CYCLE_MONTHS = 100_000, 24


def random_plant(rng):
    devices = {
        f"D{n}": {
            "voting": rng.choice(["1oo1", "1oo1", "1oo2", "2oo3", "2oo2"]),
            "lambda_du_per_hour": rng.uniform(1e-5, 3e-5),
            "beta": 0.1,
            "current_interval_months": int(rng.choice([6, 12, 12, 24])),
        }
        for n in range(6)
    }
    functions = {
        f"F{n}": rng.choice(list(devices), rng.integers(1, 3), replace=False).tolist()
        for n in range(rng.integers(2, 4))
    }
    return devices, functions


def stated_chance(devices, functions, wear):
    used = sorted({each for own in functions.values() for each in own})
    tables = {
        "functions": [{"tag": tag} for tag in functions],
        "subsystems": [TESTED | {"tag": tag} | devices[tag] for tag in used],
        "elements": [
            {"function": tag, "element": each, "subsystem": each}
            for tag, own in functions.items()
            for each in own
        ],
        "relief_valves": [valve("PSV", 8e-5, life_shape=wear, life_months=1)],
    }
    site = site_with(tables, one_hazard([*functions, "PSV"]))
    return proofplan.evaluate(site).hazard_frequencies["frequency_per_year"][0]


def simulated_chance(devices, functions, wear, rng, *, staggered):
    month = rng.uniform(0, CYCLE_MONTHS, DRAWS)

    def hours_since_test(interval):
        return 730 * ((month + staggered * rng.integers(interval)) % interval)

    has_failed = {}
    for tag, own in devices.items():
        age, rate = hours_since_test(own["current_interval_months"]), own["lambda_du_per_hour"]
        needed, channels = map(int, own["voting"].split("oo"))
        beta = own["beta"] * (needed < channels)
        working = (rng.exponential(1 / rate, (channels, DRAWS)) > (1 - beta) * age).sum(axis=0)
        has_failed[tag] = (working < needed) | (rng.exponential(1 / rate, DRAWS) < beta * age)
    passes = rng.weibull(wear, DRAWS) / (8e-5 * gamma(1 + 1 / wear)) < hours_since_test(12)
    for own in functions.values():
        passes &= np.any([has_failed[each] for each in own], axis=0)
    return passes.mean()


@pytest.mark.parametrize("seed", range(12))
def test_no_hazard_is_more_frequent_than_stated(seed):
    rng = np.random.default_rng(seed)
    plant = *random_plant(rng), float(rng.choice([1, 2.5]))
    stated = stated_chance(*plant)
    together, apart = (simulated_chance(*plant, rng, staggered=each) for each in (False, True))
    assert max(together, apart) <= stated + 4 * np.sqrt(stated / DRAWS)
    assert together > stated / 4  # the caution is bounded, even with failures this frequent
