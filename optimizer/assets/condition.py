"""States each job's condition, which is all that the evaluators and the judge know of its records.

The history table is read once for each site, and only as far as it is asked for.
"""

from functools import cached_property

import pandas as pd

from models.arrays import FloatArray
from optimizer.assets.history import last_on_record
from portfolios.schema.history import FULL_TEST, OVERHAUL, PARTIAL_TEST
from portfolios.site import Site


class Condition:
    """Holds what the records say of some jobs. Each array has an entry for each of `tags`.

    Months count from the site's start, and are NaN where nothing is on record. Work that is dated
    after the first month earns no credit.
    """

    def __init__(self, site: Site, tags: "pd.Series[str] | pd.Index") -> None:
        self._site, self.tags = site, pd.Index(tags)

    @cached_property
    def last_full_test(self) -> FloatArray:
        return last_on_record(self._site, self.tags, FULL_TEST)

    @cached_property
    def last_partial_test(self) -> FloatArray:
        return last_on_record(self._site, self.tags, PARTIAL_TEST)

    @cached_property
    def last_overhaul(self) -> FloatArray:
        """Return the month of each job's last overhaul or replacement."""
        return last_on_record(self._site, self.tags, OVERHAUL)
