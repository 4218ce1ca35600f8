"""Builds hazard_frequencies.csv, and what plan.csv and the summary say of hazards and people."""

from typing import Any

import numpy as np
import pandas as pd

from models.safety_function.integrity import SIL_CLASSES
from optimizer.assets.lopa import Lopa
from optimizer.hazards.criteria import Scope
from optimizer.judge.hazard_needs import HazardNeeds
from optimizer.judge.hazard_risk import HazardRisk
from optimizer.judge.hazard_rules import dominant_cut_set
from optimizer.judge.judgement import Judgement, State
from optimizer.judge.score import Score
from optimizer.presentation.blanks import or_none
from portfolios.schema.outputs.summary import PointOfCurve, SummedRisk
from portfolios.schema.problems import listed
from portfolios.schema.scenarios import Scenario


def hazard_frequencies(score: Score, today: Score, judged: Judgement) -> pd.DataFrame | None:
    """Return a row for each hazard, or None if the site has none."""
    rows, risk, lopa = score.assets.site.hazards, score.hazards, score.assets.lopa
    if not (count := len(rows)):
        return None
    frequency, limit = risk.known_per_year[:count], lopa.criteria.limit_per_year[:count]
    tolerable = np.where(np.isinf(limit), np.nan, limit)
    plain = lopa.plain_sums(with_defeated=True).at(risk.layer_pfd)
    dominant = [dominant_cut_set(risk, each) for each in range(count)]
    return rows[["hazard", "description", "unit", "category"]].assign(
        frequency_per_year=frequency,
        today_frequency_per_year=today.hazards.known_per_year[:count],
        plain_product_per_year=np.where(np.isnan(frequency), np.nan, plain),
        tolerable_per_year=tolerable,
        meets_target=frequency <= tolerable,
        state=hazard_states(judged),
        share_of_limit=frequency / tolerable,
        risk_per_year=frequency * lopa.harm.event_cost if lopa.protections.is_priced else np.nan,
        dominant=[" and ".join(tags) for tags, _ in dominant],
        dominant_share=[share for _, share in dominant],
        difference=why_they_differ(lopa),
    )


def hazard_states(judged: Judgement) -> list[str]:
    """Return each hazard's state. It is within its limit only if every layer is within its own."""
    score, lopa = judged.score, judged.score.assets.lopa
    limit = lopa.criteria.limit_per_year
    fails = score.hazards_at_worst > limit
    is_sound = (judged.states.reindex(lopa.protections.tags) == State.WITHIN_LIMITS).to_numpy()
    is_open = lopa.relying_on(~is_sound) | np.isinf(limit)
    states = np.select(
        [fails, is_open], [State.FAILS.value, State.OPEN.value], State.WITHIN_LIMITS.value
    )
    return list(states[: len(lopa.names)].tolist())


def why_they_differ(lopa: Lopa) -> list[str]:
    """Return, for each hazard, why its frequency is not the plain product of its layers."""
    found: list[dict[str, None]] = [{} for _ in lopa.names]
    for hazard, scenario in zip(lopa.hazard_of_scenario, lopa.scenarios, strict=True):
        found[hazard] |= dict.fromkeys(_dependences(lopa, scenario))
    return [" ".join(sentences) for sentences in found]


def _dependences(lopa: Lopa, scenario: Scenario) -> list[str]:
    serving: dict[str, list[str]] = {}
    for layer in scenario.tested:
        for test in layer.tests:
            serving.setdefault(test, []).append(layer.name)
    products = lopa.defences.of(scenario.layers)
    coincide = max(lopa.defences.timing_factors[products.start : products.stop]) > 1
    return [
        *(f"{listed(sorted(own))} share {test}." for test, own in serving.items() if own[1:]),
        *(
            f'{each.name} relies on what fails in "{scenario.cause}", and earns no credit there.'
            for each in scenario.defeated
        ),
        *["The tests of its layers may fall due together."] * coincide,
    ]


def layer_columns(score: Score) -> pd.DataFrame:
    """Return, by tag, the hazards of each layer and what they require of it."""
    if score.assets.site.layers.empty:
        return pd.DataFrame()
    needs, tags = HazardNeeds(score.hazards), score.assets.protections.tags
    named = score.assets.site.layers.drop_duplicates(["layer", "hazard"])
    is_function = np.arange(len(tags)) < len(score.assets.functions.rows)
    sil = needs.required_sil * (is_function & (needs.required_pfd > 0))
    columns: dict[str, Any] = {
        "hazards": named.groupby("layer")["hazard"].agg("; ".join).reindex(tags, fill_value=""),
        "hazard_demands_per_year": needs.demands_per_year,
        "required_pfd": needs.required_pfd,
        "required_sil": pd.array(np.array(["", *SIL_CLASSES])[sil], dtype=str),
    }
    return pd.DataFrame(columns, index=tags)


def summed_risk(score: Score) -> SummedRisk:
    """Return the risk to each group of people and to society, with the site's F-N curve."""
    risk, criteria = score.hazards, score.assets.lopa.criteria
    figures, groups = risk.known_per_year, np.flatnonzero(criteria.scope == Scope.GROUP).tolist()
    return SummedRisk(
        individual_risk_per_year={criteria.names[n]: or_none(figures[n]) for n in groups},
        societal_events_per_year=or_none(figures[-1]),
        fn_curve=_fn_curve(score, risk),
        hazards_intolerable=int(risk.exceeds[criteria.scope == Scope.HAZARD].sum()),
    )


def _fn_curve(score: Score, risk: HazardRisk) -> list[PointOfCurve]:
    """Return the frequency of events with at least N deaths, for each N that an event has."""
    own, hazards = score.assets.protections, score.assets.site.hazards
    alone = own.hazards.events(score.standing.failures_per_year) * ~score.assets.figure_is_unknown
    events = np.append(risk.events_per_year[: len(hazards)], alone)
    deaths = np.append(hazards["deaths"].fillna(0), own.numbers("deaths", 0) * ~own.is_layer)
    counts, step = np.unique(deaths[deaths > 0], return_inverse=True)
    at_least = np.bincount(step, events[deaths > 0])[::-1].cumsum()[::-1]
    return [
        PointOfCurve(deaths=count, events_per_year=frequency)
        for count, frequency in zip(counts.tolist(), at_least.tolist(), strict=True)
    ]
