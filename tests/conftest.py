"""What every test shares: the demo, planned once, and a process that is set up for speed."""

import gc
import logging
import os
from collections import defaultdict

import pytest

import proofplan

# Before numpy loads. Its threads gain nothing on small sites, and take the other worker's core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(100_000)  # at the usual 700, a tenth of the time goes on collecting
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each command compiles the whole source again

SEEDS_IN_A_QUICK_RUN = 3


class RaiseDeprecations(logging.Handler):
    """Pyomo logs its deprecations where other libraries warn. They fail a test all the same."""

    def emit(self, record):
        if "DEPRECATED" in record.getMessage():
            raise DeprecationWarning(record.getMessage())


logging.getLogger("pyomo").addHandler(RaiseDeprecations())


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark all but the first few seeds of each seeded test as thorough."""
    seeds = defaultdict(list)
    for item in items:
        if "seed" in (given := item.callspec.params if hasattr(item, "callspec") else {}):
            seeds[item.function].append(given["seed"])
            if (
                list(dict.fromkeys(seeds[item.function])).index(given["seed"])
                >= SEEDS_IN_A_QUICK_RUN
            ):
                item.add_marker(pytest.mark.thorough)


@pytest.fixture(scope="session")
def demo_plan():
    """Shared, so leave its tables as they are."""
    return proofplan.plan(proofplan.demo_site())


@pytest.fixture(scope="session")
def demo_folder(demo_plan, tmp_path_factory):
    """As `proofplan demo` leaves it, with site/ and plan/. Copy it before writing there."""
    folder = tmp_path_factory.mktemp("demo")
    proofplan.write_site(demo_plan.site, folder / "site")
    proofplan.write(demo_plan, folder / "plan")
    return folder


@pytest.fixture
def no_pauses(monkeypatch):
    """A rename that is refused is tried again at once."""
    monkeypatch.setattr("proofplan.storage.disk._RENAME_PAUSES_SECONDS", (0, 0))
