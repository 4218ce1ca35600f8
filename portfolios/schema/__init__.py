"""Every table of a site."""

from portfolios.schema.elements import ELEMENTS
from portfolios.schema.equipment import EQUIPMENT
from portfolios.schema.functions import FUNCTIONS
from portfolios.schema.history import HISTORY
from portfolios.schema.human_error import JUDGEMENTS, TASKS
from portfolios.schema.justifications import JUSTIFICATIONS
from portfolios.schema.measures import MEASURES
from portfolios.schema.pins import PINS
from portfolios.schema.pipelines import PIPELINES
from portfolios.schema.relief_valves import RELIEF_VALVES
from portfolios.schema.resources import CREWS, SHUTDOWNS
from portfolios.schema.subsystems import SUBSYSTEMS

ASSET_TABLES = (FUNCTIONS, SUBSYSTEMS, RELIEF_VALVES, PIPELINES, EQUIPMENT)
_OTHERS = (ELEMENTS, CREWS, SHUTDOWNS, TASKS, JUDGEMENTS, HISTORY, MEASURES, JUSTIFICATIONS, PINS)
TABLES = {table.name: table for table in (*ASSET_TABLES, *_OTHERS)}
