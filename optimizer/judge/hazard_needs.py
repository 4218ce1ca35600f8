"""Finds what its hazards require of each layer, and where a function states less than that."""

from collections.abc import Iterator
from functools import cached_property
from math import prod

import numpy as np

from models.arrays import BoolArray, FloatArray, IntArray
from models.safety_function.integrity import LOW_DEMAND_LIMIT_PER_YEAR, SIL_CLASSES, achieved_sil
from optimizer.assets.findings import BELOW_HAZARDS_SIL, DEMANDS_UNDERSTATED, Finding
from optimizer.assets.lopa import Defences, Factors
from optimizer.assets.policies import Policies
from optimizer.judge.hazard_risk import HazardRisk
from portfolios.number_formats import figure_text

_ROUNDING = 1.005  # a stated rate has two or three digits


class HazardNeeds:
    """Holds the needs of each protection, with the other layers as they are in one plan."""

    def __init__(self, risk: HazardRisk) -> None:
        self._risk, self._lopa, self._assets = risk, risk.lopa, risk.assets

    @cached_property
    def demands_per_year(self) -> FloatArray:
        """Return the demands that the causes put on each layer, or NaN for what is no layer.

        Only a layer of a lower `order` spares it any. A cause's `probability` spares none, since it
        may stand for something that comes later, such as a person's being there.
        """
        lopa, defences, runs = self._lopa, Defences(self._lopa), []
        for each in lopa.scenarios:
            for layer in each.tested:
                earlier = [own for own in each.layers if own.order < layer.order]
                passed = each.frequency_per_year * prod(own.fixed_pfd for own in earlier)
                runs.append((lopa.number(layer.name), defences.of(earlier), passed))
        sums = defences.sums(runs, len(lopa.protections))
        found = sums.at(Factors(defences.factors, lopa.parts).values(self._risk.chances))
        return np.where(lopa.protections.is_layer, found, np.nan)

    @property
    def required_pfd(self) -> FloatArray:
        """Return the highest PFDavg that each layer may have by a LOPA's arithmetic, or NaN.

        It is 0 where the causes that the layer does not guard exceed a limit by themselves.
        """
        return self._required[0]

    @property
    def required_sil(self) -> IntArray:
        """Return the SIL in whose band the required PFDavg lies, or 0 for none."""
        return achieved_sil(np.nan_to_num(self.required_pfd, nan=1))

    @cached_property
    def _required(self) -> tuple[FloatArray, IntArray]:
        """Return each protection's required PFDavg, and the hazard that sets it."""
        lopa, pfd = self._lopa, self._risk.layer_pfd
        plain = lopa.plain_sums(with_defeated=False)
        demands = plain.slopes(pfd).tocoo()
        hazard, layer = demands.coords
        unguarded = np.maximum(plain.at(pfd)[hazard] - demands.data * pfd[layer], 0)
        limit = lopa.criteria.limit_per_year[hazard]
        needed = np.clip((limit - unguarded) / demands.data, 0, 1)
        unknown = self._assets.figure_is_unknown.astype(float)
        is_known = np.isfinite(limit) & ((lopa.members @ unknown)[hazard] == unknown[layer])
        least_last = np.flatnonzero(is_known)[np.argsort(-needed[is_known], kind="stable")]
        required, setter = np.full(len(pfd), np.nan), np.zeros(len(pfd), np.int64)
        required[layer[least_last]], setter[layer[least_last]] = (
            needed[least_last],
            hazard[least_last],
        )
        return required, setter

    def findings(self, policies: Policies) -> Iterator[Finding]:
        """Yield the functions whose stated demand rate, mode or class is less cautious."""
        if self._lopa.protections.is_layer[: len(self._assets.functions.rows)].any():
            yield from self._understated_demands()
            yield from self._below_the_sil(policies)

    def _understated_demands(self) -> Iterator[Finding]:
        rules, tags = self._assets.functions.rules, self._assets.protections.tags
        demands = self.demands_per_year[: len(rules.demands_per_year)]
        is_high = (demands > LOW_DEMAND_LIMIT_PER_YEAR) & np.isinf(rules.pfh_limit)
        found = np.flatnonzero((demands > rules.demands_per_year * _ROUNDING) | is_high)
        details = [
            f"Its hazards' causes put {figure_text(demands[each], 3)} demands a year on it, and "
            f"its demand rate is {rules.demands_per_year[each]:g}."
            + " That is high demand, and its PFH is not judged."
            * bool(is_high[each])
            for each in found.tolist()
        ]
        yield Finding(DEMANDS_UNDERSTATED, details, tags[found])

    def _below_the_sil(self, policies: Policies) -> Iterator[Finding]:
        """Yield the functions that are not built, classed or tested for the SIL that is required.

        One with no class is held to that SIL's architecture and site rule.
        """
        functions, assets = self._assets.functions, self._assets
        rules, count = functions.rules, len(functions.rows)
        sil = self.required_sil[:count] * (self.required_pfd[:count] > 0)
        caps = assets.site.settings.practice.longest_interval_months
        cap = np.array([np.inf, *(caps.get(name, np.inf) for name in SIL_CLASSES)])[sil]
        longest = np.zeros(len(assets.protections))
        np.maximum.at(longest, assets.parts.protection, policies.full_gap_months[assets.parts.job])
        faults: dict[str, BoolArray] = {
            "its own class and target are lower": ~rules.has_no_class & (rules.required_sil < sil),
            "its hardware allows less": rules.has_no_class & (functions.hardware.highest_sil < sil),
            "it is tested less often than the site's rule for that SIL asks": rules.has_no_class
            & (longest[:count] > cap),
        }
        required, hazard = self._required
        for fault, applies in faults.items():
            details = [
                f"Hazard {self._lopa.names[hazard[each]]} requires a PFDavg of "
                f"{figure_text(required[each], 3)} of it, which is SIL {sil[each]}, but {fault}."
                for each in np.flatnonzero(applies).tolist()
            ]
            yield Finding(BELOW_HAZARDS_SIL, details, assets.protections.tags[:count][applies])
