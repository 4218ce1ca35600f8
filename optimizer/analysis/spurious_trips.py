"""Adds up a site's spurious trips a year, by unit and in all."""

import pandas as pd

from optimizer.kinds.site_assets import Assets
from portfolios.schema.outputs.summary import SpuriousTrips


def spurious_trips(assets: Assets) -> SpuriousTrips:
    """Return the site's spurious trips a year.

    A subsystem trips once, however many functions it serves, and as often as in the function where
    it trips most. It counts in each unit that it trips, and once in the total.
    """
    functions = assets.functions
    if functions.rows.empty:
        return SpuriousTrips(per_year=None, by_unit={}, functions_counted=0, functions_left_out=0)
    counted = int(pd.notna(functions.hardware.spurious_trips_per_year).sum())
    parts = functions.parts
    if not counted:
        return SpuriousTrips(
            per_year=None, by_unit={}, functions_counted=0, functions_left_out=len(functions.rows)
        )
    table = pd.DataFrame(
        {
            "unit": functions.rows["unit"].to_numpy()[parts.protection],
            "job": parts.job,
            "trips": functions.hardware.trips_of_parts,
        }
    ).dropna()
    by_unit = table.groupby(["unit", "job"])["trips"].max().groupby("unit").sum()
    return SpuriousTrips(
        per_year=float(table.groupby("job")["trips"].max().sum()),
        by_unit={
            str(unit): float(each) for unit, each in by_unit.sort_values(ascending=False).items()
        },
        functions_counted=counted,
        functions_left_out=len(functions.rows) - counted,
    )
