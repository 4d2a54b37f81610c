"""Solving a general network by search over its singleton labelings."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product

from reasoner.algebra import allen, spans
from reasoner.algebra.endpoints import Part, lift, project
from reasoner.algebra.ranges import from_spans
from reasoner.knowledge import KnowledgeBase
from reasoner.reference.bounds import ANY_TIME, pieces_of
from reasoner.reference.meiri.general import GeneralNetwork
from reasoner.reference.meiri.stp import Distance, SimpleProblem
from reasoner.reference.meiri.translations import distances_for
from reasoner.reference.search import Search

_Partial = tuple[int, SimpleProblem]  # how many arcs have a basic label, and what those say


@dataclass(frozen=True)
class Labelings:
    """`network` is the union of the minimal networks of the consistent labelings found.

    `labelings` counts those, and `nodes` the basic labels tried.
    """

    consistent: bool
    network: GeneralNetwork
    labelings: int
    nodes: int


def _on_endpoints(network: GeneralNetwork, i: int, j: int, basic: int) -> Iterator[Distance]:
    """A basic relation as up to four distances."""
    whole = lift(basic, *(Part.WHOLE if node in network.ends else Part.START for node in (i, j)))
    first, second = (enumerate(network.ends.get(node, (node,))) for node in (i, j))
    for (a, p), (b, q) in product(first, second):
        (piece,) = pieces_of(distances_for(project(whole, Part(a), Part(b))))
        yield p, q, piece


def _basic_labels(network: GeneralNetwork) -> Iterator[list[list[Distance]]]:
    """For each arc, what each of its basic labels says about points."""
    for i, j in combinations(range(network.size), 2):
        if network.is_metric(i, j):
            if network.ranges[i, j] != ANY_TIME:
                yield [[(i, j, piece)] for piece in pieces_of(network.ranges[i, j])]
        elif network.labels[i, j] != network.universe(i, j):
            yield [list(_on_endpoints(network, i, j, b)) for b in allen.bits(network.labels[i, j])]


def _consistent_labelings(network: GeneralNetwork, search: Search) -> Iterator[SimpleProblem]:
    # Arcs with little to choose come first, so that they prune the rest.
    arcs = sorted(_basic_labels(network), key=len)

    def choices(partial: _Partial) -> list[list[Distance]] | None:
        return arcs[partial[0]] if partial[0] < len(arcs) else None

    def extend(partial: _Partial, label: list[Distance]) -> _Partial | None:
        problem = partial[1].adding(label)
        return None if problem is None else (partial[0] + 1, problem)

    if not network.has_empty_label:
        root = 0, SimpleProblem.unconstrained(network.points)
        yield from (problem for _, problem in search.leaves(root, choices, extend))


def _widen(union: GeneralNetwork, problem: SimpleProblem, search: Search) -> None:
    """Take in the minimal network of one labeling."""
    for pair in union.ranges:
        union.ranges[pair] |= from_spans(spans.plain([problem.piece(*pair)]))
    # Exact distances do not give exact relations, as example 6.3 shows, so each is tried.
    for (i, j), known in union.labels.items():
        search.deadline.check()
        for basic in allen.bits(union.universe(i, j) & ~known):
            if problem.adding(_on_endpoints(union, i, j, basic)) is not None:
                union.labels[i, j] |= basic
                union.labels[j, i] |= allen.converse(basic)


def singleton_search(
    kb: KnowledgeBase,
    *,
    every: bool = False,
    timeout: float | None = None,
    max_nodes: int | None = None,
) -> Labelings:
    """Decide any base by choosing one range or basic relation for each arc (Meiri 1996, section 6).

    The search stops at the first consistent labeling. With `every` it visits all of them, and
    `network` is then the minimal network.

    >>> kb = KnowledgeBase()
    >>> _ = kb.duration("i", "(1, 2)"), kb.duration("j", "(3, 4)")
    >>> print(~singleton_search(kb, every=True).network.relation("i", "j"))
    equals|started_by|contains|finished_by
    """
    search, union, found = Search(timeout, max_nodes), GeneralNetwork(kb), 0
    union.ranges = dict.fromkeys(union.ranges, ~ANY_TIME)
    union.labels = dict.fromkeys(union.labels, 0)
    for problem in _consistent_labelings(GeneralNetwork(kb), search):
        _widen(union, problem, search)
        found += 1
        if not every:
            break
    return Labelings(found > 0, union, found, search.nodes)
