"""One full test done late, once: the risk that adds, and how late it may be."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np

from optimizer.evaluators.assets import Assets
from optimizer.evaluators.base import NO_TEST, Policies
from optimizer.evaluators.pipelines import PipelineEvaluator
from optimizer.evaluators.wording import interval_text
from optimizer.results.plan import Plan
from optimizer.whatif.allowed import longest_allowed, obstacles, with_full
from optimizer.whatif.baseline import baseline_of, input_warnings
from portfolios.schema.months import LONGEST_INTERVAL_MONTHS, month_names, month_offsets
from portfolios.schema.problems import InputError, quoted
from portfolios.site import Site

_STEPS_A_MONTH = 16


@dataclass(frozen=True, kw_only=True)
class Deferral:
    """The facts of a deferral record. Dates are year-month texts; docs/what-if.md has the rest."""

    site: str
    input_digest: str
    currency: str
    compared_with: str
    tag: str
    description: str
    unit: str
    measure: str
    target: float | None
    interval_months: int
    last_test: str
    due: str
    deferred_to: str
    delay_months: int
    gap_months: int
    value_on_time: float
    value_deferred: float
    allowed: bool
    ruled_out_by: str
    latest: str | None
    latest_limited_by: str
    added_events: float
    added_risk: float
    added_downtime_cost: float
    notes: tuple[str, ...]


def defer(site: Site, *, tag: str, to: str | date, plan: Plan | None = None) -> Deferral:
    """Put an asset's next full test off to the month `to`, such as "2027-09".

    It is allowed if the stretched gap would be allowed as the asset's standing interval.
    """
    baseline, start = baseline_of(site, plan), site.settings.start
    assets, found = baseline.assets, baseline.find(tag)
    if len(found) > 1:
        raise InputError(f"{quoted(tag)} is {len(found):,} assets. A deferral is for one.")
    asset, policy = int(found[0]), baseline.score.policies.take(found)
    interval, partial = int(policy.full_months[0]), int(policy.partial_months[0])
    if interval == NO_TEST:
        raise InputError(f"{quoted(tag)} has no full test in {baseline.name}: none to defer.")
    if not np.isfinite(assets.last_full[asset]):
        raise InputError(f"{quoted(tag)} has no last_test, so its wait is unknown. Give the date.")

    def name(month: int) -> str:
        return str(month_names([month], start)[0])

    last, new, tests = int(assets.last_full[asset]), _month(to, start), baseline.score.schedule
    planned = tests.month[(tests.asset == asset) & tests.is_full & (tests.month > last)]
    due = min([last + interval, *planned.tolist()])
    if not max(due + 1, 0) <= new <= last + LONGEST_INTERVAL_MONTHS:
        raise InputError(
            f"The test of {quoted(tag)} is due in {name(due)}. Defer it to a month from "
            f"{name(max(due + 1, 0))} to {name(last + LONGEST_INTERVAL_MONTHS)}, not {name(new)}."
        )
    gaps = with_full(policy.take(np.array([0, 0])), np.array([due - last, new - last]))
    figures, (longest, limited_by) = assets.assess(gaps), longest_allowed(assets, policy)
    ruled_out_by = obstacles(assets, gaps)[1]
    if not ruled_out_by and new > last + longest[0]:
        ruled_out_by = limited_by[0]
    events = _added_events(assets, asset, partial, due, new)
    downtime = max(np.diff(figures.other_spend_per_year)[0], 0) * (new - last) / 12
    target = float(assets.targets()[asset])
    return Deferral(
        site=site.settings.name,
        input_digest=site.digest,
        currency=site.settings.currency,
        compared_with=baseline.name,
        tag=assets.tags[asset],
        description=assets.texts("description")[asset],
        unit=assets.units[asset],
        measure=assets.measures()[asset],
        target=None if np.isnan(target) else target,
        interval_months=interval,
        last_test=name(last),
        due=name(due),
        deferred_to=name(new),
        delay_months=new - due,
        gap_months=new - last,
        value_on_time=float(figures.value[0]),
        value_deferred=float(figures.value[1]),
        allowed=not ruled_out_by,
        ruled_out_by=ruled_out_by,
        latest=name(last + longest[0]) if longest[0] else None,
        latest_limited_by=limited_by[0],
        added_events=events,
        added_risk=float(events * (assets.escalation_probability * assets.category_cost)[asset]),
        added_downtime_cost=float(downtime),
        notes=(*_notes(assets, gaps.take(np.array([1])), due, new), *input_warnings(site, plan)),
    )


def _month(given: str | date, start: str) -> int:
    text = f"{given:%Y-%m}" if isinstance(given, date) else str(given).strip()
    found = re.fullmatch(r"([0-9]{4}-(?:0[1-9]|1[0-2]))(-(0[1-9]|[12][0-9]|3[01]))?", text)
    if not found:
        raise InputError(f"{quoted(text)} is not a month. Write the year and month: 2027-09.")
    return int(month_offsets([found[1]], start)[0])


def _added_events(assets: Assets, asset: int, partial: int, due: int, new: int) -> float:
    """From `due` to `new`, before escalation. No credit is taken for anything after it."""
    evaluator, row = assets.evaluator_of(asset)
    last, last_any = assets.last_full[asset], assets.last_any[asset]
    untested = np.array([last])
    if isinstance(evaluator, PipelineEvaluator):
        failed = evaluator.over_time(row, untested, untested, np.array([due, new], dtype=float))
        return float(failed[1] - failed[0])
    demands_per_year = assets.numbers("demand_rate_per_year", 0)[asset]
    if not demands_per_year:
        return 0.0
    partials = np.array([last_any])
    if partial != NO_TEST:
        partials = np.append(partials, np.arange(max(last_any + partial, 0), new, partial))
    months = due + (np.arange((new - due) * _STEPS_A_MONTH) + 0.5) / _STEPS_A_MONTH
    late = evaluator.over_time(row, untested, partials, months)
    on_time = evaluator.over_time(row, np.array([last, due]), partials, months)
    return float(demands_per_year * max((late - on_time).mean(), 0) * (new - due) / 12)


def _notes(assets: Assets, stretched: Policies, due: int, new: int) -> list[str]:
    asset, partial = stretched.asset[0], int(stretched.partial_months[0])
    notes = [assets.details(stretched)["note"][0]]
    if due < 0:
        notes.append("The test was already overdue at the plan's start.")
    if partial != NO_TEST:
        notes.append(
            f"Partial tests must go on every {interval_text(partial)}, including any that the "
            "full test would have stood in for."
        )
        if assets.last_any[asset] + partial < 0:
            notes.append("Its partial test is overdue; the figures hold only once that is done.")
    if assets.needs_shutdown[asset] and new not in assets.shutdowns.get(assets.units[asset], ()):
        notes.append("The test needs a shutdown, and its unit has none planned in the new month.")
    return [note for note in notes if note]
