"""Functions as they are built. Six-digit values come from quadrature or a Markov model that shares
no code with proofplan; the rest from arithmetic or a simulation."""

import numpy as np
import pytest

from proofplan.models.safety_function import Element, assess_function
from tests.support import simulation
from tests.support.simulation import Cause, share_of_time_failed

RATE, FIT = 2e-6, 1e-9


def row(voting="1oo1", rate=RATE, name="v", beta=0, **columns):
    return Element(name, voting=voting, lambda_du_per_hour=rate, beta=beta, **columns)


def unlike(voting, *rates, **columns):
    return [row(voting, rate, channel=str(n), **columns) for n, rate in enumerate(rates)]


def assess(rows, months=12, **options):
    return assess_function(rows, full_interval_months=months, **options)


@pytest.mark.parametrize(
    ("rows", "pfd"),
    [
        (unlike("1oo2", 1e-6, 4e-6), 1.00654e-4),
        (unlike("1oo2", 1e-6, 4e-6, beta=0.1), 9.51986e-4),
        (unlike("2oo3", 1e-6, 2e-6, 4e-6), 3.49338e-4),
        ([row("1oo2", part="a"), row("1oo2", part="b")], 3.98685e-4),
        ([row("1oo2", name="a"), row("1oo2", name="b")], 2.01948e-4),
        ([row(bypass_hours=8)], 9.60645e-3),
        ([row("1oo2", bypass_hours=8)], 1.01395e-3),
        ([row(hep_left_failed=0.01)], 1.86220e-2),
        ([row("1oo2", hep_left_failed=0.01, beta_left_failed=0)], 3.71413e-4),
        ([row("1oo2", hep_left_failed=0.01)], 1.01000e-2),
        ([row(full_coverage=0.9, life_months=120)], 1.64812e-2),
        ([row(full_coverage=0.9, life_months=240)], 2.50218e-2),
    ],
)
def test_check_values(rows, pfd):
    assert assess(rows).pfd_avg == pytest.approx(pfd, rel=1e-5)
    assert pfd <= assess(rows, method="iec").pfd_avg


def test_the_simplified_equations_by_hand():
    def pfd(rows):
        return assess(rows, method="iec").pfd_avg

    x, left = RATE * 8760, -np.log(0.99)
    assert pfd(unlike("2oo3", RATE / 2, RATE, 2 * RATE)) == pytest.approx(3.5 * x * x / 3)
    assert pfd(row(bypass_hours=8, hep_left_failed=0.01)) == pytest.approx(x / 2 + 8 / 8760 + left)
    assert pfd(row(full_coverage=0.9, life_months=120)) == pytest.approx(x * (0.9 + 1) / 2)
    pair = row("1oo2", hep_left_failed=0.01, beta_left_failed=0)
    assert pfd(pair) == pytest.approx(2 * (x / 2 + left) * (x / 3 + left / 2))


def test_with_a_bypass_one_interval_is_the_safest():
    hours = np.arange(2700, 3000, 10)
    pfds = [assess(row(bypass_hours=8), each / 730).pfd_avg for each in hours]
    assert min(pfds) == pytest.approx(5.63559e-3, rel=1e-5)
    assert hours[np.argmin(pfds)] == pytest.approx(2834, abs=10)


@pytest.mark.parametrize("method", ["exact", "iec"])
@pytest.mark.parametrize("voting", ["1oo1", "2oo2", "1oo2", "2oo3", "1oo3", "2oo4"])
def test_three_ways_to_write_one_group_agree(voting, method):
    data = {"beta": 0.1, "beta_d": 0.1, "mttr_hours": 24, "partial_coverage": 0.5}
    data |= {"full_coverage": 0.9, "trips_on_detected_failure": False, "beta_left_failed": 0.3}

    def scaled(share, **names):
        rates = {"lambda_dd_per_hour": 1e-6 * share, "lambda_s_per_hour": 3e-6 * share}
        return row(voting, RATE * share, hep_left_failed=1 - 0.999**share, **data, **rates, **names)

    ways = (
        [scaled(1)],
        [scaled(0.25, part="a"), scaled(0.75, part="b")],
        [scaled(0.5), *(scaled(0.5, channel=str(n)) for n in range(int(voting[-1])))],
    )
    options = {"partial_interval_months": 5, "demand_rate_per_year": 0.5, "method": method}
    whole, *others = (assess(rows, **options) for rows in ways)
    for each in others:
        for name in ("pfd_avg", "pfh_per_hour", "spurious_trips_per_year", "architecture_sil"):
            assert getattr(each, name) == pytest.approx(getattr(whole, name), rel=1e-8), name
        assert each.events_per_year == pytest.approx(whole.events_per_year, rel=1e-3)
        assert each.pfd_at([3, 100.5]) == pytest.approx(whole.pfd_at([3, 100.5]), rel=1e-8)
        assert each.shares == {"v": 1}


def test_unlike_channels_keep_their_digits_when_the_figure_is_tiny():
    rates = (1e-9, 2e-9, 5e-9)
    expected = np.prod(rates) * 8760**3 / 4
    assert assess(unlike("1oo3", *rates)).pfd_avg == pytest.approx(expected, rel=1e-4, abs=0)


def test_a_common_cause_cannot_exceed_the_least_rate():
    assert assess(unlike("1oo2", 1e-9, 2e-6, beta=0.5)).pfh_per_hour == pytest.approx(1e-9)


def test_a_common_cause_counts_for_the_worst_channels_that_defeat_the_vote():
    rates = (3e-6, 3.5e-7, 3e-6)
    of_all = 0.1 * np.prod(rates) ** (1 / 3)
    a, b, c = (rate - of_all for rate in rates)
    pairs, rows = a * b + a * c + b * c, unlike("2oo3", *rates, beta=0.1)
    found = assess(rows, method="iec")
    assert found.pfd_avg == pytest.approx(3e-7 * 8760 / 2 + pairs * 8760**2 / 3)
    assert found.pfh_per_hour == pytest.approx(3e-7 + pairs * 8760)
    causes = [Cause((0, 1, 2), of_all), Cause((0, 2), 3e-7 - of_all), Cause((1,), b)]
    causes += [Cause((n,), 2.7e-6) for n in (0, 2)]
    simulated = share_of_time_failed([(2, 3, causes)], 12, histories=200_000)
    assert simulated * 0.98 < assess(rows).pfd_avg < simulated * 1.06


def random_channels(rng, count, fold, vary):
    """Their rates differ up to `fold` times. With `vary`, the rest of their data differs too."""

    def data():
        shares = {"beta": 0.2, "beta_d": 0.2, "beta_left_failed": 1, "partial_coverage": 0.6}
        drawn = {name: rng.uniform(0, most) for name, most in shares.items()}
        return drawn | {"full_coverage": rng.uniform(0.8, 1), "mttr_hours": rng.uniform(1, 72)}

    same = data() | {"trips_on_detected_failure": bool(rng.integers(2))}
    return [
        same
        | (data() if vary else {})
        | {"rate": rate, "lambda_dd_per_hour": 3 * rate, "hep_left_failed": 500 * rate}
        for rate in np.sort(3e-6 / fold ** rng.random(count))
    ]


def figures(needed, channels, method):
    voting = f"{needed}oo{len(channels)}"
    rows = [row(voting, channel=str(n), **each) for n, each in enumerate(channels)]
    found = assess(rows, partial_interval_months=4, demand_rate_per_year=0.2, method=method)
    return np.array([found.pfd_avg, found.pfh_per_hour, found.events_per_year])


@pytest.mark.parametrize("method", ["exact", "iec"])
@pytest.mark.parametrize(("needed", "count"), [(2, 3), (2, 4), (3, 4), (3, 5)])
def test_a_vote_is_never_better_than_if_one_channel_could_not_fail(needed, count, method):
    rng = np.random.default_rng(count + needed)
    for _ in range(10):
        channels = random_channels(rng, count, 1000, vary=True)
        whole = figures(needed, channels, method)
        for perfect in range(count):
            rest = channels[:perfect] + channels[perfect + 1 :]
            assert (figures(needed - 1, rest, method) <= whole).all()


@pytest.mark.parametrize("method", ["exact", "iec"])
@pytest.mark.parametrize(("needed", "count"), [(1, 2), (1, 3), (2, 3), (2, 4), (3, 4)])
def test_removing_a_spare_channels_help_never_lowers_a_figure(needed, count, method):
    """With two spares, a poor channel raises the geometric mean, so only the best is taken out.
    Beyond 20-fold a channel can be all common cause, and PFH then errs high in its fourth digit."""
    rng = np.random.default_rng(count * needed)
    for _ in range(10):
        channels = random_channels(rng, count, 20, vary=False)
        whole = figures(needed, channels, method)
        assert (figures(needed + 1, channels, method) >= whole).all()
        for gone in range(count if count == needed + 1 else 1):
            assert (figures(needed, channels[:gone] + channels[gone + 1 :], method) >= whole).all()


def test_a_common_cause_of_trips_counts_for_the_worst_channels_that_trip_the_vote():
    def trips(voting, *rates):
        data = {"beta": 0.1, "mttr_hours": 8}
        rows = [
            row(voting, channel=str(n), lambda_s_per_hour=s, **data) for n, s in enumerate(rates)
        ]
        return assess(rows).spurious_trips_per_year / 8760

    assert trips("2oo3", 3e-6, 1e-9, 3e-6) == pytest.approx(3e-7, rel=1e-3)
    assert trips("1oo2", 1e-6, 4e-6) == pytest.approx(5e-6 - 2e-7)


@pytest.mark.parametrize(("scaling", "factor"), [("iec", 1.5), ("pds", 2.0)])
def test_beta_is_scaled_by_the_voting(scaling, factor):
    rate, beta = 1e-5, 0.1 * factor
    causes = [Cause((0, 1, 2), beta * rate), *(Cause((n,), (1 - beta) * rate) for n in range(3))]
    found = assess(row("2oo3", rate, beta=0.1), beta_scaling=scaling).pfd_avg
    assert found == pytest.approx(share_of_time_failed([(2, 3, causes)], 12), rel=0.02)
    pair = row("1oo2", beta=0.1)
    assert assess(pair, beta_scaling=scaling).pfd_avg == assess(pair).pfd_avg


def test_a_valve_of_parts_voted_with_a_motor_trip_against_a_simulation():
    data = {"beta": 0.1, "partial_coverage": 0.5, "full_coverage": 0.9}
    rows = [
        row("1oo2", 9e-6, part="valve", channel="A", **data),
        row("1oo2", 6e-6, part="actuator", channel="A", **data),
        row("1oo2", 3e-6, part="contactor", channel="B", **data),
        row("1oo2", 1e-6, part="relay", **data),
    ]
    common = 0.1 * (16e-6 * 4e-6) ** 0.5
    rates = {(0,): 16e-6 - common, (1,): 4e-6 - common, (0, 1): common}
    causes = [Cause(channels, rate, 0.5, 0.9) for channels, rate in rates.items()]
    simulated = share_of_time_failed([(1, 2, causes)], 24, 12, histories=100_000)
    found = assess(rows, 24, partial_interval_months=12)
    assert found.pfd_avg == pytest.approx(simulated, rel=0.03)


def test_elements_with_lives_of_their_own_against_a_simulation():
    rows = [
        row(rate=3e-6, name="a", full_coverage=0.7, life_months=48),
        row(rate=1e-6, name="b", full_coverage=0.8),
    ]
    votes = [(1, 1, [Cause((0,), 3e-6, 0, 0.7, 48)]), (1, 1, [Cause((0,), 1e-6, 0, 0.8)])]
    simulated = share_of_time_failed(votes, 12, histories=100_000)
    found = assess(rows)
    assert simulated * 0.99 < found.pfd_avg < simulated * 1.03
    curve = found.pfd_at((np.arange(4800) + 0.5) / 20)
    assert curve.mean() == pytest.approx(simulated, rel=0.015)


@pytest.mark.parametrize("lives", [(60, 240), (12, 120), (48, 60)])
def test_parts_of_a_vote_with_different_lives_err_a_little_high(lives):
    rows = [
        row("1oo2", 4e-6, part=str(life), beta=0.05, full_coverage=0.6, life_months=life)
        for life in lives
    ]
    shares = {(0,): 0.95, (1,): 0.95, (0, 1): 0.05}
    causes = [Cause(own, 4e-6 * s, 0, 0.6, life) for own, s in shares.items() for life in lives]
    simulated = share_of_time_failed([(1, 2, causes)], 12)
    assert simulated * 0.98 < assess(rows).pfd_avg < simulated * 1.25


def test_a_life_is_at_least_one_interval():
    short = assess(row(full_coverage=0.5, life_months=6), 36)
    assert short.pfd_avg == pytest.approx(assess(row(), 36).pfd_avg)


def test_bypass_and_faults_left_behind_against_a_simulation():
    data = {"beta": 0.1, "partial_coverage": 0.6, "hep_left_failed": 0.02, "beta_left_failed": 0.25}
    valves = row("1oo2", 1e-5, bypass_hours=48, partial_bypass_hours=12, **data)
    causes = [
        Cause((0, 1), 1e-6, 0.6, left_failed=1 - 0.98**0.25),
        *(Cause((n,), 9e-6, 0.6, left_failed=1 - 0.98**0.75) for n in range(2)),
    ]
    simulated = share_of_time_failed([(1, 2, causes)], 12, 5, months=120, bypass=(48, 12))
    found = assess(valves, partial_interval_months=5, demand_rate_per_year=0.01)
    assert found.bypass_share == pytest.approx((48 + 2 * 12) / 8760)
    assert found.pfd_avg == pytest.approx(simulated, rel=0.015)
    # Demands this rare reveal next to nothing, so they fail as often as the function is down.
    assert found.events_per_year == pytest.approx(0.01 * simulated, rel=0.025)


def test_pfh_counts_faults_left_behind_and_bypasses_that_meet_a_demand():
    found = assess(row(hep_left_failed=1e-3, bypass_hours=4), 6, demand_rate_per_year=10)
    by_tests = (-np.log(1 - 1e-3) + 10 * 4 / 8760) / 4380
    assert found.pfh_per_hour == pytest.approx(RATE + by_tests)


@pytest.mark.parametrize(("trips", "markov"), [(True, 3.38012e-9), (False, 3.38012e-8)])
def test_pfh_where_a_detected_failure_only_alarms(trips, markov):
    data = {"lambda_dd_per_hour": 4.5e-6, "mttr_hours": 8, "mrt_hours": 0}
    group = row("2oo3", 5e-7, trips_on_detected_failure=trips, **data)
    found = assess(group, 6, demand_rate_per_year=5)
    assert markov < found.pfh_per_hour < 1.005 * markov  # Annex B is of first order
    assert any("PFH assumes" in note for note in found.notes) == trips


def test_pfh_of_alarms_against_a_simulation():
    data = {"beta_d": 0.05, "mttr_hours": 40, "trips_on_detected_failure": False}
    found = assess(row("1oo2", 0, lambda_dd_per_hour=5e-4, **data)).pfh_per_hour
    simulated = simulation.coincidences_per_hour(2, [4.75e-4] * 2, 40, 2.5e-5)
    assert simulated * 0.97 < found < simulated * 1.07


@pytest.mark.parametrize(
    ("beta", "per_hour"),
    [(0, (5e-6, 1e-5, 1.19957e-9, 3.59784e-9)), (0.1, (5e-6, 9.5e-6, 5.00972e-7, 5.02914e-7))],
)
def test_spurious_trips(beta, per_hour):
    for voting, expected in zip(("1oo1", "1oo2", "2oo2", "2oo3"), per_hour, strict=True):
        found = assess(row(voting, beta=beta, lambda_s_per_hour=5e-6, mttr_hours=24))
        assert found.spurious_trips_per_year == pytest.approx(expected * 8760, rel=1e-5)
    assert assess(row()).spurious_trips_per_year is None


def test_spurious_trips_of_unlike_channels_against_a_simulation():
    rates = (2e-4, 5e-4, 9e-4)
    rows = [row("2oo3", channel=str(s), lambda_s_per_hour=s, mttr_hours=100) for s in rates]
    simulated = simulation.coincidences_per_hour(2, rates, 100)
    assert assess(rows).spurious_trips_per_year == pytest.approx(simulated * 8760, rel=0.04)


def test_a_detected_failure_trips_unless_it_only_alarms_or_is_switched_out():
    def trips(voting, **columns):
        data = {"lambda_s_per_hour": 1e-6, "lambda_dd_per_hour": 3e-6, "mttr_hours": 8}
        return assess(row(voting, **data, **columns)).spurious_trips_per_year / 8760

    assert trips("1oo1") == pytest.approx(4e-6)
    assert trips("1oo1", trips_on_detected_failure=False) == pytest.approx(1e-6)
    switched = trips("1oo2D", lambda_sd_per_hour=9e-7)
    assert switched == pytest.approx(2 * 1e-7 + 2 * 3.9e-6**2 * 8, rel=1e-5)


@pytest.mark.parametrize(("voting", "sil"), [("1oo1", 2), ("2oo2", 2), ("1oo2", 3), ("2oo3", 3)])
def test_a_safe_failure_fraction_of_exactly_90_percent(voting, sil):
    rates = {"lambda_s_per_hour": 300 * FIT, "lambda_dd_per_hour": 600 * FIT}
    assert assess(row(voting, 100 * FIT, hardware_type="B", **rates)).architecture_sil == sil


@pytest.mark.parametrize(
    ("kind", "table"), [("A", "123 234 344 344"), ("B", "012 123 234 344")], ids=["A", "B"]
)
def test_route_1h(kind, table):
    for fraction, expected in zip((0.599, 0.6, 0.989, 0.99), table.split(), strict=True):
        data = {"hardware_type": kind, "lambda_s_per_hour": fraction * 1e-6}
        groups = (row(f"1oo{n}", (1 - fraction) * 1e-6, **data) for n in (1, 2, 3))
        assert "".join(str(assess(each).architecture_sil) for each in groups) == expected


@pytest.mark.parametrize(("needed", "channels"), [(1, 1), (2, 2), (1, 2), (2, 3), (1, 3), (2, 4)])
def test_fault_tolerance_against_faults_injected_at_random(needed, channels):
    rows = [row(f"{needed}oo{channels}", part=name) for name in "abc"]
    tolerance = simulation.fewest_faults_that_defeat(needed, channels, 3) - 1
    assert assess(rows).architecture_sil == (2, 3, 4)[tolerance]


def test_the_claim_is_the_least_of_three():
    frequent = assess(row(rate=5e-8), demand_rate_per_year=5)
    assert (frequent.band_sil, frequent.architecture_sil, frequent.achieved_sil) == (3, 1, 1)
    capped = assess([row("1oo2", systematic_capability=2), row("1oo3", name="w")])
    assert (capped.band_sil, capped.architecture_sil, capped.achieved_sil) == (3, 3, 2)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: assess([row(), row()]), "its own name"),
        (lambda: assess([row("1oo2", part="a"), row(part="b")]), "differ in their voting"),
        (lambda: assess(unlike("2oo3", RATE, RATE)), "rows name 2"),
        (lambda: assess(unlike("1oo2D", RATE, RATE)), "1oo2D group has one row"),
        (lambda: assess(unlike("1oo7", *[RATE] * 7)), "at most 6"),
        (lambda: assess(row("2oo5"), beta_scaling="pds"), "no factor for 2oo5"),
        (lambda: row(hardware_type="B"), "needs lambda_s_per_hour"),
        (lambda: row(systematic_capability=2.5), "1, 2, 3 or 4"),
        (lambda: row(bypass_hours=-1), "bypass_hours is -1"),
    ],
)
def test_what_is_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()
