"""Declares the site format as data: every table, column, setting and unit."""

from portfolios.schema.approvals import APPROVALS
from portfolios.schema.deferrals import DEFERRALS
from portfolios.schema.elements import ELEMENTS
from portfolios.schema.hazards import LOPA_TABLES
from portfolios.schema.history import HISTORY
from portfolios.schema.human_error import JUDGEMENTS, TASKS
from portfolios.schema.justifications import JUSTIFICATIONS
from portfolios.schema.kinds import ASSET_TABLES
from portfolios.schema.measures import MEASURES
from portfolios.schema.pins import PINS
from portfolios.schema.questions import QUESTIONS
from portfolios.schema.resources import CREWS, SHUTDOWNS

__all__ = ["ASSET_TABLES", "TABLES"]

_OTHERS = (ELEMENTS, CREWS, SHUTDOWNS, TASKS, JUDGEMENTS, HISTORY, MEASURES, JUSTIFICATIONS, PINS)
_DECISIONS = (DEFERRALS, APPROVALS, QUESTIONS)
TABLES = {table.name: table for table in (*ASSET_TABLES, *_OTHERS, *LOPA_TABLES, *_DECISIONS)}
