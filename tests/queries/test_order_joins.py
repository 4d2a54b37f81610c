"""Joins on orders with no times, against reachability in the graph of the facts."""

import random
from unittest.mock import patch

import networkx as nx
import pytest

from reasoner import KnowledgeBase
from reasoner.solver.strategy import finding


def expected(links, relation):
    """A path says `before` unless it is one link that allows a meeting."""
    closure = nx.transitive_closure_dag(nx.DiGraph(list(links)))
    if relation == "before|meets":
        return set(closure.edges)
    return {
        (a, b)
        for a, b in closure.edges
        if links.get((a, b), ("before",))[0] == "before"
        or any(closure.has_edge(between, b) for between in closure[a])
    }


@pytest.mark.parametrize("relation", ["before", "before|meets"])
def test_certain_and_possible_orders(relation):
    chance, kb, links = random.Random(1), KnowledgeBase(), {}
    for name in chance.sample(range(130), 130):
        kb.interval(name)
    for later in range(1, 120):
        for earlier in chance.sample(range(max(0, later - 6), later), min(later, 2)):
            stated = chance.choice(["before", "before|meets"])
            links[earlier, later] = stated, kb.relate(earlier, stated, later)
    for _ in range(2):
        found = kb.match(f"?x {relation} ?y")
        assert {(m["x"], m["y"]) for m in found} == expected(links, relation)
        ruled_out = {(b, a) for a, b in expected(links, "before|meets")}
        pairs = {(a, b) for a in range(130) for b in range(130) if a != b}
        found = kb.match(f"?x {relation} ?y", certain=False)
        assert {(m["x"], m["y"]) for m in found} == pairs - ruled_out
        for pair in chance.sample(sorted(links), 15):
            kb.retract(links.pop(pair)[1])


@pytest.mark.parametrize(("is_chain", "count"), [(True, 400 * 399 // 2), (False, 400 * 399)])
def test_the_solver_is_asked_about_few_of_the_pairs(is_chain, count):
    kb = KnowledgeBase()
    for name in range(400):
        kb.interval(name)
        if is_chain and name:
            kb.relate(name - 1, "before", name)
    with patch.object(finding, "related", wraps=finding.related) as related:
        assert kb.count("?x before ?y", certain=is_chain) == count
    assert related.called == is_chain
    assert sum(len(call.args[1]) for call in related.call_args_list) < count / 5
