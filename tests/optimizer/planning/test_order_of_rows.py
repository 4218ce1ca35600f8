"""The order of a site's rows changes no interval and no date."""

import random

import pytest

import proofplan
from portfolios.schema import TABLES
from tests.support.planning import site_of, trip
from tests.support.random_sites import random_batch
from tests.support.sharing import shared_site, subsystem

pytestmark = pytest.mark.thorough


def shuffled(site):
    tables = {name: site.table(name) for name in TABLES}
    return site.replace(
        **{name: rows.sample(frac=1, random_state=1) for name, rows in tables.items() if len(rows)}
    )


def assert_same_plan_in_any_order(site, **options):
    first, second = (
        sorted(proofplan.plan(each, **options).schedule[["tag", "month", "test"]].values.tolist())
        for each in (site, shuffled(site))
    )
    assert first == second


@pytest.mark.parametrize("options", [{}, {"budget": 9000}])
def test_like_assets_that_compete_for_hours(options):
    trips = [
        trip(f"T{n}", category="3", last_test=None if n % 3 else "2026-09-01") for n in range(40)
    ]
    assert_same_plan_in_any_order(site_of(*trips, hours=20, catch_up_months=12), **options)


def test_like_trips_that_share_a_pool_of_valves():
    rng = random.Random(0)
    valves, sensors = [f"XV{n}" for n in range(8)], [f"PT{n}" for n in range(24)]
    jobs = [subsystem(tag, 4e-7) for tag in valves + sensors]
    functions = {
        f"F{n}": (
            [sensor, valves[n % 8], rng.choice(valves[: n % 8] or valves[1:])],
            {"target_pfd": 0.01, "escalation_probability": 0.001},
        )
        for n, sensor in enumerate(sensors)
    }
    assert_same_plan_in_any_order(shared_site(jobs, functions))


@pytest.mark.thorough
@pytest.mark.parametrize("number", range(4))
def test_random_plants_of_every_kind(number):
    batch = random_batch("order", number, 6)
    assert_same_plan_in_any_order(batch.site(batch.plants))
