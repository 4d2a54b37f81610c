"""Solving acyclic augmented networks with no backtracking."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from reasoner.algebra import allen, spans
from reasoner.algebra.ranges import Ranges, from_spans, spans_of
from reasoner.algebra.values import Exact, to_time
from reasoner.knowledge import KnowledgeBase
from reasoner.reference.meiri.augmented import AugmentedNetwork
from reasoner.reference.meiri.translations import distances_for
from reasoner.reference.solved import Solved
from reasoner.reference.van_beek.points import DIFFERENT


@dataclass(frozen=True)
class AcyclicSolution(Solved):
    """`revisions` counts the arcs revised before the values were picked."""

    revisions: int


def _some_value(domain: Ranges) -> Exact:
    """A value of the first range: its lower end, or near it, so as to leave room above."""
    (low, is_open), (high, _), _ = spans_of(domain)[0]
    if isinstance(low, float):
        return 0 if isinstance(high, float) else min(0, high - 1)
    if not is_open:
        return low
    margin = Fraction(1)
    while low + margin >= high:
        margin /= 10
    return low + margin


def _only(value: Exact) -> Ranges:
    return from_spans(spans.plain([((value, 0), (value, 1))]))


def _above_parents(network: AugmentedNetwork, i: int, values: dict[int, Exact]) -> Exact:
    """The greatest of some values of i, one for each parent; it suits all of them."""
    domain = network.domains[i]
    supports = [
        _some_value(domain & (_only(values[j]) + distances_for(allen.converse(label))))
        for j, label in network.relations.arcs[i].items()
        if not label & allen.BEFORE
    ]
    return max(supports, default=_some_value(domain))


def _restricted(domain: Ranges) -> Ranges:
    """The domain without its two ends, unless it is a single value."""
    low, high = spans_of(domain)[0][0][0], spans_of(domain)[-1][1][0]
    return domain if low == high else domain & from_spans(spans.plain([((low, 1), (high, 0))]))


def _solved(network: AugmentedNetwork, values: dict[int, Exact]) -> AcyclicSolution:
    if not network.is_nonempty:
        return AcyclicSolution(None, network.revisions)
    return AcyclicSolution(
        {name: to_time(values[i], network.unit) for i, name in enumerate(network.names)},
        network.revisions,
    )


def solve_acyclic_cpa(kb: KnowledgeBase) -> AcyclicSolution:
    """Solve acyclic `<` and `<=` over any domains, after one DAC (Meiri 1996, figure 14).

    >>> kb = KnowledgeBase()
    >>> _ = kb.at("p", "[0, 2] | [6, 9]"), kb.at("q", "[3, 5]"), kb.relate("q", "<", "p")
    >>> solve_acyclic_cpa(kb).solution
    {'p': 6, 'q': 3}
    """
    network = AugmentedNetwork(kb)
    network.check_convex()
    order = network.sweep(1) if network.is_nonempty else []
    values: dict[int, Exact] = {}
    if network.is_nonempty:
        for i in order:
            values[i] = _above_parents(network, i, values)
    return _solved(network, values)


def solve_acyclic_pa(kb: KnowledgeBase) -> AcyclicSolution:
    """Solve acyclic `<`, `<=` and `!=`, after 4DAC (Meiri 1996, figure 20).

    Each domain must be one range, less some single values.

    >>> kb = KnowledgeBase()
    >>> _ = kb.at("p", "[1, 2]"), kb.at("q", "[1, 2]"), kb.relate("p", "!=", "q")
    >>> solve_acyclic_pa(kb).solution
    {'p': Fraction(11, 10), 'q': Fraction(6, 5)}
    """
    network = AugmentedNetwork(kb)
    network.check_almost_single()
    order = network.sweep(4) if network.is_nonempty else []
    values: dict[int, Exact] = {}
    if network.is_nonempty:
        # With its ends gone, a domain always has room above a value to step round a `!=`.
        network.domains = [_restricted(domain) for domain in network.domains]
        for i in order:
            least = _above_parents(network, i, values)
            free = network.domains[i] & from_spans(spans.plain([((least, 0), spans.TOP)]))
            for j, label in network.relations.arcs[i].items():
                if label == DIFFERENT and j in values:
                    free &= ~_only(values[j])
            values[i] = _some_value(free)
    return _solved(network, values)
