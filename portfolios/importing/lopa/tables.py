"""Turns a LOPA's hazards into sheets of our own tables, which are then imported as any others."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from models.safety_function.integrity import SIL_CLASSES, achieved_sil
from portfolios.cells.device_tags import device_key, devices_in
from portfolios.cells.reader import Style
from portfolios.checking.drafts import ProblemLog
from portfolios.importing.lopa.columns import LopaSheet
from portfolios.importing.lopa.rows import Cause, Hazard, hazards_in
from portfolios.number_formats import figure_text
from portfolios.schema.kinds import LAYER_TABLES
from portfolios.schema.problems import listed, quoted
from portfolios.sources.sheets import Grid, Sheet, as_cells

_ROUNDING = 1.05  # a sheet gives its results to two digits
_HEADERS = {
    "functions": ("tag", "class"),
    "hazards": ("hazard", "category", "deaths", "tolerable_per_year"),
    "causes": ("hazard", "cause", "frequency_per_year", "probability"),
    "layers": ("hazard", "cause", "layer", "pfd", "order"),
}


class LopaTables:
    """Makes the tables of one LOPA sheet. `tags` has the site's assets, by table and device key.

    On a site with no assets, each SIF of the sheet becomes a function.
    """

    def __init__(
        self, lopa: LopaSheet, tags: Mapping[str, Mapping[str, str]], style: Style, log: ProblemLog
    ) -> None:
        self._lopa, self._tags, self._log = lopa, tags, log
        self._rows: dict[str, list[tuple[Any, ...]]] = {name: [] for name in _HEADERS}
        self._sil: dict[str, int] = {}  # of each SIF that the site is to gain
        self._fixed: dict[str, None] = {}
        self._uncredited: dict[str, None] = {}
        hazards = hazards_in(lopa, style)
        for hazard, name in zip(
            hazards, _distinct([(e.name, e.node) for e in hazards]), strict=True
        ):
            self._add(hazard, name)
        self._rows["functions"] = [
            (tag, SIL_CLASSES[max(n, 1) - 1]) for tag, n in self._sil.items()
        ]
        self._note_what_is_left()

    @property
    def sheets(self) -> list[Sheet]:
        return [
            self._sheet(name, rows) for name, rows in self._rows.items() if rows or name == "layers"
        ]

    def _sheet(self, table: str, rows: list[tuple[Any, ...]]) -> Sheet:
        given = [["" if cell != cell else cell for cell in row] for row in rows]
        grid = Grid(as_cells([_HEADERS[table], *given], len(_HEADERS[table])))
        return Sheet(table, self._lopa.sheet.file, lambda: grid)

    def _add(self, hazard: Hazard, name: str) -> None:
        limit = min(hazard.limits_per_year, default=math.nan)
        if len(set(hazard.limits_per_year)) > 1:
            self._warn(f"{name} has several tolerable frequencies, and takes the least: {limit:g}.")
        self._rows["hazards"].append((name, hazard.category, hazard.deaths, limit))
        names = _distinct([(each.name, each.scenario) for each in hazard.causes])
        for cause, own in zip(hazard.causes, names, strict=True):
            self._rows["causes"].append((name, own, cause.frequency_per_year, cause.probability))
            self._rows["layers"] += [(name, own, *layer) for layer in self._layers(cause)]
        self._compare(hazard, name, limit)

    def _layers(self, cause: Cause) -> Iterator[tuple[str, float, float]]:
        """Yield each layer's name, PFD and order, which only the sheet's demand rate can tell."""
        passed = cause.frequency_per_year * _pfd_without_functions(cause)
        acts_last = math.isclose(passed, cause.demands_per_year, rel_tol=_ROUNDING - 1)
        for name, pfd in cause.layers.items():
            order = 1 + (name in cause.functions) if acts_last else math.nan
            if name in cause.functions and not self._tags:
                self._sil.setdefault(name, 0)
                yield name, math.nan, order
            elif tag := self._joined(name):
                yield tag, math.nan, order
            elif math.isnan(pfd):
                self._uncredited[name] = None
            else:
                self._fixed[name] = None
                yield name, pfd, order

    def _joined(self, name: str) -> str | None:
        """Return the asset that a layer is. Only a relief valve is known within a longer text."""
        known = (self._tags.get(own.name, {}).get(device_key(name)) for own in LAYER_TABLES)
        named = devices_in(name)
        valve = (
            self._tags.get("relief_valves", {}).get(device_key(named[0]))
            if len(named) == 1
            else None
        )
        return next(filter(None, known), valve)

    def _compare(self, hazard: Hazard, name: str, limit: float) -> None:
        """Say what the hazard's causes come to together, beside the sheet's own result."""
        unguarded = [
            e.frequency_per_year * e.probability * _pfd_without_functions(e) for e in hazard.causes
        ]
        needed = sum(unguarded) / limit
        sil = int(achieved_sil(1 / needed)) if needed > 0 else 0
        for cause in hazard.causes:
            for tag in cause.functions.keys() & self._sil.keys():
                stated = [int(digit) for digit in cause.functions[tag] if digit in "1234"]
                self._sil[tag] = max(self._sil[tag], sil, *stated)
        said = max((e.required_rrf for e in hazard.causes if e.required_rrf >= 0), default=math.nan)
        if needed > 0 and said >= 0:
            text = (
                f"In {quoted(name)}, the causes together need an RRF of {figure_text(needed, 3)}"
                f"{f', which is SIL {sil}' * bool(sil)}. "
                f"The sheet asks for {figure_text(said, 3)} at most."
            )
            self._log.note(
                "warning" if needed > said * _ROUNDING else "converted",
                self._lopa.sheet.name,
                "",
                text,
            )
        for cause, events in zip(hazard.causes, unguarded, strict=True):
            ours = events * math.prod(
                cause.layers[e] for e in cause.functions if cause.layers[e] > 0
            )
            is_whole = all(cause.layers[each] > 0 for each in cause.functions)
            if is_whole and ours > cause.result_per_year * _ROUNDING:
                self._warn(
                    f"For {quoted(cause.name)} in {name}, the sheet's own figures give "
                    f"{figure_text(ours, 3)} a year, but it says {cause.result_per_year:g}."
                )

    def _note_what_is_left(self) -> None:
        lopa = self._lopa
        read = zip(lopa.header.texts, lopa.holds, strict=True)
        for header, holds in (each for each in read if each[0]):
            if holds:
                self._log.note("converted", lopa.sheet.name, header, f"read as the LOPA's {holds}")
            else:
                self._log.note("ignored", lopa.sheet.name, header, "no credit is taken for it")
        if self._fixed:
            names = listed(map(quoted, self._fixed), 40)
            self._warn(f"These layers are no asset of the site, and keep the sheet's PFD: {names}.")
        if self._uncredited:
            names = listed(map(quoted, self._uncredited), 40)
            self._warn(
                f"These layers are no asset and have no PFD, so they earn no credit: {names}."
            )

    def _warn(self, text: str) -> None:
        self._log.note("warning", self._lopa.sheet.name, "", text)


def _pfd_without_functions(cause: Cause) -> float:
    """Return the product of the sheet's PFDs, for the layers that are not in its column of SIFs."""
    return math.prod(
        pfd for name, pfd in cause.layers.items() if pfd > 0 and name not in cause.functions
    )


def _distinct(named: Sequence[tuple[str, str]]) -> list[str]:
    """Return the names. One that is repeated gains the text beside it, and if need be a number."""
    counts = Counter(name for name, _ in named)
    names = [
        f"{name} ({beside})" if counts[name] > 1 and beside else name for name, beside in named
    ]
    seen, found = Counter[str](), []
    for name in names:
        seen[name] += 1
        found.append(f"{name} ({seen[name]})" if seen[name] > 1 else name)
    return found
