"""Makes an ALARP case for each asset, with every figure made anew from the plan's decisions."""

from collections.abc import Sequence
from datetime import date
from functools import cache

import numpy as np
import pandas as pd

from models.arrays import IntArray
from models.ragged import starts_of_sorted
from models.working import TIMES
from optimizer.analysis.wall_trend import wall_trend
from optimizer.assets.policies import tests_per_year
from optimizer.assets.protections import TOLERABILITY, Outcomes
from optimizer.assets.wording import policy_text
from optimizer.assurance.age_and_rates import age_and_rates, of_a_subsystem
from optimizer.assurance.alarp.case import Case, Served, Test
from optimizer.assurance.alarp.case_options import CaseOptions
from optimizer.assurance.alarp.engineering import EngineeringOptions
from optimizer.assurance.alarp.hazards_of_cases import HazardsOfCases, risk_passing
from optimizer.assurance.alarp.options import Option, SaferPolicies
from optimizer.assurance.alarp.requirements import Justification
from optimizer.assurance.alarp.sensitivity import is_marginal
from optimizer.assurance.alarp.verdicts import Subject, Verdict, Verdicts, subjects_of
from optimizer.assurance.dossier import Dossiers, Input
from optimizer.judge.given import score_tables
from optimizer.judge.judgement import judge
from optimizer.judge.score import score_today
from optimizer.presentation.blanks import or_none
from optimizer.presentation.shown import ShownList
from optimizer.results.interval_changes import LONGER, WITHDRAWN
from optimizer.results.plan import Plan
from optimizer.results.rescoring import scored_tables
from portfolios.checking.asset_groups import AssetGroups
from portfolios.number_formats import equation_text, figure_text, percent_text
from portfolios.schema.lookups import column_or
from portfolios.schema.months import month_name, month_names
from portfolios.site import Site

_SETTINGS_IN_FIGURES = ("alarp", "categ", "mission", "pfd", "default")


def alarp_cases(
    site: Site, plan: Plan, *, tags: Sequence[str] | None = None, as_of: str | date | None = None
) -> list[Case]:
    """Weigh every safer option for some assets of a plan, and say whether ALARP is demonstrated.

    Parameters:
        site: The site as it is now, or its path. The plan's intervals and dates are scored against
            it.
        plan: The plan to justify, or the path of its folder.
        tags: Each is a tag, a pattern such as "PSV-1*", or "unit:NAME", "class:NAME" or
            "crew:NAME". Default: every asset.
        as_of: The month to judge from, such as "2027-06". Default: the later of the site's start
            and its latest record.

    Returns:
        A mapping for each asset, in the site's order, with all that its page shows. Its `verdict`
        is "demonstrated", "not demonstrated" (see `objections`) or "incomplete" (see `missing`).
        docs/alarp.md lists the keys.

    Raises:
        InputError: A tag matches no asset, or the plan does not fit the site.

    Example:
        >>> [case] = proofplan.alarp_cases(site, plan, tags=["PSV-104"])
        >>> case["policy"], case["verdict"]
        ('a full test every 24 months', 'incomplete')
    """
    selectors = ["*"] if tags is None else [tags] if isinstance(tags, str) else tags
    groups = AssetGroups(site)
    chosen = {tag for selector in selectors for tag in groups.tags(selector)}
    cases = _CaseWriter(site, plan, chosen, as_of).cases() if chosen else []
    return ShownList(cases, "ALARP cases", "tag verdict policy value target")


class _CaseWriter:
    """Makes the cases of some assets, which share one scoring of the plan."""

    def __init__(self, site: Site, plan: Plan, tags: set[str], as_of: str | date | None) -> None:
        self._site, self._digest = site, plan.summary.get("input_digest")
        self._judged = judged = judge(score_tables(site, *scored_tables(plan)), as_of)
        self._scored = scored = judged.score
        self._assets = scored.assets
        self._today = score_today(scored.assets.site, scored.assets)
        rows = scored.assets.rows
        self._subjects = subjects = subjects_of(scored, rows.tags[rows.tags.isin(tags)])
        safer = SaferPolicies(scored, _union([each.jobs for each in subjects]))
        self._verdicts = Verdicts(judged, plan, safer)
        self._options = CaseOptions(scored, subjects, safer, self._verdicts.measures)
        self._hazards = HazardsOfCases(judged)
        self._engineering = EngineeringOptions(scored)
        protections = _union([each.protections for each in subjects])
        self._details = scored.assets.details(scored.policies, protections).to_dict("index")
        self._ages = age_and_rates(scored, protections)
        self._dossiers = Dossiers(scored.assets, {*tags, *map(str, self._details)})
        names = ("description", "unit", "category")
        self._texts = (
            pd.DataFrame({name: rows.texts(name) for name in names})
            .set_axis(rows.tags)
            .to_dict("index")
        )
        self._demands = scored.assets.protections.numbers("demand_rate_per_year")
        self._fulls = scored.schedule.take(scored.schedule.is_full)
        self._full_starts = starts_of_sorted(self._fulls.job, len(scored.assets.jobs))
        self._test = cache(self._new_test)
        self._default_settings = [
            str(each)
            for each in site.defaults
            if each.table == "settings" and each.column.startswith(_SETTINGS_IN_FIGURES)
        ]

    def cases(self) -> list[Case]:
        return [self._case(each) for each in self._subjects]

    def _case(self, subject: Subject) -> Case:
        scored, protections, jobs = self._scored, self._assets.protections, self._assets.jobs
        verdict, options = self._verdicts.of(subject), self._options.of(subject)
        own, tests = subject.protection, [self._test(job) for job in subject.jobs]
        own_job = next(
            (
                job
                for job, test in zip(subject.jobs, tests, strict=True)
                if test["tag"] == subject.tag
            ),
            None,
        )
        parts = self._parts(subject)
        planned, today = (each.by_part.take(parts) for each in (scored, self._today))
        is_layer = own is not None and bool(protections.is_layer[own])
        served, details = self._assets.parts.protection[parts], self._details.get(subject.tag, {})
        whole, gaps = scored.standing.take(np.unique(served)), scored.first_gaps
        hazards = protections.hazards
        tested = [each for each in options if each.flips_at_factor]
        nearest = min(tested, key=lambda each: each.ratio / each.factor, default=None)
        close = _why_marginal(verdict, options, whole)
        changes = {test["change"] for test in tests}
        # A subsystem shows its equations and its elements for the function with most at stake.
        shown = int(served[planned.weighted_risk_per_year.argmax()]) if len(served) else None

        ages = [self._ages[each] for each in subject.protections]
        age = of_a_subsystem(ages) if own is None else self._ages[own]

        def of_its_own(values: np.ndarray) -> float | None:
            return None if own is None else or_none(values[own])

        def described(key: str) -> str:
            return "; ".join(
                f"{test['tag']}: " * (test["tag"] != subject.tag) + str(dict(test)[key])
                for test in tests
            )

        return Case(
            tag=subject.tag,
            verdict=verdict.word,
            state=str(self._judged.state(subject.tag)),
            as_of=self._judged.as_of,
            coming_tests=[each._asdict() for each in self._judged.coming_tests(subject.tag)],
            hazards=self._hazards.of(subject),
            sums=self._hazards.sums(subject),
            is_layer=is_layer,
            objections=verdict.objections,
            missing=verdict.missing,
            marginal=bool(close),
            marginal_because=close,
            longer_than_today=LONGER in changes,
            withdrawn=WITHDRAWN in changes,
            hours_to_cure=next(
                (each.missing_hours for each in verdict.passed_over if each.tag), None
            ),
            asset_kind="subsystem" if own is None else protections.kinds[own],
            description=self._texts[subject.tag]["description"],
            unit=self._texts[subject.tag]["unit"],
            category=self._texts[subject.tag]["category"],
            policy=described("policy"),
            today=described("today"),
            good_practice=details.get(
                "good_practice", "It follows the strictest function that it serves"
            ),
            meets_good_practice=bool(planned.good_practice.all()),
            measure="PFDavg" if own is None else protections.measures[own],
            value=float(planned.value.max(initial=0) if own is None else whole.value[0]),
            today_value=float(
                today.value.max(initial=0) if own is None else self._today.at_the_start.value[own]
            ),
            today_is_unknown=bool(self._today.assets.figure_is_unknown[subject.protections].any()),
            horizon_value=age.horizon_value,
            probability_within_target=age.probability_within_target,
            age_and_rates=age.sentences,
            first_gap_value=None
            if own is None or not gaps.is_known[own]
            else min(float(gaps.outcomes.summed_value[own]), 1),
            past_target_until_tested=bool(gaps.is_missed[subject.protections].any()),
            target=of_its_own(protections.targets),
            margin=float(1 - whole.target_used.max()) if whole.target_used.any() else None,
            within_target=bool(whole.within_target.all()),
            pfh_per_hour=or_none(column_or(details, "pfh_per_hour", None)),
            pfh_limit_per_hour=or_none(column_or(details, "pfh_limit_per_hour", None)),
            note=column_or(details, "note", ""),
            events_per_year=float(scored.hazards.guarded.events_per_year[own])
            if is_layer
            else float(hazards.events(planned.failures_per_year, served).sum()),
            escalation_probability=of_its_own(hazards.escalation_probability),
            event_cost=of_its_own(hazards.event_cost),
            harm_from_numbers=own is not None and bool(hazards.has_counted_harm[own]),
            intolerable_events_per_year=of_its_own(hazards.tolerable_events_per_year),
            leaks_per_year=float(planned.leaks_per_year.sum()),
            leak_cost=of_its_own(hazards.leak_cost) or 0.0,
            risk_per_year=or_none(risk_passing(scored, subject, parts)),
            today_risk_per_year=or_none(risk_passing(self._today, subject, parts)),
            site_risk_per_year=or_none(scored.risk_per_year),
            today_site_risk_per_year=or_none(self._today.risk_per_year),
            spend_per_year=0.0
            if own_job is None
            else float(scored.assessment.spend_per_year[own_job]),
            rate_per_hour=None
            if own_job is None
            else float(jobs.crews.rate_per_hour[jobs.crew[own_job]]),
            disproportion_factor=of_its_own(hazards.disproportion),
            options=[vars(each) for each in options],
            engineering_options=self._engineering.of(subject),
            flips_at_factor=nearest.flips_at_factor if nearest else {},
            justifications=self._justifications(subject),
            tests=tests,
            functions=self._served(served, planned) if own is None else [],
            working=[]
            if shown is None
            else self._dossiers.working(shown, scored.policies, own_job if own is None else None),
            history=self._dossiers.history(subject.tag),
            wall=wall_trend(scored, subject.tag),
            inputs=self._inputs(subject, shown),
            default_settings=self._default_settings,
            input_digest=self._site.digest,
            fingerprint=self._judged.fingerprint,
            plan_input_digest=self._digest,
            plan_matches_inputs=self._digest == self._site.digest,
        )

    def _parts(self, subject: Subject) -> np.ndarray:
        parts = self._assets.parts
        if subject.protection is None:
            return parts.of_jobs(np.array(subject.jobs))[1]
        return np.arange(*parts.starts[subject.protection : subject.protection + 2])

    def _justifications(self, subject: Subject) -> list[Justification]:
        assets = self._assets
        tags = [
            subject.tag,
            *assets.jobs.tags[subject.jobs],
            *assets.protections.tags[subject.protections],
        ]
        found = (each for tag in tags for each in self._verdicts.justifications.get(tag, ()))
        return list({id(each): each for each in found}.values())

    def _inputs(self, subject: Subject, shown: int | None) -> list[Input]:
        """Return an asset's inputs. A subsystem adds its elements in the function that is shown."""
        inputs = self._dossiers.inputs(subject.tag)
        if subject.protection is not None or shown is None:
            return inputs
        of_function = self._dossiers.inputs(self._assets.protections.tags[shown])
        elements = {
            each["of"]
            for each in of_function
            if (each["name"], each["value"]) == ("subsystem", subject.tag)
        }
        return [
            *inputs,
            *(
                each
                for each in of_function
                if each["table"] == "elements" and each["of"] in elements
            ),
        ]

    def _served(self, functions: np.ndarray, of_parts: Outcomes) -> list[Served]:
        """Return the functions that a subsystem serves, with the highest weighted risk first."""
        own, whole = self._assets.protections, self._scored.standing.take(functions)
        return [
            Served(
                tag=own.tags[function],
                value=float(whole.value[n]),
                target=or_none(own.targets[function]),
                meets_target=bool(whole.meets_target[n]),
                part_value=float(of_parts.value[n]),
                demand_rate_per_year=float(self._demands[function]),
                escalation_probability=float(own.hazards.escalation_probability[function]),
                event_cost=float(own.hazards.event_cost[function]),
                disproportion_factor=float(own.hazards.disproportion[function]),
                events_per_year=float(own.hazards.events(of_parts.failures_per_year[n], function)),
                risk_per_year=or_none(of_parts.risk_per_year[n]),
            )
            for n in np.argsort(-of_parts.weighted_risk_per_year, kind="stable").tolist()
            for function in [functions[n]]
        ]

    def _new_test(self, job: int) -> Test:
        jobs, policies, start = self._assets.jobs, self._scored.policies, self._judged.as_of
        last = jobs.last_full[job]
        months = self._fulls.month[slice(*self._full_starts[job : job + 2])]
        return Test(
            tag=jobs.tags[job],
            policy=policy_text(policies, job),
            today="unknown" if jobs.today_is_unknown[job] else policy_text(jobs.today, job),
            change=self._verdicts.changes[job],
            last_test=month_name(last, start) if np.isfinite(last) else "unknown",
            full_tests=month_names(months, start).tolist(),
            overhauls=month_names(self._scored.counted_overhauls.of(job), start).tolist(),
            spend_per_year=float(self._scored.assessment.spend_per_year[job]),
            spend_working=self._spend_working(job),
            failures_on_record=self._assets.failures[job],
        )

    def _spend_working(self, job: int) -> str:
        """Return the sum that gives a job's yearly spend, with its numbers put in."""
        jobs, policy = self._assets.jobs, self._scored.policies.take(np.array([job]))
        rate = jobs.crews.rate_per_hour[jobs.crew[job]]
        full = policy.full_months[0]
        partial = policy.partial_months[0]
        terms = []
        if full:
            terms.append(
                f"12 / {full} {TIMES} ({jobs.test_hours[job]:g} {TIMES} {rate:g} + "
                f"{jobs.test_cost[job]:g})"
            )
        if partial:
            count = f"(12 / {partial} - 12 / {full})" if full else f"12 / {partial}"
            terms.append(f"{count} {TIMES} {jobs.partial_hours[job]:g} {TIMES} {rate:g}")
        if jobs.overhauls.is_planned[job]:
            terms.append(
                f"12 / {policy.overhaul_months[0]} {TIMES} ({jobs.overhauls.hours[job]:g} {TIMES} "
                f"{rate:g} + {jobs.overhauls.cost[job]:g})"
            )
        outages = tests_per_year(policy.full_months)[0] * self._scored.outage_share[job]
        for amount, what in (
            (outages * np.nan_to_num(jobs.outage_cost[job]), "outages"),
            (
                self._scored.early_overhaul_spend_per_year[job],
                "the life given up to overhaul early",
            ),
            (self._scored.assessment.other_spend_per_year[job], "downtime and replacement"),
            (jobs.change_spend_per_year(policy)[0], "the change of intervals"),
        ):
            terms += [f"{equation_text(amount)} for {what}"] * bool(amount)
        return " + ".join(terms) or "0"


def _union(lists: list[list[int]]) -> IntArray:
    return np.unique(np.array([each for own in lists for each in own], dtype=np.int64))


def _why_marginal(verdict: Verdict, options: list[Option], whole: Outcomes) -> list[str]:
    """Return the reasons why the verdict would flip if an input changed by a factor of two.

    There are none where a rule is broken, since that stands whatever the inputs.
    """
    deciding = [each for each in options if each.reasonably_practicable] or options
    close = [each for each in deciding if each.marginal]
    if verdict.broken_rules or (verdict.passed_over and len(close) < len(deciding)):
        return []
    nearest = sorted(close, key=lambda each: (bool(each.tag), abs(each.ratio / each.factor - 1)))
    because = [
        f"{each.description[0].upper()}{each.description[1:]}: a ratio of "
        f"{each.ratio:{',.0f' if each.ratio >= 1000 else '.4g'}} "
        f"against a factor of {figure_text(each.factor, 3)}."
        for each in nearest[: max(sum(not each.tag for each in close), 1)]
    ]
    used = float(whole.limit_used[:, TOLERABILITY].max(initial=0))
    if is_marginal(used) and not verdict.passed_over:
        because.append(f"Its events come at {percent_text(used)} of what is tolerable.")
    return because
