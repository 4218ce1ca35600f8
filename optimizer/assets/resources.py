"""Works out each crew's hours month by month."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.arrays import FloatArray
from portfolios.schema.months import month_offsets
from portfolios.site import Site


@dataclass(frozen=True)
class Crews:
    """Holds the hours and the rates of a site's crews, as arrays."""

    names: pd.Index
    normal_hours: FloatArray  # crew by month, shutdown extras included; infinite if unlimited
    overtime_hours: FloatArray  # allowed in any one month
    rate_per_hour: FloatArray
    premium_per_hour: FloatArray  # overtime rate less the normal rate

    @property
    def premium_per_year(self) -> FloatArray:
        """Return the amount that one overtime hour in one month adds to the cost a year."""
        return np.asarray(self.premium_per_hour * 12 / self.normal_hours.shape[1])


def site_crews(site: Site, crews_of_assets: "pd.Series[str]") -> Crews:
    """Return the site's crews. With no crews table, each has unlimited hours."""
    horizon = site.settings.horizon_months
    table = site.crews
    if table.empty:
        names = pd.Index(crews_of_assets.unique())
        nothing = np.zeros(len(names))
        unlimited = np.full((len(names), horizon), np.inf)
        rates = nothing + site.settings.default_rate_per_hour
        return Crews(names, unlimited, nothing, rates, nothing)

    names = pd.Index(table["crew"])
    normal_hours = np.repeat(table[["hours_per_month"]].to_numpy(float), horizon, axis=1)
    crew = names.get_indexer(pd.Index(site.shutdowns["crew"]))
    month = month_offsets(site.shutdowns["month"], site.settings.start).astype(np.int64)
    extra_hours = site.shutdowns["extra_hours"].fillna(0).to_numpy(float)
    counts = (crew >= 0) & (month >= 0) & (month < horizon)
    np.add.at(normal_hours, (crew[counts], month[counts]), extra_hours[counts])
    rates = table["rate_per_hour"].to_numpy(float)
    return Crews(
        names,
        normal_hours,
        table["overtime_hours_per_month"].to_numpy(float),
        rates,
        table["overtime_rate_per_hour"].to_numpy(float) - rates,
    )
