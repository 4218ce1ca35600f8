import itertools

import numpy as np
import pyagrum as gum
import pytest

from models.bayes_network import BayesNetwork, Node, learn_network


@pytest.mark.parametrize("seed", range(8))
def test_random_networks_agree_with_pyagrum(seed):
    random = np.random.default_rng(seed)
    nodes, peer = {}, gum.BayesNet()
    for name in "abcdefg":
        parents = tuple(str(p) for p in random.permutation(list(nodes))[: random.integers(4)])
        size, sizes = int(random.integers(2, 5)), [len(nodes[p].states) for p in parents]
        table = random.dirichlet(np.ones(size), sizes)
        nodes[name] = Node(name, tuple(range(size)), parents, table)
        peer.add(name, size)
        for parent in parents:
            peer.addArc(parent, name)
        for row in itertools.product(*map(range, sizes)):
            peer.cpt(name)[dict(zip(parents, row, strict=True))] = table[row].tolist()
    evidence = {str(name): 1 for name in random.choice(list(nodes), 2, replace=False)}
    for name in nodes:
        expected = gum.getPosterior(peer, target=name, evs=evidence).toarray()
        assert BayesNetwork(nodes.values()).marginal(name, evidence) == pytest.approx(expected)


def test_a_prior_is_spread_over_each_row_and_an_unseen_row_is_uniform():
    records = {"x": [0, 0, 0], "z": ["a", "a", "b"]}
    parents, states = {"x": [], "z": ["x"]}, {"x": [0, 1]}
    plain = learn_network(parents, records, states=states).node("z").table
    smoothed = learn_network(parents, records, states=states, prior_weight=1).node("z").table
    assert plain == pytest.approx(np.array([[2 / 3, 1 / 3], [0.5, 0.5]]))
    assert smoothed[0] == pytest.approx([2.5 / 4, 1.5 / 4])


@pytest.mark.parametrize(
    ("evidence", "message"),
    [({"x": 0, "z": 1}, "impossible"), ({"x": 7}, "its states are 0, 1"), ({"y": 0}, "no node")],
)
def test_bad_evidence_is_refused(evidence, message):
    network = learn_network({"x": [], "z": ["x"]}, {"x": [0, 1], "z": [0, 1]})
    with pytest.raises(ValueError, match=message):
        network.marginal("z", evidence)


@pytest.mark.parametrize(
    ("parents", "table", "message"),
    [((), [0.5, 0.6], "probabilities"), ((), [1.0], "does not match"), (("x",), [1, 0], "no node")],
)
def test_bad_tables_are_refused(parents, table, message):
    with pytest.raises(ValueError, match=message):
        BayesNetwork([Node("x", (0, 1), parents, np.array(table))])
