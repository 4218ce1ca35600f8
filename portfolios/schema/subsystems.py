"""Subsystems: what a plant tests as one job, for any number of functions."""

from portfolios.schema.common import ASSET_COLUMNS, DEVICE, EQUIPMENT_GROUP
from portfolios.schema.functions import PARTIAL_TEST_COLUMNS, partial_test_faults
from portfolios.schema.table import Table

SUBSYSTEMS = Table(
    "subsystems",
    "What is tested as one job and may serve many functions: a voted group of transmitters, a "
    "logic solver, a valve. Its voting and failure data fill the blank cells of its elements.",
    (*ASSET_COLUMNS, EQUIPMENT_GROUP, *PARTIAL_TEST_COLUMNS, DEVICE),
    rules=(lambda site: partial_test_faults(site.subsystems),),
)
