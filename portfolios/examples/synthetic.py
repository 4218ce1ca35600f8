"""Invents sites of any size. Only the mix of functions has a source, which is Wood's Table 1."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from models.arrays import FloatArray
from portfolios.examples.draws import START, Draw
from portfolios.examples.sharing import share_subsystems
from portfolios.schema.kinds import RECOMMENDED_PRACTICE
from portfolios.schema.months import month_names
from portfolios.schema.problems import InputError
from portfolios.schema.settings import Settings
from portfolios.schema.settings.plain import as_plain
from portfolios.site import Site, build_site

SETTINGS = Settings(name="Synthetic site (invented data)", start=START)
STATED_SETTINGS = (
    *("format_version", "name", "start", "horizon_months", "mission_months"),
    *("catch_up_months", "intervals_months", "currency", "categories"),
)
LARGEST_SCALE = 100

# At scale 1: how many, and the odds of each hazard category from the least to the worst.
FUNCTION_MIX = {
    "SIL 2": (140, (0, 0, 0, 1, 2, 2)),
    "SIL 1": (1120, (0, 1, 3, 4, 2, 1)),
    "SIL E": (1900, (20, 30, 30, 20, 10, 3)),
    "M/L": (1300, (6, 3, 1, 0, 0, 0)),
}
VALVES, PIPELINES, EQUIPMENT = 600, 60, 100
CREWS = ("instrument", "electrical", "mechanical", "inspection")
CREW_HOURS_PER_MONTH = (215, 80, 88, 52)
CREW_RATES_PER_HOUR = (60, 62, 58, 85)
FEWEST_CREW_HOURS = 48  # so that the longest single test fits in a month
OVERTIME_SHARE, OVERTIME_PRICE = 0.15, 1.5
CONTRACTED_SHARE = 0.8  # of the work that needs a shutdown
SEVERE_CATEGORIES = ("3", "3/4", "4")


def synthetic_site(
    scale: float = 1.0,
    seed: int = 1,
    staffing: float = 1.0,
    *,
    shared: bool = False,
    practice: bool = False,
) -> Site:
    """Make an invented site of any size. The same arguments give the same site.

    Parameters:
        scale: The size, above 0 and at most 100. At 1 the site has 5,220 assets, not counting
            subsystems.
        seed: A whole number from 0 up, which picks one site of that size.
        staffing: Multiplies the crews' hours. Below 1, hours are scarcer.
        shared: Wire the trips to sensors, logic solvers and valves that they share, as a
            cause-and-effect chart does. Otherwise each function is tested alone.
        practice: State the recommended guard-rails. Otherwise there are none.

    Returns:
        The checked site.

    Raises:
        InputError: The scale, the seed or the staffing is out of range.

    Example:
        >>> small = proofplan.synthetic_site(scale=0.02, shared=True)
        >>> len(small.functions), small.subsystems.empty
        (89, False)
    """
    if not 0 < scale <= LARGEST_SCALE:
        raise InputError(f"The scale is {scale}; it must be above 0 and at most {LARGEST_SCALE}.")
    if not 0 < staffing < np.inf:
        raise InputError(f"The staffing is {staffing}; it must be above 0.")
    if seed < 0:
        raise InputError(f"The seed is {seed}; it must be 0 or more.")
    draw = Draw(seed, scale)
    functions, valves = _functions(draw), _relief_valves(draw)
    tables = {
        "functions": functions,
        "elements": _elements(draw, functions),
        "relief_valves": valves,
        "pipelines": _pipelines(draw),
        "equipment": _equipment(draw),
        "crews": _crews(scale * staffing),
    }
    if shared:  # drawn last, so that a seed gives the same hazards and other assets either way
        tables |= share_subsystems(draw, functions, tables["elements"])
    tables["shutdowns"] = _shutdowns(
        draw.units, pd.concat(table for table in tables.values() if "needs_shutdown" in table)
    )
    settings = {name: as_plain(SETTINGS)[name] for name in STATED_SETTINGS}
    return build_site(tables, settings | ({"practice": RECOMMENDED_PRACTICE} if practice else {}))


def _functions(draw: Draw) -> pd.DataFrame:
    classes, categories = [], []
    for name, (count, odds) in FUNCTION_MIX.items():
        draw.size = draw.scaled(count)
        classes += [name] * draw.size
        categories += draw.one_of(list(SETTINGS.categories), odds).tolist()
    sil_1, sil_2 = (np.array(classes) == name for name in ("SIL 1", "SIL 2"))
    rated = sil_1 | sil_2
    table = draw.register("SIF", len(classes), np.where(rated, 12, 24), np.where(rated, 0.15, 0.05))
    hours = (draw.log_uniform(2, 8) * np.where(rated, 2, 1)).round(1)
    has_partial = table["needs_shutdown"] | draw.chance(0.4)
    often_demanded = ~rated & draw.chance(0.08)
    sil_1_targets = draw.one_of((0.05, 0.07, 0.1), odds=(1, 1, 2))
    return table.assign(
        **{"class": classes},
        category=categories,
        crew=draw.one_of(CREWS[:2], odds=(3, 1)),
        target_pfd=np.select([sil_2, sil_1], [0.01, sil_1_targets], np.nan),
        demand_rate_per_year=np.where(
            often_demanded, draw.log_uniform(2.5, 12), draw.log_uniform(0.03, 1)
        ),
        escalation_probability=np.where(
            rated, draw.log_uniform(0.03, 0.5), draw.log_uniform(0.003, 0.1)
        ),
        test_hours=hours,
        partial_test_hours=np.where(has_partial, (hours / 4).round(1), np.nan),
        test_cost=draw.log_uniform(20, 400).round(),
    )


def _elements(draw: Draw, functions: pd.DataFrame) -> pd.DataFrame:
    draw.size = len(functions)
    sil_2, rated = functions["class"] == "SIL 2", functions["target_pfd"].notna()

    def group(name: str, voting: ArrayLike, rate: FloatArray, *coverages: float) -> pd.DataFrame:
        redundant = np.isin(voting, ("1oo2", "2oo3"))
        return (
            functions[["tag"]]
            .set_axis(["function"], axis=1)
            .assign(
                element=functions["tag"] + f"-{name}",
                voting=np.broadcast_to(voting, draw.size),
                lambda_du_per_hour=rate,
                beta=draw.one_of((0.02, 0.05, 0.1)) * redundant,
                partial_coverage=draw.one_of(coverages) * functions["partial_test_hours"].notna(),
                full_coverage=draw.one_of((0.95, 0.98, 1), odds=(1, 1, 2)),
            )
        )

    any_voting = draw.one_of(("1oo1", "1oo2", "2oo2", "2oo3"), odds=(6, 1, 1, 1))
    sensors = np.where(sil_2, draw.one_of(("1oo2", "2oo3")), any_voting)
    logic_rates = np.where(rated, draw.log_uniform(5e-9, 4e-8), draw.log_uniform(1e-7, 5e-7))
    finals = np.where(sil_2 | draw.chance(0.1), "1oo2", "1oo1")
    groups = [
        group("sensor", sensors, draw.log_uniform(3e-8, 6e-7), 0.52, 0.7, 0.82),
        group("logic", "1oo1", logic_rates, 0.9),
        group("final", finals, draw.log_uniform(2e-7, 1.2e-6), 0, 0.5, 0.65),
    ]
    return pd.concat(groups).sort_index(kind="stable", ignore_index=True)


def _relief_valves(draw: Draw) -> pd.DataFrame:
    return draw.register("PSV", draw.scaled(VALVES), 24, shutdown_share=0.2).assign(
        crew="mechanical",
        test_hours=draw.log_uniform(5, 14).round(1),
        test_cost=draw.log_uniform(150, 900),
        target_pfd=0.04,
        category=draw.one_of(SEVERE_CATEGORIES),
        demand_rate_per_year=draw.log_uniform(0.01, 0.3),
        escalation_probability=draw.log_uniform(0.02, 0.3),
        lambda_fto_per_hour=draw.log_uniform(5e-7, 1.5e-6),
        hep_isolation=draw.one_of((0.01, 0.05, 0.1)),
        hep_test=draw.one_of((0.02, 0.05, 0.1)),
        leak_cost=draw.log_uniform(500, 8000),
    )


def _pipelines(draw: Draw) -> pd.DataFrame:
    lines = draw.register("PL", draw.scaled(PIPELINES), 24).assign(
        crew="inspection",
        test_hours=draw.log_uniform(16, 40),
        test_cost=draw.log_uniform(2000, 15_000),
        target_pof=0.01,
        category=draw.one_of(SEVERE_CATEGORIES),
        escalation_probability=draw.log_uniform(0.01, 0.1),
        wall_thickness_mm=draw.one_of((9.5, 12, 15.9)),
        depth_exponent=draw.one_of((0.6, 0.8)),
        rate_shape=draw.random.uniform(2, 3.5, draw.size).round(2),
        rate_scale_mm_per_year=draw.log_uniform(0.2, 0.7),
    )
    return lines.assign(measured_wall_mm=lines["wall_thickness_mm"])


def _equipment(draw: Draw) -> pd.DataFrame:
    return draw.register("EQ", draw.scaled(EQUIPMENT), 6).assign(
        crew="inspection",
        test_hours=draw.log_uniform(2, 8).round(1),
        test_cost=draw.log_uniform(20, 200).round(),
        min_readiness=0.9,
        mean_life_years=draw.log_uniform(8, 30),
        life_shape=draw.one_of((1, 1.5, 2)),
        miss_probability=draw.one_of((0, 0.1, 0.25)),
        replacement_hours=draw.one_of((24, 72, 168)),
        downtime_cost_per_year=draw.log_uniform(5000, 60_000),
    )


def _crews(size: float) -> pd.DataFrame:
    hours = np.maximum(np.multiply(CREW_HOURS_PER_MONTH, size).round(), FEWEST_CREW_HOURS)
    return pd.DataFrame({"crew": CREWS}).assign(
        hours_per_month=hours,
        rate_per_hour=CREW_RATES_PER_HOUR,
        overtime_hours_per_month=(OVERTIME_SHARE * hours).round(),
        overtime_rate_per_hour=np.multiply(CREW_RATES_PER_HOUR, OVERTIME_PRICE),
    )


def _shutdowns(units: pd.DataFrame, assets: pd.DataFrame) -> pd.DataFrame:
    work = assets[assets["needs_shutdown"].eq(True)].groupby(["unit", "crew"])["test_hours"].sum()
    extras = (CONTRACTED_SHARE * work).round().reset_index(name="extra_hours")
    months = [
        month_names(np.arange(first, SETTINGS.horizon_months, cycle), SETTINGS.start)
        for cycle, first in units.loc[extras["unit"]].to_numpy()
    ]
    return extras.assign(month=pd.Series(months, dtype=object)).explode("month", ignore_index=True)
