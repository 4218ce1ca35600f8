"""Explains each job's policy: what stops a longer interval, and what crew hours changed."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from models.arrays import BoolArray, FloatArray, IntArray
from models.ragged import first_least
from optimizer.assets.policies import NO_TEST
from optimizer.assets.protections import TOLERABILITY
from optimizer.assets.site_rules import FAILURE_BESIDE, FAILURES, OPEN_QUESTION
from optimizer.assets.wording import limit_text, policy_text
from optimizer.candidates.limits import Limits
from optimizer.candidates.options import Candidates
from optimizer.judge.score import Score
from optimizer.presentation.blanks import months_or_blank
from optimizer.results.approvals.on_record import NOT_APPROVED
from optimizer.results.hazard_reasons import HazardReasons
from portfolios.number_formats import interval_text, money_text, percent_text
from portfolios.schema.months import month_names
from portfolios.schema.problems import listed

CREW_HOURS = "crew hours"
EARLIER_PLAN = "earlier plan"
RISK_CAP = "risk cap"
BUDGET = "budget"
LEVEL_WORK = "level work"
_MOVED_BY = {
    CREW_HOURS: "A lack of crew hours moved it from",
    EARLIER_PLAN: "It is kept from the earlier plan, in place of",
    RISK_CAP: "The site's risk cap moved it from",
    BUDGET: "The site's budget moved it from",
    LEVEL_WORK: "Levelling the work moved it from",
}
_LIMITS_OF_CAPS = {
    FAILURES: "failures on record",
    FAILURE_BESIDE: "failures on record",
    NOT_APPROVED: "approval",
    OPEN_QUESTION: "open question",
}
_SAME_COST = 1e-6  # a year
_WAIT = "a limit would be exceeded during the wait for a first test or overhaul"


def explain_plan(
    score: Score,
    limits: Limits,
    chosen: IntArray,
    details: pd.DataFrame,
    moved_by: "pd.Series[str]",
) -> pd.DataFrame:
    """Return a row for each job, with its reason and what limits its interval.

    `moved_by` names the cause for each job, in case it is not on its own cheapest option.
    """
    limits = (hazards := HazardReasons(score, limits, chosen)).limits
    candidates, (usable, utilisation) = limits.candidates, _usable_options(limits, chosen)
    cost, policies = candidates.assessment.cost_per_year, candidates.policies
    own_best = candidates.cheapest(usable)
    moved = cost[chosen] - cost[own_best] > _SAME_COST
    own_best = np.where(moved, own_best, chosen)
    causes = moved_by.where(moved, "")
    barred = candidates.held_by_wait & limits.options_within_limits(utilisation)
    but_for_wait = candidates.cheapest(usable | barred)
    saves = barred[but_for_wait] & (cost[own_best] - cost[but_for_wait] > _SAME_COST)
    writer = _ReasonWriter(score, limits, utilisation, usable, details, hazards)
    rows = zip(
        chosen.tolist(),
        _next_longer(candidates, chosen).tolist(),
        candidates.cheapest(np.isfinite(policies.any_gap_months)).tolist(),
        own_best.tolist(),
        causes.tolist(),
        np.where(saves, but_for_wait, -1).tolist(),
        strict=True,
    )
    found = pd.DataFrame([writer.explain(*row) for row in rows], dtype=str)
    del found["is_the_wait"]
    return found.assign(
        moved_by=causes,
        own_best_full_interval_months=months_or_blank(policies.full_months[own_best]),
        own_best_partial_interval_months=months_or_blank(policies.partial_months[own_best]),
    ).drop(columns=[] if len(score.assets.site.subsystems) else ["set_by_function"])


def moved_by_limit(limits: Limits, chosen: IntArray, capped: str) -> "pd.Series[str]":
    """Return what would have moved each job from its cheapest option, under a site limit.

    Under a budget that is always the budget. A risk cap is the cause only where risk fell.
    """
    if capped == "spend_per_year":
        return pd.Series([BUDGET] * len(chosen))
    risk = limits.candidates.assessment.risk_per_year
    lowered = risk[chosen] < risk[limits.candidates.cheapest(_usable_options(limits, chosen)[0])]
    return pd.Series([RISK_CAP if each else CREW_HOURS for each in lowered])


def explain_given(score: Score, details: pd.DataFrame, opening: str) -> pd.DataFrame:
    """Return a reason for each job whose intervals were scored and not chosen."""
    assets, parts, tags = score.assets, score.assets.parts, score.assets.jobs.tags
    broken = score.findings[score.findings["breaks_rule"]].drop_duplicates(["tag", "problem"])
    problems: dict[str, str] = {}
    for tag, problem, detail in broken[["tag", "problem", "detail"]].to_numpy():
        problems[tag] = f"{problems.get(tag, '')} {problem.capitalize()}: {detail}"
    for tag, dominant in details.loc[~score.standing.meets_target, "dominant"].items():
        problems[str(tag)] += f" {_what_dominates(dominant)}"
    failing: dict[str, list[str]] = {}
    in_trouble = ~score.standing.meets_target | score.first_gaps.is_missed
    for part in np.flatnonzero(
        in_trouble[parts.protection] & assets.jobs.is_subsystem[assets.parts.job]
    ).tolist():
        function = assets.protections.tags[parts.protection[part]]
        failing.setdefault(tags[parts.job[part]], []).append(function)
    for tag, functions in failing.items():
        problems[tag] = (
            f"{problems.get(tag, '')} Functions of it that fall short: {listed(functions)}."
        )
    reasons = [
        f"{opening}: {policy_text(score.policies, job)}."
        + problems.get(tag, " Its intervals break no rule.")
        for job, tag in enumerate(tags.tolist())
    ]
    return pd.DataFrame({"reason": reasons})


def _usable_options(limits: Limits, chosen: IntArray) -> tuple[BoolArray, FloatArray]:
    """Return which options keep every limit, and the share of each limit that they use.

    Every other job is taken as it is in the plan.
    """
    utilisation = limits.utilisation(limits.used_by(chosen))
    usable = limits.candidates.allowed & limits.options_within_limits(utilisation)
    usable[chosen] = True
    return usable, utilisation


def _what_dominates(dominant: str) -> str:
    return f"What dominates: {dominant}."


def _next_longer(candidates: Candidates, chosen: IntArray) -> IntArray:
    """Return each job's option with the next longer interval, or -1 if there is none.

    Of several, it is the one whose partial test is most like the chosen one.
    """
    policies = candidates.policies
    full = np.where(policies.full_months == NO_TEST, 1e5, policies.full_months)
    partial = np.where(policies.partial_months == NO_TEST, full, policies.partial_months)
    own = chosen[policies.job]
    alike = (policies.partial_months == NO_TEST) == (policies.partial_months[own] == NO_TEST)
    same_partial = policies.partial_months == policies.partial_months[own]
    distance = np.where(same_partial, 0, np.abs(np.log(partial / partial[own])) + 20 * ~alike)
    only_partial = policies.full_months[own] == NO_TEST
    rank = np.where(
        only_partial,
        np.where((full == full[own]) & (partial > partial[own]), partial, np.inf),
        np.where(full > full[own], 100 * full + distance + candidates.outage_share / 100, np.inf),
    )
    rank += (candidates.booking != candidates.booking[own]) / 1e4
    rank[policies.overhaul_months != policies.overhaul_months[own]] = np.inf
    longer = first_least(rank, candidates.starts)
    return np.where(np.isfinite(rank[longer]), longer, -1)


class _Reason(NamedTuple):
    reason: str
    limited_by: str
    set_by_function: str = ""  # for a subsystem
    is_the_wait: bool = False  # for a first test or overhaul; this is no column of the plan


class _ReasonWriter:
    """Words the reason for one job at a time.

    An `entry` is what one option does to one of the protections that its job serves.
    """

    def __init__(
        self,
        score: Score,
        limits: Limits,
        utilisation: FloatArray,
        usable: BoolArray,
        details: pd.DataFrame,
        hazards: HazardReasons,
    ) -> None:
        assets, candidates, found = score.assets, limits.candidates, limits.candidates.assessment
        self._assets, self._jobs, self._candidates = assets, assets.jobs, candidates
        self._policies, self._usable = candidates.policies, usable
        self._cures, self._hazards = score.cures, hazards
        self._retests = assets.jobs.retest_months
        # Python's own numbers, which are far quicker than numpy's one at a time.
        self._cost, self._entry_starts = found.cost_per_year.item, candidates.entry_starts.item
        self._weighted_risk = found.outcomes.weighted_risk_per_year.item
        self._overhauls, self._is_deferred = score.counted_overhauls, assets.jobs.is_deferred
        self._limits, self._trial, self._utilisation = limits, score.trial_of(found), utilisation
        self._meets, self._good_practice = (
            self._trial.whole.meets_target,
            found.outcomes.good_practice,
        )
        self._dominant, self._rule = details["dominant"].tolist(), details["good_practice"].tolist()
        self._tags, self._job_tags = assets.protections.tags.tolist(), assets.jobs.tags.tolist()
        self._excess = [cap.excess(candidates.policies) for cap in assets.planning_caps]

    def explain(
        self, chosen: int, longer: int, tested: int, own_best: int, moved_by: str, but_for_wait: int
    ) -> _Reason:
        job, policy = self._policies.job.item(chosen), self._policy(chosen)
        sentences = [f"{policy[0].upper()}{policy[1:]}."]
        in_shutdowns = (
            self._jobs.needs_shutdown[job] and self._policies.full_months[chosen] != NO_TEST
        )
        if in_shutdowns:
            sentences.append(self._shutdown_sentence(job, chosen))
        sentence, limit, function, is_the_wait = self._limit(job, chosen, longer, tested, moved_by)
        if in_shutdowns and limit == "target" and not self._candidates.outage_share[chosen]:
            limit = "shutdown"
        sentences.append(sentence)
        sentences += self._first_visit(job, chosen)
        if self._jobs.overhauls.is_planned[job]:
            sentences.append(self._next_overhaul(job))
            if early := self._candidates.bookings.months_given_up[self._candidates.booking[chosen]]:
                sentences.append(f"That is {interval_text(int(early))} early.")
            if limit not in ("lock", "target not met"):
                sentences.append(self._overhaul_limit(job, chosen))
        if but_for_wait >= 0 and not is_the_wait:
            sentences.append(
                f"With {self._policy(but_for_wait)} it would cost "
                f"{self._extra_cost_text(chosen, but_for_wait)} a year less, but {_WAIT}."
            )
        if moved_by:
            best = self._policy(own_best)
            if best == policy and self._jobs.overhauls.is_planned[job]:
                best = "these intervals on other dates"
            sentences.append(
                f"{_MOVED_BY[moved_by]} its own best, {best}, "
                f"which would cost {self._extra_cost_text(chosen, own_best)} a year less."
            )
        return _Reason(" ".join(filter(None, sentences)), limit, function)

    def _next_overhaul(self, job: int) -> str:
        if not len(months := self._overhauls.of(job)):
            return "No overhaul is due within the horizon."
        name = month_names(months[:1], self._jobs.settings.start)[0]
        if self._jobs.overhauls.needs_shutdown[job]:
            return f"Its next overhaul is in {name}, in a shutdown of {self._jobs.units[job]}."
        return f"Its next overhaul is in {name}."

    def _overhaul_limit(self, job: int, chosen: int) -> str:
        """Say what stops the next longer overhaul interval, with the same tests."""
        policies, terms = self._policies, self._jobs.overhauls
        own = np.arange(*self._candidates.starts[job : job + 2])
        own = own[
            (policies.full_months[own] == policies.full_months[chosen])
            & (policies.partial_months[own] == policies.partial_months[chosen])
            & (self._candidates.outage_share[own] == self._candidates.outage_share[chosen])
            & (policies.overhaul_months[own] > policies.overhaul_months[chosen])
        ]
        if not len(own):
            life = (
                "useful life" if terms.useful_life_months[job] < terms.life_months[job] else "life"
            )
            most = terms.longest_months[job]
            if policies.overhaul_months[chosen] == most:
                return f"Its {life} allows no later overhaul."
            return f"The shutdowns offer no later overhaul within its {life} of {most:g} months."
        longer = own[policies.overhaul_months[own].argmin()]
        later = f"an overhaul every {interval_text(policies.overhaul_months[longer])}"
        if not self._usable[longer]:
            return self._ruled_out(job, longer, later).reason
        if self._cost(longer) < self._cost(chosen) - _SAME_COST:
            return ""
        return f"With {later} it would cost {self._extra_cost_text(longer, chosen)} a year more."

    def _limit(self, job: int, chosen: int, longer: int, tested: int, moved_by: str) -> _Reason:
        """Say what stops a longer test interval. `tested` is the cheapest option with a test."""
        if self._jobs.unused[job]:
            return _Reason("No function uses it, so it keeps today's intervals.", "lock")
        if missed := [entry for entry in self._entries(chosen) if not self._meets[entry]]:
            return self._target_missed(job, max(missed, key=self._highest_utilisation))
        if self._jobs.locked[job]:
            return _Reason("It is locked to today's intervals.", "lock")
        if text := self._hazards.out_of_reach(job):
            return _Reason(text, "tolerability")
        if self._policies.full_months[chosen] == self._policies.partial_months[chosen] == NO_TEST:
            return self._untested(chosen, tested, moved_by)
        if longer < 0:
            return self._no_longer_option(job)
        if not self._usable[longer]:
            return self._ruled_out(job, longer)
        if self._cost(longer) < self._cost(chosen) - _SAME_COST:
            return _Reason("", moved_by)
        return self._stopped_by_cost(job, chosen, longer)

    def _target_missed(self, job: int, entry: int) -> _Reason:
        function, locked = self._other_tag(job, entry), self._jobs.locked[job]
        why = "No policy meets its target, and this is the best achievable"
        if function:
            why = f"No choice meets the target of {function}, and this comes as near as it can"
        if locked:
            why = f"It is locked{f', and {function}' if function else ' and'} misses its target"
        dominant = _what_dominates(self._dominant[self._trial.protection[entry]])
        advice = self._cures.get(int(self._trial.protection[entry]), dominant)
        text = f"{why}: {self._broken_limit_text(entry)}. {advice}"
        return _Reason(text, "lock" if locked else "target not met", function)

    def _is_held_by_deferral(self, option: int) -> bool:
        """Return whether a deferral bears on this option, or on a function that its job serves."""
        parts = self._assets.parts
        served = self._trial.protection[list(self._entries(option))]
        has_deferred_test = self._is_deferred[parts.job[parts.of_protections(served)[1]]].any()
        return bool(has_deferred_test or self._candidates.held_by_deferral[option])

    def _ruled_out(self, job: int, option: int, in_words: str = "") -> _Reason:
        entries, whole = self._entries(option), self._trial.whole
        entry = max(
            entries,
            key=lambda each: (not self._good_practice[each], self._highest_utilisation(each)),
        )
        function, used = self._other_tag(job, entry), whole.limit_used[entry].tolist()
        opening = f"With {in_words or self._policy(option)}, " + (
            f"for {function} " if function else ""
        )
        if not self._good_practice[entry]:
            return _Reason(f"{opening}{self._broken_limit_text(entry)}.", "good practice", function)
        if max(used) > 1 and self._highest_utilisation(entry) > 1:
            limit = "target" if max(used[:TOLERABILITY]) > 1 else "tolerability"
            return _Reason(f"{opening}{self._broken_limit_text(entry)}.", limit, function)
        for cap, excess in zip(self._assets.planning_caps, self._excess, strict=True):
            if excess[option]:
                rule = cap.rule(self._policies, option)
                limit = _LIMITS_OF_CAPS.get(cap.name, "guard-rail")
                return _Reason(f"A longer interval is barred by {rule}.", limit)
        if text := self._hazards.against(option):
            return _Reason(f"With {in_words or self._policy(option)}, {text}.", "tolerability")
        if self._candidates.held_by_wait[option]:
            text = f"With {in_words or self._policy(option)}, {_WAIT}."
            return _Reason(text, "target", is_the_wait=True)
        lacks_margin = (self._limits.most_used[self._trial.protection[entry]] < used).any()
        if not lacks_margin and self._is_held_by_deferral(option):
            text = "a rule would be broken while a test is deferred"
            return _Reason(f"{opening}{text}.", "target", function)
        if lacks_margin:
            margin = self._jobs.settings.practice.target_margin
            text = (
                f"{self._broken_limit_text(entry)}, within the {percent_text(margin)} "
                "that practice.target_margin keeps free"
            )
            return _Reason(f"{opening}{text}.", "guard-rail", function)
        text = "a shorter gap that ends on a partial test would miss the target"
        return _Reason(f"{opening}{text}.", "target", function)

    def _stopped_by_cost(self, job: int, chosen: int, longer: int) -> _Reason:
        risk = self._weighted_risk
        pairs = zip(self._entries(chosen), self._entries(longer), strict=True)
        entry = max(pairs, key=lambda pair: risk(pair[1]) - risk(pair[0]))[0]
        more = (
            f"{self._policy(longer)} would cost {self._extra_cost_text(longer, chosen)} a year more"
        )
        if not self._assets.protections.is_priced:
            return _Reason(f"Nothing is gained by a longer interval: {more}.", "cost-benefit")
        function = self._other_tag(job, entry)
        whose = f" The greatest part of that risk is in {function}." if function else ""
        if hazard := self._hazards.most_at_risk(longer):
            whose = f" Of its hazards, {hazard} would add the most risk."
        text = f"Cost-benefit stops a longer interval: {more}, weighted risk included.{whose}"
        return _Reason(text, "cost-benefit", function)

    def _untested(self, chosen: int, tested: int, moved_by: str) -> _Reason:
        if tested == chosen:
            return _Reason(
                "Good practice asks for none, and no test is open to it.", "good practice"
            )
        if not self._assets.protections.is_priced:
            text = "Neither a target nor good practice asks for one, and its risk is not priced."
            return _Reason(text, "good practice")
        if self._cost(tested) < self._cost(chosen) - _SAME_COST:
            return _Reason("Good practice asks for none.", moved_by)
        return _Reason(
            f"Good practice asks for none, and nor does cost-benefit: {self._policy(tested)} "
            f"would cost {self._extra_cost_text(tested, chosen)} a "
            "year more, weighted risk included.",
            "cost-benefit",
        )

    def _no_longer_option(self, job: int) -> _Reason:
        if np.isfinite(most := self._jobs.max_months[job]):
            return _Reason(
                f"Its max_interval_months of {most:g} stops a longer interval.", "interval limit"
            )
        if self._jobs.needs_shutdown[job]:
            return _Reason(
                "The shutdowns offer no longer interval that the site accepts.", "shutdown"
            )
        return _Reason("The site accepts no longer interval.", "interval limit")

    def _first_visit(self, job: int, chosen: int) -> list[str]:
        """Return a sentence on the visit that a failed or worn-out job needs, if it needs one."""
        is_worn = self._jobs.needs_a_visit_now[job]
        if job in self._retests and self._policies.full_months[chosen] != NO_TEST:
            month = month_names([self._retests[job]], self._jobs.settings.start)[0]
            if is_worn:
                return [f"It is worn out, so it is replaced in {month}."]
            return [f"It has an open failure, so it is retested in {month}."]
        if is_worn and self._jobs.is_deferred[job]:
            return ["It is worn out, and its deferral puts off its replacement."]
        return []

    def _shutdown_sentence(self, job: int, chosen: int) -> str:
        unit, share = self._jobs.units[job], self._candidates.outage_share[chosen]
        if share:
            return (
                f"In the long run, {percent_text(share)} of its full tests fall outside "
                "a shutdown and pay for an outage."
            )
        if not self._jobs.test_shutdowns[job]:
            lack = "long enough" if unit in self._jobs.shutdowns else "listed"
            return (
                f"Its full test needs a shutdown and none is {lack}, "
                "so the interval assumes one as the horizon ends."
            )
        skips_some = self._jobs.test_shutdowns[job] != self._jobs.shutdowns[unit]
        which = " that are long enough" * skips_some
        return f"Its full tests fall in the shutdowns of {unit}{which}."

    def _broken_limit_text(self, entry: int) -> str:
        protection, whole = self._trial.protection[entry], self._trial.whole
        if not self._good_practice[entry] or (
            whole.practice_faults[entry] and whole.limit_used[entry].max() <= 1
        ):
            rule = self._rule[protection].rstrip(".")
            return f"it falls short of good practice{f' ({rule})' if rule else ''}"
        return limit_text(self._assets.protections, protection, whole, entry)

    def _highest_utilisation(self, entry: int) -> float:
        return float(max(self._utilisation[entry].tolist()))

    def _entries(self, option: int) -> range:
        return range(self._entry_starts(option), self._entry_starts(option + 1))

    def _other_tag(self, job: int, entry: int) -> str:
        """Return the tag of the entry's function, or "" if the job is that function's own test."""
        tag: str = self._tags[self._trial.protection[entry]]
        return "" if tag == self._job_tags[job] else tag

    def _policy(self, option: int) -> str:
        return policy_text(self._policies, option)

    def _extra_cost_text(self, dearer: int, cheaper: int) -> str:
        amount = max(self._cost(dearer) - self._cost(cheaper), 0)
        return money_text(amount, self._jobs.settings.currency)
