import pytest

from portfolios.messages import worded_by
from proofplan import import_register
from proofplan.wording.remedies import as_flags
from tests.support.registers import register


@pytest.fixture
def read(tmp_path):
    def run(text, **options):
        return import_register(register(tmp_path, text), starting_values=True, **options).site

    return run


@pytest.fixture(autouse=True)
def _in_the_terminal():
    """These tests read remedies as the terminal words them."""
    with worded_by(as_flags):
        yield
