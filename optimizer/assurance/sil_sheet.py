"""Declares what a function's SIL verification sheet says."""

from dataclasses import dataclass

import pandas as pd

from optimizer.presentation.shown import Shown


@dataclass(frozen=True)
class Device:
    """Holds one row of the elements table, with the figures that the model took from it."""

    name: str
    lambda_du_per_hour: float
    lambda_dd_per_hour: float
    lambda_s_per_hour: float | None
    beta: float | None  # after any scaling by the voting; None with no spare channel
    partial_coverage: float
    full_coverage: float
    mttr_hours: float
    life_months: float
    bypass_hours: float  # of a full test; 0 where it always falls in a shutdown
    partial_bypass_hours: float
    hep_left_failed: float
    source: str
    assumed: list[str]  # the names of its cells that are marked as assumed


@dataclass(frozen=True)
class Vote:
    """Describes a voted group in the block diagram, and its share of the PFDavg or PFH."""

    name: str
    voting: str
    job: str  # the subsystem, or the function itself, whose tests cover it
    channels: list[list[str]]  # the parts of each
    figure: float  # its own PFDavg, or its PFH where the function is judged by that
    share: float
    fault_tolerance: int
    architecture_sil: int
    route: str  # the rule that sets it
    systematic_capability: int | None
    spurious_trips_per_year: float | None
    devices: list[Device]


@dataclass(frozen=True)
class Job:
    """Describes a test that the function relies on, its dates and its share of PFDavg or PFH."""

    tag: str
    policy: str
    last_full_test: str  # a month, or "" if it is unknown
    next_full_test: str  # "" if none falls within the horizon
    last_overhaul: str  # these two are "" where its overhauls are not planned
    next_overhaul: str
    figure: float
    share: float
    assumed: list[str]  # the names of its cells that are marked as assumed


@dataclass(frozen=True)
class OverTime:
    """Holds the PFD over the dated tests, from the start to the horizon's end."""

    start: str
    months: list[float]
    pfd: list[float]  # out of bypass
    peak: float
    mean: float  # this and the shares count the time in bypass
    share_in_band: list[float]  # below SIL 1, then SIL 1 to 4


@dataclass(frozen=True, repr=False)
class SilSheet(Shown):
    """Holds one safety function's verification, as `sil_sheets` gives it.

    A SIL of 0 means below SIL 1. docs/sil-sheets.md explains the verdict and the curve.

    Attributes:
        tag: The function's tag.
        description: Its description.
        site: The site's name.
        unit: Its plant unit.
        required: Its class, such as "SIL 2".
        required_sil: The SIL that its hardware must be fit for. It is that of its class, or that of
            its target's band if that is higher.
        demand_mode: Low, high or continuous.
        demand_rate_per_year: The rate of demands.
        intervals_from: Whether the intervals are today's or a plan's.
        method: The method by which PFDavg was found.
        as_of: The month for which it is judged.
        verdict: "met" if the function is within limits, "open" if it is open, and "not met" if it
            fails.
        broken_rules: Each rule that the function or one of its tests breaks.
        open_points: What must be settled before the sheet is signed, such as an overdue test.
        not_assessed: What a verification must also cover, and this sheet does not.
        coming_tests: The `tag`, `test` and `month` of each test that the verdict relies on next.
        assumed: The names of the function's own cells that are marked as assumed.
        notes: What else a reader must know.
        pfd_avg: The average probability of failure on demand.
        target_pfd: The limit on it, or None if it has none.
        pfh_per_hour: The frequency of dangerous failure, only where the function is judged by it.
        pfh_limit_per_hour: The limit on that frequency.
        bypass_share: The share of all time that tests keep it in bypass.
        band_sil: The SIL that its PFDavg or PFH alone allows.
        architecture_sil: The SIL that its fault tolerance allows.
        systematic_capability: The least that any element states, or None if none does.
        achieved_sil: The least of those three.
        spurious_trips_per_year: The expected rate, or None where safe rates or repair times are
            lacking.
        votes: The block diagram: each voted group, with its channels, its share of the figure, its
            fault tolerance and its failure data.
        jobs: Each subsystem, or the function's own test, with its intervals, its last and next full
            test, and its share.
        over_time: The PFD over the dated tests: `months` and `pfd` for the curve, its `mean` and
            `peak`, and the `share_in_band` of each SIL.
        input_digest: The site's `digest`, which shows later what data this was made from.
        fingerprint: A code that changes with anything that could change the verdict.
        unapproved: The tags of its tests whose intervals await an approval that the site requires.
        horizon_value: The mean PFD over the plan's years from its real age, or None if that age is
            unknown. The target binds this too.
        probability_within_target: The probability that it keeps its target, with all its rates at
            one common percentile. It is None with no target.
        age_and_rates: Sentences that explain those two figures.

    Example:
        >>> [sheet] = proofplan.sil_sheets(site, tags="PZHH-101")
        >>> sheet.pfd_avg < sheet.target_pfd, round(sum(vote.share for vote in sheet.votes), 2)
        (True, 1.0)
    """

    tag: str
    description: str
    site: str
    unit: str
    required: str
    required_sil: int
    demand_mode: str
    demand_rate_per_year: float
    intervals_from: str
    method: str
    as_of: str
    verdict: str
    broken_rules: list[str]
    open_points: list[str]
    not_assessed: list[str]
    coming_tests: list[dict[str, str]]
    assumed: list[str]
    notes: list[str]
    pfd_avg: float
    target_pfd: float | None
    pfh_per_hour: float | None
    pfh_limit_per_hour: float | None
    bypass_share: float
    band_sil: int
    architecture_sil: int
    systematic_capability: int | None
    achieved_sil: int
    spurious_trips_per_year: float | None
    votes: list[Vote]
    jobs: list[Job]
    over_time: OverTime
    input_digest: str
    fingerprint: str
    unapproved: tuple[str, ...] = ()
    horizon_value: float | None = None
    probability_within_target: float | None = None
    age_and_rates: tuple[str, ...] = ()

    def shown(self) -> tuple[str, pd.DataFrame]:
        facts = {
            "Required": self.required,
            "Achieved SIL": self.achieved_sil,
            "PFDavg": self.pfd_avg,
            "Mean PFD from its real age": self.horizon_value,
            "Target PFDavg": self.target_pfd,
            "PFH": self.pfh_per_hour,
            "PFH limit": self.pfh_limit_per_hour,
            "Probability within target": self.probability_within_target,
        }
        rows = [(name, value) for name, value in facts.items() if value is not None]
        rows += [("Broken", text) for text in self.broken_rules]
        rows += [("Open", text) for text in self.open_points]
        rows += [("Not assessed", text) for text in self.not_assessed]
        return f"{self.tag}: {self.verdict}", pd.DataFrame(rows, columns=["fact", "value"])
