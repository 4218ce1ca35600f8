"""One safety function on its own, with checked inputs."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, fields

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import HOURS_PER_YEAR, FloatArray
from models.safety_function.groups import (
    DEFAULT_SWITCHOVER_SUCCESS,
    HIGHEST_RATE_PER_HOUR,
    Intervals,
    VotedGroups,
)
from models.safety_function.integrity import LOW_DEMAND_LIMIT_PER_YEAR, achieved_sil
from models.safety_function.reliability import Reliability
from models.safety_function.voting import parse_voting
from models.safety_function.warnings import OUT_OF_RANGE, data_warnings

_SHORTEST_MONTHS, _LONGEST_MONTHS = 0.01, 1200


@dataclass(frozen=True)
class Element:
    """A voted group: `voting` is MooN, where M of N identical channels must work, or 1oo2D.

    The fields are the columns of a site's elements table. Rates are those of one channel, already
    split into undetected (du) and detected (dd). Beta and the coverages are fractions; `beta` is
    required where M < N. `mrt_hours` defaults to `mttr_hours`.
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

    def __post_init__(self) -> None:
        voting = parse_voting(self.voting)
        if self.beta is None and voting.needed < voting.channels:
            raise ValueError(f"a {self.voting} group needs beta, its common-cause fraction")
        for name, value in self._numbers().items():
            if name.endswith("_per_hour"):
                hint = " per hour (multiply FIT by 1e-9; divide a yearly rate by 8760)"
                _require_range(name, value, 0, HIGHEST_RATE_PER_HOUR, hint)
            elif name.endswith("_hours"):
                _require_range(name, value, 0, HOURS_PER_YEAR)
            else:
                _require_range(name, value, 0, 1, " (a fraction, not a percentage)")
        if self.partial_coverage > self.full_coverage:
            raise ValueError(
                f"partial_coverage {self.partial_coverage:g} is above "
                f"full_coverage {self.full_coverage:g}"
            )

    def _numbers(self) -> dict[str, float]:
        given = {each.name: getattr(self, each.name) for each in fields(self)}
        del given["name"], given["voting"]
        mrt_hours = self.mttr_hours if self.mrt_hours is None else self.mrt_hours
        return given | {"beta": self.beta or 0.0, "mrt_hours": mrt_hours}


@dataclass(frozen=True)
class FunctionAssessment:
    """What `assess_function` finds. `achieved_sil` is 0 below SIL 1."""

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

    def pfd_at(self, months: ArrayLike) -> FloatArray:
        """The PFD at these months from installation, by the exact model."""
        times = np.asarray(months, dtype=float)
        if not (np.isfinite(times) & (times >= 0)).all():
            raise ValueError("months count from installation, and must be 0 or more")
        partial, full, mission = self._intervals.renewal_months
        age = times.ravel() % mission
        ages = np.stack([age % full % partial, age % full, age])
        return self._reliability.pfd_at(0, ages).reshape(times.shape)


def assess_function(
    elements: Element | Sequence[Element],
    *,
    full_interval_months: float | None,
    partial_interval_months: float | None = None,
    mission_months: float = 240,
    demand_rate_per_year: float | None = None,
    method: str = "exact",
) -> FunctionAssessment:
    """PFDavg, PFH and achieved SIL of elements in series. An interval of None is never.

    `method` is "exact", or "iec" for IEC 61508-6 Annex B, whose one-channel case is Wood's eq. 1.
    A month is 730 hours, and the function is replaced after `mission_months`, or after one
    interval if that is longer. With more than one demand a year it is in high-demand mode.
    Wood's vortex meter, simulated every two years:

    >>> meter = Element(lambda_du_per_hour=1.1e-3 / 8760, partial_coverage=0.82)
    >>> result = assess_function(meter, full_interval_months=None, partial_interval_months=24)
    >>> round(result.pfd_avg, 4), result.achieved_sil
    (0.0029, 2)
    """
    series = [elements] if isinstance(elements, Element) else list(elements)
    names = [element.name or f"element {place}" for place, element in enumerate(series, start=1)]
    if not series or len(set(names)) < len(names):
        raise ValueError(f"a function needs elements, each with its own name, not {names}")
    if demand_rate_per_year is not None:
        _require_range("demand_rate_per_year", demand_rate_per_year, 0, 1e9)
    intervals = _intervals(full_interval_months, partial_interval_months, mission_months)
    reliability = Reliability(_as_groups(series), method)

    only, demands = np.array([0]), np.array([demand_rate_per_year or 0.0])
    high = demands > LOW_DEMAND_LIMIT_PER_YEAR
    pfd, pfh = reliability.pfd_avg(only, intervals), reliability.pfh_per_hour(only, intervals)
    aware = reliability.demand_aware_pfd(only, intervals, demands, pfd).item()
    figures = reliability.group_figures(only, intervals, high)
    events = reliability.events_per_year(only, intervals, demands).item()
    warnings = data_warnings(reliability.groups, high)
    warnings[OUT_OF_RANGE] = reliability.out_of_range(only, intervals, pfd)
    return FunctionAssessment(
        pfd_avg=pfd.item(),
        risk_reduction_factor=1 / pfd.item() if pfd.item() else np.inf,
        pfh_per_hour=pfh.item(),
        high_demand=high.item(),
        achieved_sil=achieved_sil(np.where(high, pfh, pfd), high_demand=high).item(),
        demand_aware_pfd=None if demand_rate_per_year is None or np.isnan(aware) else aware,
        shares=dict(zip(names, (figures / (figures.sum() or 1)).tolist(), strict=True)),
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


def _as_groups(series: Sequence[Element]) -> VotedGroups:
    needed, channels, switches_over = np.array([parse_voting(each.voting) for each in series]).T
    numbers = [each._numbers() for each in series]
    columns = {name: np.array([each[name] for each in numbers], float) for name in numbers[0]}
    return VotedGroups(np.array([0, len(series)]), needed, channels, switches_over > 0, **columns)


def _require_range(name: str, value: float, least: float, most: float, hint: str = "") -> None:
    if not least <= value <= most:
        raise ValueError(f"{name} is {value:g}; it must be from {least:g} to {most:g}{hint}")
