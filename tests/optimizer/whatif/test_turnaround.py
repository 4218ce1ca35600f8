"""The turnaround question, against sums that are worked here."""

import random
from itertools import product
from math import exp

import pytest

import proofplan
from portfolios.site import build_site

SHUTDOWN = 9  # 2027-10
EVERY_TWO_YEARS = range(SHUTDOWN, 160, 24)


def month(offset):
    return f"{2027 + offset // 12}-{offset % 12 + 1:02}"


def pfd(rate, months):
    x = rate * 730 * months
    return 1 - (1 - exp(-x)) / x


def subsystem(tag, rate, last, interval, slips=True, **more):
    return {
        "tag": tag,
        "unit": "U",
        "voting": "1oo1",
        "lambda_du_per_hour": rate,
        "test_hours": 4,
        "needs_shutdown": slips,
        "last_test": month(last) + "-10",
        "current_interval_months": interval,
    } | more


def site_of(subsystems, functions, shutdowns=EVERY_TWO_YEARS, **settings):
    """`functions` gives each one's target, then its subsystems."""
    hazard = {"class": "SIL 1", "category": "3", "demand_rate_per_year": 0.1}
    tables = {
        "subsystems": subsystems,
        "functions": [
            {"tag": tag, "target_pfd": own[0]} | hazard for tag, own in functions.items()
        ],
        "elements": [
            {"function": tag, "subsystem": each}
            for tag, own in functions.items()
            for each in own[1:]
        ],
        "shutdowns": [{"unit": "U", "month": month(each)} for each in shutdowns],
    }
    usual = {"start": "2027-01", "intervals_months": [3, 6, 12, 24, 36, 48]}
    return build_site(tables, usual | settings)


def random_unit(seed, **settings):
    draw = random.Random(seed)
    valves = [
        subsystem(
            f"V{n}",
            draw.uniform(3e-7, 2e-6),
            -draw.randint(5, 27),
            36,
            test_hours=draw.randint(1, 9),
        )
        for n in range(4)
    ]
    sensors = [subsystem(f"S{n}", draw.uniform(1e-7, 1e-6), -3, 12, slips=False) for n in range(2)]
    by_tag, functions = {each["tag"]: each for each in valves + sensors}, {}
    for n in range(4):
        own = {f"V{n}", draw.choice(valves)["tag"], f"S{n % 2}"}
        now = sum(
            pfd(by_tag[t]["lambda_du_per_hour"], by_tag[t]["current_interval_months"]) for t in own
        )
        functions[f"F{n}"] = (min(now * draw.uniform(1.02, 1.8), 0.1), *sorted(own))
    return site_of(valves + sensors, functions, **settings), by_tag, functions


def gap(own, tested):
    last = (int(own["last_test"][:4]) - 2027) * 12 + int(own["last_test"][5:7]) - 1
    return tested - last if tested else own["current_interval_months"]


def keeps(by_tag, functions, tested):
    """`tested` gives the month of each valve that waits. The others count at their intervals."""
    return all(
        sum(pfd(by_tag[t]["lambda_du_per_hour"], gap(by_tag[t], tested.get(t))) for t in own)
        <= target
        for target, *own in functions.values()
    )


@pytest.mark.parametrize("seed", range(8))
def test_the_latest_month_is_found_by_trying_each_in_turn(seed):
    overrun = 0.25 if seed % 2 else None
    site, by_tag, functions = random_unit(
        seed, practice={"longest_overrun": overrun} if overrun else {}
    )
    valves, latest = [tag for tag in by_tag if tag[0] == "V"], SHUTDOWN
    while keeps(by_tag, functions, dict.fromkeys(valves, latest + 1)) and (
        not overrun or all(gap(by_tag[tag], latest + 1) <= 36 * 1.25 for tag in valves)
    ):
        latest += 1
    answer = proofplan.turnaround(site, unit="u", to=month(latest))
    assert answer.latest_month == answer.limiting[0].latest_month == month(latest)
    assert answer.wanted.allowed_as_it_is
    assert not proofplan.turnaround(site, unit="U", to=month(latest + 1)).wanted.allowed_as_it_is


@pytest.mark.parametrize("seed", range(6))
def test_the_scope_is_the_least_of_all_that_keep_the_targets(seed):
    site, by_tag, functions = random_unit(seed, shutdowns=(SHUTDOWN, 30, 60, 90, 120))
    valves = [tag for tag in by_tag if tag[0] == "V"]
    least = min(
        sum(
            by_tag[tag]["test_hours"]
            for tag, at in zip(valves, months, strict=True)
            if at == SHUTDOWN
        )
        for months in product((SHUTDOWN, 30), repeat=4)
        if keeps(
            by_tag, functions, {t: 30 for t, at in zip(valves, months, strict=True) if at == 30}
        )
    )
    scope = proofplan.turnaround(site, unit="U").scope
    assert (scope.hours, scope.next_shutdown) == (least, month(30))


def two_valves(first=None, second=None, sensor=None, **settings):
    """On time 0.0302 against 0.034; a year late 0.0386."""
    subsystems = [
        subsystem("V1", 1e-6, -15, 24, **first or {}),
        subsystem("V2", 1e-6, -15, 24, **second or {}),
        subsystem("S", 1.5e-6, -1, 24, slips=False, **sensor or {}),
    ]
    return site_of(subsystems, {"F": (0.034, "V1", "V2", "S")}, **settings)


def a_year_late(site):
    return proofplan.turnaround(site, unit="U", to=month(SHUTDOWN + 12)).wanted


def test_valves_that_slip_together_have_less_time_than_each_alone():
    site = two_valves()
    assert pfd(1e-6, 33) < 0.034 - pfd(1e-6, 24) - pfd(1.5e-6, 24) < pfd(1e-6, 34)
    assert 2 * pfd(1e-6, 29) > 0.034 - pfd(1.5e-6, 24) > 2 * pfd(1e-6, 28)
    with_outage = two_valves({"outage_cost": 900})
    assert proofplan.defer(with_outage, tag="V1", to="2027-11").latest == month(33 - 15)
    assert proofplan.turnaround(site, unit="U").latest_month == month(28 - 15)


PARTIAL = {"partial_test_hours": 1, "partial_coverage": 0.7}


@pytest.mark.parametrize(
    ("site", "tag", "kind", "cost"),
    [
        (two_valves(), "S", "earlier tests", 4 * 60),
        (two_valves(PARTIAL), "V1", "partial tests", 2 * 60),
        (
            two_valves({"outage_cost": 900}, {"outage_cost": 500}, {"locked": True}),
            "V2",
            "outage",
            740,
        ),
    ],
)
def test_the_cheapest_measure_is_chosen(site, tag, kind, cost):
    wanted = a_year_late(site)
    assert [(each.tag, each.kind) for each in wanted.measures] == [(tag, kind)]
    assert (wanted.allowed, wanted.cost) == (True, cost)
    [function] = wanted.affected
    assert function.value_deferred == pytest.approx(2 * pfd(1e-6, 36) + pfd(1.5e-6, 24))
    assert function.value_with_measures == pytest.approx(sum(function.shares.values()))
    assert function.value_with_measures <= 0.034


def test_what_no_measure_cures_is_named():
    [target] = a_year_late(two_valves(sensor={"locked": True})).ruled_out_by
    assert (target.tag, target.by) == ("F", "its target, whatever is done")
    wanted = a_year_late(two_valves({"outage_cost": 900}, practice={"longest_overrun": 0.1}))
    assert [(each.tag, "longest_overrun" in each.by) for each in wanted.ruled_out_by] == [
        ("V2", True)
    ]
    assert not wanted.allowed


def test_the_risk_added_is_that_of_the_wait():
    site = site_of([subsystem("V", 1e-7, -15, 24)], {"F": (0.1, "V")})
    # For a year the valve is 24 months older than it would have been.
    assert a_year_late(site).added_risk == pytest.approx(0.1 * 1e-7 * 730 * 24 * 207_200, rel=0.005)


def test_an_unknown_last_test_cannot_wait():
    valve = subsystem("V", 1e-7, 0, 24, last_test=None)
    site = site_of([valve], {"F": (0.1, "V")}, catch_up_months=12)
    answer = proofplan.turnaround(site, unit="U")
    assert (answer.latest_month, answer.limiting[0].limited_by) == (
        "2027-10",
        "its unknown last test",
    )


def test_a_shutdown_that_is_too_late_already_must_come_sooner():
    site = site_of([subsystem("V", 1e-6, -20, 24)], {"F": (pfd(1e-6, 25.5), "V")})
    answer = proofplan.turnaround(site, unit="U")
    assert (answer.latest_month, answer.limiting[0].is_broken_already) == (month(5), True)


def test_a_unit_with_no_shutdown_is_refused():
    with pytest.raises(proofplan.InputError, match="These have one: U"):
        proofplan.turnaround(two_valves(), unit="W")


def test_an_overhaul_slips_with_its_shutdown_though_the_test_needs_none():
    overhauled = {"full_coverage": 0.5, "overhaul_hours": 20, "overhaul_cost": 0}
    overhauled |= {"last_overhaul": month(-51) + "-10", "current_overhaul_interval_months": 60}
    valve = subsystem("V", 1e-7, -3, 12, slips=False, **overhauled)
    # Half its failures wait a year, and half for the overhaul: this is the figure at 72.5 months.
    site = site_of([valve], {"F": (1e-7 * 730 * (12 + 72.5) / 4, "V")}, range(SHUTDOWN, 200, 60))
    answer = proofplan.turnaround(site, unit="U", to=month(-51 + 72))
    assert answer.latest_month == month(-51 + 72)
    assert [(each.work, each.gap_months) for each in answer.wanted.deferred] == [("overhaul", 72)]
    assert answer.wanted.added_events == pytest.approx(0.1 * 0.5e-7 * 730 * 60, rel=0.02)
    assert answer.scope.hours == 20


def test_a_test_that_has_since_been_missed_counts_against_the_slip():
    valve, sensor = subsystem("V", 1e-6, -15, 24), subsystem("S", 3e-6, -11, 12, slips=False)
    other = subsystem("O", 1e-9, -5, 12, slips=False)
    site = site_of([valve, sensor, other], {"F": (0.03, "V", "S"), "G": (0.1, "O")})
    later = site.replace(history=[{"tag": "O", "date": month(7) + "-03", "event": "test"}])
    # The sensor has waited 18 months, not 12, which leaves the valve 29 months and not 47.
    assert pfd(1e-6, 30) > 0.03 - pfd(3e-6, 18) > pfd(1e-6, 29)
    assert pfd(1e-6, 48) > 0.03 - pfd(3e-6, 12) > pfd(1e-6, 47)
    latest = [proofplan.turnaround(each, unit="U").latest_month for each in (site, later)]
    assert latest == [month(47 - 15), month(29 - 15)]
    assert proofplan.turnaround(site, unit="U", as_of=month(7)).latest_month == latest[1]


def test_a_failed_sensor_bars_the_slip_and_a_short_architecture_is_a_caution():
    failed = [{"tag": "S", "date": "2026-12-10", "event": "test", "result": "fail"}]
    answer = proofplan.turnaround(two_valves().replace(history=failed), unit="U", to=month(10))
    assert (answer.latest_month, answer.state, answer.wanted.allowed) == (None, "fails", False)
    assert {each.tag: each.by for each in answer.wanted.ruled_out_by} == {
        "S": "its failures on record",
        **dict.fromkeys(("V1", "V2"), "an open failure in a function that it serves"),
    }
    site = site_of([subsystem("V", 1e-8, -15, 24)], {"F": (0.001, "V")})
    site = site.replace(functions=site.functions.assign(**{"class": "SIL 3"}))
    assert "architecture" in proofplan.turnaround(site, unit="U").cautions[0]
