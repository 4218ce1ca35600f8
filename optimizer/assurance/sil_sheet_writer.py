"""Calculates SIL verification sheets from the judgement of a plan."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from models.arrays import HOURS_PER_MONTH, FloatArray, IntArray
from models.ragged import starts_of_sorted
from models.safety_function.groups import Intervals
from models.safety_function.integrity import achieved_sil
from optimizer.analysis.curves import part_over_time
from optimizer.assets.findings import Effect
from optimizer.assets.policies import Policies
from optimizer.assets.wording import policy_text
from optimizer.assurance.age_and_rates import AgeAndRates, age_and_rates
from optimizer.assurance.dossier import blocking_issues
from optimizer.assurance.sil_sheet import Device, Job, OverTime, SilSheet, Vote
from optimizer.judge.judgement import Judgement, State
from optimizer.presentation.blanks import or_none
from portfolios.schema.assumed import assumed_cells
from portfolios.schema.device_types import LOGIC
from portfolios.schema.lookups import column_or
from portfolios.schema.months import month_name
from portfolios.schema.problems import listed

_VERDICTS = {State.WITHIN_LIMITS: "met", State.OPEN: "open", State.FAILS: "not met"}
_NEVER_ASSESSED = (
    "whether the target is right for the hazard",
    "its independence from the cause and from other layers",
    "its response time and its software",
)
_SAMPLES_A_MONTH = 30  # so that the time in a band is right to about a day for each test
_JUST_BEFORE_MONTHS = 1e-6


class SheetWriter:
    """Makes the sheets of any functions from one judgement."""

    def __init__(self, judged: Judgement, intervals_from: str, input_digest: str) -> None:
        self._judged, self._intervals_from, self._digest = judged, intervals_from, input_digest
        self._scored = scored = judged.score
        self._functions = functions = scored.assets.functions
        self._site, self._jobs = scored.assets.site, scored.assets.jobs
        self._structure, self._hardware = functions.structure, functions.hardware
        self._test_starts = starts_of_sorted(scored.schedule.job, len(self._jobs))
        self._elements = self._site.elements[["part", "channel", "source"]].to_numpy(object)
        self._assumed_in_function = _assumed_by_row(functions.rows)
        self._assumed_in_job = _assumed_by_row(functions.job_rows)
        self._assumed_in_element = _assumed_by_row(self._site.elements)

    def sheets(self, functions: IntArray, warnings: Sequence[str]) -> list[SilSheet]:
        """Return the sheets of these functions, which are sorted. `warnings` lead their notes."""
        evaluator, policies = self._functions, self._scored.policies
        parts = evaluator.parts.of_protections(functions)[1]
        details = evaluator.details_beside_findings(
            replace(policies.take(evaluator.parts.job[parts]), job=parts)
        )
        rows = evaluator.rows.take(functions)
        given = zip(rows.to_dict("records"), details.to_dict("records"), strict=True)
        ages = age_and_rates(self._scored, functions)
        return [
            self._sheet(function, row, own, ages[function], warnings)
            for function, (row, own) in zip(functions.tolist(), given, strict=True)
        ]

    def _sheet(
        self,
        function: int,
        row: dict[Any, Any],
        details: dict[Any, Any],
        age: AgeAndRates,
        warnings: Sequence[str],
    ) -> SilSheet:
        evaluator, settings = self._functions, self._site.settings
        parts = np.arange(*evaluator.parts.starts[function : function + 2])
        policies = self._scored.policies.take(evaluator.parts.job[parts])
        intervals = evaluator.intervals(replace(policies, job=parts))
        pfd, pfh = float(self._scored.standing.value[function]), or_none(details["pfh_per_hour"])
        judged, tag = self._judged, row["tag"]
        notices = [each.text(tag) for each in judged.points(tag, Effect.INFORMS)]
        votes = self._votes(function, parts, intervals, row["source"])
        return SilSheet(
            tag=tag,
            description=row["description"],
            site=settings.name,
            unit=row["unit"],
            required=row["class"],
            required_sil=int(evaluator.rules.required_sil[function]),
            demand_mode=details["demand_mode"] or "low",
            demand_rate_per_year=row["demand_rate_per_year"],
            intervals_from=self._intervals_from,
            method=settings.pfd_method,
            as_of=judged.as_of,
            verdict=_VERDICTS[judged.state(tag)],
            broken_rules=blocking_issues(judged, tag),
            open_points=judged.rests_on(tag),
            not_assessed=self._not_assessed(function, votes),
            coming_tests=[each._asdict() for each in judged.coming_tests(tag)],
            assumed=self._assumed_in_function[function],
            notes=[*warnings, *filter(None, [details["note"]]), *notices],
            pfd_avg=pfd,
            target_pfd=or_none(evaluator.rules.pfd_limit[function]),
            pfh_per_hour=pfh,
            pfh_limit_per_hour=or_none(details["pfh_limit_per_hour"]),
            bypass_share=column_or(details, "bypass_share", 0.0),
            band_sil=achieved_sil(pfd if pfh is None else pfh, high_demand=pfh is not None).item(),
            architecture_sil=int(details["architecture_sil"]),
            systematic_capability=_int_or_none(self._hardware.systematic_capability[function]),
            achieved_sil=int(details["achieved_sil"]),
            spurious_trips_per_year=or_none(details["spurious_trips_per_year"]),
            votes=votes,
            jobs=self._tests(function, parts, policies, intervals),
            over_time=self._over_time(parts),
            input_digest=self._digest,
            fingerprint=judged.fingerprint,
            horizon_value=age.horizon_value,
            probability_within_target=age.probability_within_target,
            age_and_rates=tuple(age.sentences),
        )

    def _not_assessed(self, function: int, votes: list[Vote]) -> list[str]:
        """Return what a verification must cover and this sheet cannot, its own gaps first."""
        structure, first = self._structure, self._structure.first_rows[function]
        unrated = np.isnan(structure.ratings.systematic_capability[structure.function == function])
        names = structure.row_names[structure.function == function][unrated]
        devices = [each for vote in votes for each in vote.devices]
        gaps = {
            "its structure, since one failure rate stands for the whole function": (
                structure.table_row[first] >= len(self._elements)
            ),
            "a logic solver, since it lists none": self._functions.lacking_roles[LOGIC][function],
            "systematic capability" + f" of {listed(names)}" * (not unrated.all()): unrated.any(),
            "time in bypass for tests": not any(
                each.bypass_hours or each.partial_bypass_hours for each in devices
            ),
            "spurious trips": all(vote.spurious_trips_per_year is None for vote in votes),
        }
        return [*(text for text, applies in gaps.items() if applies), *_NEVER_ASSESSED]

    def _tests(
        self, function: int, parts: IntArray, policies: Policies, intervals: Intervals
    ) -> list[Job]:
        rules, figures = self._functions.rules, self._scored.by_part.summed_value[parts]
        if rules.high_demand[function]:
            demands = np.full(len(parts), rules.pfh_demands_per_year[function])
            figures = self._functions.reliability.pfh_per_hour(parts, intervals, demands)
        return [
            Job(
                tag=self._jobs.tags[job],
                policy=policy_text(policies, place),
                last_full_test=self._month(self._jobs.last_full[job]),
                next_full_test=self._month(self._dates(job)[0].min(initial=np.inf)),
                last_overhaul=self._month(renewals[0]),
                next_overhaul=self._month(renewals[1]),
                figure=float(figures[place]),
                share=float(figures[place] / (figures.sum() or 1)),
                assumed=self._assumed_in_job[job],
            )
            for place, job in enumerate(policies.job.tolist())
            for renewals in [self._renewals(job)]
        ]

    def _renewals(self, job: int) -> FloatArray:
        """Return the months of a job's last overhaul and of those to come, then two infinities."""
        renewals = self._scored.renewals(job)
        return np.append([] if renewals is None else renewals, [np.inf, np.inf])

    def _votes(
        self, function: int, parts: IntArray, intervals: Intervals, source: str
    ) -> list[Vote]:
        evaluator, structure, found = self._functions, self._structure, self._hardware.of_rows
        groups, own = structure.groups, np.full(len(parts), function)
        high, demands = evaluator.rules.high_demand[own], evaluator.rules.pfh_demands_per_year[own]
        figures = evaluator.reliability.vote_figures(parts, intervals, high, demands)
        votes = {}
        for place, vote, figure in zip(*groups.votes_of(parts), figures, strict=True):
            rows = np.arange(*groups.vote_starts[vote : vote + 2])
            first, weakest = rows[0], rows[found.highest_sil[rows].argmin()]
            lives = intervals.take(np.full(len(rows), place)).with_life(groups.life_months[rows])
            votes[structure.table_row[first]] = Vote(
                name=structure.element_names[first],
                voting=f"{groups.needed[first]}oo{groups.channels[first]}"
                + "D" * bool(groups.switches_over[first]),
                job=self._jobs.tags[evaluator.parts.job[parts[place]]],
                channels=self._channels(rows),
                figure=float(figure),
                share=float(figure / (figures.sum() or 1)),
                fault_tolerance=int(found.fault_tolerance[first]),
                architecture_sil=int(found.highest_sil[weakest]),
                route=self._hardware.route(weakest),
                systematic_capability=_int_or_none(
                    np.fmin.reduce(structure.ratings.systematic_capability[rows])
                ),
                spurious_trips_per_year=or_none(self._hardware.trips_of_votes[vote]),
                devices=[
                    self._device(row, life, source)
                    for row, life in zip(rows.tolist(), lives.mission.tolist(), strict=True)
                ],
            )
        return [votes[row] for row in sorted(votes)]

    def _cells(self, row: int) -> Sequence[str]:
        """Return an element's part, channel and source."""
        place = self._structure.table_row[row]
        return self._elements[place] if place < len(self._elements) else ("", "", "")

    def _channels(self, rows: IntArray) -> list[list[str]]:
        """Return the names of the parts in each channel of a voted group."""
        groups, name = self._structure.groups, self._structure.element_names[rows[0]]
        count = groups.channels[rows[0]]
        return [
            [
                self._cells(row)[0]
                or self._cells(row)[1]
                or name + f", {channel + 1} of {count}" * bool(count > 1)
                for row in rows
                if groups.channel_number[row] in (0, channel + 1)
            ]
            for channel in range(count)
        ]

    def _device(self, row: int, life_months: float, source: str) -> Device:
        groups, place = self._structure.groups, self._structure.table_row[row]
        return Device(
            name=self._structure.row_names[row],
            lambda_du_per_hour=float(groups.lambda_du_per_hour[row]),
            lambda_dd_per_hour=float(groups.lambda_dd_per_hour[row]),
            lambda_s_per_hour=or_none(self._structure.ratings.lambda_s_per_hour[row]),
            beta=float(groups.beta[row]) if groups.channels[row] > groups.needed[row] else None,
            partial_coverage=float(groups.partial_coverage[row]),
            full_coverage=float(groups.full_coverage[row]),
            mttr_hours=float(groups.mttr_hours[row]),
            life_months=life_months,
            bypass_hours=float(groups.bypass_hours[row]),
            partial_bypass_hours=float(groups.partial_bypass_hours[row]),
            hep_left_failed=float(-np.expm1(-groups.left_exposure[row])),
            source=self._cells(row)[2] or source,
            assumed=self._assumed_in_element[place]
            if place < len(self._elements)
            else self._assumed_in_function[self._structure.function[row]],
        )

    def _over_time(self, parts: IntArray) -> OverTime:
        """Return a function's PFD over its dated tests."""
        settings, bypasses = self._site.settings, self._functions.reliability.bypasses
        horizon = settings.horizon_months
        drawn = np.repeat(np.arange(horizon + 1.0), 2)[1:-1]
        drawn[1::2] -= _JUST_BEFORE_MONTHS
        sampled = (np.arange(horizon * _SAMPLES_A_MONTH) + 0.5) / _SAMPLES_A_MONTH
        months, bypass_hours = np.append(drawn, sampled), 0.0
        pfd = np.zeros(len(months))
        for part in parts.tolist():
            job = self._functions.parts.job[part]
            fulls, partials = self._dates(job)
            pfd += part_over_time(self._scored, part, fulls, partials, months)
            if bypasses:
                bypass_hours += float(bypasses.hours[:, part] @ [len(fulls), len(partials)])
        curve, samples = np.split(np.minimum(pfd, 1), [len(drawn)])
        bypassed = min(bypass_hours / (horizon * HOURS_PER_MONTH), 1)
        shares = np.bincount(achieved_sil(samples), minlength=5) / len(samples) * (1 - bypassed)
        shares[0] += bypassed
        return OverTime(
            start=self._month(0),
            months=drawn.round(3).tolist(),
            pfd=curve.tolist(),
            peak=float(curve.max()),
            mean=float(bypassed + (1 - bypassed) * samples.mean()),
            share_in_band=shares.tolist(),
        )

    def _dates(self, job: int) -> tuple[FloatArray, FloatArray]:
        """Return the months of a job's full tests within the horizon, and of its partial tests."""
        tests, own = self._scored.schedule, slice(*self._test_starts[job : job + 2])
        month, is_full = tests.month[own].astype(float), tests.is_full[own]
        inside = (month >= 0) & (month < self._site.settings.horizon_months)
        return month[inside & is_full], month[inside & ~is_full]

    def _month(self, month: float) -> str:
        start = self._site.settings.start
        return month_name(month, start) if np.isfinite(month) else ""


def _assumed_by_row(rows: pd.DataFrame) -> list[list[str]]:
    """Return, for each row, the names of its cells that hold an assumed value."""
    names: list[list[str]] = [[] for _ in range(len(rows))]
    for name, is_marked in assumed_cells(rows):
        for row in np.flatnonzero(is_marked & rows[name].notna()).tolist():
            names[row].append(name)
    return names


def _int_or_none(number: float) -> int | None:
    return None if pd.isna(number) else int(number)
