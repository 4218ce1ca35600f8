import pandas as pd
import pytest

from optimizer.judge import fingerprint
from optimizer.judge.given import score_tables
from optimizer.judge.judgement import judge
from tests.support.planning import site_of, trip


def fingerprint_with(full=12, month="2027-07", as_of=None, deferrals=(), **cells):
    site = site_of(trip("A", **{"escalation_probability": None} | cells))
    site = site.replace(deferrals=deferrals) if deferrals else site
    intervals = pd.DataFrame(
        {"tag": ["A"], "full_interval_months": full, "partial_interval_months": None}
    )
    schedule = pd.DataFrame({"tag": "A", "month": [month], "test": "full"})
    return judge(score_tables(site, intervals, schedule), as_of).fingerprint


@pytest.mark.parametrize(
    "change",
    [
        {"lambda_du_per_hour": 3e-7},
        {"assumed": "lambda_du_per_hour"},
        {"escalation_probability": 1},  # the default, but now stated
        {"full": 6},
        {"month": "2027-06"},
        {"as_of": "2027-02"},
        {"deferrals": [{"tag": "A", "due": "2027-07", "deferred_to": "2027-08"}]},
    ],
    ids=str,
)
def test_whatever_can_change_a_verdict_changes_the_fingerprint(change):
    assert fingerprint_with(**change) != fingerprint_with()


def test_the_fingerprint_is_repeatable_within_one_version(monkeypatch):
    first = fingerprint_with()
    assert (
        fingerprint_with() == fingerprint_with(assumed="test_hours=999") == first
    )  # a lapsed mark
    monkeypatch.setattr(fingerprint, "__version__", "99.0")
    assert fingerprint_with() != first
