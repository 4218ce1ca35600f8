"""Each pipeline's latest wall reading, from its own row or from the history table."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from models.arrays import FloatArray
from optimizer.assets.evaluator import months_on_record
from portfolios.site import Site


class WallReadings(NamedTuple):
    """For each line. NaN is unknown."""

    wall_mm: FloatArray
    month: FloatArray  # from the start
    lost_mm: FloatArray  # since the reading before
    over_months: FloatArray


def wall_readings(site: Site) -> WallReadings:
    """A reading dated after the start earns no credit, but still counts where it is thinner."""
    lines, history = site.pipelines, site.history
    own = pd.DataFrame(
        {"wall": lines["measured_wall_mm"], "month": months_on_record(lines["last_test"], site)}
    ).set_axis(lines["tag"])
    history = history[history["measured_wall_mm"].notna()]
    if history.empty:
        unknown = np.full(len(lines), np.nan)
        return WallReadings(own["wall"].to_numpy(), own["month"].to_numpy(), unknown, unknown)
    recorded = pd.DataFrame(
        {"wall": history["measured_wall_mm"], "month": months_on_record(history["date"], site)}
    ).set_axis(history["tag"])
    every = pd.concat([own, recorded])
    dated = every.dropna().groupby(["tag", "month"]).min().reset_index(level="month")
    last, before = (dated.groupby("tag").nth(n).reindex(own.index) for n in (-1, -2))
    # An undated wall in the line's own row is taken to be older than any record.
    undated = pd.concat([recorded[recorded["month"].isna()], own[last["wall"].isna()]])
    wall = np.fmin(last["wall"], undated.groupby("tag")["wall"].min().reindex(own.index))
    return WallReadings(
        np.asarray(wall),
        last["month"].fillna(own["month"]).to_numpy(),
        (before["wall"] - last["wall"]).to_numpy(),
        (last["month"] - before["month"]).to_numpy(),
    )
