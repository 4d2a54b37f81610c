"""The contract of `KnowledgeBase`: errors, hypotheses, watches, views, interrupts and threads."""

import _thread
import gc
import pickle
import signal
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from math import inf

import networkx as nx
import numpy as np
import pytest

from reasoner import (
    Inconsistent,
    InvalidInput,
    KnowledgeBase,
    Relation,
    Timeout,
    TooLarge,
    UnknownName,
    end,
    generate,
    start,
)


@pytest.fixture
def kb():
    kb = KnowledgeBase()
    kb.relate("load", "before|meets", "drive", name="r1", source="plan.txt:3", weight=2)
    kb.relate(end("drive"), "<=", "alarm")
    return kb


@pytest.mark.parametrize(
    "call",
    [
        lambda kb: kb.relate("new", "befor", "load"),
        lambda kb: kb.relate("new", "meets", "alarm"),
        lambda kb: kb.relate("new", "before", ["unhashable"]),
        lambda kb: kb.relate("new", "before", None),
        lambda kb: kb.relate("new", "before", start("alarm")),
        lambda kb: kb.relate("new", "before", "load", name="r1"),
        lambda kb: kb.relate("new", "before", "load", weight=-1),
        lambda kb: kb.relate("new", "before", "load", source=3),
        lambda kb: kb.gap("new", "load", 3),
        lambda kb: kb.gap("new", "alarm"),
        lambda kb: kb.gap("new", "alarm", min=2, max=1),
        lambda kb: kb.gap("new", "alarm", "2026-01-01"),
        lambda kb: kb.duration("alarm", 3),
        lambda kb: kb.window("new", 0, 9, step=0),
        lambda kb: kb.window("new", None, 9, step=1),
        lambda kb: kb.window("new", 0, 9, duration="5min"),
        lambda kb: kb.point("new", "load"),
        lambda kb: kb.add_all([("new", "before", "load"), ("new", "load")]),
        lambda kb: kb.pop(),
        lambda kb: kb.is_consistent(timeout=-1),
        lambda kb: kb.when("load"),
        lambda kb: kb.find("during", [0, inf]),
        lambda kb: kb.match([]),
        lambda kb: kb.match(None),
        lambda kb: kb.add_all(None),
    ],
)
def test_a_failed_call_changes_nothing(kb, call):
    before = kb.variables, kb.facts, kb.minimal_network()
    with pytest.raises(InvalidInput):
        call(kb)
    assert (kb.variables, kb.facts, kb.minimal_network()) == before


def test_unknown_names_suggest_near_ones(kb):
    for call in (lambda: kb.relation("lode", "drive"), lambda: kb.find("during", "lode")):
        with pytest.raises(UnknownName, match="did you mean 'load'"):
            call()
    fact = kb.fact("r1")
    kb.retract("r1")
    with pytest.raises(UnknownName):
        kb.retract(fact)


def test_an_inconsistent_base_names_its_culprits_even_after_it_changes(kb):
    kb.add_all((i, "before", i + 1) for i in range(60))
    closing = kb.relate(60, "before", 0)
    with pytest.raises(Inconsistent) as caught:
        kb.relation("load", "drive")
    culprits = kb.facts[2:]
    kb.retract(closing)
    assert caught.value.conflict == culprits
    assert str(pickle.loads(pickle.dumps(caught.value)).conflict) == str(caught.value.conflict)


def test_strict_refuses_and_stays_as_it_was():
    kb = KnowledgeBase(strict=True)
    kept = kb.relate("a", "before", "b")
    for refused in (
        lambda: kb.relate("b", "meets", "a"),
        lambda: kb.add_all([("b", "meets", "c"), ("c", "meets", "a")]),
    ):
        with pytest.raises(Inconsistent) as caught:
            refused()
        assert kept in caught.value.conflict
        assert kb.facts == [kept] and "c" not in kb and kb.is_consistent()


def test_hypotheses_nest_and_cover_retractions(kb):
    facts = kb.facts
    with kb.what_if():
        kb.retract("r1")
        with kb.transaction():
            kb.remove("alarm")
        with pytest.raises(KeyError), kb.transaction():
            kb.remove("drive")
            raise KeyError
        assert list(kb.variables) == ["load", "drive"] and not kb.facts
        with pytest.raises(InvalidInput, match="no push is open"):
            kb.pop()
        kb.push()
    assert kb.facts == facts and kb.depth == 0 and kb.must("load", "before", "alarm")


def test_a_fork_is_independent_and_propagates_nothing_again():
    kb = KnowledgeBase()
    facts = kb.add_all(generate.timeline(200, 0.05))
    assert kb.is_consistent()
    twin = kb.fork()
    assert twin.is_consistent() and twin.triangulation().edges == kb.triangulation().edges
    assert not any(twin.stats.values())
    twin.retract(facts[0])
    twin.relate(5, "before", 5)
    assert kb.facts == facts and kb.is_consistent() and not twin.is_consistent()


def test_the_graph_is_a_live_read_only_view(kb):
    graph = kb.graph
    fact = kb.duration("load", 5)
    kb.retract("r1")
    assert isinstance(graph, nx.MultiDiGraph) and graph.nodes["alarm"]["kind"] == "point"
    assert list(graph.edges(keys=True, data="fact"))[0] == ("load", "load", fact.id, fact)  # noqa: RUF015
    assert graph.number_of_edges() == 2
    with pytest.raises(nx.NetworkXError):
        graph.add_node("x")


def test_a_base_pickles(kb):
    kb.window("load", 0, 100, duration=3, step=2)
    again = pickle.loads(pickle.dumps(kb))
    assert list(map(repr, again.facts)) == list(map(repr, kb.facts)) and again.solve() == kb.solve()


def test_add_all_takes_arrays():
    kb = KnowledgeBase()
    kb.add_all(np.array([[0, 1, 2, 3], [1, 2, 2, 3]]))
    kb.add_all(np.array([["a", "meets", "b"]]))
    assert str(kb.distance(0, 2)) == "[4, 6]" and {type(n) for n in kb.variables} == {int, str}


def test_all_pairs_are_refused_past_the_limit():
    kb = KnowledgeBase()
    kb.point(*range(10_001))
    for query in (kb.closure, kb.minimal_network, kb.scenario, kb.scenarios):
        with pytest.raises(TooLarge):
            query()


def test_watches_fire_after_commits_only(kb):
    seen = []
    watch = kb.watch("load", "drive", lambda old, new: seen.append(f"{old} > {new}"))
    with kb.what_if():
        kb.relate("load", "meets", "drive")
    with kb.transaction():
        kb.relate("load", "meets", "drive", name="tight")
        assert not seen
    kb.relate("load", "before", "elsewhere")
    kb.relate("load", "before", "drive")
    kb.retract("tight")
    watch.cancel()
    kb.remove("elsewhere")
    kb.retract(kb.facts[-1])
    assert seen == ["before|meets > meets", "meets > {}", "{} > before"]


def test_a_failing_callback_leaves_the_base_whole(kb, caplog):
    seen = []
    kb.watch("load", "drive", lambda old, new: 1 / 0)
    kb.watch("load", "drive", lambda old, new: kb.relate("alarm", "<", "noon"))
    watch = kb.watch("load", "drive", lambda old, new: seen.append(new))
    kb.relate("load", "meets", "drive")
    assert "ZeroDivisionError" in caplog.text and seen == [{"meets"}] and len(kb.facts) == 4
    kb.remove("load")
    assert not watch.active


def test_why_of_what_is_not_forced(kb):
    answer = kb.why("load", "before", "drive")
    assert not answer and not answer.forced and "not forced" in str(answer)
    assert answer.counterexample["load"][1] == answer.counterexample["drive"][0]
    assert "# plan.txt:3" in str(kb.why("load", "before", "alarm"))


def test_a_conflict_prints_in_the_order_of_its_cycle():
    kb = KnowledgeBase()
    kb.add_all((a, "before", b) for a, b in ["ab", "cd", "da", "bc"])
    assert ["".join(fact.variables) for fact in kb.conflict()] == ["ab", "bc", "cd", "da"]


def test_repair_spares_pinned_facts():
    kb = KnowledgeBase()
    kb.relate("a", "before", "b", weight=inf)
    heavy = kb.relate("b", "before", "a", weight=1000)
    assert kb.repair() == [heavy]
    kb.relate("a", "meets", "b", weight=inf)
    with pytest.raises(Inconsistent, match="pinned"):
        kb.repair()
    assert len(kb.conflict()) == 2


def hard_relations(kb):
    kb.add_all(generate.model_a(300, 10.3, 7, seed=1) + generate.model_a(300, 3, 9, seed=2))


def pigeons(kb):
    """They are points, which make no resource, so nothing counts them."""
    for i in range(20):
        kb.at(i, min=0, max=18)
    for a, b in combinations(range(20), 2):
        kb.either((a, b, 1, None), (b, a, 1, None))


@pytest.mark.usefixtures("no_collections")
@pytest.mark.parametrize("make_hard", [hard_relations, pigeons])
@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("stop", [Timeout, KeyboardInterrupt])
def test_a_stopped_search_leaves_the_base_usable(make_hard, threads, stop):
    kb = KnowledgeBase(threads=threads)
    kb.relate("a", "before|after", "b")
    with kb.what_if():
        make_hard(kb)
        with pytest.raises(stop):
            if stop is KeyboardInterrupt:  # the timer runs only if the search lets go of the GIL
                threading.Timer(0.5, _thread.interrupt_main).start()
            kb.is_consistent(timeout=0.3 if stop is Timeout else 60)
    assert kb.relation("a", "b") == Relation("before|after")


@pytest.mark.usefixtures("no_collections")
def test_a_thread_that_waits_is_not_overtaken_and_may_be_interrupted():
    kb, is_held, may_end = KnowledgeBase(), threading.Event(), threading.Event()

    signal.siginterrupt(signal.SIGINT, True)  # the oracle's Z3 has turned that off

    def hold_for_ever():
        while "last" not in kb:
            with kb.transaction():
                is_held.set()
                may_end.wait(20)

    with ThreadPoolExecutor(1) as pool:
        holding = pool.submit(hold_for_ever)
        is_held.wait()
        with pytest.raises(KeyboardInterrupt):
            interrupt = threading.main_thread().ident, signal.SIGINT
            threading.Timer(0.05, signal.pthread_kill, interrupt).start()
            kb.point("first")
        threading.Timer(0.05, may_end.set).start()
        kb.point("last")
        holding.result()
    assert list(kb.variables) == ["last"]


def test_a_signal_handler_may_use_the_base_that_its_thread_waits_for():
    kb, is_held, may_end = KnowledgeBase(), threading.Event(), threading.Event()

    def hold():
        with kb.transaction():
            is_held.set()
            may_end.wait(20)

    def handle(*_):
        threading.Timer(0.05, may_end.set).start()
        kb.point("handled")

    usual = signal.signal(signal.SIGUSR1, handle)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(hold)
        is_held.wait()
        message = threading.main_thread().ident, signal.SIGUSR1
        threading.Timer(0.05, signal.pthread_kill, message).start()
        kb.point("waited")
        assert list(pool.submit(lambda: kb.variables).result(20)) == ["handled", "waited"]
    signal.signal(signal.SIGUSR1, usual)


def test_a_base_can_be_shared_between_threads():
    kb = KnowledgeBase()

    def work(worker):
        for step in range(100):
            kb.relate((worker, step), "before|meets", (worker, step + 1))
            with kb.what_if():
                kb.relate((worker, step + 1), "before", (worker, 0))
                assert not kb.is_consistent()
            assert kb.is_consistent()

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(4)))
    assert len(kb.facts) == 400


def test_a_watch_ends_when_its_interval_comes_back_as_a_point(kb):
    watch = kb.watch(start("load"), "alarm", print)
    with kb.transaction():
        kb.remove("load")
        kb.point("load")
    assert not watch.active


def test_a_watch_forgets_a_dropped_inner_hypothesis(kb):
    seen = []
    with kb.transaction():
        with kb.what_if():
            kb.relate("load", "meets", "drive")
            kb.watch("load", "drive", lambda old, new: seen.append((old, new)))
        kb.relate("load", "before", "drive")
        with kb.what_if():
            kb.retract("r1")
    assert seen == [({"before", "meets"}, {"before"})]


@pytest.mark.parametrize("name", [3, (1, 3), "3rd shift", "_b"])
def test_find_does_not_take_an_unknown_name_for_a_time(kb, name):
    if isinstance(name, str):
        kb.at("alarm", 7)
    with pytest.raises(UnknownName):
        kb.find("before", name)


def test_a_network_is_a_mapping(kb):
    network = kb.closure()
    assert ("drive", "load") in network and ("load", "zz") not in network
    assert network.get(("load", ["zz"]), 0) == 0 and len(dict(network)) == len(network) == 3


def test_redundant_spares_the_fact_that_sets_the_unit(kb):
    kb.duration("load", min="0s")
    again = kb.duration("drive", min="0s")
    assert kb.redundant() == [again]


def test_ids_may_be_numpy_integers_and_survive_pickling(kb):
    kb.retract(np.int64(2))
    again = pickle.loads(pickle.dumps(kb))
    assert repr(again.add_all(np.array([[0, 1, 2, inf]]))) == "[<Fact 3: 1 - 0 in [2, inf)>]"


def test_only_facts_that_could_be_on_a_cycle_burden_the_collector(kb):
    class Action:
        pass

    action = Action()
    action.plan = KnowledgeBase()
    action.plan.relate(action, "before", "goal")
    action.plan.relate("goal", "before", "rest", name=action)
    alive = weakref.ref(action)
    del action
    gc.collect()
    assert alive() is None and not gc.is_tracked(kb.fact("r1"))
