from portfolios.columns import Table
from portfolios.schema.common import ASSET_COLUMNS

RELIEF_VALVES = Table("relief_valves", "", ASSET_COLUMNS)
