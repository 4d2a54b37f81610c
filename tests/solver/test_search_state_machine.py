"""Choices, resources and optima against the oracle, with small bases sent to the learning search.

Facts are retracted between questions, so a learnt clause that outlived its facts would be caught.
"""

import os
from fractions import Fraction
from itertools import combinations

import machines
import oracle
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import initialize, rule
from twin import lightest_by_z3, named

from reasoner import Endpoint, InvalidInput, Ranges, Relation
from reasoner.solver import tuning
from reasoner.solver.strategy.table import switched_off


@pytest.fixture(autouse=True)
def by_the_learning_search(monkeypatch):
    monkeypatch.setattr(tuning, "BACKTRACKS", 0)
    monkeypatch.setattr(tuning, "LISTED_CLAUSES", 1)
    monkeypatch.setattr(tuning, "LISTED_HOLES", 4)
    monkeypatch.setattr(tuning, "CONFLICTS_OF_A_PROBE", 0)
    monkeypatch.setattr(tuning, "CONFLICTS_OF_A_LONG_PROBE", 0)
    with switched_off("arc consistency", "series-parallel reduction"):
        yield


def between(low, high):
    return [(low, low is not None, high, high is not None)]


def as_convex(fact):
    """A fact that `flexible` has made, as the oracle takes it."""

    def plain(value):
        if isinstance(value, Ranges):
            ((low, high, has_low, has_high),) = value
            return [(low, has_low, high, has_high)]
        if isinstance(value, Relation):
            return frozenset(value)
        if isinstance(value, Endpoint):
            return value.interval, value.side
        return value if fact.op == "duration" else (value, None)

    return fact.op, *map(plain, fact.arguments.values())


class Choices(machines.Qualitative):
    def new_fact(self):
        twin = self.twin
        makers = [twin.random_compound] * 3 + [twin.random_metric] * 2 + [twin.random_relation]
        return twin.random.choice(makers)()

    old = None

    @rule()
    def replan(self):
        twin = self.twin
        if twin.kb.is_consistent():
            old = {
                name: t
                for name, t in (self.old or {}).items()
                if self.old_kinds[name] == twin.kinds.get(name)
            }
            self.old, self.old_kinds = twin.check_near(old or twin.kb.solve()), twin.kinds.copy()

    @rule(side=st.sampled_from([0, 1]))
    def optimum(self, side):
        twin, kb = self.twin, self.twin.kb
        if not kb.is_consistent():
            return
        point, judge = twin.term(1), oracle.ByZ3(twin.kinds, twin.facts.values())
        extreme, sign = (kb.earliest, kb.latest)[side](named(point)), 1 - 2 * side
        objective = {("minimize", "maximize")[side]: named(point)}

        def reaches(time):
            return judge.allows(("at", point, between(*(None, time)[::sign])))

        if extreme is None:
            assert reaches(-sign * 10**6)
            with pytest.raises(InvalidInput):
                kb.solve(**objective)
            return
        assert reaches(extreme + Fraction(sign, 100)) and not reaches(extreme - Fraction(sign, 100))
        times = oracle.assert_solves(kb.solve(**objective), twin.kinds, twin.facts.values())
        time = oracle.extent(point, times)[0]
        assert time == extreme if reaches(extreme) else 0 < sign * (time - extreme) <= 1

    @rule(is_given=st.booleans())
    def flexible(self, is_given):
        twin, kb = self.twin, self.twin.kb
        if not kb.is_consistent():
            return
        solution = kb.solve()
        fork = kb.flexible(solution if is_given else None)
        facts = [twin.facts.get(fact) or as_convex(fact) for fact in fork.facts]
        oracle.assert_solves(solution, twin.kinds, facts)
        judge = oracle.ByZ3(twin.kinds, facts)
        assert [fact for fact in twin.facts.values() if judge.refutes(fact)] == []
        assert not fork._record.solver.has_disjunctions


class Schedules(Choices):
    """Tasks in tight windows, so that the rules of a resource have much to do."""

    @initialize(seed=st.integers(0, 1 << 30), size=st.integers(4, 6))
    def begin(self, seed, size):
        super().begin(seed, ["interval"] * size)
        random, names = self.twin.random, range(size)
        for name in names:
            self.twin.tell(self.window(name))
        apart = {"before", "after", *random.choice([(), ("meets", "met_by")])}
        for a, b in combinations(names, 2) if random.random() < 0.5 else ():
            self.twin.tell(("relate", (a, None), frozenset(apart), (b, None)))
        self.twin.tell(("exclusive", random.sample(names, size - 1)))

    def window(self, name):
        random = self.twin.random
        latest = random.randrange(8, 14)
        return "window", name, random.randrange(4), latest, random.choice([1, 2, 3, None]), None

    def new_fact(self):
        twin = self.twin
        intervals = sorted(name for name, kind in twin.kinds.items() if kind == "interval")
        if not intervals or twin.random.random() < 0.5:
            return super().new_fact()
        name = twin.random.choice(intervals)
        return twin.random.choice([self.window(name), ("duration", name, between(2, 4))])


class Crews(Schedules):
    """The same tasks share capacities, and the world picks some of the gaps."""

    @initialize(seed=st.integers(0, 1 << 30), size=st.integers(3, 5))
    def begin(self, seed, size):
        Choices.begin(self, seed, ["interval"] * size)
        for name in range(size):
            self.twin.tell(self.window(name))
        self.twin.tell(self.twin.random_cumulative())

    def new_fact(self):
        twin = self.twin
        makers = [twin.random_cumulative, twin.random_contingent, super().new_fact]
        return twin.random.choices(makers, [2, 1, 3])[0]()

    @rule()
    def redundant(self):
        if self.twin.kb.is_consistent():
            self.twin.check_redundant()

    @rule()
    def repair(self):
        assert list(self.twin.kb.repair()) == lightest_by_z3(self.twin)


TestChoices, TestSchedules, TestCrews = Choices.TestCase, Schedules.TestCase, Crews.TestCase
TestChoices.settings = TestSchedules.settings = TestCrews.settings = settings(
    machines.SETTINGS,
    max_examples=int(os.environ.get("REASONER_TEST_SEEDS", "2")),
    stateful_step_count=25,
)
