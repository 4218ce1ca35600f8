from math import comb, exp

import numpy as np
import pytest

from models.safety_function.integrity import achieved_sil
from proofplan.models.safety_function import Element, assess_function


def assess(method="exact", months=12, demands=None, **element):
    return assess_function(
        Element(**element), full_interval_months=months, method=method, demand_rate_per_year=demands
    )


def over_whole_cycles(elements, full, partial, mission):
    cycle = full or partial or mission
    cycles, rest = divmod(max(mission, cycle), cycle)
    fewer, more = (by_integration(elements, full, partial, n * cycle) for n in (cycles, cycles + 1))
    return fewer + (more - fewer) * rest / cycle if rest else fewer


def by_integration(elements, full, partial, mission):
    """Month by month, from the binomial distribution of failed channels."""
    points, weights = np.polynomial.legendre.leggauss(12)
    t = np.add.outer(np.arange(mission), (points + 1) / 2)
    since_full = t % full if full else t
    since_any = since_full % partial if partial else since_full
    log_works = 0
    for each in elements:
        m, n = map(int, each.voting.split("oo"))
        x = (each.lambda_du_per_hour * 730) * (
            t
            - each.full_coverage * (t - since_full)
            - each.partial_coverage * (since_full - since_any)
        )
        beta = each.beta if m < n else 0
        q = -np.expm1(-(1 - beta) * x)
        lost = sum(comb(n, k) * q**k * (1 - q) ** (n - k) for k in range(n - m + 1, n + 1))
        log_works = log_works + np.log1p(-np.minimum(lost, 1 - 1e-15)) - beta * x
    return (-np.expm1(log_works) @ weights).mean() / 2


@pytest.mark.parametrize("seed", range(120))
def test_exact_agrees_with_integration_for_any_intervals(seed):
    rng = np.random.default_rng(seed)
    elements = []
    for _ in range(rng.choice([1, 1, 3, 7])):
        n, (some, most) = rng.integers(1, 7), np.sort(rng.random(2))
        elements.append(
            Element(
                voting=f"{rng.integers(1, n + 1)}oo{n}",
                lambda_du_per_hour=10 ** rng.uniform(-10, -4),
                beta=rng.choice([0, 0.1]),
                partial_coverage=some,
                full_coverage=most,
            )
        )
    partial, full = np.sort(rng.choice(np.arange(1, 150), 2, replace=False)).tolist()
    partial, full = [(partial, full), (None, full), (partial, None), (None, None)][seed % 4]
    mission = int(rng.integers(1, 300))
    result = assess_function(
        elements, full_interval_months=full, partial_interval_months=partial, mission_months=mission
    )
    expected = over_whole_cycles(elements, full, partial, mission)
    assert result.pfd_avg == pytest.approx(expected, rel=1e-9, abs=0)


def test_exact_agrees_with_a_simulation_of_2oo3():
    rng, rate, beta, n = np.random.default_rng(1), 3e-5, 0.1, 400_000
    second_failure = np.median(rng.exponential(1 / (rate * (1 - beta)), (n, 3)), axis=1)
    failure = np.minimum(second_failure, rng.exponential(1 / (rate * beta), n))
    down = np.maximum(1 - failure / 8760, 0)
    result = assess(voting="2oo3", lambda_du_per_hour=rate, beta=beta)
    assert result.pfd_avg == pytest.approx(down.mean(), abs=4 * down.std() / n**0.5)


@pytest.mark.parametrize("method", ["exact", "iec"])
def test_faults_seen_in_other_tools(method):
    def pfd(**element):
        return assess(method, **element).pfd_avg

    x = 1e-8 * 8760
    small = {"lambda_du_per_hour": 1e-8, "beta": 0}
    # Leading terms: C(N, N-M+1) x^(N-M+1) / (N-M+2).
    for voting, expected in {
        "1oo3": x**3 / 4,
        "2oo3": x**2,
        "3oo4": 2 * x**2,
        "3oo3": 1.5 * x,
    }.items():
        assert pfd(voting=voting, **small) == pytest.approx(expected, rel=1e-3, abs=0)
    assert pfd(voting="1oo2", lambda_du_per_hour=0, beta=0.1) == 0
    # Diagnostics leave the undetected rate alone; MRT goes with it, MTTR with the detected one.
    repaired = pfd(lambda_du_per_hour=1e-8, lambda_dd_per_hour=1e-6, mttr_hours=24, mrt_hours=500)
    assert repaired == pytest.approx(1e-8 * (4380 + 500) + 1e-6 * 24, rel=1e-3)


def test_rounding_does_not_change_the_band():
    assert achieved_sil(1 / (0.1 * 0.1 * 0.1 / 1e-5)) == 1


@pytest.mark.parametrize(
    ("element", "message"),
    [
        ({"voting": "3oo2"}, "M must be from 1 to N"),
        ({"voting": "1oo2", "beta": 5}, "not a percentage"),
        ({"voting": "1oo2"}, "needs beta"),
        ({"lambda_du_per_hour": 126}, "FIT"),
        ({"partial_coverage": 0.9, "full_coverage": 0.8}, "above full_coverage"),
    ],
)
def test_bad_elements_are_refused(element, message):
    with pytest.raises(ValueError, match=message):
        Element(**{"lambda_du_per_hour": 1e-6} | element)


def test_1oo2d_follows_its_equation_and_the_methods_agree():
    du, dd, sd = 2e-7, 1.8e-6, 1e-6
    group = {"voting": "1oo2D", "lambda_du_per_hour": du, "lambda_dd_per_hour": dd, "beta": 0.02}
    group |= {"lambda_sd_per_hour": sd, "mttr_hours": 8}
    down = (du * 4388 + (dd + sd) * 8) / (du + dd + sd)
    both = 2 * 0.98 * du * (0.98 * du + dd + sd) * down * 2928
    expected = both + 2 * 0.02 * dd * down + 0.02 * du * 4388
    assert assess("iec", **group).pfd_avg == pytest.approx(expected)
    assert assess("exact", **group).pfd_avg == pytest.approx(expected, rel=0.01)


def test_pfh_of_1oo2_is_one_channel_failing_while_the_other_is_down():
    result = assess(demands=5, voting="1oo2", lambda_du_per_hour=1e-6, beta=0.1)
    assert result.pfh_per_hour == pytest.approx(2 * 0.9e-6 * (0.9e-6 * 4380) + 1e-7)
    assert (result.high_demand, result.achieved_sil) == (True, 2)


def test_demand_aware_pfd_solves_the_two_state_model():
    failures, both = 1e-6 * 8760, 1e-6 * 8760 + 0.8
    expected = failures / both * (1 - (1 - exp(-4 * both)) / (4 * both))
    result = assess(months=48, demands=0.8, lambda_du_per_hour=1e-6)
    assert result.demand_aware_pfd == pytest.approx(expected)


def test_simplified_equations_are_capped_and_flagged_out_of_range():
    result = assess("iec", months=120, lambda_du_per_hour=5e-5)
    assert result.pfd_avg == 1
    assert "Outside the range" in result.notes[0]


def test_pfd_over_time_is_a_sawtooth():
    curve = assess(lambda_du_per_hour=1e-6).pfd_at([0, 6, 12, 18])
    assert curve == pytest.approx([0, 1 - exp(-4380e-6)] * 2)
