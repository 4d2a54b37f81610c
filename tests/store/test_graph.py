"""`kb.graph` is the record: live, read-only, and a graph like any other to NetworkX."""

import copy
import json
import pickle
import sys
import tracemalloc
from operator import delitem, ior, setitem
from random import Random

import networkx as nx
import pytest

from reasoner import KnowledgeBase, end
from reasoner.interchange import from_networkx, to_networkx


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


def described_base():
    kb = KnowledgeBase()
    kb.relate("a", "before", "b")
    kb.exclusive(["b", "c", "d"])
    kb.describe("a", ward=3)
    return kb


WRITES = {
    "set_node_attributes": lambda g: nx.set_node_attributes(g, 1, "x"),
    "set_node_attributes by node": lambda g: nx.set_node_attributes(g, {"a": 1}, "x"),
    "set_node_attributes of dicts": lambda g: nx.set_node_attributes(g, {"a": {"x": 1}}),
    "set_edge_attributes": lambda g: nx.set_edge_attributes(g, 1, "x"),
    "set_edge_attributes by edge": lambda g: nx.set_edge_attributes(g, {("a", "b", 1): 1}, "x"),
    "set_edge_attributes of dicts": lambda g: nx.set_edge_attributes(g, {("b", "c", 2): {"x": 1}}),
    "node": lambda g: setitem(g.nodes["a"], "x", 1),
    "del": lambda g: delitem(g.nodes["a"], "ward"),
    "pop": lambda g: g.nodes["a"].pop("ward", None),
    "popitem": lambda g: g.nodes["a"].popitem(),
    "clear": lambda g: g.nodes["a"].clear(),
    "setdefault": lambda g: g.nodes["a"].setdefault("x", 1),
    "|=": lambda g: ior(g.nodes["a"], {"x": 1}),
    "edge": lambda g: setitem(g.edges["a", "b", 1], "x", 1),
    "edge from its head": lambda g: setitem(g.pred["b"]["a"][1], "x", 1),
    "parallel edges": lambda g: setitem(g.get_edge_data("a", "b"), 9, {}),
    "graph": lambda g: setitem(g.graph, "x", 1),
    "name": lambda g: setattr(g, "name", "plan"),
    "through a subgraph": lambda g: setitem(g.subgraph("ab").nodes["a"], "x", 1),
    "through a reversed view": lambda g: setitem(nx.reverse_view(g)["b"]["a"][1], "x", 1),
}
COPIES = {
    "copy": lambda g: g.copy(),
    "deepcopy": copy.deepcopy,
    "pickle": lambda g: pickle.loads(pickle.dumps(g)),
    "constructor": nx.MultiDiGraph,
    "to_directed": lambda g: g.to_directed(),
    "reversed twice": lambda g: g.reverse().reverse(),
    "subgraph": lambda g: g.subgraph(g).copy(),
    "relabelled": lambda g: nx.relabel_nodes(g, {}),
}


def contents(graph):
    edges = [(*edge, str(data)) for *edge, data in graph.edges(keys=True, data=True)]
    return dict(graph.graph), {name: dict(data) for name, data in graph.nodes.items()}, edges


@pytest.mark.parametrize("write", WRITES)
def test_a_write_is_refused_and_names_describe(write):
    kb = described_base()
    graph = kb.graph
    with pytest.raises(nx.NetworkXError, match=r"kb\.describe"):
        WRITES[write](graph)
    assert contents(graph) == contents(described_base().graph)


@pytest.mark.parametrize("way", COPIES)
def test_a_copy_is_an_ordinary_graph(way):
    kb = described_base()
    before = contents(kb.graph)
    for write in WRITES.values():
        twin = COPIES[way](kb.graph)
        assert type(twin) is nx.MultiDiGraph and contents(twin) == before
        write(twin)
        assert contents(twin) != before
    twin.add_edge("d", "a")
    assert twin.has_edge("d", "a") and not nx.is_frozen(twin) and contents(kb.graph) == before


def test_attributes_are_read_as_dicts():
    kb = KnowledgeBase()
    kb.describe("a", ward=3)
    attributes = kb.graph.nodes["a"]
    assert json.dumps(attributes) == '{"kind": "interval", "ward": 3}'
    assert attributes.setdefault("ward", 4) == 3 and attributes.pop("bed", 5) == 5
    for twin in attributes.copy(), copy.copy(attributes), attributes | {}:
        assert type(twin) is dict and twin == attributes
    written = "".join(nx.generate_graphml(kb.graph))  # which pops `id` from `graph.graph`
    assert nx.parse_graphml(written).nodes["a"] == attributes


def test_hubs_and_long_paths_follow_every_change():
    random, kb = Random(0), KnowledgeBase()
    graph = kb.graph
    for _ in range(300):
        a, b, members = random.randrange(3), random.randrange(30), random.sample(range(30), 20)
        changes = [
            lambda a=a, b=b: kb.relate(a, "before", b),
            lambda a=a, b=b: kb.relate(b, "before", a),
            lambda members=members: kb.exclusive(members),
            lambda: kb.facts and kb.retract(random.choice(kb.facts)),
            lambda b=b: b in kb and kb.remove(b),
            lambda: kb.pop() if kb.depth and random.random() < 0.3 else kb.push(),
        ]
        random.choices(changes, [12, 12, 4, 4, 0.3, 1])[0]()
        expected = to_networkx(kb)
        assert set(graph.edges) == set(graph.in_edges) == set(expected.edges)
        assert all(graph.number_of_edges(a, n) == expected.number_of_edges(a, n) for n in range(30))


def test_the_neighbours_of_a_removed_variable_are_not_those_of_the_next():
    kb = KnowledgeBase()
    kb.relate("a", "before", "b")
    neighbours = kb.graph["a"]
    kb.remove("a")
    kb.relate("c", "before", "b")
    assert list(neighbours) == []


SHAPES = {
    "exclusive": lambda kb, n: kb.exclusive(range(n)),
    "either": lambda kb, n: kb.either(*((i, "before", i + 1) for i in range(n))),
    "star": lambda kb, n: kb.add_all((0, "before", i + 1) for i in range(n)),
    "parallel": lambda kb, n: kb.add_all([(0, "before", 1)] * n),
    "loops": lambda kb, n: [kb.duration(0, min=i + 1) for i in range(n)],
    "two hubs": lambda kb, n: [kb.exclusive([0, 1, i + 2]) for i in range(n)],
}
READS = {
    "number_of_edges": lambda kb: kb.graph.number_of_edges(),
    "degree": lambda kb: [kb.graph.degree(name) for name in kb.variables],
    "edges": lambda kb: [*kb.graph.edges(data=True), *kb.graph.in_edges],
    "each edge": lambda kb: list(kb.graph.edges.values()),
    "adjacency": lambda kb: [dict(neighbours) for neighbours in kb.graph.adj.values()],
    "size of each end": lambda kb: [len(g[a]) for g in [kb.graph] for a, _ in g.edges()],
    "subgraph": lambda kb: kb.graph.subgraph(kb.variables).number_of_edges(),
    "reverse": lambda kb: kb.graph.reverse(),
    "pickle": lambda kb: pickle.dumps(kb.graph),
    "from_networkx": lambda kb: from_networkx(kb.graph.copy()),
}


def lines_run(work, *arguments):
    count = 0

    def trace(frame, event, argument):
        nonlocal count
        count += 1
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        work(*arguments)
    finally:
        sys.settrace(before)
    return count


@pytest.mark.parametrize("read", READS)
@pytest.mark.parametrize("shape", SHAPES)
def test_reading_it_all_is_linear(shape, read):
    work = []
    for size in 20, 100, 400:  # the first pays for imports
        kb = KnowledgeBase()
        SHAPES[shape](kb, size)
        work.append(lines_run(READS[read], kb))
    assert work[2] < 4.5 * work[1]


@pytest.mark.parametrize("way", COPIES)
@pytest.mark.parametrize("shape", ["exclusive", "either", "two hubs"])
def test_from_networkx_takes_a_copy(shape, way):
    kb = KnowledgeBase()
    SHAPES[shape](kb, 30)
    twin = from_networkx(COPIES[way](kb.graph))
    assert (twin.variables, str(twin.facts)) == (kb.variables, str(kb.facts))


def test_from_networkx_keeps_apart_the_paths_of_two_bases():
    graph = nx.MultiDiGraph()
    for relation in "before", "meets":
        kb = KnowledgeBase()
        kb.either(("a", relation, "b"), ("b", relation, "c"))
        graph.add_edges_from(kb.graph.edges(data=True))
    assert [str(fact) for fact in from_networkx(graph).facts] == [
        "either a before b or b before c",
        "either a meets b or b meets c",
    ]
