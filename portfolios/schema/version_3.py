"""Lists the tables, columns and settings that format version 3 adds.

Release 2 would pass over them, so a site that gains one is marked as version 3, which it refuses.
"""

from typing import Any

from portfolios.schema.settings import Settings
from portfolios.schema.settings.plain import as_plain

TABLES = ("deferrals", "approvals", "import_questions", "hazards", "causes", "layers", "people")
COLUMNS = (
    ("shutdowns", "duration_hours"),
    ("history", "as_left"),
    ("history", "plugged"),
    ("pipelines", "installed"),
    ("pipelines", "error_factor"),
    *((table, "error_factor") for table in ("functions", "elements", "relief_valves", "equipment")),
)
# By section; "" is the top of site.toml.
SETTINGS = {
    "": ("commissioned",),
    "practice": ("confidence", "level_work", "require_approval"),
    "alarp": ("individual_risk_per_year",),
    "lopa": ("timing_factor", "broadly_acceptable_share"),
}


def without_unused_settings(settings: Settings) -> dict[str, Any]:
    """Return the settings as plain values, less those of version 3 that have their defaults."""
    given, usual = as_plain(settings), as_plain(Settings())
    for section, names in SETTINGS.items():
        own, defaults = (each[section] if section else each for each in (given, usual))
        for name in names:
            if own.get(name) == defaults.get(name):
                own.pop(name, None)
    return dict(given)


def uses_a_setting(settings: Settings) -> bool:
    """Return whether any setting of version 3 differs from its default."""
    given = without_unused_settings(settings)
    return any(
        name in (given[section] if section else given)
        for section, names in SETTINGS.items()
        for name in names
    )
