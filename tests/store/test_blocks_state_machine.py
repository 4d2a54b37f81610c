"""A base with rows in column blocks answers as one does in which they were asserted one by one.

Looking at a row materialises it. So each step makes one call, and the whole is compared on copies.
"""

import copy
import os
import pickle
from collections.abc import Mapping
from fractions import Fraction
from random import Random

import networkx as nx
import pytest
from blocks import add_as_block, add_one_by_one
from stored_facts import contents

from reasoner import Explanation, Fact, Inconsistent, KnowledgeBase, ReasonerError, end, start
from reasoner.store import columns
from reasoner.store.durable import follower

SEEDS = int(os.environ.get("REASONER_TEST_SEEDS", "2")) * 10
RELATIONS = ["before", "before|meets", "during", "disjoint", "intersects", "not equals", "after"]
VALUES = [None, None, "a", "é", 1, True, 1.0, Fraction(1, 3)]
NAMINGS = [lambda n: f"row{n}", lambda n: n + 1, lambda n: ("row", n) if n % 2 else f"ü{n}"]


def shown(answer):
    """An answer in a form that `==` compares, with ids, sources and orders."""
    if isinstance(answer, Explanation):
        return str(answer), shown(list(answer)), shown(answer.counterexample)
    if isinstance(answer, Fact):
        return repr(answer), answer.source, answer.arguments
    if isinstance(answer, Mapping):
        return [(key, shown(value)) for key, value in answer.items()]
    if isinstance(answer, list | tuple):
        return list(map(shown, answer))
    return type(answer), str(answer)


def outcome(call, kb):
    try:
        return shown(call(kb))
    except Inconsistent as error:
        # Of several conflicts, the one that is found depends on what was asked before.
        return Inconsistent, is_a_conflict(error.conflict, kb)
    except (ReasonerError, KeyError, nx.NetworkXError) as error:
        return type(error), str(error)


def only(facts, kb):
    alone = KnowledgeBase()
    for name, kind in kb.variables.items():
        getattr(alone, kind)(name)
    for fact in facts:
        getattr(alone, fact.op)(**fact.arguments)
    return alone


def is_a_conflict(facts, kb):
    assert not only(facts, kb).is_consistent()
    assert all(only([f for f in facts if f != left_out], kb).is_consistent() for left_out in facts)
    return True


def reasons(kb, a, relation, b):
    why = kb.why(a, relation, b)
    return (why.heading, only(why, kb).must(a, relation, b)) if why.forced else why


def graph_contents(kb):
    """An undone removal moves a node to the end of a graph, unless there are blocks."""
    graph = kb.graph
    nodes = [(name, graph.nodes[name], graph.succ[name], graph.pred[name]) for name in kb.variables]
    return len(graph), sorted(map(repr, graph)), nodes


class Machine:
    """`bases[0]` has blocks, and `bases[1]` has none."""

    def __init__(self, seed, folder):
        self.random, self.folder, self.rows = Random(seed), folder, 0
        self.naming, self.names = NAMINGS[seed % 3], ["x", "y", "p"]
        self.paths = [folder / "blocks.db", folder / "rows.db"] if seed % 2 else None
        self.events, self.pending, self.followers = ([], []), [], None
        if self.paths:
            self.bases = [KnowledgeBase.open(path) for path in self.paths]
            self.followers = [KnowledgeBase.open(path, read_only=True) for path in self.paths]
        else:
            self.bases = [KnowledgeBase(), KnowledgeBase()]
        self.load()

    def both(self, call, bases=None):
        with_blocks, without = (outcome(call, kb) for kb in bases or self.bases)
        assert with_blocks == without
        assert self.events[0] == self.events[1]

    def name(self):
        return self.random.choice(self.names)

    def point(self):
        name = self.name()
        if name in self.bases[1] and self.bases[1].kind(name) == "point":
            return name
        return self.random.choice([start, end])(name)

    def load(self):
        random, rows = self.random, []
        gone = [name for name in self.names if name not in self.bases[1]]
        fresh = [self.naming(self.rows + n) for n in range(random.randint(1, 6))]
        self.rows += len(fresh)
        self.names += fresh
        for name in fresh + gone[-1:]:
            first = random.randint(-2, 12)
            last = random.choice([first, first + 1, first + 5, first + 9, None])
            cells = {key: random.choice(VALUES) for key in ("kind", "label", "ward")}
            rows.append((name, first, last, {k: v for k, v in cells.items() if v is not None}))
        keys = list(dict.fromkeys(key for row in rows if row[2] is not None for key in row[3]))
        rows = [(*row[:3], {key: row[3][key] for key in keys if key in row[3]}) for row in rows]
        add_as_block(self.bases[0], rows)
        add_one_by_one(self.bases[1], rows)

    def change(self):
        random, a, b, p, q = self.random, self.name(), self.name(), self.point(), self.point()
        relation, time, value = (
            random.choice(RELATIONS),
            random.randint(0, 9),
            random.choice(VALUES),
        )
        id = random.randint(1, 2 * self.rows + 4)
        calls = [
            lambda kb: kb.relate(a, relation, "x", name=b),
            lambda kb: kb.relate(a, relation, b),
            lambda kb: kb.gap(p, q, min=-time),
            lambda kb: kb.at(p, max=time + 9),
            lambda kb: kb.duration("y", min=f"{time}h"),
            lambda kb: kb.interval(a),
            lambda kb: kb.describe(a, ward=value),
            lambda kb: kb.describe(a, kind=None, label=None, ward=None),
            lambda kb: kb.remove(a),
            lambda kb: kb.remove(a),
            lambda kb: kb.retract(id),
            lambda kb: kb.retract(kb.fork().fact(id)),
            lambda kb: [kb.retract(fact) for fact in kb.repair()],
        ]
        if self.bases[1].fork()._record.clocks == 0b1111:
            del calls[4]  # the rows that are loaded later are in plain numbers
        self.both(random.choice(calls))
        if not self.bases[1]._record.clocks & 1:
            self.both(lambda kb: kb.remove("y"))

    def suppose(self):
        method = self.random.choice(["push", "push", "pop", "pop", "commit"])
        self.both(lambda kb: getattr(kb, method)())

    def ask(self, bases=None):
        random, a, b, p, q = self.random, self.name(), self.name(), self.point(), self.point()
        relation, id, exact = random.choice(RELATIONS), random.randint(0, 30), random.random() < 0.7
        calls = [
            lambda kb: (repr(kb), kb.variables, a in kb, kb.is_consistent()),
            lambda kb: (kb.kind(a), kb.properties(a)),
            lambda kb: kb.kind(f"{a}z"),
            lambda kb: kb.fact(id),
            lambda kb: (kb.relation(a, b), kb.relation(a, b, exact=False)),
            lambda kb: (kb.may(a, relation, b), kb.must(a, relation, b)),
            lambda kb: kb.is_consistent() and kb.when(p, exact=exact),
            lambda kb: kb.is_consistent() and kb.distance(p, q, exact=exact),
            lambda kb: (kb.earliest(p), kb.latest(p)),
            lambda kb: (kb.why_earliest(p).heading, kb.why_latest(p).heading),
            lambda kb: reasons(kb, a, relation, b),
            lambda kb: kb.is_consistent() or is_a_conflict(kb.conflict(), kb),
            lambda kb: kb.find(relation, b, certain=exact),
            lambda kb: kb.match([("?x", relation, "?y"), "?x.ward = ?y.ward"], certain=exact),
            lambda kb: kb.count("?x.kind != none, not exists (?x before ?y)", exact),
            lambda kb: kb.repair(),
            lambda kb: kb.redundant(),
            lambda kb: (a in kb.graph, kb.graph.nodes[a], kb.graph.has_edge(a, b), kb.graph[b]),
        ]
        self.both(random.choice(calls), bases)

    def ask_of_all(self):
        p = self.point()
        calls = [
            lambda kb: kb.facts,
            lambda kb: kb.solve(),
            lambda kb: kb.solve(minimize=p),
            lambda kb: kb.times(),
            lambda kb: (kb.minimal_network(), kb.scenario()),
            lambda kb: kb.is_consistent() and kb.closure(),
            lambda kb: list(kb.triangulation().nodes(data=True)),
            lambda kb: kb._repr_html_(),
            graph_contents,
        ]
        on_forks = self.random.random() < 0.85
        self.both(self.random.choice(calls), [kb.fork() for kb in self.bases] if on_forks else None)

    def ask_why_not(self):
        """The counterexample is of the base as it was, whenever it is read."""
        if self.pending:
            assert shown(self.pending.pop()) == shown(self.pending.pop())
        elif (a := self.name()) in self.bases[1] and self.bases[1].is_consistent():
            self.pending = [kb.why(a, "not equals", a) for kb in self.bases]

    def watch(self):
        a, b, p = self.name(), self.name(), self.point()
        bases = self.followers if self.followers and self.random.random() < 0.5 else self.bases

        def watch(kb):
            events = self.events[bases.index(kb)]
            kb.watch(a, b, lambda *news: events.append((a, b, news)))
            kb.watch_time(p, lambda *news: events.append((p, news)))
            kb.watch_match([("?x", "before", b)], lambda *news: events.append((b, news)))

        self.both(watch, bases)

    def copy(self):
        def saved(kb):
            kb.save(path := self.folder / f"saved {self.bases.index(kb)}.db")
            return KnowledgeBase.open(path, read_only=True).fork()

        way = self.random.choice(
            [copy.copy, copy.deepcopy, saved, lambda kb: pickle.loads(pickle.dumps(kb))]
        )
        copies = list(map(way, self.bases))
        self.compare(copies)
        if not self.paths and self.random.random() < 0.5:
            self.bases = copies

    def reopen(self):
        if self.paths:
            for kb in self.bases:
                kb.close()
            self.bases = [KnowledgeBase.open(path) for path in self.paths]
            self.compare(self.bases)

    def refresh(self):
        if self.followers:
            self.both(KnowledgeBase.refresh, self.followers)
            self.compare(self.followers)
            self.ask(self.followers)

    def compare(self, bases):
        assert repr(bases[0]) == repr(bases[1])
        assert bases[0]._record.clocks == bases[1]._record.clocks
        assert contents(bases[0].fork()) == contents(bases[1])
        bases[0]._record.solver.check_invariants()


STEPS = {
    Machine.change: 12,
    Machine.ask: 10,
    Machine.suppose: 3,
    Machine.load: 2,
    Machine.ask_of_all: 2,
    Machine.ask_why_not: 2,
    Machine.watch: 1,
    Machine.copy: 1,
    Machine.reopen: 1,
    Machine.refresh: 3,
}


@pytest.mark.parametrize("seed", range(SEEDS))
def test_blocks_make_no_difference(seed, tmp_path, monkeypatch):
    if seed % 8 > 5:
        monkeypatch.setattr(follower, "_FEW", -1000)
    if seed % 4 > 1:
        monkeypatch.setattr(columns, "SCANS", 0)
    machine = Machine(seed, tmp_path)
    for step in machine.random.choices(list(STEPS), list(STEPS.values()), k=120):
        step(machine)
        machine.compare(machine.bases)
    for kb in machine.bases:
        kb.close()
