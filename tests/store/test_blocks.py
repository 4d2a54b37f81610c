"""What rows in columns cost, counted in rows that are materialised and in the solver's work."""

import copy
import pickle
import subprocess
import sys
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from blocks import add_as_block, add_one_by_one, with_logs
from stored_facts import contents

from reasoner import KnowledgeBase, Timeout, TooLarge, UnknownName, deadline, end, limits, start
from reasoner.algebra.values import Unit
from reasoner.store import record
from reasoner.store.block_loading import add_block


def log_of(rows, add=add_as_block):
    kb = KnowledgeBase()
    add(kb, [(f"e{n}", 2 * n, 2 * n + 3, {"ward": n % 7}) for n in range(rows)])
    return kb


def materialised(kb):
    return sum(in_columns.count(0) for in_columns in kb._record.blocks.values())


def contradict(kb):
    kb.relate("e9", "before", "e5")
    return kb.is_consistent(), kb.conflict(), kb.repair()


CALLS = {
    "names": (0, lambda kb: (repr(kb), kb.variables, "e5" in kb, "other" in kb)),
    "descriptions": (0, lambda kb: (kb.kind("e5"), kb.properties("e5"))),
    "nodes": (0, lambda kb: (len(kb.graph), "e5" in kb.graph, list(kb.graph.nodes(data=True)))),
    "verdicts": (0, lambda kb: (kb.is_consistent(), kb.conflict(), kb.repair(), kb.redundant())),
    "a fact with the name of a row": (0, lambda kb: kb.relate("a", "meets", "b", name="e5")),
    "fork": (0, lambda kb: kb.fork()),
    "when": (1, lambda kb: kb.when(start("e5"))),
    "fact": (1, lambda kb: kb.retract(kb.fact(12))),
    "edges": (1, lambda kb: kb.graph["e5"]["e5"]),
    "remove": (1, lambda kb: kb.remove("e5")),
    "watch": (1, lambda kb: (kb.watch_time(end("e5"), print), kb.point("p"))),
    "relation": (2, lambda kb: kb.relation("e5", "e9")),
    "why not": (2, lambda kb: kb.why("e5", "after", "e9").counterexample),
    "conflict": (2, contradict),
    "notebook": (20, lambda kb: kb._repr_html_()),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_call_materialises_what_it_names_and_its_work_is_flat(name):
    (rows, call), small, large = CALLS[name], log_of(50), log_of(500)
    for kb in (small, large):
        call(kb)
        assert materialised(kb) == rows
    assert small.stats == large.stats


def test_refusals_materialise_nothing(monkeypatch):
    monkeypatch.setattr(limits, "NETWORK_VARIABLES", 49)
    kb = log_of(50)
    with pytest.raises(TooLarge, match="this base has 50"):
        kb.closure()
    with pytest.raises(UnknownName, match="did you mean 'e17'"):
        kb.kind("E17")
    assert materialised(kb) == 0


def test_a_timeout_stops_materialising_between_pieces(monkeypatch):
    kb = log_of(3 * record._PIECE)
    monkeypatch.setattr(deadline, "monotonic", lambda: materialised(kb))
    with pytest.raises(Timeout):
        kb.times(timeout=1)
    assert materialised(kb) == record._PIECE
    assert len(kb.times()) == 3 * record._PIECE


@pytest.mark.parametrize("way", [copy.deepcopy, lambda kb: pickle.loads(pickle.dumps(kb))])
def test_copies_keep_columns(way):
    kb = log_of(50)
    kb.remove("e5")
    twin = way(kb)
    assert (twin._record.rows_in_columns, kb._record.rows_in_columns) == (49, 49)
    assert contents(twin) == contents(kb)


def test_a_pickle_has_unchanged_rows_as_columns_and_nothing_of_removed_ones():
    kb = log_of(50)
    kb.remove("e37")
    kb.describe("e1", ward=True)  # which equals the 1 that it had
    kb.solve()
    twin = pickle.loads(data := pickle.dumps(kb))
    assert twin._record.rows_in_columns == 48 and b"e37" not in data and b"e38" in data
    assert contents(twin) == contents(kb)


def test_forks_share_their_facts_whichever_looks_first():
    kb = log_of(5)
    fork = kb.fork()
    fork.fact(9)
    assert kb.facts == fork.facts and set(kb.facts) == set(fork.facts)
    assert kb.fact(1) != kb.fact(2) and kb.fact(1) != log_of(5).fact(1)
    with pytest.raises(UnknownName):
        log_of(5).retract(kb.fact(1))


def test_the_unit_goes_with_the_last_row_that_needs_it():
    kb = KnowledgeBase()
    add_as_block(kb, [("zero", 0, 0, {}), ("one", 1, 1, {})])
    kb.remove("one")
    kb.gap("zero", "later", "1h")
    assert kb.earliest("later") == timedelta(hours=1)


def test_dates_in_columns_spare_no_redundant_fact_and_anchor_a_counterexample():
    (block,) = log_of(3)._record.blocks
    kb = KnowledgeBase()
    dated = replace(block, starts=block.starts + 10**9, ends=block.ends + 10**9, unit=Unit.NAIVE)
    kb._history.change(add_block, dated)
    implied = kb.duration("free", min=timedelta(0))
    assert kb.redundant() == [implied]
    assert kb.why("free", "meets", "free").counterexample == kb.solve()


def test_numbered_names_scaled_times_and_sources_outlast_a_file(tmp_path):
    (block,) = log_of(3)._record.blocks
    names = block.names._replace(codes=np.array([0, 0, 1], np.int32))
    numbers, lines = np.array([1, 2, 0]), np.array([2, 3, 700])
    kb = KnowledgeBase()
    changes = {"names": names, "numbers": numbers, "scale": 4, "file": "a.csv", "lines": lines}
    kb._history.change(add_block, replace(block, unit=Unit.DURATION, **changes))
    kb.save(tmp_path / "log.db")
    again = KnowledgeBase.open(tmp_path / "log.db", read_only=True)
    assert again.latest(end(("e0", 2))) == timedelta(seconds=1.25)
    assert list(again.variables) == [("e0", 1), ("e0", 2), "e1"]
    assert again.fact(6).source == "a.csv:700" and contents(again) == contents(kb)


def test_the_graph_lists_rows_in_order_of_declaration():
    with_blocks, without = KnowledgeBase(), KnowledgeBase()
    with_logs(with_blocks)
    with_logs(without, add_one_by_one)
    assert repr(with_blocks.graph.nodes(data=True)) == repr(without.graph.nodes(data=True))
    assert repr(with_blocks.graph.edges(data=True)) == repr(without.graph.edges(data=True))


def test_a_base_with_no_block_needs_no_numpy(tmp_path):
    program = """if True:
        import copy, pickle, sys
        from reasoner import KnowledgeBase
        with KnowledgeBase.open(sys.argv[1]) as kb:
            reader = KnowledgeBase.open(sys.argv[1], read_only=True)
            kb.at("p", 3), kb.describe("p", ward=1), kb.retract(1), reader.refresh()
            kb.save(sys.argv[1] + ".db"), copy.deepcopy(kb), pickle.loads(pickle.dumps(kb))
            kb.facts, kb.variables, kb.properties("p"), kb.when("p"), kb.redundant()
        sys.exit("numpy" in sys.modules)
    """
    subprocess.run([sys.executable, "-c", program, tmp_path / "plan.db"], check=True)
