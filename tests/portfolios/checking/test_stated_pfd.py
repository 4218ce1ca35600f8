"""A PFDavg in place of a rate, against a direct average of invented groups over time."""

from math import comb

import numpy as np
import pytest

from portfolios.loading import load_site
from portfolios.schema.problems import InputError
from proofplan import evaluate
from tests.support.registers import notes, register

VOTINGS = ["1oo1", "2oo2", "1oo2", "2oo3", "1oo3", "2oo4"]


def true_pfd(voting, months, rate, beta, constant, parts):
    """`parts` voted groups in series, with common cause and a constant share of downtime."""
    needed, channels = map(int, voting.split("oo"))
    hours = (np.arange(2000) + 0.5) / 2000 * months * 730
    up = np.exp(-(1 - beta) * rate * hours)
    working = sum(
        comb(channels, k) * up**k * (1 - up) ** (channels - k) for k in range(needed, channels + 1)
    )
    return float(1 - ((working * np.exp(-beta * rate * hours)) ** parts).mean() * (1 - constant))


def stated_site(tmp_path, rows, settings=""):
    (tmp_path / "site.toml").write_text(settings, encoding="utf-8")
    lines = [f"F{n}|1|2|12|{voting}|{pfd!r}" for n, (voting, pfd) in enumerate(rows)]
    head = "Tag|SIL|Test hours|Test interval (months)|Valve voting|Valve PFDavg"
    register(tmp_path, "\n".join([head, *lines]), "functions")
    return load_site(tmp_path)


def pfds(site, months):
    changed = site.functions.assign(
        current_interval_months=months, min_interval_months=None, max_interval_months=None
    )
    return evaluate(site.replace(functions=changed)).intervals["value"].to_numpy()


def test_the_figure_comes_out_again_and_errs_safe_at_any_longer_interval(tmp_path):
    random = np.random.default_rng(7)
    groups = [
        (voting, 10 ** random.uniform(-6.5, -5.5), beta, constant, parts)
        for voting in VOTINGS
        for beta, constant, parts in [(0, 0, 1), (0, 0, 6), (0.1, 0, 1), (0.02, 1e-4, 2)]
    ]
    stated = [true_pfd(voting, 12, *rest) for voting, *rest in groups]
    site = stated_site(tmp_path, [(g[0], pfd) for g, pfd in zip(groups, stated, strict=True)])
    assert pfds(site, 12) == pytest.approx(stated, rel=1e-9)
    for months in (13, 24, 60, 120):
        truth = np.array([true_pfd(voting, months, *rest) for voting, *rest in groups])
        assert (pfds(site, months) >= truth).all()
    assert set(site.functions["min_interval_months"]) == {12}
    assert site.functions["max_interval_months"].isna().all()
    assert "is not the device's real rate" in notes(site, "converted")


def test_doubling_the_interval_follows_the_voting(tmp_path):
    site = stated_site(tmp_path, [(voting, 1e-4) for voting in (*VOTINGS, "1oo2D_R")])
    assert pfds(site, 24) == pytest.approx([2e-4, 2e-4, 4e-4, 4e-4, 8e-4, 8e-4, 4e-4])


def test_under_the_exact_method_a_redundant_group_keeps_its_interval(tmp_path):
    site = stated_site(tmp_path, [("1oo1", 0.03), ("2oo3", 2e-3)], 'pfd_method = "exact"')
    assert pfds(site, 12) == pytest.approx([0.03, 2e-3], rel=1e-9)
    assert site.functions["max_interval_months"].fillna(0).tolist() == [0, 12]


def test_with_no_voting_the_interval_is_held(tmp_path):
    text = """
        Tag |SIL|Test hours|Test interval (hours)|Sensor PFDavg|Logic PFDavg|Valve PFDavg
        ZF-1|2  |4         |17520                |1e-4         |2e-5        |3e-3
    """
    site = load_site(register(tmp_path, text))
    assert evaluate(site).intervals["value"].tolist() == pytest.approx([0.00312])
    assert site.functions[["min_interval_months", "max_interval_months"]].iloc[0].tolist() == [
        24,
        24,
    ]
    assert "has no voting" in notes(site, "warning")


def test_a_figure_that_rests_on_a_partial_test_is_locked(tmp_path):
    text = """
        Tag |SIL|Test hours|Interval (months)|PST interval (months)|PST duration (h)|Voting|PFDavg
        ZF-1|2  |4         |48               |3                    |1               |1oo1  |3e-3
    """
    site = load_site(register(tmp_path, text))
    assert site.functions["locked"].all()
    assert evaluate(site).intervals["value"].tolist() == pytest.approx([3e-3])


def test_a_figure_needs_its_interval(tmp_path):
    with pytest.raises(InputError, match="only with the test interval that it is for"):
        load_site(register(tmp_path, "Tag|SIL|Test hours|Valve PFDavg\nZF-1|2|4|3e-3"))
