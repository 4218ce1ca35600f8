import pytest

from proofplan import import_register
from tests.support.registers import register


@pytest.fixture
def read(tmp_path):
    def run(text, **options):
        return import_register(register(tmp_path, text), starting_values=True, **options).site

    return run
