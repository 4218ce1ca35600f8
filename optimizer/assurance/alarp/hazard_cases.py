"""Makes an ALARP case for each hazard, which weighs the options across all its layers."""

from collections.abc import Iterator, Sequence
from datetime import date
from fnmatch import fnmatchcase

import numpy as np

from models.cost_benefit import present_value
from optimizer.assets.policies import NO_TEST, Policies
from optimizer.assets.wording import policy_text
from optimizer.assurance.alarp.hazard_case import (
    CauseOfCase,
    CutSet,
    HazardCase,
    LayerOfCause,
    OptionOfHazard,
    TestOfHazard,
)
from optimizer.assurance.alarp.options import Option, SaferPolicies
from optimizer.assurance.alarp.requirements import missing_of_hazards
from optimizer.assurance.alarp.verdicts import Subject, Verdict, Verdicts, subjects_of
from optimizer.judge.given import score_tables
from optimizer.judge.hazard_rules import against_its_limit
from optimizer.judge.judgement import State, judge
from optimizer.judge.score import score_today
from optimizer.presentation.blanks import or_none
from optimizer.presentation.shown import ShownList
from optimizer.results.hazard_tables import hazard_states, why_they_differ
from optimizer.results.plan import Plan
from optimizer.results.rescoring import scored_tables
from portfolios.checking.asset_groups import nearest_matches
from portfolios.schema.harm import HARM_VALUES
from portfolios.schema.problems import InputError, quoted
from portfolios.site import Site

MOST_CUT_SETS_SHOWN = 30  # of one cause


def hazard_cases(
    site: Site, plan: Plan, *, hazards: Sequence[str] | None = None, as_of: str | date | None = None
) -> list[HazardCase]:
    """Weigh the options across all the layers of some hazards, and say whether each is ALARP.

    Parameters:
        site: The site as it is now, or its path.
        plan: The plan to justify, or the path of its folder.
        hazards: Each is a hazard's name, or a pattern such as "H-1*". Default: every hazard.
        as_of: The month to judge from, such as "2027-06". Default: the later of the site's start
            and its latest record.

    Returns:
        A mapping for each hazard, with all that its page shows. Its `verdict` is "demonstrated",
        "not demonstrated" (see `objections`) or "incomplete" (see `missing`).

    Raises:
        InputError: A name matches no hazard, or the plan does not fit the site.

    Example:
        >>> guarded = site.replace(
        ...     hazards=[{"hazard": "Burst", "category": "3", "tolerable_per_year": 1e-3}],
        ...     causes=[{"hazard": "Burst", "cause": "Outlet shut", "frequency_per_year": 0.01}],
        ...     layers=[{"hazard": "Burst", "layer": "PSV-104"}],
        ... )
        >>> [case] = proofplan.hazard_cases(guarded, plan)
        >>> case["hazard"], case["region"]
        ('Burst', 'tolerable if ALARP')
    """
    names, chosen = site.hazards["hazard"].tolist(), set[int]()
    for wanted in [] if hazards is None else [hazards] if isinstance(hazards, str) else hazards:
        found = {n for n, name in enumerate(names) if name == wanted} or {
            n for n, name in enumerate(names) if fnmatchcase(name.casefold(), wanted.casefold())
        }
        if not found:
            raise InputError(
                f"No hazard is called {quoted(wanted)}.{nearest_matches(wanted, names)}"
            )
        chosen |= found
    numbers = list(range(len(names))) if hazards is None else sorted(chosen)
    cases = list(_Writer(site, plan, numbers, as_of).cases()) if numbers else []
    return ShownList(cases, "ALARP cases of hazards", "hazard verdict frequency_per_year region")


class _Writer:
    """Makes the cases of some hazards, which share one judgement of the plan."""

    def __init__(
        self, site: Site, plan: Plan, hazards: list[int], as_of: str | date | None
    ) -> None:
        self._site, self._plan, self._hazards = site, plan, hazards
        self._judged = judged = judge(score_tables(site, *scored_tables(plan)), as_of)
        self._scored, self._risk = judged.score, judged.score.hazards
        self._lopa = lopa = judged.score.assets.lopa
        layers = np.unique(np.concatenate([lopa.members_of(each) for each in hazards]))
        found = subjects_of(judged.score, lopa.protections.tags[layers])
        self._subjects = dict(zip(layers.tolist(), found, strict=True))
        jobs = np.unique(lopa.parts.job[lopa.parts.of_protections(layers)[1]])
        self._safer = SaferPolicies(judged.score, jobs if len(jobs) else np.zeros(1, np.int64))
        self._verdicts = Verdicts(judged, plan, self._safer)
        self._missing = missing_of_hazards(site)

    def cases(self) -> Iterator[HazardCase]:
        lopa, risk, settings = self._lopa, self._risk, self._site.settings
        today = score_today(lopa.site, self._scored.assets).hazards.known_per_year
        plain = lopa.plain_sums(with_defeated=True).at(risk.layer_pfd)
        states, differences = hazard_states(self._judged), why_they_differ(lopa)
        rows, people, years = (
            self._site.hazards.to_dict("records"),
            self._site.people,
            settings.mission_months / 12,
        )
        annuity = present_value(1, years, settings.alarp.benefit_discount_rate)
        for each in self._hazards:
            row, frequency, limit = (
                rows[each],
                float(risk.per_year[each]),
                lopa.criteria.limit_per_year[each],
            )
            layers = [self._subjects[own] for own in lopa.members_of(each).tolist()]
            jobs = sorted({job for layer in layers for job in layer.jobs})
            verdict = self._verdict(each, states[each], layers)
            harm = frequency * lopa.harm.event_cost[each] if lopa.protections.is_priced else np.nan
            worth, exposed = (
                harm * lopa.harm.disproportion[each],
                people[people["hazard"] == row["hazard"]],
            )
            acceptable = limit * settings.lopa.broadly_acceptable_share
            yield HazardCase(
                hazard=row["hazard"],
                description=row["description"],
                unit=row["unit"],
                category=row["category"],
                verdict=verdict.word,
                state=states[each],
                as_of=self._judged.as_of,
                objections=verdict.objections,
                missing=verdict.missing,
                frequency_per_year=frequency,
                today_frequency_per_year=or_none(today[each]),
                plain_product_per_year=float(plain[each]),
                difference=differences[each],
                tolerable_per_year=or_none(limit),
                broadly_acceptable_per_year=or_none(acceptable),
                region=_region(frequency, acceptable, limit),
                harm={name: row[name] for name in HARM_VALUES if row[name] > 0},
                people=dict(
                    zip(exposed["group"], exposed["chance_of_death"].tolist(), strict=True)
                ),
                event_cost=float(lopa.harm.event_cost[each]),
                disproportion_factor=float(lopa.harm.disproportion[each]),
                risk_per_year=or_none(harm),
                causes=[
                    self._cause(int(n)) for n in np.flatnonzero(lopa.hazard_of_scenario == each)
                ],
                tests=[self._test(job) for job in jobs],
                options=self._options(each, jobs, layers),
                further_layer_worth_per_year=or_none(worth),
                further_layer_worth_once=or_none(worth * annuity),
                years=years,
                present_value_of_1_a_year=annuity,
                input_digest=self._site.digest,
                fingerprint=self._judged.fingerprint,
                plan_matches_inputs=self._plan.summary.get("input_digest") == self._site.digest,
            )

    def _verdict(self, hazard: int, state: str, layers: list[Subject]) -> Verdict:
        """Return the verdict, which is no better than that on any of its tested layers."""
        lopa, of_layers = self._lopa, {each.tag: self._verdicts.of(each) for each in layers}
        objections = _said_once({tag: own.objections for tag, own in of_layers.items()})
        missing = _said_once({tag: own.missing for tag, own in of_layers.items()})
        if not layers:  # so no finding or lack has been put on any
            missing = list(self._missing.get(lopa.names[hazard], ()))
            missing += ["A tolerable frequency."] * (state == State.OPEN)
            missing += ['A price on risk: objective = "cost".'] * (not lopa.protections.is_priced)
            objections = [
                f"T{against_its_limit(lopa, each, self._risk.per_year[each])[1:]}."
                for each in lopa.criteria.weights[:, [hazard]].nonzero()[0].tolist()
                if self._risk.exceeds[each]
            ]
        return Verdict([], [], objections, missing)

    def _cause(self, number: int) -> CauseOfCase:
        lopa, risk, scenario = self._lopa, self._risk, self._lopa.scenarios[number]
        products, tags = lopa.defences.of(scenario.layers), self._scored.assets.jobs.tags
        values = np.array(
            [lopa.defences.timing_factors[each] * risk.products[each] for each in products]
        )
        order = np.argsort(-values, kind="stable")
        shown, rest = order[:MOST_CUT_SETS_SHOWN], order[MOST_CUT_SETS_SHOWN:]
        return CauseOfCase(
            cause=scenario.cause,
            frequency_per_year=scenario.frequency_per_year,
            probability=scenario.probability,
            layers=[
                LayerOfCause(
                    layer=each.name,
                    pfd=float(risk.layer_pfd[lopa.number(each.name)])
                    if each.tests
                    else each.fixed_pfd,
                    is_tested=bool(each.tests),
                    is_credited=each in scenario.layers,
                )
                for each in (*scenario.layers, *scenario.defeated)
            ],
            cut_sets=[
                CutSet(
                    tests=tags[lopa.factors.job[factors]].tolist(),
                    pfds=risk.factors[factors].tolist(),
                    timing_factor=lopa.defences.timing_factors[products[place]],
                    value=float(values[place]),
                )
                for place in shown.tolist()
                if (factors := list(lopa.defences.products[products[place]]))
            ],
            cut_sets_left_out=len(rest),
            sum_left_out=float(values[rest].sum()),
            tested_layers_fail=float(values.sum()),
            events_per_year=float(risk.of_scenarios[number]),
        )

    def _test(self, job: int) -> TestOfHazard:
        jobs = self._scored.assets.jobs
        today = "unknown" if jobs.today_is_unknown[job] else policy_text(jobs.today, job)
        return TestOfHazard(
            tag=jobs.tags[job], policy=policy_text(self._scored.policies, job), today=today
        )

    def _options(self, hazard: int, jobs: list[int], layers: list[Subject]) -> list[OptionOfHazard]:
        """Return each test's best option and each layer's measures, the nearest to paying first."""
        found = []
        for job in jobs:
            if own := [each.option for each in self._safer.of(job)]:
                best = min(own, key=lambda each: each.ratio / each.factor)
                found.append(_row(best.tag, best, self._frequency_with(hazard, job, best)))
        for layer in layers:
            found += [
                _row(layer.tag, each, None)
                for each in self._verdicts.measures.get(layer.protection, ())
            ]
        return sorted(found, key=lambda each: each["ratio"] / each["factor"])

    def _frequency_with(self, hazard: int, job: int, option: Option) -> float:
        months = (
            option.full_interval_months,
            option.partial_interval_months,
            option.overhaul_interval_months,
        )
        policy = Policies(*np.array([[job], *([each or NO_TEST] for each in months)]))
        found = self._scored.assets.assess(policy)
        added = self._risk.changes(policy.job, self._lopa.chances(found.part, found.outcomes))
        return float(self._risk.per_year[hazard] + added.toarray()[0, hazard])


def _row(tag: str, option: Option, frequency: float | None) -> OptionOfHazard:
    return OptionOfHazard(
        tag=tag,
        description=option.description,
        basis=option.basis,
        frequency_per_year=frequency,
        extra_cost=option.extra_cost,
        benefit=option.benefit,
        ratio=option.ratio,
        factor=option.factor,
        reasonably_practicable=option.reasonably_practicable,
    )


def _region(frequency: float, broadly_acceptable: float, tolerable: float) -> str:
    if np.isinf(tolerable):
        return "not assessed"
    if frequency > tolerable:
        return "intolerable"
    return "broadly acceptable" if frequency <= broadly_acceptable else "tolerable if ALARP"


def _said_once(by_layer: dict[str, list[str]]) -> list[str]:
    """Return each sentence once, after the tags of the layers that it is about."""
    tags: dict[str, list[str]] = {}
    for tag, texts in by_layer.items():
        for text in texts:
            tags.setdefault(text, []).append(tag)
    return [f"{', '.join(own)}: {text}" for text, own in tags.items()]
