"""Finds each pipeline's probability of failure by the next inspection, and when it needs repair."""

from collections.abc import Iterator
from copy import copy
from functools import cached_property
from typing import cast

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import first_least, row_minima
from models.working import Step, step
from optimizer.assets.evaluator import BlankAssumption, Evaluator, Figures
from optimizer.assets.findings import (
    CORROSION_RATE_UNKNOWN,
    FAST_CORROSION,
    NO_WALL_READING,
    READING_SET_ASIDE,
    READING_SUPERSEDED,
    REPAIR_DUE,
    Finding,
    FindingKind,
)
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.assets.walls import SHORTEST_SPAN_MONTHS, SetAside
from optimizer.kinds.corrosion import UNKNOWN_RATE_MM_PER_YEAR, Courses
from portfolios.number_formats import figure_text, whole_text
from portfolios.schema.months import LONGEST_INTERVAL_MONTHS, month_name, month_names
from portfolios.schema.pipelines import CAUTIOUS_RATE_SHAPE, PIPELINES
from portfolios.site import Site

GOOD_PRACTICE = "a pipeline is always inspected"
HALF_REMAINING_LIFE = "half its remaining life"
LACK_OF_READINGS = "its lack of wall readings"
# Where failure is certain at several intervals, the shortest must still rank as the best.
TIE_BREAK_PER_MONTH = 1e-5
_NO_GROWTH = "Its interval may not grow"
_ROUNDING = 1e-9
_NEXT_TO_NOTHING = 1e-300  # since a use of 0 says that there is no target


class PipelineEvaluator(Evaluator):
    table = PIPELINES
    why_no_horizon_mean = (
        "A line has no mean over the plan's years. Its figure already starts from its last known "
        "wall, and holds only until the next inspection gives a new one."
    )

    def __init__(self, site: Site) -> None:
        super().__init__(site)
        self.walls = self.condition.walls
        self.courses = Courses(self.rows, self.walls, self.last_full_tests())
        self._is_measured = np.array([each.is_measured for each in self.walls], dtype=bool)
        self._has_minimum = self.rows["min_wall_mm"].notna().to_numpy()
        # The months from each line's latest reading, or from when it was new, to its inspection.
        self._unread_months = self._least(self.courses.unread_months)

    def with_rates_of(self, site: Site) -> "PipelineEvaluator":
        varied = copy(self)  # the walls are slow to read from the history again
        varied.rows, varied.courses = site.pipelines, self.courses.with_rates_of(site.pipelines)
        cached = "_life_left_months", "_months_to_repair", "_faster_than_stated"
        for name in (*cached, "_with_cautious_rates"):
            vars(varied).pop(name, None)
        return varied

    def blank_assumptions(self) -> Iterator[BlankAssumption]:
        if (as_new := ~self._is_measured & (self._unread_months == 0)).any():
            worn = self.with_rates_of(self.site)
            own = worn.courses
            own.wall_mm = own.wall_mm - as_new[own.line] * own.allowance_mm / 2
            words = "With no reading, a wall as thick as new"
            otherwise = "half of what it may lose were gone"
            yield BlankAssumption("measured_wall_mm", int(as_new.sum()), words, otherwise, worn)

    def figures(self, policies: Policies) -> Figures:
        months, courses = self.full_interval_months(policies), self.courses
        worst = courses.worst(policies.job, months)
        pof = courses.failure_probability(worst, months)
        target, spent = self.targets()[policies.job], courses.allowance_mm[worst] == 0
        certain = spent | ((pof > 1 - 1e-6) & (pof > target))
        return Figures(
            value=pof,
            target_used=(pof + certain * TIE_BREAK_PER_MONTH * months + _NEXT_TO_NOTHING) / target,
            good_practice=policies.full_months != NO_TEST,
            failures_per_year=pof * 12 / months,
        )

    def greatest_rate_factors(self, policies: Policies) -> FloatArray:
        months, courses = self.full_interval_months(policies), self.courses
        worst = courses.worst(policies.job, months)
        left, shape, scale, exponent = courses.growth(worst)
        years = (months + courses.unread_months[worst]) / 12
        at_the_target = (-np.log(self.targets()[policies.job])) ** (1 / shape)
        with np.errstate(divide="ignore", invalid="ignore"):  # a line may not corrode at all
            return np.where(left > 0, left / (scale * years**exponent * at_the_target), 0.0)

    def details(self, policies: Policies) -> pd.DataFrame:
        lines = policies.job
        worst = self.courses.worst(lines, self.full_interval_months(policies))
        growth, due = self.courses.growth(worst), self._repair_months[lines]
        names = month_names(np.nan_to_num(due), self.site.settings.start)
        repair_by = np.where(np.isnan(due), "unknown", names).tolist()
        texts = list(map(self._explain, worst.tolist(), repair_by))
        # It counts from the latest reading, or with none, from the last inspection.
        life = self._least(self._life_left_months) + self._unread_months * self._is_measured
        return pd.DataFrame(
            {
                "rate_shape": growth.shape,
                "rate_scale_mm_per_year": growth.scale_mm_per_year,
                "measured_rate_mm_per_year": self._measured_rates[lines],
                "corrosion_allowance_mm": growth.allowance_mm,
                "remaining_life_months": np.floor(np.maximum(life[lines], 0) + _ROUNDING),
                "repair_by": pd.array(repair_by, dtype="str"),
                "dominant": pd.array([dominant for dominant, _ in texts], dtype="str"),
                "good_practice": GOOD_PRACTICE,
                "note": pd.array([note for _, note in texts], dtype="str"),
            }
        )

    def working(self, policies: Policies) -> Iterator[Step]:
        courses, figures = self.courses, self.figures(policies)
        months = self.full_interval_months(policies)
        worst = courses.worst(policies.job, months)
        course, growth = worst[0], courses.growth(worst)
        for term, loss in zip(("Long", "Short"), courses.points[course].rates or (), strict=False):
            # The difference of two close readings needs more digits than other numbers do.
            equation = f"max({loss.from_mm:.9g} - {loss.to_mm:.9g}, 0) / {{years}}"
            yield step(f"{term}-term rate, mm a year", equation, loss.mm_per_year, years=loss.years)
        yield step(
            "Wall left to lose, mm",
            "max({wall} - {lost} - {least}, 0)",
            growth.allowance_mm[0],
            wall=courses.nominal_mm[course],
            lost=courses.nominal_mm[course] - courses.wall_mm[course],
            least=courses.min_wall_mm[course],
        )
        yield step(
            "Probability of failure by the next inspection",
            "exp(-({left} / ({scale} * ({months} / 12)^{exponent}))^{shape})",
            figures.value[0],
            left=growth.allowance_mm[0],
            scale=growth.scale_mm_per_year[0],
            months=months[0] + courses.unread_months[course],
            exponent=growth.exponent[0],
            shape=growth.shape[0],
        )
        events, pof = figures.failures_per_year[0], figures.value[0]
        yield step("Failures a year", "{pof} * 12 / {months}", events, pof=pof, months=months[0])

    def over_time(
        self, part: int, full_tests: FloatArray, partial_tests: FloatArray, months: FloatArray
    ) -> FloatArray:
        """Return the probability of failure since the last reading. No inspection lowers it."""
        since = months - full_tests[0]
        worst = self.courses.worst(np.full(len(since), part), since)
        return self.courses.failure_probability(worst, since)

    def longest_intervals(self) -> dict[str, FloatArray]:
        caps = {}
        if (has_life := self._has_minimum & (self._least(self.courses.allowance_mm) > 0)).any():
            half = np.floor(self._least(self._life_left_months) / 2 + _ROUNDING)
            caps[HALF_REMAINING_LIFE] = np.where(has_life, np.maximum(half, 1), np.inf)
        current = self.rows["current_interval_months"].fillna(np.inf).to_numpy()
        in_doubt = [any(not each.is_superseded for each in own.set_aside) for own in self.walls]
        is_fast = np.isin(np.arange(len(current)), list(self._fast_corrosion))
        for name, applies in (
            (LACK_OF_READINGS, ~self._is_measured | self._rate_is_unknown | in_doubt),
            (FAST_CORROSION.obstacle, is_fast),
        ):
            if applies.any():
                caps[name] = np.where(applies, current, np.inf)
        return caps

    def notices(self) -> Iterator[Finding]:
        for kind, applies, text in (
            (
                NO_WALL_READING,
                ~self._is_measured,
                f"It has no wall reading. {_NO_GROWTH} until it has one.",
            ),
            (
                NO_WALL_READING,
                self._is_measured & (self._unread_months > 0),
                "A sound wall reading from its last inspection is lacking.",
            ),
            (
                CORROSION_RATE_UNKNOWN,
                self._rate_is_unknown,
                f"It states no corrosion rate, and has no two walls {SHORTEST_SPAN_MONTHS} months "
                f"apart to give one, so the figures assume {UNKNOWN_RATE_MM_PER_YEAR:g} mm a year. "
                f"{_NO_GROWTH}.",
            ),
        ):
            yield self._finding(kind, [(line, text) for line in np.flatnonzero(applies).tolist()])
        for kind in (READING_SET_ASIDE, READING_SUPERSEDED):
            found = [
                (line, self._question(each))
                for line, wall in enumerate(self.walls)
                for each in wall.set_aside
                if each.is_superseded == (kind is READING_SUPERSEDED)
            ]
            yield self._finding(kind, found)
        yield self._finding(FAST_CORROSION, list(self._fast_corrosion.items()))
        due, settings = self._repair_months, self.site.settings
        soon = np.flatnonzero(due < settings.horizon_months)
        details = [
            f"Unrepaired, it {'passes' if month >= 0 else 'passed'} its target after {name}, "
            "unless a reading shows less corrosion than its rate allows for."
            for month, name in zip(due[soon], month_names(due[soon], settings.start), strict=True)
        ]
        yield Finding(
            REPAIR_DUE, details, self.condition.tags[soon], month=due[soon].astype(np.int64)
        )

    def shortest_lived_course(self, line: int) -> int:
        """Return the line's course that reaches the minimum wall first."""
        return int(first_least(self._life_left_months, self.courses.starts)[line])

    def _finding(self, kind: FindingKind, texts: list[tuple[int, str]]) -> Finding:
        lines = np.array([line for line, _ in texts], dtype=np.int64)
        return Finding(kind, [text for _, text in texts], self.condition.tags[lines])

    def _question(self, doubt: SetAside) -> str:
        reading, start = doubt.reading, self.site.settings.start
        return (
            f"Its reading of {reading.wall_mm:g} mm{_at(reading.point)} in "
            f"{month_name(reading.month, start)} is far thicker than the {doubt.earlier_mm:g} "
            "mm before it, so it is set aside. Was the wall renewed, or another point measured? "
            "Record the renewal as an overhaul, name the point under element, or correct the "
            "reading."
        )

    def _least(self, of_courses: FloatArray) -> FloatArray:
        """Return each line's least value."""
        return row_minima(of_courses, self.courses.starts)

    @property
    def _every_course(self) -> IntArray:
        return np.arange(len(self.courses.line))

    @cached_property
    def _measured_rates(self) -> FloatArray:
        """Return each line's fastest measured rate in mm a year, or NaN if it has none."""
        rates = [each.rates.mm_per_year if each.rates else np.nan for each in self.courses.points]
        return -self._least(-np.array(rates, dtype=float))

    @property
    def _rate_is_unknown(self) -> BoolArray:
        return np.asarray(~self.courses.states_a_rate & np.isnan(self._measured_rates))

    @cached_property
    def _life_left_months(self) -> FloatArray:
        """Return each course's remaining life at its line's last inspection."""
        return np.asarray(self.courses.life_months(self._every_course) - self.courses.unread_months)

    @cached_property
    def _months_to_repair(self) -> FloatArray:
        """Return the whole months for which each line keeps its target after its inspection."""
        courses = cast(PipelineEvaluator, self.at_confidence).courses
        months = courses.months_within(self._every_course, self.targets()[courses.line])
        months = np.floor(np.minimum(months, LONGEST_INTERVAL_MONTHS))
        return self._least(months - courses.unread_months)

    @property
    def _repair_months(self) -> FloatArray:
        """Return the month, counted from the start, by which each line needs repair."""
        inspected = self.last_full_tests()
        # With no inspection on record, corrosion is counted up to the start.
        inspected[np.isnan(inspected) & ~np.isnan(self._least(self.courses.read_month))] = 0
        return inspected + self._months_to_repair

    @property
    def _fast_corrosion(self) -> dict[int, str]:
        """Return a sentence for each line that has lost wall too fast, with or without a rate."""
        sudden = {
            line: f"It lost {figure_text(loss.from_mm - loss.to_mm, 3)} mm{_at(point.name)} in "
            f"under {SHORTEST_SPAN_MONTHS} months. That is too soon to give a rate, and too much "
            f"for a gauge's error. {_NO_GROWTH} until a later reading gives a rate."
            for line, wall in enumerate(self.walls)
            for point in wall.points
            if (loss := point.sudden_loss)
        }
        return sudden | self._faster_than_stated

    @cached_property
    def _faster_than_stated(self) -> dict[int, str]:
        """Return a sentence for each line whose readings show more loss than its rate allows."""
        courses, texts = self.courses, {}
        has_rates = np.array([each.rates is not None for each in courses.points], dtype=bool)
        read = np.flatnonzero(courses.is_stated & has_rates)
        _, shapes, scales, exponents = courses.stated_growth(read)
        tail = -np.log((1 - self.site.settings.evidence.credibility) / 2)
        for course, most, exponent in zip(
            read, scales * tail ** (1 / shapes), exponents, strict=True
        ):
            point = courses.points[course]
            for loss in point.rates or ():
                lost, credible = loss.from_mm - loss.to_mm, most * loss.years**exponent
                if lost > credible:
                    texts[int(courses.line[course])] = (
                        f"It lost {figure_text(lost, 3)} mm in {whole_text(12 * loss.years)} "
                        f"months, where its stated rate makes {figure_text(credible, 3)} mm "
                        f"credible. The figures take the measured rate. {_NO_GROWTH} until the "
                        "stated rate is revised."
                    )
        return texts

    def _explain(self, course: int, repair_by: str) -> tuple[str, str]:
        """Return what drives a line's probability of failure, and what a reader must know."""
        courses = self.courses
        line, point = int(courses.line[course]), courses.points[course]
        dominant, notes = "corrosion rate", []
        found = courses.from_conditions.get(line)
        if not courses.is_stated[course] and point.rates:
            dominant = "measured corrosion rate"
        elif found and found.driver:
            dominant += f" ({found.driver})"
        notes += [f"{found.note}."] if found else []
        notes += self._notes_on_readings(course)
        wall, least = courses.wall_mm[course], courses.min_wall_mm[course]
        if not (left := max(round(wall - least, 12), 0)):
            what = "its minimum" if self._has_minimum[line] else "the failure depth, a wall"
            notes.append(
                f"Its wall of {figure_text(wall)} mm has reached {what} of {figure_text(least)} "
                "mm: no interval helps, so assess or repair the line now."
            )
        else:
            when = (
                f"within {self._months_to_repair[line]:g} months of its last reading"
                if repair_by == "unknown"
                else f"by {repair_by}"
            )
            had = "It has" if self._is_measured[line] else "When new it had"
            notes.append(
                f"{had} {figure_text(left, 3)} mm left to lose, and an inspection repairs nothing: "
                f"at this rate it needs repair {when}. The figure holds up to the next inspection; "
                "later intervals await that reading."
            )
        is_deep = courses.nominal_mm[course] - wall > left
        return "measured depth" if is_deep else dominant, " ".join(notes)

    def _notes_on_readings(self, course: int) -> Iterator[str]:
        courses = self.courses
        line, point = int(courses.line[course]), courses.points[course]
        unread = courses.unread_months[course]
        if not self._is_measured[line]:
            when = month_name(point.month, self.site.settings.start) if unread else ""
            as_new = f"in {when}" if when else "at its last inspection"
            yield f"It has no reading, so it is taken to have been as new {as_new}."
        elif unread:
            yield (
                f"Its last inspection has no sound reading{_at(point.name)}, so corrosion is "
                f"counted from the reading {unread:g} months before it."
            )
        if point.name:
            yield f"Its worst point is {point.name}."
        if point.rates:
            long_term, short_term = (figure_text(each.mm_per_year, 3) for each in point.rates)
            governs = "stated" if courses.is_stated[course] else "measured"
            yield (
                f"Its readings give {long_term} mm a year in the long term, and {short_term} in "
                f"the short term. The {governs} rate governs."
            )
        if not courses.states_a_rate[line] and pd.isna(self.rows["rate_shape"].iloc[line]):
            yield f"With no rate_shape, the figures take a cautious shape of {CAUTIOUS_RATE_SHAPE}."


def _at(point: str) -> str:
    return f" at {point}" if point else ""


EVALUATOR = PipelineEvaluator
