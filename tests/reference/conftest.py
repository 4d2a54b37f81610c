"""Seeded random bases of each algorithm's class, and a judge of solutions."""

from itertools import combinations
from random import Random

import pytest

from reasoner import KnowledgeBase, Ranges, end, start
from reasoner.algebra import allen, classes
from reasoner.algebra.endpoints import Part, lift
from reasoner.algebra.relation import from_mask


class Bases:
    def __init__(self, seed):
        self.random = Random(seed)

    def variables(self, size, points):
        kb = KnowledgeBase()
        for name in range(size):
            (kb.point if self.random.random() < points else kb.interval)(name)
        return kb

    def relation(self, a_is_point, b_is_point, within=None, chance=0.5):
        parts = [Part.START if is_point else Part.WHOLE for is_point in (a_is_point, b_is_point)]
        if within and not a_is_point and not b_is_point:
            return from_mask(self.random.choice(sorted(within() - {0})))
        basics = list(allen.bits(allen.universe(a_is_point, b_is_point)))
        while True:
            mask = allen.union(bit for bit in basics if self.random.random() < chance)
            if mask and (within is None or lift(mask, *parts) in within()):
                return from_mask(mask, (a_is_point, b_is_point))

    def qualitative(self, size, density, within=None, points=0.25, chance=0.5):
        """Intervals and points; some facts are on endpoints, and some pairs have two."""
        kb, random = self.variables(size, points), self.random
        for pair in [*combinations(range(size), 2), random.sample(range(size), 2)]:
            if random.random() < density:
                terms = [self.term(kb, name, 0.1) for name in random.sample(pair, 2)]
                kinds = [term not in kb or kb.kind(term) == "point" for term in terms]
                kb.relate(terms[0], self.relation(*kinds, within, chance), terms[1])
        return kb

    def term(self, kb, name, endpoints):
        if kb.kind(name) == "interval" and self.random.random() < endpoints:
            return self.random.choice([start, end])(name)
        return name

    def ranges(self, pieces, low=0, high=9):
        total = ~Ranges()
        for _ in range(self.random.randint(1, pieces)):
            a, b = sorted(self.random.choices(range(low, high), k=2))
            left, right = self.random.choice("[("), self.random.choice("])")
            total |= a if a == b else f"{left}{a}, {b}{right}"
        return total

    def general(self, size, simple=False):
        """Every kind of fact. `simple` keeps to convex relations and unbroken ranges."""
        kb = self.qualitative(size, 0.5, classes.convex if simple else None, points=0.4)
        pieces = 1 if simple else 2
        for name, kind in kb.variables.items():
            roll = self.random.random()
            if roll < 0.4:
                kb.at(self.term(kb, name, 1), self.ranges(pieces))
            elif roll < 0.6 and kind == "interval":
                kb.duration(name, self.ranges(pieces))
            elif roll < 0.8 and kind == "interval":
                kb.window(name, 1, 8, duration=self.ranges(1, 1, 5), step=None if simple else 3)
        p, q = (self.term(kb, self.random.randrange(size), 1) for _ in "pq")
        if p != q:
            kb.gap(p, q, self.ranges(pieces, -6, 7))
        return kb

    def augmented(self, size, symbols, domain):
        """Points in a hidden order, so that `<` and `<=` alone never form a cycle."""
        kb = self.variables(size, 1)
        for a, b in combinations(self.random.sample(range(size), size), 2):
            if self.random.random() < 0.45:
                kb.relate(a, self.random.choice(symbols), b)
        for name in range(size):
            if self.random.random() < 0.8:
                kb.at(name, domain())
        return kb

    def almost_single(self):
        holes = self.random.sample(range(5), self.random.randrange(2))
        return self.ranges(1, 0, 5) & (~Ranges(holes[0]) if holes else Ranges())


@pytest.fixture
def bases(request):
    return Bases(request.node.originalname)


@pytest.fixture
def assert_solves():
    def check(kb, result):
        """The result has the engine's verdict and, if consistent, a true solution."""
        assert result.consistent == kb.is_consistent(), kb.facts
        if not result.consistent:
            assert result.solution is None
            return
        assert list(result.solution) == list(kb.variables)
        with kb.what_if():
            for name, time in result.solution.items():
                if kb.kind(name) == "point":
                    kb.at(name, time)
                else:
                    kb.at(start(name), time[0])
                    kb.at(end(name), time[1])
            assert kb.is_consistent(), (kb.facts, result.solution)
            assert result.network == kb.scenario()

    return check


@pytest.fixture
def path_consistent_trap():
    """Four intervals that are path consistent and have no solution."""
    kb = KnowledgeBase()
    kb.add_all([("w", "s|si", "z"), ("x", "f|fi", "y"), ("y", "o|oi", "z")])
    kb.add_all((a, "d|di", b) for a, b in ["wx", "wy", "xz"])
    return kb
