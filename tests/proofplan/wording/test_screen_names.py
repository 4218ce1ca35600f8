import pytest

from portfolios.messages import message, option
from portfolios.schema import TABLES
from proofplan.site_files.format_descriptions import setting_entries
from proofplan.wording.screens import SCREEN_NAMES, on_screen


@pytest.mark.parametrize("key", SCREEN_NAMES)
def test_only_a_name_from_the_schema_is_replaced_in_a_message(key):
    settings = {entry.name.removesuffix(".NAME") for entry in setting_entries()}
    columns = {column.name for table in TABLES.values() for column in table.columns}
    assert key in settings | columns | {f"{name} table" for name in TABLES}


def test_a_message_on_screen_has_labels_for_its_keys_and_controls_for_its_options():
    text = message("Its max_interval_months or practice.longest_step: give ", option(ignore=""))
    assert on_screen(text) == (
        "Its maximum interval or the guard-rail on the longest step: give Leave out"
    )
    assert on_screen("my_outage_cost") == "my_outage_cost"
