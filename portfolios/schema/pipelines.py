from portfolios.columns import Table
from portfolios.schema.common import ASSET_COLUMNS

PIPELINES = Table("pipelines", "", ASSET_COLUMNS)
