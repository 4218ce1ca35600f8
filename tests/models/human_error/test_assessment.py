import itertools

import numpy as np
import pyagrum as gum
import pytest

from models.human_error.assessment import Factor, assess_task
from models.human_error.slim import slim_hep

ANCHORS = {"best_hep": 0.001, "worst_hep": 0.1}
FACTORS = [
    Factor("haste", [(0.5, 0.3, 0.2)], 3, "load"),
    Factor("fatigue", [(0.2, 0.7, 0.1)], 1, "load"),
    Factor("shifts", [(0.3, 0.3, 0.4)], 2, "load"),
    Factor("noise", [(0.6, 0.4, 0.0)], 1, "place"),
    Factor("labels", [(0.1, 0.8, 0.1)], 2),
]


def full_tables(unknown):
    """The two-level network with one table a node, in pyAgrum."""
    peer, adverse = gum.BayesNet(), {}
    for factor in FACTORS:
        peer.add(gum.LabelizedVariable(factor.name, "", ["yes", "no", "dont_know"]))
        peer.cpt(factor.name).fillWith(list(factor.judgements[0]))
        adverse[factor.name] = (1, 0, unknown)
    for name, weights in {
        "load": {"haste": 3, "fatigue": 1, "shifts": 2},
        "place": {"noise": 1},
        "task": {"load": 6, "place": 1, "labels": 2},
    }.items():
        peer.add(gum.LabelizedVariable(name, "", ["yes", "no"]))
        adverse[name] = (1, 0)
        for parent in weights:
            peer.addArc(parent, name)
        for row in itertools.product(*(range(len(adverse[parent])) for parent in weights)):
            states = dict(zip(weights, row, strict=True))
            yes = sum(weights[p] * adverse[p][s] for p, s in states.items()) / sum(weights.values())
            peer.cpt(name)[states] = [yes, 1 - yes]
    return peer


@pytest.mark.parametrize("unknown", [False, True])
@pytest.mark.parametrize("evidence", [{}, {"haste": "no"}, {"load": "yes", "labels": "yes"}])
def test_the_network_agrees_with_pyagrum(unknown, evidence):
    result = assess_task(FACTORS, **ANCHORS, evidence=evidence, unknown_is_adverse=unknown)
    peer = full_tables(int(unknown))
    assert result.index == pytest.approx(gum.getPosterior(peer, target="task", evs=evidence)[0])
    assert result.network.marginal("fatigue", evidence) == pytest.approx(
        gum.getPosterior(peer, target="fatigue", evs=evidence).toarray()
    )


def test_the_driving_factor_is_the_one_whose_removal_helps_most():
    result = assess_task(FACTORS, **ANCHORS)
    without = {
        f.name: assess_task(FACTORS, **ANCHORS, evidence={f.name: "no"}).hep for f in FACTORS
    }
    assert {f.name: f.hep_without for f in result.factors} == pytest.approx(without)
    assert result.driving_factor == min(without, key=without.get) == "haste"


def test_ignorance_gives_the_worst_anchor_and_drives_nothing_in_the_papers_form():
    unknown = [Factor("fatigue", [(0, 0, 1)])]
    assert assess_task(unknown, **ANCHORS).hep == pytest.approx(0.1)
    published = assess_task(unknown, **ANCHORS, unknown_is_adverse=False)
    assert (published.hep, published.driving_factor) == (pytest.approx(0.001), "")


def test_an_observation_overrules_experts_who_were_sure():
    sure = [Factor("fatigue", [(0, 1, 0)])]
    assert assess_task(sure, **ANCHORS, evidence={"fatigue": "yes"}).index == 1


def test_sixty_factors_in_one_group_give_their_mean():
    shares = np.linspace(0, 1, 60)
    factors = [Factor(f"f{n}", [(yes, 1 - yes, 0)]) for n, yes in enumerate(shares)]
    assert assess_task(factors, **ANCHORS).index == pytest.approx(0.5)


def test_the_anchors_are_the_ends_of_the_scale():
    assert slim_hep([0, 0.5, 1], **ANCHORS) == pytest.approx([0.001, 0.01, 0.1])
    with pytest.raises(ValueError, match="from 0 to 1"):
        slim_hep(1.1, **ANCHORS)


@pytest.mark.parametrize(
    ("factors", "options", "message"),
    [
        ([], {}, "at least one factor"),
        (FACTORS[:1] * 2, {}, "name of its own"),
        ([Factor("haste", [(1, 0, 0)], 0)], {}, "haste: the weight"),
        ([Factor("haste", [(1, 0, 0), (0, 1, 0)])], {}, "haste: total conflict"),
        (FACTORS, {"evidence": {"hurry": "no"}}, "no factor or group is named hurry"),
        (FACTORS, {"evidence": {"haste": "maybe"}}, "yes or no"),
        (FACTORS, {"best_hep": 0.5}, "best_hep < worst_hep"),
    ],
)
def test_refusals(factors, options, message):
    with pytest.raises(ValueError, match=message):
        assess_task(factors, **ANCHORS | options)
