import numpy as np
import pytest

from models.relief_valve.markov import ReliefValve


def test_a_simulated_valve_agrees():
    rate, hours, alpha, gamma, count = 2e-5, 8760, 0.2, 0.3, 400_000
    random = np.random.default_rng(1)
    failed, found = np.zeros((2, count), dtype=bool)
    for _ in range(25):
        life = random.exponential(1 / rate, count)
        down = np.where(failed, 1, np.maximum(1 - life / hours, 0)).mean()
        failed |= life < hours
        leaking = random.random(count) < alpha
        found |= failed & (random.random(count) > gamma)
        mended = found & (random.random(count) > gamma)
        leaks = leaking.mean() + ((mended | ~leaking) & (random.random(count) < alpha)).mean()
        failed, found = failed & ~mended, found & ~mended
    valve = ReliefValve(lambda_fto_per_hour=rate, hep_isolation=alpha, hep_test=gamma)
    assert valve.long_run_pfd(12) == pytest.approx(down, abs=2.5e-3)  # four standard errors
    assert valve.induced_leaks_per_year(12) == pytest.approx(leaks * 8760 / 8792, abs=3.2e-3)
    settled = valve.states(12, 40 * 8792 + np.linspace(0, 8760, 201))
    assert settled.sum(axis=1) == pytest.approx(1)
    assert np.trapezoid(settled[:, 2:].sum(axis=1)) / 200 == pytest.approx(down, abs=2.5e-3)


def test_the_balanced_interval_matches_the_square_root_rule():
    # For small rates and no test error, harm = H x rate x T / 2 + cost x leaks a test / T.
    valve = ReliefValve(lambda_fto_per_hour=1e-8, hep_isolation=0.01, hep_test=0)
    years = np.sqrt(2 * 1000 * 0.0199 / (1e5 * 8.76e-5))
    found = valve.balanced_interval_months(
        target_pfd=0.04, harm_per_year_if_failed=1e5, leak_cost=1000
    )
    assert found == pytest.approx(12 * years - 32 / 730, rel=1e-3)


def test_a_zero_rate_is_fine_and_a_percentage_is_refused():
    assert ReliefValve(lambda_fto_per_hour=0, hep_isolation=0, hep_test=0).long_run_pfd(12) == 0
    with pytest.raises(ValueError, match="hep_test is 10"):
        ReliefValve(lambda_fto_per_hour=1e-6, hep_isolation=0.1, hep_test=10)
