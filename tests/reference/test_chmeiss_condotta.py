import networkx as nx
import pytest

from reasoner.algebra import classes
from reasoner.generate import as_base, model_a
from reasoner.reference import horn_search, partial_weak_consistency


def test_partial_consistency_decides_ord_horn(bases):
    verdicts = set()
    for _ in range(100):
        kb = bases.qualitative(10, 0.3, classes.ord_horn)
        result = partial_weak_consistency(kb)
        verdicts.add(result.consistent)
        assert result.consistent == kb.is_consistent()
        if result.consistent:
            assert all(r <= result.network[pair] for pair, r in kb.closure().items())
    assert verdicts == {True, False}


def test_on_the_complete_graph_it_is_path_consistency(bases):
    for _ in range(30):
        kb = bases.qualitative(8, 0.4)
        result = partial_weak_consistency(kb, triangulate=False)
        assert (result.edges, result.triangles) == (28, 56)
        assert result.network == kb.closure() if result.consistent else not kb.is_consistent()


@pytest.mark.parametrize("triangulate", [True, False])
def test_the_search_agrees_with_the_engine(bases, triangulate):
    sample = [as_base(12, model_a(12, 8, seed=seed)) for seed in range(25)]
    sample += [bases.qualitative(8, 0.5) for _ in range(25)]
    outcomes = set()
    for kb in sample:
        result = horn_search(kb, triangulate=triangulate)
        outcomes.add((result.consistent, result.nodes > 0))
        assert result.consistent == kb.is_consistent()
        if result.consistent:
            with kb.what_if():
                kb.add_all((a, r, b) for (a, b), r in result.network.constrained().items())
                assert kb.is_consistent()
    assert {(True, True), (False, True), (False, False)} <= outcomes


def test_the_counts_are_those_of_a_chordal_graph():
    kb = as_base(30, [(a, "before", b) for a, b in nx.cycle_graph(30).edges])
    result = partial_weak_consistency(kb)
    assert (result.consistent, result.edges, result.triangles) == (True, 2 * 30 - 3, 30 - 2)
    assert result.revisions < partial_weak_consistency(kb, triangulate=False).revisions / 50
