"""The reduced network: an acyclic form of any augmented network."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

from reasoner.algebra.relation import from_mask
from reasoner.knowledge import KnowledgeBase
from reasoner.reference.bounds import ANY_TIME
from reasoner.reference.meiri.augmented import AugmentedNetwork


@dataclass(frozen=True)
class ReducedNetwork:
    """`kb` has one point for each group that must coincide, named as the group's first.

    `representative` maps each old name to that point, and so a solution of `kb` to one of the
    input. `consistent` says that no domain or relation of `kb` is empty. `intersections` counts
    the domains and relations merged.
    """

    consistent: bool
    kb: KnowledgeBase
    representative: dict[Hashable, Hashable]
    intersections: int


def reduced_network(kb: KnowledgeBase) -> ReducedNetwork:
    """Collapse each cycle of `<=` and `=` in a base of points (Meiri 1996, definition 5.8).

    >>> kb = KnowledgeBase()
    >>> _ = kb.add_all([("a", "<=", "b"), ("b", "<=", "a"), ("b", "<", "c")])
    >>> _ = kb.at("a", "[0, 5]"), kb.at("b", "[3, 9]")
    >>> print(*reduced_network(kb).kb.facts, sep="; ")
    a in [3, 5]; a < c
    """
    network = AugmentedNetwork(kb)
    component_of, relations = network.relations.condensed()
    names: dict[int, Hashable] = {}
    domains = [ANY_TIME] * len(relations)
    for name, domain, component in zip(network.names, network.domains, component_of, strict=True):
        names.setdefault(component, name)
        domains[component] &= domain
    reduced = KnowledgeBase()
    reduced.point(*names.values())
    for component, domain in enumerate(domains):
        if domain != ANY_TIME:
            reduced.at(names[component], network.shown(domain))
    reduced.add_all(
        (names[i], from_mask(label, (True, True)), names[j]) for i, j, label in relations if i <= j
    )
    return ReducedNetwork(
        all(domains) and not relations.has_empty_label,
        reduced,
        {name: names[c] for name, c in zip(network.names, component_of, strict=True)},
        len(network.names) + sum(i <= j for i, j, _ in network.relations),
    )
