import pytest


@pytest.fixture(autouse=True)
def periodic_tests_only(monkeypatch):
    """Brute force lists periodic calendars, so a crew that lacks hours is offered no others."""
    monkeypatch.setattr("optimizer.planning.crowding.LEAST_AVOIDABLE_SHARE", 1)
