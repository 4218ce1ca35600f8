"""Infer exactly in a small discrete Bayesian network, and learn its tables from records."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from string import ascii_letters

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import FloatArray

Factor = tuple[tuple[str, ...], FloatArray]


@dataclass(frozen=True, eq=False)
class Node:
    """A node's `table` has an axis for each parent, in order, then one for its own states."""

    name: str
    states: tuple[Hashable, ...]
    parents: tuple[str, ...]
    table: FloatArray

    def position(self, state: Hashable) -> int:
        if state not in self.states:
            known = ", ".join(map(str, self.states))
            raise ValueError(f"{self.name} has no state {state}; its states are {known}")
        return self.states.index(state)


class BayesNetwork:
    """A network lists its nodes with parents first, which also rules out cycles."""

    def __init__(self, nodes: Iterable[Node]) -> None:
        self.nodes: dict[str, Node] = {}
        for node in nodes:
            if node.name in self.nodes:
                raise ValueError(f"two nodes are named {node.name}")
            sizes = [len(self.node(parent).states) for parent in node.parents]
            if node.table.shape != (*sizes, len(node.states)):
                raise ValueError(f"the table of {node.name} does not match its parents and states")
            if not (node.table.min() >= 0 and np.abs(node.table.sum(axis=-1) - 1).max() < 1e-9):
                raise ValueError(f"each row of the table of {node.name} must be probabilities")
            self.nodes[node.name] = node

    def node(self, name: str) -> Node:
        if name not in self.nodes:
            raise ValueError(f"no node is named {name}; the nodes are {', '.join(self.nodes)}")
        return self.nodes[name]

    def marginal(self, name: str, evidence: Mapping[str, Hashable] | None = None) -> FloatArray:
        """Return the probability of each of a node's states, given the states seen at any nodes."""
        self.node(name)
        factors: list[Factor] = [((*n.parents, n.name), n.table) for n in self.nodes.values()]
        for seen, state in (evidence or {}).items():
            node = self.node(seen)
            factors.append(((seen,), np.eye(len(node.states))[node.position(state)]))
        hidden = [other for other in self.nodes if other != name]
        while hidden:
            cheapest = _fewest_neighbours(hidden, factors)
            hidden.remove(cheapest)
            holding = [factor for factor in factors if cheapest in factor[0]]
            factors = [factor for factor in factors if cheapest not in factor[0]]
            factors.append(_multiply(holding, summing_out=cheapest))
        _, weights = _multiply(factors)
        if not weights.sum() > 0:
            raise ValueError(f"the evidence {dict(evidence or {})} is impossible in this network")
        return np.asarray(weights / weights.sum())


def _fewest_neighbours(names: Sequence[str], factors: Sequence[Factor]) -> str:
    """Return the node to sum out next, so that the factors stay small."""
    neighbours: dict[str, set[str]] = defaultdict(set)
    for family, _ in factors:
        for name in family:
            neighbours[name].update(family)
    return min(names, key=lambda name: len(neighbours[name]))


def _multiply(factors: Sequence[Factor], summing_out: str | None = None) -> Factor:
    names, product = factors[0]
    for other_names, other in factors[1:]:
        joined = tuple(dict.fromkeys(names + other_names))
        left, right, both = (
            "".join(ascii_letters[joined.index(name)] for name in group)
            for group in (names, other_names, joined)
        )
        names, product = joined, np.einsum(f"{left},{right}->{both}", product, other)
    if summing_out is None:
        return names, product
    kept = tuple(name for name in names if name != summing_out)
    return kept, np.asarray(product.sum(axis=names.index(summing_out)))


def learn_network(
    parents: Mapping[str, Sequence[str]],
    records: Mapping[str, ArrayLike],
    *,
    states: Mapping[str, Sequence[Hashable]] | None = None,
    prior_weight: float = 0,
) -> BayesNetwork:
    """Estimate every table by counting (Khakzad et al., eq. 6 and Appendix A).

    `prior_weight` is a number of imaginary records spread evenly over each row of each table;
    0 is plain maximum likelihood. A row with no records is uniform. A node's states are the
    values in its records, unless `states` lists them.

    >>> network = learn_network({"z": []}, {"z": [1, 0, 1, 1]})
    >>> network.marginal("z").tolist()
    [0.25, 0.75]
    """
    if not 0 <= prior_weight < np.inf:
        raise ValueError(f"prior_weight is {prior_weight}; it must be 0 or more")
    labels, codes = {}, {}
    for name in parents:
        seen, which = np.unique(np.asarray(records[name]), return_inverse=True)
        labels[name] = tuple((states or {}).get(name, seen.tolist()))
        codes[name] = np.array([labels[name].index(state) for state in seen.tolist()])[which]
    nodes = []
    for name, own_parents in parents.items():
        family = (*own_parents, name)
        counts = np.full([len(labels[n]) for n in family], prior_weight / len(labels[name]))
        np.add.at(counts, tuple(codes[n] for n in family), 1)
        counts[counts.sum(axis=-1) == 0] = 1
        table = counts / counts.sum(axis=-1, keepdims=True)
        nodes.append(Node(name, labels[name], tuple(own_parents), table))
    return BayesNetwork(nodes)
