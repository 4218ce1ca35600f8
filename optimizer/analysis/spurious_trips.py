"""A site's spurious trips a year, by unit and in all."""

from typing import NamedTuple

import pandas as pd

from optimizer.kinds.functions.evaluator import FunctionEvaluator
from optimizer.kinds.site_assets import Assets


class SpuriousTrips(NamedTuple):
    per_year: float | None  # None where no function gives a safe failure rate
    by_unit: dict[str, float]  # the unit of the function that trips; the most first
    functions_counted: int
    functions_left_out: int  # for want of lambda_s_per_hour or mttr_hours


def spurious_trips(assets: Assets) -> SpuriousTrips:
    """A subsystem trips once, however many functions it serves, and as often as in the function
    where it trips most. It counts in each unit that it trips, and once in the total."""
    functions = assets.evaluators[0]
    if not isinstance(functions, FunctionEvaluator):
        return SpuriousTrips(None, {}, 0, 0)
    counted, parts = (
        int(pd.notna(functions.hardware.spurious_trips_per_year).sum()),
        functions.parts,
    )
    if not counted:
        return SpuriousTrips(None, {}, 0, len(functions.rows))
    table = pd.DataFrame(
        {
            "unit": functions.rows["unit"].to_numpy()[parts.protection],
            "job": parts.job,
            "trips": functions.hardware.trips_of_parts,
        }
    ).dropna()
    by_unit = table.groupby(["unit", "job"])["trips"].max().groupby("unit").sum()
    return SpuriousTrips(
        float(table.groupby("job")["trips"].max().sum()),
        {str(unit): float(each) for unit, each in by_unit.sort_values(ascending=False).items()},
        counted,
        len(functions.rows) - counted,
    )
