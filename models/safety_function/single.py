"""One safety function on its own, with checked inputs."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import HOURS_PER_YEAR, FloatArray
from models.checks import require
from models.safety_function.architecture import HARDWARE_TYPES, Ratings, architecture
from models.safety_function.columns import NUMBER_COLUMNS, ratings, voted_groups
from models.safety_function.groups import (
    DEFAULT_SWITCHOVER_SUCCESS,
    HIGHEST_RATE_PER_HOUR,
    LONGEST_BYPASS_HOURS,
    Intervals,
    VotedGroups,
)
from models.safety_function.integrity import LOW_DEMAND_LIMIT_PER_YEAR, achieved_sil
from models.safety_function.reliability import Reliability
from models.safety_function.spurious import spurious_trips_per_year, total_trips
from models.safety_function.voting import beta_factors, channel_fault, lacks_a_factor, parse_voting
from models.safety_function.warnings import (
    OUT_OF_RANGE,
    UNREPAIRED,
    alarms_unrepaired,
    data_warnings,
    trip_warnings,
)

_SHORTEST_MONTHS, _LONGEST_MONTHS = 0.01, 1200


@dataclass(frozen=True)
class Element:
    """A voted group: `voting` is MooN, where M of N identical channels must work, or 1oo2D.

    The fields are the columns of a site's elements table. Rates are those of one channel, already
    split into undetected (du) and detected (dd). Beta and the coverages are fractions; `beta` is
    required where M < N. `mrt_hours` defaults to `mttr_hours`.

    Elements that share a name form one vote, and each then needs a `part` or a `channel`. Parts add
    in series within a channel, and an element with no `channel` is in every one.
    """

    name: str = ""
    _: KW_ONLY
    lambda_du_per_hour: float
    voting: str = "1oo1"
    beta: float | None = None
    partial_coverage: float = 0.0
    full_coverage: float = 1.0
    lambda_dd_per_hour: float = 0.0
    beta_d: float = 0.0
    mttr_hours: float = 0.0
    mrt_hours: float | None = None
    lambda_sd_per_hour: float = 0.0
    switchover_success: float = DEFAULT_SWITCHOVER_SUCCESS
    part: str = ""
    channel: str = ""
    trips_on_detected_failure: bool = True
    lambda_s_per_hour: float | None = None
    beta_s: float | None = None
    hardware_type: str = ""
    systematic_capability: int | None = None
    bypass_hours: float = 0.0
    partial_bypass_hours: float | None = None
    hep_left_failed: float = 0.0
    beta_left_failed: float = 1.0
    life_months: float | None = None

    def __post_init__(self) -> None:
        voting = parse_voting(self.voting)
        if self.beta is None and voting.needed < voting.channels:
            raise ValueError(f"a {self.voting} group needs beta, its common-cause fraction")
        for name, value in self._numbers().items():
            _require_plausible(name, value)
        if self.hardware_type not in ("", *HARDWARE_TYPES):
            raise ValueError(f"hardware_type is {self.hardware_type!r}; it must be A or B")
        if self.hardware_type and self.lambda_s_per_hour is None:
            raise ValueError("a hardware_type asks for route 1H, which needs lambda_s_per_hour")
        if self.partial_coverage > self.full_coverage:
            raise ValueError(
                f"partial_coverage {self.partial_coverage:g} is above "
                f"full_coverage {self.full_coverage:g}"
            )

    def _numbers(self) -> dict[str, float]:
        """Those that are given."""
        given = {name: getattr(self, name) for name in NUMBER_COLUMNS}
        given["mrt_hours"] = self.mttr_hours if self.mrt_hours is None else self.mrt_hours
        return {name: value for name, value in given.items() if value is not None}


@dataclass(frozen=True)
class FunctionAssessment:
    """What `assess_function` finds.

    `achieved_sil` is the least of `band_sil`, `architecture_sil` and `systematic_capability`, and 0
    is below SIL 1.
    """

    pfd_avg: float
    risk_reduction_factor: float
    pfh_per_hour: float
    high_demand: bool  # if so, `achieved_sil` and `shares` follow the PFH
    achieved_sil: int
    demand_aware_pfd: float | None  # for a single channel with a demand rate
    shares: dict[str, float]
    notes: tuple[str, ...]
    _reliability: Reliability = field(repr=False, compare=False)
    _intervals: Intervals = field(repr=False, compare=False)
    events_per_year: float | None = None  # failed demands, where there is a demand rate
    _: KW_ONLY
    band_sil: int = 0  # by its PFDavg or PFH alone
    architecture_sil: int = 0
    systematic_capability: int | None = None  # the least that an element states
    spurious_trips_per_year: float | None = None  # where an element has a safe rate
    bypass_share: float = 0.0  # of all time; a part of `pfd_avg`

    def pfd_at(self, months: ArrayLike) -> FloatArray:
        """The PFD at these months from installation, out of bypass and by the exact model."""
        times = np.asarray(months, dtype=float)
        if not (np.isfinite(times) & (times >= 0)).all():
            raise ValueError("months count from installation, and must be 0 or more")
        lives = self._reliability.groups.life_months
        own = self._intervals.take(np.zeros(len(lives), dtype=int)).with_life(lives)
        partial, full, life = own.renewal_months[:, :, None]
        age = times.ravel() % life
        # A renewal within the mission does not move the dates of the tests.
        clock = times.ravel() % self._intervals.mission
        since_full = np.where(own.has_full_test[:, None], np.minimum(clock % full, age), age)
        since_any = np.minimum(clock % full % partial, age)
        since_any = np.where(own.has_partial_test[:, None], since_any, since_full)
        ages = np.stack([since_any, since_full, age], axis=1)
        return self._reliability.pfd_at(0, ages).reshape(times.shape)


def assess_function(
    elements: Element | Sequence[Element],
    *,
    full_interval_months: float | None,
    partial_interval_months: float | None = None,
    mission_months: float = 240,
    demand_rate_per_year: float | None = None,
    method: str = "exact",
    beta_scaling: str = "none",
    beta_factors_by_voting: Mapping[str, float] | None = None,
) -> FunctionAssessment:
    """PFDavg, PFH and achieved SIL of elements in series. An interval of None is never.

    `method` is "exact", or "iec" for IEC 61508-6 Annex B, whose one-channel case is Wood's eq. 1.
    A month is 730 hours, and the function is replaced after `mission_months`, or after one
    interval if that is longer. With more than one demand a year it is in high-demand mode.
    `beta_scaling` is "iec" or "pds" to scale each beta by its voting, and `beta_factors_by_voting`
    holds factors of your own, such as {"2oo3": 1.5}. Input out of range raises ValueError.

    Wood's vortex meter, simulated every two years:

    >>> meter = Element(lambda_du_per_hour=1.1e-3 / 8760, partial_coverage=0.82)
    >>> result = assess_function(meter, full_interval_months=None, partial_interval_months=24)
    >>> round(result.pfd_avg, 4), result.achieved_sil
    (0.0029, 2)
    """
    votes = _votes([elements] if isinstance(elements, Element) else elements)
    if demand_rate_per_year is not None:
        _require_range("demand_rate_per_year", demand_rate_per_year, 0, 1e9)
    intervals = _intervals(full_interval_months, partial_interval_months, mission_months)
    groups, rated = _as_groups(votes, mission_months, beta_scaling, beta_factors_by_voting or {})
    reliability = Reliability(groups, method)

    only, demands = np.array([0]), np.array([demand_rate_per_year or 0.0])
    high = demands > LOW_DEMAND_LIMIT_PER_YEAR
    pfd = reliability.pfd_avg(only, intervals)
    pfh = reliability.pfh_per_hour(only, intervals, demands)
    aware = reliability.demand_aware_pfd(only, intervals, demands, pfd).item()
    figures = reliability.vote_figures(only, intervals, high, demands)
    events = reliability.events_per_year(only, intervals, demands).item()
    warnings = data_warnings(reliability.groups, high)
    warnings[OUT_OF_RANGE] = reliability.out_of_range(only, intervals, pfd)
    warnings[UNREPAIRED.format("an element")] = groups.total(alarms_unrepaired(groups)) > 0
    counts_trips = not np.isnan(rated.lambda_s_per_hour).all()
    for warning, applies in trip_warnings(groups, rated).items():
        warnings[warning] = np.array([counts_trips and applies.any()])
    band = achieved_sil(np.where(high, pfh, pfd), high_demand=high).item()
    by_architecture = architecture(groups, rated, high).highest_sil.min().item()
    stated = [int(each) for each in rated.systematic_capability if not np.isnan(each)]
    trips = total_trips(spurious_trips_per_year(groups, rated), only).item()
    return FunctionAssessment(
        pfd_avg=pfd.item(),
        risk_reduction_factor=1 / pfd.item() if pfd.item() else np.inf,
        pfh_per_hour=pfh.item(),
        high_demand=high.item(),
        achieved_sil=min(band, by_architecture, *stated),
        band_sil=band,
        architecture_sil=by_architecture,
        systematic_capability=min(stated, default=None),
        spurious_trips_per_year=trips if counts_trips and not np.isnan(trips) else None,
        bypass_share=reliability.bypass_share(only, intervals).item(),
        demand_aware_pfd=None if demand_rate_per_year is None or np.isnan(aware) else aware,
        shares=dict(zip(votes, (figures / (figures.sum() or 1)).tolist(), strict=True)),
        events_per_year=None if demand_rate_per_year is None else events,
        notes=tuple(warning for warning, applies in warnings.items() if applies.item()),
        _reliability=reliability,
        _intervals=intervals,
    )


def _intervals(full: float | None, partial: float | None, mission: float) -> Intervals:
    given = {"full_interval": full, "partial_interval": partial, "mission": mission}
    for name, months in given.items():
        if months is not None:
            _require_range(f"{name}_months", months, _SHORTEST_MONTHS, _LONGEST_MONTHS)
    if full and partial and partial >= full:
        raise ValueError(f"the partial interval {partial:g} is not shorter than the full, {full:g}")
    return Intervals.of([full or 0], [partial or 0], mission)


def _votes(elements: Sequence[Element]) -> dict[str, list[Element]]:
    names = [element.name or f"element {place}" for place, element in enumerate(elements, start=1)]
    keys = {(name, each.part, each.channel) for name, each in zip(names, elements, strict=True)}
    if not names or len(keys) < len(names):
        raise ValueError(
            f"a function needs elements, each with its own name, part or channel, not {names}"
        )
    votes: dict[str, list[Element]] = {}
    for name, element in zip(names, elements, strict=True):
        votes.setdefault(name, []).append(element)
    for name, rows in votes.items():
        voting, *others = {parse_voting(each.voting) for each in rows}
        fault = channel_fault(voting, [each.channel for each in rows])
        if others or fault:
            raise ValueError(f"{name}: {'its rows differ in their voting' if others else fault}")
    return votes


def _as_groups(
    votes: Mapping[str, Sequence[Element]],
    mission_months: float,
    scaling: str,
    own_factors: Mapping[str, float],
) -> tuple[VotedGroups, Ratings]:
    rows = [each for vote in votes.values() for each in vote]
    factors = beta_factors(scaling, own_factors)
    for voting, factor in own_factors.items():
        require(f"the factor on beta for {voting}", factor, open_ends="least")
    for each in rows:
        if lacks_a_factor(parse_voting(each.voting), scaling, factors):
            raise ValueError(f"beta_scaling {scaling} has no factor for {each.voting}")
    given = [each._numbers() for each in rows]
    numbers = {
        name: np.array([each.get(name, np.nan) for each in given], float) for name in NUMBER_COLUMNS
    }
    groups = voted_groups(
        numbers,
        np.array([0, len(rows)]),
        np.array([parse_voting(each.voting) for each in rows]),
        np.array([place > 0 for vote in votes.values() for place in range(len(vote))]),
        np.array([each.channel for each in rows], dtype=object),
        mission_months=mission_months,
        beta_factors=factors,
    )
    return groups, ratings(numbers, np.array([each.hardware_type for each in rows], dtype=object))


def _require_plausible(name: str, value: float) -> None:
    if name.endswith("_per_hour"):
        hint = " per hour (multiply FIT by 1e-9; divide a yearly rate by 8760)"
        _require_range(name, value, 0, HIGHEST_RATE_PER_HOUR, hint)
    elif name == "systematic_capability":
        if value not in (1, 2, 3, 4):
            raise ValueError(f"{name} is {value:g}; it must be 1, 2, 3 or 4")
    elif name.endswith("_months"):
        _require_range(name, value, _SHORTEST_MONTHS, _LONGEST_MONTHS)
    elif name.endswith("_hours"):
        _require_range(name, value, 0, LONGEST_BYPASS_HOURS if "bypass" in name else HOURS_PER_YEAR)
    else:
        _require_range(name, value, 0, 1, " (a fraction, not a percentage)")


def _require_range(name: str, value: float, least: float, most: float, hint: str = "") -> None:
    if not least <= value <= most:
        raise ValueError(f"{name} is {value:g}; it must be from {least:g} to {most:g}{hint}")
