from dataclasses import replace

import numpy as np
import pandas as pd
import pyagrum as gum
import pytest

from models.pipeline.conditions import RATE, OperatingConditions, corrosion_runs
from models.pipeline.network import assess_corrosion
from tests.support.corrosion import CONDITIONS

RUNS = pd.DataFrame(corrosion_runs(CONDITIONS))
GAS = ["temperature_c", "pressure_bar", "co2_pressure_bar"]


def test_there_is_a_run_for_every_combination():
    assert len(RUNS.drop_duplicates()) == 3**5


@pytest.mark.parametrize(
    "evidence", [{}, {"ph": 4.2}, {"velocity_m_per_s": 1.6, "co2_pressure_bar": 0.3}, {RATE: 3.5}]
)
def test_learning_and_inference_agree_with_pyagrum(evidence):
    records = RUNS.round({"ph": 1, "shear_stress_pa": 0}).assign(**{RATE: RUNS[RATE] // 1})
    states = {name: sorted(set(column)) for name, column in records.items()} | {RATE: [0, 1, 2, 3]}
    peer = gum.BayesNet()
    for name, values in states.items():
        peer.add(name, len(values))
        records[name] = records[name].map(values.index)
    for child, parents in {
        "ph": GAS,
        "shear_stress_pa": [*GAS[:2], "velocity_m_per_s"],
        RATE: [*GAS[:2], "ph", "shear_stress_pa", "inhibitor_percent"],
    }.items():
        for parent in parents:
            peer.addArc(parent, child)
    learner = gum.BNLearner(records, peer)
    learner.useSmoothingPrior(1e-12)
    learned = learner.learnParameters(peer.dag())
    seen = {n: int(v) if n == RATE else states[n].index(v) for n, v in evidence.items()}

    result = assess_corrosion(
        CONDITIONS, evidence=evidence, bin_width_mm_per_year=1, published_arcs=True
    )
    for name in states:
        expected = gum.getPosterior(learned, target=name, evs=seen).toarray()
        assert list(result.distribution(name).values()) == pytest.approx(expected, abs=1e-8)


def test_evidence_on_co2_counts_even_when_the_ph_is_fixed():
    buffered = replace(CONDITIONS, ph=5.25)
    runs = pd.DataFrame(corrosion_runs(buffered)).query("co2_pressure_bar == 0.5")
    result = assess_corrosion(buffered, evidence={"co2_pressure_bar": 0.5})
    counts, _ = np.histogram(runs[RATE], result.bins.edges)
    assert result.bins.probabilities == pytest.approx(counts / 81)


def test_a_bin_that_no_run_reaches_is_empty_unless_a_prior_is_asked_for():
    plain, smoothed = (
        assess_corrosion(CONDITIONS, bin_width_mm_per_year=1, prior_weight=weight).bins
        for weight in (0, 1)
    )
    assert plain.probabilities[0] == 0 < smoothed.probabilities[0]


@pytest.mark.parametrize("seed", range(12))
def test_the_planning_weibull_is_never_below_the_upper_half_of_the_runs(seed):
    random = np.random.default_rng(seed)

    def levels(low, high):
        return tuple(random.uniform(low, high, random.integers(1, 4)))

    conditions = OperatingConditions(
        temperature_c=levels(5, 150),
        pressure_bar=levels(10, 200),
        co2_pressure_bar=levels(0.1, 2),
        shear_stress_pa=levels(1, 150),
        inhibitor_percent=levels(0, 99),
    )
    result = assess_corrosion(conditions)
    shape, scale = result.weibull
    rates = result.runs[RATE]
    at_least = (rates >= rates[:, None]).mean(axis=1)
    assert np.all(np.exp(-((rates / scale) ** shape)) >= np.minimum(at_least, 0.5))
    assert scale < 2 * rates.max()


def test_the_driving_condition_is_one_that_varies():
    steady = OperatingConditions(
        temperature_c=60, pressure_bar=60, co2_pressure_bar=0.5, shear_stress_pa=2
    )
    assert assess_corrosion(steady).driving_condition == ""
    dosed = replace(steady, inhibitor_percent=(0, 90), pressure_bar=(59, 61))
    assert assess_corrosion(dosed).driving_condition == "inhibitor_percent"


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"shear_stress_pa": 2}, {}, "exactly one of"),
        ({"inner_diameter_mm": None}, {}, "needs inner_diameter_mm"),
        ({"temperature_c": range(60, 66)}, {}, "from 1 to 5 values"),
        ({}, {"evidence": {"ph": 5}}, "its states are 4.2, 4.3, 4.4"),
        ({}, {"evidence": {RATE: 9}}, "must be from 0"),
        ({}, {"evidence": {RATE: 0.1}}, "impossible"),
        ({}, {"bin_width_mm_per_year": 0.001}, "the most is 100"),
    ],
)
def test_refusals(changes, options, message):
    with pytest.raises(ValueError, match=message):
        assess_corrosion(replace(CONDITIONS, **changes), **options)
