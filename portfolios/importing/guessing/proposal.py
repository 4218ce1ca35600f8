"""The proposed mapping of one sheet, to which each guess adds."""

import re
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from portfolios.headers.matching import Place, place_of
from portfolios.layouts.header_rows import Header


@dataclass
class Proposal:
    """What each column of a sheet is read as so far. `body` holds the sheet's first data rows.

    `found` has our header and its basis, as in `MappedColumn`, by the column's index.
    """

    table: str
    header: Header
    body: NDArray[Any]
    found: dict[int, tuple[str, str]]

    def unclaimed(self) -> dict[int, str]:
        """Return the headers of the columns that have no proposal yet, by their index."""
        return {i: text for i, text in enumerate(self.header.texts) if i not in self.found}

    def places(self, *bases: str) -> dict[int, Place]:
        """Return our column for each index that gives one. `bases` may limit the search."""
        targets = ((i, to) for i, (to, basis) in self.found.items() if basis in bases or not bases)
        return {i: place for i, to in targets if (place := place_of(to, self.table))}

    def indices_of(self, name: str, *bases: str) -> list[int]:
        """Return the indices that give one of the table's own columns, on any or on these bases."""
        return [index for index, place in self.places(*bases).items() if place == (None, name)]

    def gives(self, *names: str) -> bool:
        """Return whether the sheet gives any of these columns, in any group."""
        return any(name in names for _, name in self.places().values())

    def lacks(self, name: str) -> bool:
        """Return whether the table has this column of its own, and no header gives it yet."""
        return place_of(name, self.table) == (None, name) and not self.indices_of(name)

    def guess(self, index: int, target: str) -> None:
        self.found[index] = target, "GUESS"


def units_in(header: str) -> list[str]:
    """Return what may be a header's unit: the text in its brackets, or else its last words."""
    parts = re.split(r"[\s_,]+", header.strip())
    endings = [" ".join(parts[n:]) for n in range(max(len(parts) - 3, 1), len(parts))]
    return re.findall(r"[(\[]([^()\[\]]+)[)\]]", header) or [e for e in endings if len(e) > 1]
