"""Finds the declared column that a header of a plan's CSV file or workbook stands for."""

from portfolios.schema.outputs import OUTPUTS

# A name has the same kind in each of these tables.
PLAN_COLUMNS = {
    name: column
    for table in ("hazards", "replan_changes", "exceptions", "crew_load", "schedule", "plan")
    for name, column in OUTPUTS[table].columns.items()
}


def column_name(header: str) -> str:
    """Return the column's name, from its label or from the name itself in any case and spacing.

    >>> [column_name(each) for each in ("Full interval (months)", "Risk a year (EUR)", "TAG")]
    ['full_interval_months', 'risk_per_year', 'tag']
    """
    return _NAMES_OF_LABELS.get(_without_unit(header), _as_name(header))


def _as_name(header: str) -> str:
    return "_".join(header.casefold().replace("(months)", " months").replace("-", " ").split())


def _without_unit(header: str) -> str:
    return " ".join(header.partition("(")[0].casefold().split())


# A label that spells its name is left out, so that "Full interval (years)" is never read as months.
_NAMES_OF_LABELS = {
    _without_unit(column.label): name
    for name, column in PLAN_COLUMNS.items()
    if _as_name(column.header("")) != name
}
