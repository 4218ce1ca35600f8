"""States the hazards' limits and the two sums as limits on a choice among some candidates."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from models.arrays import FloatArray, IntArray
from models.product_sums import LEAST_FACTOR
from models.ragged import row_minima
from optimizer.assets.protections import HORIZON, TARGET
from optimizer.candidates.options import Candidates
from optimizer.candidates.products import OptionProducts
from optimizer.judge.as_of import months_after_start, site_as_of
from optimizer.judge.first_gaps import Openings
from optimizer.kinds.site_assets import Assets


@dataclass(frozen=True)
class OptionCriteria:
    """Holds each criterion that has a limit, on each footing in turn. Only the first is the rule.

    The second takes each option with its longest first gap. The third takes it from its real age
    and at the site's confidence, so that the judge has no doubt about it.
    """

    products: OptionProducts  # with the hazards' weighted risk as the cost
    criteria: IntArray  # of the rows of one footing
    of_events: sparse.csr_array  # event by product

    def priced(self, event_prices: FloatArray) -> OptionProducts:
        """Return the products with another cost for each event."""
        cost, own = np.zeros(len(self.products.cost)), event_prices @ self.of_events
        cost[: len(own)] = own
        return replace(self.products, cost=cost)


def option_criteria(assets: Assets, candidates: Candidates) -> OptionCriteria | None:
    """Return the criteria on these candidates, or None if no limit or risk spans several assets."""
    lopa = assets.lopa
    if not (lopa and len(lopa.factors)):
        return None
    if not (np.isfinite(lopa.criteria.limit_per_year).any() or lopa.event_costs[1].any()):
        return None
    if "_criteria" not in vars(candidates):  # every step of planning asks for them
        vars(candidates)["_criteria"] = _stated(assets, candidates)
    found: OptionCriteria = vars(candidates)["_criteria"]
    return found


def _stated(assets: Assets, candidates: Candidates) -> OptionCriteria:
    lopa, found = assets.lopa, candidates.assessment
    limit = lopa.criteria.limit_per_year
    criteria = np.flatnonzero(np.isfinite(limit))
    rows = sparse.csr_array(sparse.diags_array(1 / limit) @ lopa.criteria.weights)[criteria]
    sums, cost = lopa.frequencies.combined(rows), lopa.event_costs[1] @ lopa.frequencies.weights

    def on(chances: FloatArray, own_cost: FloatArray) -> OptionProducts:
        option, factor, value = lopa.factors.under(candidates.policies.job, chances)
        shape = len(candidates.policies), len(lopa.factors)
        values = sparse.csr_array((np.maximum(value, LEAST_FACTOR), (option, factor)), shape)
        return OptionProducts(candidates.starts, values, sums, own_cost)

    standing = lopa.chances(found.part, found.outcomes)
    products = on(standing, cost)
    for chances in (_in_first_gaps(assets, candidates), _with_caution(assets, candidates)):
        if (chances > standing * (1 + 1e-6)).any():
            products = products.joined(on(np.maximum(chances, standing), 0 * cost))
    return OptionCriteria(products, criteria, lopa.frequencies.weights)


def _in_first_gaps(assets: Assets, candidates: Candidates) -> FloatArray:
    """Return each entry's figure in its longest first gap, or 0 if that is no longer than usual."""
    book, policies, found = candidates.book, candidates.policies, candidates.assessment
    horizon, counts = (
        assets.site.settings.horizon_months,
        np.isin(policies.job, assets.lopa.factors.job),
    )
    full, some = (
        -row_minima(-book.first_tests(is_full)[book.members], book.family_starts)[candidates.family]
        for is_full in (True, False)
    )
    overhaul, later = (
        candidates.bookings.first_months[candidates.booking],
        Openings.when_due(assets, policies, horizon),
    )
    pairs = (full, later.first_full), (some, later.first_any), (overhaul, later.first_overhaul)
    every = [Openings(assets, policies, *(np.where(a < horizon, a, b) for a, b in pairs))]
    if len(assets.site.deferrals) and (months := months_after_start(assets.site, None)):
        every.append(Openings.when_due(Assets(site_as_of(assets.site, months)), policies, 0))
    chances = np.zeros(len(found.part))
    for each in every:
        if (waits := counts & (each.is_long | each.overhaul_is_long)).any():
            firsts = each.first_full[waits], each.first_any[waits], each.first_overhaul[waits]
            _, part, outcomes = Openings(each.assets, policies.take(waits), *firsts).outcomes()
            own = waits[found.policy]
            chances[own] = np.maximum(chances[own], assets.lopa.chances(part, outcomes))
    return chances


def _with_caution(assets: Assets, candidates: Candidates) -> FloatArray:
    """Return the PFDavg by which each layer's entry is held to its own target, or 0 for none."""
    own = assets.parts.protection[candidates.assessment.part]
    if not (assets.site.settings.practice.confidence or assets.is_aged.any()):
        return np.zeros(len(own))
    target = np.nan_to_num(assets.lopa.as_pfd(own, assets.protections.targets[own]))
    used = candidates.limit_used[:, [TARGET, HORIZON]].max(axis=1)
    return np.asarray(used * target * assets.protections.is_layer[own])
