"""What a different full-test interval does to an asset, its crew and the site."""

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from models.arrays import IntArray
from optimizer.evaluators.base import NO_TEST, Policies
from optimizer.results.plan import Plan
from optimizer.scoring.score import Score
from optimizer.whatif.allowed import is_allowed, longest_allowed, obstacles, with_full
from optimizer.whatif.baseline import Baseline, baseline_of, input_warnings
from optimizer.whatif.remedies import find_remedies
from portfolios.schema.months import LONGEST_INTERVAL_MONTHS, month_names
from portfolios.schema.problems import InputError, quoted
from portfolios.site import Site

_YEARLY = ("leaks_per_year", "risk_per_year", "spend_per_year", "cost_per_year", "hours_per_year")


@dataclass(frozen=True, eq=False, repr=False)
class WhatIf:
    """An answer. docs/what-if.md lists the keys and columns."""

    changes: list[dict[str, Any]]  # one for each asset asked about
    summary: dict[str, Any]  # the whole site, before and after
    crew_load: pd.DataFrame  # a row for each crew and month

    def to_dict(self) -> dict[str, Any]:
        """What `proofplan whatif --json` prints: of the crew load, only the months that change."""
        load = self.crew_load[self.crew_load["before_hours"] != self.crew_load["after_hours"]]
        rows = load.astype(object).where(load.notna(), None).to_dict("records")
        return {"changes": self.changes, "summary": self.summary, "crew_load": rows}

    def __repr__(self) -> str:
        allowed = sum(change["allowed"] for change in self.changes)
        return f"<WhatIf: {allowed:,} of {len(self.changes):,} changes allowed>"


def what_if(site: Site, *, extend: Mapping[str, int | str], plan: Plan | None = None) -> WhatIf:
    """Set full-test intervals, keep partial ones, and compare with `plan` or today's intervals.

    A key of `extend` is a tag, a pattern such as "PSV-1*", or "unit:NAME", "class:NAME" or
    "crew:NAME". Its value is whole months, or text such as "+12" for so many more.
    """
    baseline = baseline_of(site, plan)
    wanted = _wanted(baseline, extend)
    before, after = baseline.score, baseline.with_policies(wanted)
    summary = {
        "site": site.settings.name,
        "compared_with": baseline.name,
        "currency": site.settings.currency,
        "before": _totals(before),
        "after": _totals(after),
        "warnings": input_warnings(site, plan),
    }
    return WhatIf(_changes(before, after, wanted), summary, _crew_load(before, after))


def _wanted(baseline: Baseline, extend: Mapping[str, int | str]) -> Policies:
    if not extend:
        raise InputError("Name at least one asset or group, and its interval in months.")
    present, months = baseline.score.policies, dict[int, int]()
    found = {name: baseline.find(str(name)) for name in extend}
    # Where groups overlap the smaller one decides, so that a tag overrides its unit.
    for name in sorted(extend, key=lambda name: -len(found[name])):
        asset, place = found[name], f"{quoted(str(name))} = {quoted(str(extend[name]))}"
        given = re.fullmatch(r"(\+?)(\d{1,6})(\.0*)?", str(extend[name]).strip())
        if not given:
            raise InputError(f"{place}: give whole months, such as 48, or +12 for 12 more.")
        full = np.full(len(asset), int(given[2]))
        if given[1]:
            tested = present.full_months[asset] != NO_TEST
            if not tested.any():
                raise InputError(f"{place}: there is no full-test interval to add to.")
            asset, full = asset[tested], (full + present.full_months[asset])[tested]
        if full.min() < 1 or full.max() > LONGEST_INTERVAL_MONTHS:
            raise InputError(f"{place}: an interval is 1 to {LONGEST_INTERVAL_MONTHS} months.")
        months.update(zip(asset.tolist(), full.tolist(), strict=True))
    asked = list(dict.fromkeys(a for own in found.values() for a in own.tolist() if a in months))
    return with_full(present.take(np.array(asked)), np.array([months[each] for each in asked]))


def _changes(before: Score, after: Score, wanted: Policies) -> list[dict[str, Any]]:
    assets, asset = before.assets, wanted.asset
    ruled_out_by = obstacles(assets, wanted)
    longest, limited_by = longest_allowed(assets, before.policies.take(asset))
    remedies = find_remedies(assets, wanted.take(np.array(ruled_out_by) != ""))
    return _records(
        {
            "tag": assets.tags[asset].tolist(),
            "before": _figures(before, asset),
            "after": _figures(after, asset),
            "longest_interval_months": [months or None for months in longest.tolist()],
            "longest_limited_by": limited_by,
            "allowed": [not each for each in ruled_out_by],
            "ruled_out_by": ruled_out_by,
            "remedies": [list(map(asdict, remedies.get(each, []))) for each in asset.tolist()],
            "measure": assets.measures().to_numpy()[asset].tolist(),
            "target": _or_none(assets.targets()[asset]),
            "crew": assets.crews.names[assets.crew[asset]].tolist(),
            "notes": _notes(after, wanted, longest),
        }
    )


def _figures(scored: Score, asset: IntArray) -> list[dict[str, Any]]:
    assessment, policies = scored.assessment.take(asset), scored.policies.take(asset)
    has_limit = ~np.isnan(scored.assets.targets()[asset]) | (assessment.target_used > 0)
    return _records(
        {
            "value": assessment.value.tolist(),
            "meets_target": assessment.meets_target.tolist(),
            "margin": _or_none(np.where(has_limit, 1 - assessment.target_used, np.nan)),
            "full_interval_months": [each or None for each in policies.full_months.tolist()],
            "partial_interval_months": [each or None for each in policies.partial_months.tolist()],
            **{name: getattr(assessment, name).tolist() for name in _YEARLY},
        }
    )


def _notes(after: Score, wanted: Policies, longest: IntArray) -> list[list[str]]:
    assets, settings = after.assets, after.assets.site.settings
    fulls = after.schedule.take(after.schedule.is_full)
    starts = np.searchsorted(fulls.asset, np.arange(len(assets) + 1))
    notes = [[note] if note else [] for note in assets.details(wanted)["note"].tolist()]
    for own, asset, months in zip(notes, wanted.asset, wanted.full_months, strict=True):
        if assets.last_full[asset] + months < 0:
            own.append("At this interval its full test is already overdue.")
        if assets.needs_shutdown[asset]:
            last = assets.last_full[asset] if np.isfinite(assets.last_full[asset]) else 0
            dates = [last, *fulls.month[starts[asset] : starts[asset + 1]], settings.horizon_months]
            if (gap := np.diff(dates).max()) > months:
                own.append(
                    f"Its unit's shutdowns cannot keep this interval: they leave a gap of {gap:g} "
                    "months or more, which these figures do not cover."
                )
        elif months not in settings.intervals_months:
            own.append("The site's intervals_months lacks this interval.")
    for row in np.flatnonzero(is_allowed(assets, wanted) & (wanted.full_months > longest)):
        notes[row].append("It is past the mission life, or past a shorter interval that fails.")
    return notes


def _totals(scored: Score) -> dict[str, Any]:
    totals = {name: float(getattr(scored.assessment, name).sum()) for name in _YEARLY}
    return totals | {
        "spend_per_year": scored.spend_per_year,
        "cost_per_year": scored.cost_per_year,
        "shortfall_hours": round(float(scored.shortfall_hours.sum()), 6),
        "targets_missed": int((~scored.assessment.meets_target).sum()),
    }


def _crew_load(before: Score, after: Score) -> pd.DataFrame:
    crews = before.assets.crews
    count, horizon = crews.normal_hours.shape
    limit = (crews.normal_hours + crews.overtime_hours[:, None]).ravel()
    months = month_names(range(horizon), before.assets.site.settings.start)
    return pd.DataFrame(
        {
            "crew": crews.names.repeat(horizon),
            "month": np.tile(months, count),
            "before_hours": before.load_hours.ravel().round(6),
            "after_hours": after.load_hours.ravel().round(6),
            "normal_hours": np.where(np.isfinite(limit), crews.normal_hours.ravel(), np.nan),
            "limit_hours": np.where(np.isfinite(limit), limit, np.nan),
        }
    )


def _records(columns: Mapping[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _or_none(values: np.ndarray) -> list[float | None]:
    return [each if each == each else None for each in values.tolist()]
