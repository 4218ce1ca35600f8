"""Finds the SIL that a function's hardware allows, and its spurious trips.

No test changes these.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray, IntArray
from models.safety_function.architecture import HARDWARE_TYPES, architecture
from models.safety_function.spurious import spurious_trips_per_year, total_trips
from optimizer.kinds.functions.inputs import Structure
from optimizer.kinds.functions.rules import FunctionRules


class Hardware:
    """Works out the architectural constraints and spurious trips of a site's functions.

    Each array has an entry for each function, unless its name says otherwise.
    """

    def __init__(self, structure: Structure, rules: FunctionRules) -> None:
        self._structure, self._rules = structure, rules
        ratings, first = structure.ratings, structure.first_rows
        self.of_rows = architecture(
            structure.groups, ratings, rules.high_demand[structure.function]
        )
        self.architecture_sil: IntArray = np.minimum.reduceat(self.of_rows.highest_sil, first)
        # NaN where no element states one.
        self.systematic_capability = np.fmin.reduceat(ratings.systematic_capability, first)
        self.highest_sil = np.fmin(self.architecture_sil, self.systematic_capability).astype(int)
        self.counts_trips: BoolArray = np.logical_or.reduceat(
            ~np.isnan(ratings.lambda_s_per_hour), first
        )

    @cached_property
    def trips_of_votes(self) -> FloatArray:
        """Return each vote's spurious trips a year, or NaN if it lacks a safe failure rate."""
        groups, function = self._structure.groups, self._structure.function
        counted = self.counts_trips[function[groups.vote_starts[:-1]]]
        if not counted.any():
            return np.full(len(counted), np.nan)
        return np.where(counted, spurious_trips_per_year(groups, self._structure.ratings), np.nan)

    @cached_property
    def trips_of_parts(self) -> FloatArray:
        return total_trips(self.trips_of_votes, self._structure.groups.first_votes[:-1])

    @cached_property
    def spurious_trips_per_year(self) -> FloatArray:
        return total_trips(self.trips_of_parts, self._structure.parts.starts[:-1])

    @cached_property
    def shortfalls(self) -> "pd.Series[str]":
        """Return why each function falls short of its target SIL, by the function's number."""
        structure, found = self._structure, dict[int, list[str]]()
        allowed = np.fmin(self.of_rows.highest_sil, structure.ratings.systematic_capability)
        for row in np.flatnonzero(allowed < self._rules.required_sil[structure.function]).tolist():
            found.setdefault(int(structure.function[row]), []).extend(self._causes(row))
        texts = {
            function: f"{self._requirement(function)}, but "
            f"{'; and '.join(dict.fromkeys(causes))}. No testing can cure that."
            for function, causes in found.items()
        }
        return pd.Series(texts, dtype=str)

    def route(self, row: int) -> str:
        """Return the name of the rule by which an element's fault tolerance is judged."""
        kind = self._structure.ratings.hardware_type[row]
        fraction = self.of_rows.safe_failure_fraction[row]
        if kind < 0:
            return "IEC 61511-1 table 6"
        # Rounded down, so that 89.99% never reads as the 90% that it misses.
        percent = np.floor(fraction * 1000 + 1e-9) / 10
        return f"route 1H (type {HARDWARE_TYPES[kind]}, safe failure fraction {percent:g}%)"

    def _requirement(self, function: int) -> str:
        sil, target = self._rules.required_sil[function], self._rules.pfd_limit[function]
        if sil == self._rules.class_sil[function]:
            return f"Its class is SIL {sil}"
        return f"Its target of {target:g} lies in the band of SIL {sil}"

    def _causes(self, row: int) -> Iterator[str]:
        structure, sil = self._structure, self.of_rows.highest_sil[row]
        wanted = self._rules.required_sil[structure.function[row]]
        if sil < wanted:
            typed = structure.ratings.hardware_type[row] >= 0
            name = (structure.row_names if typed else structure.element_names)[row]
            how = ", on a voting that is only assumed," * bool(structure.voting_is_assumed[row])
            yield (
                f"{name}{how} has a fault tolerance of {self.of_rows.fault_tolerance[row]}, which "
                f"allows {f'SIL {sil}' if sil else 'no SIL'} by {self.route(row)}"
            )
        if (stated := structure.ratings.systematic_capability[row]) < wanted:
            yield f"{structure.row_names[row]} has a systematic capability of {stated:g}"
