"""Calculate the PFD of many functions at many instants, where each row has an age of its own."""

from dataclasses import replace

import numpy as np

from models.arrays import FloatArray, IntArray
from models.ragged import entries_of, starts_of_sorted
from models.safety_function.blocks import series_blocks
from models.safety_function.exact import survival_terms
from models.safety_function.groups import VotedGroups, rows_and_places
from models.safety_function.instant import exposures

_ROWS_AT_ONCE = 8192  # bounds memory


class AgedPfd:
    """This gives the exact PFD out of bypass. No life renews a row: only its given age counts.

    A vote of several rows is as old as the oldest of those that a full test does not wholly cover.
    """

    def __init__(self, groups: VotedGroups) -> None:
        blocks = series_blocks(replace(groups, life_months=np.zeros_like(groups.life_months)))
        self._blocks, self._ages_matter = blocks, groups.full_coverage < 1
        exposure = exposures(blocks.groups, blocks.unlike)
        self._first_term, self._weights, self._exponents = survival_terms(blocks.groups, exposure)

    def __call__(
        self,
        functions: IntArray,
        since_any_test: FloatArray,
        since_full_test: FloatArray,
        months: FloatArray,
        new_in: FloatArray,
        overhauled: FloatArray,
    ) -> FloatArray:
        """Return the PFD at a row of instants for each of `functions`. All times are in months.

        `new_in` says when each row of the groups was new. `overhauled` says, for each row of
        instants, when all the function's rows were renewed since then, or is NaN.
        """
        blocks, pfd = self._blocks, np.empty_like(months)
        block, place = rows_and_places(blocks.end_row - blocks.first_row)
        of_rows = np.where(self._ages_matter, new_in, np.inf)[blocks.first_row[block] + place]
        oldest = np.minimum.reduceat(of_rows, starts_of_sorted(block, 0)[:-1])
        for start in range(0, len(functions), _ROWS_AT_ONCE):
            some = slice(start, start + _ROWS_AT_ONCE)
            owner, block = blocks.groups.members(functions[some])
            entry, term = entries_of(self._first_term, block)
            row = start + owner[entry]
            renewed = np.where(np.isnan(overhauled[row]), oldest[block][entry], overhauled[row])
            by_any, by_full, by_age, constant = self._exponents[:, term, None]
            exposure = by_any * since_any_test[row] + by_full * since_full_test[row] + constant
            exposure += by_age * np.maximum(months[row] - renewed[:, None], 0)
            terms = -np.expm1(-exposure) * self._weights[term, None]
            failed = np.add.reduceat(terms, starts_of_sorted(entry, 0)[:-1])
            working = np.log1p(-np.clip(failed, 0, 1 - 1e-15))
            pfd[some] = -np.expm1(np.add.reduceat(working, starts_of_sorted(owner, 0)[:-1]))
        return pfd
