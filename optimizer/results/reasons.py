"""Why each asset has its policy: what stops a longer interval, and what crew hours changed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.arrays import FloatArray, IntArray
from models.ragged import first_least
from optimizer.candidates.options import Candidates
from optimizer.evaluators.assets import Assets
from optimizer.evaluators.base import NO_TEST
from optimizer.evaluators.wording import interval_text, money_text, policy_text
from optimizer.results.columns import months_or_blank
from optimizer.scoring.score import Score

CREW_HOURS = "crew hours"
EARLIER_PLAN = "earlier plan"
RISK_CAP = "risk cap"
BUDGET = "budget"
_MOVED_BY = {
    CREW_HOURS: "A lack of crew hours moved it from",
    EARLIER_PLAN: "It is kept from the earlier plan, in place of",
    RISK_CAP: "The site's risk cap moved it from",
    BUDGET: "The site's budget moved it from",
}
_SAME_COST = 1e-6  # a year


def explain_plan(
    assets: Assets,
    candidates: Candidates,
    chosen: IntArray,
    details: pd.DataFrame,
    moved_by: "pd.Series[str]",
) -> pd.DataFrame:
    """`moved_by` names, for each asset, what is to blame if it is not on its own best option."""
    cost, policies = candidates.assessment.cost_per_year, candidates.policies
    own_best = candidates.own_best()
    moved = cost[chosen] - cost[own_best] > _SAME_COST
    own_best = np.where(moved, own_best, chosen)
    causes = moved_by.where(moved, "")
    writer = _ReasonWriter(
        assets,
        candidates,
        assets.measures().tolist(),
        assets.targets(),
        details["dominant"].tolist(),
        details["good_practice"].tolist(),
    )
    rows = zip(
        chosen.tolist(),
        _next_longer(candidates, chosen).tolist(),
        _cheapest_with_a_test(candidates).tolist(),
        own_best.tolist(),
        causes,
        strict=True,
    )
    limits, reasons = zip(*(writer.explain(*row) for row in rows), strict=True)
    return pd.DataFrame(
        {
            "reason": reasons,
            "limited_by": limits,
            "moved_by": causes,
            "own_best_full_interval_months": months_or_blank(policies.full_months[own_best]),
            "own_best_partial_interval_months": months_or_blank(policies.partial_months[own_best]),
        }
    )


def moved_by_limit(candidates: Candidates, chosen: IntArray, capped: str) -> "pd.Series[str]":
    """Under a budget every choice is the budget's. A risk cap only ever lowers an asset's risk."""
    if capped == "spend_per_year":
        return pd.Series([BUDGET] * len(chosen))
    risk = candidates.assessment.risk_per_year
    lowered = risk[chosen] < risk[candidates.own_best()]
    return pd.Series([RISK_CAP if each else CREW_HOURS for each in lowered])


def explain_given(score: Score, details: pd.DataFrame, opening: str) -> pd.DataFrame:
    """Reasons for intervals that were scored and not chosen."""
    broken = score.findings[score.findings["breaks_rule"]].drop_duplicates(["tag", "problem"])
    problems: dict[str, str] = {}
    for tag, problem, detail in zip(
        broken["tag"], broken["problem"], broken["detail"], strict=True
    ):
        problems[tag] = f"{problems.get(tag, '')} {problem.capitalize()}: {detail}"
    reasons = [
        f"{opening}: {policy_text(full, partial)}.{problems.get(tag, ' It meets every rule.')}"
        + ("" if met else f" {_what_dominates(dominant)}")
        for tag, full, partial, met, dominant in zip(
            score.assets.tags,
            score.policies.full_months.tolist(),
            score.policies.partial_months.tolist(),
            score.assessment.meets_target,
            details["dominant"],
            strict=True,
        )
    ]
    return pd.DataFrame({"reason": reasons})


def _what_dominates(dominant: str) -> str:
    return f"What dominates: {dominant}."


def _next_longer(candidates: Candidates, chosen: IntArray) -> IntArray:
    """The option with the next longer interval and the likest partial test; -1 if there is none."""
    policies = candidates.policies
    full = np.where(policies.full_months == NO_TEST, 1e5, policies.full_months)
    partial = np.where(policies.partial_months == NO_TEST, full, policies.partial_months)
    own = chosen[policies.asset]
    alike = (policies.partial_months == NO_TEST) == (policies.partial_months[own] == NO_TEST)
    same_partial = policies.partial_months == policies.partial_months[own]
    distance = np.where(same_partial, 0, np.abs(np.log(partial / partial[own])) + 20 * ~alike)
    only_partial = policies.full_months[own] == NO_TEST
    rank = np.where(
        only_partial,
        np.where((full == full[own]) & (partial > partial[own]), partial, np.inf),
        np.where(full > full[own], 100 * full + distance + candidates.outage_share / 100, np.inf),
    )
    longer = first_least(rank, candidates.starts)
    return np.where(np.isfinite(rank[longer]), longer, -1)


def _cheapest_with_a_test(candidates: Candidates) -> IntArray:
    policies = candidates.policies
    tested = (policies.full_months != NO_TEST) | (policies.partial_months != NO_TEST)
    return first_least(
        np.where(tested, candidates.assessment.cost_per_year, np.inf), candidates.starts
    )


@dataclass(frozen=True)
class _ReasonWriter:
    assets: Assets
    candidates: Candidates
    measures: list[str]
    targets: FloatArray
    dominant: list[str]
    good_practice: list[str]

    def explain(
        self, chosen: int, longer: int, tested: int, own_best: int, moved_by: str
    ) -> tuple[str, str]:
        """The limit's name, and the reason in full."""
        assets, policies = self.assets, self.candidates.policies
        asset = policies.asset[chosen]
        policy = self._policy(chosen)
        sentences = [f"{policy[0].upper()}{policy[1:]}."]
        in_shutdowns = assets.needs_shutdown[asset] and policies.full_months[chosen] != NO_TEST
        if in_shutdowns:
            sentences.append(self._shutdown_sentence(asset, chosen))
        limit, sentence = self._limit(asset, chosen, longer, tested, moved_by)
        if in_shutdowns and limit == "target" and not self.candidates.outage_share[chosen]:
            limit = "shutdown"
        sentences.append(sentence)
        if moved_by:
            sentences.append(
                f"{_MOVED_BY[moved_by]} its own best, {self._policy(own_best)}, "
                f"which would cost {self._difference(chosen, own_best)} a year less."
            )
        return limit, " ".join(filter(None, sentences))

    def _limit(
        self, asset: int, chosen: int, longer: int, tested: int, moved_by: str
    ) -> tuple[str, str]:
        assets, policies = self.assets, self.candidates.policies
        assessment = self.candidates.assessment
        if not (assessment.within_target[chosen] and assessment.good_practice[chosen]):
            why = "It is locked and misses its target"
            if not assets.locked[asset]:
                why = "No policy meets its target, and this is the best achievable"
            missed = f"{why}: {self._miss(asset, chosen)}. {_what_dominates(self.dominant[asset])}"
            return "lock" if assets.locked[asset] else "target not met", missed
        if assets.locked[asset]:
            return "lock", "It is locked to today's intervals."
        if policies.full_months[chosen] == policies.partial_months[chosen] == NO_TEST:
            return self._untested(chosen, tested, moved_by)
        if longer < 0:
            return self._longest(asset)
        other = f"With {self._policy(longer)},"
        if not self.candidates.usable[longer]:
            limit = "good practice" if not assessment.good_practice[longer] else "target"
            return limit, f"{other} {self._miss(asset, longer)}."
        if assessment.cost_per_year[longer] < assessment.cost_per_year[chosen] - _SAME_COST:
            return moved_by, ""
        return "cost-benefit", (
            f"Cost-benefit stops a longer interval: {self._policy(longer)} would cost "
            f"{self._difference(longer, chosen)} a year more, weighted risk included."
        )

    def _untested(self, chosen: int, tested: int, moved_by: str) -> tuple[str, str]:
        cost = self.candidates.assessment.cost_per_year
        if tested == chosen:
            return "good practice", "Good practice asks for none, and no test is open to it."
        if cost[tested] < cost[chosen] - _SAME_COST:
            return moved_by, "Good practice asks for none."
        return "cost-benefit", (
            f"Good practice asks for none, and nor does cost-benefit: {self._policy(tested)} "
            f"would cost {self._difference(tested, chosen)} a year more, weighted risk included."
        )

    def _longest(self, asset: int) -> tuple[str, str]:
        most = self.assets.max_months[asset]
        if np.isfinite(most):
            return "interval limit", f"Its max_interval_months of {most:g} stops a longer interval."
        if self.assets.needs_shutdown[asset]:
            return "shutdown", "The shutdowns offer no longer interval that the site accepts."
        return "interval limit", "The site accepts no longer interval."

    def _shutdown_sentence(self, asset: int, chosen: int) -> str:
        unit, share = self.assets.units[asset], self.candidates.outage_share[chosen]
        if share:
            return f"{share:.0%} of its full tests fall outside a shutdown and pay for an outage."
        if unit not in self.assets.shutdowns:
            return (
                "Its full test needs a shutdown and none is listed, "
                "so the interval assumes one as the horizon ends."
            )
        return f"Its full tests fall in the shutdowns of {unit}."

    def _miss(self, asset: int, option: int) -> str:
        assessment, target = self.candidates.assessment, self.targets[asset]
        if not assessment.good_practice[option]:
            rule = self.good_practice[asset].rstrip(".")
            return f"it falls short of good practice{f' ({rule})' if rule else ''}"
        if assessment.within_target[option]:
            shorter = interval_text(self.candidates.policies.partial_months[option])
            return f"a shorter gap that is a multiple of {shorter} would miss the target"
        if np.isnan(target):
            return f"it is at {assessment.target_used[option]:.0%} of its target"
        figure = f"{self.measures[asset]} is {assessment.value[option]:.4g}"
        return f"{figure} against a target of {target:.4g}"

    def _policy(self, option: int) -> str:
        policies = self.candidates.policies
        return policy_text(policies.full_months[option], policies.partial_months[option])

    def _difference(self, dearer: int, cheaper: int) -> str:
        cost = self.candidates.assessment.cost_per_year
        return money_text(max(cost[dearer] - cost[cheaper], 0), self.assets.site.settings.currency)
