"""A base beside a plain record of what it was told, and checks of each query against the oracle."""

import pickle
from fractions import Fraction
from itertools import combinations, permutations
from math import inf

import networkx as nx
import oracle
import pytest
import z3

from reasoner import Endpoint, Inconsistent, KnowledgeBase, period


def named(term):
    name = period(*term[0][1:]) if oracle.is_period(term[0]) else term[0]
    return Endpoint(name, term[1]) if term[1] else name


def as_row(fact):
    if fact[0] == "relate":
        return named(fact[1]), sorted(fact[2]), named(fact[3])
    ((low, _, high, _),) = fact[-1]
    return named(fact[1]) if fact[0] == "gap" else None, named(fact[-2]), low, high


def range_text(ranges):
    return " | ".join(
        f"{'[' if closed else '('}{'-inf' if low is None else low}, "
        f"{'inf' if high is None else high}{']' if also_closed else ')'}"
        for low, closed, high, also_closed in ranges
    )


def check_ranges(judge, subject, ranges):
    """Whole constants give whole ends, so half steps see every piece and every hole."""
    ends = {end for piece in ranges for end in piece[:2] if end is not None}
    assert all(type(end) is int for end in ends)
    last = 2 * max(map(abs, ends), default=0) + 2
    for value in (Fraction(half, 2) for half in range(-last, last + 1)):
        if value in ranges:
            assert judge.allows((*subject, [(value, True, value, True)])), (ranges, value)
    outside = [(r.lower, r.includes_lower, r.upper, r.includes_upper) for r in ~ranges]
    assert not judge.allows((*subject, outside)), ranges


def has_holes(fact):
    return (
        fact[-1] is not None
        if fact[0] == "window"
        else fact[0] in ("gap", "at", "duration") and len(fact[-1]) > 1
    )


def lightest_by_z3(twin):
    """The weights and the tie-break as one sum; None if the pinned facts conflict."""
    judge, optimiser = oracle.ByZ3(twin.kinds, []), z3.Optimize()
    optimiser.add(judge.solver.assertions())
    holds = {made: oracle.holds(f, judge.times, oracle.Symbolic) for made, f in twin.facts.items()}
    for age, fact in enumerate(sorted(holds, key=lambda fact: -fact.id)):
        if fact.weight == inf:
            optimiser.add(holds[fact])
        else:
            optimiser.add_soft(holds[fact], (int(6 * fact.weight) << len(holds)) + (1 << age))
    if optimiser.check() == z3.unsat:
        return None
    model = optimiser.model()
    return [fact for fact in twin.kb.facts if not z3.is_true(model.eval(holds[fact], True))]


class Twin:
    def __init__(self, random, kinds=()):
        self.random, self.kb = random, KnowledgeBase()
        self.kinds, self.facts, self.saved = {}, {}, []
        for name, kind in dict(kinds).items():
            self.declare(name, kind)

    # Changes

    def declare(self, name, kind):
        getattr(self.kb, kind)(name)
        self.kinds[name] = kind

    def tell(self, fact, **labels):
        match fact:
            case ("relate", a, names, b):
                made = self.kb.relate(named(a), sorted(names), named(b), **labels)
            case ("gap", p, q, ranges):
                made = self.kb.gap(named(p), named(q), range_text(ranges), **labels)
            case ("at", p, ranges):
                made = self.kb.at(named(p), range_text(ranges), **labels)
            case ("duration", i, ranges):
                made = self.kb.duration(i, range_text(ranges), **labels)
            case ("window", i, earliest, latest, duration, step):
                made = self.kb.window(i, earliest, latest, duration=duration, step=step, **labels)
            case ("exclusive", names):
                made = self.kb.exclusive(names, **labels)
            case ("cumulative", demands, capacity):
                amounts = {named((name, None)): amount for name, amount in demands}
                made = self.kb.cumulative(amounts, capacity, **labels)
            case ("contingent", p, q, least, most):
                made = self.kb.contingent(named(p), named(q), min=least, max=most, **labels)
            case ("either", alternatives):
                made = self.kb.either(
                    *([as_row(f) for f in facts] for facts in alternatives), **labels
                )
        self.facts[made] = fact
        return made

    def retract(self, fact):
        self.kb.retract(fact)
        del self.facts[fact]

    def remove(self, name):
        self.kb.remove(name)
        del self.kinds[name]
        self.facts = {made: fact for made, fact in self.facts.items() if name not in made.variables}

    def push(self):
        self.kb.push()
        self.saved.append((dict(self.kinds), dict(self.facts)))

    def pop(self):
        self.kb.pop()
        self.kinds, self.facts = self.saved.pop()

    def fork(self):
        twin = Twin(self.random)
        twin.kb, twin.kinds, twin.facts = self.kb.fork(), dict(self.kinds), dict(self.facts)
        return twin

    # Random material

    def term(self, endpoint_chance=0.15):
        name = self.random.choice(sorted(self.kinds, key=lambda name: (type(name) is str, name)))
        if self.kinds[name] == "interval" and self.random.random() < endpoint_chance:
            return name, self.random.choice(["start", "end"])
        return name, None

    def pair(self, endpoint_chance=0.15):
        a, b = self.term(endpoint_chance), self.term(endpoint_chance)
        while a[0] == b[0] and len(self.kinds) > 1 and self.random.random() < 0.9:
            b = self.term(endpoint_chance)
        return a, b

    def universe(self, a, b):
        return oracle.universe(oracle.kind_of(a, self.kinds), oracle.kind_of(b, self.kinds))

    def random_relation(self):
        a, b = self.pair()
        names = sorted(self.universe(a, b))
        size = self.random.randint(1, len(names) - 1)
        return "relate", a, frozenset(self.random.sample(names, size)), b

    def random_ranges(self, low, high, holes=0.35):
        count = 4 if self.random.random() < holes else 2
        ends = sorted(self.random.choices(range(low, high), k=count))
        ranges = [
            [x, x == y or self.random.random() < 0.6, y, x == y or self.random.random() < 0.6]
            for x, y in zip(ends[::2], ends[1::2], strict=True)
        ]
        if self.random.random() < 0.25:
            ranges[0][:2] = None, False
        if self.random.random() < 0.25:
            ranges[-1][2:] = None, False
        return ranges

    def random_metric(self, holes=0.35):
        intervals = sorted(name for name, kind in self.kinds.items() if kind == "interval")
        op = self.random.choice(["gap", "gap", "at", *(["duration", "window"] * bool(intervals))])
        if op == "gap":
            return op, *self.pair(1), self.random_ranges(-6, 7, holes)
        if op == "at":
            return op, self.term(1), self.random_ranges(0, 12, holes)
        interval = self.random.choice(intervals)
        if op == "duration":
            return op, interval, self.random_ranges(1, 7, holes)
        step = self.random.choice([1, 2, 3]) if self.random.random() < 2 * holes else None
        earliest, duration = self.random.randrange(4), self.random.choice([None, 1, 2, 3])
        return op, interval, earliest, earliest + self.random.randrange(4, 12), duration, step

    def random_period_relation(self):
        first = self.random.randrange(8)
        fixed = (
            ("period", first, first + self.random.randint(1, 5)),
            self.random.choice([None, None, "end"]),
        )
        a, b = self.random.sample([self.term(), fixed], 2)
        names = sorted(self.universe(a, b))
        return (
            "relate",
            a,
            frozenset(self.random.sample(names, self.random.randint(1, len(names) - 1))),
            b,
        )

    def random_row(self, numbers=0.5):
        if self.random.random() >= numbers:
            return self.random_relation()
        low, high = sorted(self.random.choices(range(-4, 10), k=2))
        low, high = self.random.choice([(low, high), (low, None), (None, high)])
        ranges = [(low, low is not None, high, high is not None)]
        return (
            ("at", self.term(1), ranges)
            if self.random.random() < 0.3
            else ("gap", *self.pair(1), ranges)
        )

    def random_compound(self, numbers=0.5):
        intervals = sorted(name for name, kind in self.kinds.items() if kind == "interval")
        if len(intervals) > 1 and self.random.random() < 0.4:
            return "exclusive", self.random.sample(
                intervals, self.random.randint(2, len(intervals))
            )
        sizes = self.random.choices([1, 1, 2], k=self.random.randint(1, 3))
        return "either", [[self.random_row(numbers) for _ in range(size)] for size in sizes]

    def random_cumulative(self):
        random = self.random
        intervals = sorted(name for name, kind in self.kinds.items() if kind == "interval")
        if not intervals:
            return self.random_contingent()
        names = random.sample(intervals, random.randint(min(2, len(intervals)), len(intervals)))
        if random.random() < 0.3:
            first = random.randrange(8)
            names.append(("period", first, first + random.randint(1, 4)))
        unit = random.choice([1, 1, Fraction(1, 2), Fraction(2, 3)])
        demands = [(name, unit * random.choice([1, 1, 2, 2, 3])) for name in names]
        return "cumulative", demands, unit * random.choice([2, 3, 3, Fraction(7, 2), 4, 5])

    def random_contingent(self):
        """It starts at a point and ends at another; a gap stands in where they are one."""
        (p, q), least = self.pair(1), self.random.randrange(4)
        most = least + self.random.randrange(5)
        if p == q:
            return "gap", p, q, [(0, True, most, True)]
        return "contingent", p, q, least, most

    # Checks

    def oracle(self, facts=None):
        chosen = self.facts if facts is None else facts
        return oracle.oracle_for(self.kinds, [self.facts[fact] for fact in chosen])

    def check_record(self):
        assert self.kb.variables == self.kinds
        assert self.kb.facts == sorted(self.facts, key=lambda fact: fact.id)
        graph = self.kb.graph
        assert dict(graph.nodes(data="kind")) == self.kinds
        assert {fact for _, _, fact in graph.edges(data="fact")} == set(self.facts)
        assert set(graph.in_edges(keys=True)) == set(graph.out_edges(keys=True))

    def check_invariants(self):
        self.kb._record.solver.check_invariants()

    def check_triangulation(self):
        graph = self.kb.triangulation()
        assert nx.is_chordal(graph)
        binary = (fact for fact in self.facts if fact.op in ("relate", "gap", "contingent"))
        pairs = {frozenset(fact.variables) for fact in binary if len(fact.variables) == 2}
        assert {frozenset((a, b)) for a, b, fill in graph.edges(data="fill") if not fill} == pairs
        relations = [
            fact
            for fact in self.facts.values()
            if fact[0] == "relate" and "period" not in str(fact)
        ]
        labels = oracle.propagated(self.kinds, relations, graph.edges)
        if len(relations) == len(self.facts):
            assert graph.graph["consistent"] == (labels is not None)
            for _, _, edge in graph.edges(data=True) if labels else ():
                assert edge["relation"] == labels[edge["pair"]]
        elif graph.graph["consistent"]:  # the other facts may tighten the labels, if rightly
            assert labels is not None
            lost = []
            for _, _, edge in graph.edges(data=True):
                (a, b), relation = edge["pair"], edge["relation"]
                assert relation <= labels[a, b]
                lost.append(("relate", (a, None), labels[a, b] - set(relation), (b, None)))
            assert not self.oracle().allows(("either", [[fact] for fact in lost if fact[2]]))
        else:
            assert not self.oracle().allows()

    def check_consistency(self):
        is_consistent = self.oracle().allows()
        if self.random.random() < 0.3:
            assert self.kb.is_consistent(exact=False) >= is_consistent
        assert self.kb.is_consistent() == is_consistent
        if not is_consistent:
            with pytest.raises(Inconsistent):
                self.kb.solve()
        return is_consistent

    def check_pair(self):
        _, a, names, b = self.random_relation()
        expected = oracle.feasible(self.oracle(), self.kinds, a, b)
        assert self.kb.relation(named(a), named(b), exact=False) >= expected
        assert self.kb.may(named(a), names, named(b)) == bool(expected & names)
        assert self.kb.must(named(a), names, named(b)) == (expected <= names)
        assert self.kb.relation(named(a), named(b)) == expected

    def check_networks(self):
        judge, minimal, closure = self.oracle(), self.kb.minimal_network(), self.kb.closure()
        pairs = [((a, None), (b, None)) for a, b in combinations(self.kinds, 2)]
        for a, b in [*self.random.sample(pairs, min(len(pairs), 6)), self.pair(0.7)]:
            key = named(a), named(b)
            assert closure[key] >= minimal[key] == oracle.feasible(judge, self.kinds, a, b)
            assert minimal[key[::-1]] == minimal[key].converse()

    def check_solution(self):
        times = oracle.assert_solves(self.kb.solve(), self.kinds, self.facts.values())
        for (a, b), relation in self.kb.scenario().items():
            assert relation == {oracle.basic(times[a], times[b])}

    def check_near(self, old):
        """No moved variable could be put back, and delays in the old order would move no fewer."""
        new, facts = self.kb.solve(near=old), list(self.facts.values())
        oracle.assert_solves(new, self.kinds, facts)
        old = {name: t for name, t in old.items() if name in self.kinds}
        sides = {"interval": ("start", "end"), "point": (None,)}
        olds = {
            (name, side): time
            for name, t in old.items()
            for side, time in zip(
                sides[self.kinds[name]], t if type(t) is tuple else [t], strict=True
            )
        }

        def staying(names):
            return [("at", p, [(t, True, t, True)]) for p, t in olds.items() if p[0] in names]

        moved = {name for name in old if new[name] != old[name]}
        judge = oracle.ByZ3(self.kinds, [*facts, *staying(old.keys() - moved)])
        assert [name for name in moved if judge.allows(*staying([name]))] == []
        delays = [("at", p, [(t, True, None, False)]) for p, t in olds.items()]
        times = {name: t if type(t) is tuple else (t, t) for name, t in old.items()}
        for fact in facts:
            if len(old) < len(self.kinds) or (
                fact[0] == "either" and not oracle.holds(fact, times)
            ):
                return new  # there is no old order to speak of
            if fact[0] in ("exclusive", "cumulative", "relate") and not oracle.holds(fact, times):
                return new
        terms = [
            *olds,
            *((n, s) for f in facts for n in oracle.periods_in(f) for s in sides["interval"]),
        ]
        for p, q in permutations(terms, 2):  # with every order kept, delays can only move more
            first, second = (oracle.extent(term, times)[0] for term in (p, q))
            if first <= second and (p[0] != q[0] or first < second):
                delays.append(("gap", p, q, [(0, first == second, None, False)]))
        judge = oracle.ByZ3(self.kinds, [*facts, *delays])
        if judge.allows() and not any(fact[0] == "either" or has_holes(fact) for fact in facts):
            assert len(moved) <= sum(not judge.allows(*staying([name])) for name in old)
        return new

    def check_times(self):
        judge, (p, q) = oracle.ByZ3(self.kinds, self.facts.values()), self.pair(1)
        subject = ("at", q) if self.random.random() < 0.5 else ("gap", p, q)
        ask = self.kb.when if subject[0] == "at" else self.kb.distance
        ranges, rough = (ask(*map(named, subject[1:]), exact=exact) for exact in (True, False))
        assert ranges <= rough
        check_ranges(judge, subject, ranges)

    def check_extremes(self):
        """`times`, `earliest` and `latest` agree with `when`, and their reasons with the oracle."""
        table = self.kb.times()
        assert table.variables == self.kinds
        for name, kind in self.kinds.items():
            ends = (
                (name, name)
                if kind == "point"
                else (Endpoint(name, "start"), Endpoint(name, "end"))
            )
            first, last = map(self.kb.when, ends)
            slack = None if None in (first.lower, first.upper) else first.upper - first.lower
            assert table[name] == (first, last, slack)
        point = self.term(1)
        pieces = list(self.kb.when(named(point)))
        low, high = pieces[0], pieces[-1]
        assert (self.kb.earliest(named(point)), self.kb.latest(named(point))) == (
            low.lower,
            high.upper,
        )
        for why, value, beyond in [
            (self.kb.why_earliest, low.lower, (None, False, low.lower, not low.includes_lower)),
            (self.kb.why_latest, high.upper, (high.upper, not high.includes_upper, None, False)),
        ]:
            if value is None:
                assert why(named(point)) == []
            else:
                self.check_irreducible(why(named(point)), ("at", point, [beyond]))

    def check_find(self):
        judge, certain = oracle.ByZ3(self.kinds, self.facts.values()), self.random.random() < 0.6
        target = self.term()
        if self.random.random() < 0.4:
            first = self.random.randrange(10)
            target = ("period", first, first + 3), self.random.choice([None, "start"])
        names = set(self.random.sample(sorted(oracle.DEFINITIONS), self.random.choice([3, 8, 11])))

        def is_match(term):
            if certain:
                return not judge.allows(
                    ("relate", term, self.universe(term, target) - names, target)
                )
            return judge.allows(("relate", term, self.universe(term, target) & names, target))

        expected = {
            name for name in self.kinds if (name, None) != target and is_match((name, None))
        }
        assert set(self.kb.find(sorted(names), named(target), certain=certain)) == expected

    def check_kept_times(self):
        """The times that the base keeps equal those of a fresh one."""
        fresh = pickle.loads(pickle.dumps(self.kb))
        for name, kind in self.kinds.items():
            point = name if kind == "point" else Endpoint(name, "end")
            assert self.kb.when(point, exact=False) == fresh.when(point, exact=False)

    def check_irreducible(self, facts, *given):
        def allowed(chosen):  # numbers among the given facts decide which oracle can judge
            return oracle.oracle_for(self.kinds, [*map(self.facts.get, chosen), *given]).allows()

        assert not allowed(facts)
        assert all(allowed([fact for fact in facts if fact is not spared]) for spared in facts)

    def check_conflict(self):
        conflict = self.kb.conflict()
        self.check_irreducible(conflict)
        assert all(str(fact) in str(conflict) for fact in conflict)

    def check_why(self):
        _, a, names, b = self.random_relation()
        if self.random.random() < 0.7:
            names = oracle.feasible(self.oracle(), self.kinds, a, b)
        denial = "relate", a, self.universe(a, b) - names, b
        answer = self.kb.why(named(a), names, named(b))
        if answer.forced:
            self.check_irreducible(answer, denial)
        else:
            oracle.assert_solves(answer.counterexample, self.kinds, [*self.facts.values(), denial])

    def check_redundant(self):
        def is_implied(fact, by):
            judge = oracle.ByZ3(self.kinds, [self.facts[other] for other in by])
            judge.solver.add(z3.Not(oracle.holds(self.facts[fact], judge.times, oracle.Symbolic)))
            return not judge.allows()

        redundant = self.kb.redundant()
        kept = set(self.facts) - set(redundant)
        assert all(is_implied(fact, kept) for fact in redundant)
        assert not any(is_implied(fact, kept - {fact}) for fact in kept)
