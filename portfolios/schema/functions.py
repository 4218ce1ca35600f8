from portfolios.columns import Table
from portfolios.schema.common import ASSET_COLUMNS

FUNCTIONS = Table("functions", "", ASSET_COLUMNS)
ELEMENTS = Table("elements", "", ())
