"""`kb.graph` is the record: live, read-only, and a graph like any other to NetworkX."""

import copy
import pickle
import tracemalloc
from random import Random

import networkx as nx
import pytest

from reasoner import KnowledgeBase, end


def plain_graph(kb):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from((name, {"kind": kind}) for name, kind in kb.variables.items())
    for fact in kb.facts:
        relation = {"relation": fact.arguments["relation"]} if fact.op == "relate" else {}
        graph.add_edge(fact.variables[0], fact.variables[-1], fact.id, fact=fact, **relation)
    return graph


@pytest.mark.parametrize("seed", range(3))
def test_it_follows_every_change(seed):
    random, kb = Random(seed), KnowledgeBase()
    graph = kb.graph
    for _ in range(400):
        a, b = random.randrange(8), random.choice([0, 0, *range(8)])
        changes = [
            lambda a=a, b=b: kb.relate(a, "before", b),
            lambda a=a, b=b: kb.gap(end(a), end(b), min=1),
            lambda a=a: kb.window(a, 0, 9),
            lambda: kb.facts and kb.retract(random.choice(kb.facts)),
            lambda a=a: a in kb and kb.remove(a),
            lambda: kb.pop() if kb.depth and random.random() < 0.6 else kb.push(),
        ]
        random.choices(changes, [6, 2, 2, 6, 1, 3])[0]()
        expected = plain_graph(kb)
        assert nx.utils.graphs_equal(graph, expected) and graph.pred == expected.pred
        assert dict(graph.degree) == dict(expected.degree)
        assert graph.has_edge(a, b) == expected.has_edge(a, b)


def test_networkx_runs_on_it():
    kb = KnowledgeBase()
    kb.add_all([("a", "before", "b"), ("b", "meets", "c"), ("a", "before", "c")])
    graph = kb.graph
    assert isinstance(graph, nx.MultiDiGraph) and nx.is_frozen(graph)
    assert list(nx.topological_sort(graph)) == nx.dag_longest_path(graph) == ["a", "b", "c"]
    assert nx.shortest_path(graph.reverse(copy=False), "c", "a") == ["c", "a"]
    assert list(graph.subgraph("ab").edges) == [("a", "b", 1)]
    assert nx.to_numpy_array(graph).sum() == graph.to_undirected().number_of_edges() == 3
    assert graph["a"]["b"][1]["relation"] == {"before"} and "z" not in graph and [] not in graph
    with pytest.raises(nx.NetworkXError):
        graph.add_edge("c", "a")
    snapshots = [graph.copy(), copy.deepcopy(graph), pickle.loads(pickle.dumps(graph))]
    kb.remove("b")
    assert [s.number_of_edges() for s in [graph, *snapshots]] == [1, 3, 3, 3]
    snapshots[0].add_edge("c", "a")
    assert len(kb.facts) == 1


def test_getting_it_and_removing_allocate_nothing_for_the_rest():
    kb = KnowledgeBase()
    kb.add_all((i, "before", i + 1) for i in range(20_000))
    assert len(KnowledgeBase().graph) == 0  # so that importing is not counted
    tracemalloc.start()
    try:
        assert list(kb.graph.successors(7)) == [8]
        kb.remove(8)
        assert tracemalloc.get_traced_memory()[1] < 50_000
    finally:
        tracemalloc.stop()
