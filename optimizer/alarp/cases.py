"""An ALARP case for each asset, with every figure made anew from the plan's decisions."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from optimizer.alarp.inputs import inputs_by_tag
from optimizer.alarp.options import Option, SaferOptions
from optimizer.alarp.sensitivity import flip_factors
from optimizer.evaluators.base import Policies
from optimizer.evaluators.wording import policy_text
from optimizer.results.evaluation import score_tables
from optimizer.results.plan import Plan
from optimizer.results.tables import interval_changes
from portfolios.checking.asset_groups import AssetGroups
from portfolios.schema.problems import InputError
from portfolios.site import Site

DEMONSTRATED = "demonstrated"
NOT_DEMONSTRATED = "not demonstrated"
Case = dict[str, Any]


def alarp_cases(site: Site, plan: Plan, *, tags: Sequence[str] | None = None) -> list[Case]:
    """Cases as plain mappings, in the site's order, with the page's figures. Default: all."""
    unknown = set(site.settings.alarp.intolerable_events_per_year) - set(site.settings.categories)
    if unknown:
        raise InputError(f"alarp.intolerable_events_per_year names no category: {min(unknown)}.")
    selectors = ["*"] if tags is None else [tags] if isinstance(tags, str) else tags
    groups = AssetGroups(site)
    chosen = [tag for selector in selectors for tag in groups.tags(selector)]
    return _CaseWriter(site, plan, chosen).cases() if chosen else []


class _CaseWriter:
    def __init__(self, site: Site, plan: Plan, tags: list[str]) -> None:
        self._site, self._plan = site, plan
        self._scored = scored = score_tables(site, plan.intervals, plan.schedule)
        self._options = SaferOptions(scored, tags)
        self._assets, own = self._options.assets, self._options.in_plan
        self._policies, self._found = scored.policies.take(own), scored.assessment.take(own)
        self._details = scored.assets.details(self._policies).to_dict("records")
        self._inputs = inputs_by_tag(site, tags)
        self._longer = interval_changes(scored.assets.today.take(own), self._policies) == "longer"
        self._texts = {
            name: self._assets.texts(name).tolist() for name in ("description", "unit", "category")
        }
        self._kinds, self._measures = (
            self._assets.kinds().tolist(),
            self._assets.measures().tolist(),
        )
        self._targets = self._assets.targets()
        self._moved_by = dict(
            zip(plan.intervals["tag"], plan.intervals.get("moved_by", ()), strict=False)
        )
        broken = scored.findings[scored.findings["breaks_rule"]].drop_duplicates(["tag", "problem"])
        self._broken: dict[str, list[str]] = {}
        for tag, problem, detail in broken[["tag", "problem", "detail"]].to_numpy():
            self._broken.setdefault(tag, []).append(f"{problem.capitalize()}: {detail}")
        tests = scored.schedule.within(site.settings.horizon_months)
        short = scored.shortfall_hours[scored.assets.crew[tests.asset], tests.month] > 0
        self._unstaffed = np.isin(own, tests.asset[short])
        self._default_settings = [
            str(each)
            for each in site.defaults
            if each.table == "settings"
            and each.column.startswith(("alarp", "categ", "mission", "pfd", "default"))
        ]

    def cases(self) -> list[Case]:
        safer = [self._options.policies(asset) for asset in range(len(self._assets))]
        cases = [self._case(asset, options) for asset, options in enumerate(safer)]
        asset = np.array([n for n, options in enumerate(safer) if options], dtype=np.int64)
        if len(asset):
            best = np.array([safer[n][0][0] for n in asset])
            planned = Policies(
                asset, self._policies.full_months[asset], self._policies.partial_months[asset]
            )
            extra_cost = np.array([safer[n][0][1].extra_cost for n in asset])
            others = self._options.candidates.policies.take(best)
            for name, factors in flip_factors(self._assets, planned, others, extra_cost).items():
                for n, factor in zip(asset, factors.tolist(), strict=True):
                    cases[n]["flips_at_factor"][name] = None if np.isnan(factor) else factor
        return cases

    def _case(self, asset: int, safer: list[tuple[int, Option]]) -> Case:
        assets, found, details = self._assets, self._found, self._details[asset]
        tag, category, settings = (
            assets.tags[asset],
            self._texts["category"][asset],
            self._site.settings,
        )
        events = float(found.events_per_year[asset] * assets.escalation_probability[asset])
        measures = self._options.measures(asset, events * float(assets.category_cost[asset]))
        limit = settings.alarp.intolerable_events_per_year.get(category)

        objections = list(self._broken.get(tag, ()))
        if self._unstaffed[asset]:
            objections.append("Some of its tests fall in months when the crew lacks hours.")
        if limit is not None and events > limit:
            objections.append("The risk is intolerable, which no cost-benefit case can accept.")
        practicable = [pair for pair in safer if pair[1].reasonably_practicable]
        hours = None
        if practicable:
            hours = self._options.hours_to_cure(asset, practicable[0][0])
            objections.append(self._passed_over(tag, practicable[0][1], hours))
        objections += [
            f"A proposed measure is reasonably practicable: {each.description}."
            for each in measures
            if each.reasonably_practicable
        ]
        today, digest = assets.today, self._plan.summary.get("input_digest")
        return {
            "tag": tag,
            "verdict": NOT_DEMONSTRATED if objections else DEMONSTRATED,
            "objections": objections,
            "longer_than_today": bool(self._longer[asset]),
            "hours_to_cure": hours,
            "asset_kind": self._kinds[asset],
            **{name: texts[asset] for name, texts in self._texts.items()},
            "policy": policy_text(
                self._policies.full_months[asset], self._policies.partial_months[asset]
            ),
            "today": policy_text(today.full_months[asset], today.partial_months[asset]),
            "good_practice": details["good_practice"],
            "meets_good_practice": bool(found.good_practice[asset]),
            "measure": self._measures[asset],
            "value": float(found.value[asset]),
            "target": None if np.isnan(self._targets[asset]) else float(self._targets[asset]),
            "within_target": bool(found.within_target[asset]),
            "note": details["note"],
            "events_per_year": events,
            "event_cost": float(assets.category_cost[asset]),
            "harm_from_numbers": bool(assets.harm_from_numbers[asset]),
            "intolerable_events_per_year": limit,
            "leaks_per_year": float(found.leaks_per_year[asset]),
            "risk_per_year": float(found.risk_per_year[asset]),
            "spend_per_year": float(found.spend_per_year[asset]),
            "rate_per_hour": float(assets.crews.rate_per_hour[assets.crew[asset]]),
            "disproportion_factor": float(assets.disproportion[asset]),
            "options": [vars(option) for _, option in safer] + [asdict(each) for each in measures],
            "flips_at_factor": {},
            "inputs": self._inputs[tag],
            "default_settings": self._default_settings,
            "input_digest": self._site.digest,
            "plan_input_digest": digest,
            "plan_matches_inputs": digest == self._site.digest,
        }

    def _passed_over(self, tag: str, option: Option, hours: float) -> str:
        cause = self._moved_by.get(tag)
        why = f" Cause: {cause}, which is no ALARP argument." if cause else ""
        cure = f" {hours:g} more crew hours over the horizon would cure it." if hours else ""
        return f"A reasonably practicable option was passed over: {option.description}.{why}{cure}"
