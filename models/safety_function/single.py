"""Assess one safety function on its own, with checked inputs."""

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
    """Describes a voted group of channels, or one part of it, as a row of the elements table does.

    Rates are those of one channel. Elements that share a name form one vote, and each then needs a
    `part` or a `channel`.

    Attributes:
        name: The group's name within its function.
        lambda_du_per_hour: The rate of dangerous undetected failures.
        voting: MooN, where M of N channels must work, or 1oo2D.
        beta: The common-cause fraction of undetected failures. It is required where M < N.
        partial_coverage: The fraction of undetected failures that a partial test finds.
        full_coverage: The fraction of undetected failures that a full test finds.
        lambda_dd_per_hour: The rate of dangerous detected failures.
        beta_d: The common-cause fraction of detected failures.
        mttr_hours: The mean time to restore after a detected failure.
        mrt_hours: The mean time to repair a failure that a test finds. None is `mttr_hours`.
        lambda_sd_per_hour: For 1oo2D only, the rate of safe detected failures.
        switchover_success: For 1oo2D only, the probability that the switch-over works.
        part: A device in a channel of several. Parts add in series.
        channel: The one channel that holds this part. With none, it is in every one.
        trips_on_detected_failure: False if a detected dangerous failure only raises an alarm.
        lambda_s_per_hour: The rate of safe failures, for spurious trips and route 1H.
        beta_s: The common-cause fraction of safe failures. None is `beta`.
        hardware_type: "A" or "B", to judge the architecture by route 1H of IEC 61508-2. With none,
            the table of IEC 61511-1 is used.
        systematic_capability: The highest SIL that its design is fit for. None is not assessed.
        bypass_hours: How long each test defeats the group while the plant runs.
        partial_bypass_hours: The same for a partial test. None is `bypass_hours`.
        hep_left_failed: The probability that a test leaves a channel failed.
        beta_left_failed: The fraction of those errors that are made on every channel.
        life_months: Its life to overhaul or replacement. None is the mission.

    Raises:
        ValueError: A value is out of range, or `beta` or a safe rate is needed and missing.

    Example:
        >>> valves = Element("valves", voting="1oo2", lambda_du_per_hour=5e-6, beta=0.1)
        >>> assess_function(valves, full_interval_months=12).achieved_sil
        2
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
        """Return the numeric fields that are given, by name."""
        given = {name: getattr(self, name) for name in NUMBER_COLUMNS}
        given["mrt_hours"] = self.mttr_hours if self.mrt_hours is None else self.mrt_hours
        return {name: value for name, value in given.items() if value is not None}


@dataclass(frozen=True)
class FunctionAssessment:
    """Holds what `assess_function` finds. A SIL of 0 means below SIL 1.

    Attributes:
        pfd_avg: The average probability of failure on demand.
        risk_reduction_factor: One over `pfd_avg`.
        pfh_per_hour: The frequency of dangerous failure.
        high_demand: Whether it is in high-demand mode. If so, the SIL and `shares` follow the PFH.
        achieved_sil: The least of `band_sil`, `architecture_sil` and `systematic_capability`.
        demand_aware_pfd: For a single channel with a demand rate, the PFDavg if demands reveal
            faults too. Otherwise None.
        shares: Each vote's share of the figure, by its name.
        notes: Warnings about the data, or about the range of the equations.
        events_per_year: The expected failed demands, where there is a demand rate.
        band_sil: The SIL that its PFDavg or PFH alone allows.
        architecture_sil: The SIL that its fault tolerance allows.
        systematic_capability: The least that any element states, or None if none does.
        spurious_trips_per_year: The expected rate, where an element has a safe rate.
        bypass_share: The share of all time in bypass, which is a part of `pfd_avg`.

    Example:
        >>> result = assess_function(Element(lambda_du_per_hour=1e-6), full_interval_months=12)
        >>> round(result.pfd_avg, 4), result.band_sil  # 1e-6 x 8,760 hours / 2
        (0.0044, 2)
    """

    pfd_avg: float
    risk_reduction_factor: float
    pfh_per_hour: float
    high_demand: bool
    achieved_sil: int
    demand_aware_pfd: float | None
    shares: dict[str, float]
    notes: tuple[str, ...]
    _reliability: Reliability = field(repr=False, compare=False)
    _intervals: Intervals = field(repr=False, compare=False)
    events_per_year: float | None = None
    _: KW_ONLY
    band_sil: int = 0
    architecture_sil: int = 0
    systematic_capability: int | None = None
    spurious_trips_per_year: float | None = None
    bypass_share: float = 0.0

    def pfd_at(self, months: ArrayLike) -> FloatArray:
        """Return the PFD at some times, out of bypass and by the exact model.

        Parameters:
            months: The times since installation.

        Returns:
            The PFD at each time.

        Raises:
            ValueError: A time is negative or not finite.

        Example:
            >>> result = assess_function(Element(lambda_du_per_hour=1e-6), full_interval_months=12)
            >>> result.pfd_at([6, 11.9, 12]).round(4).tolist()
            [0.0044, 0.0086, 0.0]
        """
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
    """Find the PFDavg, PFH and achieved SIL of elements in series.

    A month is 730 hours. The example is Wood's vortex meter, simulated every two years.

    Parameters:
        elements: The function's voted groups, all of which must work.
        full_interval_months: The time between full tests. None is never.
        partial_interval_months: The time between partial tests. None is never.
        mission_months: The function is replaced after this long, or after one interval if that is
            longer.
        demand_rate_per_year: The rate of demands. Above one a year, it is in high-demand mode.
        method: "exact", or "iec" for IEC 61508-6 Annex B, whose one-channel case is Wood's eq. 1.
        beta_scaling: "none", or "iec" or "pds" to scale each beta by its voting.
        beta_factors_by_voting: Factors of your own for that scaling, such as `{"2oo3": 1.5}`.

    Returns:
        The function's figures, and notes on any that are doubtful.

    Raises:
        ValueError: An argument is out of its range. The message names it.

    Example:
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
