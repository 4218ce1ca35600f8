"""Finds each pipeline's probability of failure by the next inspection, and when it needs repair."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from models.arrays import FloatArray, IntArray
from models.pipeline.conditions import RATE, OperatingConditions
from models.pipeline.failure import (
    FAILURE_DEPTH_FRACTION,
    failure_probability,
    remaining_life_years,
    years_to_probability,
)
from models.pipeline.network import assess_corrosion
from models.pipeline.rates import Weibull
from models.working import Step, step
from optimizer.assets.evaluator import BlankAssumption, Evaluator, Figures
from optimizer.assets.findings import FAST_CORROSION, NO_WALL_READING, REPAIR_DUE, Finding
from optimizer.assets.history import months_on_record
from optimizer.assets.policies import NO_TEST, Policies
from portfolios.number_formats import figure_text
from portfolios.schema.months import LONGEST_INTERVAL_MONTHS, month_names
from portfolios.schema.pipelines import PIPELINES, operating_conditions
from portfolios.site import Site

GOOD_PRACTICE = "a pipeline is always inspected"
HALF_REMAINING_LIFE = "half its remaining life"
# Where failure is certain at several intervals, the shortest must still rank as the best.
TIE_BREAK_PER_MONTH = 1e-5


@dataclass(frozen=True)
class _Corrosion:
    """Holds a corrosion rate that follows from operating conditions, and what drives it."""

    weibull: Weibull
    driver: str
    note: str


@lru_cache(maxsize=4096)
def _corrosion(conditions: OperatingConditions) -> _Corrosion:
    result = assess_corrosion(conditions)
    rates = result.runs[RATE]
    if len(rates) == 1:
        found = f"one run, as no range of conditions is given, {figure_text(rates[0], 3)}"
    else:
        found = f"{len(rates)} runs, {figure_text(rates.min(), 3)} to {figure_text(rates.max(), 3)}"
    notes = [f"CO2 corrosion only, by NORSOK M-506: {found} mm a year", *conditions.cautions()]
    return _Corrosion(result.weibull, result.driving_condition, "; ".join(notes))


class WallReadings(NamedTuple):
    """Holds each line's last wall reading and its loss since the one before, or NaN if unknown."""

    wall_mm: FloatArray
    month: FloatArray  # from the start
    lost_mm: FloatArray  # since the reading before
    over_months: FloatArray


def wall_readings(site: Site) -> WallReadings:
    """Return each line's latest reading, from its own row or from the history table.

    A reading dated after the start earns no credit, but still counts where it is thinner.
    """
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


class PipelineEvaluator(Evaluator):
    table = PIPELINES

    def __init__(self, site: Site) -> None:
        super().__init__(site)
        rows = self.rows
        self._wall = rows["wall_thickness_mm"].to_numpy()
        self._readings = wall_readings(site)
        lost = np.fmax(rows["measured_depth_mm"].to_numpy(), self._wall - self._readings.wall_mm)
        # An inspection that recorded no wall does not start the corrosion's clock again.
        self._unread_months = np.nan_to_num(self.last_full_tests() - self._readings.month)
        self._lacks_a_reading = np.isnan(lost)  # then it is taken to be as new, which errs unsafe
        self._depth = np.fmax(np.asarray(lost), 0)
        self._has_minimum = rows["min_wall_mm"].notna().to_numpy()
        usual = (1 - FAILURE_DEPTH_FRACTION) * self._wall
        self._min_wall = np.where(self._has_minimum, rows["min_wall_mm"], usual)
        self._allowance = np.maximum(self._wall - self._depth - self._min_wall, 0).round(12)
        self._exponent = rows["depth_exponent"].to_numpy()
        self._set_rates(rows)

    def _set_rates(self, rows: pd.DataFrame) -> None:
        self.rows = rows
        self._shape = rows["rate_shape"].to_numpy(copy=True)
        self._scale = rows["rate_scale_mm_per_year"].to_numpy(copy=True)
        self._from_conditions: dict[int, _Corrosion] = {}

    def with_rates_of(self, site: Site) -> "PipelineEvaluator":
        varied = copy(self)  # the walls are slow to read from the history again
        varied._set_rates(site.pipelines)
        return varied

    def blank_assumptions(self) -> Iterator[BlankAssumption]:
        if unread := int(self._lacks_a_reading.sum()):
            worn, lost = copy(self), self._lacks_a_reading * self._allowance / 2
            worn._depth, worn._allowance = self._depth + lost, self._allowance - lost
            words = "With no reading, a wall as thick as new"
            otherwise = "half of what it may lose were gone"
            yield BlankAssumption("measured_wall_mm", unread, words, otherwise, worn)

    def figures(self, policies: Policies) -> Figures:
        months = self.full_interval_months(policies)
        pof = self._failure_probability(
            policies.job, (months + self._unread_months[policies.job]) / 12
        )
        target, spent = self.targets()[policies.job], self._allowance[policies.job] == 0
        certain = spent | ((pof > 1 - 1e-6) & (pof > target))
        return Figures(
            value=pof,
            target_used=(pof + certain * TIE_BREAK_PER_MONTH * months) / target,
            good_practice=policies.full_months != NO_TEST,
            failures_per_year=pof * 12 / months,
        )

    def details(self, policies: Policies) -> pd.DataFrame:
        lines = policies.job
        repair_by = self._repair_by(lines)
        texts = [
            self._explain(line, by) for line, by in zip(lines.tolist(), repair_by, strict=True)
        ]
        return pd.DataFrame(
            {
                "rate_shape": self._shape[lines],
                "rate_scale_mm_per_year": self._scale[lines],
                "corrosion_allowance_mm": self._allowance[lines],
                "remaining_life_months": np.floor(12 * self._remaining_life_years(lines)),
                "repair_by": pd.array(repair_by, dtype="str"),
                "dominant": pd.array([dominant for dominant, _ in texts], dtype="str"),
                "good_practice": GOOD_PRACTICE,
                "note": pd.array([note for _, note in texts], dtype="str"),
            }
        )

    def working(self, policies: Policies) -> Iterator[Step]:
        line = policies.job[0]
        figures = self.figures(policies)
        months = self.full_interval_months(policies)[0]
        walls = {"wall": self._wall[line], "lost": self._depth[line], "least": self._min_wall[line]}
        yield step(
            "Wall left to lose, mm",
            "max({wall} - {lost} - {least}, 0)",
            self._allowance[line],
            **walls,
        )
        yield step(
            "Probability of failure by the next inspection",
            "exp(-({left} / ({scale} * ({months} / 12)^{exponent}))^{shape})",
            figures.value[0],
            left=self._allowance[line],
            scale=self._scale[line],
            months=months + self._unread_months[line],
            exponent=self._exponent[line],
            shape=self._shape[line],
        )
        events = figures.failures_per_year[0]
        yield step(
            "Failures a year", "{pof} * 12 / {months}", events, pof=figures.value[0], months=months
        )

    def over_time(
        self, part: int, full_tests: FloatArray, partial_tests: FloatArray, months: FloatArray
    ) -> FloatArray:
        """Return the probability of failure since the last reading. No inspection lowers it."""
        since = months - full_tests[0] + self._unread_months[part]
        return self._failure_probability(np.array([part]), np.maximum(since, 0) / 12)

    def longest_intervals(self) -> dict[str, FloatArray]:
        if not len(lines := np.flatnonzero(self._has_minimum & (self._allowance > 0))):
            return {}
        most = np.full(len(self.rows), np.inf)
        left = 12 * self._remaining_life_years(lines) - self._unread_months[lines]
        most[lines] = np.maximum(np.floor(left / 2 + 1e-9), 1)
        return {HALF_REMAINING_LIFE: most}

    def notices(self) -> Iterator[Finding]:
        for lacks, text in (
            (self._lacks_a_reading, "A wall reading is lacking, so no loss is counted."),
            (self._unread_months > 0, "A wall reading from its last inspection is lacking."),
        ):
            unread = pd.Index(self.rows["tag"][lacks])
            yield Finding(NO_WALL_READING, [text] * len(unread), unread)
        lines, settings = np.arange(len(self.rows)), self.site.settings
        due = self._repair_months(lines)
        soon = np.flatnonzero(due < settings.horizon_months)
        details = [
            f"Unrepaired, it {'passes' if month >= 0 else 'passed'} its target after {name}, "
            "unless a reading shows less corrosion than its rate allows for."
            for month, name in zip(due[soon], month_names(due[soon], settings.start), strict=True)
        ]
        yield Finding(
            REPAIR_DUE, details, pd.Index(self.rows["tag"])[soon], month=due[soon].astype(np.int64)
        )
        yield self._faster_than_their_rates()

    def _faster_than_their_rates(self) -> Finding:
        """Return the lines whose last two readings show more loss than their rates allow."""
        readings, level = self._readings, self.site.settings.evidence.credibility
        lines = np.flatnonzero((readings.lost_mm > 0) & (readings.over_months > 0))
        _, shape, scale, exponent = self._growth(lines)
        usual = scale * (readings.over_months[lines] / 12) ** exponent
        most = usual * (-np.log((1 - level) / 2)) ** (1 / shape)
        fast = readings.lost_mm[lines] > most
        details = [
            f"It lost {figure_text(readings.lost_mm[line], 3)} mm in the "
            f"{readings.over_months[line]:g} months "
            "between its last two readings, where its rate makes "
            f"{figure_text(limit, 3)} mm credible. Its "
            "figures are understated until the rate is revised."
            for line, limit in zip(lines[fast], most[fast], strict=True)
        ]
        return Finding(FAST_CORROSION, details, pd.Index(self.rows["tag"])[lines[fast]])

    def _failure_probability(self, lines: IntArray, years: FloatArray) -> FloatArray:
        self._find_rates(lines)
        return failure_probability(
            years,
            wall_thickness_mm=self._wall[lines],
            rate_shape=self._shape[lines],
            rate_scale_mm_per_year=self._scale[lines],
            depth_exponent=self._exponent[lines],
            measured_depth_mm=self._depth[lines],
            min_wall_mm=self._min_wall[lines],
        )

    def _growth(self, lines: IntArray) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
        """Return each line's allowance in mm, and its corrosion's shape, scale and exponent."""
        self._find_rates(lines)
        return self._allowance[lines], self._shape[lines], self._scale[lines], self._exponent[lines]

    def _remaining_life_years(self, lines: IntArray) -> FloatArray:
        return remaining_life_years(*self._growth(lines))

    def _months_to_repair(self, lines: IntArray) -> FloatArray:
        """Return the whole months for which each line keeps its target after its last reading."""
        years = years_to_probability(self.targets()[lines], *self._growth(lines))
        return np.floor(np.minimum(12 * years, LONGEST_INTERVAL_MONTHS))

    def _repair_months(self, lines: IntArray) -> FloatArray:
        """Return the month, counted from the start, by which each line needs repair."""
        read = (self.last_full_tests() - self._unread_months)[lines]
        return np.asarray(read + self._months_to_repair(lines))

    def _repair_by(self, lines: IntArray) -> list[str]:
        due = self._repair_months(lines)
        names = month_names(np.nan_to_num(due), self.site.settings.start)
        return list(np.where(np.isnan(due), "unknown", names))

    def _find_rates(self, lines: IntArray) -> None:
        """Calculate, once, the corrosion rates of those lines that give operating conditions."""
        pending = np.unique(lines[np.isnan(self._shape[lines])]).tolist()
        if not pending:
            return
        for line, conditions in zip(
            pending, operating_conditions(self.rows.iloc[pending]), strict=True
        ):
            found = self._from_conditions[line] = _corrosion(conditions)
            # The shape is set last, since it tells another thread that the line is done.
            self._scale[line] = found.weibull.scale_mm_per_year
            self._shape[line] = found.weibull.shape

    def _explain(self, line: int, repair_by: str) -> tuple[str, str]:
        """Return what drives a line's probability of failure, and what a reader must know."""
        dominant, notes = "corrosion rate", []
        if found := self._from_conditions.get(line):
            dominant += f" ({found.driver})" if found.driver else ""
            notes.append(f"{found.note}.")
        if self._lacks_a_reading[line]:
            notes.append("It has no reading, so it is taken to be as new at its last inspection.")
        if unread := self._unread_months[line]:
            notes.append(
                "Its last inspection has no wall on record, so corrosion is counted from the "
                f"reading {unread:g} months before it."
            )
        depth, left, least = self._depth[line], self._allowance[line], self._min_wall[line]
        if not left:
            what = "its minimum" if self._has_minimum[line] else "the failure depth, a wall"
            notes.append(
                f"Its wall of {figure_text(self._wall[line] - depth)} mm has reached {what} of "
                f"{figure_text(least)} mm: "
                "no interval helps, so assess or repair the line now."
            )
        else:
            months = self._months_to_repair(np.array([line]))[0]
            when = (
                f"within {months:g} months of its last reading"
                if repair_by == "unknown"
                else f"by {repair_by}"
            )
            notes.append(
                f"It has {figure_text(left, 3)} mm left to lose, and an "
                "inspection repairs nothing: at this "
                f"rate it needs repair {when}. The figure holds up to the next inspection; later "
                "intervals await that reading."
            )
        return "measured depth" if depth > left else dominant, " ".join(notes)


EVALUATOR = PipelineEvaluator
