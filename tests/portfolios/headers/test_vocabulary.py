import pytest

from portfolios.headers import vocabulary
from portfolios.headers.matching import match_header, match_in_group
from portfolios.headers.tables import GROUP, SHEET_TABLES, table_named

COLUMNS = {table: {column.name for column in SHEET_TABLES[table].columns} for table in SHEET_TABLES}


def meanings(header):
    matches = [match_in_group(header), *(match_header(header, table) for table in COLUMNS)]
    return {match.column.name for match in matches if match}


@pytest.mark.parametrize(
    "aliases",
    [
        vocabulary.COLUMN_ALIASES,
        vocabulary.WEAK_ALIASES,
        vocabulary.RECIPROCAL_ALIASES,
        vocabulary.GROUP_ALIASES,
        vocabulary.NAMED_GROUP_ALIASES,
    ],
)
def test_every_name_is_read_as_its_column_in_some_table(aliases):
    """A name is dead if its column is misspelt, or if another column has taken it."""
    dead = [name for column in aliases for name in aliases[column] if column not in meanings(name)]
    assert dead == []


def test_every_name_of_a_table_is_read_as_that_table():
    for table, names in vocabulary.TABLE_ALIASES.items():
        assert {table_named(name) for name in names} == {table}


def test_the_patterns_are_for_columns_and_tables_that_exist():
    columns = {column.name for column in GROUP.columns}.union(*COLUMNS.values())
    assert {*vocabulary.GUESSED_LABELS, *vocabulary.GUESSED_DATES, *vocabulary.WALLS} <= columns
    assert vocabulary.TABLE_CLUES.keys() <= COLUMNS.keys()
