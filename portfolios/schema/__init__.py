"""Every table of a site."""

from portfolios.schema.equipment import EQUIPMENT
from portfolios.schema.functions import ELEMENTS, FUNCTIONS
from portfolios.schema.history import HISTORY
from portfolios.schema.human_error import JUDGEMENTS, TASKS
from portfolios.schema.measures import MEASURES
from portfolios.schema.pipelines import PIPELINES
from portfolios.schema.relief_valves import RELIEF_VALVES
from portfolios.schema.resources import CREWS, SHUTDOWNS

ASSET_TABLES = (FUNCTIONS, RELIEF_VALVES, PIPELINES, EQUIPMENT)
TABLES = {
    table.name: table
    for table in (*ASSET_TABLES, ELEMENTS, CREWS, SHUTDOWNS, TASKS, JUDGEMENTS, HISTORY, MEASURES)
}
