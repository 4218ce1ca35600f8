"""Assess one task: from judgements, through the network of factors, to an index and a HEP."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from models.bayes_network import BayesNetwork, Node
from models.human_error.dempster import Belief, combine_judgements
from models.human_error.slim import slim_hep

INDEX_NODE = "(index)"
FACTOR_STATES = ("yes", "no", "dont_know")
GROUP_STATES = ("yes", "no")
HIGH_CONFLICT = 0.5  # the rule then discards more of the evidence than it keeps


@dataclass(frozen=True)
class Factor:
    """Describes something that may make error more likely, as experts judge it.

    `assess_task` checks it.

    Attributes:
        name: The factor's name.
        judgements: Each expert's (yes, no, don't know), as fractions that sum to 1.
        weight: Its importance beside the other factors.
        group: The paper's first-level factor that it belongs to, if any.

    Example:
        >>> Factor("fatigue", [(0.4, 0.5, 0.1), (0.3, 0.5, 0.2)], weight=2).name
        'fatigue'
    """

    name: str
    judgements: Sequence[Sequence[float]]
    weight: float = 1.0
    group: str = ""


@dataclass(frozen=True)
class FactorResult:
    name: str
    belief: Belief
    index_part: float  # the index falls by this much if the factor is ruled out
    hep_without: float


@dataclass(frozen=True)
class TaskAssessment:
    hep: float
    index: float
    best_hep: float
    worst_hep: float
    factors: tuple[FactorResult, ...]
    network: BayesNetwork

    @property
    def conflict(self) -> float:
        """Return the experts' greatest conflict over any one factor."""
        return max(factor.belief.conflict for factor in self.factors)

    @property
    def driving_factor(self) -> str:
        """Return the factor whose removal lowers the HEP most, or "" if none would."""
        driver = max(self.factors, key=lambda factor: factor.index_part)
        return driver.name if driver.index_part > 0 else ""


def assess_task(
    factors: Sequence[Factor],
    *,
    best_hep: float,
    worst_hep: float,
    evidence: Mapping[str, str] | None = None,
    unknown_is_adverse: bool = True,
) -> TaskAssessment:
    """Return the human error probability (HEP) of a task (Zipoli et al., section 2.2).

    A group, and the task, is adverse with a probability equal to the weighted share of its parents
    that are.

    Parameters:
        factors: What may make error more likely, with the experts' judgements.
        best_hep: The HEP where no factor is adverse.
        worst_hep: The HEP where every factor is.
        evidence: Factors or groups that are known, each set to "yes" or "no".
        unknown_is_adverse: Count "don't know" as adverse, so that ignorance never lowers a HEP.
            False gives the paper's index.

    Returns:
        The task's `hep` and `index`, each of its `factors` with the HEP that it would have without
        that one, the `driving_factor`, and the experts' greatest `conflict`.

    Raises:
        ValueError: A factor, a judgement, the evidence or an anchor is not valid.

    Example:
        >>> tired = Factor("fatigue", [(0.4, 0.5, 0.1)])
        >>> round(assess_task([tired], best_hep=0.001, worst_hep=0.1).hep, 6)
        0.01
    """
    evidence = evidence or {}
    _check(factors, evidence)
    beliefs = {factor.name: _belief(factor) for factor in factors}
    masses = {name: [b.yes, b.no, b.dont_know] for name, b in beliefs.items()}
    # What was seen of a factor overrules the experts, even those who thought it impossible.
    masses |= {n: [s == "yes", s == "no", 0] for n, s in evidence.items() if n in masses}
    adverse = {"yes": 1.0, "no": 0.0, "dont_know": float(unknown_is_adverse)}
    network = _network(factors, masses, adverse)
    index = float(network.marginal(INDEX_NODE, evidence)[0])

    def hep_at(value: float) -> float:
        return float(slim_hep(max(value, 0), best_hep=best_hep, worst_hep=worst_hep))

    total_weight = sum(factor.weight for factor in factors)
    results = []
    for factor in factors:
        share = 0 if factor.group in evidence else factor.weight / total_weight
        part = share * float(np.dot(masses[factor.name], list(adverse.values())))
        results.append(FactorResult(factor.name, beliefs[factor.name], part, hep_at(index - part)))
    return TaskAssessment(hep_at(index), index, best_hep, worst_hep, tuple(results), network)


def _check(factors: Sequence[Factor], evidence: Mapping[str, str]) -> None:
    if not factors:
        raise ValueError("a task needs at least one factor")
    names = [f.name for f in factors] + list(dict.fromkeys(f.group for f in factors if f.group))
    for name in names:
        if not name or names.count(name) > 1:
            raise ValueError(f"each factor and group needs a name of its own, unlike '{name}'")
    for factor in factors:
        if not 0 < factor.weight < np.inf:
            raise ValueError(f"{factor.name}: the weight is {factor.weight}; it must be above 0")
    for name, state in evidence.items():
        if name not in names:
            raise ValueError(f"no factor or group is named {name}; there are {', '.join(names)}")
        if state not in GROUP_STATES:
            raise ValueError(f"the evidence on {name} is {state}; it must be yes or no")


def _belief(factor: Factor) -> Belief:
    try:
        return combine_judgements(factor.judgements)
    except ValueError as error:
        raise ValueError(f"{factor.name}: {error}") from None


def _network(
    factors: Sequence[Factor], masses: Mapping[str, Sequence[float]], adverse: Mapping[str, float]
) -> BayesNetwork:
    nodes: list[Node] = []

    def add_mean(name: str, parents: list[tuple[Node, float]]) -> tuple[Node, float]:
        # A chain of running means equals one table over all the parents, without its 3^n rows.
        (mean, weight), *rest = parents
        if not rest:
            rest, weight = [(mean, weight)], 0.0
        for step, (parent, added) in enumerate(rest, 1):
            before, own = (np.array([adverse[str(s)] for s in n.states]) for n in (mean, parent))
            yes = (weight * before[:, None] + added * own) / (weight + added) if weight else own
            names = (mean.name, parent.name) if weight else (parent.name,)
            label = name if step == len(rest) else f"{name} (first {step + 1})"
            mean = Node(label, GROUP_STATES, names, np.stack([yes, 1 - yes], axis=-1))
            nodes.append(mean)
            weight += added
        return mean, weight

    groups: dict[str, list[tuple[Node, float]]] = {"": []}
    for factor in factors:
        nodes.append(Node(factor.name, FACTOR_STATES, (), np.array(masses[factor.name], float)))
        groups.setdefault(factor.group, []).append((nodes[-1], factor.weight))
    ungrouped = groups.pop("")
    add_mean(INDEX_NODE, ungrouped + [add_mean(name, group) for name, group in groups.items()])
    return BayesNetwork(nodes)
