import io
import json
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from exported_bases import CLOCKS, lines, properties, random_base

from reasoner import InvalidInput, KnowledgeBase, end, period, start
from reasoner.formats.notes import FormatWarning
from reasoner.interchange import from_networkx, from_pandas, to_networkx, to_pandas

TRIPS = {
    "graph": lambda kb: from_networkx(to_networkx(kb)),
    "view": lambda kb: from_networkx(kb.graph),
    "frame": lambda kb: from_pandas(to_pandas(kb)),
}


@pytest.mark.parametrize("trip", TRIPS)
@pytest.mark.parametrize("clock", CLOCKS)
def test_every_kind_of_fact_comes_back(trip, clock):
    for seed in range(30):
        kb = random_base(seed, clock)
        twin = TRIPS[trip](kb)
        assert list(twin.variables.items()) == list(kb.variables.items()), seed
        assert lines(twin) == lines(kb), seed
        assert properties(twin) == properties(kb), seed


def test_a_graph_survives_networkxs_own_formats():
    kb = KnowledgeBase()
    kb.window("load", 8, 12.5, duration="1/3", step=1, name="slot", source="plan:1", weight=0.5)
    kb.relate(end("load"), "<=", start("drive"))
    graph = to_networkx(kb)
    as_json = json.loads(json.dumps(nx.node_link_data(graph)))
    for copy in nx.node_link_graph(as_json), nx.parse_graphml("".join(nx.generate_graphml(graph))):
        assert lines(from_networkx(copy)) == lines(kb)


def test_choices_and_properties_survive_relabelling_and_graphml():
    kb = KnowledgeBase()
    kb.exclusive(["x", period("2026-04"), "y", "z"], name="bench")
    kb.either(("y", "before", "x"), [(None, end("z"), "2026-05-01", None), ("p", "<", "q")])
    kb.describe("x", kind="rash", ward=3)
    graph = to_networkx(kb)
    assert graph.nodes["x"] == {"temporal_kind": "interval", "kind": "rash", "ward": 3}
    there = nx.parse_graphml("".join(nx.generate_graphml(nx.relabel_nodes(graph, str.upper))))
    twin = from_networkx(nx.relabel_nodes(there, str.lower))
    assert (lines(twin), properties(twin)) == (lines(kb), properties(kb))
    graph.remove_edge("x", "y", 1)
    with pytest.raises(InvalidInput, match="with no gap"):
        from_networkx(graph)


def test_a_network_and_a_triangulation_give_the_same_answers():
    kb = KnowledgeBase()
    kb.point("p")
    kb.add_all([("a", "o|m", "b"), ("b", "b|d", "c"), ("d", "f", "c"), ("d", "bi", "a")])
    kb.relate("p", "starts|during", "d")
    network = kb.minimal_network()
    twin = from_networkx(network.to_networkx())
    assert twin.minimal_network() == network
    assert len(twin.facts) == len(network.constrained())
    assert from_networkx(kb.triangulation()).minimal_network() == network


def test_a_plain_graph():
    graph = nx.DiGraph()
    graph.add_edge("p", "q", relation="<", weight=2, name="r")
    graph.add_edge("a", "b", relation=["before", "meets"])
    graph.add_edge("b", "a", relation="before")
    graph.add_node("alone")
    kb = from_networkx(graph)
    assert lines(kb) == ["r: p < q weight 2", "a before|meets b", "b before a"]
    assert (kb.kind("p"), kb.kind("alone")) == ("point", "interval")
    assert len(from_networkx(nx.Graph([(1, 2, {"relation": "disjoint"})])).facts) == 1


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (nx.DiGraph([(1, 2)]), "edge 1 to 2: it has no 'relation'"),
        (nx.DiGraph([(1, 2, {"relation": "befor"})]), "edge 1 to 2: unknown relation"),
        (nx.DiGraph([(1, 2, {"op": "save"})]), "an op is one of"),
        (nx.DiGraph([(1, 2, {"op": "at", "allowed": 3})]), "must be a loop"),
        (nx.DiGraph([(1, 2, {"relation": "<", "tail_side": "top"})]), "a side is"),
        (nx.Graph([(1, 2, {"relation": "before"})]), "which node is first"),
        (nx.relabel_nodes(random_base(1).graph, lambda name: (name,)), "about other nodes"),
        ({1: 2}, "not a dict"),
    ],
)
def test_a_graph_that_does_not_say_enough_is_refused(graph, message):
    with pytest.raises(InvalidInput, match=message):
        from_networkx(graph)


def test_a_frame_survives_pandas_own_csv():
    kb = KnowledgeBase()
    kb.gap(1, 2, min=0.1, name="r")
    kb.window(3, 0, 10, step=2, weight=2)
    frame = pd.read_csv(io.StringIO(to_pandas(kb).to_csv(index=False)))
    assert lines(from_pandas(frame)) == lines(kb)
    assert from_pandas(to_pandas(KnowledgeBase())).variables == {}


def test_cells_may_be_values():
    dated = pd.DataFrame(
        {
            "a": ["load", None],
            "earliest": pd.to_datetime(["2026-03-01 08:00", None]),
            "duration": pd.to_timedelta(["90min", None]),
        }
    )
    assert lines(from_pandas(dated)) == ["window load 2026-03-01T08:00 inf duration 1h30min"]
    narrow = pd.DataFrame({"a": [1], "b": [2], "min": np.float32([0.1])})
    assert from_pandas(narrow).distance(1, 2).lower == Fraction(1, 10)


def test_a_frames_faults_are_named():
    frame = pd.DataFrame({"a": ["x"], "relation": ["meets"], "b": ["y"]}, index=["first"])
    with pytest.warns(FormatWarning, match="'colour' is ignored"):
        from_pandas(frame.assign(colour="red"))
    with pytest.raises(InvalidInput, match=r"row 'first': .*unknown relation"):
        from_pandas(frame.assign(relation="mets"))
    with pytest.raises(InvalidInput, match="two columns named 'a'"):
        from_pandas(pd.concat([frame, frame[["a"]]], axis=1))
    with pytest.raises(InvalidInput, match="not a list"):
        from_pandas([])
