"""Guesses at the headers that no known name settles. The user is asked to check each one."""

from portfolios.importing.guessing import dates, labels, likeness, measurements, parts
from portfolios.importing.guessing.proposal import Proposal


def add_guesses(sheet: Proposal) -> None:
    """Make every guess. The order matters, since each takes only the columns that are left."""
    labels.choose_among_labels(sheet)
    measurements.guess_walls(sheet)
    labels.guess_labels(sheet)
    dates.guess_dates(sheet)
    likeness.guess_by_likeness(sheet)
    dates.guess_interval(sheet)
    labels.guess_device_tags(sheet)
    labels.guess_causes_and_effects(sheet)
    labels.guess_tag(sheet)
    measurements.accept_pressures_in_one_unit(sheet)
    if sheet.table == "functions":
        parts.guess_parts(sheet)
