from portfolios.columns import Table
from portfolios.schema.common import ASSET_COLUMNS

EQUIPMENT = Table("equipment", "", ASSET_COLUMNS)
