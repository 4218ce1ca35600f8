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


@pytest.fixture
def asked(tmp_path):
    """Returns the options of every answer to the questions about a register, as they are typed."""

    def run(text, **options):
        done = import_register(register(tmp_path, text), starting_values=True, **options)
        return [as_flags(answer.options) for each in done.questions for answer in each.answers]

    return run


@pytest.fixture(autouse=True)
def _in_the_terminal():
    """These tests read remedies as the terminal words them."""
    with worded_by(as_flags):
        yield
