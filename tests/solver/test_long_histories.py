"""Long histories on large bases, against a fresh base of the same facts and against NetworkX.

They cross re-triangulation, the fill budget, rescaling and big integers. `REASONER_TEST_STEPS`
makes them longer.
"""

import os
import pickle
from fractions import Fraction
from random import Random

import networkx as nx
import oracle
import pytest

from reasoner import KnowledgeBase, end, start
from reasoner.solver import tuning

STEPS = int(os.environ.get("REASONER_TEST_STEPS", "600"))
RELATIONS = sorted(oracle.DEFINITIONS)


class History:
    """Mostly true facts about hidden intervals. A false one is retracted once it contradicts."""

    def __init__(self, size, seed, unit=1):
        self.random, self.kb, self.unit = Random(seed), KnowledgeBase(), unit
        starts = [4 * i + self.random.randrange(12) for i in range(size)]
        self.hidden = [(t * unit, (t + self.random.randint(1, 20)) * unit) for t in starts]
        self.kb.interval(*range(size))

    def pair(self):
        size, a = len(self.hidden), self.random.randrange(len(self.hidden))
        reach = size if self.random.random() < 0.15 else 8
        return a, (a + self.random.randrange(1, reach)) % size

    def relation(self, extra):
        a, b = self.pair()
        names = {
            oracle.basic(self.hidden[a], self.hidden[b]),
            *self.random.sample(RELATIONS, extra),
        }
        return self.kb.relate(a, names if self.random.random() < 0.97 else "equals", b)

    def lag(self):
        a, b = self.pair()
        slack = Fraction(
            self.random.randint(-2, 40), self.random.choice([1, 1, 1, 3, 7, 1009, 10**9 + 7])
        )
        if self.random.random() < 0.2:
            return self.kb.gap(start("zero"), end(a), min=self.hidden[a][1] - slack * self.unit)
        gap = self.hidden[b][0] - self.hidden[a][1]
        bound = (
            {"min": gap - slack * self.unit}
            if self.random.random() < 0.6
            else {"max": gap + slack * self.unit}
        )
        return self.kb.gap(end(a), start(b), **bound)

    def run(self, new_fact, compare):
        kb, random = self.kb, self.random
        for step in range(STEPS):
            roll = random.random()
            if roll < 0.03:
                kb.pop() if kb.depth and random.random() < 0.6 else kb.push()
            elif roll < 0.04 and not kb.depth:
                kb = self.kb = kb.fork()
            elif roll < 0.05:
                kb.remove(name := random.randrange(len(self.hidden)))
                kb.interval(name)
            elif roll < 0.25 and (facts := kb.facts):
                kb.retract(random.choice(facts))
            else:
                new_fact()
            while not kb.is_consistent():
                assert not pickle.loads(pickle.dumps(kb)).is_consistent()
                kb.retract(max(kb.conflict(), key=lambda fact: fact.id))
            if step % 100 == 99:
                kb._record.solver.check_invariants()
                fresh = pickle.loads(pickle.dumps(kb))
                assert fresh.is_consistent()
                for _ in range(4):
                    compare(fresh, *self.pair())


@pytest.mark.parametrize(
    ("size", "extra", "width"), [(20, 0, 200), (60, 2, 6), (150, 0, 10), (500, 1, 200)]
)
def test_relations(size, extra, width, monkeypatch):
    monkeypatch.setattr(tuning, "WIDTH", width)
    history = History(size, size)

    def compare(fresh, a, b):
        assert history.kb.relation(a, b) == fresh.relation(a, b)

    history.run(lambda: history.relation(extra), compare)
    assert history.kb.stats.triangulations or history.kb.stats.bounds_visited


def longest(kb, p, q):
    """The least `q - p` by Bellman-Ford, with each interval's own strict bound taken as weak."""
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from((start(name), end(name), 0) for name in kb.variables)
    for first, second, allowed in (fact.arguments.values() for fact in kb.facts):
        if allowed.lower is not None:
            graph.add_edge(first, second, weight=-allowed.lower)
        if allowed.upper is not None:
            graph.add_edge(second, first, weight=allowed.upper)
    lengths = nx.single_source_bellman_ford_path_length(graph, p)
    return -lengths[q] if q in lengths else None


@pytest.mark.parametrize(("size", "unit"), [(20, 1), (100, 10**17), (500, Fraction(1, 10))])
def test_lags(size, unit):
    history = History(size, size, unit)

    def compare(fresh, a, b):
        distance = history.kb.distance(end(a), start(b))
        assert distance == fresh.distance(end(a), start(b))
        assert distance.lower == longest(fresh, end(a), start(b))
        assert history.kb.relation(a, b) == fresh.relation(a, b)

    history.run(history.lag, compare)
